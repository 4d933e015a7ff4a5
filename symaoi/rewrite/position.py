"""Places inside a term: what is known there, and whether the term is monotone in them."""

from __future__ import annotations

from collections.abc import Iterator

import sympy as sp
from sympy.core.relational import Relational

from symaoi.logic import Assumptions
from symaoi.rewrite.terms import Binder, Exists, Expectation, Inf, Probability, Sup

Path = tuple[int, ...]

_INCREASING = (sp.Add, sp.Max, sp.Min, sp.exp, sp.floor, sp.ceiling, sp.And, sp.Or, Probability, Expectation)


def places(
    term: sp.Basic, known: Assumptions, path: Path = ()
) -> Iterator[tuple[Path, sp.Basic, Assumptions]]:
    """Every subterm, outermost first, with the ranges of the variables bound around it."""
    yield path, term, known
    for index, part in enumerate(term.args):
        yield from places(part, _inside(term, index, known), (*path, index))


def at(term: sp.Basic, path: Path, known: Assumptions) -> tuple[sp.Basic, Assumptions]:
    for index in path:
        term, known = term.args[index], _inside(term, index, known)
    return term, known


def replace(term: sp.Basic, path: Path, new: sp.Basic) -> sp.Basic:
    if not path:
        return new
    parts = list(term.args)
    parts[path[0]] = replace(parts[path[0]], path[1:], new)
    # sympy's own attempts to order such arguments are slow, and would hide a step.
    inert = isinstance(term, sp.Max | sp.Min | Relational)
    return term.func(*parts, evaluate=False) if inert else term.func(*parts)


def direction(term: sp.Basic, path: Path, known: Assumptions) -> int:
    """1 or -1 if the term is proved to rise or fall with the subterm at `path`, else 0."""
    sign = 1
    for index in path:
        sign *= _direction_in(term, index, known)
        term, known = term.args[index], _inside(term, index, known)
    return sign


def _inside(term: sp.Basic, index: int, known: Assumptions) -> Assumptions:
    if isinstance(term, Binder) and index in (0, 3):
        return _binding(known, term.variable, term.span.holds(term.variable))
    if isinstance(term, sp.Sum | sp.Integral) and index == 0:
        for variable, low, high in (limit for limit in term.limits if len(limit) == 3):
            known = _binding(known, variable, sp.And(variable >= low, high == sp.oo or variable <= high))
    return known


def _binding(known: Assumptions, variable: sp.Symbol, span: sp.Basic) -> Assumptions:
    return Assumptions(tuple(fact for fact in known.facts if variable not in fact.free_symbols)).given(span)


def _sign(value: sp.Expr, known: Assumptions) -> int:
    if value.is_extended_nonnegative or known.proves(value >= 0):
        return 1
    return -1 if value.is_extended_nonpositive or known.proves(value <= 0) else 0


def _direction_in(term: sp.Basic, index: int, known: Assumptions) -> int:
    if hasattr(term, "direction_in"):
        return int(term.direction_in(index))
    if isinstance(term, _INCREASING):
        return 1
    if isinstance(term, Sup | Inf):
        return {0: 1, 3: 1 if isinstance(term, Sup) else -1}.get(index, 0)
    if isinstance(term, Exists | sp.Sum):
        return int(index == 0)
    if isinstance(term, sp.Integral):
        forward = all(len(limit) == 3 and _sign(limit[2] - limit[1], known) == 1 for limit in term.limits)
        return int(index == 0 and forward)
    if isinstance(term, sp.Not):
        return -1
    if isinstance(term, Relational) and term.rel_op not in ("==", "!="):
        return 1 if (index == 0) == (term.rel_op in (">", ">=")) else -1
    if isinstance(term, sp.Mul):
        return _sign(sp.Mul(*term.args[:index], *term.args[index + 1 :]), known)
    return 0
