"""The processes and queues that are simulated. Each model says which it is made of."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass

from symaoi.errors import InputError, UnboundedError
from symaoi.simulation.processes import Constant, Process

_ROUNDING = 1e-12
WIRE = Constant(math.inf)
"""The server of a station that only delays."""


@dataclass(frozen=True)
class Discipline:
    """A scheduler between the flow and the capacity. It counts time in the data that could be sent."""

    departures: Callable[[Iterator[float], float], Iterator[float]]
    """From the arrivals of packets of one size to their departures."""
    share: float
    """Of the capacity, in the long run."""


@dataclass(frozen=True)
class Transit:
    """A flow of priority at one of the hops that it passes."""

    process: Process
    enters: bool
    leaves: bool


@dataclass(frozen=True)
class Station:
    """One queue, served in the order of arrival."""

    name: str
    server: Process
    cuts: tuple[float | Process | Transit, ...] = ()
    """What is taken from the server's capacity, in order: all but a share of it, or cross traffic."""
    blocking: float = 0.0
    latency: float = 0.0
    joining: tuple[Process, ...] = ()
    """Flows that enter the queues here."""
    leaving: int = 0
    """How many of the flows that entered last go no further."""
    discipline: Discipline | None = None

    @property
    def _taken(self) -> list[float | Process]:
        return [cut.process if isinstance(cut, Transit) else cut for cut in self.cuts]

    @property
    def processes(self) -> list[Process]:
        return [self.server, *(cut for cut in self._taken if isinstance(cut, Process)), *self.joining]

    @property
    def capacity(self) -> tuple[float, float]:
        """The mean and the variance, per time, of what the cuts leave."""
        mean, variance = self.server.summary.rate, self.server.summary.variance
        for cut in (*self._taken, *([self.discipline.share] if self.discipline else [])):
            if isinstance(cut, Process):
                mean, variance = mean - cut.summary.rate, variance + cut.summary.variance
            else:
                mean, variance = mean * cut, variance * cut**2
        return mean, variance


@dataclass(frozen=True)
class Network:
    source: Process
    hops: tuple[Station, ...]
    at_updates: bool
    """Whether samples are taken just after each update, which is the worst time, or at random times."""
    loss_burst: int
    loss_probability: float

    @property
    def latency(self) -> float:
        """All that the flow meets is stationary and independent, so the latencies can come last."""
        return sum(hop.latency for hop in self.hops)

    @property
    def spacing(self) -> float:
        """The mean time between samples: that between packets, or between a fluid's changes of rate."""
        summary = self.source.summary
        return self.source.packet / summary.rate if self.source.packet else 1 / summary.events

    @property
    def events(self) -> float:
        """How many packets and changes of rate there are per time."""
        blockers = sum(hop.capacity[0] / hop.blocking for hop in self.hops if hop.blocking)
        return blockers + sum(process.summary.events for process in self._processes)

    @property
    def least_capacity(self) -> float:
        capacities = (hop.capacity[0] for hop in self.hops if hop.server != WIRE)
        return min(capacities, default=self.source.summary.rate)

    @property
    def memory(self) -> float:
        return max(process.summary.memory for process in self._processes)

    @property
    def clocks(self) -> int:
        return sum(process.summary.clocks for process in self._processes)

    @property
    def _processes(self) -> list[Process]:
        return [self.source, *(process for hop in self.hops for process in hop.processes)]

    def settling_time(self) -> float:
        """How long the queues take to forget that they began empty. Refuses an unstable system."""
        return settling_time(self.source, self.hops)


def settling_time(source: Process, hops: Sequence[Station]) -> float:
    flows, time = [source], 0.0
    for hop in hops:
        if hop.server == WIRE and (hop.joining or hop.leaving):
            raise InputError("cannot simulate flows that join or leave at a Delay: put it outside of FIFO")
        flows += hop.joining
        time += hop.latency + _settling_time(hop, flows)
        del flows[len(flows) - hop.leaving :]
    return time


def _settling_time(hop: Station, flows: list[Process]) -> float:
    capacity, variance = hop.capacity
    load = sum(flow.summary.rate for flow in flows)
    variance += sum(flow.summary.variance for flow in flows)
    slack, margin = capacity - load, _ROUNDING * load
    if slack < -margin or (slack <= margin and variance > 0):
        share = f"it is {load / capacity:.6g} times that" if capacity > 0 else "no capacity is left"
        raise UnboundedError(
            f"the system is unstable, so there is nothing steady to measure: at {hop.name} the mean "
            f"arrival rate must be below the mean capacity, and {share}"
        )
    memory = max(process.summary.memory for process in (*flows, *hop.processes))
    # Ten relaxation times of the Brownian motion that the queue resembles under heavy load.
    diffusion = 20 * variance / slack**2 if variance else 0.0
    return diffusion + memory * (20 + load / max(slack, load / 100)) + hop.blocking / capacity
