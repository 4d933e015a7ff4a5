"""From a random law to an exponential supermartingale that runs backwards from a fixed time.

docs/martingale.md proves each construction.
"""

from __future__ import annotations

from dataclasses import dataclass, replace
from typing import Literal

import sympy as sp

from symaoi.laws.processes import ClockLaw, Law, MarkovLaw, RenewalLaw, SlottedLaw
from symaoi.logic import Assumptions
from symaoi.rewrite import Engine
from symaoi.rules import markov
from symaoi.rules.mgf import Flow, arrival_mgf, service_mgf
from symaoi.variables import BIT_RATE, BITS

Company = Literal["alone", "constants", "random"]
"""What a process is added to: lines, lines of random height, or processes that vary at random."""


@dataclass(frozen=True)
class Supermartingale:
    """M(s) >= exp(tilt (X(s) - rate s)), with E[M(0)] = weight exp(|tilt| offset).

    X(s) is the data in the last s time units. The tilt is negative for service.
    """

    law: Law | sp.Expr
    tilt: sp.Expr
    rate: sp.Expr
    why: str
    """What M is, in words."""
    weight: sp.Expr = sp.S.One
    offset: sp.Expr = sp.S.Zero
    where: str = ""
    """Set if the inequality is claimed only at the instants that matter."""
    at_crossings: bool = False
    """Set if those are where a level is first passed, which must then lie above the start."""
    written_out: tuple[sp.Expr, ...] = ()
    """The rate and the mean with no abbreviation in them."""

    @property
    def size(self) -> sp.Expr:
        return -self.tilt if self.tilt.could_extract_minus_sign() else self.tilt

    @property
    def mean(self) -> sp.Expr:
        return self.weight * sp.exp(self.size * self.offset)


def of_server(
    engine: Engine, law: Law | sp.Expr, theta: sp.Expr, suffix: str, company: Company
) -> Supermartingale:
    """For a Markov or slotted law, or a strict service curve in t."""
    if isinstance(law, MarkovLaw):
        return _written_out(engine, _of_chain(engine, law, -theta, suffix, company))
    bound = service_mgf(engine, law, theta, suffix)
    found = Supermartingale(law, -theta, bound.rho, "a constant, by the service curve", offset=bound.sigma)
    if isinstance(law, SlottedLaw):
        found = replace(found, why="a product over the independent slots")
        if company == "random":
            # Others may reach the level within a slot, whose service is then not counted.
            found = replace(found, offset=bound.rho * law.slot)
        else:
            found = replace(found, where="at the ends of slots, where the right side peaks")
    return _written_out(engine, found)


def of_flow(engine: Engine, flow: Flow, theta: sp.Expr, suffix: str, company: Company) -> Supermartingale:
    """For a Markov, renewal or periodic law, or else by the upper envelope."""
    law = flow.law()
    if isinstance(law, MarkovLaw):
        return _written_out(engine, _of_chain(engine, law, theta, suffix, company))
    if isinstance(law, ClockLaw):
        size = theta * law.packet
        offset = engine.define(
            engine.fresh(f"sigma{suffix}", BITS, positive=True),
            sp.log((sp.exp(size) - 1) / size) / theta,
            "a periodic flow is ahead of its mean rate by at most a uniform part of a packet",
        )
        found = Supermartingale(
            law, theta, law.packet / law.period, "constant, given the phase", offset=offset
        )
        return _written_out(engine, found)
    bound = arrival_mgf(engine, flow, theta, suffix)
    why = (
        "a product over the independent gaps"
        if isinstance(law, RenewalLaw)
        else "a constant, by the envelope"
    )
    return _written_out(engine, Supermartingale(bound.law, theta, bound.rho, why, offset=bound.sigma))


def _of_chain(
    engine: Engine, law: MarkovLaw, tilt: sp.Expr, suffix: str, company: Company
) -> Supermartingale:
    rate = engine.fresh(f"rho{suffix}", BIT_RATE, positive=True)
    engine.define_by(rate, markov.EffectiveRate(law, tilt))
    at_crossings = company != "random" and law.packet == 0
    if len(law.rates) == 2:
        weight = two_state_weight(law, tilt, rate, at_crossings, engine.known)
    else:
        weight = _weight(engine, law, tilt, at_crossings)
    why = "weighted by the dominant eigenvector of the time-reversed chain"
    where = "where the level is first reached" if at_crossings else ""
    if at_crossings and company == "constants":
        # A line of random height may lie above the level from the start, which costs a weight below 1.
        if len(law.rates) == 2:
            return Supermartingale(law, tilt, rate, why, where=where)
        weight, at_crossings = sp.Max(1, weight, evaluate=False), False
    states = "the states in which the level can be reached" if where else "all states"
    symbol = engine.fresh(f"K{suffix}", positive=True)
    engine.define(symbol, weight, f"the eigenvector's mean over its least entry in {states}")
    return Supermartingale(law, tilt, rate, why, symbol, where=where, at_crossings=at_crossings)


def two_state_weight(
    law: MarkovLaw, tilt: sp.Expr, rate: sp.Expr, at_crossings: bool, known: Assumptions
) -> sp.Expr:
    """Row i of the eigenvalue equation gives pi h/h_i. The state of larger gain has the larger entry."""
    matrix, switching = markov.tilted(law, tilt), sp.factor(law.generator[0][1] + law.generator[1][0])
    gains = [sp.expand_mul(matrix[i, i] - law.generator[i][i]) for i in range(2)]
    weights = [1 + sp.factor_terms(tilt * rate - gain) / switching for gain in gains]
    sign = -1 if tilt.could_extract_minus_sign() else 1
    for larger, smaller in ((0, 1), (1, 0)):
        if known.proves(sign * law.rates[larger] >= sign * law.rates[smaller]):
            return weights[larger if at_crossings else smaller]
    return (sp.Min if at_crossings else sp.Max)(*weights, evaluate=False)


def _weight(engine: Engine, law: MarkovLaw, tilt: sp.Expr, at_crossings: bool) -> sp.Expr:
    """The reversed chain's right eigenvector is the left one divided by pi, which has mean 1."""
    pi, left = markov.stationary(law), markov.dominant_eigenvector(markov.tilted(law, tilt).T)
    states = list(range(len(pi)))
    if at_crossings:
        # The effective rate lies beyond the mean, so a state on the other side of the mean cannot gain on it.
        mean, sign = markov_mean(law), -1 if tilt.could_extract_minus_sign() else 1
        states = [i for i in states if engine.known.allows(sign * law.rates[i] > sign * mean)] or states
    return sp.Max(*(pi[i] / left[i] for i in states), evaluate=False)


def markov_mean(law: MarkovLaw) -> sp.Expr:
    return sp.Add(*(share * rate for share, rate in zip(markov.stationary(law), law.rates, strict=True)))


def _written_out(engine: Engine, found: Supermartingale) -> Supermartingale:
    return replace(found, written_out=(engine.expand(found.rate), engine.expand(found.mean)))
