"""Sources with a random law."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any

import sympy as sp

from symaoi.laws.component import Role, argument
from symaoi.laws.distributions import Distribution, Exponential
from symaoi.laws.processes import Law, MarkovLaw, MomentLaw, RenewalLaw
from symaoi.models.base import DATA, DATA_OR_ZERO, DURATION, GENERATOR, RATES, RHO, SIGMA, THETA_MAX, Source
from symaoi.models.chains import check_generator, transition_requirements
from symaoi.variables import TIME


@dataclass(frozen=True, repr=False)
class Poisson(Source):
    """Packets of size l, with exponential gaps of mean w."""

    l: Any = argument(DATA)
    w: Any = argument(DURATION)

    largest_packet = property(lambda self: self.l)
    has_equal_packets = True

    def law(self) -> Law:
        return RenewalLaw(self.l, Exponential(1 / self.w))


@dataclass(frozen=True, repr=False)
class Renewal(Source):
    """Packets of size l, with independent gaps of the given distribution."""

    l: Any = argument(DATA)
    gap: Any = argument(Role(dimension=(1, 0), part=Distribution))

    largest_packet = property(lambda self: self.l)
    has_equal_packets = True

    def requirements(self) -> dict[str, sp.Basic]:
        return {"Renewal's mean gap must be positive": self.gap.mean > 0}

    def law(self) -> Law:
        return RenewalLaw(self.l, self.gap)


@dataclass(frozen=True, repr=False)
class MarkovSource(Source):
    """Data at rates[i] in state i of a continuous-time chain: fluid, or Poisson packets of size `packet`."""

    generator: Any = argument(GENERATOR)
    rates: Any = argument(RATES)
    packet: Any = argument(DATA_OR_ZERO, 0)

    largest_packet = property(lambda self: self.packet)
    has_equal_packets = property(lambda self: self.packet != 0)

    def __post_init__(self) -> None:
        super().__post_init__()
        check_generator("MarkovSource", self.generator, self.rates)

    def requirements(self) -> dict[str, sp.Basic]:
        claims = transition_requirements("MarkovSource", self.generator)
        return (
            claims
            if self.packet == 0
            else {**claims, "MarkovSource's packet must be positive": self.packet > 0}
        )

    def law(self) -> Law:
        return MarkovLaw(self.generator, self.rates, self.packet)


@dataclass(frozen=True, repr=False)
class MgfSource(Source):
    """A flow with E[exp(theta A(s, s + t))] <= exp(theta (rho t + sigma)) for 0 < theta < theta_max.

    `packet` is the size of its packets, 0 for fluid. Age also needs `idle`, a bound in t on the
    probability that nothing arrives in a time t.
    """

    sigma: Any = argument(SIGMA)
    rho: Any = argument(RHO)
    theta_max: Any = argument(THETA_MAX, sp.oo)
    packet: Any = argument(DATA_OR_ZERO, 0)
    idle: Any = argument(Role("real", variable=TIME), None)

    largest_packet = property(lambda self: self.packet)
    has_equal_packets = property(lambda self: self.packet != 0)

    def law(self) -> Law:
        return MomentLaw(self.sigma, self.rho, self.theta_max, self.idle)
