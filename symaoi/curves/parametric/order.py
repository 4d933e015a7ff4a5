"""Signs, inequalities and rounding of rational functions, under the assumptions."""

from __future__ import annotations

from collections.abc import Iterable
from itertools import product
from typing import NamedTuple

import sympy as sp
from flint import fmpq

from symaoi.curves.parametric.ratio import Ratio
from symaoi.curves.parametric.ring import Ring
from symaoi.evaluate.balls import rational
from symaoi.logic import Assumptions
from symaoi.terms.building import compared
from symaoi.terms.connectives import AllOf
from symaoi.terms.signs import ANY, POSITIVE, ZERO, Signs


class Constraint(NamedTuple):
    """polynomial > 0 if strict, else polynomial >= 0."""

    polynomial: Ratio
    strict: bool

    def negated(self) -> Constraint:
        return Constraint(-self.polynomial, not self.strict)


Guard = tuple[Constraint, ...]


class OrderedRing(Ring):
    def __init__(self, known: Assumptions, symbols: set[sp.Symbol]) -> None:
        super().__init__(known, symbols)
        self._signs: dict[Ratio, Signs] = {}
        self._floors: dict[Ratio, Ratio] = {}

    def signs(self, value: Ratio, guard: Guard = ()) -> Signs:
        """The signs that the value may have where the guard holds."""
        self.spend(1)
        number, factors = self.factors(value)
        signs = frozenset((_sign(number),))
        for factor, power in factors:
            own = self.factor_signs(factor, guard) - (ZERO if power < 0 else frozenset())
            signs = frozenset(a * b ** abs(power) for a, b in product(signs, own))
        return signs

    def factor_signs(self, factor: Ratio, guard: Guard = ()) -> Signs:
        if factor not in self._signs:
            self._signs[factor] = self._find_signs(factor) if self.is_fixed(factor) else ANY
        signs = self._signs[factor]
        if len(signs) > 1:
            opposite = -factor
            for polynomial, strict in guard:
                if polynomial in (factor, opposite):
                    signs &= {1 if polynomial == factor else -1} | (set() if strict else ZERO)
        return signs

    def _find_signs(self, factor: Ratio) -> Signs:
        """From the form if possible. The solver is asked only about signs that no sample shows."""
        possible = self._signs_by_form(factor)
        if len(possible) == 1:
            return possible
        seen = {_sign(value) for value in self.values(factor) if value is not None}
        if {-1, 1} <= seen:
            return possible
        expr = self.expr(factor)
        for orders, excluded in (("<=", {-1, 0}), (">=", {0, 1}), ("<", {-1}), (">", {1})):
            if excluded <= possible and not excluded & seen and not self.allows(compared(expr, orders, 0)):
                possible -= excluded
        return possible

    def _signs_by_form(self, polynomial: Ratio) -> Signs:
        terms = [
            (_sign(factor), [self.terms[index] for index, power in enumerate(powers) if power])
            for powers, factor in polynomial.top.terms()
        ]
        sign = terms[0][0]
        if any(
            own != sign or not all(p.is_Symbol and p.is_nonnegative for p in parts) for own, parts in terms
        ):
            return ANY
        strict = any(all(part.is_positive for part in parts) for _, parts in terms)
        return frozenset((sign,) if strict else (sign, 0))

    def constraint(
        self, value: Ratio, strict: bool, guard: Guard = (), look: bool = True
    ) -> Constraint | bool:
        """value > 0 or value >= 0, without its factors of known sign. Unless `look`, no solver is asked."""
        self.spend(1)
        number, factors = self.factors(value)
        rest, possible = self.constant(_sign(number)), frozenset((_sign(number),))
        for factor, power in factors:
            asked = look or power < 0 or factor in self._signs or len(factor.top) == 1
            own = self.factor_signs(factor, guard) if asked else ANY
            own -= ZERO if power < 0 else frozenset()
            possible = frozenset(a * b ** abs(power) for a, b in product(possible, own))
            rest *= next(iter(own)) ** abs(power) if len(own) == 1 else factor ** (2 - power % 2)
        wanted = POSITIVE if strict else POSITIVE | ZERO
        if possible <= wanted or not possible & wanted:
            return bool(possible & wanted)
        return Constraint(rest, strict)

    def narrowed(self, guard: Guard, claims: Iterable[tuple[Ratio, bool]]) -> Guard | None:
        """The guard with the claims (value, strict) added; None if it plainly cannot hold."""
        for value, strict in claims:
            new = self.constraint(value, strict, guard)
            if new is False:
                return None
            if new is not True and Constraint(new.polynomial, True) not in guard:
                guard = (*(old for old in guard if old.polynomial != new.polynomial), new)
        return guard

    def claim(self, constraint: Constraint | bool) -> sp.Basic:
        if isinstance(constraint, bool):
            return sp.true if constraint else sp.false
        return compared(self.expr(constraint.polynomial), ">" if constraint.strict else ">=", 0)

    def holds_at(self, constraint: Constraint) -> int:
        """The points at which it holds, as the bits of a number."""
        values = self.values(constraint.polynomial)
        return bits(v is not None and (v > 0 if constraint.strict else v >= 0) for v in values)

    def floor(self, value: Ratio) -> Ratio:
        if value not in self._floors:
            whole = self.whole_part(value)
            self._floors[value] = whole + self._floor(value - whole)
        return self._floors[value]

    def _floor(self, value: Ratio) -> Ratio:
        if value.number is not None:
            return self.constant(fmpq(value.number.floor()))
        seen = {None if v is None else v.floor() for v in self.values(value)}
        if len(seen) == 1 and (only := seen.pop()) is not None:
            within = self.constraint(value - only, False), self.constraint(-value + only + 1, True)
            if not self.allows(sp.Not(AllOf(*map(self.claim, within)))):
                return self.constant(fmpq(only))
        # One orientation for each argument lets the solver see that a floor and a ceiling are neighbours.
        total = sum(_sign(v) for v in self.values(value) if v is not None)
        if (total or _sign(value.top.leading_coefficient())) > 0:
            return self.rounding(sp.floor(self._quotient(value), evaluate=False), value)
        return -self.rounding(sp.ceiling(self._quotient(-value), evaluate=False), -value)

    def _quotient(self, value: Ratio) -> sp.Expr:
        number, factors = self.factors(value)
        sign, parts = 1, []
        for factor, power in factors:
            flipped = self.leans_negative(factor)
            sign *= -1 if flipped and power % 2 else 1
            parts.append(self.expr(-factor if flipped else factor) ** power)
        return sp.Mul(sign * rational(number), *parts)

    def leans_negative(self, value: Ratio) -> bool:
        return sum(_sign(v) for v in self.values(value) if v is not None) < 0


def bits(flags: Iterable[bool]) -> int:
    return sum(1 << place for place, flag in enumerate(flags) if flag)


def _sign(number: fmpq) -> int:
    return (number > 0) - (number < 0)
