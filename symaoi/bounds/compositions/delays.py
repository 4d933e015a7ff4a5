"""Worst cases from the delays of single hops."""

from __future__ import annotations

from dataclasses import replace

import sympy as sp

from symaoi.bounds.compositions.frame import Composition, Derive
from symaoi.bounds.metrics import DELAY
from symaoi.bounds.result import Question, Result
from symaoi.bounds.worst_case.finiteness import longest_silence
from symaoi.bounds.worst_case.strategy import check_curves
from symaoi.errors import EngineError
from symaoi.models.base import Service, Source
from symaoi.models.curve_builder import CurveBuilder
from symaoi.models.schedulers.fifo import FIFO
from symaoi.models.schedulers.priority import Priority
from symaoi.models.sources.envelopes import Envelopes
from symaoi.rules.delays import Aggregate, HopByHop, Least, LonePacket
from symaoi.rules.metrics import Processes


def hop_by_hop(question: Question, derive_part: Derive) -> Result:
    whole, counts = Composition(question, derive_part), dict[Service, sp.Expr]()
    for stage, count in question.service.lossless().stages():
        counts[stage] = counts.get(stage, 0) + count
    hops = tuple(
        (whole.part("hop", f"First {stage.noun} alone", service=stage, metric=DELAY).process, count)
        for stage, count in counts.items()
    )
    silence = longest_silence(question, whole.engine.known)
    whole.start(f"The {question.metric.words} over the whole path")
    return _finished(whole, whole.join(HopByHop(whole.process, silence, hops)))


def aggregate(question: Question, derive_part: Derive, stage: FIFO) -> Result:
    source, whole = question.source, Composition(question, derive_part)
    check_curves(whole.engine, source, stage)
    upper = sp.Add(
        *(count * _upper(flow) for flow, count in ((source, 1), (stage.cross, stage.m)) if count != 0)
    )
    together = Envelopes(upper, 0, stage._packet_within(source.largest_packet))
    part = whole.part("aggregate", "First all the flows together", source=together, service=stage.service)
    whole.start("The flow's own delay")
    return _finished(whole, whole.join(Aggregate(whole.process, part.process)))


def lone_packet(question: Question, derive_part: Derive, stage: Priority, gap: sp.Expr) -> Result:
    """It is infinite where a packet may still be there when the next one comes."""
    whole, packet = Composition(question, derive_part), question.source.largest_packet
    engine = whole.engine
    check_curves(engine, question.source, stage)
    times = engine.fresh("t", positive=True), engine.fresh("tau"), sp.nan
    builder = CurveBuilder(engine, Processes(DELAY, None, None, None, *times), sends_for_ever=False)
    total, cross = stage._offered_and_taken(builder, stage._sharers(), packet)
    whole.start("The response time of one packet")
    rule = LonePacket(whole.process, total - cross - stage.blocking, packet, gap, engine.known)
    if (bound := engine.apply(rule)) is sp.oo:
        raise EngineError("a packet may still be there when the next one comes")
    return _finished(whole, bound)


def least(question: Question, routes: list[Derive]) -> Result:
    whole = Composition(question, routes[0])
    parts = tuple(
        whole.part("one way", heading, by=route).process
        for route, heading in zip(routes, ("One bound", "Another bound"), strict=True)
    )
    whole.start("The smaller of the two")
    return _finished(whole, whole.join(Least(whole.process, parts)))


def _finished(whole: Composition, bound: sp.Expr) -> Result:
    result = whole.result(bound, None, method="best")
    return replace(result, conditions=result.known.essential(result.conditions))


def _upper(flow: Source) -> sp.Expr:
    envelopes = flow.envelopes()
    assert envelopes is not None
    return envelopes[0]
