"""A latency-rate server."""

from __future__ import annotations

from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

import sympy as sp

from symaoi.laws.component import argument
from symaoi.models.base import Service
from symaoi.models.roles import LATENCY, RATE
from symaoi.variables import TIME

if TYPE_CHECKING:
    from symaoi.simulation.network import Station


@dataclass(frozen=True, repr=False)
class LatencyRate(Service):
    """Rate R after a latency of at most T.

    Example: LatencyRate("1 Mb/s", "2 ms")
    """

    R: Any = argument(RATE)
    T: Any = argument(LATENCY)

    def curve(self) -> sp.Expr:
        return self.R * sp.Max(0, TIME - self.T)

    def stations(self, packet: sp.Expr) -> tuple[Station, ...]:
        from symaoi.simulation.draws import double
        from symaoi.simulation.network import Station
        from symaoi.simulation.processes import Constant

        return (Station(type(self).__name__, Constant(double(self.R)), latency=double(self.T)),)

    def _words(self) -> str:
        return "a server with the rate {R} and the latency {T}"
