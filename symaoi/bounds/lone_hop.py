"""A service with exactly one random hop, taken apart so that one statistical service curve will do.

The curve is anchored at one time. That suits hops in front of it, whose guarantees hold at all times. Hops
behind it are covered by capping the random server's rate at theirs.
"""

from __future__ import annotations

from dataclasses import dataclass, replace

import sympy as sp

from symaoi.bounds.stability import latency_rate
from symaoi.errors import EngineError
from symaoi.laws.processes import MarkovLaw
from symaoi.logic import Assumptions
from symaoi.models.base import Service
from symaoi.models.channels import MarkovChannel
from symaoi.models.hops import Hop, as_hop, stages
from symaoi.models.networks import Tandem
from symaoi.models.servers import LatencyRate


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


def lone_hop(service: Service, known: Assumptions) -> LoneHop:
    """Raises EngineError with the hypothesis that fails."""
    path = stages(service.lossless())
    random = [index for index, (stage, _) in enumerate(path) if stage.is_random]
    if [path[index][1] for index in random] != [1]:
        raise EngineError(
            "it needs one supermartingale, but the service of several random hops is a minimum over the "
            "instants between them, which is none"
        )
    (index,) = random
    hop, front = as_hop(path[index][0]), tuple(_repeated(*entry) for entry in path[:index])
    lines = [(latency_rate(as_hop(stage), known), count) for stage, count in path[index + 1 :]]
    if not lines:
        return LoneHop(front, hop, (), None)
    if not known.proves(sp.And(*(rate > 0 for (rate, _), _ in lines))):
        raise EngineError("it needs the hops behind the random one to leave a positive rate")
    cap = sp.Min(*(rate for (rate, _), _ in lines))
    back = tuple(_repeated(LatencyRate(*line), count) for line, count in lines)
    return LoneHop(front, replace(hop, server=_capped(hop.server, cap / hop.share, known)), back, cap)


def _repeated(stage: Service, count: sp.Expr) -> Service:
    return stage if count == 1 else Tandem(stage, repeat=count)


def _capped(server: Service, most: sp.Expr, known: Assumptions) -> Service:
    def slower(rate: sp.Expr) -> sp.Expr:
        return (
            rate if known.proves(rate <= most) else most if known.proves(most <= rate) else sp.Min(rate, most)
        )

    law = server.law()
    if isinstance(law, MarkovLaw):
        rates = tuple(map(slower, law.rates))
        return server if rates == law.rates else MarkovChannel(law.generator, rates)
    if law is None:
        rate, latency = latency_rate(Hop(server), known)
        return LatencyRate(slower(rate), latency)
    raise EngineError(f"it needs to cap the rate of {server} at that of the hops behind it, and cannot")
