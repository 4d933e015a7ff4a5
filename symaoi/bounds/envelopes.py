"""Statistical envelopes: lines that a random process crosses only with a share of the probability."""

from __future__ import annotations

from dataclasses import dataclass

import sympy as sp

from symaoi.bounds.risk import Budget
from symaoi.models.base import Source
from symaoi.models.hops import Hop
from symaoi.rewrite import Engine, Exists, Premise, Probability, Rule, Span
from symaoi.rules.leftover import LeftoverProcess
from symaoi.rules.mgf import MgfEnvelope, arrival_mgf, service_mgf
from symaoi.rules.probability import (
    Chernoff,
    DropPositiveParts,
    ImpossibleFirstEvent,
    Independence,
    UnionBound,
)
from symaoi.rules.sampling import Sampling, SamplingTermByTerm
from symaoi.rules.series import ExponentialIntegral, ExtendSum, FactorOut, SumBelowIntegral
from symaoi.variables import BITS, PER_BIT, SECONDS


@dataclass(frozen=True)
class Frame:
    """What the envelopes of one derivation have in common."""

    budget: Budget
    rate: sp.Symbol
    time: sp.Symbol
    start: sp.Symbol
    index: sp.Symbol
    continuous_index: sp.Symbol


def service_burst(frame: Frame, hop: Hop, process: type, theta: sp.Symbol, cross_suffix: str) -> sp.Symbol:
    """b for which the hop serves [r t - b]_+ in every interval of length t that ends at a given time."""
    engine = frame.budget.engine
    step = engine.parameter("tau_0", SECONDS)
    shared = bool(hop.cross) or hop.blocking != 0 or hop.share != 1
    server = engine.function("C") if shared else process
    own = service_mgf(
        engine, hop.server.law() or hop.server.curve(), theta * hop.share, "_S" * bool(hop.cross)
    )
    moments, sigma = [MgfEnvelope(server, own)], hop.share * own.sigma
    cross = {engine.function("X"): flow for flow in hop.cross}
    for other, flow in cross.items():
        bound = arrival_mgf(engine, flow.source, theta * flow.share, cross_suffix)
        moments.append(MgfEnvelope(other, bound, flow.count))
        sigma += flow.share * flow.count * bound.sigma

    burst = engine.fresh("b", BITS, positive=True)
    line = sp.Max(0, frame.rate * (frame.time - frame.start) - burst, evaluate=False)
    shortfall = sp.Lt(process(frame.start, frame.time), line, evaluate=False)
    engine.start(_ever(frame, shortfall), "The statistical service curve")
    if shared:
        parts = tuple((other, flow.share) for other, flow in cross.items())
        engine.apply(LeftoverProcess(process, server, hop.share, parts, hop.blocking))
    engine.apply(_sampling(engine, step, frame.index, 0), UnionBound())
    engine.require(frame.rate * step + sigma + hop.blocking <= burst, "the statistical service curve")
    engine.apply(ImpossibleFirstEvent(), DropPositiveParts(), Chernoff(theta))
    engine.attempt(Independence())
    engine.apply(*moments)
    _sum_up(frame)
    frame.budget.meet(burst, "S")
    return burst


def arrival_burst(frame: Frame, source: Source, process: type, suffix: str) -> sp.Symbol:
    """b such that the source sends at most r t + b in any interval of length t up to a given time."""
    engine = frame.budget.engine
    theta = engine.parameter(f"theta{suffix}", PER_BIT)
    step = engine.parameter(f"tau{suffix or '_0'}", SECONDS)
    bound = arrival_mgf(engine, source, theta, suffix)
    burst = engine.fresh(f"b{suffix}", BITS, positive=True)
    excess = process(frame.start, frame.time) > frame.rate * (frame.time - frame.start) + burst
    engine.start(_ever(frame, excess), "The upper envelope of the arrivals")
    engine.apply(_sampling(engine, step, frame.index, 1), UnionBound(), Chernoff(theta))
    engine.apply(MgfEnvelope(process, bound))
    _sum_up(frame)
    engine.require(frame.rate * step + bound.sigma <= burst, "the upper envelope")
    frame.budget.meet(burst, "A")
    return burst


def _ever(frame: Frame, event: sp.Basic) -> sp.Expr:
    return Probability(Exists(event, frame.start, Span(0, frame.time)))


def _sampling(engine: Engine, step: sp.Symbol, index: sp.Symbol, first: int) -> Rule:
    """The plain rule if its hypothesis holds, or is to be trusted; else the one that needs less."""
    plain = Sampling(step, index, first)
    rewrite = plain.rewrite(engine.term.event, engine.known)
    holds = rewrite is not None and all(
        need.holds for need in rewrite.hypotheses if isinstance(need, Premise)
    )
    return plain if holds or engine.trust else SamplingTermByTerm(step, index, first)


def _sum_up(frame: Frame) -> None:
    rules = ExtendSum(), FactorOut(), SumBelowIntegral(frame.continuous_index), ExponentialIntegral()
    frame.budget.engine.exhaust(*rules)
