"""Stationary processes of data or of capacity, each an endless stream of windows."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field

import numpy as np
from numpy.random import Generator
from numpy.typing import NDArray

from symaoi.lock import cached_property
from symaoi.simulation.draws import Draw
from symaoi.simulation.kernels import Kernels
from symaoi.simulation.traces import Array, Cumulative, Flow, Packets, add

States = NDArray[np.intp]


@dataclass(frozen=True)
class Replication:
    """What the processes of one replication share."""

    rng: Generator
    width: float
    """Of a window."""
    kernels: Kernels


@dataclass(frozen=True)
class Summary:
    """What it takes to judge stability and to size the windows and the warm-up."""

    rate: float
    """Mean data per time."""
    events: float
    """Packets and changes of rate per time."""
    variance: float = 0.0
    """The variance of the data in a long interval, per time."""
    memory: float = 0.0
    """The time over which the process repeats or forgets its state."""
    clocks: int = 0
    """How many phases, once drawn, stay as they are for good."""


@dataclass(frozen=True, eq=False)
class Process:
    packet: float = field(default=0.0, kw_only=True)
    """0 for fluid."""

    @property
    def summary(self) -> Summary:
        raise NotImplementedError

    def windows(self, run: Replication) -> Iterator[Flow]:
        raise NotImplementedError


@dataclass(frozen=True)
class Clock(Process):
    """A packet in every period, each late by an independent, uniform time of up to `jitter`."""

    period: float
    jitter: float

    @property
    def summary(self) -> Summary:
        return Summary(self.packet / self.period, 1 / self.period, 0.0, self.period + self.jitter, 1)

    def windows(self, run: Replication) -> Iterator[Flow]:
        ticks = np.arange(math.ceil(run.width / self.period) + 1) * self.period
        phase = run.rng.uniform(0, self.period)
        late: Array = np.empty(0)
        while True:
            count = max(0, math.ceil((run.width - phase) / self.period))
            times = ticks[:count] + phase
            phase += count * self.period - run.width
            if self.jitter:
                times = np.sort(np.concatenate((late, times + run.rng.uniform(0, self.jitter, count))))
                cut = np.searchsorted(times, run.width)
                times, late = times[:cut], times[cut:] - run.width
            yield Packets(times, self.packet, run.width)


@dataclass(frozen=True)
class Renewals(Process):
    """Packets with independent gaps."""

    gap: Draw

    @property
    def summary(self) -> Summary:
        mean, variance = self.gap.mean, self.gap.variance
        spread = self.packet**2 * variance / mean**3
        return Summary(self.packet / mean, 1 / mean, spread, mean + variance / mean, int(self.gap.lattice))

    def windows(self, run: Replication) -> Iterator[Flow]:
        times = np.array([run.rng.uniform(0, self.gap.mean)])
        while True:
            while times[-1] < run.width:
                gaps = self.gap.sample(run.rng, _enough((run.width - times[-1]) / self.gap.mean))
                times = np.concatenate((times, times[-1] + np.cumsum(gaps)))
            cut = np.searchsorted(times, run.width)
            yield Packets(times[:cut], self.packet, run.width)
            times = times[cut:] - run.width


@dataclass(frozen=True)
class Constant(Process):
    rate: float

    @property
    def summary(self) -> Summary:
        return Summary(self.rate, 0.0)

    def windows(self, run: Replication) -> Iterator[Flow]:
        line = Cumulative(np.array([0.0, run.width]), np.array([0.0, self.rate * run.width]))
        while True:
            yield line


@dataclass(frozen=True)
class Cycle(Process):
    """`rate` during one slot in every cycle."""

    rate: float
    slot: float
    cycle: float

    @property
    def summary(self) -> Summary:
        return Summary(self.rate * self.slot / self.cycle, 2 / self.cycle, 0.0, self.cycle, 1)

    def windows(self, run: Replication) -> Iterator[Flow]:
        def stretches(count: int) -> tuple[Array, Array]:
            durations, data = [self.slot, self.cycle - self.slot], [self.rate * self.slot, 0.0]
            return np.tile(durations, count // 2), np.tile(data, count // 2)

        return _fluid_windows(stretches, self.summary.events, run, run.rng.uniform(0, self.cycle))


@dataclass(frozen=True)
class Slots(Process):
    """An independent amount in each slot, spread evenly over it."""

    slot: float
    amount: Draw

    @property
    def summary(self) -> Summary:
        return Summary(
            self.amount.mean / self.slot, 1 / self.slot, self.amount.variance / self.slot, self.slot, 1
        )

    def windows(self, run: Replication) -> Iterator[Flow]:
        def stretches(count: int) -> tuple[Array, Array]:
            return np.full(count, self.slot), self.amount.sample(run.rng, count)

        return _fluid_windows(stretches, self.summary.events, run, run.rng.uniform(0, self.slot))


@dataclass(frozen=True, eq=False)
class Modulated(Process):
    """Fluid at the rate of a Markov chain's state, or Poisson packets at that mean rate."""

    generator: Array
    rates: Array

    @cached_property
    def _stationary(self) -> Array:
        balance = self.generator.T / np.abs(self.generator).max()
        balance[-1] = 1.0
        shares = np.maximum(np.linalg.solve(balance, np.eye(len(balance))[-1]), 0.0)
        return shares / shares.sum()

    @cached_property
    def _switching(self) -> float:
        return float(self._stationary @ -np.diag(self.generator))

    @cached_property
    def summary(self) -> Summary:
        shares = self._stationary
        rate = float(shares @ self.rates)
        # Poisson's equation gives the integral of the rate's autocovariance.
        excess = np.linalg.solve(self._switching * shares - self.generator, self.rates - rate)
        variance = 2 * abs(float(shares @ ((self.rates - rate) * excess))) + self.packet * rate
        spectral_gap = np.sort(np.abs(np.linalg.eigvals(self.generator).real))[1]
        packets = rate / self.packet if self.packet else 0.0
        return Summary(rate, self._switching + packets, variance, 1 / float(spectral_gap))

    @cached_property
    def _moves(self) -> tuple[Array, NDArray[np.int8]]:
        """A partition of [0, 1), and for each part the state that follows each state."""
        leaving = np.cumsum(np.maximum(self.generator, 0.0), axis=1)
        leaving /= leaving[:, -1:]
        starts = np.unique(np.append(leaving[leaving < 1], 0.0))
        return starts, (leaving <= starts[:, None, None]).sum(axis=2).astype(np.int8)

    def windows(self, run: Replication) -> Iterator[Flow]:
        state = int(run.rng.choice(len(self.rates), p=self._stationary))
        stay = -1 / np.diag(self.generator)

        def alternate(count: int) -> tuple[Array, Array]:
            stays = run.rng.standard_exponential(count // 2 * 2)
            data = np.empty_like(stays)
            for first, visited in enumerate((state, 1 - state)):
                stays[first::2] *= stay[visited]
                np.multiply(stays[first::2], self.rates[visited], out=data[first::2])
            return stays, data

        def wander(count: int) -> tuple[Array, Array]:
            nonlocal state
            starts, moves = self._moves
            states = _walk(moves[np.searchsorted(starts, run.rng.random(count), side="right") - 1], state)
            state, visited = int(states[-1]), states[:-1]
            stays = run.rng.standard_exponential(count) * stay[visited]
            return stays, stays * self.rates[visited]

        for fluid in _fluid_windows(alternate if len(stay) == 2 else wander, self._switching, run):
            if self.packet:
                amounts = np.sort(run.rng.uniform(0, fluid.total, run.rng.poisson(fluid.total / self.packet)))
                yield Packets(fluid.when(amounts), self.packet, run.width)
            else:
                yield fluid


@dataclass(frozen=True)
class Copies(Process):
    """The sum of independent copies of a process."""

    one: Process
    count: int

    @property
    def summary(self) -> Summary:
        one, count = self.one.summary, self.count
        return Summary(
            count * one.rate, count * one.events, count * one.variance, one.memory, count * one.clocks
        )

    def windows(self, run: Replication) -> Iterator[Flow]:
        for flows in zip(*(self.one.windows(run) for _ in range(self.count)), strict=True):
            if self.one.packet:
                yield Packets(
                    np.sort(np.concatenate([flow.times for flow in flows])), self.one.packet, run.width
                )
            else:
                yield add([flow.cumulative() for flow in flows])


def _enough(expected: float) -> int:
    return int(expected + 2 * math.sqrt(expected)) + 8


def _fluid_windows(
    stretches: Callable[[int], tuple[Array, Array]], frequency: float, run: Replication, begun: float = 0.0
) -> Iterator[Cumulative]:
    """Cut into windows the stretches (durations, data), of which the first began `begun` before time 0."""
    times, data = np.array([-begun]), np.zeros(1)
    while True:
        while times[-1] <= run.width:
            durations, amounts = stretches(_enough((run.width - times[-1]) * frequency))
            times, data = run.kernels.extend(times, data, durations, amounts)
        first, cut = np.searchsorted(times, [0.0, run.width], side="right")
        start = np.interp(0.0, times[first - 1 : first + 1], data[first - 1 : first + 1])
        end = np.interp(run.width, times[cut - 1 : cut + 1], data[cut - 1 : cut + 1])
        window = Cumulative(times[first - 1 : cut + 1], data[first - 1 : cut + 1] - start)
        times, data = np.append(0.0, times[cut:] - run.width), np.append(0.0, data[cut:] - end)
        window.times[[0, -1]], window.data[[0, -1]] = (0.0, run.width), (0.0, end - start)
        yield window


def _walk(moves: NDArray[np.int8], start: int) -> States:
    """The states before and after each of the moves, found by composing them in pairs, with no loop."""
    states = np.full(len(moves) + 1, start)
    if len(moves) > 1:
        states[::2] = _walk(np.take_along_axis(moves[1::2], moves[:-1:2], axis=1), start)
    states[1::2] = moves[np.arange(0, len(moves), 2), states[:-1:2]]
    return states
