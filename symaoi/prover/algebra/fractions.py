"""A term as a quotient of polynomials in its non-polynomial parts, cancelled and factored by FLINT."""

from __future__ import annotations

from collections.abc import Iterator
from functools import lru_cache, reduce
from typing import Any

import sympy as sp
from flint import fmpq_mpoly_ctx

from symaoi.budget import OverBudgetError, charge
from symaoi.evaluate.balls import NoValueError, exact, rational
from symaoi.terms.parts import charge_for

Factors = tuple[tuple[sp.Expr, int], ...]

_HIGHEST_POWER = 30
_MOST_TERMS = 3000


class Atoms:
    """The parts of a term that are no polynomials. exp(2x) and exp(-x) are powers of the one atom exp(x)."""

    def __init__(self, term: sp.Expr) -> None:
        leaves = list(dict.fromkeys(_leaves(term)))
        powers: dict[tuple, list[sp.Rational]] = {}
        for leaf in leaves:
            family, power = _as_power(leaf)
            powers.setdefault(family, []).append(power)
        self.of: dict[sp.Expr, tuple[sp.Expr, int]] = {}
        for leaf in leaves:
            (base, exponent), power = _as_power(leaf)
            unit = reduce(sp.gcd, powers[base, exponent], abs(power))
            if max(map(abs, powers[base, exponent])) > _HIGHEST_POWER * unit:
                unit = abs(power)
            self.of[leaf] = (base ** (exponent * unit), int(power / unit))
        self.atoms = sorted({atom for atom, _ in self.of.values()}, key=sp.default_sort_key)


def _leaves(term: sp.Expr) -> Iterator[sp.Expr]:
    if term.is_Add or term.is_Mul:
        for part in term.args:
            yield from _leaves(part)
    elif _is_small_power(term):
        yield from _leaves(term.base)
    elif not term.is_Rational:
        yield term


def _is_small_power(term: sp.Expr) -> bool:
    return bool(term.is_Pow and term.exp.is_Integer and abs(term.exp) <= _HIGHEST_POWER)


def _as_power(leaf: sp.Expr) -> tuple[tuple[sp.Expr, sp.Expr], sp.Rational]:
    base, exponent = leaf.as_base_exp()
    power, rest = exponent.as_coeff_Mul(rational=True)
    return (base, rest), power


class _Quotient:
    def __init__(self, term: sp.Expr) -> None:
        self._atoms = Atoms(term)
        self._ring = fmpq_mpoly_ctx.get(("x", max(len(self._atoms.atoms), 1)), "lex")
        self._generators = dict(zip(self._atoms.atoms, self._ring.gens(), strict=False))
        self.top, self.bottom = self._read(term)

    def term(self, polynomial: Any) -> sp.Expr:
        return sp.Add(
            *(
                sp.Mul(
                    rational(c), *(a ** int(k) for a, k in zip(self._atoms.atoms, powers, strict=False) if k)
                )
                for powers, c in polynomial.terms()
            )
        )

    def _read(self, term: sp.Expr) -> tuple[Any, Any]:
        one = self._ring.constant(1)
        if term.is_Rational:
            return one * exact(term), one
        if term.is_Add or term.is_Mul:
            top, bottom = self._read(term.args[0])
            for up, down in map(self._read, term.args[1:]):
                top = _times(top, down) + _times(up, bottom) if term.is_Add else _times(top, up)
                bottom = _times(bottom, down)
                common = top.gcd(bottom)
                top, bottom = top / common, bottom / common
            return top, bottom
        if _is_small_power(term):
            (top, bottom), power = self._read(term.base), int(term.exp)
        else:
            atom, power = self._atoms.of[term]
            top, bottom = self._generators[atom], one
        if power < 0:
            if top.is_zero():
                raise NoValueError
            top, bottom = bottom, top
        return reduce(_times, [top] * abs(power)), reduce(_times, [bottom] * abs(power))


def _times(first: Any, second: Any) -> Any:
    charge(len(first) * len(second) // 20)
    product = first * second
    if len(product) > _MOST_TERMS or product.total_degree() > 10 * _HIGHEST_POWER:
        raise OverBudgetError("an enormous polynomial")
    return product


@lru_cache(maxsize=10_000)
def cancelled(term: sp.Expr) -> tuple[sp.Expr, sp.Expr]:
    """The numerator and denominator, multiplied out and without a common factor."""
    charge_for(term, 3)
    quotient = _Quotient(term)
    lead = quotient.bottom.leading_coefficient()
    return quotient.term(quotient.top / lead), quotient.term(quotient.bottom / lead)


def summands(term: sp.Expr) -> list[sp.Expr]:
    """The polynomial part of the term and the remainder over the denominator, one monomial at a time."""
    charge_for(term, 3)
    quotient = _Quotient(term)
    lead = quotient.bottom.leading_coefficient()
    whole, rest = divmod(quotient.top / lead, quotient.bottom / lead)
    bottom = quotient.term(quotient.bottom / lead)
    fractions = [part / bottom for part in sp.Add.make_args(quotient.term(rest))]
    return [part for part in (*sp.Add.make_args(quotient.term(whole)), *fractions) if part != 0]


@lru_cache(maxsize=10_000)
def factored(term: sp.Expr) -> tuple[sp.Rational, Factors]:
    """A number, and irreducible factors with their powers, which are negative in the denominator."""
    charge_for(term, 3)
    quotient = _Quotient(term)
    if quotient.top.is_zero():
        return sp.S.Zero, ()
    (up, above), (down, below) = quotient.top.factor(), quotient.bottom.factor()
    factors = [(quotient.term(factor), int(power)) for factor, power in above]
    factors += [(quotient.term(factor), -int(power)) for factor, power in below]
    return rational(up / down), tuple(factors)


def tidy(term: sp.Expr) -> sp.Expr:
    number, factors = factored(term)
    return sp.Mul(number, *(factor**power for factor, power in factors))
