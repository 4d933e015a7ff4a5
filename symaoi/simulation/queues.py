"""Passing flows through the hops, window by window.

A queue works on the scale of its capacity: data leaves once the cumulative capacity reaches its `turn`.
"""

from __future__ import annotations

from collections import deque
from collections.abc import Iterator, Sequence
from itertools import islice

import numpy as np

from symaoi.errors import InputError
from symaoi.simulation.network import WIRE, Discipline, Network, Station, Transit
from symaoi.simulation.processes import Process, Replication
from symaoi.simulation.traces import Array, Cumulative, Flow, Packets, add, align, unused

# A packet that fills a slot exactly must not wait for the next one because of rounding.
SLACK = 1e-8


def paths(system: Network, run: Replication, fluid_output: bool) -> Iterator[tuple[Flow, Flow]]:
    """The flow's arrivals and departures in each window, without the latencies."""
    queues = _queues(system.hops, run)
    for arrivals in system.source.windows(run):
        flows = [arrivals]
        for queue in queues:
            flows = queue.serve(flows, as_fluid=fluid_output and queue is queues[-1])
        yield arrivals, flows[0]


def departures_of(hops: Sequence[Station], arrivals: Packets, run: Replication) -> Flow:
    """In a first window, without the latencies."""
    flows: list[Flow] = [arrivals]
    for queue in _queues(hops, run):
        flows = queue.serve(flows, as_fluid=False)
    return flows[0]


def capacity_of(hop: Station, run: Replication) -> Cumulative:
    """In a first window, of a station without blocking."""
    return _Queue(hop, run, []).capacity([])


def _queues(hops: Sequence[Station], run: Replication) -> list[_Queue]:
    passing: list[Flow] = []
    return [_Queue(hop, run, passing) for hop in hops if hop.server != WIRE]


def _windows(cut: float | Process | Transit, run: Replication) -> Iterator[Flow] | None:
    """None unless a flow enters here."""
    if isinstance(cut, Transit):
        return cut.process.windows(run) if cut.enters else None
    return cut.windows(run) if isinstance(cut, Process) else None


class _Scheduled:
    """Feeds a discipline window by window. It sees one endless stream."""

    def __init__(self, name: str, discipline: Discipline) -> None:
        self._name, self._discipline = name, discipline
        self._waiting: deque[float] = deque()
        self._departures: Iterator[float] | None = None
        self._offered = 0.0

    def turns(self, flow: Packets, capacity: Cumulative) -> Array:
        if self._departures is None:
            self._departures = iter(self._discipline.departures(self._arrivals(), flow.size))
        arrivals = capacity.at(flow.times) + self._offered
        self._waiting.extend(arrivals.tolist())
        turns = np.fromiter(islice(self._departures, len(arrivals)), float)
        earliest = (arrivals + flow.size) * (1 - SLACK)
        if len(turns) < len(arrivals) or not (turns >= earliest).all() or (np.diff(turns) < 0).any():
            raise self._misbehaved()
        turns -= self._offered
        self._offered += capacity.total
        return turns

    def _arrivals(self) -> Iterator[float]:
        while self._waiting:
            yield self._waiting.popleft()
        raise self._misbehaved()

    def _misbehaved(self) -> InputError:
        return InputError(
            f"cannot simulate {self._name}: `departures` must yield, for each arrival and before taking the "
            "next, a time that is in order and at least one packet after that arrival"
        )


