"""Convolution, deconvolution, closures and pseudo-inverses of polylines."""

from __future__ import annotations

from functools import lru_cache
from itertools import pairwise

from flint import fmpq

from symaoi.curves.numeric.pieces import (
    ONE,
    ZERO,
    Piece,
    Pieces,
    before,
    lower,
    running_maximum,
    since,
    through,
    turned,
    with_ends,
)
from symaoi.curves.numeric.polyline import Polyline, common_period, common_start, short_step
from symaoi.errors import InputError

MOST_PAIRS = 5_000_000


def convolution(f: Polyline, g: Polyline) -> Polyline:
    if is_convex(f) and is_convex(g):
        return _by_slopes(f, g)
    f, g = (f, g) if f.rate <= g.rate else (g, f)
    step = short_step(f, g)
    if f.rate == g.rate:
        period = common_period(f, g)
        start = f.start(step) + g.start(step) + (period or step)
    else:
        # The infimum never gives the steeper curve more time than this.
        period, start = f.period, f.start(step) + (f.width + g.width) / (g.rate - f.rate)
    end = start + (period or step)
    return Polyline.of(_convolved(f.until(end), g.until(end), end), start, period, f.rate)


def repeated(f: Polyline, count: int) -> Polyline:
    """The convolution of `count` >= 1 copies."""
    if count == 1:
        return f
    half = repeated(f, count // 2)
    even = convolution(half, half)
    return convolution(even, f) if count % 2 else even


def deconvolution(f: Polyline, g: Polyline) -> Polyline | None:
    """None if it is infinite."""
    if f.rate > g.rate:
        return None
    step = short_step(f, g)
    start = f.start(step)
    end = start + (f.period or step) + horizon(f, g)
    pieces = turned(_convolved(turned(f.until(end), end), g.until(end), end), end)
    return Polyline.of(pieces, start, f.period, f.rate)


def horizon(f: Polyline, g: Polyline) -> fmpq:
    """A time by which f - g reaches or approaches its supremum, if f's rate is at most g's."""
    repeats = common_start(f, g) + (common_period(f, g) or ONE)
    if f.rate == g.rate:
        return repeats
    return min(repeats, (f.width + g.width) / (g.rate - f.rate) + short_step(f, g))


def upper_closure(f: Polyline) -> Polyline:
    """t -> the supremum of f over [0, t]."""
    if f.period is None:
        return Polyline.of(running_maximum(f.head))
    start = f.start(ONE) + f.period
    if f.rate > 0:
        start += f.width / f.rate
    return Polyline.of(running_maximum(f.until(start + f.period)), start, f.period, max(f.rate, ZERO))


def lower_closure(f: Polyline) -> Polyline:
    """t -> the infimum of f from t on, for an f that does not fall in the long run."""
    step = f.period or ONE
    start = f.start(step)
    end = start + 2 * step
    return Polyline.of(turned(running_maximum(turned(f.until(end), end)), end), start, f.period, f.rate)


def final_level(f: Polyline) -> fmpq | None:
    """Where a non-decreasing curve stops growing."""
    return f.head[-1].right if f.rate == 0 else None


@lru_cache(maxsize=8)
def inverse(f: Polyline, upper: bool) -> Polyline:
    """y -> sup{t : f(t) <= y} if `upper`, else inf{t : f(t) >= y}, for a non-decreasing f with f(0) = 0.

    Past a final level the true value is infinite, and the result is not.
    """
    pieces = list(f.head) if f.period is None else f.until(f.start(ONE) + 3 * f.period)
    # Each level with the first and the last time at it. A dict would be slower, as hashing an fmpq is.
    levels = [[ZERO, ZERO, ZERO]]
    for piece, end in with_ends(pieces):
        for x, y in [(piece.x, piece.right)] + ([] if end is None else [(end, piece.line(end))]):
            if y == levels[-1][0]:
                levels[-1][2] = x
            else:
                levels.append([y, x, x])
    slopes = [(first - last) / (high - low) for (low, _, last), (high, first, _) in pairwise(levels)]
    slopes.append(1 / f.rate if f.rate != 0 else (slopes or [ZERO])[-1])
    result = [
        Piece(y, last if upper else first, last, slope)
        for (y, first, last), slope in zip(levels, slopes, strict=True)
    ]
    if f.period is None:
        return Polyline.of(result)
    return Polyline.of(result, f.piece_at(f.start(ONE) + f.period).point, f.rate * f.period, 1 / f.rate)


def is_convex(f: Polyline) -> bool:
    return f.period is None and f.head[0].point == f.head[0].right and bends(f.head) <= {1}


def bends(pieces: Pieces) -> set[int]:
    """1 for a convex corner, -1 for a concave one and 0 for a jump."""
    return {_bend(last, piece) for last, piece in pairwise(pieces)}


def _bend(last: Piece, piece: Piece) -> int:
    if not piece.point == piece.right == last.line(piece.x):
        return 0
    return 1 if piece.slope > last.slope else -1


def _by_slopes(f: Polyline, g: Polyline) -> Polyline:
    """Convex curves convolve by putting their segments end to end, the flattest first."""
    rate = min(f.rate, g.rate)
    segments = [(a.slope, b.x - a.x) for curve in (f, g) for a, b in pairwise(curve.head) if a.slope < rate]
    x, y, pieces = ZERO, f.head[0].point + g.head[0].point, []
    for slope, length in [*sorted(segments), (rate, ZERO)]:
        pieces.append(Piece(x, y, y, slope))
        x, y = x + length, y + slope * length
    return Polyline.of(pieces)


def _convolved(first: Pieces, second: Pieces, end: fmpq) -> list[Piece]:
    """The infimum lies where one curve jumps or has a convex corner, or is a one-sided limit there."""
    first, second = through(first, end), through(second, end)
    copies = [
        (last, piece, other)
        for own, other in ((first, second), (second, first))
        for last, piece in zip([None, *own], own, strict=False)
        if last is None or _bend(last, piece) >= 0
    ]
    if (pairs := sum(len(other) for *_, other in copies)) > MOST_PAIRS:
        raise InputError(
            f"an exact convolution takes {pairs} pairs of segments, and the limit is {MOST_PAIRS}: "
            "the curves have too many segments, or periods with an enormous common multiple"
        )
    best = _copy(*copies[0])
    for last, piece, other in copies[1:]:
        copy = _copy(last, piece, through(other, end - piece.x))
        best = before(best, piece.x) + through(lower(since(best, piece.x), copy), end)
    return best


def _copy(last: Piece | None, piece: Piece, other: Pieces) -> list[Piece]:
    """The other curve, shifted to start at the breakpoint of `piece`."""
    left = piece.point if last is None else last.line(piece.x)
    lowest, copy = min(left, piece.point, piece.right), []
    for earlier, own in zip([None, *other], other, strict=False):
        points = [piece.point + own.point]
        points += [] if last is None else [left + own.right]
        points += [] if earlier is None else [piece.right + earlier.line(own.x)]
        copy.append(Piece(own.x + piece.x, min(points), own.right + lowest, own.slope))
    return copy
