"""The martingale method: Doob's inequality in place of sampling and the union bound.

With one random side, it gives that side a statistical envelope, and the worst-case analysis does the rest.
With two, `joint` bounds their difference at once.
"""

from __future__ import annotations

import sympy as sp

from symaoi.bounds.epsilon_split import EpsilonSplit, Event
from symaoi.bounds.martingale import joint
from symaoi.bounds.martingale.crossing import by_doob, hop_factors
from symaoi.bounds.martingale.lone_hop import lone_hop
from symaoi.bounds.result import Question, Result
from symaoi.bounds.stability import overload, refuse_overload
from symaoi.bounds.stand_ins import StandInFrame
from symaoi.errors import EngineError
from symaoi.models.base import Service
from symaoi.models.hop import Hop
from symaoi.models.servers.service_curve import ServiceCurve
from symaoi.rewrite import Engine
from symaoi.rules.capping import CapRate
from symaoi.rules.doob import Factor
from symaoi.rules.moments import SolveTail
from symaoi.terms.binders import Exists, Inf, Span
from symaoi.terms.probability import Probability
from symaoi.variables import BIT_RATE, BITS, PER_BIT, TIME


def obstacle(question: Question, engine: Engine) -> str | None:
    """The hypothesis of Doob's inequality that fails, if one does."""
    source = question.source
    laws = [(repr(source), source.law_or_envelope())]
    if question.service.is_random:
        try:
            path = lone_hop(question, engine)
        except EngineError as failure:
            return str(failure)
        if source.is_random and (path.front or path.back):
            return "with a random source and a random hop, it needs that hop to be the only one"
        if path.back and (reason := overload(source, path.hop, question.known)):
            return f"it caps the random hop's rate at that of the hops behind it, and then {reason}"
        laws += [(path.hop.name, path.hop.server), *((flow.name, flow.law) for flow in path.hop.cross)]
    for name, law in laws:
        if not law.has_supermartingale:
            return f"it needs a supermartingale, but {name} only bounds the MGF of each interval on its own"
    return None


def derive(question: Question, sharpened: Service | None = None) -> Result:
    """`sharpened` is a deterministic service with the curves that the method best has for it."""
    refuse_overload(question, (stage for stage, _ in question.service.stages() if stage.is_random))
    if (reason := obstacle(question, question.engine())) is not None:
        raise EngineError(f"the martingale method does not apply: {reason}. Use the method union or best")
    if question.source.is_random and question.service.is_random:
        return joint.derive(question)
    frame = StandInFrame(question, "best" if sharpened else "martingale")
    service = sharpened or question.service.lossless()
    if question.source.is_random:
        return frame.finish(_upper_envelope(frame), service)
    return frame.finish(None, _stand_in(frame) if service.is_random else service)


def _stand_in(frame: StandInFrame) -> Service:
    engine, setting = frame.engine, frame.setting
    path = lone_hop(frame.question, engine)
    process = engine.function("S_R" if path.hop.is_shared or path.back else "C")
    if path.cap is not None:
        whole, process, u = process, engine.function("S_C"), engine.fresh("u")
        behind = whole(setting.tau, u) + path.cap * (setting.t - u)
        engine.start(
            Inf(behind, u, Span(setting.tau, setting.t)), f"The random hop {whole} and those behind it"
        )
        engine.apply(CapRate(whole, process, path.cap))
    return path.around(_service_curve(frame.split, setting.t, process, path.hop))


def _service_curve(split: EpsilonSplit, t: sp.Symbol, process: type, hop: Hop) -> Service:
    engine = split.engine
    theta = engine.parameter("theta", PER_BIT)
    served = hop_factors(engine, hop, process, theta, random_source=False)
    rate, abbreviations = served.rate, []
    if rate.is_Add:
        rate = engine.define(
            engine.fresh("rho", BIT_RATE), served.rate, "the effective rate that is left over"
        )
        abbreviations = [(rate, served.rate)]
    engine.require(rate > 0, "a service curve")
    burst, s = _burst(engine, served.factors), engine.fresh("s")
    short = sp.Lt(process(t - s, t), rate * s - burst, evaluate=False)
    engine.start(Probability(Exists(short, s, Span(0))), "The statistical service curve")
    engine.apply(*served.rules)
    by_doob(engine, theta, served.factors, *abbreviations)
    split.meet(Event.SERVICE_BELOW_CURVE, burst, SolveTail)
    return ServiceCurve(sp.Max(0, rate * TIME - burst))


def _upper_envelope(frame: StandInFrame) -> sp.Expr:
    engine, setting, t = frame.engine, frame.setting, frame.setting.t
    theta = engine.parameter("theta", PER_BIT)
    own = frame.question.source.law_or_envelope().supermartingale(engine, theta, "", "alone")
    factors = (Factor(setting.A, engine.function("M"), own),)
    burst, s = _burst(engine, factors), engine.fresh("s")
    excess = sp.Gt(setting.A(t - s, t), own.rate * s + burst, evaluate=False)
    engine.start(Probability(Exists(excess, s, Span(0))), "The upper envelope of the arrivals")
    by_doob(engine, theta, factors)
    frame.split.meet(Event.ARRIVALS_ABOVE_ENVELOPE, burst, SolveTail)
    return burst + own.rate * TIME


def _burst(engine: Engine, factors: tuple[Factor, ...]) -> sp.Symbol:
    """A weight below 1 can make the solution for b negative, so its sign is then a condition, not a fact."""
    if any(factor.martingale.at_crossings for factor in factors):
        return engine.fresh("b", BITS)
    return engine.fresh("b", BITS, positive=True)
