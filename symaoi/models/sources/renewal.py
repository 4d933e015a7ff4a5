"""Updates with independent gaps."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any

import sympy as sp

from symaoi.laws.base import Law
from symaoi.laws.component import argument
from symaoi.laws.from_sympy import distribution_role
from symaoi.laws.renewal.law import RenewalLaw
from symaoi.laws.updates.stream import UpdateStream
from symaoi.models.sources.sized import Sized


@dataclass(frozen=True, repr=False)
class Renewal(Sized):
    """Packets of size l, with independent gaps of the given distribution.

    Example: Renewal("1 kb", Uniform("5 ms", "15 ms"))
    """

    gap: Any = argument(distribution_role((1, 0)))

    def requirements(self) -> dict[str, sp.Basic]:
        return super().requirements() | {"Renewal's mean gap must be positive": self.gap.mean > 0}

    def law(self) -> Law:
        return RenewalLaw(self._size, self.gap)

    def _updates(self) -> UpdateStream:
        return UpdateStream(self._sizes, self.gap)

    def _one_in(self, count: sp.Expr) -> Renewal | None:
        gap = self.gap.summed(count)
        return None if gap is None else Renewal(self.l, gap)

    def _words(self) -> str:
        return f"a flow of {self._packets()}" + " with independent gaps of the distribution {gap}"
