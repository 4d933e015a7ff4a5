"""Time-division multiple access."""

from __future__ import annotations

from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

import sympy as sp

from symaoi.laws.component import argument
from symaoi.models.base import Service
from symaoi.models.roles import DURATION, PERIOD, RATE
from symaoi.variables import TIME

if TYPE_CHECKING:
    from symaoi.simulation.network import Station


@dataclass(frozen=True, repr=False)
class TDMA(Service):
    """Rate c during one slot of length s in every cycle P.

    Example: TDMA("1 Mb/s", "1 ms", "5 ms")
    """

    c: Any = argument(RATE)
    s: Any = argument(DURATION)
    P: Any = argument(PERIOD)

    def requirements(self) -> dict[str, sp.Basic]:
        return {"TDMA's slot s cannot be longer than its cycle P": self.s <= self.P}

    def curve(self) -> sp.Expr:
        # The worst interval begins just as a slot ends.
        cycles = sp.floor(TIME / self.P)
        return self.c * (self.s * cycles + sp.Max(0, TIME - self.P * cycles - (self.P - self.s)))

    def stations(self, packet: sp.Expr) -> tuple[Station, ...]:
        from symaoi.simulation.draws import double
        from symaoi.simulation.network import Station
        from symaoi.simulation.processes import Cycle

        return (Station(type(self).__name__, Cycle(double(self.c), double(self.s), double(self.P))),)

    def _words(self) -> str:
        return "a link that has the rate {c} during one slot of length {s} in each cycle of length {P}"
