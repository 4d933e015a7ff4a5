"""Rayleigh block fading."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any

from symaoi.laws.base import Law
from symaoi.laws.component import Role, argument
from symaoi.laws.distributions import FadingCapacity
from symaoi.laws.slotted import SlottedLaw
from symaoi.models.base import Service
from symaoi.models.roles import DURATION


@dataclass(frozen=True, repr=False)
class Rayleigh(Service):
    """Block fading: rate bandwidth * log2(1 + snr G) in each slot, with G exponential of mean 1.

    `bandwidth` counts one bit for each cycle, so it is a data rate.
    `snr` is the mean ratio of signal to noise.

    Example: Rayleigh("1 MHz", "10 dB", "1 ms")
    """

    bandwidth: Any = argument(Role("positive", (-1, 1), per_cycle=True))
    snr: Any = argument(Role("positive", decibels=True))
    slot: Any = argument(DURATION)

    def law(self) -> Law:
        return SlottedLaw(self.slot, FadingCapacity(self.bandwidth * self.slot, self.snr))

    def _words(self) -> str:
        return (
            "a Rayleigh fading channel with the bandwidth {bandwidth} and the mean signal-to-noise ratio "
            "{snr}, in independent slots of length {slot}"
        )
