"""Window flow control."""

from __future__ import annotations

from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

import sympy as sp

from symaoi.errors import EngineError, InputError
from symaoi.laws.component import argument
from symaoi.models.curve_builder import CurveBuilder
from symaoi.models.hop import Hop
from symaoi.models.roles import DATA
from symaoi.models.schedulers.scheduler import Scheduler
from symaoi.models.wrapper import Wrapper
from symaoi.terms.building import compared

if TYPE_CHECKING:
    from symaoi.simulation.network import Station


@dataclass(frozen=True, repr=False)
class Window(Wrapper):
    """At most W of data is inside `service`, and the rest waits in front of it.

    Example: Window(LatencyRate("1 Mb/s", "5 ms"), "2 kb")
    """

    W: Any = argument(DATA)

    noun = property(lambda self: "the window")
    is_strict = property(lambda self: False)

    def __post_init__(self) -> None:
        super().__post_init__()
        if timed := [part for part in self.service._services() if part._treats_updates]:
            raise InputError(f"Window needs a service curve, and {timed[0]} has none")

    def fluid_curve(self, builder: CurveBuilder, packet: sp.Expr) -> sp.Expr:
        if not self._admits_packets(packet):
            return builder.windowed(builder.curve(self.service, packet, whole_packets=False), self.W)
        fits = compared(packet, "<=" if builder.has_equal_packets else "<", self.W)
        builder.engine.require(fits, "a window that holds a packet")
        inner = builder.curve(self.service, packet, whole_packets=builder.has_equal_packets)
        return builder.windowed(
            inner, packet * sp.floor(self.W / packet) if builder.has_equal_packets else self.W - packet
        )

    def packet_curve(self, builder: CurveBuilder, packet: sp.Expr) -> sp.Expr:
        if self._admits_packets(packet) and builder.has_equal_packets:
            return self.fluid_curve(builder, packet)
        return super().packet_curve(builder, packet)

    def _admits_packets(self, packet: sp.Expr) -> bool:
        """A part of a packet would get stuck where something inside waits for whole ones."""
        parts = self.service._services()
        is_scheduled = any(isinstance(part, Scheduler) and part._sends_whole_packets for part in parts)
        return packet != 0 and (is_scheduled or self.service._hop_count != 1)

    def hop(self, packet: sp.Expr) -> Hop:
        raise EngineError(
            "a Window has a bound only if all within it is deterministic, and no random hop comes before it"
        )

    def stations(self, packet: sp.Expr) -> tuple[Station, ...]:
        raise InputError("cannot simulate Window: the simulator has no feedback from one queue to another")

    def _words(self) -> str:
        return "{service}, behind a window that lets at most {W} of data inside"
