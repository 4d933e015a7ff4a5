"""A channel with any number of states."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any

import sympy as sp

from symaoi.laws.base import Law
from symaoi.laws.component import argument
from symaoi.laws.markov.law import MarkovLaw
from symaoi.models.base import Service
from symaoi.models.chains import check_generator, transition_requirements
from symaoi.models.roles import GENERATOR, RATES


@dataclass(frozen=True, repr=False)
class MarkovChannel(Service):
    """Rate rates[i] in state i of a continuous-time chain with the given generator.

    Example: MarkovChannel([["-1/ms", "1/ms"], ["2/ms", "-2/ms"]], [0, "3 Mb/s"])
    """

    generator: Any = argument(GENERATOR)
    rates: Any = argument(RATES)

    def __post_init__(self) -> None:
        super().__post_init__()
        check_generator("MarkovChannel", self.generator, self.rates)

    def requirements(self) -> dict[str, sp.Basic]:
        return transition_requirements("MarkovChannel", self.generator)

    def law(self) -> Law:
        return MarkovLaw(self.generator, self.rates)

    def _words(self) -> str:
        return (
            "a channel with the rates {rates} in the states of a Markov chain with the generator {generator}"
        )
