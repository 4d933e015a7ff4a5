"""A constant delay."""

from __future__ import annotations

from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

import sympy as sp

from symaoi.laws.component import argument
from symaoi.models.base import Service
from symaoi.models.roles import LATENCY
from symaoi.terms.building import by_cases
from symaoi.variables import TIME

if TYPE_CHECKING:
    from symaoi.simulation.network import Station


@dataclass(frozen=True, repr=False)
class Delay(Service):
    """All data comes out the time D after it went in.

    Example: Delay("2 ms")
    """

    D: Any = argument(LATENCY)

    noun = property(lambda self: "the delay")
    is_strict = property(lambda self: False)

    def curve(self) -> sp.Expr:
        return by_cases((0, sp.Le(TIME, self.D, evaluate=False)), (sp.oo, True))

    def stations(self, packet: sp.Expr) -> tuple[Station, ...]:
        from symaoi.simulation.draws import double
        from symaoi.simulation.network import WIRE, Station

        return (Station(type(self).__name__, WIRE, latency=double(self.D)),)

    def _words(self) -> str:
        return "a constant delay of {D}"
