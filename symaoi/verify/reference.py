"""The model as the user gave it, read by code that the strategies do not share.

It takes from each model only what that states of itself: its arguments, and its curves, law or guarantee.
"""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, replace
from functools import reduce
from typing import TypeGuard

import sympy as sp

from symaoi.curves.numeric import transforms
from symaoi.curves.numeric.polyline import Polyline
from symaoi.curves.numeric.reading import read_at
from symaoi.evaluate.compiler import Values, exact_at
from symaoi.laws.base import Law
from symaoi.laws.curve import CurveLaw
from symaoi.models.base import Service, Source
from symaoi.models.networks.lossy import Lossy
from symaoi.models.networks.tandem import Tandem
from symaoi.models.networks.window import Window
from symaoi.models.schedulers.fifo import FIFO
from symaoi.models.schedulers.scheduler import Scheduler
from symaoi.models.schedulers.shared import Shared
from symaoi.models.wrapper import Wrapper
from symaoi.terms.building import largest
from symaoi.text.expression import to_expression
from symaoi.verify.oracles import service_curves

Stages = list[tuple[Service, sp.Expr]]


def stages_of(service: Service) -> Stages:
    """The store-and-forward stages without their losses, each with how often it is passed."""
    if isinstance(service, Lossy):
        return stages_of(service.service)
    if isinstance(service, Tandem):
        return [(stage, count * service.repeat) for hop in service.hops for stage, count in stages_of(hop)]
    return [(without_loss(service), sp.S.One)]


def without_loss(service: Service) -> Service:
    if isinstance(service, Lossy):
        return without_loss(service.service)
    if isinstance(service, Tandem):
        return Tandem(*map(without_loss, service.hops), repeat=service.repeat)
    return (
        replace(service, service=without_loss(service.service)) if isinstance(service, Wrapper) else service
    )


def thinning(service: Service) -> tuple[sp.Expr, sp.Expr]:
    """Among how many packets in a row one surely gets through, and the probability that a given one does."""
    if isinstance(service, Tandem):
        runs, chances = zip(*map(thinning, service.hops), strict=True)
        return sp.Mul(*runs) ** service.repeat, sp.Mul(*chances) ** service.repeat
    run, chance = thinning(service.service) if isinstance(service, Wrapper) else (sp.S.One, sp.S.One)
    if isinstance(service, Lossy):
        return (run * (service.eta + 1), chance) if service.p is None else (run, chance * (1 - service.p))
    return run, chance


def is_random(stage: Service) -> bool:
    return any(
        part.law() is not None if isinstance(part, Service) else isinstance(part, Source) and part.is_random
        for part in _parts_in_use(stage)
    )


def _parts_in_use(service: Service) -> list[Service | Source]:
    if isinstance(service, Tandem):
        return [part for hop in service.hops for part in _parts_in_use(hop)]
    if not isinstance(service, Wrapper):
        return [service]
    return _parts_in_use(service.service) + ([service.cross] if _has_cross(service) else [])


def _has_cross(service: Service) -> TypeGuard[Shared]:
    return isinstance(service, Shared) and service.m != 0


@dataclass(frozen=True)
class Leftover:
    """[share * server - the cross traffic - blocking]_+."""

    server: Law
    share: sp.Expr = sp.S.One
    cross: tuple[tuple[Source, sp.Expr, sp.Expr], ...] = ()
    """Each kind of flow, how many there are, and the part of their data that counts."""
    blocking: sp.Expr = sp.S.Zero

    @property
    def is_whole(self) -> bool:
        return not self.cross and self.share == 1 and self.blocking == 0


