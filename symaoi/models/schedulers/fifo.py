"""First in, first out, across flows."""

from __future__ import annotations

from dataclasses import dataclass, replace
from typing import TYPE_CHECKING

import sympy as sp

from symaoi.curves.deviations import System
from symaoi.models.curve_builder import CurveBuilder
from symaoi.models.schedulers.shared import Shared
from symaoi.models.stretch import Stretch
from symaoi.rules.service_curves import FifoLeftover
from symaoi.terms.building import put

if TYPE_CHECKING:
    from symaoi.simulation.network import Station


@dataclass(frozen=True, repr=False)
class FIFO(Shared):
    """What is left when the flow and m others are served in the order of arrival, at one hop or many.

    Example: FIFO(Rate("1 Mb/s"), Periodic("2 kb", "10 ms"), m=3)
    """

    noun = property(lambda self: "the FIFO hop")
    is_strict = property(lambda self: False)

    def notes(self) -> tuple[str, ...]:
        return ("FIFO has a family of leftover curves, and the bound is that of the usual one.",)

    def fluid_curve(self, builder: CurveBuilder, packet: sp.Expr) -> sp.Expr:
        return self._leftover(builder, packet, None)

    def _leftover(self, builder: CurveBuilder, packet: sp.Expr, covered: sp.Expr | None) -> sp.Expr:
        """Any lag is sound. It takes the delay of the cross traffic together with `covered` of the flow."""
        total, cross = self._offered_and_taken(builder, [self], packet)
        spare = builder.spare_rate(cross, total, self)
        known = builder.engine.known.given(*spare)
        wait = System(cross + (covered or 0), sp.S.Zero, total).deviation(("horizontal",), known, relax=True)
        builder.lags.append(lag := sp.S.Zero if wait is None else put(wait.expr, {sp.oo: sp.S.Zero}))
        heading = f"The service curve of {self.noun}"
        return builder.worked_out(heading, FifoLeftover, total, cross, lag, spare, self, covered)

    def _stretch(self, packet: sp.Expr) -> Stretch:
        stretch = super()._stretch(packet)
        return (
            stretch
            if self.m == 0
            else replace(stretch, in_order=(*stretch.in_order, stretch.entering[-1][0]))
        )

    def stations(self, packet: sp.Expr) -> tuple[Station, ...]:
        stations, cross = [*map(self._unscheduled, self.service.stations(packet))], self._cross_processes()
        stations[0] = replace(stations[0], joining=cross + stations[0].joining)
        stations[-1] = replace(stations[-1], leaving=stations[-1].leaving + len(cross))
        return tuple(stations)

    def _words(self) -> str:
        return "{service}, which it shares in the order of arrival with <{m} independent copies of >{cross}"
