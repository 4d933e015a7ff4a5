"""The base of schedulers that guarantee a share."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING, ClassVar

import sympy as sp

from symaoi.errors import InputError
from symaoi.logic import Assumptions
from symaoi.models.curve_builder import CurveBuilder
from symaoi.models.hop import Hop
from symaoi.models.wrapper import Wrapper
from symaoi.rules.service_curves import Guarantee
from symaoi.text.expression import to_expression

if TYPE_CHECKING:
    from symaoi.simulation.network import Station


@dataclass(frozen=True, repr=False)
class Scheduler(Wrapper):
    """A share of a strict `service`, whatever the other flows send.

    State `guarantee` for the bounds, and `departures` for the simulator.
    """

    _theorem: ClassVar[type[Guarantee]] = Guarantee
    _sends_whole_packets: ClassVar[bool] = True

    noun = property(lambda self: "the scheduled hop")

    def guarantee(self, packet: sp.Expr) -> tuple[sp.Expr, sp.Expr]:
        """(share, deficit): while backlogged, the flow gets share * x - deficit of any x that is served.

        `packet` is the flow's largest packet.
        """
        raise InputError(f"{type(self).__name__} must state its guarantee(packet)")

    def departures(self, arrivals: Iterator[float], packet: float) -> Iterator[float]:
        """When each of the flow's packets has left a link of rate 1 that the other flows keep busy.

        Yield one time for each arrival, before taking the next.
        """
        raise InputError(f"cannot simulate {type(self).__name__}: it does not state its departures")

    def __post_init__(self) -> None:
        super().__post_init__()
        self._need_strict()
        for part in self.service.parts():
            if isinstance(part, Scheduler) and part._sends_whole_packets:
                raise InputError(
                    f"{type(self).__name__} cannot go around {type(part).__name__}, whose guarantee would "
                    "depend on the packets of all the flows that share it"
                )

    def fluid_curve(self, builder: CurveBuilder, packet: sp.Expr) -> sp.Expr:
        share, deficit = self._guarantee(packet, builder.engine.known)
        curve = builder.curve(self.service, packet, whole_packets=False)
        return builder.worked_out(f"The service curve of {self.noun}", self._theorem, curve, share, deficit)

    def hop(self, packet: sp.Expr) -> Hop:
        return self.service.hop(packet).reduced_to(*self._guarantee(packet, Assumptions()))

    def stations(self, packet: sp.Expr) -> tuple[Station, ...]:
        from symaoi.simulation.draws import double
        from symaoi.simulation.network import Discipline

        if packet == 0:
            raise InputError(
                f"cannot simulate {type(self).__name__} with a fluid source: it schedules packets"
            )
        share = double(self._guarantee(packet, Assumptions())[0])
        return (replace(self._stations_within(packet)[0], discipline=Discipline(self.departures, share)),)

    def _guarantee(self, packet: sp.Expr, known: Assumptions) -> tuple[sp.Expr, sp.Expr]:
        share, deficit = map(to_expression, self.guarantee(packet))
        if not known.allows(sp.And(share > 0, share <= 1, deficit >= 0)):
            raise InputError(
                f"{type(self).__name__} must guarantee a share above 0 and at most 1, less a deficit of 0 or "
                f"more, not {share} and {deficit}"
            )
        return share, deficit
