"""From a sympy expression in t and numbers to a polyline."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from functools import lru_cache
from math import prod
from typing import TypeVar

import sympy as sp
from flint import fmpq
from sympy.core.relational import Relational

from symaoi.curves.expressions import NotAffineError
from symaoi.curves.numeric import pointwise, transforms
from symaoi.curves.numeric.composition import compose
from symaoi.curves.numeric.pieces import ONE, ZERO, turned
from symaoi.curves.numeric.pointwise import MINUS_ONE
from symaoi.curves.numeric.polyline import Polyline
from symaoi.evaluate.balls import NoValueError
from symaoi.evaluate.compiler import Values, exact_at
from symaoi.terms.binders import Extremum, Span, Sup
from symaoi.terms.building import put
from symaoi.terms.claims import ORDERS
from symaoi.terms.connectives import AllOf, AnyOf
from symaoi.terms.parts import free_in
from symaoi.variables import TIME

Item = TypeVar("Item")

_FOLDS = {
    sp.Add: pointwise.add,
    sp.Mul: pointwise.multiply,
    sp.Max: pointwise.maximum,
    sp.Min: pointwise.minimum,
    sp.Or: pointwise.maximum,
    sp.And: pointwise.minimum,
    AnyOf: pointwise.maximum,
    AllOf: pointwise.minimum,
}


@lru_cache(maxsize=64)
def read(curve: sp.Expr) -> Polyline:
    """The curve, which is 0 at t = 0 whatever its formula says. Raises NotAffineError."""
    return read_at(curve, {}).anchored()


def read_at(term: sp.Basic, point: Values) -> Polyline:
    """The formula as it stands, with its parameters at `point`. A claim is 1 where it holds."""
    if term == TIME:
        return Polyline.line(ZERO, ONE)
    if term.is_Pow or not _moves(term):
        try:
            return Polyline.line(fmpq(exact_at(term, point)))
        except NoValueError:
            raise NotAffineError(term) from None
    if isinstance(term, Extremum):
        return _extremum(term, point)
    if isinstance(term, sp.Piecewise):
        return _by_cases(term, point)
    parts = [read_at(part, point) for part in term.args]
    if term.is_Mul and sum(moves := [_moves(part) for part in term.args]) == 1:
        moving = parts.pop(moves.index(True))
        return moving.times(prod((constant.head[0].right for constant in parts), start=ONE))
    if type(term) in _FOLDS:
        return _folded(_FOLDS[type(term)], parts)
    if isinstance(term, Relational):
        gap = pointwise.add(parts[0], parts[1].times(MINUS_ONE))
        return pointwise.indicator(gap, lambda value: ORDERS[term.rel_op](value, 0))
    if isinstance(term, sp.floor):
        return pointwise.floor(parts[0])
    if isinstance(term, sp.ceiling):
        return pointwise.floor(parts[0].times(MINUS_ONE)).times(MINUS_ONE)
    if isinstance(term, sp.Abs):
        return pointwise.maximum(parts[0], parts[0].times(MINUS_ONE))
    if isinstance(term, sp.Not):
        return pointwise.indicator(parts[0], lambda value: value == 0)
    if isinstance(term, sp.ITE):
        return pointwise.select(*parts)
    raise NotAffineError(term)


def _extremum(term: Extremum, point: Values) -> Polyline:
    """A supremum over (0, t] or an infimum from t on, perhaps shifted or reversed. Below 0 it is as at 0."""
    is_upper = isinstance(term, Sup)
    time = term.span.high if is_upper else term.span.low
    is_plain = term.condition is sp.true and not term.variable.is_integer
    span = Span(0, time, low_open=True) if is_upper else Span(time)
    if not (is_plain and term.span == span and free_in(term.body) <= {term.variable}):
        raise NotAffineError(term)
    closure = _closure(put(term.body, {term.variable: TIME}), is_upper)
    clock = read_at(time, point)
    start = clock.head[0].point
    if clock != Polyline.line(start, clock.rate) or abs(clock.rate) != 1:
        raise NotAffineError(term)
    if clock.rate < 0:
        end = max(start, ZERO)
        return Polyline.of(turned(closure.until(end), end)).times(MINUS_ONE)
    return (
        closure.later(start)
        if start >= 0
        else compose(closure, pointwise.maximum(clock, Polyline.line(ZERO)))
    )


@lru_cache(maxsize=16)
def _closure(curve: sp.Expr, is_upper: bool) -> Polyline:
    own = read(curve)
    if own.rate < 0 or own.piece_at(ZERO).right < 0:
        raise NotAffineError(curve)
    return transforms.upper_closure(own) if is_upper else transforms.lower_closure(own)


@lru_cache(maxsize=50_000)
def _moves(term: sp.Basic) -> bool:
    return term == TIME or any(map(_moves, term.args))


def _by_cases(term: sp.Piecewise, point: Values) -> Polyline:
    def either(
        first: tuple[Polyline, Polyline], second: tuple[Polyline, Polyline]
    ) -> tuple[Polyline, Polyline]:
        return pointwise.maximum(first[0], second[0]), pointwise.select(first[0], first[1], second[1])

    covered, value = _folded(
        either, [(read_at(pair.cond, point), read_at(pair.expr, point)) for pair in term.args]
    )
    if covered.anchored() != Polyline.line(ONE).anchored():
        raise NotAffineError(term)
    return value


def _folded(combine: Callable[[Item, Item], Item], items: Sequence[Item]) -> Item:
    """By halves, so that n pieces cost n log n."""
    if len(items) == 1:
        return items[0]
    half = len(items) // 2
    return combine(_folded(combine, items[:half]), _folded(combine, items[half:]))
