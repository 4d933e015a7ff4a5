"""The chain from "a sum of processes ever passes a level" to its bound by Doob's inequality."""

from __future__ import annotations

from dataclasses import dataclass

import sympy as sp

from symaoi.laws.processes import ClockLaw, MarkovLaw
from symaoi.models.base import Source
from symaoi.models.hops import Hop
from symaoi.models.sources import Envelopes
from symaoi.rewrite import Engine, Rule
from symaoi.rules.doob import Doob, Exponentiate, Factor, PositivePart, StartingMeans
from symaoi.rules.leftover import LeftoverProcess
from symaoi.rules.supermartingales import Company, of_flow, of_server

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
    company, flows = _company(engine, hop, random_source)
    shared = bool(hop.cross) or hop.blocking != 0 or hop.share != 1
    server = engine.function("C") if shared else process
    suffix = "_S" if hop.cross or random_source else ""
    own = of_server(engine, hop.server.law() or hop.server.curve(), theta * hop.share, suffix, company)
    factors, rate = [Factor(server, engine.function(f"M{suffix}"), own)], hop.share * own.rate
    for flow, source in zip(hop.cross, flows, strict=True):
        other = of_flow(engine, source, theta * flow.share, "_X", company)
        factors.append(Factor(engine.function("X"), engine.function("M_X"), other, flow.count))
        rate -= flow.share * flow.count * other.rate
    parts = tuple((factor.process, flow.share) for factor, flow in zip(factors[1:], hop.cross, strict=True))
    rules: list[Rule] = [LeftoverProcess(process, server, hop.share, parts, hop.blocking)] if shared else []
    if hop.cross or hop.blocking != 0:
        rules.append(PositivePart())
    return HopFactors(tuple(factors), tuple(rules), rate)


def by_doob(
    engine: Engine, theta: sp.Symbol, factors: tuple[Factor, ...], *abbreviations: tuple[sp.Symbol, sp.Expr]
) -> sp.Expr:
    names = tuple(factor.name for factor in factors)
    return engine.apply(Exponentiate(theta, factors, abbreviations), Doob(names), StartingMeans(factors))


def _company(engine: Engine, hop: Hop, random_source: bool) -> tuple[Company, list[Source]]:
    """What each process of the hop is added to, and the cross flows as they are to be taken."""
    flows = [flow.source for flow in hop.cross]
    varying = [(hop.server.law(), sp.S.One)] if hop.server.is_random else []
    varying += [(flow.source.law(), flow.count) for flow in hop.cross if flow.source.is_random]
    if random_source or [count for _, count in varying] != [1]:
        return "random", flows
    clocks = sp.Add(*(flow.count for flow in hop.cross if isinstance(flow.source.law(), ClockLaw)))
    if clocks == 0:
        return "alone", flows
    law = varying[0][0]
    if isinstance(law, MarkovLaw) and law.packet == 0 and engine.known.proves(clocks <= _FEW_CLOCKS):
        return "alone", [flow if (both := flow.envelopes()) is None else Envelopes(*both) for flow in flows]
    return "constants", flows