class _Queue:
    def __init__(self, hop: Station, run: Replication, passing: list[Flow]) -> None:
        """`passing` holds the flows of priority on their way from one queue to the next, innermost first."""
        self._passing = passing
        self._hop, self._width, self._kernels = hop, run.width, run.kernels
        self._server = hop.server.windows(run)
        self._cuts = [_windows(cut, run) for cut in hop.cuts]
        self._joining = [process.windows(run) for process in hop.joining]
        self._cut_backlogs = [0.0] * len(hop.cuts)
        self._scheduled = _Scheduled(hop.name, hop.discipline) if hop.discipline else None
        self._backlog = 0.0
        self._packets: dict[int, Array] = {}
        self._fluids: dict[int, tuple[Array, Array]] = {}
        self._unblocked_backlog = self._blocker_backlog = self._next_blocker = 0.0

    def serve(self, flows: list[Flow], as_fluid: bool) -> list[Flow]:
        """With `as_fluid`, the first flow leaves bit by bit."""
        flows = flows + [next(stream) for stream in self._joining]
        capacity = self.capacity(flows)
        if self._scheduled is not None:
            return [self._send_scheduled(self._scheduled, flows[0], capacity, as_fluid)]
        flows[0] = flows[0].cumulative() if as_fluid else flows[0]
        if len(flows) == 1 and isinstance(flows[0], Packets):
            return [self._send_packets(0, flows[0], self._turns_alone(flows[0], capacity), capacity)]
        curves = [flow.cumulative() for flow in flows]
        ahead = self._backlog
        idle, self._backlog = unused(capacity, add(curves), ahead)
        departures: list[Flow] = []
        for index, flow in enumerate(flows[: len(flows) - self._hop.leaving]):
            others = add([idle, *curves[:index], *curves[index + 1 :]])
            departures.append(self._send(index, flow, ahead, others, capacity))
        return departures

    def _send(self, index: int, flow: Flow, ahead: float, others: Cumulative, capacity: Cumulative) -> Flow:
        """`others` is the capacity that goes to other flows, or to none, by the time of an arrival."""
        if isinstance(flow, Packets):
            turns = ahead + others.at(flow.times) + flow.size * np.arange(1, len(flow.times) + 1)
            return self._send_packets(index, flow, turns, capacity)
        _, (own, other) = align(flow, others)
        return self._send_fluid(index, own, ahead + other + own, capacity)

    def capacity(self, flows: list[Flow]) -> Cumulative:
        capacity = next(self._server).cumulative()
        arriving, self._passing[:] = self._passing[:], []
        for index, (cut, windows) in enumerate(zip(self._hop.cuts, self._cuts, strict=True)):
            if isinstance(cut, float):
                capacity = Cumulative(capacity.times, capacity.data * cut)
                continue
            flow, ahead = next(windows) if windows else arriving.pop(0), self._cut_backlogs[index]
            left, self._cut_backlogs[index] = unused(capacity, flow.cumulative(), ahead)
            if isinstance(cut, Transit) and not cut.leaves:
                # The keys of the flows in the queue itself count up from 0.
                self._passing.append(self._send(-1 - index, flow, ahead, left, capacity))
            capacity = left
        return self._blocked(capacity, flows) if self._hop.blocking else capacity

    def _blocked(self, capacity: Cumulative, flows: list[Flow]) -> Cumulative:
        """What is left if a packet of lower priority starts whenever the queue is empty."""
        size, arrivals = self._hop.blocking, add([flow.cumulative() for flow in flows])
        idle, self._unblocked_backlog = unused(capacity, arrivals, self._unblocked_backlog)
        starts = np.arange(self._next_blocker, idle.total, size)
        self._next_blocker += len(starts) * size - idle.total
        blockers = Packets(idle.when(starts), size, self._width).cumulative()
        capacity, self._blocker_backlog = unused(capacity, blockers, self._blocker_backlog)
        return capacity

    def _turns_alone(self, flow: Packets, capacity: Cumulative) -> Array:
        turns = self._kernels.turns(flow.times, flow.size, self._backlog, capacity.times, capacity.data)
        self._backlog = max(0.0, float(turns[-1] if len(turns) else self._backlog) - capacity.total)
        return turns

    def _send_scheduled(
        self, scheduled: _Scheduled, flow: Flow, capacity: Cumulative, as_fluid: bool
    ) -> Flow:
        assert isinstance(flow, Packets)
        turns = scheduled.turns(flow, capacity)
        if not as_fluid:
            return self._send_packets(0, flow, turns, capacity)
        starts_and_ends = np.column_stack((turns - flow.size, turns)).ravel()
        return self._send_fluid(0, flow.cumulative().data[1:-1], starts_and_ends, capacity)

    def _send_packets(self, index: int, flow: Packets, turns: Array, capacity: Cumulative) -> Packets:
        turns -= SLACK * flow.size
        if len(waiting := self._packets.get(index, ())):
            turns = np.concatenate((waiting, turns))
        sent = np.searchsorted(turns, capacity.total)
        self._packets[index] = turns[sent:] - capacity.total
        times = self._kernels.interpolate(turns[:sent], capacity.data, capacity.times)
        return Packets(times, flow.size, self._width)

    def _send_fluid(self, index: int, data: Array, turns: Array, capacity: Cumulative) -> Cumulative:
        waiting_turns, waiting = self._fluids.get(index, (np.zeros(1), np.zeros(1)))
        turns = np.maximum.accumulate(np.concatenate((waiting_turns, turns)))
        data = np.concatenate((waiting, waiting[-1] + data))
        sent = np.searchsorted(turns, capacity.total)
        times = np.sort(np.concatenate((capacity.times, capacity.when(turns[:sent]))), kind="stable")
        output = Cumulative(times, np.maximum.accumulate(np.interp(capacity.at(times), turns, data)))
        self._fluids[index] = (
            np.append(0.0, turns[sent:] - capacity.total),
            np.append(0.0, data[sent:] - output.total),
        )
        return output.pruned()
