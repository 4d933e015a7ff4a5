"""Terms evaluated on arrays of doubles.

Probabilities can lie far below the range of a double, so a term with one is kept as sign and logarithm.
"""

from __future__ import annotations

import math
from collections.abc import Mapping
from functools import lru_cache, reduce
from typing import Any

import numpy as np
import sympy as sp
from sympy.core.relational import Relational

from symaoi.sweeps import special
from symaoi.terms.claims import ORDERS
from symaoi.terms.parts import free_in

Array = Any
"""An array, or a float that stands for one."""


class Arrays:
    """The values of terms where symbols have given `values` or `logs`, or else `definitions`.

    Undefined values are nan. Use it under np.errstate(all="ignore").
    """

    def __init__(
        self,
        values: Mapping[sp.Symbol, Array],
        logs: Mapping[sp.Symbol, Array],
        definitions: Mapping[sp.Symbol, sp.Expr],
    ) -> None:
        self.definitions = definitions
        self.inputs = {*values, *logs}
        self._values: dict[sp.Basic, Array] = dict(values)
        self._logged: dict[sp.Basic, tuple[Array, Array]] = {s: (1.0, log) for s, log in logs.items()}
        self._tiny = set(logs)
        for symbol, meaning in definitions.items():
            if self.is_tiny(meaning):
                self._tiny.add(symbol)

    def is_tiny(self, term: sp.Basic) -> bool:
        return not self._tiny.isdisjoint(_outside_logs(term))

    def needs_log(self, term: sp.Basic) -> bool:
        """Whether the logarithm of the term is better had from those of its parts."""
        if term.is_Symbol or isinstance(term, sp.Add | sp.Mul):
            return self.is_tiny(term) or (not term.is_Symbol and _has_power(term) and not expm1_form(term))
        return isinstance(term, sp.exp) or (term.is_Pow and (self.is_tiny(term) or _has_power(term)))

    def value(self, term: sp.Basic) -> Array:
        if term not in self._values:
            self._values[term] = self._compute(term)
        return self._values[term]

    def logged(self, term: sp.Basic) -> tuple[Array, Array]:
        """The sign, and the logarithm of the size."""
        if term not in self._logged:
            self._logged[term] = self._compute_logged(term)
        return self._logged[term]

    def holds(self, claim: sp.Basic) -> Array:
        if claim in (sp.true, sp.false):
            return bool(claim)
        if isinstance(claim, Relational):
            slack = claim.lhs - claim.rhs
            sign = (
                self.logged(slack)[0]
                if self.is_tiny(slack)
                else self.value(claim.lhs) - self.value(claim.rhs)
            )
            return ORDERS[claim.rel_op](sign, 0)
        parts = [self.holds(part) for part in claim.args]
        if isinstance(claim, sp.Not):
            return np.logical_not(parts[0])
        return reduce(np.logical_and if isinstance(claim, sp.And) else np.logical_or, parts)

    def _compute(self, term: sp.Basic) -> Array:
        if term.is_Atom and not term.is_Symbol:
            return np.float64(term)
        if self.is_tiny(term) and self.needs_log(term):
            sign, log = self.logged(term)
            return sign * np.exp(log)
        if term.is_Symbol:
            return self.value(self.definitions[term])
        if term.is_Add:
            return self._sum(term)
        if isinstance(term, sp.log):
            if not self.needs_log(term.args[0]):
                return np.log(self.value(term.args[0]))
            sign, log = self.logged(term.args[0])
            return log if np.all(sign > 0) else np.where(sign > 0, log, np.nan)
        if isinstance(term, sp.Piecewise):
            return np.select(
                [self.holds(p.cond) for p in term.args], [self.value(p.expr) for p in term.args], np.nan
            )
        if isinstance(term, sp.LambertW) and self.is_tiny(term.args[0]):
            return special.lambert_of_logged(*self.logged(term.args[0]), int(sum(term.args[1:])))
        parts = [self.value(part) for part in term.args]
        if term.is_Mul:
            return reduce(np.multiply, parts)
        if term.is_Pow:
            return 1 / parts[0] if term.exp == -1 else parts[0] ** parts[1]
        return special.apply(term, parts)

    def _sum(self, term: sp.Add) -> Array:
        if shape := expm1_form(term):
            return shape[0] * np.expm1(self.value(shape[1]))
        if parts := conjugate_form(term):
            rest, root, difference = map(self.value, parts)
            return np.where(rest * root < 0, difference / (rest - root), rest + root)
        return reduce(np.add, map(self.value, term.args))

    def _compute_logged(self, term: sp.Basic) -> tuple[Array, Array]:
        if term.is_Rational and term.p:
            return (1.0 if term.p > 0 else -1.0), math.log(abs(term.p)) - math.log(term.q)
        if not self.needs_log(term):
            value = self.value(term)
            return np.sign(value), np.log(np.abs(value))
        if term.is_Symbol:
            return self.logged(self.definitions[term])
        if isinstance(term, sp.exp):
            return 1.0, self.value(term.args[0])
        if term.is_Pow:
            (sign, log), exponent = self.logged(term.base), self.value(term.exp)
            return sign**exponent, exponent * log
        signs, logs = zip(*map(self.logged, term.args), strict=True)
        if term.is_Mul:
            return reduce(np.multiply, signs), reduce(np.add, logs)
        top = np.maximum(reduce(np.maximum, logs), -np.finfo(float).max)
        total = sum(sign * np.exp(log - top) for sign, log in zip(signs, logs, strict=True))
        return np.sign(total), top + np.log(np.abs(total))


@lru_cache(maxsize=4096)
def expm1_form(term: sp.Basic) -> tuple[float, sp.Expr] | None:
    """(k, x) if the term is k (exp(x) - 1), which cancels for small x."""
    if not term.is_Add or len(term.args) != 2:
        return None
    constant, rest = term.as_coeff_Add()
    factor, power = rest.as_coeff_Mul()
    return (float(factor), power.args[0]) if isinstance(power, sp.exp) and factor == -constant else None


@lru_cache(maxsize=4096)
def conjugate_form(term: sp.Basic) -> tuple[sp.Expr, sp.Expr, sp.Expr] | None:
    """(a, b, a^2 - b^2) if the term is a + b with a square root b, and the squares cancel exactly."""
    roots = [part for part in term.args if part.as_coeff_Mul()[1].as_base_exp()[1] == sp.S.Half]
    if len(roots) != 1 or len(free_in(term)) > 8:
        return None
    rest = term - roots[0]
    return rest, roots[0], sp.factor_terms(sp.expand(rest**2 - roots[0] ** 2))


@lru_cache(maxsize=4096)
def _outside_logs(term: sp.Basic) -> frozenset[sp.Symbol]:
    """The symbols that are reached through sums, products and bases of powers."""
    if term.is_Symbol:
        return frozenset([term])
    parts = term.args if term.is_Add or term.is_Mul else term.args[:1] if term.is_Pow else ()
    return frozenset().union(*map(_outside_logs, parts))


@lru_cache(maxsize=4096)
def _has_power(term: sp.Basic) -> bool:
    """Whether the term is made of exponentials, which can leave the range of a double."""
    if term.is_Add or term.is_Mul:
        return not expm1_form(term) and any(map(_has_power, term.args))
    return isinstance(term, sp.exp) or (term.is_Pow and (abs(term.exp) > 8) is not sp.false)
