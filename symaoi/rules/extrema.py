"""Suprema and infima of piecewise-affine terms."""

from __future__ import annotations

from dataclasses import dataclass

import sympy as sp

from symaoi.curves.expressions import NotAffineError, relation, substituted
from symaoi.curves.parametric.supremum import Search, extremum
from symaoi.logic import AllOf, Assumptions
from symaoi.rewrite import Rewrite, Rule, Span, Sup
from symaoi.rewrite.terms import Extremum
from symaoi.rules.probing import holds_at_points


@dataclass(frozen=True)
class EliminateExtremum(Rule):
    """The sup or inf of a piecewise-affine body, which may have floors, lies at a breakpoint or is a
    one-sided limit there. The value is exact, and may be infinite.

    Authors differ on the extremum of an empty set, so the rule does not apply where the set may be empty.
    """

    name = "extremum"
    reason = "the extremum lies at a breakpoint"

    def rewrite(self, term: sp.Basic, known: Assumptions) -> Rewrite | None:
        value = _eliminated(term, known) if isinstance(term, Extremum) else None
        return None if value is None else Rewrite(value)

    def cross_check(self, before: sp.Basic, rewrite: Rewrite, known: Assumptions) -> bool | None:
        return holds_at_points(before, "=", rewrite.after, known)


def _eliminated(term: Extremum, known: Assumptions) -> sp.Expr | None:
    # A fresh variable cannot be confused with a free symbol of its name, in the span or among the facts.
    depth = len(term.atoms(Extremum))
    variable = sp.Symbol(f"#bound{depth}", **{"integer" if term.variable.is_integer else "real": True})
    inside = _within(variable, term.span)
    parts = []
    for part in (term.body, term.condition):
        part = (
            part.subs(term.variable, variable) if depth > 1 else substituted(part, {term.variable: variable})
        )
        values = {inner: _eliminated(inner, known.given(inside)) for inner in _outermost(part)}
        if None in values.values():
            return None
        parts.append(substituted(part, values))
    sign = 1 if isinstance(term, Sup) else -1
    try:
        outcome = extremum((Search(parts[0], (variable,), AllOf(inside, parts[1])),), known, sign=sign)
    except NotAffineError:
        return None
    return None if outcome is None or outcome.expr.has(-sign * sp.oo) else outcome.expr


def _within(variable: sp.Symbol, span: Span) -> sp.Basic:
    above = sp.true if span.low == -sp.oo else relation(variable, ">" if span.low_open else ">=", span.low)
    below = sp.true if span.high == sp.oo else relation(variable, "<" if span.high_open else "<=", span.high)
    return AllOf(above, below)


def _outermost(term: sp.Basic) -> list[Extremum]:
    return (
        [term] if isinstance(term, Extremum) else [found for part in term.args for found in _outermost(part)]
    )
