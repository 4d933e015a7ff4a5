"""The convolution of many curves, of which each may come a symbolic number of times."""

from __future__ import annotations

from collections.abc import Sequence

import sympy as sp

from symaoi.curves.expressions import Outcome, at
from symaoi.curves.numeric import transforms
from symaoi.curves.numeric.pieces import ZERO
from symaoi.curves.numeric.reading import read
from symaoi.curves.numeric.writing import write
from symaoi.curves.operations import convolution, last_time_within, line_below, tidied
from symaoi.curves.parametric.supremum import Search, is_finite, simplified
from symaoi.curves.routes import FIRST, NOW, SECOND, anchored, as_polyline, needed
from symaoi.evaluate.balls import rational
from symaoi.logic import Assumptions
from symaoi.terms.building import by_cases, compared, largest, put, smallest
from symaoi.terms.connectives import AllOf
from symaoi.variables import TIME

Repeated = tuple[sp.Expr, sp.Expr]
"""A curve, and how often it comes."""

_MOST_UNROLLED = 4
_FEW_RATES = 4


def is_lone(parts: Sequence[tuple[object, sp.Expr]]) -> bool:
    """Whether there is one part, and it comes once."""
    return [count for _, count in parts] == [1]


def concatenation(parts: Sequence[Repeated], known: Assumptions) -> Outcome:
    """The convolution of non-decreasing curves, or else a curve below it. One count at least is positive."""
    outcome = _convolved(parts, known)
    for index, (_, count) in enumerate(parts):
        if outcome.exact and known.allows(absent := compared(count, "<=", 0)):
            # The formulas for n copies need not be neutral at n = 0.
            without = concatenation([*parts[:index], *parts[index + 1 :]], known.given(absent))
            if not _equal(without.expr, outcome.expr, known.given(absent)):
                return Outcome(by_cases((without.expr, absent), (outcome.expr, True)), without.exact)
    return outcome


def latency_rate(curve: sp.Expr, known: Assumptions) -> tuple[sp.Expr, sp.Expr] | None:
    """(rate, latency) if the curve has the form of a latency-rate curve."""
    lines = _convex_lines(curve, known) or []
    rising = [line for line in lines if line != (0, 0)]
    if len(rising) != 1 or (len(lines) == 1 and rising[0][1] != 0):
        return None
    rate, offset = rising[0]
    if not known.proves(AllOf(compared(rate, ">", 0), compared(offset, "<=", 0))):
        return None
    return rate, simplified(-offset / rate, known)


def _convolved(parts: Sequence[Repeated], known: Assumptions) -> Outcome:
    """Latency-rate curves need no search: their latencies add up, and the least rate remains."""
    shapes = [(latency_rate(curve, known), curve, count) for curve, count in parts]
    outcomes = [repeated(curve, count, known) for shape, curve, count in shapes if shape is None]
    if simple := [(*shape, count) for shape, _, count in shapes if shape is not None]:
        rate = smallest(*(rate for rate, _, _ in simple))
        latency = sp.Add(*(latency * count for _, latency, count in simple))
        if len(rate.args) <= _FEW_RATES:
            rate = simplified(rate, known) if not _is_least_of_all(rate, known) else rate
        outcomes.append(Outcome(rate * (TIME if latency == 0 else largest(0, TIME - latency))))
    total = outcomes[0]
    for outcome in outcomes[1:]:
        both = convolution(total.expr, outcome.expr, known)
        total = Outcome(both.expr, total.exact and outcome.exact and both.exact)
    return total


def _is_least_of_all(rate: sp.Expr, known: Assumptions) -> bool:
    """Whether nothing is assumed that could decide which rate is the least."""
    return all(part.is_Symbol for part in rate.args) and not known.about(rate).facts


def repeated(curve: sp.Expr, count: sp.Expr, known: Assumptions) -> Outcome:
    if count == 1:
        return Outcome(curve)
    lines = _convex_lines(curve, known)
    if lines and known.proves(compared(at(curve, sp.S.Zero), "==", 0)):
        # For a convex f with f(0) = 0 it is best to split the time evenly, which gives n f(t/n).
        return Outcome(largest(*(rate * TIME + count * offset for rate, offset in lines)))
    if (latency := _added_latency(curve, known)) is not None:
        return Outcome(tidied(_delayed(curve, (count - 1) * latency), known))
    if count.is_Integer and (polyline := as_polyline(curve)) is not None:
        return Outcome(write(transforms.repeated(polyline, int(count))))
    if count.is_Integer and count <= _MOST_UNROLLED and not curve.has(sp.floor, sp.ceiling):
        return _convolved([(curve, count - 1), (curve, sp.S.One)], known)
    line = line_below(curve, known)
    relaxed = repeated(line, count, known) if line != curve else None
    return Outcome(needed(relaxed, f"{count} hops with the curve {curve}").expr, exact=False)


def _added_latency(curve: sp.Expr, known: Assumptions) -> sp.Expr | None:
    """The curve's latency, if a second copy only adds that. By induction, so does each further one."""
    if (polyline := as_polyline(curve)) is not None:
        latency = rational(transforms.inverse(polyline, upper=True).piece_at(ZERO).point)
        return (
            latency if transforms.convolution(polyline, polyline) == read(_delayed(curve, latency)) else None
        )
    if (latency := last_time_within(curve, sp.S.Zero, known)) is None:
        return None
    # The infimum is reached where one copy has just used up its latency, or in the limit if it jumps there.
    reached = not curve.has(sp.ceiling, sp.Piecewise) or known.proves(
        compared(at(anchored(curve, known), latency), "==", 0)
    )
    gains = compared(at(curve, FIRST) + at(curve, SECOND), "<", at(_delayed(curve, latency), FIRST + SECOND))
    splits = Search(sp.oo, (FIRST, SECOND), AllOf(FIRST > 0, SECOND > 0, gains))
    return latency if reached and is_finite((splits,), known) else None


def _delayed(curve: sp.Expr, latency: sp.Expr) -> sp.Expr:
    return by_cases((at(curve, TIME - latency), compared(TIME, ">", latency)), (0, True))


def _equal(f: sp.Expr, g: sp.Expr, known: Assumptions) -> bool:
    if None not in (polylines := (as_polyline(f), as_polyline(g))):
        return polylines[0] == polylines[1]
    return known.proves(put(compared(f, "==", g), {TIME: NOW}))


def _convex_lines(curve: sp.Expr, known: Assumptions) -> list[tuple[sp.Expr, sp.Expr]] | None:
    """The (rate, offset) of each line, if the curve is written as a maximum of lines."""
    if not curve.has(TIME):
        return [(sp.S.Zero, curve)]
    if curve == TIME:
        return [(sp.S.One, sp.S.Zero)]
    if curve.is_Mul:
        scale, moving = curve.as_independent(TIME, as_Add=False)
        lines = None if moving.is_Mul else _convex_lines(moving, known)
        if lines is None or (len(lines) > 1 and not known.proves(compared(scale, ">=", 0))):
            return None
        return [(scale * rate, scale * offset) for rate, offset in lines]
    if not (curve.is_Add or isinstance(curve, sp.Max)):
        return None
    total: list[tuple[sp.Expr, sp.Expr]] = [(sp.S.Zero, sp.S.Zero)] if curve.is_Add else []
    for part in curve.args:
        if (lines := _convex_lines(part, known)) is None or (curve.is_Add and len(total) * len(lines) > 64):
            return None
        total = [(a + c, b + d) for a, b in total for c, d in lines] if curve.is_Add else total + lines
    return total
