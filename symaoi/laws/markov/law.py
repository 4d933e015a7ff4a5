"""The law of a Markov-modulated flow or channel."""

from __future__ import annotations

from dataclasses import dataclass, replace
from typing import TYPE_CHECKING

import sympy as sp

from symaoi.laws.base import Company, Law, define_burst, slower
from symaoi.laws.markov.service_time import OptionalStopping, PassageRate, PassageWeight
from symaoi.laws.markov.shortfall import SilentState
from symaoi.laws.markov.spectrum import (
    EffectiveRate,
    MarkovChain,
    detailed_balance,
    dominant_eigenvector,
    markov_mean,
    stationary,
    tilted,
    two_state_weight,
)
from symaoi.logic import Assumptions
from symaoi.rewrite import Engine, Rule
from symaoi.rules.doob import Supermartingale
from symaoi.rules.mgf import MgfEnvelope, tilt_sign
from symaoi.rules.probability import Chernoff
from symaoi.variables import BIT_RATE, PER_BIT

if TYPE_CHECKING:
    from symaoi.simulation.processes import Process


@dataclass(frozen=True)
class MarkovLaw(MarkovChain, Law):
    lemma = "markov"
    gains_at_crossings = property(lambda self: self.packet == 0)

    @property
    def rate_range(self) -> tuple[sp.Expr, sp.Expr] | None:
        return (sp.Min(*self.rates), sp.Max(*self.rates)) if self.packet == 0 else None

    def mean_rate(self, known: Assumptions, serving: bool) -> sp.Expr:
        return markov_mean(self)

    def envelope(self, engine: Engine, tilt: sp.Expr, suffix: str) -> tuple[sp.Expr, sp.Expr]:
        rho = engine.define_by(
            engine.fresh(f"rho{suffix}", BIT_RATE, positive=True), EffectiveRate(self, tilt)
        )
        if engine.whether(detailed_balance(self)):
            # The tilted generator is then self-adjoint under pi, so its dominant eigenvalue is its norm.
            return sp.S.Zero, rho
        vector = [
            engine.define(
                engine.fresh(f"h{suffix or '_'}{index}", positive=True), entry, "the dominant eigenvector"
            )
            for index, entry in enumerate(dominant_eigenvector(tilted(self, tilt)), 1)
        ]
        mean = sum(weight * entry for weight, entry in zip(stationary(self), vector, strict=True))
        size = tilt_sign(tilt) * tilt
        spread = sp.log(mean / sp.Min(*vector, evaluate=False)) / size
        return define_burst(
            engine, suffix, spread, "the chain is not reversible, so its eigenvector costs a burst"
        ), rho

    def can_idle(self, engine: Engine) -> bool:
        if self.packet != 0 or 0 in self.rates:
            return True
        engine.require(sp.And(*(rate > 0 for rate in self.rates)), "a source that never rests")
        return False

    def shortfall(self, engine: Engine, process: type, packets: sp.Expr, size: sp.Expr) -> list[Rule]:
        if size == 0 and self.rates.count(0) == 1:
            return [SilentState(process, packets, size, self)]
        theta = engine.parameter("theta_u", PER_BIT)
        return [Chernoff(theta), MgfEnvelope(process, self.mgf_bound(engine, -theta, "_u"))]

    def capped(self, most: sp.Expr, known: Assumptions) -> Law:
        return replace(self, rates=tuple(slower(rate, most, known) for rate in self.rates))

    def service_time(
        self, engine: Engine, passage: type, gamma: sp.Expr, share: sp.Expr, blocking: sp.Expr, label: str
    ) -> Rule | None:
        if self.rates.count(0) > 1:
            return None
        chain = self._scaled(share)
        for state, rate in enumerate(chain.rates):
            leaving = -chain.generator[state][state]
            engine.require(rate > 0 if rate != 0 else gamma < leaving, "a finite MGF of the time to send")
        rate = engine.define_by(
            engine.fresh(f"rho_{label}", BIT_RATE, positive=True), PassageRate(chain, gamma)
        )
        weight = engine.define_by(
            engine.fresh(f"K_{label}", positive=True), PassageWeight(chain, gamma, rate, engine.known)
        )
        return _stopped(passage, rate, weight, gamma, blocking)

    def service_time_by(
        self, engine: Engine, passage: type, own: Supermartingale, share: sp.Expr, blocking: sp.Expr
    ) -> Rule:
        return _stopped(passage, share * own.rate, own.weight, own.size * own.rate, blocking)

    def process(self) -> Process:
        from symaoi.simulation.draws import double, doubles
        from symaoi.simulation.processes import Modulated

        return Modulated(doubles(self.generator), doubles(self.rates), packet=double(self.packet))

    def _scaled(self, share: sp.Expr) -> MarkovLaw:
        return replace(self, rates=tuple(share * rate for rate in self.rates))

    def supermartingale(
        self, engine: Engine, tilt: sp.Expr, suffix: str, company: Company
    ) -> Supermartingale:
        rate = engine.fresh(f"rho{suffix}", BIT_RATE, positive=True)
        engine.define_by(rate, EffectiveRate(self, tilt))
        at_crossings = company != "random" and self.packet == 0
        if len(self.rates) == 2:
            weight = two_state_weight(self, tilt, rate, at_crossings, engine.known)
        else:
            weight = self._weight(engine, tilt, at_crossings)
        where = "where the level is first reached" if at_crossings else ""
        if at_crossings and company == "constants":
            # A line of random height may lie above the level from the start, which costs a weight below 1.
            if len(self.rates) == 2:
                return Supermartingale(self.lemma, tilt, rate, where=where)
            weight, at_crossings = sp.Max(1, weight, evaluate=False), False
        states = "the states in which the level can be reached" if where else "all states"
        symbol = engine.fresh(f"K{suffix}", positive=True)
        engine.define(symbol, weight, f"the eigenvector's mean over its least entry in {states}")
        return Supermartingale(self.lemma, tilt, rate, symbol, where=where, at_crossings=at_crossings)

    def _weight(self, engine: Engine, tilt: sp.Expr, at_crossings: bool) -> sp.Expr:
        """The reversed chain's right eigenvector is the left one divided by pi, which has mean 1."""
        pi, left = stationary(self), dominant_eigenvector(tilted(self, tilt).T)
        states = list(range(len(pi)))
        if at_crossings:
            # The effective rate lies beyond the mean, so a state on its other side cannot gain on it.
            mean, sign = markov_mean(self), tilt_sign(tilt)
            states = [i for i in states if not engine.whether(sign * self.rates[i] <= sign * mean)] or states
        return sp.Max(*(pi[i] / left[i] for i in states), evaluate=False)


def _stopped(passage: type, rate: sp.Expr, weight: sp.Expr, most: sp.Expr, blocking: sp.Expr) -> Rule:
    return OptionalStopping(passage, rate, sp.log(weight) / most + blocking / rate, most)
