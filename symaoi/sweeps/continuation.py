"""Optimising all points of a sweep together.

A few points are solved in full precision. Each gap between solved points is then halved: its middle starts
from its ends' optima and is finished by Newton's method. Once a start needs no finishing, the rest of its gap
is filled by interpolating the parameters. A point where that fails is solved in full precision too.
Nothing is concluded from unstable neighbours: a stable stretch may lie between them.
"""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass
from decimal import ROUND_CEILING, Decimal

import numpy as np
import sympy as sp

from symaoi.bounds.result import Result
from symaoi.errors import EngineError
from symaoi.evaluate import decimals
from symaoi.evaluate.point import Point
from symaoi.lock import exclusive
from symaoi.numeric.optimum import Optimum
from symaoi.numeric.task import Task
from symaoi.sweeps import newton
from symaoi.sweeps.arrays import Array, Arrays
from symaoi.sweeps.axis import Axis
from symaoi.sweeps.newton import State
from symaoi.sweeps.regime import Inputs, Regime, regimes_at
from symaoi.sweeps.rounding import Rounding

MOST_DIGITS = 12
"""Beyond this, doubles are of no use."""
_FIRST_POINTS = 3
_LEAST_ANCHOR_DIGITS = 10
"""Parameters are rounded as the value is, and with fewer digits do not show which ends they rest on."""
_CHUNK = 4096
"""Points at a time: the arrays of one Newton step then stay in the processor's cache."""
_UNSOLVED, _UNSTABLE, _ALONE = -3, -2, -1


@dataclass(frozen=True)
class Job:
    """A result, with the one symbol that runs along the axis. That may be its epsilon."""

    result: Result
    symbol: sp.Symbol
    axis: Axis
    epsilon: sp.Expr | None
    digits: int

    def values(self, index: int) -> dict[sp.Symbol, sp.Expr]:
        fixed = {} if self.result.epsilon is None else {self.result.epsilon: self.epsilon}
        return fixed | {self.symbol: self.axis.exact(index)}

    def inputs(self) -> Inputs:
        if self.symbol == self.result.epsilon:
            return Inputs({}, {self.symbol: self.axis.logs})
        if self.result.epsilon is None:
            return Inputs({self.symbol: self.axis.floats}, {})
        log = np.broadcast_to(float(sp.log(self.epsilon).evalf(20)), len(self.axis))
        return Inputs({self.symbol: self.axis.floats}, {self.result.epsilon: log})


Solver = Callable[[Sequence[int], int], Iterable[Optimum | None]]


