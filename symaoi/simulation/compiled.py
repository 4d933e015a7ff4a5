"""The kernels for numba. They round as those in `kernels` do, so a seed gives the same result."""

from __future__ import annotations

import numpy as np
from numba import njit

from symaoi.simulation.kernels import Counts
from symaoi.simulation.traces import Array

_compile = njit(nogil=True, error_model="numpy")
# An unsigned index spares numba its test for a negative one.
_index = np.uint64
_LANES = 4


@_compile
def interpolate(points: Array, knots: Array, values: Array) -> Array:
    """A merge of two sorted lists is slow for its unpredictable branches. So this one compares four knots
    at a time without a branch, and works on several stretches of the points side by side."""
    slopes, ends = np.zeros(len(knots)), np.full(len(knots) + 4, np.inf)
    for knot in range(len(knots) - 1):
        slopes[knot] = (values[knot + 1] - values[knot]) / (knots[knot + 1] - knots[knot])
        ends[knot] = knots[knot + 1]
    found, length = np.empty(len(points)), (len(points) + _LANES - 1) // _LANES
    if length == 0:
        return found
    pieces = np.zeros(_LANES, np.uint64)
    for lane in range(_LANES):
        while ends[pieces[lane]] <= points[min(lane * length, len(points) - 1)]:
            pieces[lane] += _index(1)
    for step in range(length):
        for lane in range(_LANES):
            index = _index(min(lane * length + step, len(points) - 1))
            point, piece = points[index], pieces[lane]
            passed = _index(0)
            for ahead in range(4):
                passed += _index(ends[piece + _index(ahead)] <= point)
            piece += passed
            while ends[piece] <= point:
                piece += _index(1)
            pieces[lane] = piece
            found[index] = slopes[piece] * max(point - knots[piece], 0.0) + values[piece]
    return found


@_compile
def extend(times: Array, data: Array, durations: Array, amounts: Array) -> tuple[Array, Array]:
    known, total = len(times), len(times) + len(durations)
    more_times, more_data = np.empty(total), np.empty(total)
    for index in range(known):
        more_times[index], more_data[index] = times[index], data[index]
    time, amount = times[-1], data[-1]
    for index in range(len(durations)):
        time += durations[index]
        amount += amounts[index]
        more_times[_index(known + index)], more_data[_index(known + index)] = time, amount
    return more_times, more_data


@_compile
def turns(arrivals: Array, size: float, backlog: float, times: Array, capacity: Array) -> Array:
    found, idle = interpolate(arrivals, times, capacity), backlog
    for index in range(len(found)):
        earlier = index * size
        idle = max(idle, found[index] - earlier)
        found[index] = idle + earlier + size
    return found


@_compile
def tally(values: Array, unit: float, origin: int, dropped: int, counts: Counts) -> None:
    for value in values:
        counts[_index((np.float64(value + unit).view(np.int64) - origin) >> dropped)] += 1
