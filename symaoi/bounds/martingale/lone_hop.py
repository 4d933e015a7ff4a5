"""A service with exactly one random hop, taken apart so that one statistical service curve will do.

The curve is anchored at one time. That suits hops in front of it, whose guarantees hold at all times. Hops
behind it are covered by capping the random server's rate at theirs.
"""

from __future__ import annotations

from dataclasses import dataclass, replace

import sympy as sp

from symaoi.bounds.result import Question
from symaoi.errors import EngineError
from symaoi.models.base import Service
from symaoi.models.hop import Hop
from symaoi.models.networks.tandem import Tandem
from symaoi.models.servers.latency_rate import LatencyRate
from symaoi.rewrite import Engine


@dataclass(frozen=True)
class LoneHop:
    front: tuple[Service, ...]
    hop: Hop
    """With its rate capped, if there are hops behind it."""
    back: tuple[Service, ...]
    """Each at its affine lower bound."""
    cap: sp.Expr | None

    def around(self, service: Service) -> Service:
        """The whole path with `service` in the place of the random hop."""
        return Tandem(*self.front, service, *self.back) if self.front or self.back else service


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
    lines = [(question.hop(stage).latency_rate(known), count) for stage, count in path[index + 1 :]]
    if not lines:
        return LoneHop(front, hop, (), None)
    if not engine.whether(sp.And(*(rate > 0 for (rate, _), _ in lines))):
        raise EngineError("it needs the hops behind the random one to leave a positive rate")
    cap = sp.Min(*(rate for (rate, _), _ in lines))
    back = tuple(_repeated(LatencyRate(*line), count) for line, count in lines)
    if (capped := hop.server.capped(cap / hop.share, known)) is None:
        raise EngineError(f"it needs to cap the rate of {hop.name} at that of the hops behind it, and cannot")
    name = hop.name if capped == hop.server else f"{hop.name}, so capped,"
    return LoneHop(front, replace(hop, name=name, server=capped), back, cap)


def _repeated(stage: Service, count: sp.Expr) -> Service:
    return stage if count == 1 else Tandem(stage, repeat=count)
