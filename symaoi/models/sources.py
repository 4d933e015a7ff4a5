"""Sources with worst-case envelopes."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any

import sympy as sp

from symaoi.laws.component import argument
from symaoi.laws.processes import ClockLaw, Law
from symaoi.models.base import CURVE, DATA, DATA_OR_ZERO, DURATION, LATENCY, Source
from symaoi.variables import TIME


@dataclass(frozen=True, repr=False)
class Periodic(Source):
    """A packet of size l every w, each up to `jitter` late."""

    l: Any = argument(DATA)
    w: Any = argument(DURATION)
    jitter: Any = argument(LATENCY, 0)

    largest_packet = property(lambda self: self.l)
    has_equal_packets = True

    def envelopes(self) -> tuple[sp.Expr, sp.Expr]:
        fewest = sp.floor((TIME - self.jitter) / self.w)
        lower = self.l * (fewest if self.jitter == 0 else sp.Max(0, fewest))
        return self.l * sp.ceiling((TIME + self.jitter) / self.w), lower

    def law(self) -> Law | None:
        return ClockLaw(self.l, self.w) if self.jitter == 0 else None


@dataclass(frozen=True, repr=False)
class Sporadic(Source):
    """Packets of size l, with gaps between w_min and w_max."""

    l: Any = argument(DATA)
    w_min: Any = argument(DURATION)
    w_max: Any = argument(DURATION)

    largest_packet = property(lambda self: self.l)
    has_equal_packets = True

    def requirements(self) -> dict[str, sp.Basic]:
        return {"Sporadic's w_min cannot exceed its w_max": self.w_min <= self.w_max}

    def envelopes(self) -> tuple[sp.Expr, sp.Expr]:
        return self.l * sp.ceiling(TIME / self.w_min), self.l * sp.floor(TIME / self.w_max)


@dataclass(frozen=True, repr=False)
class Envelopes(Source):
    """Any flow between two curves in t. `packet` is its largest packet, 0 for fluid."""

    upper: Any = argument(CURVE)
    lower: Any = argument(CURVE)
    packet: Any = argument(DATA_OR_ZERO, 0)

    largest_packet = property(lambda self: self.packet)

    def envelopes(self) -> tuple[sp.Expr, sp.Expr]:
        return self.upper, self.lower
