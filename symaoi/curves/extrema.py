"""The value of a supremum or infimum of a piecewise-affine term, nested ones included."""

from __future__ import annotations

import sympy as sp

from symaoi.curves.expressions import NotAffineError
from symaoi.curves.parametric.supremum import Search, extremum
from symaoi.logic import Assumptions
from symaoi.terms.binders import Extremum, Span, Sup
from symaoi.terms.building import compared, put
from symaoi.terms.connectives import AllOf


def eliminated(term: Extremum, known: Assumptions) -> sp.Expr | None:
    """Exact, and perhaps infinite. None if the set may be empty, since conventions differ there."""
    # A fresh variable cannot be confused with a free symbol of its name, in the span or among the facts.
    depth = len(term.atoms(Extremum))
    variable = sp.Symbol(f"#bound{depth}", **{"integer" if term.variable.is_integer else "real": True})
    inside = _within(variable, term.span)
    parts = []
    for part in (term.body, term.condition):
        part = part.subs(term.variable, variable) if depth > 1 else put(part, {term.variable: variable})
        values = {inner: eliminated(inner, known.given(inside)) for inner in _outermost(part)}
        if None in values.values():
            return None
        parts.append(put(part, values))
    sign = 1 if isinstance(term, Sup) else -1
    try:
        outcome = extremum((Search(parts[0], (variable,), AllOf(inside, parts[1])),), known, sign=sign)
    except NotAffineError:
        return None
    return None if outcome is None or outcome.expr.has(-sign * sp.oo) else outcome.expr


def _within(variable: sp.Symbol, span: Span) -> sp.Basic:
    above = sp.true if span.low == -sp.oo else compared(variable, ">" if span.low_open else ">=", span.low)
    below = sp.true if span.high == sp.oo else compared(variable, "<" if span.high_open else "<=", span.high)
    return AllOf(above, below)


def _outermost(term: sp.Basic) -> list[Extremum]:
    return (
        [term] if isinstance(term, Extremum) else [found for part in term.args for found in _outermost(part)]
    )
