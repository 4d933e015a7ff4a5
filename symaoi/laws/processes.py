"""The random processes that models describe. Each is stationary and counts data cumulatively."""

from __future__ import annotations

from dataclasses import dataclass

import sympy as sp

from symaoi.laws.distributions import Distribution


@dataclass(frozen=True)
class MarkovLaw:
    """Data at `rates[i]` while an irreducible continuous-time chain is in state i.

    With `packet` > 0 the data comes as a Poisson stream of packets of that size, at that mean rate.
    """

    generator: tuple[tuple[sp.Expr, ...], ...]
    rates: tuple[sp.Expr, ...]
    packet: sp.Expr = sp.S.Zero


@dataclass(frozen=True)
class RenewalLaw:
    """Packets of one size, with independent gaps."""

    packet: sp.Expr
    gap: Distribution


@dataclass(frozen=True)
class ClockLaw:
    """One packet in every period, at a uniformly distributed phase."""

    packet: sp.Expr
    period: sp.Expr


@dataclass(frozen=True)
class SlottedLaw:
    """An independent amount of data in each slot, spread evenly over the slot."""

    slot: sp.Expr
    amount: Distribution


@dataclass(frozen=True)
class MomentLaw:
    """Any process with the bound (sigma(theta), rho(theta)) on its MGF for 0 < theta < theta_max.

    For a source, `idle` is a bound in t on the probability that nothing arrives in an interval of length t.
    """

    sigma: sp.Expr
    rho: sp.Expr
    theta_max: sp.Expr
    idle: sp.Expr | None = None


Law = MarkovLaw | RenewalLaw | ClockLaw | SlottedLaw | MomentLaw
