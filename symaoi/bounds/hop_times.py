"""What one run of hops adds to a tandem's delay: the time t with E[exp(gamma T(Y))] <= exp(gamma t)."""

from __future__ import annotations

from dataclasses import dataclass, field, replace

import sympy as sp

from symaoi.bounds.stability import latency_rate
from symaoi.laws.processes import MarkovLaw, SlottedLaw
from symaoi.models.base import Service
from symaoi.models.hops import Hop, as_hop, stages
from symaoi.rewrite import Engine, Expectation, Probability, Rule
from symaoi.rules.mgf import arrival_mgf, service_mgf
from symaoi.rules.moments import AsExponent, Exponent, MgfFromTail
from symaoi.rules.passage import (
    Amount,
    AverageOverAmount,
    CertainPassage,
    OptionalStopping,
    PassageRate,
    UnservedAmount,
    passage_weight,
)
from symaoi.rules.series import ExponentialIntegral, GeometricSeries
from symaoi.variables import BIT_RATE, PER_BIT, SECONDS

MOST_THETAS = 3
"""Further kinds of hops share the last theta, so that the search stays small."""


def as_time(engine: Engine, gamma: sp.Symbol, name: str) -> sp.Expr:
    """End the chain with its bound written as exp(gamma t), for a new symbol t."""
    definition, symbol = Exponent(engine.term, gamma), engine.fresh(name, SECONDS)
    engine.define_by(symbol, definition)
    return engine.apply(AsExponent(definition, symbol))


@dataclass(frozen=True)
class Moment:
    """A random time, its MGF as a term, and the bound that was proved for that."""

    time: sp.Expr
    moment: sp.Expr
    bound: sp.Expr


@dataclass(frozen=True)
class HopTime:
    queued: Moment
    """For the amount Y of the convolution."""
    alone: Moment | None
    """For one packet, where idle waiting is bounded on its own."""


@dataclass
class HopTimes:
    """Derives the runs of one tandem. They share the gammas, and the variables of their sums."""

    engine: Engine
    gamma: sp.Symbol
    idle_gamma: sp.Symbol | None
    index: sp.Symbol
    size: sp.Symbol
    level: sp.Symbol
    thetas: list[sp.Symbol] = field(default_factory=list)

    def bound(self, run: Service, amount: Amount, label: str) -> HopTime:
        engine, before = self.engine, self.engine.known
        passage = engine.function(f"T_{label}")
        time, lone = passage(amount.symbol), passage(amount.packet)
        hop = as_hop(run) if run.is_random else None
        law = None if hop is None else hop.server.law()
        if hop is None:
            rule = self._certain(run, passage, amount.packet)
        elif isinstance(law, MarkovLaw) and not hop.cross and law.rates.count(0) <= 1:
            rule = self._stopped(hop, law, passage, label)
        else:
            rule, lone = MgfFromTail(time, self.level, self._tail(hop, passage, amount, label)), time
        moment = Expectation(sp.exp(self.gamma * time))
        engine.start(moment, f"The time {time} that {run} takes")
        engine.apply(*([rule] if isinstance(rule, MgfFromTail) else self._averaged(amount, rule)))
        queued, alone = Moment(time, moment, as_time(engine, self.gamma, f"t_{label}")), None
        if self.idle_gamma is not None:
            moment = Expectation(sp.exp(self.idle_gamma * lone))
            engine.start(moment, "The same for a lone packet")
            engine.apply(rule)
            alone = Moment(lone, moment, as_time(engine, self.idle_gamma, f"u_{label}"))
        # No other run needs this one's conditions, and they would slow the solver.
        engine.known = before
        return HopTime(queued, alone)

    def _averaged(self, amount: Amount, passage: Rule) -> list[Rule]:
        if amount.whole:
            return [AverageOverAmount(amount, self.index), passage, GeometricSeries()]
        return [AverageOverAmount(amount, self.size), passage, ExponentialIntegral()]

    def _certain(self, run: Service, passage: type, packet: sp.Expr) -> Rule:
        hops = tuple((*latency_rate(as_hop(stage), self.engine.known), n) for stage, n in stages(run))
        self.engine.require(sp.And(*(rate > 0 for rate, _, _ in hops)), "a rate that is left over")
        slowest = sp.Min(*(rate for rate, _, _ in hops))
        latency = sp.Add(*(count * (wait + packet / rate) for rate, wait, count in hops)) - packet / slowest
        return CertainPassage(passage, slowest, latency, hops, packet)

    def _stopped(self, hop: Hop, law: MarkovLaw, passage: type, label: str) -> Rule:
        engine, gamma = self.engine, self.gamma
        law = replace(law, rates=tuple(hop.share * rate for rate in law.rates))
        for state, rate in enumerate(law.rates):
            leaving = -law.generator[state][state]
            engine.require(rate > 0 if rate != 0 else gamma < leaving, "a finite MGF of the time to send")
        rate = engine.define_by(
            engine.fresh(f"rho_{label}", BIT_RATE, positive=True), PassageRate(law, gamma)
        )
        weight = engine.fresh(f"K_{label}", positive=True)
        reason = "the eigenvector's mean over its least entry in a state that sends"
        engine.define(weight, passage_weight(law, gamma, rate, engine.known), reason)
        latency = sp.log(weight) / gamma + hop.blocking / rate
        written_out = (engine.expand(rate), engine.expand(latency), gamma)
        return OptionalStopping(passage, rate, latency, law, gamma, written_out)

    def _tail(self, hop: Hop, passage: type, amount: Amount, label: str) -> sp.Expr:
        engine, law = self.engine, hop.server.law()
        if len(self.thetas) < MOST_THETAS:
            self.thetas.append(engine.parameter(f"theta_{label}", PER_BIT))
        theta = self.thetas[-1]
        own = service_mgf(engine, law or hop.server.curve(), theta * hop.share, f"_{label}")
        sigma, taken = hop.share * own.sigma + hop.blocking, sp.S.Zero
        for flow in hop.cross:
            other = arrival_mgf(engine, flow.source, theta * flow.share, f"_X{label}")
            sigma += flow.share * flow.count * other.sigma
            taken += flow.share * flow.count * other.rho
        if isinstance(law, SlottedLaw):
            # Waiting for the next slot makes the time's law the same whenever the data comes.
            sigma += (hop.share * own.rho - taken) * law.slot
        engine.start(
            Probability(passage(amount.symbol) > self.level), f"The tail of {passage(amount.symbol)}"
        )
        return engine.apply(UnservedAmount(passage, amount, theta, sigma, hop.share * own.rho, taken))
