"""Periodic updates, perhaps with jitter."""

from __future__ import annotations

from dataclasses import dataclass, replace
from typing import TYPE_CHECKING, Any

import sympy as sp

from symaoi.laws.base import Law
from symaoi.laws.clock import ClockLaw
from symaoi.laws.component import argument
from symaoi.laws.distributions import certain
from symaoi.laws.updates.stream import UpdateStream
from symaoi.models.roles import LATENCY, PERIOD
from symaoi.models.sources.sized import Sized
from symaoi.variables import TIME

if TYPE_CHECKING:
    from symaoi.simulation.processes import Process


@dataclass(frozen=True, repr=False)
class Periodic(Sized):
    """A packet of size l every w, each up to `jitter` late.

    Example: Periodic("1 kb", "10 ms")
    """

    w: Any = argument(PERIOD)
    jitter: Any = argument(LATENCY, 0)

    is_random = property(lambda self: not self.has_equal_packets)  # without building the envelopes

    def envelopes(self) -> tuple[sp.Expr, sp.Expr] | None:
        if not self.has_equal_packets:
            return None
        fewest = sp.floor((TIME - self.jitter) / self.w)
        lower = self.l * (fewest if self.jitter == 0 else sp.Max(0, fewest))
        return self.l * sp.ceiling((TIME + self.jitter) / self.w), lower

    def law(self) -> Law | None:
        law = ClockLaw(self._size, self.w)
        return law if self.jitter == 0 else None

    def process(self) -> Process:
        from symaoi.simulation.draws import double
        from symaoi.simulation.processes import Clock

        return Clock(double(self.w), double(self.jitter), packet=double(self.l))

    def _updates(self) -> UpdateStream:
        return UpdateStream(self._sizes, certain(self.w), self.w, self.jitter)

    def _one_in(self, count: sp.Expr) -> Periodic:
        return replace(self, w=count * self.w)

    def _words(self) -> str:
        size = "size" if self.has_equal_packets else "an independent size"
        return (
            f"a flow with one packet of {size} " + "{l} every {w} units of time<, each up to {jitter} late>"
        )
