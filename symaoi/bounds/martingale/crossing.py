"""The chain from "a sum of processes ever passes a level" to its bound by Doob's inequality."""

from __future__ import annotations

from dataclasses import dataclass, replace

import sympy as sp

from symaoi.curves.concatenation import is_lone
from symaoi.laws.base import Company
from symaoi.models.hop import Hop
from symaoi.rewrite import Engine, Rule
from symaoi.rules.doob import Doob, Exponentiate, Factor, PositivePart, StartingMeans
from symaoi.rules.events import LongPassage
from symaoi.rules.moments import MgfFromTail
from symaoi.terms.probability import Probability
from symaoi.variables import SECONDS

_FEW_CLOCKS = 2
"""Up to this many periodic flows cost less at their worst phases than a chain's weight below 1 gains."""


@dataclass(frozen=True)
class HopFactors:
    """A hop's supermartingales, the server's first, and the rules that take its service process apart."""

    factors: tuple[Factor, ...]
    rules: tuple[Rule, ...]
    rate: sp.Expr
    """The effective rate that is left to the flow."""


def hop_factors(engine: Engine, hop: Hop, process: type, theta: sp.Symbol, random_source: bool) -> HopFactors:
    company, hop = _company(engine, hop, random_source)
    server = engine.function("C") if hop.is_shared else process
    suffix = "_S" if hop.cross or random_source else ""
    own = hop.server.supermartingale(engine, -theta * hop.share, suffix, company)
    factors, rate = [Factor(server, engine.function(f"M{suffix}"), own)], hop.share * own.rate
    for flow in hop.cross:
        other = flow.law.supermartingale(engine, theta * flow.share, "_X", company)
        factors.append(Factor(engine.function("X"), engine.function("M_X"), other, flow.count))
        rate -= flow.weight * other.rate
    rules: list[Rule] = []
    if hop.is_shared:
        rules.append(hop.leftover(process, server, [factor.process for factor in factors[1:]]))
    if hop.cross or hop.blocking != 0:
        rules.append(PositivePart())
    return HopFactors(tuple(factors), tuple(rules), rate)


def by_doob(
    engine: Engine, theta: sp.Symbol, factors: tuple[Factor, ...], *abbreviations: tuple[sp.Symbol, sp.Expr]
) -> sp.Expr:
    return engine.apply(Exponentiate(theta, factors, abbreviations), Doob(factors), StartingMeans(factors))


def passage_by_doob(
    engine: Engine,
    theta: sp.Symbol,
    served: HopFactors,
    service: type,
    time: sp.Expr,
    now: sp.Symbol,
    length: sp.Symbol,
) -> Rule:
    """Bounds the tail of the `time` that a hop needs for an amount. Returns the rule that bounds its MGF."""
    level = engine.fresh("v", SECONDS, positive=True)
    engine.start(Probability(time > level), "The time to send an update")
    engine.apply(LongPassage(time.func, service, now, length), *served.rules)
    return MgfFromTail(time, level, by_doob(engine, theta, served.factors))


def _company(engine: Engine, hop: Hop, random_source: bool) -> tuple[Company, Hop]:
    """What each process of the hop is added to, and the hop with its cross flows as they are to be taken."""
    laws = [(hop.server, sp.S.One), *((flow.law, flow.count) for flow in hop.cross if flow.upper is None)]
    varying = [(law, count) for law, count in laws if law.is_random]
    if random_source or not is_lone(varying):
        return "random", hop
    clocks = sp.Add(*(flow.count for flow in hop.cross if flow.law.has_random_phase))
    if clocks == 0:
        return "alone", hop
    if varying[0][0].gains_at_crossings and engine.whether(clocks <= _FEW_CLOCKS):
        return "alone", replace(hop, cross=tuple(flow.at_worst() for flow in hop.cross))
    return "constants", hop
