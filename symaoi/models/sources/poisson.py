"""Poisson updates."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any

import sympy as sp

from symaoi.errors import InputError
from symaoi.laws.base import Law
from symaoi.laws.component import argument
from symaoi.laws.distributions import Exponential
from symaoi.laws.renewal.law import RenewalLaw
from symaoi.laws.updates.stream import UpdateStream
from symaoi.models.roles import FREQUENCY, PERIOD
from symaoi.models.sources.renewal import Renewal
from symaoi.models.sources.sized import Sized


@dataclass(frozen=True, repr=False)
class Poisson(Sized):
    """Packets of size l, with exponential gaps of mean w. Or give their rate, 1/w.

    Example: Poisson("1 kb", rate="100 Hz")
    """

    w: Any = argument(PERIOD, None)
    rate: Any = argument(FREQUENCY, None, kw_only=True)

    def __post_init__(self) -> None:
        if (self.w is None) == (self.rate is None):
            raise InputError("Poisson takes either w, the mean gap, or rate=, the updates per unit of time")
        super().__post_init__()

    @property
    def _gap(self) -> Exponential:
        return Exponential(1 / self.w if self.rate is None else self.rate)

    def law(self) -> Law:
        return RenewalLaw(self._size, self._gap)

    def _updates(self) -> UpdateStream:
        return UpdateStream(self._sizes, self._gap)

    def _one_in(self, count: sp.Expr) -> Renewal | None:
        return Renewal(self.l, self._gap)._one_in(count)

    def _words(self) -> str:
        return f"a Poisson flow of {self._packets()}" + " with the <mean gap {w}><rate {rate}>"
