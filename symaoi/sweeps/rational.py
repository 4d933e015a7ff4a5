"""A worst-case formula in exact rational arithmetic, at a small cost for each point."""

from __future__ import annotations

import math
import operator
from collections.abc import Callable
from fractions import Fraction
from functools import reduce
from typing import Any

import sympy as sp
from sympy.core.relational import Relational

Formula = Callable[[Fraction], Any]

_ORDERS = {"<": operator.lt, "<=": operator.le, ">": operator.gt, ">=": operator.ge}
_ORDERS |= {"==": operator.eq, "!=": operator.ne}
_FUNCTIONS: dict[type, Callable[..., Any]] = {
    sp.Add: lambda *parts: reduce(operator.add, parts),
    sp.Mul: lambda *parts: reduce(operator.mul, parts),
    sp.Max: max,
    sp.Min: min,
    sp.floor: lambda x: Fraction(math.floor(x)),
    sp.ceiling: lambda x: Fraction(math.ceil(x)),
    sp.And: lambda *parts: all(parts),
    sp.Or: lambda *parts: any(parts),
    sp.Not: operator.not_,
}


class NotRationalError(Exception):
    """The term has a part whose value need not be rational."""


def formula(term: sp.Basic, symbol: sp.Symbol) -> Formula:
    """The term as a function of its one symbol. It raises ZeroDivisionError where the term is undefined."""
    if term == symbol:
        return lambda x: x
    if term.is_Rational or term in (sp.true, sp.false, sp.oo):
        constant = Fraction(term.p, term.q) if term.is_Rational else math.inf if term == sp.oo else bool(term)
        return lambda _: constant
    if isinstance(term, sp.Piecewise):
        cases = [(formula(case.expr, symbol), formula(case.cond, symbol)) for case in term.args]
        return lambda x: next((value(x) for value, applies in cases if applies(x)), math.inf)
    if isinstance(term, Relational):
        function: Callable[..., Any] = _ORDERS[term.rel_op]
    elif term.is_Pow and term.exp.is_Integer:
        function = operator.pow
    elif type(term) in _FUNCTIONS:
        function = _FUNCTIONS[type(term)]
    else:
        raise NotRationalError(term)
    parts = [formula(part, symbol) for part in term.args]
    return lambda x: function(*[part(x) for part in parts])
