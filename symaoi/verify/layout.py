"""Which flows pass which hops of one stage, read from the model by code that the strategies do not share."""

from __future__ import annotations

from dataclasses import dataclass, field, replace

import sympy as sp

from symaoi.models.base import Service, Source
from symaoi.models.schedulers.fifo import FIFO
from symaoi.models.schedulers.shared import Shared
from symaoi.verify.reference import Leftover, leftover_of, packets_within, server_count, stages_of


@dataclass
class Layout:
    hops: list[tuple[Leftover, sp.Expr]] = field(default_factory=list)
    entering: list[tuple[Source, sp.Expr, sp.Expr]] = field(default_factory=list)
    """Each kind of flow, how many enter, and the part of their data that counts."""
    held: sp.Expr = sp.S.Zero


def layout_of(stage: Service, packet: sp.Expr) -> Layout:
    if server_count(stage) == 1:
        hop = leftover_of(stage, packet)
        return Layout([(hop, sp.S.One)], list(hop.cross))
    assert isinstance(stage, Shared)
    inner = packets_within(stage, packet)
    own = ((stage.cross, stage.m, sp.S.One),) if stage.m != 0 else ()
    layout, blocking = Layout(held=-inner), getattr(stage, "blocking", 0)
    for part, count in stages_of(stage.service):
        one = layout_of(part, inner)
        layout.hops += [
            (replace(hop, cross=hop.cross + own, blocking=hop.blocking + blocking), count * n)
            for hop, n in one.hops
        ]
        layout.entering += [(flow, count * n, share) for flow, n, share in one.entering]
        layout.held += count * (one.held + inner)
    layout.entering += own
    return layout


def flows_in_order(stage: Service) -> int:
    """How many kinds of cross flow, the outermost ones, never overtake the flow."""
    if not isinstance(stage, FIFO):
        return 0
    (inner, count), *others = stages_of(stage.service)
    return int(stage.m != 0) + (flows_in_order(inner) if count == 1 and not others else 0)
