"""Drawing a piecewise-affine function, with its open and closed ends."""

from __future__ import annotations

from typing import Any

import sympy as sp
from flint import fmpq

from symaoi.curves.numeric.pieces import with_ends
from symaoi.curves.numeric.polyline import Polyline, TooManyPiecesError
from symaoi.errors import InputError
from symaoi.evaluate.balls import exact
from symaoi.problems.reading import within
from symaoi.text.expression import to_expression
from symaoi.text.names import shorten
from symaoi.text.units import has_units, unit

_MOST_JUMPS_MARKED = 40
_GAP = (float("nan"), float("nan"))


def draw(axes: Any, curve: Polyline, end: fmpq, name: str, color: str, style: str = "-") -> None:
    """The curve on [0, end]. At a jump, a full dot is its value and an empty one a limit that it misses."""
    try:
        pieces = curve.until(end)
    except TooManyPiecesError:
        raise InputError(f"the {name} has too many segments to draw: give an earlier `until`") from None
    line: list[tuple[Any, Any]] = []
    risers: list[tuple[Any, Any]] = []
    closed, opened = [], []
    left = pieces[0].point
    for piece, stop in with_ends(pieces):
        stop = end if stop is None else stop
        if limits := sorted({left, piece.right} - {piece.point}):
            closed.append((piece.x, piece.point))
            opened += [(piece.x, limit) for limit in limits]
            risers += [(piece.x, left), (piece.x, piece.right), _GAP]
            line.append(_GAP)
        left = piece.line(stop)
        line += [(piece.x, piece.right), (stop, left)]
    axes.plot(*_columns(line), color=color, linestyle=style, label=name)
    axes.plot(*_columns(risers), color=color, linewidth=0.5, alpha=0.6)
    if len(closed) <= _MOST_JUMPS_MARKED:
        dots = {"color": color, "markersize": 4, "clip_on": False, "in_layout": False, "zorder": 3}
        axes.plot(*_columns(opened), "o", markerfacecolor="white", label="_open", **dots)
        axes.plot(*_columns(closed), "o", label="_closed", **dots)


def settled(curve: Polyline, periods: int) -> fmpq:
    """The time of the curve's last corner or, if it is periodic, the end of that many periods."""
    return curve.head[-1].x if curve.period is None else curve.cycle[0].x + periods * curve.period


def end_of_view(until: object, time_unit: str | None = None) -> fmpq:
    with within("until"):
        end = to_expression(until)
    if time_unit is not None and has_units(end):
        end = end / unit(time_unit)
    if not isinstance(end, sp.Rational) or end <= 0:
        wanted = f"a time, or a number in {time_unit}" if time_unit else "a plain number"
        raise InputError(f"until must be {wanted}, and above 0, not {shorten(until)}")
    return exact(end)


def _columns(points: list[tuple[Any, Any]]) -> tuple[list[float], list[float]]:
    return [float(x) for x, _ in points], [float(y) for _, y in points]
