"""The exact value of a rational term at a rational point, many times faster than by substitution."""

from __future__ import annotations

import math
import operator
from collections.abc import Callable, Mapping
from typing import Any

import sympy as sp
from flint import fmpq
from sympy.core.relational import Relational

from symaoi.logic.connectives import AllOf, AnyOf

Values = Mapping[sp.Basic, fmpq]

_LARGEST_POWER = 1000
ORDERS = {
    "<": operator.lt,
    "<=": operator.le,
    ">": operator.gt,
    ">=": operator.ge,
    "==": operator.eq,
    "!=": operator.ne,
}
_FOLDS: dict[type, Callable[[Any], Any]] = {
    sp.Add: sum,
    sp.Mul: math.prod,
    sp.Max: max,
    sp.Min: min,
    sp.And: all,
    sp.Or: any,
    AllOf: all,
    AnyOf: any,
    sp.Not: lambda parts: not next(parts),
    sp.Implies: lambda parts: not next(parts) or next(parts),
    sp.Abs: lambda parts: abs(next(parts)),
    sp.floor: lambda parts: fmpq(next(parts).floor()),
    sp.ceiling: lambda parts: fmpq(next(parts).ceil()),
}


class NotRationalError(Exception):
    """The term has a part, such as a logarithm or an unknown function, with no rational value."""


def value_at(term: sp.Basic, point: Values, otherwise: Callable[[sp.Basic], fmpq] | None = None) -> Any:
    """A rational or a truth value. `otherwise` values the parts that are not rational.

    Raises ZeroDivisionError where the term is undefined.
    """
    if term.is_Symbol and term in point:
        return point[term]
    if term.is_Rational:
        return fmpq(term.p, term.q)
    if fold := _FOLDS.get(type(term)):
        return fold(value_at(part, point, otherwise) for part in term.args)
    if isinstance(term, Relational):
        return ORDERS[term.rel_op](value_at(term.lhs, point, otherwise), value_at(term.rhs, point, otherwise))
    if term.is_Pow:
        exponent = value_at(term.exp, point, otherwise)
        if exponent.q == 1 and abs(exponent) <= _LARGEST_POWER:
            power = value_at(term.base, point, otherwise) ** abs(int(exponent.p))
            return power if exponent >= 0 else 1 / power
    if isinstance(term, sp.Piecewise):
        for value, condition in (pair.args for pair in term.args):
            if value_at(condition, point, otherwise):
                return value_at(value, point, otherwise)
        raise ZeroDivisionError(term)
    if isinstance(term, sp.ITE):
        return value_at(term.args[1 if value_at(term.args[0], point, otherwise) else 2], point, otherwise)
    if term is sp.true or term is sp.false:
        return term is sp.true
    if otherwise is None:
        raise NotRationalError(term)
    return otherwise(term)


def from_point(point: Mapping[sp.Symbol, sp.Expr]) -> dict[sp.Basic, fmpq]:
    return {symbol: fmpq(value.p, value.q) for symbol, value in point.items()}


def to_point(values: Values) -> dict[sp.Symbol, sp.Expr]:
    return {symbol: sp.Rational(int(value.p), int(value.q)) for symbol, value in values.items()}
