"""A channel with a good and a bad state."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any

from symaoi.laws.base import Law
from symaoi.laws.component import argument
from symaoi.models.base import Service
from symaoi.models.chains import two_states
from symaoi.models.roles import FREQUENCY, RATE, RATE_OR_ZERO


@dataclass(frozen=True, repr=False)
class GilbertElliott(Service):
    """Rate c_good or c_bad. It turns good at rate lambda and bad at rate mu.

    Example: GilbertElliott("1 Mb/s", "100 kb/s", "1/ms", "0.1/ms")
    """

    c_good: Any = argument(RATE)
    c_bad: Any = argument(RATE_OR_ZERO)
    lambda_: Any = argument(FREQUENCY)
    mu: Any = argument(FREQUENCY)

    def law(self) -> Law:
        return two_states(self.c_bad, self.c_good, self.lambda_, self.mu)

    def _words(self) -> str:
        return (
            "a Markov channel with the rates {c_good} and {c_bad}, which turns good at the rate {lambda_} "
            "and bad at the rate {mu}"
        )
