"""One stage beside random parts: a hop, or several that the same cross traffic passes."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, replace

import sympy as sp

from symaoi.curves.concatenation import is_lone
from symaoi.curves.linear import affine_above
from symaoi.laws.curve import CurveLaw
from symaoi.logic import Assumptions
from symaoi.models.hop import CrossTraffic, Hop
from symaoi.terms.building import largest
from symaoi.variables import TIME


@dataclass(frozen=True)
class Stretch:
    """A flow's rate counts at each hop that it passes, and its burst once."""

    hops: tuple[tuple[Hop, sp.Expr], ...]
    """Each with all the flows that pass it, and how often it comes."""
    entering: tuple[tuple[CrossTraffic, sp.Expr], ...]
    """Each cross flow, and how often one like it enters."""
    held: sp.Expr = sp.S.Zero
    """The parts of packets that may wait between the hops."""
    in_order: tuple[CrossTraffic, ...] = ()
    """The flows that share all of it with the flow in the order of arrival."""

    @classmethod
    def of(cls, hop: Hop) -> Stretch:
        return cls(((hop, sp.S.One),), tuple((flow, sp.S.One) for flow in hop.cross))

    @classmethod
    def in_series(cls, stages: Sequence[tuple[Stretch, sp.Expr]], packets: sp.Expr) -> Stretch:
        """`packets` may wait at each border."""
        if is_lone(stages):
            return stages[0][0]
        return cls(
            tuple((hop, own * count) for stage, count in stages for hop, own in stage.hops),
            tuple((flow, own * count) for stage, count in stages for flow, own in stage.entering),
            sp.Add(*(count * (stage.held + packets) for stage, count in stages)) - packets,
        )

    @property
    def only_hop(self) -> Hop | None:
        return self.hops[0][0] if is_lone(self.hops) else None

    def as_one_hop(self, known: Assumptions) -> Hop | None:
        """Deterministic servers that all the same flows pass are one, with the least of their rates."""
        flows = tuple(flow for flow, count in self.entering if count == 1)
        if (
            self.only_hop
            or not all(
                isinstance(hop.server, CurveLaw) and hop.share == 1 and hop.cross == flows
                for hop, _ in self.hops
            )
            or len(flows) != len(self.entering)
        ):
            return self.only_hop
        lines = [(replace(hop, cross=(), blocking=sp.S.Zero).latency_rate(known), n) for hop, n in self.hops]
        rate, latency = (
            sp.Min(*(rate for (rate, _), _ in lines)),
            sp.Add(*(n * wait for (_, wait), n in lines)),
        )
        blocking = self.held + sp.Add(*(count * hop.blocking for hop, count in self.hops))
        return Hop(
            self.hops[0][0].name, CurveLaw(rate * largest(0, TIME - latency)), sp.S.One, flows, blocking
        )

    def shared_with(self, flow: CrossTraffic) -> Stretch:
        hops = tuple((replace(hop, cross=(*hop.cross, flow)), count) for hop, count in self.hops)
        return replace(self, hops=hops, entering=(*self.entering, (flow, sp.S.One)))

    def blocked_by(self, blocking: sp.Expr) -> Stretch:
        return replace(self, hops=tuple((hop.reduced_to(sp.S.One, blocking), n) for hop, n in self.hops))

    def at_worst(self) -> Stretch:
        """Without counting on the phases of periodic flows."""
        return Stretch(
            tuple((replace(hop, cross=tuple(x.at_worst() for x in hop.cross)), n) for hop, n in self.hops),
            tuple((flow.at_worst(), count) for flow, count in self.entering),
            self.held,
            tuple(flow.at_worst() for flow in self.in_order),
        )

    def latency_rate(self, known: Assumptions) -> tuple[sp.Expr, sp.Expr]:
        """R and T with R [t - T]_+ below the service of a deterministic stretch, if R is positive."""
        if hop := self.only_hop:
            return hop.latency_rate(known)
        rate = sp.Min(*(hop.latency_rate(known)[0] for hop, _ in self.hops))
        own = (count * sp.Mul(*replace(hop, cross=()).latency_rate(known)) for hop, count in self.hops)
        bursts = (count * flow.weight * affine_above(flow.upper, known)[1] for flow, count in self.entering)
        return rate, sp.Add(self.held, *own, *bursts) / rate
