"""Deficit round robin (Shreedhar and Varghese, 1996)."""

from __future__ import annotations

import math
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

import sympy as sp

from symaoi.laws.component import argument
from symaoi.models.roles import COUNT, DATA
from symaoi.models.schedulers.scheduler import Scheduler


@dataclass(frozen=True, repr=False)
class DeficitRoundRobin(Scheduler):
    """The flow earns `quantum` in each round. Each of m others earns `other_quantum`, for packets of at most
    `other_packet`.

    Example: DeficitRoundRobin(Rate("1 Mb/s"), "1 kb", "2 kb", "2 kb", m=3)
    """

    quantum: Any = argument(DATA)
    other_quantum: Any = argument(DATA)
    other_packet: Any = argument(DATA)
    m: Any = argument(COUNT, 1)

    def guarantee(self, packet: sp.Expr) -> tuple[sp.Expr, sp.Expr]:
        """The curve of Boyer, Stea and Sofack (2012).

        In k whole rounds the flow sends at least k quanta less a packet, and each other flow at most k + 1
        quanta and a packet.
        """
        others = self.m * self.other_quantum
        total = self.quantum + others
        deficit = others * (self.quantum + packet) + self.quantum * self.m * self.other_packet
        return self.quantum / total, deficit / total

    def departures(self, arrivals: Iterator[float], packet: float) -> Iterator[float]:
        quantum, other_quantum, other_packet = map(
            float, (self.quantum, self.other_quantum, self.other_packet)
        )
        step = int(self.m) * other_packet
        now = credit = other_credit = 0.0

        def let_others_send(rounds: int) -> None:
            nonlocal now, other_credit
            sent, other_credit = divmod(other_credit + rounds * other_quantum, other_packet)
            now += sent * step

        for arrival in arrivals:
            if arrival > now and step:
                # An empty queue loses its credit, and is passed over until the packet has come.
                missing = math.ceil((arrival - now) / step) * other_packet - other_credit
                let_others_send(math.ceil(missing / other_quantum))
                credit = quantum
            now = max(now, arrival)
            if credit < packet:
                rounds = math.ceil((packet - credit) / quantum)
                let_others_send(rounds)
                credit += rounds * quantum
            now, credit = now + packet, credit - packet
            yield now

    def _words(self) -> str:
        return (
            "{service}, where deficit round robin gives the flow the quantum {quantum}, and each other "
            "flow<, of which there are {m},> the quantum {other_quantum} for packets of at most "
            "{other_packet}"
        )
