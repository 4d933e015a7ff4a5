"""A link of constant rate."""

from __future__ import annotations

from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

import sympy as sp

from symaoi.laws.component import argument
from symaoi.models.base import Service
from symaoi.models.roles import RATE
from symaoi.variables import TIME

if TYPE_CHECKING:
    from symaoi.simulation.network import Station


@dataclass(frozen=True, repr=False)
class Rate(Service):
    """A work-conserving link of capacity c.

    Example: Rate("1 Mb/s")
    """

    c: Any = argument(RATE)

    noun = property(lambda self: "the link")

    def curve(self) -> sp.Expr:
        return self.c * TIME

    def stations(self, packet: sp.Expr) -> tuple[Station, ...]:
        from symaoi.simulation.draws import double
        from symaoi.simulation.network import Station
        from symaoi.simulation.processes import Constant

        return (Station(type(self).__name__, Constant(double(self.c))),)

    def _words(self) -> str:
        return "a link of the constant rate {c}"
