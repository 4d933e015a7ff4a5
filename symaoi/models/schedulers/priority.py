"""Static priority."""

from __future__ import annotations

from dataclasses import dataclass, replace
from typing import TYPE_CHECKING, Any

import sympy as sp

from symaoi.errors import InputError
from symaoi.laws.component import argument
from symaoi.models.curve_builder import CurveBuilder
from symaoi.models.roles import DATA_OR_ZERO
from symaoi.models.schedulers.shared import Shared
from symaoi.models.stretch import Stretch
from symaoi.rules.service_curves import PriorityLeftover, StretchLeftover

if TYPE_CHECKING:
    from symaoi.simulation.network import Station


@dataclass(frozen=True, repr=False)
class Priority(Shared):
    """What m flows of higher priority leave over, at one hop or on their way through a Tandem.

    It is preemptive, unless `blocking` gives the largest packet of lower priority that must be waited for.

    Example: Priority(Rate("1 Mb/s"), Periodic("2 kb", "10 ms"), m=3)
    """

    blocking: Any = argument(DATA_OR_ZERO, 0, kw_only=True)

    noun = property(lambda self: f"the hop{'s' * (self._hop_count != 1)} under priority")
    is_strict = property(lambda self: self.blocking == 0 and self.service.is_strict)
    _is_made_of_strict = property(lambda self: self.blocking == 0)

    def __post_init__(self) -> None:
        super().__post_init__()
        self._need_strict(or_in_series=True)

    def fluid_curve(self, builder: CurveBuilder, packet: sp.Expr) -> sp.Expr:
        total, cross = self._offered_and_taken(builder, self._sharers(), packet)
        spare, blocking = builder.spare_rate(cross, total, self), self._hop_count * self.blocking
        theorem = PriorityLeftover if self._hop_count == 1 else StretchLeftover
        return builder.worked_out(f"The service curve of {self.noun}", theorem, total, cross, blocking, spare)

    def _sharers(self) -> list[Priority]:
        """What is left of a leftover is what is left behind both, and that takes one closure."""
        return [self, *(self.service._sharers() if isinstance(self.service, Priority) else ())]

    def _packet_within(self, packet: sp.Expr) -> sp.Expr:
        if self._hop_count == 1:
            return super()._packet_within(packet)
        return packet + self.m * self.cross.largest_packet  # each flow may be preempted within a packet

    def _stretch(self, packet: sp.Expr) -> Stretch:
        return super()._stretch(packet).blocked_by(self.blocking)

    def stations(self, packet: sp.Expr) -> tuple[Station, ...]:
        from symaoi.simulation.draws import double
        from symaoi.simulation.network import WIRE, Transit

        stations, cross = self._stations_within(packet), self._cross_processes()
        if len(stations) > 1 and any(station.server == WIRE or station.latency for station in stations):
            raise InputError(
                "cannot simulate a flow of priority that passes a latency on its way to other hops"
            )
        last = len(stations) - 1
        return tuple(
            replace(
                station,
                cuts=(*station.cuts, *(Transit(one, n == 0, n == last) if last else one for one in cross)),
                blocking=double(self.blocking),
            )
            for n, station in enumerate(stations)
        )

    def _words(self) -> str:
        return (
            "{service}, where priority goes to <{m} independent copies of >{cross}<, and a packet of size "
            "{blocking} may block the flow>"
        )
