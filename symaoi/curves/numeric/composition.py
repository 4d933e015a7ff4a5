"""One polyline applied to the values of another."""

from __future__ import annotations

from bisect import bisect_left, bisect_right

from flint import fmpq

from symaoi.curves.numeric.pieces import ONE, ZERO, Piece, Pieces, with_ends
from symaoi.curves.numeric.polyline import Polyline


def compose(outer: Polyline, inner: Polyline) -> Polyline:
    """t -> outer(inner(t)), for an inner curve that is neither negative nor decreasing."""
    step = inner.period or ONE
    start, period = inner.start(step), inner.period
    if inner.rate > 0:
        # From here on, the inner curve's values lie where the outer one repeats.
        start = max(start, (outer.start(inner.rate * step) - inner.band[0]) / inner.rate)
        if outer.period is not None:
            period = outer.period / inner.rate
            if inner.period is not None:
                period = inner.period * (period / inner.period).p
    end = start + (period or step)
    pieces = _composed(outer.until(inner.piece_at(end).right), inner.until(end), end)
    if period is None:
        return Polyline.of(pieces)
    return Polyline.of(pieces, start, period, outer.rate * inner.rate)


def _composed(outer: Pieces, inner: Pieces, end: fmpq) -> list[Piece]:
    places = [piece.x for piece in outer]

    def at(level: fmpq) -> Piece:
        return outer[bisect_right(places, level) - 1].from_(level)

    result = []
    for piece, stop in with_ends(inner):
        point, first = at(piece.point).point, at(piece.right)
        if piece.slope == 0:
            result.append(Piece(piece.x, point, first.point, ZERO))
            continue
        result.append(Piece(piece.x, point, first.right, first.slope * piece.slope))
        highest = piece.line(end if stop is None else stop)
        for passed in outer[bisect_right(places, piece.right) : bisect_left(places, highest)]:
            time = piece.x + (passed.x - piece.right) / piece.slope
            result.append(Piece(time, passed.point, passed.right, passed.slope * piece.slope))
    return result
