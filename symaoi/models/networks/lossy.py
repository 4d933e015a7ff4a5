"""Packet loss."""

from __future__ import annotations

from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

import sympy as sp

from symaoi.errors import InputError
from symaoi.laws.component import Role, argument
from symaoi.models.base import Loss, Service
from symaoi.models.hop import Hop
from symaoi.models.roles import COUNT
from symaoi.models.stretch import Stretch
from symaoi.models.wrapper import Wrapper

if TYPE_CHECKING:
    from symaoi.simulation.network import Station
    from symaoi.simulation.routes import Leg


@dataclass(frozen=True, repr=False)
class Lossy(Wrapper):
    """Of the packets that `service` sends, at most eta in a row are lost, or each one with probability p.

    Example: Lossy(Rate("1 Mb/s"), p=0.1)
    """

    eta: Any = argument(COUNT, None)
    p: Any = argument(Role("probability"), None, kw_only=True)

    _is_made_of_strict = property(lambda self: self.service._is_made_of_strict)

    def __post_init__(self) -> None:
        if (self.eta is None) == (self.p is None):
            raise InputError("Lossy takes either eta, the most losses in a row, or p=, the loss probability")
        super().__post_init__()

    def lossless(self) -> Service:
        return self.service.lossless()

    def requirements(self) -> dict[str, sp.Basic]:
        return {} if self.p is None else {"Lossy's p must be below 1": self.p < 1}

    @property
    def loss(self) -> Loss:
        return self.service.loss.then(self._own_loss)

    @property
    def _own_loss(self) -> Loss:
        return Loss(self.eta) if self.p is None else Loss(probability=self.p)

    def stages(self) -> list[tuple[Service, sp.Expr]]:
        return self.service.stages()

    def hop(self, packet: sp.Expr) -> Hop:
        return self.service.hop(packet)

    def _stretch(self, packet: sp.Expr) -> Stretch:
        return self.service._stretch(packet)

    def stations(self, packet: sp.Expr) -> tuple[Station, ...]:
        return self.service.stations(packet)

    def _legs(self, packet: sp.Expr) -> tuple[Leg, ...]:
        return *self.service._legs(packet), *self._own_loss.legs()

    def _words(self) -> str:
        return (
            "{service}<, where at most {eta} packets in a row are lost><, where each packet is lost with "
            "probability {p}>"
        )
