"""The sup/inf formulas by exact brute force over a table of the curves. It shares no code with the package.

A table holds both one-sided limits at every possible breakpoint, in whole numbers so fine that one unit
stands for an infinitesimal. Rounding those units away at the end leaves the exact value.
"""

import numpy as np
import sympy as sp

from tests.curves.shapes import TICKS

FINE = 10**5
LEVEL = TICKS * FINE
SLOPES = 27720
"""Each slope divides this, so that times of crossing are whole."""
NEVER = 2**58
SENDING, SERVING = 130, 400
"""How long the source and the server are followed."""


class Table:
    """The corners of a curve's graph, with jumps filled in. It need not rise."""

    def __init__(self, values, horizon):
        starts = np.arange(0, horizon * TICKS, 4, dtype=np.int64)
        first, second, third = (values(starts + step) for step in (1, 2, 3))
        assert (first + third == 2 * second).all(), "a breakpoint is off the lattice"
        self.points = np.concatenate([[0], values(starts[1:])])
        self.after, self.before = 2 * first - second, 2 * third - second
        times = np.stack([starts, starts, starts + 4], 1).ravel()
        levels = np.stack([self.points, self.after, self.before], 1).ravel()
        moved = np.concatenate([[True], (np.diff(times) != 0) | (np.diff(levels) != 0)])
        times, levels = times[moved], levels[moved]
        run, rise = np.diff(times), np.diff(levels)
        corner = np.concatenate([[True], run[1:] * rise[:-1] != run[:-1] * rise[1:], [True]])
        corner[1:-1] |= rise[1:] * rise[:-1] < 0
        self.times, self.corners = times[corner] * SLOPES * FINE, levels[corner] * FINE
        self.levels = np.maximum.accumulate(self.corners)

    def passes(self, y):
        """When the curve first exceeds each level y; 0 for y < 0."""
        index = np.searchsorted(self.levels, y, side="right")
        high = np.clip(index, 1, len(self.levels) - 1)
        run, rise = self.times[high] - self.times[high - 1], self.corners[high] - self.corners[high - 1]
        time = self.times[high] - (self.corners[high] - y) * (run // np.maximum(rise, 1))
        return np.where(index == len(self.levels), NEVER, np.where(index == 0, 0, time))


class Held:
    """A server followed by a packetizer."""

    def __init__(self, server, packet):
        self.server, self.packet = server, packet * LEVEL
        self.levels = np.unique(np.maximum(server.levels - self.packet, 0))

    def passes(self, y):
        return np.where(y < 0, 0, self.server.passes(y + self.packet))


class Series:
    """Two servers in series: the data may be split between them in any way."""

    def __init__(self, first, second, most):
        self.hops = first, second
        self.own = [np.unique(hop.levels[hop.levels <= most * LEVEL]) for hop in self.hops]
        self.levels = np.unique(np.add.outer(*self.own))

    def passes(self, y):
        best = np.zeros_like(y)
        for one, other, levels in zip(self.hops, self.hops[::-1], self.own, strict=True):
            for level, time in zip(levels, one.passes(levels), strict=True):
                best = np.maximum(best, np.where(y >= level, time + other.passes(y - level), 0))
        return np.minimum(best, NEVER)


def _exact(time):
    if time > NEVER // 2:
        return sp.oo
    return sp.Rational((int(time) + FINE // 2) // FINE, TICKS * SLOPES)


def _levels(upper, server, lost):
    levels = np.unique(np.concatenate([upper.levels, server.levels - lost]))
    return levels[(levels >= 0) & (levels <= upper.levels[-1])]


def delay(upper, server):
    levels = _levels(upper, server, 0)
    y = np.concatenate([levels - 1, levels[:-1]])
    return _exact((server.passes(y) - upper.passes(y)).max())


def age(upper, lower, server, lost=0):
    lost *= LEVEL
    y = _levels(upper, server, lost)
    congestion = (server.passes(y + lost) - upper.passes(y - 1)).max()
    y = np.concatenate([lower.levels, lost - server.levels, [lost]])
    y = y[(y >= 0) & (y <= lost)]
    return _exact(max(congestion, (lower.passes(y) + server.passes(lost - y)).max()))


def backlog(upper, server):
    gaps = [
        getattr(upper, side) - getattr(server, side)[: len(upper.points)]
        for side in ("points", "after", "before")
    ]
    return sp.Rational(int(max(gap.max() for gap in gaps)), TICKS)
