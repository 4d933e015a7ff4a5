"""Each rule and each strategy is made wrong in turn, inside the engine, and verify() must not confirm it."""

from dataclasses import replace
from functools import cache

import mpmath
import pytest
import sympy as sp

from symaoi.bounds import frame, stand_ins, tails
from symaoi.bounds.compositions import delay, delays, mean, parallel
from symaoi.bounds.epsilon_split import EpsilonSplit
from symaoi.bounds.martingale import crossing
from symaoi.bounds.martingale import strategy as martingale
from symaoi.bounds.optimize import strategy as optimize
from symaoi.bounds.union import entries, tandem
from symaoi.bounds.updates import frame as update_frame
from symaoi.bounds.updates import in_order, staged
from symaoi.bounds.worst_case import strategy as worst_case
from symaoi.bounds.worst_case import working  # noqa: F401
from symaoi.laws import curve, distributions
from symaoi.laws.base import Law
from symaoi.laws.clock import ClockLaw
from symaoi.laws.markov import law as markov
from symaoi.laws.renewal.law import RenewalLaw
from symaoi.laws.slotted import SlottedLaw
from symaoi.laws.updates import decompositions
from symaoi.laws.updates.times import Drawn
from symaoi.logic import Assumptions
from symaoi.logic.assumptions import End
from symaoi.models.base import Loss, Service, Source
from symaoi.models.curve_builder import CurveBuilder
from symaoi.models.hop import Hop
from symaoi.models.networks.tandem import Tandem
from symaoi.models.networks.window import Window
from symaoi.models.schedulers.fifo import FIFO
from symaoi.models.schedulers.priority import Priority
from symaoi.models.schedulers.shared import Shared
from symaoi.models.sources.periodic import Periodic
from symaoi.models.sources.poisson import Poisson
from symaoi.rewrite import Definition, Derivation, Engine, Rule
from symaoi.rules.extrema import EliminateExtremum
from symaoi.rules.minplus import Close, Deconvolve, Invert
from symaoi.rules.optimisation import Balance
from symaoi.terms.binders import Exists, Span, Sup
from symaoi.variables import TIME
from symaoi.verify.audit import Audit
from symaoi.verify.steps import StepHearing
from symaoi.verify.verification import verify_steps
from tests.verify.models import MODELS, derived

pytestmark = pytest.mark.slow

x, y = sp.symbols("x y", positive=True)
S = sp.Symbol("s", real=True)
DECONVOLVE, INVERT = Deconvolve(1 + TIME, y, S, other=2 * TIME), Invert(2 * TIME, y, S)
CLOSE = Close(sp.Function("f")(y), 2 + 2 * sp.Max(0, TIME - 3))
WITHOUT_A_MODEL = {
    Deconvolve: (DECONVOLVE.stated, DECONVOLVE),
    Close: (CLOSE.symbol, CLOSE),
    Invert: (INVERT.stated, INVERT),
    EliminateExtremum: (Sup(sp.Min(x, 2), x, Span(0, y)), EliminateExtremum()),
    Balance: (
        x,
        Balance(sp.Max(y * x, 1 / x), x, (End(sp.S.Zero, True),), (End(sp.oo, True),), Assumptions(), y),
    ),
}
"""Only a user's rule or `symaoi.minplus` leads to these."""


def descendants(kind):
    return {kind, *(one for child in kind.__subclasses__() for one in descendants(child))}


RULES = sorted(
    (kind for kind in descendants(Rule) if kind.__module__.startswith("symaoi.") and "name" in vars(kind)),
    key=lambda kind: kind.__name__,
)


@cache
def kinds_in(name):
    return {type(step._applied) for step in derived(name).steps}


def wrong(term, relation):
    """By a factor of 2, on the side that gives a smaller bound."""
    if isinstance(term, sp.Expr):
        return term + 1 if term == 0 else 2 * term if relation == ">=" else term / 2
    if isinstance(term, Exists):
        return Exists(wrong(term.body, relation), term.variable, term.span)
    if isinstance(term, sp.Or):
        return sp.Or(*(wrong(part, relation) for part in term.args))
    level = term.rhs / 2 if "<" in term.rel_op else 2 * term.rhs
    return term.func(term.lhs, level + int(level == 0), evaluate=False)


def break_rule(kind, monkeypatch):
    if issubclass(kind, Definition):
        value = kind.value
        monkeypatch.setattr(kind, "value", lambda self: value(self) / (2 if type(self) is kind else 1))
        return
    rewrite = kind.rewrite

    def changed(self, term, known):
        right = rewrite(self, term, known)
        return (
            replace(right, after=wrong(right.after, right.relation))
            if right and type(self) is kind
            else right
        )

    monkeypatch.setattr(kind, "rewrite", changed)


