"""Generalised processor sharing."""

from __future__ import annotations

from dataclasses import dataclass, replace
from typing import TYPE_CHECKING, Any

import sympy as sp

from symaoi.laws.component import Role, argument
from symaoi.models.schedulers.scheduler import Scheduler
from symaoi.rules.service_curves import Share

if TYPE_CHECKING:
    from symaoi.simulation.network import Station


@dataclass(frozen=True, repr=False)
class WeightedShare(Scheduler):
    """The share weight/total of `service` that generalised processor sharing guarantees.

    Example: WeightedShare(Rate("1 Mb/s"), 1, total=4)
    """

    weight: Any = argument(Role("positive"))
    total: Any = argument(Role("positive"), 1)

    _theorem = Share
    _sends_whole_packets = False

    def requirements(self) -> dict[str, sp.Basic]:
        return {"WeightedShare's weight cannot exceed the total": self.weight <= self.total}

    def guarantee(self, packet: sp.Expr) -> tuple[sp.Expr, sp.Expr]:
        return self.weight / self.total, sp.S.Zero

    def stations(self, packet: sp.Expr) -> tuple[Station, ...]:
        from symaoi.simulation.draws import double

        (station,) = self._stations_within(packet)
        return (replace(station, cuts=(*station.cuts, double(self.weight / self.total))),)

    def _words(self) -> str:
        return "{service}, where processor sharing gives the flow the weight {weight}< out of {total}>"
