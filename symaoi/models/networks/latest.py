"""A server at which new updates replace old ones."""

from __future__ import annotations

from dataclasses import dataclass
from typing import TYPE_CHECKING

import sympy as sp

from symaoi.errors import InputError
from symaoi.models.servers.service_time import ServiceTime
from symaoi.models.wrapper import Wrapper
from symaoi.text.names import shorten

if TYPE_CHECKING:
    from symaoi.simulation.network import Station
    from symaoi.simulation.routes import Leg


@dataclass(frozen=True, repr=False)
class Latest(Wrapper):
    """One waiting place, where a new update replaces the old. Or it may `preempt` the one in service.

    Example: Latest(Rate("50 kb/s"))
    """

    preempt: bool = False

    _treats_updates = _drops_updates = True
    is_strict = property(lambda self: False)

    def __post_init__(self) -> None:
        super().__post_init__()
        if not any(self.preempt is one for one in (True, False, sp.true, sp.false)):
            raise InputError(f"Latest's preempt must be True or False, not {shorten(self.preempt)}")
        object.__setattr__(self, "preempt", bool(self.preempt))
        if not (self.service.is_strict or isinstance(self.service.lossless(), ServiceTime)):
            raise InputError(
                f"Latest needs one work-conserving server, and {self.service} is not one: put Latest "
                "directly around a link, a channel or a ServiceTime"
            )

    def stations(self, packet: sp.Expr) -> tuple[Station, ...]:
        raise InputError("cannot simulate flows that share Latest: put it around the shared server")

    def _legs(self, packet: sp.Expr) -> tuple[Leg, ...]:
        from symaoi.simulation.routes import Replacing

        first, *_ = self.service.lossless()._legs(packet)
        return Replacing(first.sender(), self.preempt), *self.loss.legs()

    def _words(self) -> str:
        place = "the one in service" if self.preempt else "the one in its only waiting place"
        return "{service}, where a new update replaces " + place
