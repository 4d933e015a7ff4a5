"""Maxima, minima, absolute values and cases, taken apart."""

from __future__ import annotations

import sympy as sp

from symaoi.logic import Assumptions
from symaoi.terms.building import extreme, rebuilt, relation
from symaoi.terms.claims import at_least_zero, negation
from symaoi.terms.parts import INFINITE, KINKED, OPAQUE


def cases(kink: sp.Basic) -> list[tuple[sp.Expr, sp.Basic]]:
    """Values that the term takes, each with a condition under which it does. The conditions cover all."""
    if isinstance(kink, sp.Abs):
        return [(sign * kink.args[0], at_least_zero(sign * kink.args[0])) for sign in (1, -1)]
    if isinstance(kink, sp.Piecewise):
        conditions = [condition for _, condition in kink.args]
        return [
            (value, sp.And(condition, *map(negation, conditions[:index])))
            for index, (value, condition) in enumerate(kink.args)
        ]
    sign = ">=" if isinstance(kink, sp.Max) else "<="
    return [
        (value, sp.And(*(relation(value, sign, other) for other in kink.args if other != value)))
        for value in kink.args
    ]


def settled(term: sp.Basic, known: Assumptions) -> sp.Basic:
    """The term without the branches that the facts rule out."""
    if isinstance(term, OPAQUE) or not term.has(*KINKED):
        return term
    if isinstance(term, sp.Piecewise):
        return _settled_cases(term, known)
    term = rebuilt(term, [settled(part, known) for part in term.args])
    if isinstance(term, sp.Abs):
        return next((value for value, condition in cases(term) if known.shows(condition)), term)
    if isinstance(term, sp.Max | sp.Min) and not term.has(*INFINITE):
        kept, sign = list(term.args), ">=" if isinstance(term, sp.Max) else "<="
        for value in term.args:
            if any(other != value and known.shows(relation(other, sign, value)) for other in kept):
                kept.remove(value)
        return extreme(term.func, kept)
    return term


def _settled_cases(term: sp.Piecewise, known: Assumptions) -> sp.Expr:
    kept = []
    for value, condition in term.args:
        if known.shows(condition):
            kept.append((settled(value, known), sp.true))
            break
        if not known.shows(negation(condition)):
            kept.append((settled(value, known.given(condition)), condition))
            known = known.given(negation(condition))
    return sp.Piecewise(*kept) if kept else term
