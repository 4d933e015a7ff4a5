"""The inner loops of a simulation, in NumPy. `compiled` has the same arithmetic for numba."""

from __future__ import annotations

from collections.abc import Callable
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from symaoi.simulation.traces import Array

Counts = NDArray[np.int64]


def turns(arrivals: Array, size: float, backlog: float, times: Array, capacity: Array) -> Array:
    """The cumulative capacity at which each packet has left: Lindley's recursion as a running maximum."""
    earlier = np.arange(len(arrivals), dtype=float)
    earlier *= size
    idle = np.interp(arrivals, times, capacity)
    idle -= earlier
    idle[:1] = np.maximum(idle[:1], backlog)
    np.fmax.accumulate(idle, out=idle)
    idle += earlier
    idle += size
    return idle


def extend(times: Array, data: Array, durations: Array, amounts: Array) -> tuple[Array, Array]:
    """The knots of a cumulative curve, followed by those of more stretches."""
    return _continued(times, durations), _continued(data, amounts)


def _continued(sums: Array, steps: Array) -> Array:
    longer = np.concatenate((sums, steps))
    np.cumsum(longer[len(sums) - 1 :], out=longer[len(sums) - 1 :])
    return longer


def tally(values: Array, unit: float, origin: int, dropped: int, counts: Counts) -> None:
    """Count each value in the bin that the leading bits of value + unit give."""
    bins = (values + unit).view(np.int64)
    bins -= origin
    bins >>= dropped
    found = np.bincount(bins)
    counts[: len(found)] += found


class Kernels(NamedTuple):
    turns: Callable[[Array, float, float, Array, Array], Array] = turns
    interpolate: Callable[[Array, Array, Array], Array] = np.interp
    """For sorted points."""
    extend: Callable[[Array, Array, Array, Array], tuple[Array, Array]] = extend
    tally: Callable[[Array, float, int, int, Counts], None] = tally
