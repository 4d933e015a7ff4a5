"""Single servers whose capacity is random."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any

import sympy as sp

from symaoi.errors import InputError
from symaoi.laws.component import Role, argument
from symaoi.laws.distributions import Distribution, FadingCapacity
from symaoi.laws.processes import Law, MarkovLaw, MomentLaw, SlottedLaw
from symaoi.models.base import (
    DURATION,
    FREQUENCY,
    GENERATOR,
    RATE,
    RATE_OR_ZERO,
    RATES,
    RHO,
    SIGMA,
    THETA_MAX,
    Service,
)
from symaoi.models.chains import check_generator, transition_requirements


def _two_states(low: sp.Expr, high: sp.Expr, up: sp.Expr, down: sp.Expr) -> MarkovLaw:
    return MarkovLaw(((-up, up), (down, -down)), (low, high))


@dataclass(frozen=True, repr=False)
class OnOff(Service):
    """Rate c when on, 0 when off. It turns on at rate lambda and off at rate mu.

    Or give p_on = lambda/(lambda + mu), burstiness = 1/lambda + 1/mu and mean_rate = c p_on.
    """

    c: Any = argument(RATE, None)
    lambda_: Any = argument(FREQUENCY, None)
    mu: Any = argument(FREQUENCY, None)
    p_on: Any = argument(Role("probability"), None, kw_only=True)
    burstiness: Any = argument(DURATION, None, kw_only=True)
    mean_rate: Any = argument(RATE, None, kw_only=True)

    def __post_init__(self) -> None:
        given = {name for name, _, _ in self._fields()}
        if given not in ({"c", "lambda_", "mu"}, {"p_on", "burstiness", "mean_rate"}):
            names = ", ".join(sorted(name.rstrip("_") for name in given)) or "nothing"
            raise InputError(
                f"OnOff takes c, lambda and mu, or else p_on, burstiness and mean_rate; it got {names}"
            )
        super().__post_init__()

    def requirements(self) -> dict[str, sp.Basic]:
        if self.p_on is None:
            return {}
        return {"OnOff's p_on must be above 0 and below 1": sp.And(self.p_on > 0, self.p_on < 1)}

    def law(self) -> Law:
        if self.p_on is None:
            return _two_states(sp.S.Zero, self.c, self.lambda_, self.mu)
        up, down = 1 / ((1 - self.p_on) * self.burstiness), 1 / (self.p_on * self.burstiness)
        return _two_states(sp.S.Zero, self.mean_rate / self.p_on, up, down)


@dataclass(frozen=True, repr=False)
class GilbertElliott(Service):
    """Rate c_good or c_bad. It turns good at rate lambda and bad at rate mu."""

    c_good: Any = argument(RATE)
    c_bad: Any = argument(RATE_OR_ZERO)
    lambda_: Any = argument(FREQUENCY)
    mu: Any = argument(FREQUENCY)

    def law(self) -> Law:
        return _two_states(self.c_bad, self.c_good, self.lambda_, self.mu)


@dataclass(frozen=True, repr=False)
class MarkovChannel(Service):
    """Rate rates[i] in state i of a continuous-time chain with the given generator."""

    generator: Any = argument(GENERATOR)
    rates: Any = argument(RATES)

    def __post_init__(self) -> None:
        super().__post_init__()
        check_generator("MarkovChannel", self.generator, self.rates)

    def requirements(self) -> dict[str, sp.Basic]:
        return transition_requirements("MarkovChannel", self.generator)

    def law(self) -> Law:
        return MarkovLaw(self.generator, self.rates)


@dataclass(frozen=True, repr=False)
class Slotted(Service):
    """An independent amount of data, of the given distribution, in each slot."""

    amount: Any = argument(Role(dimension=(0, 1), part=Distribution))
    slot: Any = argument(DURATION)

    def law(self) -> Law:
        return SlottedLaw(self.slot, self.amount)


@dataclass(frozen=True, repr=False)
class Rayleigh(Service):
    """Block fading: rate bandwidth * log2(1 + snr G) in each slot, with G exponential of mean 1.

    `bandwidth` counts one bit for each cycle, so it is a data rate. `snr` is a plain ratio, not dB.
    """

    bandwidth: Any = argument(Role("positive", (-1, 1), per_cycle=True))
    snr: Any = argument(Role("positive"))
    slot: Any = argument(DURATION)

    def law(self) -> Law:
        return SlottedLaw(self.slot, FadingCapacity(self.bandwidth * self.slot, self.snr))


@dataclass(frozen=True, repr=False)
class MgfService(Service):
    """A work-conserving server with E[exp(-theta S(s, s + t))] <= exp(-theta (rho t - sigma)).

    The bound holds for 0 < theta < theta_max.
    """

    sigma: Any = argument(SIGMA)
    rho: Any = argument(RHO)
    theta_max: Any = argument(THETA_MAX, sp.oo)

    def law(self) -> Law:
        return MomentLaw(self.sigma, self.rho, self.theta_max)