def leftover_of(stage: Service, packet: sp.Expr) -> Leftover:
    if isinstance(stage, Tandem):
        ((only, _),) = stages_of(stage)
        return leftover_of(only, packet)
    if not isinstance(stage, Wrapper):
        return Leftover(stage.law() or CurveLaw(stage.curve()))
    inner = leftover_of(stage.service, packets_within(stage, packet))
    if isinstance(stage, Scheduler):
        share, deficit = map(to_expression, stage.guarantee(packet))
        cross = tuple((flow, count, part * share) for flow, count, part in inner.cross)
        return Leftover(inner.server, inner.share * share, cross, inner.blocking * share + deficit)
    own = ((stage.cross, stage.m, sp.S.One),) if _has_cross(stage) else ()
    return replace(inner, cross=inner.cross + own, blocking=inner.blocking + getattr(stage, "blocking", 0))


def server_count(service: Service) -> sp.Expr:
    if isinstance(service, Tandem):
        return service.repeat * sum(map(server_count, service.hops))
    return server_count(service.service) if isinstance(service, Wrapper) else sp.S.One


def packets_within(stage: Service, packet: sp.Expr) -> sp.Expr:
    """What a packetizer within the stage may hold: one packet, or one of each flow if they preempt."""
    if not _has_cross(stage):
        return packet
    if isinstance(stage, FIFO) or server_count(stage) == 1:
        return largest(packet, stage.cross.largest_packet)
    return packet + stage.m * stage.cross.largest_packet


@dataclass(frozen=True)
class CurveReading:
    """Service curves at one point. FIFO allows any lag; without one it counts as the lowest priority."""

    point: Values
    lags: Mapping[Service, sp.Expr]
    are_equal: bool = False
    """Whether all packets have one size."""
    rounds_down: bool = False
    """Whether the packetizers make use of that."""

    def in_series(self, stages: Stages, packet: sp.Expr, whole_packets: bool) -> Polyline:
        curves: list[Polyline] = []
        for number, (stage, count) in enumerate(stages, 1):
            fluid, copies = self.fluid(stage, packet), int(exact_at(count, self.point))
            if number == len(stages) and not whole_packets:
                curves, copies = [*curves, fluid], copies - 1
            if copies:
                curves.append(transforms.repeated(self._packetized(stage, fluid, packet), copies))
        return reduce(transforms.convolution, curves)

    def _packetized(self, stage: Service, fluid: Polyline, packet: sp.Expr) -> Polyline:
        size = exact_at(packet, self.point)
        if isinstance(stage, Window) and self.are_equal and _admits_packets(stage, packet):
            return fluid
        if self.rounds_down and not isinstance(stage, Window):
            return service_curves.in_packets(fluid, size)
        return service_curves.less(fluid, size)

    def fluid(self, stage: Service, packet: sp.Expr) -> Polyline:
        point = self.point
        if not isinstance(stage, Wrapper):
            return read_at(stage.curve(), point).anchored()
        within = replace(self, are_equal=self.are_equal and not isinstance(stage, Shared), rounds_down=False)
        by_packets = isinstance(stage, Window) and _admits_packets(stage, packet)
        inner = within.in_series(
            stages_of(stage.service),
            packets_within(stage, packet),
            whole_packets=by_packets and self.are_equal,
        )
        if isinstance(stage, Window):
            window, size = exact_at(stage.W, point), exact_at(packet if by_packets else sp.S.Zero, point)
            return service_curves.in_window(
                inner, (window / size).floor() * size if size and self.are_equal else window - size
            )
        if isinstance(stage, Scheduler):
            share, deficit = (exact_at(to_expression(part), point) for part in stage.guarantee(packet))
            return service_curves.less(inner.times(share), deficit)
        cross = stage.m * stage.cross.envelopes()[0] if _has_cross(stage) else sp.S.Zero
        if isinstance(stage, FIFO) and stage in self.lags:
            return service_curves.under_fifo(inner, cross, self.lags[stage], point)
        return service_curves.under_priority(
            inner, cross + server_count(stage) * getattr(stage, "blocking", 0), point
        )


def _admits_packets(window: Window, packet: sp.Expr) -> bool:
    has_rounds = any(getattr(part, "_sends_whole_packets", False) for part in window.parts())
    return packet != 0 and (has_rounds or server_count(window) != 1)
