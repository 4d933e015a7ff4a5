"""Round values at which a bound is minimised once, for all searches nearby to start from.

The last search would be a closer start, but a result would then depend on the order of the calls. An anchor
depends only on the values, so the cache changes nothing but the time taken.
"""

from __future__ import annotations

import math
from collections.abc import Mapping
from contextlib import suppress
from fractions import Fraction
from functools import lru_cache
from typing import Literal

import sympy as sp

from symaoi.bounds.result import Result
from symaoi.errors import EngineError
from symaoi.evaluate import balls, decimals
from symaoi.evaluate.point import Point
from symaoi.numeric.search import contenders, search
from symaoi.numeric.task import Task
from symaoi.numeric.warm_start import WarmStart

Start = Literal["cold", "near", "far"] | WarmStart
"""Where valleys are sought: at the values; at those rounded to two digits, or to powers of 2; or in what an
earlier search has left, which is then brought up to date."""
Values = tuple[tuple[sp.Symbol, sp.Expr], ...]

_BITS = decimals.bits_for(20)
"""What the usual 15 digits need and one more, so that a minimum which has fallen needs no sharpening."""


def warm_start(result: Result, values: Mapping[sp.Symbol, sp.Expr], start: Start) -> WarmStart:
    """`values` include epsilon's."""
    if not isinstance(start, str):
        return start
    if start == "cold":
        return WarmStart()
    task, rounded = Task.of(result), _near if start == "near" else _far
    anchor = tuple((symbol, rounded(value, symbol, task)) for symbol, value in values.items())
    return _solved(task, result.known.facts, anchor).copy()


@lru_cache(maxsize=128)
def _solved(task: Task, facts: tuple[sp.Basic, ...], values: Values) -> WarmStart:
    """It is empty if rounding has led to where the bound has no value."""
    warm = WarmStart(hasty=True)
    point = Point(dict(values), _BITS + 128)
    with suppress(EngineError), balls.precision(point.bits):
        if all(point.holds(fact) for fact in facts if fact.free_symbols <= point.values.keys()):
            contenders(search(task, point, warm), _BITS)
    return warm


def _near(value: sp.Expr, symbol: sp.Symbol, task: Task) -> sp.Expr:
    """At most 5% away, which takes Newton's method four or five steps. For epsilon, its logarithm is."""
    if not _is_rounded(value, symbol):
        return value
    if symbol != task.epsilon:
        return _to_digits(value, 2)
    decades = round(-decimals.log10(value))
    return _to_digits(value, 1) if decades < 10 else 10 ** -_to_digits(sp.Integer(decades), 2)


def _far(value: sp.Expr, symbol: sp.Symbol, task: Task) -> sp.Expr:
    if not _is_rounded(value, symbol):
        return value
    if symbol != task.epsilon:
        return sp.Integer(2) ** round(decimals.log10(value) / math.log10(2))
    decades = -decimals.log10(value)
    # Beside other inputs, epsilon is not what a sweep varies.
    is_kept = decades < 1 or len(task.inputs) > 1
    return value if is_kept else sp.Integer(10) ** -(2 ** round(math.log2(decades)))


def _is_rounded(value: sp.Expr, symbol: sp.Symbol) -> bool:
    return value.is_Rational and value.p > 0 and not symbol.is_integer


def _to_digits(value: sp.Rational, digits: int) -> sp.Rational:
    unit = Fraction(10) ** (math.floor(decimals.log10(value)) + 1 - digits)
    return sp.Rational(*(round(Fraction(value.p, value.q) / unit) * unit).as_integer_ratio())
