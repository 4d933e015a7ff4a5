"""Refusing curves that no flow or server can have."""

from __future__ import annotations

from collections.abc import Callable, Iterator

import sympy as sp
from flint import fmpq

from symaoi.curves.expressions import NotAffineError, at
from symaoi.curves.numeric.deviations import place_above, place_of_fall
from symaoi.curves.numeric.polyline import Polyline, TooManyPiecesError
from symaoi.curves.numeric.reading import read_at
from symaoi.curves.parametric.supremum import Search, finite_if
from symaoi.curves.routes import FIRST, SECOND, as_polyline, outside_the_grammar
from symaoi.errors import InputError
from symaoi.logic import Assumptions
from symaoi.terms.building import compared
from symaoi.terms.connectives import AllOf, AnyOf
from symaoi.terms.monotonicity import directions
from symaoi.terms.parts import symbols_of
from symaoi.variables import TIME

_POINTS = 8
_LONGEST_SHOWN = 40


def non_decreasing_if(curve: sp.Expr, label: str, known: Assumptions) -> tuple[sp.Basic, ...]:
    """The conditions under which the curve, which starts at 0, never falls. Raises if it always does."""
    conditions: tuple[sp.Basic, ...] = (sp.false,)
    if (polyline := as_polyline(curve)) is not None:
        if place_of_fall(polyline) is None:
            return ()
    elif _rises_by_form(curve) and known.proves(compared(at(curve, sp.S.Zero), ">=", 0)):
        return ()
    else:
        negative = compared(at(curve, FIRST), "<", 0)
        falls = AllOf(SECOND > FIRST, compared(at(curve, SECOND), "<", at(curve, FIRST)))
        conditions = _unless(AllOf(FIRST > 0, AnyOf(negative, falls)), known)
        if known.allows(AllOf(*conditions)):
            return conditions
    if _rises_by_form(curve) and sp.count_ops(curve) < _LONGEST_SHOWN:
        raise InputError(f"{label} cannot start below 0: for its positive part, write {_clipped(curve)}")
    place = next(filter(None, _places(place_of_fall, (curve,), known)), "")
    raise InputError(f"{label} must not decrease, and is 0 at t = 0, but {_shown(curve)} decreases{place}")


def check_order(lower: sp.Expr, upper: sp.Expr, known: Assumptions) -> None:
    """Refuse a lower envelope that passes the upper one whatever the parameters are."""
    places = _places(place_above, (lower, upper), known)
    if lower == 0 or (place := next(places, None)) is None or not all(places):
        return
    symbolic = (lower.free_symbols | upper.free_symbols) - {TIME}
    if symbolic and known.allows(AllOf(*in_order_if(lower, upper, known))):
        return
    raise InputError(f"the lower envelope {_shown(lower)} is above the upper envelope {_shown(upper)}{place}")


def in_order_if(lower: sp.Expr, upper: sp.Expr, known: Assumptions) -> tuple[sp.Basic, ...]:
    """Conditions that any flow between the envelopes meets."""
    return _unless(AllOf(FIRST > 0, compared(at(lower, FIRST), ">", at(upper, FIRST))), known, relax=False)


def _unless(fault: sp.Basic, known: Assumptions, relax: bool = True) -> tuple[sp.Basic, ...]:
    try:
        return finite_if((Search(sp.oo, (SECOND, FIRST), fault),), known, relax=relax)
    except NotAffineError as error:
        raise outside_the_grammar(error) from None


def _places(
    find: Callable[..., fmpq | None], curves: tuple[sp.Expr, ...], known: Assumptions
) -> Iterator[str | None]:
    """For each sample of the parameters, a phrase that says where the fault is, or None if there is none."""
    symbols = [symbol for symbol in symbols_of(*curves) if symbol != TIME]
    for point in known.about(*symbols).samples(symbols, _POINTS):
        try:
            polylines: list[Polyline] = [as_polyline(c) or read_at(c, point).anchored() for c in curves]
            place = find(*polylines)
        except (NotAffineError, TooManyPiecesError):
            continue
        values = ", ".join(f"{symbol} = {point[symbol]}" for symbol in symbols)
        yield None if place is None else f" at t = {place}" + (f" if, say, {values}" if values else "")


def _rises_by_form(term: sp.Expr) -> bool:
    def sign_of(scale: sp.Expr) -> int:
        return int(not scale.has(TIME) and bool(scale.is_nonnegative))

    return directions(term, TIME, sign_of) <= {1}


def _clipped(curve: sp.Expr) -> str:
    """R*[t - T]^+ for R*(t - T)."""
    scale, inside = curve.as_independent(TIME, as_Add=False)
    rising_first = sorted(sp.Add.make_args(inside), key=lambda part: not part.has(TIME))
    factor = "" if scale == 1 else f"({scale})*" if scale.is_Add else f"{scale}*"
    return f"{factor}[{' + '.join(map(str, rising_first)).replace('+ -', '- ')}]^+"


def _shown(curve: sp.Expr) -> str:
    return str(curve) if sp.count_ops(curve) < _LONGEST_SHOWN else "the one given"
