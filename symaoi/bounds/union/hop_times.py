"""What one run of hops adds to a tandem's delay: the time t with E[exp(gamma T(Y))] <= exp(gamma t)."""

from __future__ import annotations

from dataclasses import dataclass, replace

import sympy as sp

from symaoi.bounds.martingale.stages import StageRules
from symaoi.bounds.result import Question
from symaoi.models.base import Service
from symaoi.models.hop import Hop
from symaoi.rewrite import Engine, Rule
from symaoi.rules.moments import AsExponent, Exponent, MgfFromTail
from symaoi.rules.series import ExponentialIntegral, GeometricSeries
from symaoi.rules.service_time import Amount, AverageOverAmount, CertainPassage, UnservedAmount
from symaoi.terms.probability import Expectation, Probability
from symaoi.variables import SECONDS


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
    run: Service
    queued: Moment
    """For the amount Y of the convolution."""
    alone: Moment | None
    """For one packet, where idle waiting is bounded on its own."""


@dataclass
class HopTimes:
    """Derives the runs of one tandem. They share the gammas, and the variables of their sums."""

    question: Question
    engine: Engine
    gamma: sp.Symbol
    idle_gamma: sp.Symbol | None
    index: sp.Symbol
    size: sp.Symbol
    level: sp.Symbol
    stages: StageRules
    is_sharp: bool
    """Whether Doob's inequality is used where it applies. A shared stretch has a rule of that kind anyway."""

    def bound(self, run: Service, amount: Amount, label: str) -> HopTime:
        engine, before = self.engine, self.engine.known
        passage = engine.function(f"T_{label}")
        time, lone = passage(amount.symbol), passage(amount.packet)
        rule: Rule | None = None
        hop = self.question.stretch(run).only_hop if run.is_random else None
        if not run.is_random:
            rule = self._certain(run, passage, amount.packet)
        elif hop and not hop.cross:
            rule = hop.server.service_time(engine, passage, self.gamma, hop.share, hop.blocking, label)
        if rule is None and (hop is None or self.is_sharp):
            rule = staged = self.stages.rule(run, passage, label)
            engine.require(sp.And(staged.shape.drain > 0, staged.shape.rate > 0), "a rate that is left over")
            if (part := staged.shape.drain / staged.shape.rate) != 1:
                amount = replace(amount, symbol=engine.fresh("Y", positive=True), decay=amount.decay * part)
                time = passage(amount.symbol)
        if rule is None:
            assert hop is not None
            rule, lone = MgfFromTail(time, self.level, self._tail(hop, passage, amount, label)), time
        moment = Expectation(sp.exp(self.gamma * time))
        engine.start(moment, f"The time {time} for {run.noun}")
        engine.apply(*([rule] if isinstance(rule, MgfFromTail) else self._averaged(amount, rule)))
        queued, alone = Moment(time, moment, as_time(engine, self.gamma, f"t_{label}")), None
        if self.idle_gamma is not None:
            moment = Expectation(sp.exp(self.idle_gamma * lone))
            engine.start(moment, "The same for a lone packet")
            engine.apply(rule)
            alone = Moment(lone, moment, as_time(engine, self.idle_gamma, f"u_{label}"))
        # No other run needs this one's conditions, and they would slow the solver.
        engine.known = before
        return HopTime(run, queued, alone)

    def _averaged(self, amount: Amount, passage: Rule) -> list[Rule]:
        if amount.whole:
            return [AverageOverAmount(amount, self.index), passage, GeometricSeries()]
        return [AverageOverAmount(amount, self.size), passage, ExponentialIntegral()]

    def _certain(self, run: Service, passage: type, packet: sp.Expr) -> Rule:
        hops = tuple(
            (*self.question.stretch(stage).latency_rate(self.engine.known), n) for stage, n in run.stages()
        )
        self.engine.require(sp.And(*(rate > 0 for rate, _, _ in hops)), "a rate that is left over")
        slowest = sp.Min(*(rate for rate, _, _ in hops))
        latency = sp.Add(*(count * (wait + packet / rate) for rate, wait, count in hops)) - packet / slowest
        return CertainPassage(passage, slowest, latency, hops, packet)

    def _tail(self, hop: Hop, passage: type, amount: Amount, label: str) -> sp.Expr:
        engine, theta = self.engine, self.stages.theta(label)
        own = hop.server.mgf_bound(engine, -theta * hop.share, f"_{label}")
        cross = tuple(
            (flow.law.mgf_bound(engine, theta * flow.share, f"_X{label}"), flow.count) for flow in hop.cross
        )
        engine.start(
            Probability(passage(amount.symbol) > self.level), f"The tail of {passage(amount.symbol)}"
        )
        return engine.apply(
            UnservedAmount(passage, amount, theta, own, cross, hop.blocking, hop.server.restart_time)
        )
