"""When a curve that need not rise first reaches a level."""

from __future__ import annotations

from collections.abc import Iterator
from itertools import pairwise

import sympy as sp

from symaoi.curves.expressions import at, steps
from symaoi.curves.parametric.supremum import Search, extremum
from symaoi.curves.routes import FIRST, as_polyline
from symaoi.evaluate.balls import exact, rational
from symaoi.logic import Assumptions
from symaoi.terms.building import compared, put
from symaoi.terms.connectives import AllOf

_MOST_JUMPS = 40
"""Each gives the result a case, and more cannot be read."""


def first_passage(curve: sp.Expr, level: sp.Expr, end: sp.Expr, known: Assumptions) -> sp.Expr | None:
    """inf{0 < t <= end : curve(t) >= level}, which is infinite if there are none. None unless it is exact."""
    searches = tuple(
        Search(FIRST, (FIRST,), AllOf(where, end >= FIRST, compared(at(piece, FIRST), ">=", level)))
        for piece, where in _between_jumps(curve, end, known)
    )
    outcome = extremum(searches, known, sign=-1)
    return outcome and outcome.expr


def _between_jumps(curve: sp.Expr, end: sp.Expr, known: Assumptions) -> Iterator[tuple[sp.Expr, sp.Basic]]:
    """Numeric staircases are constant between their jumps, however their periods are related."""
    stairs = {step: own for step in steps(curve) if (own := as_polyline(step)) and own.period}
    frequency = sum(1 / rational(own.period) for own in stairs.values() if own.period)
    last = end if end.is_Rational or not stairs else _MOST_JUMPS / frequency
    if len(stairs) < 2 or last * frequency > _MOST_JUMPS:
        yield curve, FIRST > 0
        return
    places = sorted({exact(last), *(piece.x for own in stairs.values() for piece in own.until(exact(last)))})
    for low, high in pairwise(places):
        inside = put(curve, {step: rational(own.piece_at(low).right) for step, own in stairs.items()})
        at_end = put(curve, {step: rational(own.piece_at(high).point) for step, own in stairs.items()})
        yield (
            inside,
            AllOf(rational(low) < FIRST, compared(FIRST, "<=" if inside == at_end else "<", rational(high))),
        )
        if inside != at_end:
            yield at_end, compared(FIRST, "==", rational(high))
