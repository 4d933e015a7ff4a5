"""Lists of affine pieces. A list begins at its first piece, and its last piece goes on for ever."""

from __future__ import annotations

from bisect import bisect_left, bisect_right
from collections.abc import Iterable, Iterator, Sequence
from operator import attrgetter
from typing import NamedTuple

from flint import fmpq

ZERO, ONE = fmpq(0), fmpq(1)
_PLACE = attrgetter("x")


class Piece(NamedTuple):
    """The value at x, and the open segment after it, which leaves x at the height `right`."""

    x: fmpq
    point: fmpq
    right: fmpq
    slope: fmpq

    def line(self, x: fmpq) -> fmpq:
        return self.right + self.slope * (x - self.x)

    def from_(self, x: fmpq) -> Piece:
        if x == self.x:
            return self
        value = self.line(x)
        return Piece(x, value, value, self.slope)


Pieces = Sequence[Piece]


def joined(pieces: Iterable[Piece]) -> list[Piece]:
    """The pieces without the breakpoints that have neither a jump nor a change of slope."""
    kept: list[Piece] = []
    for piece in pieces:
        if not (
            kept and piece.slope == kept[-1].slope and piece.point == piece.right == kept[-1].line(piece.x)
        ):
            kept.append(piece)
    return kept


def before(pieces: Pieces, x: fmpq) -> list[Piece]:
    return list(pieces[: bisect_left(pieces, x, key=_PLACE)])


def through(pieces: Pieces, x: fmpq) -> list[Piece]:
    return list(pieces[: bisect_right(pieces, x, key=_PLACE)])


def since(pieces: Pieces, x: fmpq) -> list[Piece]:
    first = bisect_right(pieces, x, key=_PLACE) - 1
    return [pieces[first].from_(x), *pieces[first + 1 :]]


def moved(pieces: Iterable[Piece], right: fmpq, up: fmpq) -> list[Piece]:
    return [Piece(p.x + right, p.point + up, p.right + up, p.slope) for p in pieces]


def scaled(pieces: Iterable[Piece], factor: fmpq) -> list[Piece]:
    return [Piece(p.x, p.point * factor, p.right * factor, p.slope * factor) for p in pieces]


def with_ends(pieces: Pieces) -> Iterator[tuple[Piece, fmpq | None]]:
    return zip(pieces, [*(piece.x for piece in pieces[1:]), None], strict=True)


def aligned(first: Pieces, second: Pieces) -> Iterator[tuple[Piece, Piece, fmpq | None]]:
    """Both lists cut at the breakpoints of either, with the end of each cut. They begin at one place."""
    i = j = 0
    x: fmpq | None = first[0].x
    while x is not None:
        one = first[i + 1].x if i + 1 < len(first) else None
        other = second[j + 1].x if j + 1 < len(second) else None
        end = other if one is None or (other is not None and other < one) else one
        yield first[i].from_(x), second[j].from_(x), end
        if end is not None:
            i, j = i + (one is not None and one == end), j + (other is not None and other == end)
        x = end


def summed(first: Pieces, second: Pieces) -> list[Piece]:
    return [
        Piece(a.x, a.point + b.point, a.right + b.right, a.slope + b.slope)
        for a, b, _ in aligned(first, second)
    ]


def lower(first: Pieces, second: Pieces) -> list[Piece]:
    pieces = []
    for a, b, end in aligned(first, second):
        low, high = (a, b) if (a.right, a.slope) <= (b.right, b.slope) else (b, a)
        pieces.append(low if low.point <= high.point else low._replace(point=high.point))
        if high.slope < low.slope:
            crossing = a.x + (high.right - low.right) / (low.slope - high.slope)
            if end is None or crossing < end:
                pieces.append(high.from_(crossing))
    return joined(pieces)


def corners(pieces: Pieces, end: fmpq) -> Iterator[tuple[fmpq, fmpq]]:
    """The values and one-sided limits, up to the value at `end`, among which an extremum lies."""
    for piece, stop in with_ends(through(pieces, end)):
        yield piece.x, piece.point
        if piece.x < end:
            stop = end if stop is None else stop
            yield piece.x, piece.right
            yield stop, piece.line(stop)


def turned(pieces: Pieces, end: fmpq) -> list[Piece]:
    """x -> -f(end - x) on [0, end]: the graph rotated by 180 degrees."""
    cut = [*before(pieces, end), since(pieces, end)[0]]
    result = [
        Piece(end - piece.x, -piece.point, -last.line(piece.x), last.slope)
        for piece, last in zip(cut[:0:-1], cut[-2::-1], strict=True)
    ]
    return [*result, Piece(end, -cut[0].point, -cut[0].point, ZERO)]


def running_maximum(pieces: Pieces) -> list[Piece]:
    result, level = [], pieces[0].point
    for piece, end in with_ends(pieces):
        point = max(level, piece.point)
        level = max(point, piece.right)
        rises = piece.slope > 0
        result.append(Piece(piece.x, point, level, piece.slope if rises and level == piece.right else ZERO))
        if rises and level > piece.right:
            crossing = piece.x + (level - piece.right) / piece.slope
            if end is None or crossing < end:
                result.append(piece.from_(crossing))
        if end is not None:
            level = max(level, piece.line(end))
    return joined(result)
