"""A curve in pieces, with the range of t spelt out for each."""

from __future__ import annotations

import sympy as sp

from symaoi.logic import Assumptions
from symaoi.terms.claims import is_inequality


def explicit_pieces(term: sp.Basic) -> sp.Basic:
    """A Piecewise takes the first case that holds. A printed curve says where each one holds, ends included.

    Anything but a Piecewise whose conditions are simple bounds on t is returned as it is.
    """
    times = [symbol for symbol in term.free_symbols if symbol.name == "t"]
    if not isinstance(term, sp.Piecewise) or len(times) != 1:
        return term
    t = sp.Symbol("t", real=True)
    branches = [(value, condition.xreplace({times[0]: t})) for value, condition in term.args]
    if not all(when == sp.true or (when.is_Relational and t in when.args) for _, when in branches):
        return term
    passed: list[sp.Basic] = [] if branches[0][0] == 0 and _holds_up_to_zero(branches[0][1], t) else [t > 0]
    rows = [(sp.S.Zero, t <= 0)] if passed else []
    for value, when in branches:
        limits = _needed([*passed, when])
        if Assumptions(tuple(limits)).consistent() is not False:
            last = when == sp.true and len(limits) > 2
            rows.append((value.xreplace({times[0]: t}), sp.true if last else sp.And(*limits)))
        passed.append(sp.Not(when))
    return sp.Piecewise(*rows, evaluate=False)


def disjoint_rows(term: sp.Piecewise) -> list[tuple[sp.Expr, sp.Basic]]:
    """Its rows, where x <= b after x <= a reads a < x <= b, as it does in a paper."""
    rows, last = [], sp.true
    for value, when in (pair.args for pair in term.args):
        overlaps = (
            is_inequality(when) and is_inequality(last) and (when.lts == last.lts or when.gts == last.gts)
        )
        rows.append((value, sp.And(last.negated, when) if overlaps else when))
        last = when
    return rows


def _holds_up_to_zero(condition: sp.Basic, t: sp.Symbol) -> bool:
    return Assumptions((t <= 0,)).proves(condition)


def _needed(claims: list[sp.Basic]) -> list[sp.Basic]:
    kept = list(dict.fromkeys(claims))
    for claim in list(kept):
        others = [other for other in kept if other != claim]
        if Assumptions().given(*others).proves(claim):
            kept = others
    return kept
