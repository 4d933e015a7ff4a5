"""Rough values of series, integrals, limits and extrema, from their definitions alone.

They share nothing with the closed forms, which they cross-check. An estimate never decides a verdict.
"""

from __future__ import annotations

import math
from bisect import bisect_left
from collections.abc import Callable
from functools import cache
from operator import itemgetter

import sympy as sp
from flint import arb, fmpq

from symaoi.budget import charge
from symaoi.evaluate.balls import NoValueError, Value, nearby, precision, whole
from symaoi.evaluate.compiler import PRECISION, Compiled, Compiler, Values, work_of
from symaoi.terms.binders import Extremum, Sup, one_range
from symaoi.terms.parts import parts

Function = Callable[[Value], Value]

_MOST_TERMS = 400
_GRID = 48


class Estimator(Compiler):
    """Gives binders a value too, as a ball whose radius is a guess at the error."""

    def other(self, term: sp.Basic) -> Compiled:
        if isinstance(term, sp.Sum) and term.limits[-1][1] != -sp.oo:
            return self._over(*one_range(term), _series)
        if isinstance(term, sp.Integral) and len(term.limits[-1]) == 3:
            return self._over(*one_range(term), _quadrature)
        if isinstance(term, sp.Limit):
            body, variable, target, side = term.args
            way = -1 if str(side) == "-" else 1
            return self._over(body, variable, target, target, lambda f, low, high: _limit(f, low, way))
        # A grid inside a grid over the reals would outlast any budget.
        if isinstance(term, Extremum) and sum(not e.variable.is_integer for e in parts(term, Extremum)) < 2:
            sign = 1 if isinstance(term, Sup) else -1
            body = sp.Piecewise((sign * term.body, term.condition), evaluate=False)
            return self._over(
                body,
                term.variable,
                term.span.low,
                term.span.high,
                lambda f, low, high: sign * _highest(f, low, high, term)[0],
            )
        return super().other(term)

    def _over(
        self, body: sp.Expr, variable: sp.Symbol, low: sp.Expr, high: sp.Expr, method: Callable
    ) -> Compiled:
        inside, work = self.program(body), 20 + work_of(body)

        def run(point: Values) -> Value:
            here = dict(point)

            def function(value: Value) -> Value:
                charge(work)
                here[variable] = value
                return inside(here)

            return method(function, *(self.end(end, point) for end in (low, high)))

        return run

    def end(self, end: sp.Expr, point: Values) -> Value:
        """An end of a range: a rational, or an infinite float."""
        if end in (sp.oo, -sp.oo):
            return float(end)
        value = self.program(end)(point)
        return value if isinstance(value, fmpq) else nearby(float(value))


ROUGHLY = Estimator()


def estimate_at(term: sp.Basic, point: Values) -> Value | None:
    """A ball whose radius is a guess at the error; for a claim, its truth if the balls tell."""
    return ROUGHLY.value(term, point)


def best_place(term: Extremum) -> fmpq:
    """Where the body of an extremum without free symbols is about at its extreme."""
    body = ROUGHLY.program(term.body if isinstance(term, Sup) else -term.body)
    with precision(PRECISION):
        low, high = (ROUGHLY.end(end, {}) for end in (term.span.low, term.span.high))
        return _highest(lambda value: body({term.variable: value}), low, high, term, settled=False)[1]


def _blurred(value: Value, error: Value) -> arb:
    return arb(value) + arb(0, 1) * error


def _series(term: Function, low: Value, high: float) -> Value:
    total, small, first = arb(0), 0, whole(low)
    for index in range(first, first + _MOST_TERMS):
        last = term(fmpq(index))
        total += last
        small = small + 1 if abs(last) < abs(total) * 1e-17 else 0
        if small == 12:
            return _blurred(total, abs(total) * 1e-12)
    raise NoValueError


@cache
def _nodes(infinite: bool) -> list[tuple[arb, arb]]:
    """Double-exponential quadrature on (0, 1) or (0, oo); every other node makes the coarser rule."""
    nodes = []
    for index in range(-40, 41):
        step = arb(index) / 12
        grown, rate = (arb.pi() / 2 * step.sinh()).exp(), arb.pi() / 2 * step.cosh() / 12
        share = grown**2 / (1 + grown**2)
        nodes.append((grown, grown * rate) if infinite else (share, 2 * rate * share * (1 - share)))
    return nodes


