"""Single servers with a worst-case service curve."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any

import sympy as sp

from symaoi.laws.component import argument
from symaoi.models.base import CURVE, DURATION, LATENCY, RATE, Service
from symaoi.variables import TIME


@dataclass(frozen=True, repr=False)
class Rate(Service):
    """A work-conserving link of capacity c."""

    c: Any = argument(RATE)

    def curve(self) -> sp.Expr:
        return self.c * TIME


@dataclass(frozen=True, repr=False)
class LatencyRate(Service):
    """Rate R after a latency of at most T."""

    R: Any = argument(RATE)
    T: Any = argument(LATENCY)

    def curve(self) -> sp.Expr:
        return self.R * sp.Max(0, TIME - self.T)


@dataclass(frozen=True, repr=False)
class TDMA(Service):
    """Rate c during one slot of length s in every cycle P."""

    c: Any = argument(RATE)
    s: Any = argument(DURATION)
    P: Any = argument(DURATION)

    def requirements(self) -> dict[str, sp.Basic]:
        return {"TDMA's slot s cannot be longer than its cycle P": self.s <= self.P}

    def curve(self) -> sp.Expr:
        # The worst interval begins just as a slot ends.
        cycles = sp.floor(TIME / self.P)
        return self.c * (self.s * cycles + sp.Max(0, TIME - self.P * cycles - (self.P - self.s)))


@dataclass(frozen=True, repr=False, init=False)
class ServiceCurve(Service):
    """Any service curve in t. Under a scheduler it is taken to be strict."""

    curve_: Any = argument(CURVE)

    def __init__(self, curve: Any) -> None:
        object.__setattr__(self, "curve_", curve)
        self.__post_init__()

    def curve(self) -> sp.Expr:
        return self.curve_