@pytest.mark.parametrize(
    "kind", [one for one in RULES if one not in WITHOUT_A_MODEL], ids=lambda k: k.__name__
)
def test_a_wrong_rule_is_not_confirmed(kind, monkeypatch):
    name = next(name for name in MODELS if kind in kinds_in(name))
    right = derived(name)
    result, question = right._shown(), right._problem.question
    first = next(number for number, step in enumerate(result.derivation) if type(step._applied) is kind)
    break_rule(kind, monkeypatch)
    if kind.name == "definition":
        # A name claims nothing, so the fault shows only where the name is used.
        assert not derived("capped").steps.verify()
        return
    step = result.derivation[first]
    engine = Engine(step._known)
    engine.start(step.before, step.heading)
    engine.define_by(step.before, step._applied) if step.relation == ":=" else engine.apply(step._applied)
    (changed,) = engine.steps
    assert changed.after != step.after
    steps = (*result.derivation.steps[:first], changed, *result.derivation.steps[first + 1 :])
    audit = Audit(replace(result.origin or result, derivation=Derivation(steps)), question)
    with mpmath.workdps(40):
        hearing = StepHearing(steps, first, None if result.origin else audit)
        assert (hearing.objection() or hearing.verdict())[0] != "confirmed"


@pytest.mark.parametrize("kind", WITHOUT_A_MODEL, ids=lambda kind: kind.__name__)
def test_a_wrong_rule_that_no_model_uses_is_not_confirmed(kind, monkeypatch):
    def verified():
        (term, rule), engine = WITHOUT_A_MODEL[kind], Engine()
        engine.start(term, "alone")
        engine.define_by(term, rule) if isinstance(rule, Definition) else engine.apply(rule)
        return verify_steps(engine.steps)

    assert verified()
    break_rule(kind, monkeypatch)
    assert verified().failed


def after(owner, name, change):
    """Passes what the function returns through `change`."""
    original = getattr(owner, name)
    return owner, name, lambda *given, **named: change(original(*given, **named))


def whole_epsilon(self, event):
    self.waiting.remove(event)
    return self.epsilon


def with_cross_rate_divided(self, engine, tilt, suffix="", bound=Law.mgf_bound):
    found = bound(self, engine, tilt, suffix)
    return replace(found, rho=found.rho / 100) if suffix.startswith("_X") else found


