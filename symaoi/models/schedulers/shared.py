"""The base of schedulers whose guarantee depends on the cross traffic."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from functools import reduce
from typing import TYPE_CHECKING, Any

import sympy as sp

from symaoi.curves.linear import have_unrelated_periods
from symaoi.errors import EngineError, InputError
from symaoi.laws.component import Role, argument
from symaoi.limits import MOST_SIMULATED_FLOWS
from symaoi.models.base import Source
from symaoi.models.curve_builder import LINES, ONLY_LINES, CurveBuilder
from symaoi.models.hop import Hop
from symaoi.models.roles import COUNT
from symaoi.models.stretch import Stretch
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
        if (hop := self._stretch(packet).only_hop) is None:
            raise EngineError(f"it needs a single hop, but flows share the whole of {self.service.title}")
        return hop

    def _stretch(self, packet: sp.Expr) -> Stretch:
        for part in self.service._services():
            if not (part.is_strict or part.curve() is None):
                raise EngineError(f"beside random parts, flows cannot share {part}, which is not strict")
        if self.m == 0:
            return self.service._stretch(packet)
        return self.service._stretch(self._packet_within(packet)).shared_with(
            self.cross.as_cross_traffic(self.m)
        )

    def _packet_within(self, packet: sp.Expr) -> sp.Expr:
        """The most that the flows together can have sent of packets that are not yet whole."""
        return packet if self.m == 0 else largest(packet, self.cross.largest_packet)

    def _offered_and_taken(
        self, builder: CurveBuilder, sharers: Sequence[Shared], packet: sp.Expr
    ) -> tuple[sp.Expr, sp.Expr]:
        """The curve of the service within the last of the sharers, and the envelope of all their flows."""
        flows = [(sharer.m, sharer.cross) for sharer in sharers if sharer.m != 0]
        if any(flow.is_random for _, flow in flows):
            raise EngineError(f"the cross traffic in {self} has no worst-case envelope")
        total = builder.shared_curve(sharers[-1].service, self._packet_of(sharers, packet))
        envelopes, horizon = [flow.envelopes()[0] for _, flow in flows], builder.horizon
        if (
            builder.sends_for_ever
            and horizon != ONLY_LINES
            and have_unrelated_periods([total, *envelopes], builder.engine.known)
        ):
            total, horizon = builder.cut(total, LINES, above=False), LINES
        cuts = [builder.cut(envelope, horizon, above=True) for envelope in envelopes]
        return total, sp.Add(*(m * cut for (m, _), cut in zip(flows, cuts, strict=True)))

    @staticmethod
    def _packet_of(sharers: Sequence[Shared], packet: sp.Expr) -> sp.Expr:
        return reduce(lambda size, sharer: sharer._packet_within(size), sharers, packet)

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
