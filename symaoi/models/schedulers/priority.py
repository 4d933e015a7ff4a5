"""Static priority."""

from __future__ import annotations

from dataclasses import dataclass, replace
from typing import TYPE_CHECKING, Any

import sympy as sp

from symaoi.laws.component import argument
from symaoi.models.curve_builder import CurveBuilder
from symaoi.models.hop import Hop
from symaoi.models.roles import DATA_OR_ZERO
from symaoi.models.schedulers.shared import Shared
from symaoi.rules.service_curves import PriorityLeftover

if TYPE_CHECKING:
    from symaoi.simulation.network import Station


@dataclass(frozen=True, repr=False)
class Priority(Shared):
    """What m flows of higher priority leave over.

    It is preemptive, unless `blocking` gives the largest packet of lower priority that must be waited for.

    Example: Priority(Rate("1 Mb/s"), Periodic("2 kb", "10 ms"), m=3)
    """

    blocking: Any = argument(DATA_OR_ZERO, 0, kw_only=True)

    noun = property(lambda self: "the hop under priority")
    is_strict = property(lambda self: self.blocking == 0)

    def __post_init__(self) -> None:
        super().__post_init__()
        self._need_strict()

    def fluid_curve(self, builder: CurveBuilder, packet: sp.Expr) -> sp.Expr:
        sharers = [self]
        # What is left of a leftover is what is left behind both, and that takes one closure.
        while isinstance(sharers[-1].service, Priority):
            sharers.append(sharers[-1].service)
        total, cross = self._offered_and_taken(builder, sharers, packet)
        spare = builder.spare_rate(cross, total, self)
        heading = f"The service curve of {self.noun}"
        return builder.worked_out(heading, PriorityLeftover, total, cross, self.blocking, spare)

    def hop(self, packet: sp.Expr) -> Hop:
        return super().hop(packet).reduced_to(sp.S.One, self.blocking)

    def stations(self, packet: sp.Expr) -> tuple[Station, ...]:
        from symaoi.simulation.draws import double

        station = self._only_station(packet)
        return (
            replace(station, cuts=station.cuts + self._cross_processes(), blocking=double(self.blocking)),
        )

    def _words(self) -> str:
        return (
            "{service}, where priority goes to <{m} independent copies of >{cross}<, and a packet of size "
            "{blocking} may block the flow>"
        )