STRATEGIES = {
    "no packetizer": ("link", Service, "packet_curve", lambda self, builder, l: self.fluid_curve(builder, l)),
    "no packetizer, statistical": (
        "channel",
        CurveBuilder,
        "packetized",
        lambda b, hop, l: hop.fluid_curve(b, l),
    ),
    "losses added": ("jitter", Loss, "then", lambda self, other: Loss(self.burst + other.burst)),
    "loss less likely": ("source", *after(Loss, "then", lambda loss: Loss(probability=loss.probability / 2))),
    "loss forgotten in a tandem": ("lossy tandem", Loss, "then", lambda self, other: Loss()),
    "a hop forgotten": ("jitter", *after(Tandem, "stages", lambda stages: stages[1:])),
    "a random hop forgotten": (
        "tandem",
        tandem,
        "derive",
        lambda q, derive=tandem.derive: derive(replace(q, service=Tandem(*q.service.hops, repeat=2))),
    ),
    "cross traffic halved": (
        "priority",
        *after(Shared, "_offered_and_taken", lambda two: (two[0], two[1] / 2)),
    ),
    "a cross flow forgotten": (
        "shared",
        *after(Source, "as_cross_traffic", lambda flow: replace(flow, count=sp.S.One)),
    ),
    "cross rate divided": ("mixed tandem", Law, "mgf_bound", with_cross_rate_divided),
    "whole epsilon to each envelope": ("source", EpsilonSplit, "_share", whole_epsilon),
    "whole epsilon to each regime": ("joint", EpsilonSplit, "_share", whole_epsilon),
    "conditions dropped": ("bucket", Assumptions, "essential", lambda self, claims: ()),
    "last condition dropped": ("channel", *after(Assumptions, "essential", lambda claims: claims[:-1])),
    "worst case halved": ("link", *after(worst_case, "conclude", lambda c: replace(c, expr=c.expr / 2))),
    "statistical bound halved": (
        "tandem",
        *after(frame.Frame, "result", lambda r: replace(r, expr=r.expr / 2)),
    ),
    "idle time left out": (
        "fluid",
        *after(tails.TailFrame, "result", lambda r: replace(r, expr=r.expr.args[-1])),
    ),
    "events not put together": ("joint", tails.TailFrame, "_put_together", lambda self: None),
    "upper envelope halved": (
        "renewal",
        *after(stand_ins.StandInFrame, "_source_within", lambda s: replace(s, upper=s.upper / 2)),
    ),
    "service curve doubled": (
        "capped",
        *after(martingale, "_service_curve", lambda s: type(s)(2 * s.curve())),
    ),
    "rate not capped": ("capped", markov.MarkovLaw, "capped", lambda self, most, known: self),
    "latency behind forgotten": ("capped", *after(Hop, "latency_rate", lambda line: (line[0], sp.S.Zero))),
    "latency in a tandem forgotten": (
        "mixed tandem",
        *after(Hop, "latency_rate", lambda line: (line[0], sp.S.Zero)),
    ),
    "weight of a lone chain in company": (
        "fluid",
        crossing,
        "_company",
        lambda engine, hop, random: ("alone", hop),
    ),
    "weight a tenth too small": (
        "three states",
        *after(markov.MarkovLaw, "_weight", lambda k: k * sp.Rational(9, 10)),
    ),
    "weight of a hop forgotten": ("tandem", markov.PassageWeight, "value", lambda self: sp.S.One),
    "weight halved": ("capped", *after(markov, "two_state_weight", lambda weight: weight / 2)),
    "periodic burst forgotten": ("shared", *after(ClockLaw, "envelope", lambda both: (sp.S.Zero, both[1]))),
    "renewal burst halved": ("renewal", *after(RenewalLaw, "envelope", lambda both: (both[0] / 2, both[1]))),
    "slot in progress counted": (
        "joint and shared",
        *after(SlottedLaw, "supermartingale", lambda m: replace(m, offset=sp.S.Zero)),
    ),
    "server twice as fast": (
        "mixed tandem",
        *after(curve, "affine_below", lambda line: (2 * line[0], line[1])),
    ),
    "source's rate doubled": (
        "tandem",
        *after(entries, "deterministic", lambda e: replace(e, lag=replace(e.lag, rate=2 * e.lag.rate))),
    ),
    "overshoot doubled": ("G/G/1", *after(distributions.Gamma, "overshoot_floor", lambda floor: 2 * floor)),
    "rest of a service forgotten": (
        "latest",
        *after(
            decompositions.WaitingPlace,
            "summands",
            lambda laws: {**laws, "X_2": Drawn(distributions.Exponential(1))},
        ),
    ),
    "losses of updates forgotten": (
        "peaks on average",
        decompositions.Decomposition,
        "_retries",
        lambda *_: {},
    ),
    "a queue forgotten": ("queues", *after(in_order, "servers_on", lambda servers: servers[:1])),
    "a delay forgotten": ("queues", update_frame, "delay_on", lambda service: sp.S.Zero),
    "a delay halved": ("far away", *after(delay, "delay_on", lambda time: time / 2)),
    "sizes taken for their mean": (
        "sizes",
        *after(Poisson, "_updates", lambda s: replace(s, size=distributions.certain(s.size.mean))),
    ),
    "mean without the tail": (
        "channel on average",
        *after(mean, "growth_of", lambda g: replace(g, slope=g.slope / 2)),
    ),
    "dependent tails multiplied": ("dependent paths", parallel, "are_independent", lambda *_: True),
    "a path's flow too thin": (
        "in turn",
        Periodic,
        "_one_in",
        lambda self, count: replace(self, w=2 * count * self.w),
    ),
    "phases gain too much": (
        "in turn",
        *after(parallel, "growth_of", lambda g: replace(g, slope=g.slope / 2)),
    ),
    "one packet for two flows": ("stretch", Priority, "_packet_within", Shared._packet_within),
    "blocking at one hop only": ("stretch", Priority, "_hop_count", sp.S.One),
    "a part of a packet let in": ("stop and wait", Window, "_admits_packets", lambda self, packet: False),
    "silence halved": ("response time", *after(delays, "longest_silence", lambda time: time / 2)),
    "cross traffic left out of the aggregate": (
        "two ways",
        *after(delays, "_upper", lambda curve: curve / 2),
    ),
    "priority taken for FIFO": (
        "in order",
        *after(FIFO, "_stretch", lambda s: replace(s, in_order=tuple(flow for flow, _ in s.entering))),
    ),
    "packets between hops forgotten": (
        "stretch in a tandem",
        *after(Priority, "_stretch", lambda stretch: replace(stretch, held=sp.S.Zero)),
    ),
    "a stage forgotten": ("stages", *after(staged, "servers_on", lambda servers: servers[1:])),
    "a queue keeps pace": (
        "stages",
        *after(staged, "_timed", lambda stages: tuple(replace(s, counts_source=True) for s in stages)),
    ),
    "a channel taken at its best": (
        "bounded gaps",
        markov.MarkovLaw,
        "rate_range",
        property(lambda self: (max(self.rates), max(self.rates))),
    ),
    "optimum halved": ("optimised", *after(optimize, "_finished", lambda r: replace(r, expr=r.expr / 2))),
    "optimum without conditions": (
        "optimised source",
        *after(optimize, "_finished", lambda r: replace(r, conditions=())),
    ),
}


@pytest.mark.parametrize("fault", STRATEGIES)
def test_a_wrong_strategy_is_not_confirmed(fault, monkeypatch):
    name, *patch = STRATEGIES[fault]
    monkeypatch.setattr(*patch)
    steps = derived(name).steps
    monkeypatch.undo()
    assert not steps.verify()


@pytest.mark.parametrize("name", MODELS)
def test_what_is_right_is_confirmed(name):
    verification = derived(name).steps.verify()
    assert verification, verification
