"""The second route for steps about curves: a term's value at a point, straight from its definition.

It uses neither elimination nor any min-plus operation. One variable is swept along the pieces of the body,
and the border of a set is found by bisection.
"""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from functools import lru_cache
from typing import Any

import sympy as sp
from flint import fmpq

from symaoi.curves.expressions import NotAffineError
from symaoi.curves.numeric.pieces import ONE, ZERO, aligned, since
from symaoi.curves.numeric.polyline import Polyline, TooManyPiecesError, common_period, common_start
from symaoi.curves.numeric.reading import read_at
from symaoi.evaluate.balls import NoValueError
from symaoi.evaluate.compiler import Values, exact_at
from symaoi.logic import Assumptions
from symaoi.terms.binders import Extremum, Sup
from symaoi.terms.building import compared, put
from symaoi.terms.connectives import AllOf
from symaoi.variables import TIME

_INFINITE = fmpq(10) ** 3000
_TOLERANCE = fmpq(1, 10**6)
_START = sp.Dummy("start", real=True)
_HALVINGS = 22
_DOUBLINGS = 90


def holds_at_points(
    before: sp.Basic, order: str, after: sp.Basic, known: Assumptions, count: int = 12
) -> bool | None:
    """Whether the relation holds at sample points; None if none could be tried."""
    return holds_at(
        spread_points(before.free_symbols | after.free_symbols, known, count), before, order, after
    )


def spread_points(symbols: set[sp.Symbol], known: Assumptions, count: int) -> tuple[Values, ...]:
    return known.about(*symbols).samples(symbols, 4 * count)[::4]


def holds_at(points: Iterable[Values], before: sp.Basic, order: str, after: sp.Basic) -> bool | None:
    verdict = None
    for point in points:
        try:
            probe = _Probe(point)
            right = probe.value(after)
            probe.hints.append(right)
            left = probe.value(before)
        except (NotAffineError, NoValueError, TooManyPiecesError):
            continue
        left, right = (max(-_INFINITE, min(side * 10**1000, _INFINITE)) for side in (left, right))
        slack = _TOLERANCE * (abs(left) + abs(right)) if probe.bisected else ZERO
        if (order != ">=" and left > right + slack) or (order != "<=" and right > left + slack):
            return False
        verdict = True
    return verdict


class _Probe(dict):
    def __init__(self, point: Values) -> None:
        super().__init__(point)
        self.point = point
        self.hints: list[fmpq] = []
        self.bisected = False
        self._found: dict[sp.Basic, fmpq] = {}

    def value(self, term: sp.Basic) -> fmpq:
        return exact_at(term, self)

    def get(self, term: sp.Basic, default: object = None) -> Any:
        """The evaluator asks the point for each part that it has no rule for."""
        if term in self.point:
            return self.point[term]
        if term is sp.oo or term is -sp.oo:
            return _INFINITE if term is sp.oo else -_INFINITE
        if not isinstance(term, Extremum):
            raise NoValueError(term)
        if term not in self._found:
            nested = term.body == term.variable and term.condition.has(Extremum)
            self._found[term] = self._border(term) if nested else self._sweep(term)
        return self._found[term]

    def _border(self, term: Extremum) -> fmpq:
        """For a set that is an interval from the span's lower end (Sup) or up to its upper end (Inf)."""
        low, high = self.value(term.span.low), self.value(term.span.high)

        def is_short(place: fmpq) -> bool:
            inside = _Probe({**self.point, term.variable: place}).value(term.condition)
            return place <= high and inside == isinstance(term, Sup)

        for hint in self.hints:
            margin = abs(hint) * _TOLERANCE**2 or _TOLERANCE**4
            if (
                hint < _INFINITE / 2
                and (hint == low or is_short(hint - margin))
                and not is_short(hint + margin)
            ):
                return hint
        if not is_short(low + _TOLERANCE**4):
            return low
        self.bisected, reach = True, ONE
        for _ in range(_DOUBLINGS):
            if is_short(low + 2 * reach):
                reach *= 2
            elif is_short(low + reach):
                break
            else:
                reach /= 2
        else:
            return _INFINITE
        low += reach
        for _ in range(_HALVINGS):
            reach /= 2
            low += reach * is_short(low + reach)
        return low

    def _sweep(self, term: Extremum) -> fmpq:
        sign, span = (1 if isinstance(term, Sup) else -1), term.span
        if span.low == -sp.oo:
            raise NotAffineError(term)
        low = self.value(span.low)
        length = None if span.high == sp.oo else self.value(span.high) - low
        body, allowed = (read_at(part, {**self.point, _START: low}) for part in _from_the_start(term))
        body = body.times(fmpq(sign))
        if length is None:
            if body.rate > 0 and (allowed.period or allowed.head[-1].right):
                return sign * _INFINITE
            length = common_start(body, allowed) + 2 * (common_period(body, allowed) or ONE)
            ends = span.low_open, False
        else:
            ends = span.low_open, span.high_open
        return sign * max(_reached(body, allowed, length, *ends), default=-_INFINITE)


@lru_cache(maxsize=64)
def _from_the_start(term: Extremum) -> tuple[sp.Expr, sp.Basic]:
    """The body and where it counts, as functions of the distance t from the span's lower end."""
    place = _START + TIME
    whole = compared(place, "==", sp.floor(place, evaluate=False)) if term.variable.is_integer else sp.true
    body, condition = (put(part, {term.variable: place}) for part in (term.body, term.condition))
    return body, AllOf(condition, whole)


def _reached(body: Polyline, allowed: Polyline, end: fmpq, low_open: bool, high_open: bool) -> Iterator[fmpq]:
    """The values and limits of the body on [0, end] where it is allowed."""
    if end < 0:
        return
    pieces = body.until(end)
    pieces += since(pieces, end) if pieces[-1].x < end else []
    for piece, test, stop in aligned(pieces, allowed.until(end)):
        if test.point and not (low_open and piece.x == 0) and not (high_open and piece.x == end):
            yield piece.point
        if test.right and stop is not None:
            yield from (piece.right, piece.line(stop))
