"""A channel with independent slots."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any

from symaoi.laws.base import Law
from symaoi.laws.component import argument
from symaoi.laws.from_sympy import distribution_role
from symaoi.laws.slotted import SlottedLaw
from symaoi.models.base import Service
from symaoi.models.roles import DURATION


@dataclass(frozen=True, repr=False)
class Slotted(Service):
    """An independent amount of data, of the given distribution, in each slot.

    Example: Slotted(Bernoulli(0.9, "1 kb"), "1 ms")
    """

    amount: Any = argument(distribution_role((0, 1)))
    slot: Any = argument(DURATION)

    def law(self) -> Law:
        return SlottedLaw(self.slot, self.amount)

    def _words(self) -> str:
        return (
            "a channel that serves an independent amount of the distribution {amount} in each slot of "
            "length {slot}"
        )
