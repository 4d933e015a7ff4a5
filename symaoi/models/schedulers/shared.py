"""The base of schedulers whose guarantee depends on the cross traffic."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING, Any

import sympy as sp

from symaoi.curves.linear import have_unrelated_periods
from symaoi.errors import EngineError, InputError
from symaoi.laws.component import Role, argument
from symaoi.limits import MOST_SIMULATED_FLOWS
from symaoi.models.base import Source
from symaoi.models.curve_builder import LINES, CurveBuilder
from symaoi.models.hop import Hop
from symaoi.models.roles import COUNT
from symaoi.models.wrapper import Wrapper
from symaoi.terms.building import largest

if TYPE_CHECKING:
    from symaoi.simulation.processes import Process


@dataclass(frozen=True, repr=False)
class Shared(Wrapper):
    """A service that m independent flows like `cross` use too."""

    cross: Any = argument(Role(part=Source))
    m: Any = argument(COUNT, 1)

    is_random = property(lambda self: self.service.is_random or (self.m != 0 and self.cross.is_random))

    def hop(self, packet: sp.Expr) -> Hop:
        hop = self.service.hop(largest(packet, self.cross.largest_packet) if self.m != 0 else packet)
        if not self.service.is_strict:
            raise EngineError(f"beside random parts, flows cannot share {self.service}, which is not strict")
        return hop if self.m == 0 else replace(hop, cross=(*hop.cross, self.cross.as_cross_traffic(self.m)))

    def _offered_and_taken(
        self, builder: CurveBuilder, sharers: Sequence[Shared], packet: sp.Expr
    ) -> tuple[sp.Expr, sp.Expr]:
        """The curve of the service within the last of the sharers, and the envelope of all their flows."""
        flows = [(sharer.m, sharer.cross) for sharer in sharers if sharer.m != 0]
        if any(flow.is_random for _, flow in flows):
            raise EngineError(f"the cross traffic in {self} has no worst-case envelope")
        longest = largest(packet, *(flow.largest_packet for _, flow in flows))
        total = builder.curve(sharers[-1].service, longest, whole_packets=False)
        envelopes, horizon = [flow.envelopes()[0] for _, flow in flows], builder.horizon
        if builder.sends_for_ever and have_unrelated_periods([total, *envelopes], builder.engine.known):
            total, horizon = builder.cut(total, LINES, above=False), LINES
        cuts = [builder.cut(envelope, horizon, above=True) for envelope in envelopes]
        return total, sp.Add(*(m * cut for (m, _), cut in zip(flows, cuts, strict=True)))

    def _cross_processes(self) -> tuple[Process, ...]:
        from symaoi.simulation.processes import Copies

        if self.m > MOST_SIMULATED_FLOWS:
            raise InputError(
                f"cannot simulate {self.m} flows of cross traffic: the limit is {MOST_SIMULATED_FLOWS}"
            )
        if self.m == 0:
            return ()
        one = self.cross.process()
        return (one if self.m == 1 else Copies(one, int(self.m), packet=one.packet),)
