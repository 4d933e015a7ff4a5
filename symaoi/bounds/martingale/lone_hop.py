"""A service with exactly one random hop, taken apart so that one statistical service curve will do.

The curve is anchored at one time. That suits hops in front of it, whose guarantees hold at all times. Hops
behind it are covered by capping the random server's rate at theirs.
"""

from __future__ import annotations

from dataclasses import dataclass, replace
from typing import Any

import sympy as sp

from symaoi.bounds.result import Question
from symaoi.errors import EngineError
from symaoi.laws.component import Role, argument
from symaoi.models.base import Service
from symaoi.models.curve_builder import CurveBuilder
from symaoi.models.hop import Hop
from symaoi.models.networks.tandem import Tandem
from symaoi.rewrite import Engine
from symaoi.rules.service_curves import FasterBehind


@dataclass(frozen=True, repr=False)
class _Followed(Service):
    """The stand-in for a capped hop, with the hops behind it as rows of rate, latency and count."""

    service: Any = argument(Role(part=Service))
    behind: Any = argument(Role("real", depth=2))

    def fluid_curve(self, builder: CurveBuilder, packet: sp.Expr) -> sp.Expr:
        return self._delayed(builder, packet, whole_packets=False)

    def packet_curve(self, builder: CurveBuilder, packet: sp.Expr) -> sp.Expr:
        return self._delayed(builder, packet, whole_packets=True)

    def _delayed(self, builder: CurveBuilder, packet: sp.Expr, whole_packets: bool) -> sp.Expr:
        curve = builder.curve(self.service, packet, whole_packets=True)
        heading = "The service curve of the random hop and those behind it"
        return builder.worked_out(heading, FasterBehind, curve, self.behind, packet, whole_packets)


@dataclass(frozen=True)
class LoneHop:
    front: tuple[Service, ...]
    hop: Hop
    """With its rate capped, if there are hops behind it."""
    back: tuple[tuple[sp.Expr, sp.Expr, sp.Expr], ...]
    """The rate and the latency of each one's affine lower bound, and how often it is passed."""
    cap: sp.Expr | None

    def around(self, service: Service) -> Service:
        """The whole path with `service` in the place of the random hop."""
        service = _Followed(service, self.back) if self.back else service
        return Tandem(*self.front, service) if self.front else service


def lone_hop(question: Question, engine: Engine) -> LoneHop:
    """Raises EngineError with the hypothesis that fails."""
    path, known = question.service.lossless().stages(), engine.known
    random = [index for index, (stage, _) in enumerate(path) if stage.is_random]
    if [path[index][1] for index in random] != [1]:
        raise EngineError(
            "it needs one supermartingale, but the service of several random hops is a minimum over the "
            "instants between them, which is none"
        )
    (index,) = random
    hop, front = question.hop(path[index][0]), tuple(_repeated(*entry) for entry in path[:index])
    lines = [(question.stretch(stage).latency_rate(known), count) for stage, count in path[index + 1 :]]
    if not lines:
        return LoneHop(front, hop, (), None)
    if not engine.whether(sp.And(*(rate > 0 for (rate, _), _ in lines))):
        raise EngineError("it needs the hops behind the random one to leave a positive rate")
    cap = sp.Min(*(rate for (rate, _), _ in lines))
    back = tuple((*line, count) for line, count in lines)
    if (capped := hop.server.capped(cap / hop.share, known)) is None:
        raise EngineError(f"it needs to cap the rate of {hop.name} at that of the hops behind it, and cannot")
    name = hop.name if capped == hop.server else f"{hop.name}, so capped,"
    return LoneHop(front, replace(hop, name=name, server=capped), back, cap)


def _repeated(stage: Service, count: sp.Expr) -> Service:
    return stage if count == 1 else Tandem(stage, repeat=count)
