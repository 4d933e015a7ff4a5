"""The sub-additive closure of a polyline."""

from __future__ import annotations

from flint import fmpq

from symaoi.curves.numeric.deviations import place_above
from symaoi.curves.numeric.pieces import ONE, ZERO, Piece, with_ends
from symaoi.curves.numeric.pointwise import minimum
from symaoi.curves.numeric.polyline import Polyline
from symaoi.curves.numeric.transforms import convolution
from symaoi.errors import EngineError

_MOST_DOUBLINGS = 16
"""That covers sums of 65,536 parts, beside any number of the cheapest one."""


def subadditive_closure(f: Polyline) -> Polyline:
    """The largest sub-additive curve below a non-decreasing f with f(0) = 0.

    Each iterate lies between the closure and f, so the first that is sub-additive is the closure. Starting
    below the cheapest part, repeated, gives it the right long-run rate at once.
    """
    closure = minimum(f, _cheapest_part_repeated(f))
    for _ in range(_MOST_DOUBLINGS):
        doubled = convolution(closure, closure)
        if place_above(closure, doubled) is None:
            return closure
        closure = doubled
    raise EngineError(f"the sub-additive closure did not settle in {_MOST_DOUBLINGS} doublings")


def _cheapest_part_repeated(f: Polyline) -> Polyline:
    """f(s)/s is monotone on each piece and from period to period, so it is least early on or in the limit."""
    end = f.start(f.period or ONE) + (f.period or ONE)
    first, options = f.piece_at(ZERO), [(f.rate, 0, f)]
    if first.right == 0:
        options.append((first.slope, 0, Polyline.line(ZERO, first.slope)))
    for piece, stop in with_ends(f.until(end)):
        if piece.x > 0:
            options.append((piece.point / piece.x, 1, _stairs(piece.x, piece.point, is_reached=True)))
        if stop is not None:
            options.append((piece.line(stop) / stop, 2, _stairs(stop, piece.line(stop), is_reached=False)))
    return min(options, key=lambda option: option[:2])[2]


def _stairs(width: fmpq, height: fmpq, is_reached: bool) -> Polyline:
    """Unless the height `is_reached` at that width, each step begins at its corner and not just after."""
    pieces = [
        Piece(k * width, (k + int(k > 0 and not is_reached)) * height, (k + 1) * height, ZERO)
        for k in range(3)
    ]
    return Polyline.of(pieces, width, width, height / width)
