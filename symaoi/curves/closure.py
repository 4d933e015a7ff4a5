"""The sub-additive closure, and the curve of a server under window flow control."""

from __future__ import annotations

import sympy as sp

from symaoi.curves.concatenation import repeated
from symaoi.curves.expressions import Outcome, at
from symaoi.curves.numeric import closure, transforms
from symaoi.curves.numeric.polyline import Polyline
from symaoi.curves.numeric.writing import write
from symaoi.curves.operations import line_below, one_sided_limit
from symaoi.curves.parametric.supremum import Search, is_finite
from symaoi.curves.routes import FIRST, NOW, SECOND, curve_of, needed, solve
from symaoi.logic import Assumptions
from symaoi.terms.building import compared
from symaoi.terms.connectives import AllOf

_COPIES = sp.Dummy("n", integer=True)


def subadditive_closure(f: sp.Expr, known: Assumptions) -> Outcome:
    """The infimum of the convolutions of any number of copies of f, or else a curve below it."""

    def parametric() -> Outcome | None:
        gains = compared(at(f, FIRST) + at(f, SECOND), "<", at(f, FIRST + SECOND))
        if is_finite((Search(sp.oo, (FIRST, SECOND), AllOf(FIRST > 0, SECOND > 0, gains)),), known):
            return Outcome(f)
        jump = one_sided_limit(f, sp.S.Zero, known, side=1)
        return jump and _least_over_copies(f - jump.expr, _COPIES * jump.expr, known)

    outcome = solve((f,), lambda own: write(closure.subadditive_closure(own)), parametric)
    return needed(outcome, f"the sub-additive closure of {f}")


def windowed(curve: sp.Expr, window: sp.Expr, known: Assumptions) -> Outcome:
    """The curve convolved with the sub-additive closure of curve + window, or else a curve below that."""

    def numeric(own: Polyline, raised: Polyline) -> sp.Expr:
        return write(transforms.convolution(own, closure.subadditive_closure(raised)))

    outcome = solve(
        (curve, curve + window), numeric, lambda: _least_over_copies(curve, (_COPIES - 1) * window, known)
    )
    return needed(outcome, f"the curve {curve} within a window")


def _least_over_copies(curve: sp.Expr, cost: sp.Expr, known: Assumptions) -> Outcome | None:
    """The infimum over n >= 1 of the cost of n copies plus their convolution."""
    copies = repeated(curve, _COPIES, known)
    search = Search(cost + at(copies.expr, NOW), (_COPIES,), _COPIES >= 1)
    if outcome := curve_of(search, known=known, sign=-1, relax=True):
        return Outcome(outcome.expr, outcome.exact and copies.exact)
    line = line_below(curve, known)
    relaxed = None if line == curve else _least_over_copies(line, cost, known)
    return relaxed and Outcome(relaxed.expr, exact=False)
