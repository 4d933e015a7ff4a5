"""Operations on polylines that look at one instant at a time."""

from __future__ import annotations

from collections.abc import Callable, Iterator

from flint import fmpq

from symaoi.curves.expressions import NotAffineError
from symaoi.curves.numeric.pieces import ONE, ZERO, Piece, aligned, lower, summed, through, with_ends
from symaoi.curves.numeric.polyline import (
    MOST_PIECES,
    Polyline,
    TooManyPiecesError,
    common_period,
    common_start,
    short_step,
)

MINUS_ONE = fmpq(-1)


def add(f: Polyline, g: Polyline) -> Polyline:
    if f.period is None and g.period is None:
        return Polyline.of(summed(f.head, g.head))
    start, period = common_start(f, g), common_period(f, g)
    end = start + (period or ZERO)
    return Polyline.of(summed(f.until(end), g.until(end)), start, period, f.rate + g.rate)


def minimum(f: Polyline, g: Polyline) -> Polyline:
    start, period = common_start(f, g), common_period(f, g)
    if period is None:
        return Polyline.of(lower(f.head, g.head))
    f, g = (f, g) if f.rate <= g.rate else (g, f)
    if f.rate < g.rate:
        start, period = max(start, (f.band[1] - g.band[0]) / (g.rate - f.rate)), f.period
    end = start + (period or ZERO)
    return Polyline.of(lower(f.until(end), g.until(end)), start, period, f.rate)


def maximum(f: Polyline, g: Polyline) -> Polyline:
    return minimum(f.times(MINUS_ONE), g.times(MINUS_ONE)).times(MINUS_ONE)


def multiply(f: Polyline, g: Polyline) -> Polyline:
    """One factor must be a step function that ends level, or both must stay bounded."""
    f, g = (f, g) if f.period is None and f.rate == 0 else (g, f)
    if f.period is None and f.rate == 0:
        rate = g.rate * f.head[-1].right
    elif f.rate == g.rate == 0:
        rate = ZERO
    else:
        raise NotAffineError
    start, period = common_start(f, g), common_period(f, g)
    end, pieces = start + (period or ZERO), []
    for a, b, _ in aligned(f.until(end), g.until(end)):
        if a.slope != 0 and b.slope != 0:
            raise NotAffineError
        pieces.append(Piece(a.x, a.point * b.point, a.right * b.right, a.slope * b.right + b.slope * a.right))
    return Polyline.of(pieces, start, period, rate)


def indicator(f: Polyline, accepts: Callable[[fmpq], bool]) -> Polyline:
    """1 where the sign of f is accepted, and 0 elsewhere."""
    start, period = f.start(short_step(f)), f.period
    if f.rate != 0:
        start, period = max(start, *(-offset / f.rate for offset in f.band)) + short_step(f), None

    def truth(value: fmpq) -> fmpq:
        return ONE if accepts(value) else ZERO

    pieces = []
    for piece, end in with_ends(f.until(start + (period or ZERO))):
        pieces.append(Piece(piece.x, truth(piece.point), truth(piece.right or piece.slope), ZERO))
        if piece.right * piece.slope < 0:
            root = piece.x - piece.right / piece.slope
            if end is None or root < end:
                pieces.append(Piece(root, truth(ZERO), truth(piece.slope), ZERO))
    return Polyline.of(pieces, start, period)


def select(test: Polyline, then: Polyline, otherwise: Polyline) -> Polyline:
    """`then` where the test is 1, and `otherwise` where it is 0."""
    lasting = [then, otherwise] if test.period else [then if test.head[-1].right else otherwise]
    if lasting[0].rate != lasting[-1].rate:
        raise NotAffineError
    start, period = common_start(test, *lasting), common_period(test, *lasting)
    end = start + (period or ZERO)
    tests = test.until(end)

    def masked(curve: Polyline, wanted: fmpq) -> list[Piece]:
        reach = end if any(curve is other for other in lasting) else test.head[-1].x
        return [
            Piece(
                p.x,
                p.point * (t.point == wanted),
                p.right * (t.right == wanted),
                p.slope * (t.right == wanted),
            )
            for t, p, _ in aligned(tests, curve.until(reach))
        ]

    return Polyline.of(summed(masked(then, ONE), masked(otherwise, ZERO)), start, period, lasting[0].rate)


def floor(f: Polyline) -> Polyline:
    period = None
    if f.period is not None:
        period = f.period * (f.rate * f.period).q
    elif f.rate != 0:
        period = 1 / abs(f.rate)
    start = f.start(period or ONE)
    end = start + (period or ZERO)
    spans = [(piece, end if stop is None else stop) for piece, stop in with_ends(f.until(end))]
    if (count := sum((abs(piece.slope) * (stop - piece.x) for piece, stop in spans), ZERO)) > MOST_PIECES:
        raise TooManyPiecesError(int(count.floor()))
    steps = [step for piece, stop in spans for step in _steps(piece, stop)]
    return Polyline.of(through(steps, end), start, period, f.rate)


def _steps(piece: Piece, end: fmpq) -> Iterator[Piece]:
    falls = piece.slope < 0
    level = fmpq(piece.right.ceil() - 1 if falls else piece.right.floor())
    yield Piece(piece.x, fmpq(piece.point.floor()), level, ZERO)
    while piece.slope != 0:
        crossed = level if falls else level + 1
        if (x := piece.x + (crossed - piece.right) / piece.slope) >= end:
            return
        level += -1 if falls else 1
        yield Piece(x, crossed, level, ZERO)