def _quadrature(function: Function, low: Value, high: Value) -> Value:
    if isinstance(low, float) and isinstance(high, float):
        return _quadrature(lambda x: function(x) + function(-x), fmpq(0), high) * (1 if low < high else -1)
    if isinstance(low, float):
        return -_quadrature(function, high, low)
    width = (1 if high > 0 else -1) if isinstance(high, float) else high - low
    values = [function(low + width * x) * weight * width for x, weight in _nodes(isinstance(high, float))]
    fine, coarse, size = sum(values), 2 * sum(values[::2]), sum(map(abs, values))
    error = abs(fine - coarse) + 100 * (abs(values[0]) + abs(values[-1]))
    if not error <= size / 100:
        raise NoValueError
    return _blurred(fine, 20 * error + size / 10**9)


def _limit(function: Function, target: Value, side: int) -> Value:
    if isinstance(target, float):
        far, near = (function(fmpq(10**digits) * (1 if target > 0 else -1)) for digits in (7, 14))
    else:
        far, near = (function(target + fmpq(side, 10**digits)) for digits in (7, 14))
    if not abs(far - near) < (1 + abs(near)) / 1000:
        raise NoValueError
    return _blurred(near, 10 * abs(far - near) + arb(1e-12))


def _grid(low: Value, high: Value) -> list[fmpq]:
    if isinstance(low, float):
        mirrored = [-x for x in reversed(_grid(fmpq(0) if isinstance(high, float) else -high, math.inf))]
        return mirrored + (_grid(fmpq(0), high)[1:] if isinstance(high, float) else [])
    if isinstance(high, float):
        near = [fmpq(1, 10**12), fmpq(1, 1000), fmpq(1, 50), *(fmpq(k, 4) for k in range(_GRID))]
        return [low + x for x in (*sorted(near), *(fmpq(2**k) for k in (4, 5, 6, 7, 8, 10, 14, 20, 40)))]
    edge = fmpq(1, 10**12)
    shares = sorted([edge, 1 - edge, *(fmpq(k, _GRID) for k in range(_GRID + 1))])
    return [low + (high - low) * share for share in shares]


def _highest(function: Function, low: Value, high: Value, term: Extremum, settled: bool = True) -> tuple:
    """The largest value on a grid that is refined around its best point, and that point."""
    # A list, since hashing one of flint's rationals costs more than the function.
    seen: list[tuple[fmpq, Value]] = []

    def visit(places: list[fmpq]) -> None:
        for place in places:
            place = fmpq(place.floor()) if term.variable.is_integer else place
            above = isinstance(low, float) or place > low or (place == low and not term.span.low_open)
            below = isinstance(high, float) or place < high or (place == high and not term.span.high_open)
            index = bisect_left(seen, place, key=itemgetter(0))
            if above and below and (index == len(seen) or seen[index][0] != place):
                try:
                    seen.insert(index, (place, arb(function(place))))
                except NoValueError:
                    seen.insert(index, (place, None))

    visit(_grid(low, high))
    for _ in range(14):
        valued = [(value.mid(), index) for index, (_, value) in enumerate(seen) if value is not None]
        if not valued:
            raise NoValueError
        index = max(valued, key=itemgetter(0))[1]
        best, value = seen[index]
        for neighbour, _ in seen[max(index - 1, 0) : index + 2]:
            visit([best + (neighbour - best) * fmpq(k, 4) for k in (1, 2, 3)])
    if settled and abs(best) > 2**30 and abs(value) > 2**20:
        raise NoValueError
    # A grid can miss a narrow peak, so the ball reaches far up and hardly down.
    jagged = term.body.has(sp.floor, sp.ceiling, sp.Piecewise) or term.condition != sp.true
    scale = 1 + abs(value)
    return (value - scale * 1e-9).union(value + scale * (1 if jagged else 1e-3)), best
