"""A flow that conforms to a token bucket."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any

import sympy as sp

from symaoi.laws.component import argument
from symaoi.models.base import Source
from symaoi.models.roles import DATA_OR_ZERO, RATE
from symaoi.variables import TIME


@dataclass(frozen=True, repr=False)
class TokenBucket(Source):
    """At most b + r t in any time t, in packets of at most `packet`. It may stay silent, so it has no age.

    Example: TokenBucket("2 kb", "100 kb/s")
    """

    b: Any = argument(DATA_OR_ZERO)
    r: Any = argument(RATE)
    packet: Any = argument(DATA_OR_ZERO, 0)

    largest_packet = property(lambda self: self.packet)

    def envelopes(self) -> tuple[sp.Expr, sp.Expr]:
        return self.b + self.r * TIME, sp.S.Zero

    def _words(self) -> str:
        return "a token bucket with the burst {b} and the rate {r}<, in packets of at most {packet}>"
