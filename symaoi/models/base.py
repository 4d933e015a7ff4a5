"""What every source and every service can be asked."""

from __future__ import annotations

from dataclasses import dataclass

import sympy as sp

from symaoi.laws.component import Component, Role
from symaoi.laws.processes import Law
from symaoi.variables import THETA, TIME

DATA = Role("positive", (0, 1))
DATA_OR_ZERO = Role("nonnegative", (0, 1))
DURATION = Role("positive", (1, 0))
LATENCY = Role("nonnegative", (1, 0))
RATE = Role("positive", (-1, 1))
RATE_OR_ZERO = Role("nonnegative", (-1, 1))
FREQUENCY = Role("positive", (-1, 0))
COUNT = Role("count")
NUMBER = Role("positive")
CURVE = Role("real", (0, 1), variable=TIME)
RATES = Role("nonnegative", (-1, 1), depth=1)
GENERATOR = Role("real", (-1, 0), depth=2)
SIGMA = Role("real", (0, 1), variable=THETA)
RHO = Role("real", (-1, 1), variable=THETA)
THETA_MAX = Role("positive", (0, -1))


@dataclass(frozen=True, repr=False)
class Source(Component):
    """A flow of updates. It has worst-case envelopes, a random law, or both."""

    @property
    def largest_packet(self) -> sp.Expr:
        """0 for fluid."""
        raise NotImplementedError

    @property
    def has_equal_packets(self) -> bool:
        """Whether every packet is as large as the largest."""
        return False

    def envelopes(self) -> tuple[sp.Expr, sp.Expr] | None:
        """The most and the least data in any interval of length t > 0."""
        return None

    def law(self) -> Law | None:
        return None

    @property
    def is_random(self) -> bool:
        return self.envelopes() is None


@dataclass(frozen=True, repr=False)
class Service(Component):
    """A single server, with a curve or a random law, or a combination of services."""

    def curve(self) -> sp.Expr | None:
        """For a single deterministic server, the least fluid service in any busy interval of length t > 0."""
        return None

    def law(self) -> Law | None:
        return None

    @property
    def is_strict(self) -> bool:
        """Whether the service is owed in every busy interval, which leftover service needs."""
        return True

    @property
    def is_random(self) -> bool:
        """Whether capacity or cross traffic is random. Random loss is asked of `loss`."""
        return self.law() is not None

    @property
    def loss(self) -> Loss:
        return Loss()

    def lossless(self) -> Service:
        """The same service with every loss taken out."""
        return self


@dataclass(frozen=True)
class Loss:
    """End to end, at most `burst` packets in a row are lost, or else each one with `probability`."""

    burst: sp.Expr = sp.S.Zero
    probability: sp.Expr = sp.S.Zero
