"""From a random law to the (sigma, rho) bound on its moment generating function (Chang, 2000)."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Protocol

import mpmath
import sympy as sp
from sympy.core.function import AppliedUndef

from symaoi.curves.linear import affine_above, affine_below
from symaoi.errors import EngineError
from symaoi.laws.processes import ClockLaw, Law, MarkovLaw, MomentLaw, RenewalLaw, SlottedLaw
from symaoi.logic import Assumptions
from symaoi.rewrite import Engine, Expectation, Premise, Rewrite, Rule, Span, Sup, trials
from symaoi.rules import exact_mgf, markov
from symaoi.rules.solving import ConcaveMaximum
from symaoi.variables import BIT_RATE, BITS, THETA


class Flow(Protocol):
    def law(self) -> Law | None: ...
    def envelopes(self) -> tuple[sp.Expr, sp.Expr] | None: ...


@dataclass(frozen=True)
class MgfBound:
    """E[exp(tilt X(s, s + t))] <= exp(|tilt| sigma + tilt rho t). The tilt is negative for service."""

    sigma: sp.Expr
    rho: sp.Expr
    tilt: sp.Expr
    law: Law | sp.Expr
    """What it was derived from: a law, or a curve in t that bounds X."""
    written_out: tuple[sp.Expr, sp.Expr]
    """sigma and rho with no abbreviation in them."""

    @property
    def size(self) -> sp.Expr:
        return -self.tilt if self.tilt.could_extract_minus_sign() else self.tilt


@dataclass(frozen=True)
class MgfEnvelope(Rule):
    """E[exp(tilt X(s, t))] <= exp(m (|tilt| sigma + tilt rho (t - s))) for the sum X of m like, independent
    processes that each have the bound (sigma, rho)."""

    name = "mgf-envelope"
    reason = "the bound on the moment generating function"
    source = "Chang (2000)"
    process: type
    bound: MgfBound
    count: sp.Expr = sp.S.One

    def rewrite(self, term: sp.Basic, known: Assumptions) -> Rewrite | None:
        if not (isinstance(term, Expectation) and isinstance(term.body, sp.exp)):
            return None
        calls = term.body.atoms(AppliedUndef)
        if [call.func for call in calls] != [self.process]:
            return None
        (call,) = calls
        if sp.cancel(term.body.args[0] / call - self.bound.tilt) != 0:
            return None
        size, sign = self.bound.size, self.bound.tilt / self.bound.size
        length = sp.factor_terms(sp.expand_mul(call.args[1] - call.args[0]))
        exponent = sign * size * (self.count * self.bound.rho * length + sign * self.count * self.bound.sigma)
        flows = (
            () if self.count == 1 else (Premise(f"the {self.count} flows in {self.process} are independent"),)
        )
        return Rewrite(sp.exp(exponent), "<=", flows, exact=False)

    def cross_check(self, before: sp.Basic, rewrite: Rewrite, known: Assumptions) -> bool | None:
        sigma, rho = self.bound.written_out
        offset, growth = self.bound.size * sigma, self.bound.tilt * rho
        symbols = (offset + growth).free_symbols | _law_symbols(self.bound.law)
        with mpmath.workdps(40):
            verdicts = [
                exact_mgf.within(self.bound.law, self.bound.tilt, offset, growth, point)
                for point in trials.points(known, symbols, 2)
            ]
        return all(verdicts) if verdicts else None


def service_mgf(engine: Engine, law: Law | sp.Expr, theta: sp.Expr, suffix: str = "") -> MgfBound:
    """The bound for a server with a random law, or with a strict service curve in t."""
    if isinstance(law, MarkovLaw):
        sigma, rho = _markov(engine, law, -theta, suffix)
    elif isinstance(law, SlottedLaw):
        # By Jensen's inequality a part of a slot does at least its share, so sigma is 0.
        rate = -sp.log(law.amount.mgf(-theta)) / (theta * law.slot)
        sigma, rho = sp.S.Zero, _rate(engine, suffix, rate, "the effective capacity of independent slots")
    elif isinstance(law, MomentLaw):
        sigma, rho = _stated(engine, law, theta, suffix)
    elif isinstance(law, sp.Expr):
        rho, sigma = affine_below(law, engine.known)
    else:
        raise EngineError(f"cannot bound the MGF of a server with the law {law}")
    return MgfBound(sigma, rho, -theta, law, (engine.expand(sigma), engine.expand(rho)))


def arrival_mgf(engine: Engine, source: Flow, theta: sp.Expr, suffix: str = "") -> MgfBound:
    """The bound for a flow, from its law, or else from its upper envelope."""
    law, envelopes = source.law(), source.envelopes()
    if isinstance(law, MarkovLaw):
        sigma, rho = _markov(engine, law, theta, suffix)
    elif isinstance(law, RenewalLaw):
        sigma, rho = _renewal(engine, law, theta, suffix)
    elif isinstance(law, ClockLaw):
        sigma, rho = _clock(engine, law, theta, suffix)
    elif isinstance(law, MomentLaw):
        sigma, rho = _stated(engine, law, theta, suffix)
    elif envelopes is not None:
        law = envelopes[0]
        rho, sigma = affine_above(law, engine.known)
    else:
        raise EngineError(f"cannot bound the MGF of {source}")
    return MgfBound(sigma, rho, theta, law, (engine.expand(sigma), engine.expand(rho)))


def _markov(engine: Engine, law: MarkovLaw, tilt: sp.Expr, suffix: str) -> tuple[sp.Expr, sp.Expr]:
    rho = engine.define_by(
        engine.fresh(f"rho{suffix}", BIT_RATE, positive=True), markov.EffectiveRate(law, tilt)
    )
    if markov.is_reversible(law):
        # The tilted generator is then self-adjoint under pi, so its dominant eigenvalue is its norm.
        return sp.S.Zero, rho
    vector = [
        engine.define(
            engine.fresh(f"h{suffix or '_'}{index}", positive=True), entry, "the dominant eigenvector"
        )
        for index, entry in enumerate(markov.dominant_eigenvector(markov.tilted(law, tilt)), 1)
    ]
    mean = sum(weight * entry for weight, entry in zip(markov.stationary(law), vector, strict=True))
    size = -tilt if tilt.could_extract_minus_sign() else tilt
    spread = sp.log(mean / sp.Min(*vector, evaluate=False)) / size
    return _burst(
        engine, suffix, spread, "the chain is not reversible, so its eigenvector costs a burst"
    ), rho


def _renewal(engine: Engine, law: RenewalLaw, theta: sp.Expr, suffix: str) -> tuple[sp.Expr, sp.Expr]:
    """exp(theta l n - s T_n) is a supermartingale for s = theta rho if exp(theta l) E[exp(-s gap)] <= 1.

    Stopping it at the first arrival after t gives E[exp(theta A(t))] <= exp(s t) E[exp(-s R)] / floor,
    with R the wait for the first arrival and `floor` a lower bound for the transform of the overshoot.
    """
    gap, s = law.gap, sp.Dummy(positive=True)
    base, power = gap.mgf(-s).as_base_exp()
    if base.is_polynomial(s) and sp.degree(base, s) == 1 and not power.has(s):
        root = (sp.exp(-theta * law.packet / power) - 1) / base.diff(s)
        rho = _rate(engine, suffix, root / theta, "the effective bandwidth of independent gaps")
        if power == -1:
            return sp.S.Zero, rho  # Exponential gaps: the bound is the exact MGF.
    else:
        rho = engine.parameter(f"rho{suffix}", BIT_RATE)
        engine.require(sp.exp(theta * law.packet) * gap.mgf(-theta * rho) <= 1, "the effective bandwidth")
    s = theta * rho
    factor = (1 - gap.mgf(-s)) / (s * gap.mean * gap.residual_floor(s))
    return _burst(engine, suffix, sp.log(factor) / theta, "the burst of a stationary renewal process"), rho


def _clock(engine: Engine, law: ClockLaw, theta: sp.Expr, suffix: str) -> tuple[sp.Expr, sp.Expr]:
    """At a uniform phase, the part x of a period holds a packet with probability x (Kelly, 1996)."""
    x = engine.fresh("phi")
    excess = sp.log(1 + x * (sp.exp(theta * law.packet) - 1)) / theta - law.packet * x
    engine.start(
        Sup(excess, x, Span(0, 1)), "How far a periodic flow's log-MGF exceeds its mean within a period"
    )
    sigma = _burst(
        engine, suffix, engine.apply(ConcaveMaximum()), "the burst of a periodic flow of random phase"
    )
    return sigma, law.packet / law.period


def _stated(engine: Engine, law: MomentLaw, theta: sp.Expr, suffix: str) -> tuple[sp.Expr, sp.Expr]:
    if law.theta_max != sp.oo:
        engine.require(theta < law.theta_max, "the domain of the MGF")
    sigma, rho = (part.xreplace({THETA: theta}) for part in (law.sigma, law.rho))
    engine.require(sigma >= 0, "a bound on an MGF")
    engine.require(rho > 0, "a bound on an MGF")
    if law.sigma.has(THETA):
        sigma = _burst(engine, suffix, sigma, "the model's burst")
    return sigma, _rate(engine, suffix, rho, "the model's rate") if law.rho.has(THETA) else rho


def _rate(engine: Engine, suffix: str, value: sp.Expr, reason: str) -> sp.Symbol:
    return engine.define(engine.fresh(f"rho{suffix}", BIT_RATE, positive=True), value, reason)


def _burst(engine: Engine, suffix: str, value: sp.Expr, reason: str) -> sp.Symbol:
    return engine.define(engine.fresh(f"sigma{suffix}", BITS, nonnegative=True), value, reason)


def _law_symbols(law: Law | sp.Expr) -> set[sp.Symbol]:
    parts = [law] if isinstance(law, sp.Expr) else sp.flatten(vars(law).values())
    found = [
        part.symbols() if hasattr(part, "symbols") else part.free_symbols
        for part in parts
        if part is not None
    ]
    return set().union(*found)
