"""The windowed queues against a plain loop that serves one unit of data at a time."""

from collections import deque
from dataclasses import dataclass

import numpy as np
import pytest

from symaoi.simulation.kernels import Kernels
from symaoi.simulation.network import Network, Station
from symaoi.simulation.processes import Process, Replication
from symaoi.simulation.queues import paths
from symaoi.simulation.traces import Cumulative, Packets

TICKS = 600


@dataclass(frozen=True, eq=False)
class Recorded(Process):
    """A packet at the start of each marked tick, or else one unit of capacity during it."""

    marked: np.ndarray

    def windows(self, run):
        ticks = np.arange(len(self.marked) + 1.0)
        data = np.append(0.0, np.cumsum(self.marked))
        for start in np.arange(0, TICKS, run.width):
            inside = (ticks >= start) & (ticks < start + run.width)
            if self.packet:
                yield Packets(ticks[inside & np.append(self.marked, False)] - start, self.packet, run.width)
            else:
                times = np.concatenate(([start], ticks[inside], [start + run.width]))
                yield Cumulative(times - start, np.interp(times, ticks, data) - np.interp(start, ticks, data))


def by_the_unit(own, peer, hops):
    """The times at which the own packets leave, and the own data sent by the end of each tick."""
    entering = {tick: flow for flow in (own, peer) if flow for tick in np.flatnonzero(flow.marked)}
    for hop in hops:
        queue, urgent, leaving, sent = deque(), 0, {}, [0]
        for tick in range(TICKS):
            urgent += sum(cut.packet * cut.marked[tick] for cut in hop.cuts)
            if flow := entering.get(tick):
                queue.extend((flow, left == 0) for left in reversed(range(int(flow.packet))))
            sent.append(sent[-1])
            if hop.server.marked[tick] and urgent:
                urgent -= 1
            elif hop.server.marked[tick] and queue:
                flow, is_last = queue.popleft()
                sent[-1] += flow is own
                if is_last:
                    leaving[tick + 1] = flow
        entering = leaving
    return [tick for tick, flow in leaving.items() if flow is own], sent


@pytest.mark.parametrize("seed", range(24))
def test_departures(seed):
    rng = np.random.default_rng(seed)
    owner = rng.choice(3, TICKS, p=[0.85, 0.1, 0.05])
    owner[0] = 0
    own, peer = Recorded(owner == 1, packet=2.0), Recorded(owner == 2, packet=3.0) if seed % 2 else None
    count = 1 + seed % 3

    def cross():
        return Recorded(np.append(False, rng.random(TICKS - 1) < 0.05), packet=2.0)

    hops = tuple(
        Station(
            "hop",
            Recorded(rng.random(TICKS) < 0.7),
            tuple(cross() for _ in range(rng.integers(3))),
            joining=(peer,) if peer and index == 0 else (),
            leaving=int(bool(peer) and index == count - 1),
        )
        for index in range(count)
    )
    system, width = Network(own, hops, True, 0, 0.0), rng.uniform(3, 90)
    run = Replication(rng, width, Kernels())
    expected_times, expected_data = by_the_unit(own, peer, hops)

    windows = enumerate(paths(system, run, fluid_output=False))
    times = np.concatenate([left.times + index * width for index, (_, left) in windows])
    assert len(expected_times) > 20
    assert times == pytest.approx(expected_times, abs=1e-5)

    sent = 0.0
    for index, (_, left) in enumerate(paths(system, run, fluid_output=True)):
        inside = np.linspace(0, width, 50)
        expected = np.interp(inside + index * width, range(TICKS + 1), expected_data)
        assert sent + left.at(inside) == pytest.approx(expected, abs=1e-5)
        sent += left.total
