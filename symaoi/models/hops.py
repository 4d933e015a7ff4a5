"""A service taken apart into hops, each a server less its cross traffic."""

from __future__ import annotations

from dataclasses import dataclass, replace

import sympy as sp

from symaoi.errors import EngineError
from symaoi.models.base import Service, Source
from symaoi.models.networks import Lossy, Priority, Shared, Tandem, WeightedShare, Wrapper


@dataclass(frozen=True)
class CrossTraffic:
    """`count` independent flows like `source`, of whose data the part `share` is at the flow's cost."""

    source: Source
    count: sp.Expr
    share: sp.Expr = sp.S.One


@dataclass(frozen=True)
class Hop:
    """The service process [share * S(s, t) - cross traffic in (s, t) - blocking]_+ of a strict server S.

    It holds in whatever order the server takes the flows, so FIFO counts here as lowest priority.
    """

    server: Service
    share: sp.Expr = sp.S.One
    cross: tuple[CrossTraffic, ...] = ()
    blocking: sp.Expr = sp.S.Zero


def stages(service: Service) -> list[tuple[Service, sp.Expr]]:
    """The store-and-forward stages, each with how often it is passed. The last one listed comes last."""
    if isinstance(service, Lossy):
        return stages(service.service)
    if isinstance(service, Tandem):
        return [(stage, count * service.repeat) for hop in service.hops for stage, count in stages(hop)]
    return [(service, sp.S.One)]


def as_hop(stage: Service) -> Hop:
    if isinstance(stage, Tandem):
        if len(stage.hops) > 1 or stage.repeat != 1:
            raise EngineError(f"beside random parts, flows cannot share the whole of {stage}: share each hop")
        return as_hop(stage.hops[0])
    if not isinstance(stage, Wrapper):
        return Hop(stage)
    hop = as_hop(stage.service)
    if isinstance(stage, WeightedShare):
        share = stage.weight / stage.total
        cross = tuple(replace(flow, share=flow.share * share) for flow in hop.cross)
        return Hop(hop.server, hop.share * share, cross, hop.blocking * share)
    if isinstance(stage, Shared):
        if not stage.service.is_strict:
            raise EngineError(f"beside random parts, flows cannot share {stage.service}, which is not strict")
        added = (CrossTraffic(stage.cross, stage.m),) if stage.m != 0 else ()
        blocking = stage.blocking if isinstance(stage, Priority) else 0
        return replace(hop, cross=hop.cross + added, blocking=hop.blocking + blocking)
    return hop
