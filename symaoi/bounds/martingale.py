"""The martingale method: Doob's inequality in place of sampling and the union bound.

With one random side, it gives that side a statistical envelope, and the worst-case analysis does the rest.
With two, `joint` bounds their difference at once.
"""

from __future__ import annotations

import sympy as sp

from symaoi.bounds import joint, statistical, tails
from symaoi.bounds.crossing import by_doob, hop_factors
from symaoi.bounds.definition import Setting
from symaoi.bounds.lone_hop import lone_hop
from symaoi.bounds.result import Question, Result
from symaoi.bounds.risk import Budget
from symaoi.bounds.stability import overload, refuse_overload
from symaoi.errors import EngineError
from symaoi.laws.processes import MomentLaw
from symaoi.models.base import Service, Source
from symaoi.models.hops import Hop, as_hop, stages
from symaoi.models.servers import ServiceCurve
from symaoi.models.sources import Envelopes
from symaoi.rewrite import Engine, Exists, Inf, Probability, Span
from symaoi.rules.capping import CapRate
from symaoi.rules.doob import Factor
from symaoi.rules.supermartingales import of_flow
from symaoi.variables import BIT_RATE, BITS, PER_BIT, TIME


def obstacle(question: Question) -> str | None:
    """The hypothesis of Doob's inequality that fails, if one does."""
    source, parts = question.source, list[Source | Service]()
    if question.service.is_random:
        try:
            path = lone_hop(question.service, question.known)
        except EngineError as failure:
            return str(failure)
        if source.is_random and (path.front or path.back):
            return "with a random source and a random hop, it needs that hop to be the only one"
        if path.back and (reason := overload(source, path.hop, question.known)):
            return f"it caps the random hop's rate at that of the hops behind it, and then {reason}"
        parts = [path.hop.server, *(flow.source for flow in path.hop.cross)]
    for part in (source, *parts):
        if isinstance(part.law(), MomentLaw):
            return f"it needs a supermartingale, but {part} only bounds the MGF of each interval on its own"
    return None


def derive(question: Question) -> Result:
    for stage, _ in stages(question.service):
        if stage.is_random:
            refuse_overload(question.source, as_hop(stage), question.known)
    if (reason := obstacle(question)) is not None:
        raise EngineError(f"the martingale method does not apply: {reason}. Use the method union or best")
    if question.source.is_random and question.service.is_random:
        return joint.derive(question)
    return statistical.derive(question, "martingale", _stand_ins)


def _stand_ins(budget: Budget, setting: Setting, source: Source, service: Service) -> tuple[Source, Service]:
    if source.is_random:
        return _upper_envelope(budget, setting, source), service
    if not service.is_random:
        return source, service
    engine, process = budget.engine, setting.S
    path = lone_hop(service, engine.known)
    if path.front or path.back:
        process = engine.function("S_R")
    if path.cap is not None:
        whole, process, u = process, engine.function("S_C"), engine.fresh("u")
        behind = whole(setting.tau, u) + path.cap * (setting.t - u)
        engine.start(
            Inf(behind, u, Span(setting.tau, setting.t)), f"The random hop {whole} and those behind it"
        )
        engine.apply(CapRate(whole, process, path.cap))
    return source, path.around(_service_curve(budget, setting.t, process, path.hop))


def _service_curve(budget: Budget, t: sp.Symbol, process: type, hop: Hop) -> Service:
    engine = budget.engine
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
    tails.meet(budget, burst, "S")
    return ServiceCurve(sp.Max(0, rate * TIME - burst))


def _upper_envelope(budget: Budget, setting: Setting, source: Source) -> Source:
    engine, t = budget.engine, setting.t
    theta = engine.parameter("theta", PER_BIT)
    own = of_flow(engine, source, theta, "", "alone")
    factors = (Factor(setting.A, engine.function("M"), own),)
    burst, s = _burst(engine, factors), engine.fresh("s")
    excess = sp.Gt(setting.A(t - s, t), own.rate * s + burst, evaluate=False)
    engine.start(Probability(Exists(excess, s, Span(0))), "The upper envelope of the arrivals")
    by_doob(engine, theta, factors)
    tails.meet(budget, burst, "A")
    return Envelopes(burst + own.rate * TIME, 0, source.largest_packet)


def _burst(engine: Engine, factors: tuple[Factor, ...]) -> sp.Symbol:
    """A weight below 1 can make the solution for b negative, so its sign is then a condition, not a fact."""
    if any(factor.martingale.at_crossings for factor in factors):
        return engine.fresh("b", BITS)
    return engine.fresh("b", BITS, positive=True)
