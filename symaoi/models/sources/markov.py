"""A Markov-modulated source."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any

import sympy as sp

from symaoi.laws.base import Law
from symaoi.laws.component import argument
from symaoi.laws.markov.law import MarkovLaw
from symaoi.models.base import Source
from symaoi.models.chains import check_generator, transition_requirements
from symaoi.models.roles import DATA_OR_ZERO, GENERATOR, RATES


@dataclass(frozen=True, repr=False)
class MarkovSource(Source):
    """Data at rates[i] in state i of a continuous-time chain: fluid, or Poisson packets of size `packet`.

    Example: MarkovSource([["-1/ms", "1/ms"], ["2/ms", "-2/ms"]], [0, "300 kb/s"], packet="1 kb")
    """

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

    def _words(self) -> str:
        return (
            "a flow with the rates {rates} in the states of a Markov chain with the generator {generator}<,"
            " as Poisson packets of size {packet}>"
        )
