"""A curve's long-run rate, and the lines at that rate that enclose it."""

from __future__ import annotations

from collections.abc import Sequence
from itertools import combinations

import sympy as sp
from sympy.core.relational import Relational

from symaoi.curves.expressions import at, steps
from symaoi.curves.parametric.supremum import Search, extremum, simplified
from symaoi.curves.routes import FIRST, as_polyline, needed, solve
from symaoi.errors import EngineError, UnboundedError
from symaoi.evaluate.balls import rational
from symaoi.logic import Assumptions
from symaoi.terms.building import compared, largest, smallest
from symaoi.variables import TIME


def affine_above(expr: sp.Expr, known: Assumptions) -> tuple[sp.Expr, sp.Expr]:
    """(rate, offset) with curve <= rate*t + offset for t >= 0. The offset is least, unless periods differ."""
    return _enclosing(expr, known, 1)


def affine_below(expr: sp.Expr, known: Assumptions) -> tuple[sp.Expr, sp.Expr]:
    """(rate, offset) with curve >= rate*t - offset for t >= 0."""
    return _enclosing(expr, known, -1)


def long_run_rate(curve: sp.Expr, known: Assumptions) -> sp.Expr | None:
    """The limit of curve/t; None if the form does not show it."""
    if (polyline := as_polyline(curve)) is not None:
        return rational(polyline.rate)
    rate = _rate(curve, known)
    return rate if rate is None or rate.is_Atom else simplified(rate, known)


def have_unrelated_periods(curves: Sequence[sp.Expr], known: Assumptions) -> bool:
    """Whether two of the curves have staircases in symbols that nothing known ties to each other."""
    circles = []
    for curve in curves:
        own = sp.Tuple(*steps(curve)).free_symbols - {TIME}
        circles += [own | sp.Tuple(*known.about(*own).facts).free_symbols] if own else []
    return any(one.isdisjoint(other) for one, other in combinations(circles, 2))


def _enclosing(curve: sp.Expr, known: Assumptions, side: int) -> tuple[sp.Expr, sp.Expr]:
    rate = long_run_rate(curve, known)
    if rate is None or rate.has(sp.oo):
        raise EngineError(f"cannot tell the long-run rate of {curve}")
    searches = Search(sp.S.Zero), Search(side * (at(curve, FIRST) - rate * FIRST), (FIRST,), FIRST > 0)
    offset = solve(
        (curve,),
        lambda f: rational(side * f.band[side > 0]),
        lambda: extremum(searches, known, relax=True),
    )
    return rate, needed(offset, f"a line beside {curve}").expr


def _rate(term: sp.Expr, known: Assumptions) -> sp.Expr | None:
    if term.is_infinite or term == TIME:
        return sp.S.One if term == TIME else term
    if not term.has(TIME):
        return sp.S.Zero
    if isinstance(term, sp.Piecewise):
        return _final_rate(term, known)
    if term.is_Mul:
        scale, moving = term.as_independent(TIME, as_Add=False)
        inner = None if moving.is_Mul else _rate(moving, known)
        return None if inner is None else scale * inner
    rates = [_rate(part, known) for part in term.args]
    fold = {sp.Add: sp.Add, sp.Max: largest, sp.Min: smallest, sp.floor: sp.Add, sp.ceiling: sp.Add}.get(
        type(term)
    )
    return None if fold is None or any(rate is None for rate in rates) else fold(*rates)


def _final_rate(term: sp.Piecewise, known: Assumptions) -> sp.Expr | None:
    rates = []
    for value, condition in (pair.args for pair in term.args):
        if (lasts := _in_the_end(condition, known)) is not False:
            rates.append(_rate(value, known))
        if lasts:
            break
    if not rates or any(rate is None for rate in rates):
        return None
    return rates[0] if all(known.proves(compared(rate, "==", rates[0])) for rate in set(rates[1:])) else None


def _in_the_end(claim: sp.Basic, known: Assumptions) -> bool | None:
    """Whether the claim holds for all large t (True) or for none (False)."""
    if not claim.has(TIME):
        return True if known.proves(claim) else (None if known.allows(claim) else False)
    if isinstance(claim, sp.And | sp.Or):
        truths, decisive = {_in_the_end(part, known) for part in claim.args}, isinstance(claim, sp.Or)
        return decisive if decisive in truths else (None if None in truths else not decisive)
    if isinstance(claim, Relational) and (drift := _rate(claim.lhs - claim.rhs, known)) is not None:
        for order in ("<", ">"):
            if known.proves(compared(drift, order, 0)):
                return order in claim.rel_op or claim.rel_op == "!="
    return None


def refuse_unstable(arriving: sp.Expr, order: str, served: sp.Expr, known: Assumptions, flow: str) -> None:
    if not known.allows(compared(arriving, order, served)):
        raise UnboundedError(
            f"no finite bound: stability needs {arriving} {order} {served}, which does not hold. These are "
            f"the long-run rates of {flow} and of the service"
        )
