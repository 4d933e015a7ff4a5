"""The time that a Markov channel needs for an amount of data. docs/tandems.md proves the bound."""

from __future__ import annotations

from dataclasses import dataclass

import sympy as sp

from symaoi.laws.markov.spectrum import (
    MarkovChain,
    dominant_eigenvalue,
    dominant_eigenvector,
    stationary,
    two_state_weight,
)
from symaoi.logic import Assumptions
from symaoi.rewrite import Definition, Premise
from symaoi.rules.service_time import Passage


def censored(law: MarkovChain, gamma: sp.Expr) -> tuple[sp.ImmutableMatrix, list[sp.Expr]]:
    """The tilted generator in the time of the data sent, for a chain with at most one silent state.

    Also the weights that give an eigenvector's entry in the silent state from its other entries.
    """
    shifted = sp.Matrix(law.generator) + gamma * sp.eye(len(law.rates))
    sending = [i for i, rate in enumerate(law.rates) if rate != 0]
    matrix, exits = shifted[sending, sending], []
    if 0 in law.rates:
        silent = law.rates.index(0)
        exits = [shifted[silent, j] / -shifted[silent, silent] for j in sending]
        matrix += shifted[sending, [silent]] * sp.Matrix([exits])
    return sp.ImmutableMatrix(sp.diag(*(1 / law.rates[i] for i in sending)) * matrix), exits


@dataclass(frozen=True)
class PassageRate(Definition):
    """rho = gamma/theta, where (Q + gamma I) h = theta diag(rates) h has a positive solution h."""

    name = "passage-rate"
    reason = "the effective capacity at which the channel's tail decays at that rate in time"
    law: MarkovChain
    gamma: sp.Expr

    def value(self) -> sp.Expr:
        if len(self.law.rates) == 2 and 0 in self.law.rates:
            off = self.law.rates.index(0)
            up, down = self.law.generator[off][1 - off], self.law.generator[1 - off][off]
            return self.law.rates[1 - off] * (up - self.gamma) / (sp.factor(up + down) - self.gamma)
        return self.gamma / dominant_eigenvalue(censored(self.law, self.gamma)[0])


def passage_weight(law: MarkovChain, gamma: sp.Expr, rate: sp.Expr, known: Assumptions) -> sp.Expr:
    """pi h over the least entry of h in a state that sends."""
    pi = stationary(law)
    if len(law.rates) == 2 and 0 in law.rates:
        off = law.rates.index(0)
        return 1 + pi[off] * gamma / (law.generator[off][1 - off] - gamma)
    if len(law.rates) == 2:
        return two_state_weight(law, -gamma / rate, rate, False, known)
    matrix, exits = censored(law, gamma)
    h = dominant_eigenvector(matrix)
    mean = sp.Add(*(share * entry for share, entry in zip(_sending(pi, law), h, strict=True)))
    if exits:
        mean += pi[law.rates.index(0)] * sp.Add(*(part * entry for part, entry in zip(exits, h, strict=True)))
    return mean / sp.Min(*h, evaluate=False)


def _sending(values: tuple[sp.Expr, ...], law: MarkovChain) -> list[sp.Expr]:
    return [value for value, rate in zip(values, law.rates, strict=True) if rate != 0]


@dataclass(frozen=True)
class OptionalStopping(Passage):
    """E[exp(gamma T(y))] <= K^(gamma/(theta rho)) exp(gamma y/rho) for 0 < gamma <= theta rho.

    The martingale h(state) exp(theta (rho s - S(s))) is stopped when S reaches y, which it does in a state
    that sends; K is at least the mean of h over its least entry there. Jensen's inequality lowers the power.
    """

    name = "optional-stopping"
    reason = "optional stopping of the channel's martingale"
    source = "Wald (1944)"
    law: MarkovChain
    most: sp.Expr
    """theta rho."""
    written_out: tuple[sp.Expr, sp.Expr, sp.Expr]
    """The rate, the latency and theta rho with no abbreviation in them."""

    def needs(self, gamma: sp.Expr) -> tuple[sp.Basic | Premise, ...]:
        return gamma <= self.most, Premise(
            "the channel is stationary, and independent of when the data comes"
        )
