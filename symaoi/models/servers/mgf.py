"""A server given by a bound on its MGF."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any

import sympy as sp

from symaoi.laws.base import Law
from symaoi.laws.component import argument
from symaoi.laws.stated import MomentLaw
from symaoi.models.base import Service
from symaoi.models.roles import RHO, SIGMA, THETA_MAX


@dataclass(frozen=True, repr=False)
class MgfService(Service):
    """A work-conserving server with E[exp(-theta S(s, s + t))] <= exp(-theta (rho t - sigma)).

    The bound holds for 0 < theta < theta_max.

    Example: MgfService("2 kb", "1 Mb/s")
    """

    sigma: Any = argument(SIGMA)
    rho: Any = argument(RHO)
    theta_max: Any = argument(THETA_MAX, sp.oo)

    def law(self) -> Law:
        return MomentLaw(self.sigma, self.rho, self.theta_max)

    def _words(self) -> str:
        return (
            "a work-conserving server whose moment generating function is bounded by the burst {sigma} and "
            "the rate {rho}< for tilts below {theta_max}>"
        )
