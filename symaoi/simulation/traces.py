"""What a process does within one window of time, and the operations on it.

Every window counts time and data from 0, so that a long run loses no precision.
"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

Array = NDArray[Any]
"""Of doubles."""
_NOISE = 1e-13


@dataclass(frozen=True)
class Cumulative:
    """Data up to each time, linear between the knots. A repeated time is a jump."""

    times: Array
    data: Array

    @property
    def total(self) -> float:
        return float(self.data[-1])

    def at(self, times: Array) -> Array:
        return np.interp(times, self.times, self.data)

    def when(self, data: Array) -> Array:
        """The times at which these amounts are passed; on a plateau, its end."""
        return np.interp(data, self.data, self.times)

    def cumulative(self) -> Cumulative:
        return self

    def pruned(self) -> Cumulative:
        """Without the knots that repeat their successor but for rounding, which would multiply by hop."""
        apart = np.diff(self.times) > _NOISE * self.times[-1]
        apart |= np.diff(self.data) > _NOISE * self.data[-1]
        keep = np.append(apart, True)
        keep[0] = True
        return Cumulative(self.times[keep], self.data[keep])


@dataclass(frozen=True)
class Packets:
    """Packets of one size, at sorted times in a window of the given width."""

    times: Array
    size: float
    width: float

    def cumulative(self) -> Cumulative:
        times = np.concatenate(([0.0], np.repeat(self.times, 2), [self.width]))
        return Cumulative(times, np.repeat(np.arange(len(self.times) + 1.0) * self.size, 2))


Flow = Cumulative | Packets


def align(*curves: Cumulative) -> tuple[Array, list[Array]]:
    """The knots of all curves in order, and each curve's data there."""
    knots = np.concatenate([curve.times for curve in curves])
    order = np.argsort(knots, kind="stable")
    times = knots[order]
    columns, start = [], 0
    for curve in curves:
        column, end = curve.at(times), start + len(curve.times)
        column[(order >= start) & (order < end)] = curve.data
        # Another curve's knot at the time of a jump got the value after it, even if it is listed before.
        columns.append(np.fmin.accumulate(column[::-1])[::-1])
        start = end
    return times, columns


def add(curves: Sequence[Cumulative]) -> Cumulative:
    if len(curves) == 1:
        return curves[0]
    half = len(curves) // 2
    times, (first, second) = align(add(curves[:half]), add(curves[half:]))
    return Cumulative(times, first + second)


def unused(capacity: Cumulative, arrivals: Cumulative, backlog: float) -> tuple[Cumulative, float]:
    """The capacity that a work-conserving queue leaves unused, and its backlog as the window ends."""
    times, (offered, arrived) = align(capacity, arrivals)
    surplus = offered - arrived - backlog
    record = np.maximum.accumulate(np.maximum(surplus, 0.0))
    before = np.flatnonzero(record[1:] > record[:-1])
    after = before + 1
    busy_part = (record[before] - surplus[before]) / (surplus[after] - surplus[before])
    emptied = np.minimum(times[before] + busy_part * (times[after] - times[before]), times[after])
    knots = np.concatenate(([0.0], np.column_stack((emptied, times[after])).ravel(), times[-1:]))
    data = np.concatenate(([0.0], np.column_stack((record[before], record[after])).ravel(), record[-1:]))
    return Cumulative(knots, data).pruned(), float(record[-1] - surplus[-1])
