"""The two routes to a result: polylines where there are only numbers, and elimination otherwise."""

from __future__ import annotations

from collections.abc import Callable

import sympy as sp
from sympy.core.function import AppliedUndef

from symaoi.curves.expressions import NotAffineError, Outcome, at
from symaoi.curves.numeric.polyline import Polyline, TooManyPiecesError
from symaoi.curves.numeric.reading import read
from symaoi.curves.parametric.supremum import Search, extremum
from symaoi.errors import EngineError, InputError
from symaoi.logic import Assumptions
from symaoi.terms.building import by_cases, compared, put
from symaoi.variables import TIME

NOW = sp.Dummy("t", positive=True)
"""Stands for t while a curve is computed."""
FIRST, SECOND = sp.Dummy("s", real=True), sp.Dummy("tau", real=True)
"""The variables that are eliminated."""


def solve(
    curves: tuple[sp.Expr, ...], numeric: Callable[..., sp.Expr], parametric: Callable[[], Outcome | None]
) -> Outcome | None:
    """`numeric` gets the curves as polylines. With numbers alone, the result is exact or it is refused."""
    refusal = None
    if all(curve.free_symbols <= {TIME} for curve in curves):
        try:
            return Outcome(numeric(*map(read, curves)))
        except NotAffineError:  # an infinite or irrational value
            pass
        except TooManyPiecesError as error:
            # Elimination counts the periods with a floor, which works for one staircase in each curve.
            if any(len({step.args for step in curve.atoms(sp.floor, sp.ceiling)}) > 1 for curve in curves):
                raise
            refusal = error
    try:
        outcome = parametric()
    except NotAffineError as error:
        raise outside_the_grammar(error) from None
    if refusal and not (outcome and outcome.exact):
        raise refusal
    return outcome


def as_polyline(curve: sp.Expr) -> Polyline | None:
    try:
        return read(curve) if curve.free_symbols <= {TIME} else None
    except (NotAffineError, TooManyPiecesError):
        return None


def curve_of(*searches: Search, known: Assumptions, sign: int = 1, relax: bool = False) -> Outcome | None:
    """The extremum of searches that depend on NOW, as a curve in t."""
    outcome = extremum(searches, known, sign=sign, subject=NOW, relax=relax)
    return outcome and Outcome(put(outcome.expr, {NOW: TIME}), outcome.exact)


def anchored(curve: sp.Expr, known: Assumptions) -> sp.Expr:
    """A formula that is right at t = 0 too."""
    start = at(curve, sp.S.Zero)
    if (
        start == 0
        or isinstance(curve, AppliedUndef)
        or (not start.is_Number and known.proves(compared(start, "==", 0)))
    ):
        return curve
    return by_cases((curve, compared(TIME, ">", 0)), (0, True))


def needed(outcome: Outcome | None, what: str) -> Outcome:
    if outcome is None:
        raise EngineError(f"found no closed form for {what}: give some parameters as numbers, or assume more")
    return outcome


def outside_the_grammar(error: NotAffineError) -> InputError:
    term = error.args[0] if error.args else None
    if isinstance(term, sp.Piecewise):
        return InputError("a Piecewise in a curve must cover every t > 0: end it with (value, True)")
    shown = "" if term is None else f", but it has {put(term, dict.fromkeys((NOW, FIRST, SECOND), TIME))}"
    return InputError(
        f"a curve must be piecewise affine in t, built from + - * / Max Min floor ceiling Piecewise{shown}"
    )
