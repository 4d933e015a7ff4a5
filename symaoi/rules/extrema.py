"""Suprema and infima of piecewise-affine terms."""

from __future__ import annotations

from dataclasses import dataclass

import sympy as sp

from symaoi.curves.extrema import eliminated
from symaoi.logic import Assumptions
from symaoi.rewrite import Rewrite, Rule
from symaoi.terms.binders import Extremum


@dataclass(frozen=True)
class EliminateExtremum(Rule):
    """The sup or inf of a piecewise-affine body, which may have floors, lies at a breakpoint or is a
    one-sided limit there. The value is exact, and may be infinite.

    Authors differ on the extremum of an empty set, so the rule does not apply where the set may be empty.
    """

    name = "extremum"
    reason = "the extremum lies at a breakpoint"

    def rewrite(self, term: sp.Basic, known: Assumptions) -> Rewrite | None:
        value = eliminated(term, known) if isinstance(term, Extremum) else None
        return None if value is None else Rewrite(value)
