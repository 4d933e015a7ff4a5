"""The base of services that are built on one other."""

from __future__ import annotations

from dataclasses import dataclass, replace
from typing import TYPE_CHECKING, Any

import sympy as sp

from symaoi.errors import EngineError, InputError
from symaoi.laws.component import Role, argument
from symaoi.models.base import Service
from symaoi.models.hop import Hop

if TYPE_CHECKING:
    from symaoi.simulation.network import Station


@dataclass(frozen=True, repr=False)
class Wrapper(Service):
    """A service built on one other."""

    service: Any = argument(Role(part=Service))

    is_strict = property(lambda self: self.service.is_strict)
    is_random = property(lambda self: self.service.is_random)
    _hop_count = property(lambda self: self.service._hop_count)
    loss = property(lambda self: self.service.loss)

    def lossless(self) -> Service:
        return replace(self, service=self.service.lossless())

    def _need_strict(self, or_in_series: bool = False) -> None:
        if self.service._treats_updates:
            raise InputError(f"{type(self).__name__} shares a capacity in data, and {self.service} has none")
        if not (self.service._is_made_of_strict if or_in_series else self.service.is_strict):
            raise InputError(
                f"{type(self).__name__} needs a strict (work-conserving) service, and {self.service} is not "
                f"one: put {type(self).__name__} directly around each server"
            )

    def hop(self, packet: sp.Expr) -> Hop:
        raise EngineError(f"the statistical methods cannot treat {type(self).__name__} beside random parts")

    def _stations_within(self, packet: sp.Expr) -> list[Station]:
        """Of the service within, which nothing may schedule yet."""
        inner = map(self._unscheduled, self.service.stations(packet))
        return [replace(station, name=f"{type(self).__name__}({station.name})") for station in inner]

    def _unscheduled(self, station: Station) -> Station:
        if station.discipline is not None:
            raise InputError(f"cannot simulate {type(self).__name__} around {station.name}")
        return station
