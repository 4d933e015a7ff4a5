"""A source given by a bound on its MGF."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any

import sympy as sp

from symaoi.laws.base import Law
from symaoi.laws.component import Role, argument
from symaoi.laws.stated import MomentLaw
from symaoi.models.base import Source
from symaoi.models.roles import DATA_OR_ZERO, RHO, SIGMA, THETA_MAX
from symaoi.variables import TIME


@dataclass(frozen=True, repr=False)
class MgfSource(Source):
    """A flow with E[exp(theta A(s, s + t))] <= exp(theta (rho t + sigma)) for 0 < theta < theta_max.

    `packet` is the size of its packets, 0 for fluid. Age also needs `idle`, a bound in t on the
    probability that nothing arrives in a time t.

    Example: MgfSource("2 kb", "100 kb/s", packet="1 kb", idle="exp(-t/(10 ms))")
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

    def _words(self) -> str:
        return (
            "a flow whose moment generating function is bounded by the burst {sigma} and the rate {rho}< "
            "for tilts below {theta_max}><, in packets of size {packet}><, and that is silent for a time t "
            "with probability at most {idle}>"
        )
