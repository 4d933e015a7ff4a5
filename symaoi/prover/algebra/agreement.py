"""The cross-check of a closed form against an estimate of the term that it replaces."""

from __future__ import annotations

import sympy as sp
from flint import fmpq
from sympy.core.function import AppliedUndef

from symaoi.evaluate.compiler import value_at
from symaoi.evaluate.estimates import estimate_at
from symaoi.logic import Assumptions
from symaoi.logic.sampling import Sample
from symaoi.terms.building import put
from symaoi.terms.parts import parts
from symaoi.terms.signs import stand_in


def agrees(term: sp.Expr, value: sp.Expr, known: Assumptions, ties: bool = False) -> bool:
    """False if an estimate of the term clearly differs from the value. With `ties`, try equal symbols too."""
    pair = sp.Tuple(term, value, *known.facts)
    unknowns = {
        part: stand_in(part) for part in parts(pair, AppliedUndef) if part.free_symbols <= pair.free_symbols
    }
    term, value, *facts = put(pair, unknowns)
    region = Assumptions(tuple(facts)).about(term, value).region(term, value)
    points = list(region.points(2, "generic"))
    if ties:
        ones = dict.fromkeys(region.symbols, fmpq(1))
        points += [*region.points(12, "round"), *[ones] * region.holds(ones)]
    return all(_agrees_at(term, value, point) for point in points)


def _agrees_at(term: sp.Expr, value: sp.Expr, point: Sample) -> bool:
    estimate = estimate_at(term, point)
    if estimate is None:
        return True
    if value in (sp.oo, -sp.oo):
        return False
    closed = value_at(value, point)
    return closed is None or not abs(estimate - closed) > abs(closed) / 10**9
