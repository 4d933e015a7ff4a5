"""The supremum of piecewise-affine expressions over piecewise-affine regions, as a formula."""

from __future__ import annotations

from functools import lru_cache

import sympy as sp

from symaoi.curves.expressions import NotAffineError, Outcome, size
from symaoi.curves.parametric.problem import Search, SupremumProblem
from symaoi.curves.parametric.ring import TooLargeError
from symaoi.errors import EngineError
from symaoi.lock import exclusive
from symaoi.logic import Assumptions
from symaoi.terms.building import largest

__all__ = ["Search", "extremum", "finite_if", "is_finite", "simplified"]

_problem = lru_cache(maxsize=256)(SupremumProblem)
"""Use it under the lock: a problem changes as it is solved, and all threads share it."""


@exclusive
def extremum(
    searches: tuple[Search, ...],
    known: Assumptions,
    *,
    sign: int = 1,
    subject: sp.Symbol | None = None,
    relax: bool = False,
    opened: tuple[sp.Basic, ...] = (),
) -> Outcome | None:
    """The supremum (sign 1) or infimum (-1) over all the searches; None if no finite form is found.

    With `relax` it may be a bound instead, from above for a supremum. The result is worded as a function of
    `subject`. Raises NotAffineError for a term outside the grammar.
    """
    try:
        problem = _problem(searches, known, sign, subject, opened)
    except TooLargeError:
        return None
    outcome = problem.exact
    if relax:
        return outcome or problem.relaxed
    return outcome if outcome and outcome.exact else None


@exclusive
def finite_if(
    searches: tuple[Search, ...], known: Assumptions, *, relax: bool = True
) -> tuple[sp.Basic, ...]:
    """Conditions under which the supremum is not oo.

    Where periods are unrelated they are only sufficient with `relax`, and only necessary without.
    """
    try:
        problem = _problem(searches, known, 1, None, ())
        return problem.sufficient if relax else problem.necessary
    except TooLargeError:
        raise EngineError("the curves have too many cases: give some parameters as numbers") from None


@exclusive
def is_finite(searches: tuple[Search, ...], known: Assumptions) -> bool:
    """Whether the supremum is proved not to be oo."""
    try:
        return not _problem(searches, known, 1, None, ()).sufficient
    except TooLargeError:
        return False


def simplified(expr: sp.Expr, known: Assumptions, subject: sp.Symbol | None = None) -> sp.Expr:
    """An equal expression without the cases that cannot occur, if that is no longer."""
    below_the_line = {part for power in expr.atoms(sp.Pow) for part in power.atoms(sp.Max, sp.Min)}
    cases = () if subject is not None else tuple(expr.atoms(sp.Max, sp.Min, sp.Piecewise) - below_the_line)
    try:
        outcome = extremum((Search(expr),), known, subject=subject, opened=cases)
    except NotAffineError:
        return expr
    return min(*([outcome.expr] if outcome else []), _hoisted(expr), expr, key=size)


def _hoisted(expr: sp.Expr) -> sp.Expr:
    """Max(a + b, a + c) as a + Max(b, c)."""
    if not isinstance(expr, sp.Max):
        return expr
    shared = sp.Add(*set.intersection(*(set(sp.Add.make_args(part)) for part in expr.args)))
    return shared + largest(*(part - shared for part in expr.args))
