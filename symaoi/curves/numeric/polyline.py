"""A function of t >= 0 that is piecewise affine, and affine or periodic in the end."""

from __future__ import annotations

from dataclasses import dataclass
from math import gcd, lcm

from flint import fmpq

from symaoi.curves.numeric.pieces import (
    ONE,
    ZERO,
    Piece,
    Pieces,
    aligned,
    before,
    corners,
    joined,
    moved,
    scaled,
    since,
    through,
)
from symaoi.errors import InputError
from symaoi.lock import cached_property

MOST_PIECES = 200_000


class TooManyPiecesError(InputError):
    def __init__(self, count: int) -> None:
        about = str(count) if count < 10**9 else f"about 1e{int(int(count).bit_length() * 0.30103)}"
        super().__init__(
            f"an exact result takes {about} segments, and the limit is {MOST_PIECES}: the periods have an "
            "enormous common multiple, or are tiny beside the other times. Round the periods, or give one as "
            "a symbol to get a bound"
        )


@dataclass(frozen=True)
class Polyline:
    """`head`, and then `cycle` again and again, each time `period` later and `rate * period` higher.

    Without a period, the last piece of the head goes on for ever.
    """

    head: tuple[Piece, ...]
    rate: fmpq
    cycle: tuple[Piece, ...] = ()
    period: fmpq | None = None

    def __hash__(self) -> int:
        """Without the pieces, which take longer to hash than most operations on them do."""
        return hash((len(self.head), len(self.cycle)))

    @classmethod
    def line(cls, offset: fmpq, slope: fmpq = ZERO) -> Polyline:
        return cls((Piece(ZERO, offset, offset, slope),), slope)

    @classmethod
    def of(
        cls, pieces: Pieces, start: fmpq | None = None, period: fmpq | None = None, rate: fmpq = ZERO
    ) -> Polyline:
        """From pieces that are right up to `start` and over the next period, or for ever if there is none."""
        if start is not None and period is not None:
            pieces = joined(before(pieces, start + period))
            cycle = since(pieces, start)
            if len(cycle) > 1 or cycle[0].slope != rate or cycle[0].point != cycle[0].right:
                start = _earliest_start(pieces, start, period, rate)
                return cls(
                    tuple(before(pieces, start)),
                    rate,
                    tuple(before(since(pieces, start), start + period)),
                    period,
                )
        head = joined(pieces if start is None else through(pieces, start))
        return cls(tuple(head), head[-1].slope)

    def start(self, step: fmpq) -> fmpq:
        """A time from which the curve repeats: `step` later if its affine tail begins with a jump."""
        if self.cycle:
            return self.cycle[0].x
        last = self.head[-1]
        return last.x if last.point == last.right else last.x + step

    def until(self, end: fmpq) -> list[Piece]:
        """Pieces that are right up to `end` and a little beyond."""
        pieces = list(self.head)
        if self.period is not None:
            turns = int(((end - self.cycle[0].x) / self.period).floor()) + 1
            if turns * len(self.cycle) > MOST_PIECES:
                raise TooManyPiecesError(turns * len(self.cycle))
            for turn in range(turns):
                pieces += moved(self.cycle, turn * self.period, turn * self.period * self.rate)
        return through(pieces, end)

    def piece_at(self, x: fmpq) -> Piece:
        if self.period is None or x < self.cycle[0].x:
            return since(self.head, x)[0]
        shift = ((x - self.cycle[0].x) / self.period).floor() * self.period
        return moved(since(self.cycle, x - shift)[:1], shift, shift * self.rate)[0]

    def left_limit(self, x: fmpq) -> fmpq:
        skipped = ZERO
        if self.period is not None:
            skipped = max(0, int(((x - self.cycle[0].x) / self.period).ceil()) - 1) * self.period
        return before(self.until(x - skipped), x - skipped)[-1].line(x - skipped) + skipped * self.rate

    @cached_property
    def band(self) -> tuple[fmpq, fmpq]:
        """The infimum and the supremum of f(t) - rate * t."""
        step = self.period or ONE
        end = self.start(step) + step
        offsets = [value - self.rate * x for x, value in corners(self.until(end), end)]
        return min(offsets), max(offsets)

    @property
    def width(self) -> fmpq:
        return self.band[1] - self.band[0]

    def times(self, factor: fmpq) -> Polyline:
        if factor == 0:
            return Polyline.line(ZERO)
        head, cycle = (tuple(scaled(part, factor)) for part in (self.head, self.cycle))
        return Polyline(head, self.rate * factor, cycle, self.period)

    def later(self, right: fmpq, up: fmpq = ZERO) -> Polyline:
        """t -> f(t + right) + up."""
        if right == up == 0:
            return self
        if self.period is None:
            return Polyline.of(moved(since(self.head, right), -right, up))
        start = max(self.start(ONE), right)
        pieces = moved(since(self.until(start + self.period), right), -right, up)
        return Polyline.of(pieces, start - right, self.period, self.rate)

    def anchored(self) -> Polyline:
        """With the value 0 at t = 0."""
        step = self.period or ONE
        start = self.start(step) + step
        first, *rest = self.until(start + step)
        return Polyline.of([first._replace(point=ZERO), *rest], start, self.period, self.rate)


def common_period(*curves: Polyline) -> fmpq | None:
    periods = [curve.period for curve in curves if curve.period is not None]
    if not periods:
        return None
    return fmpq(lcm(*(int(period.p) for period in periods)), gcd(*(int(period.q) for period in periods)))


def short_step(*curves: Polyline) -> fmpq:
    """A length of time that costs few pieces to unroll."""
    return min((curve.period for curve in curves if curve.period is not None), default=ONE)


def common_start(*curves: Polyline) -> fmpq:
    step = short_step(*curves)
    return max(curve.start(step) for curve in curves)


def _earliest_start(pieces: Pieces, start: fmpq, period: fmpq, rate: fmpq) -> fmpq:
    earliest = ZERO
    for own, next_turn, end in aligned(pieces, moved(since(pieces, period), -period, -rate * period)):
        if own.x >= start:
            break
        if own != next_turn:
            earliest = start if end is None else min(end, start)
    return earliest
