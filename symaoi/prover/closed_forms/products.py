"""A summand or integrand as a sum of products: polynomial, power of a ratio, and whatever is left."""

from __future__ import annotations

from dataclasses import dataclass

import sympy as sp

from symaoi.budget import OverBudgetError
from symaoi.terms.linear import line_of

_MOST_PRODUCTS = 200


@dataclass(frozen=True)
class Product:
    """polynomial(x) * prod(base ** (slope*x + offset)) * rest(x); the base of an exponential is e."""

    polynomial: sp.Expr
    powers: tuple[tuple[sp.Expr, sp.Expr, sp.Expr], ...]
    rest: sp.Expr

    @property
    def start(self) -> sp.Expr:
        """The product of the powers at x = 0."""
        return sp.Mul(*(base**offset for base, _, offset in self.powers))

    @property
    def rate(self) -> sp.Expr:
        """The logarithm of the ratio, if the bases are positive."""
        return sp.Add(*(slope * sp.log(base) for base, slope, _ in self.powers))

    @property
    def ratio(self) -> sp.Expr:
        exponent = sp.Add(*(slope for base, slope, _ in self.powers if base == sp.E))
        others = sp.Mul(*(base**slope for base, slope, _ in self.powers if base != sp.E))
        return sp.exp(sp.factor_terms(sp.expand(exponent))) * others


def products(term: sp.Expr, variable: sp.Symbol) -> list[Product]:
    """Products that differ only in their polynomial are added up."""
    groups: dict[tuple, sp.Expr] = {}
    for factors in _multiplied_out(term, variable):
        polynomial, powers, rest = sp.S.One, [], sp.S.One
        for factor in factors:
            base, exponent = factor.as_base_exp()
            if _is_polynomial(factor, variable):
                polynomial *= factor
            elif variable not in base.free_symbols and (line := line_of(exponent, variable)):
                powers.append((base, *line))
            else:
                rest *= factor
        key = (tuple(powers), rest)
        groups[key] = groups.get(key, sp.S.Zero) + polynomial
    return [Product(polynomial, *key) for key, polynomial in groups.items() if polynomial != 0]


def _split_power(power: sp.Expr) -> sp.Expr:
    """(b/x)^a is b^a x^(-a), for positive factors."""
    factors = [factor.as_base_exp() for factor in sp.Mul.make_args(power.base)]
    if not all(base.is_positive for base, _ in factors):
        return power
    return sp.Mul(*(base ** (exponent * power.exp) for base, exponent in factors))


def _is_polynomial(term: sp.Expr, variable: sp.Symbol) -> bool:
    if term == variable or variable not in term.free_symbols:
        return True
    if term.is_Pow:
        return bool(term.exp.is_Integer and 0 < term.exp <= 12) and _is_polynomial(term.base, variable)
    return (term.is_Add or term.is_Mul) and all(_is_polynomial(part, variable) for part in term.args)


def _multiplied_out(term: sp.Expr, variable: sp.Symbol) -> list[list[sp.Expr]]:
    if _is_polynomial(term, variable):
        return [[term]]
    if term.is_Add:
        return [factors for part in term.args for factors in _multiplied_out(part, variable)]
    if term.is_Mul:
        pieces = list(term.args)
    elif term.is_Pow and variable in term.base.free_symbols and (split := _split_power(term)) != term:
        return _multiplied_out(split, variable)
    elif term.is_Pow and term.base.is_Add and term.exp.is_Integer and 1 < term.exp <= 6:
        pieces = [term.base] * int(term.exp)
    else:
        return [[term]]
    result: list[list[sp.Expr]] = [[]]
    for piece in pieces:
        result = [first + second for second in _multiplied_out(piece, variable) for first in result]
        if len(result) > _MOST_PRODUCTS:
            raise OverBudgetError("too many products")
    return result
