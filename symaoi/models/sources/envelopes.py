"""A source given by its two envelopes."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any

import sympy as sp

from symaoi.laws.component import argument
from symaoi.models.base import Source
from symaoi.models.roles import CURVE, DATA_OR_ZERO


@dataclass(frozen=True, repr=False)
class Envelopes(Source):
    """Any flow between two curves in t. `packet` is its largest packet, 0 for fluid.

    Only the age needs the `lower` curve.

    Example: Envelopes("2 kb + 100 kb/s * t", "100 kb/s * [t - 20 ms]^+", packet="1 kb")
    """

    upper: Any = argument(CURVE)
    lower: Any = argument(CURVE, None)
    packet: Any = argument(DATA_OR_ZERO, 0)

    largest_packet = property(lambda self: self.packet)

    def envelopes(self) -> tuple[sp.Expr, sp.Expr]:
        return self.upper, sp.S.Zero if self.lower is None else self.lower

    def _words(self) -> str:
        return (
            "a flow with the upper envelope {upper}< and the lower envelope {lower}><, in packets of at most "
            "{packet}>"
        )
