"""Where between the curves the delay, the backlog and the age are attained."""

from __future__ import annotations

from collections.abc import Iterator
from typing import NamedTuple

from flint import fmpq

from symaoi.curves.numeric import deviations
from symaoi.curves.numeric.pieces import ZERO, aligned
from symaoi.curves.numeric.polyline import Polyline
from symaoi.curves.numeric.transforms import final_level, horizon, inverse

Point = tuple[fmpq, fmpq]


class Look(NamedTuple):
    """How a mark is drawn. `legend` has a slot for its size."""

    legend: str
    color: str
    width: float = 1
    measures_data: bool = False
    """Its size is an amount of data, and not a time."""
    below_axis: bool = False


_DELAY = Look("delay {}", "C3")
_BACKLOG = Look("backlog {}", "C4", measures_data=True)
_CONGESTION = Look("age {} (congestion)", "black", 2.2)  # wide, since the delay may lie on top of it
_IDLE = Look("age {} (idle waiting)", "black", below_axis=True)  # it has no height of its own


class Mark(NamedTuple):
    """A deviation as a line through points (time, data)."""

    look: Look
    size: fmpq
    points: list[Point]


def backlog_mark(upper: Polyline, service: Polyline) -> Mark | None:
    if (size := deviations.vertical(upper, service)) is None:
        return None
    time, low = _place(upper, service, size)
    return Mark(_BACKLOG, size, [(time, low), (time, low + size)])


def delay_mark(upper: Polyline, service: Polyline) -> Mark | None:
    size = deviations.horizontal(upper, service)
    return None if size is None else _wait(_DELAY, size, upper, inverse(service, upper=False), ZERO)


def age_mark(upper: Polyline, lower: Polyline, service: Polyline, lost: fmpq) -> Mark | None:
    """The larger of the age's two parts. `service` is that for whole packets."""
    congestion, idle = deviations.horizontal(upper, service, lost), deviations.idle(lower, service, lost)
    if congestion is None or idle is None:
        return None
    if idle > congestion:
        # Without loss it is the silence of the lower envelope, and then that of the service.
        silence = ZERO if lost else inverse(lower, upper=True).piece_at(ZERO).point
        return Mark(_IDLE, idle, [(time, ZERO) for time in (ZERO, silence, idle)])
    return _wait(_CONGESTION, congestion, upper, inverse(service, upper=True).later(lost), lost)


def _wait(look: Look, size: fmpq, upper: Polyline, served_at: Polyline, lost: fmpq) -> Mark:
    level, sent = _place(served_at, inverse(upper, upper=False), size, final_level(upper))
    return Mark(look, size, [(sent, level + lost), (sent + size, level + lost)])


def _place(f: Polyline, g: Polyline, size: fmpq, end: fmpq | None = None) -> Point:
    """The first x at or next to which f - g is `size`, and g there."""
    if f.rate <= g.rate:
        end = horizon(f, g) if end is None else min(end, horizon(f, g))
    assert end is not None, "a finite deviation is attained within a finite time"
    return next((x, low) for x, high, low in _corners(f, g, end) if high - low == size)


def _corners(f: Polyline, g: Polyline, end: fmpq) -> Iterator[tuple[fmpq, fmpq, fmpq]]:
    for high, low, stop in aligned(f.until(end), g.until(end)):
        stop = end if stop is None else stop
        yield high.x, high.point, low.point
        yield high.x, high.right, low.right
        yield stop, high.line(stop), low.line(stop)
