"""One hop beside random parts: a server, less what other flows take of it."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, replace

import sympy as sp

from symaoi.curves.linear import affine_above, affine_below
from symaoi.laws.base import Law
from symaoi.laws.curve import CurveLaw
from symaoi.logic import Assumptions
from symaoi.rules.leftover import LeftoverProcess


@dataclass(frozen=True)
class CrossTraffic:
    """`count` independent flows of this law, of whose data the part `share` is at the flow's cost."""

    name: str
    law: Law
    upper: sp.Expr | None
    """Their worst-case envelope, if they have one."""
    count: sp.Expr
    share: sp.Expr = sp.S.One

    @property
    def weight(self) -> sp.Expr:
        return self.share * self.count

    def at_worst(self) -> CrossTraffic:
        return self if self.upper is None else replace(self, law=CurveLaw(self.upper))


@dataclass(frozen=True)
class Hop:
    """The service process [share * S(s, t) - cross traffic in (s, t) - blocking]_+ of a strict server S.

    It holds in whatever order the server takes the flows, so FIFO counts here as lowest priority.
    """

    name: str
    """Of the server."""
    server: Law
    share: sp.Expr = sp.S.One
    cross: tuple[CrossTraffic, ...] = ()
    blocking: sp.Expr = sp.S.Zero

    @property
    def is_shared(self) -> bool:
        return bool(self.cross) or self.blocking != 0 or self.share != 1

    @property
    def has_supermartingale(self) -> bool:
        return all(law.has_supermartingale for law in (self.server, *(flow.law for flow in self.cross)))

    def reduced_to(self, share: sp.Expr, deficit: sp.Expr) -> Hop:
        """The hop that offers this share of the service, less a deficit."""
        cross = tuple(replace(flow, share=flow.share * share) for flow in self.cross)
        return Hop(self.name, self.server, self.share * share, cross, self.blocking * share + deficit)

    def leftover(self, process: type, server: type, others: Sequence[type]) -> LeftoverProcess:
        """The rule that writes the hop's process in those of the server and the cross traffic."""
        parts = tuple((other, flow.share) for other, flow in zip(others, self.cross, strict=True))
        return LeftoverProcess(process, server, self.share, parts, self.blocking)

    def mean_rate(self, known: Assumptions) -> sp.Expr | None:
        """What is left to the flow in the long run; None if a law does not say."""
        offered = self.server.mean_rate(known, serving=True)
        taken = [flow.at_worst().law.mean_rate(known, serving=False) for flow in self.cross]
        if offered is None or None in taken:
            return None
        return self.share * offered - sum(flow.weight * x for flow, x in zip(self.cross, taken, strict=True))

    def latency_rate(self, known: Assumptions) -> tuple[sp.Expr, sp.Expr]:
        """R and T with R [t - T]_+ below the service of a deterministic hop, if R is positive."""
        assert isinstance(self.server, CurveLaw)
        rate, burst = (self.share * part for part in affine_below(self.server.curve, known))
        for flow in self.cross:
            taken, ahead = (flow.weight * part for part in affine_above(flow.upper, known))
            rate, burst = rate - taken, burst + ahead
        return rate, (burst + self.blocking) / rate
