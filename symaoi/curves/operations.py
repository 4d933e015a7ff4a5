"""Min-plus operations on curves, which are sympy expressions in t that are right for t > 0."""

from __future__ import annotations

import sympy as sp

from symaoi.curves.expressions import Outcome, at, size
from symaoi.curves.linear import affine_above, affine_below
from symaoi.curves.numeric import transforms
from symaoi.curves.numeric.polyline import Polyline
from symaoi.curves.numeric.writing import write
from symaoi.curves.parametric.supremum import Search, extremum
from symaoi.curves.routes import FIRST, NOW, anchored, as_polyline, curve_of, needed, solve
from symaoi.evaluate.balls import exact, rational
from symaoi.logic import Assumptions
from symaoi.terms.building import by_cases, compared, largest
from symaoi.terms.connectives import AllOf
from symaoi.variables import TIME

_ZERO = Search(sp.S.Zero)


def tidied(curve: sp.Expr, known: Assumptions) -> sp.Expr:
    """The same curve, without the cases that cannot occur, if that is no longer."""
    outcome = solve((curve,), write, lambda: curve_of(Search(at(curve, NOW)), known=known))
    return outcome.expr if outcome and size(outcome.expr) <= size(curve) else curve


def convolution(f: sp.Expr, g: sp.Expr, known: Assumptions) -> Outcome:
    """inf over 0 <= s <= t of f(s) + g(t - s), or else a curve below it."""

    def parametric() -> Outcome | None:
        body = at(anchored(f, known), FIRST) + at(anchored(g, known), NOW - FIRST)
        return curve_of(Search(body, (FIRST,), AllOf(FIRST >= 0, FIRST <= NOW)), known=known, sign=-1)

    outcome = solve((f, g), lambda *both: write(transforms.convolution(*both)), parametric)
    if outcome is None and (lines := (line_below(f, known), line_below(g, known))) != (f, g):
        return Outcome(convolution(*lines, known).expr, exact=False)
    return needed(outcome, f"the convolution of {f} and {g}")


def deconvolution(f: sp.Expr, g: sp.Expr, known: Assumptions) -> Outcome:
    """sup over s >= 0 of f(t + s) - g(s), or else a curve above it."""

    def numeric(*both: Polyline) -> sp.Expr:
        result = transforms.deconvolution(*both)
        return sp.oo if result is None else write(result)

    def parametric() -> Outcome | None:
        body = at(f, NOW + FIRST) - at(anchored(g, known), FIRST)
        return curve_of(Search(body, (FIRST,), FIRST >= 0), known=known, relax=True)

    return needed(solve((f, g), numeric, parametric), f"the deconvolution of {f} by {g}")


def composition(f: sp.Expr, g: sp.Expr, known: Assumptions) -> sp.Expr:
    return at(f if known.proves(compared(at(g, NOW), ">", 0)) else anchored(f, known), g)


def upper_closure(f: sp.Expr, known: Assumptions) -> Outcome:
    """sup over 0 <= s <= t of f(s), or else a non-decreasing curve below it."""
    search = Search(at(f, FIRST), (FIRST,), AllOf(FIRST > 0, FIRST <= NOW))
    outcome = solve(
        (f,), lambda own: write(transforms.upper_closure(own)), lambda: curve_of(_ZERO, search, known=known)
    )
    return outcome or Outcome(line_below(f, known), exact=False)


def lower_closure(f: sp.Expr, known: Assumptions) -> Outcome:
    """inf over s >= t of an f that is nowhere negative, or else a non-decreasing curve below it."""
    search = Search(at(f, FIRST), (FIRST,), FIRST >= NOW)
    outcome = solve(
        (f,), lambda own: write(transforms.lower_closure(own)), lambda: curve_of(search, known=known, sign=-1)
    )
    return outcome or Outcome(line_below(f, known), exact=False)


def pseudo_inverse(f: sp.Expr, known: Assumptions, *, upper: bool) -> Outcome:
    """t -> sup{s : f(s) <= t} if `upper`, else inf{s : f(s) >= t}; or else a curve above it."""
    order = "<=" if upper else "<"

    def numeric(own: Polyline) -> sp.Expr:
        finite, level = write(transforms.inverse(own, upper)), transforms.final_level(own)
        if level is None:
            return finite
        return by_cases((sp.oo, compared(TIME, ">=" if upper else ">", rational(level))), (finite, True))

    search = Search(FIRST, (FIRST,), AllOf(FIRST > 0, compared(at(f, FIRST), order, NOW)))
    outcome = solve((f,), numeric, lambda: curve_of(_ZERO, search, known=known, relax=True))
    return needed(outcome, f"the pseudo-inverse of {f}")


def last_time_within(curve: sp.Expr, level: sp.Expr, known: Assumptions) -> sp.Expr | None:
    """sup{t > 0 : curve(t) <= level}, or 0 if there are none. None unless it is exact and finite."""
    within = Search(FIRST, (FIRST,), AllOf(FIRST > 0, compared(at(curve, FIRST), "<=", level)))
    outcome = extremum((_ZERO, within), known)
    return None if outcome is None or outcome.expr.has(sp.oo) else outcome.expr


def line_below(curve: sp.Expr, known: Assumptions) -> sp.Expr:
    """The latency-rate curve at the long-run rate that is nowhere above max(0, curve)."""
    rate, offset = affine_below(curve, known)
    return tidied(largest(0, rate * TIME - offset), known)


def cut_off(curve: sp.Expr, end: sp.Expr, known: Assumptions, *, above: bool) -> sp.Expr:
    """A non-decreasing curve up to `end`, and then the line above or below it at its long-run rate."""
    if above:
        rate, offset = affine_above(curve, known)
        line = rate * TIME + offset
    else:
        line = largest(line_below(curve, known), at(curve, end) if end else sp.S.Zero)
    return by_cases((curve, compared(TIME, "<=", end)), (line, True)) if end else line


def one_sided_limit(curve: sp.Expr, time: sp.Expr, known: Assumptions, *, side: int) -> Outcome | None:
    """Of a non-decreasing curve, from the right (side 1) or from the left (-1)."""
    whole = at(by_cases((curve, compared(TIME, ">", 0)), (0, True)), FIRST)
    if (polyline := as_polyline(curve)) is not None and time.is_Rational and time > 0:
        place = exact(time)
        return Outcome(rational(polyline.piece_at(place).right if side > 0 else polyline.left_limit(place)))
    return extremum((Search(whole, (FIRST,), compared(side * FIRST, ">", side * time)),), known, sign=-side)
