"""Stages whose curves use what the usual ones ignore: equal packets, and a FIFO lag that suits the flow."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

import sympy as sp

from symaoi.bounds.result import Question
from symaoi.curves.linear import affine_above
from symaoi.curves.operations import last_time_within
from symaoi.errors import EngineError
from symaoi.laws.component import argument
from symaoi.models.base import Service
from symaoi.models.curve_builder import CurveBuilder
from symaoi.models.networks.lossy import Lossy
from symaoi.models.networks.tandem import Tandem
from symaoi.models.networks.window import Window
from symaoi.models.roles import CURVE
from symaoi.models.schedulers.fifo import FIFO
from symaoi.models.wrapper import Wrapper
from symaoi.rules.service_curves import EqualPackets
from symaoi.terms.building import largest


@dataclass(frozen=True, repr=False)
class _Sharpened(Wrapper):
    covered: Any = argument(CURVE, None)
    """For FIFO, the part of the flow's envelope that its lag allows for."""

    noun = property(lambda self: self.service.noun)

    def fluid_curve(self, builder: CurveBuilder, packet: sp.Expr) -> sp.Expr:
        if self.covered is None:
            return self.service.fluid_curve(builder, packet)
        return self.service._leftover(builder, packet, self.covered)

    def packet_curve(self, builder: CurveBuilder, packet: sp.Expr) -> sp.Expr:
        if builder.has_equal_packets:
            return builder.packetized(self, packet, EqualPackets)
        return super().packet_curve(builder, packet)


def sharpened(question: Question) -> Iterator[Service]:
    """For a system of numbers, the same service with each choice of lags that may be the best."""
    stages, lost = question.service.lossless().stages(), question.loss.burst
    for covered in _lags(question, [stage for stage, _ in stages if isinstance(stage, FIFO)]):
        service = with_lags(question.service, covered)
        yield Lossy(service, lost) if lost != 0 else service


def with_lags(service: Service, covered: dict[Service, sp.Expr]) -> Service:
    """Without loss, and with packetizers that know whether the packets are equal."""
    return Tandem(
        *(
            Tandem(
                stage if isinstance(stage, Window) else _Sharpened(stage, covered.get(stage)), repeat=count
            )
            for stage, count in service.lossless().stages()
        )
    )


def _lags(question: Question, shared: list[FIFO]) -> Iterator[dict[Service, sp.Expr]]:
    """What each FIFO hop's lag covers, if the rest of the flow's burst is to drain in the same time at all.

    For token buckets over latency-rate servers the bound is convex in that time, and is least at one of these
    (Lenzini, Martorini, Mingozzi and Stea, 2006).
    """
    source, known = question.source, question.known
    if source.has_equal_packets:
        yield {}
    if not shared or (envelopes := source.envelopes()) is None:
        return
    packet = sp.S.Zero if source.has_equal_packets else source.largest_packet
    upper = envelopes[0] + packet
    yield dict.fromkeys(shared, upper)
    spare = {stage: rate for stage in shared if (rate := _spare_rate(question, stage)) is not None}
    times = {amount / rate for rate in spare.values() for amount in (packet, affine_above(upper, known)[1])}
    if question.metric.tracks_freshness:
        times.add(last_time_within(envelopes[1], question.loss.burst * source.largest_packet, known))
    for time in sorted(filter(None, times)) if spare else ():
        yield {stage: largest(0, upper - rate * time) for stage, rate in spare.items()}


def _spare_rate(question: Question, stage: FIFO) -> sp.Expr | None:
    try:
        rate = question.stretch(stage).latency_rate(question.known)[0]
    except EngineError:  # a Window or a Delay inside
        return None
    return rate if rate > 0 else None
