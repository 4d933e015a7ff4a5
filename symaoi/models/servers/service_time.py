"""A server with random service times."""

from __future__ import annotations

from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

import sympy as sp

from symaoi.errors import EngineError, InputError
from symaoi.laws.component import argument
from symaoi.laws.from_sympy import distribution_role
from symaoi.models.base import Service
from symaoi.models.hop import Hop

if TYPE_CHECKING:
    from symaoi.simulation.network import Station
    from symaoi.simulation.routes import Leg

_NOT_SHARED = "takes a time for each packet and has no capacity in data, so it cannot be shared or scheduled"


@dataclass(frozen=True, repr=False)
class ServiceTime(Service):
    """Each packet takes an independent time of this distribution, whatever its size.

    Example: ServiceTime(Exponential("1/ms"))
    """

    distribution: Any = argument(distribution_role((1, 0)))

    _treats_updates = True
    is_strict = property(lambda self: False)
    is_random = property(lambda self: True)

    def requirements(self) -> dict[str, sp.Basic]:
        return {"ServiceTime's mean must be positive": self.distribution.mean > 0}

    def hop(self, packet: sp.Expr) -> Hop:
        raise EngineError(f"{self} {_NOT_SHARED}")

    def stations(self, packet: sp.Expr) -> tuple[Station, ...]:
        raise InputError(f"{self} {_NOT_SHARED}")

    def _legs(self, packet: sp.Expr) -> tuple[Leg, ...]:
        from symaoi.simulation.routes import InOrder, Timed

        return (InOrder(Timed(self.distribution.draw())),)

    def _words(self) -> str:
        return "a server whose service times are independent, with the distribution {distribution}"