class Continuation:
    """`solve` gives the optimum at some indices, to so many digits; None where there is no finite bound."""

    def __init__(self, job: Job, solve: Solver, advance: Callable[[int], None]) -> None:
        self.job, self.solve, self.advance = job, solve, advance
        self.inputs, self.tolerance = job.inputs(), 0.1 * 10.0**-job.digits
        self.bounds = np.full(len(job.axis), np.nan)
        self.labels = np.full(len(job.axis), _UNSOLVED, np.int32)
        """For each point the number of its regime, or else why it has none."""
        self.regimes: dict[Regime, int] = {}
        self._state = np.empty((0, len(job.axis)))
        self._task = Task.of(job.result)

    def run(self) -> Array:
        """The bounds, rounded up; nan where there is none."""
        with np.errstate(all="ignore"):
            self._anchor(np.unique(np.linspace(0, len(self.bounds) - 1, _FIRST_POINTS).astype(int)))
            while (unsolved := int(np.count_nonzero(self.labels == _UNSOLVED))) > 0:
                self.advance(len(self.bounds) - unsolved)
                self._halve()
        return self.bounds

    def _halve(self) -> None:
        solved = np.flatnonzero(self.labels != _UNSOLVED)
        wide = np.diff(solved) > 1
        low, high = solved[:-1][wide], solved[1:][wide]
        middle, easy = (low + high) // 2, np.zeros(len(low), bool)
        comparable = self._comparable(low, high)
        for regime, label in self.regimes.items():
            left, right = comparable & (self.labels[low] == label), comparable & (self.labels[high] == label)
            for ends, chosen in (((low, high), left & right), ((low, low), left), ((high, high), right)):
                for part in _chunks(np.flatnonzero(chosen & (self.labels[middle] != label))):
                    at_once = self._improve(regime, ends[0][part], middle[part], ends[1][part])
                    easy[part] = at_once & (ends[0] is not ends[1])
        for regime, label in self.regimes.items():
            chosen = easy & (self.labels[middle] == label)
            self._fill(regime, np.r_[low[chosen], middle[chosen]], np.r_[middle[chosen], high[chosen]])
        self._anchor(middle[self.labels[middle] == _UNSOLVED])

    def _comparable(self, low: Array, high: Array) -> Array:
        """False where a whole parameter may take a value in between that neither end has."""
        wholes = [sum(int(number) for _, number in regime.whole) for regime in self.regimes]
        table = np.array([*wholes, np.nan, np.nan, np.nan])
        return ~(np.abs(table[self.labels[low]] - table[self.labels[high]]) > 1)

    def _improve(self, regime: Regime, low: Array, points: Array, high: Array) -> Array:
        state = self._blend(regime, low, points, high)
        bounds, at_once = newton.minimise(regime, self.inputs.at(points), state, self.tolerance)
        self._keep(regime, points, state, bounds)
        return at_once

    def _fill(self, regime: Regime, low: Array, high: Array) -> None:
        points, gaps = _between(low, high)
        for part in _chunks(np.arange(len(points))):
            state = self._blend(regime, low[gaps[part]], points[part], high[gaps[part]])
            bounds = newton.certified(regime, self.inputs.at(points[part]), state, self.tolerance)
            self._keep(regime, points[part], state, bounds)

    def _anchor(self, indices: Array) -> None:
        upward = decimals.context(self.job.digits, ROUND_CEILING)
        optima = self.solve(indices.tolist(), max(self.job.digits, _LEAST_ANCHOR_DIGITS))
        for index, optimum in zip(indices, optima, strict=True):
            self.labels[index] = _UNSTABLE if optimum is None else _ALONE
            if optimum is not None:
                with suppress(EngineError):  # no form for NumPy: its neighbours will be solved as it was
                    if optimum.parameters:
                        self._adopt(int(index), optimum)
                self.bounds[index] = float(upward.plus(Decimal(optimum.value)))

    @exclusive
    def _adopt(self, index: int, optimum: Optimum) -> None:
        """Find the regime in which Newton's method reproduces the optimum."""
        parameters = {s: decimals.to_rational(Decimal(text)) for s, text in optimum.parameters.items()}
        point, indices = Point(self.job.values(index) | parameters, 256), np.array([index])
        for regime, coordinates in regimes_at(self._task, point, self.inputs.at(indices)):
            state = State.first(regime, coordinates.copy())
            bounds, _ = newton.minimise(regime, self.inputs.at(indices), state, self.tolerance)
            if abs(bounds[0] / float(optimum.value) - 1) < 150 * self.tolerance:
                self.regimes.setdefault(regime, len(self.regimes))
                self._keep(regime, indices, state, bounds)
                return

    def _blend(self, regime: Regime, low: Array, points: Array, high: Array) -> State:
        places, size = self.job.axis.places, len(regime.ends)
        share = np.nan_to_num((places[points] - places[low]) / (places[high] - places[low]))
        rows = self._state[: 2 * size + len(regime.top) + len(regime.tight)]
        first = rows.take(low, 1)
        return State(*np.split(first + share * (rows.take(high, 1) - first), [size, 2 * size]))

    def _keep(self, regime: Regime, points: Array, state: State, bounds: Array) -> None:
        bounds = round_up(bounds, self.job.digits)
        better = np.isfinite(bounds) & ~(self.bounds[points] <= bounds)
        rows = np.concatenate([state.coordinates, state.probes, state.weights])
        if len(rows) > len(self._state):
            self._state = np.pad(self._state, ((0, len(rows) - len(self._state)), (0, 0)))
        points = points[better]
        self._state[: len(rows), points] = rows[:, better]
        self.bounds[points], self.labels[points] = bounds[better], self.regimes[regime]


def in_doubles(job: Job) -> tuple[Array, Array]:
    """A bound without free parameters at all points at once, and where rounding leaves no doubt about it."""
    result, inputs = job.result, job.inputs()
    arrays = Arrays(inputs.values, inputs.logs, result.definitions)
    rounding, holds, fails = Rounding(arrays), np.ones(len(job.axis), bool), np.zeros(len(job.axis), bool)
    with np.errstate(all="ignore"), suppress(EngineError):
        for claim in result.conditions:
            truth, is_clear = arrays.holds(claim), rounding.is_clear(claim)
            holds, fails = holds & truth & is_clear, fails | (np.logical_not(truth) & is_clear)
        value, error = arrays.value(result.expr), rounding.absolute(result.expr)
        bounds = round_up(value + error, job.digits)
        # A value that lies next to a printed one may be that very number.
        is_sure = holds & (bounds == round_up(value - error, job.digits))
        return np.where(is_sure, bounds, np.nan), is_sure | fails
    return np.full(len(job.axis), np.nan), np.zeros(len(job.axis), bool)


def round_up(bounds: Array, digits: int) -> Array:
    scale = 10.0 ** (digits - 1 - np.floor(np.log10(bounds)))
    return np.ceil(bounds * scale * (1 + 1e-15)) / scale


def _between(low: Array, high: Array) -> tuple[Array, Array]:
    """The indices strictly inside each gap, and for each of them its gap."""
    sizes = high - low - 1
    gaps = np.repeat(np.arange(len(low)), sizes)
    return np.arange(len(gaps)) + (low + 1 - (np.cumsum(sizes) - sizes))[gaps], gaps


def _chunks(indices: Array) -> Iterator[Array]:
    return (indices[start : start + _CHUNK] for start in range(0, len(indices), _CHUNK))
