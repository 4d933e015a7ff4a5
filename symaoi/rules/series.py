"""Rules for sums and integrals of exponentials."""

from __future__ import annotations

from dataclasses import dataclass

import sympy as sp

from symaoi.logic import Assumptions
from symaoi.rewrite import Rewrite, Rule
from symaoi.rules.probability import tidy_sign
from symaoi.terms.linear import linear_parts


@dataclass(frozen=True)
class _Exponential:
    """A sum or integral of factor * exp(offset - decay * variable) from `low` to `high`."""

    variable: sp.Symbol
    low: sp.Expr
    high: sp.Expr
    factor: sp.Expr
    offset: sp.Expr
    decay: sp.Expr

    @property
    def constant(self) -> sp.Expr:
        return self.factor * sp.exp(self.offset)


def _exponential(term: sp.Basic, kind: type[sp.Sum | sp.Integral]) -> _Exponential | None:
    if not (isinstance(term, kind) and len(term.limits) == 1 and len(term.limits[0]) == 3):
        return None
    variable, low, high = term.limits[0]
    factors = sp.Mul.make_args(term.function)
    factor = sp.Mul(*(part for part in factors if not isinstance(part, sp.exp)))
    split = linear_parts(sp.Add(*(part.args[0] for part in factors if isinstance(part, sp.exp))), [variable])
    if split is None or factor.has(variable):
        return None
    return _Exponential(variable, low, high, factor, _gathered(split[1]), _gathered(-split[0][0]))


def _gathered(expr: sp.Expr) -> sp.Expr:
    return sp.factor_terms(sp.expand_mul(expr), sign=False)


@dataclass(frozen=True)
class ExtendSum(Rule):
    """A finite sum of non-negative terms is at most the whole series."""

    name = "extend-sum"
    reason = "more non-negative terms, so that the bound holds for every t"

    def rewrite(self, term: sp.Basic, known: Assumptions) -> Rewrite | None:
        if not (isinstance(term, sp.Sum) and len(term.limits) == 1) or term.limits[0][2] == sp.oo:
            return None
        index, low, _ = term.limits[0]
        if not (term.function.is_nonnegative or known.given(index >= low).proves(term.function >= 0)):
            return None
        return Rewrite(sp.Sum(term.function, (index, low, sp.oo)), "<=", exact=False)


@dataclass(frozen=True)
class FactorOut(Rule):
    """The sum over k of exp(a - d k) is exp(a) times the sum of exp(-d k)."""

    name = "factor-out"
    reason = "taking out the constant factor"

    def rewrite(self, term: sp.Basic, known: Assumptions) -> Rewrite | None:
        series = _exponential(term, sp.Sum)
        if series is None or series.constant == 1:
            return None
        return Rewrite(series.constant * sp.Sum(sp.exp(-series.decay * series.variable), *term.limits))


@dataclass(frozen=True)
class SumBelowIntegral(Rule):
    """The sum over k >= a of f(k) is at most the integral of f from a - 1 on, for a decreasing f."""

    name = "sum-below-integral"
    reason = "bounding a decreasing sum by an integral"
    variable: sp.Symbol

    def rewrite(self, term: sp.Basic, known: Assumptions) -> Rewrite | None:
        series = _exponential(term, sp.Sum)
        if series is None or not known.proves(series.factor >= 0):
            return None
        body = term.function.xreplace({series.variable: self.variable})
        integral = sp.Integral(body, (self.variable, series.low - 1, series.high))
        return Rewrite(integral, "<=", (tidy_sign(series.decay, known),), exact=False)


@dataclass(frozen=True)
class ExponentialIntegral(Rule):
    """The integral of exp(-d x) from a on is exp(-d a)/d, for d > 0."""

    name = "exponential-integral"
    reason = "integrating"

    def rewrite(self, term: sp.Basic, known: Assumptions) -> Rewrite | None:
        tail = _exponential(term, sp.Integral)
        if tail is None or tail.high != sp.oo:
            return None
        value = tail.constant * sp.exp(-tail.decay * tail.low) / tail.decay
        return Rewrite(value, "=", (tidy_sign(tail.decay, known),))


@dataclass(frozen=True)
class GeometricSeries(Rule):
    """The sum over k >= a of exp(-d k) is exp(-d a)/(1 - exp(-d)), for d > 0."""

    name = "geometric-series"
    reason = "geometric series"

    def rewrite(self, term: sp.Basic, known: Assumptions) -> Rewrite | None:
        series = _exponential(term, sp.Sum)
        if series is None or series.high != sp.oo:
            return None
        value = series.constant * sp.exp(-series.decay * series.low) / (1 - sp.exp(-series.decay))
        return Rewrite(value, "=", (tidy_sign(series.decay, known),))
