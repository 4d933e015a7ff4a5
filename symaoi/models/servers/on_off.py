"""The Markov on-off channel."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any

import sympy as sp

from symaoi.errors import InputError
from symaoi.laws.base import Law
from symaoi.laws.component import Role, argument
from symaoi.models.base import Service
from symaoi.models.chains import two_states
from symaoi.models.roles import DURATION, FREQUENCY, RATE


@dataclass(frozen=True, repr=False)
class OnOff(Service):
    """Rate c when on, 0 when off. It turns on at rate lambda and off at rate mu.

    Or give p_on = lambda/(lambda + mu), burstiness = 1/lambda + 1/mu and mean_rate = c p_on.

    Example: OnOff(p_on=0.9, burstiness="8 ms", mean_rate="1 Mb/s")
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
            return two_states(sp.S.Zero, self.c, self.lambda_, self.mu)
        up, down = 1 / ((1 - self.p_on) * self.burstiness), 1 / (self.p_on * self.burstiness)
        return two_states(sp.S.Zero, self.mean_rate / self.p_on, up, down)

    def _words(self) -> str:
        return (
            "a Markov on-off channel< with the rate {c} when on, which turns on at the rate {lambda_} and "
            "off at the rate {mu}>< with the mean rate {mean_rate}, which is on with probability {p_on} and"
            " has the mean cycle {burstiness}>"
        )
