"""Updates with bounded gaps."""

from __future__ import annotations

from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

import sympy as sp

from symaoi.laws.component import argument
from symaoi.laws.distributions import certain
from symaoi.laws.updates.stream import UpdateStream
from symaoi.models.base import Source
from symaoi.models.roles import DATA, DURATION
from symaoi.variables import TIME

if TYPE_CHECKING:
    from symaoi.simulation.processes import Process


@dataclass(frozen=True, repr=False)
class Sporadic(Source):
    """Packets of size l, with gaps between w_min and w_max.

    Example: Sporadic("1 kb", "5 ms", "10 ms")
    """

    l: Any = argument(DATA)
    w_min: Any = argument(DURATION)
    w_max: Any = argument(DURATION)

    largest_packet = property(lambda self: self.l)
    has_equal_packets = True

    def requirements(self) -> dict[str, sp.Basic]:
        return {"Sporadic's w_min cannot exceed its w_max": self.w_min <= self.w_max}

    def envelopes(self) -> tuple[sp.Expr, sp.Expr]:
        return self.l * sp.ceiling(TIME / self.w_min), self.l * sp.floor(TIME / self.w_max)

    def process(self) -> Process:
        from symaoi.simulation.draws import double, uniform
        from symaoi.simulation.processes import Renewals

        return Renewals(uniform(double(self.w_min), double(self.w_max)), packet=double(self.l))

    def _updates(self) -> UpdateStream:
        return UpdateStream(certain(self.l), certain(self.w_min), self.w_max)

    def _one_in(self, count: sp.Expr) -> Sporadic:
        return Sporadic(self.l, count * self.w_min, count * self.w_max)

    def _words(self) -> str:
        return "a flow of packets of size {l} with gaps between {w_min} and {w_max}"
