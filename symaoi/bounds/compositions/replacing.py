"""Replacement with a paced source: the longest silence, plus the time to send two packets."""

from __future__ import annotations

from dataclasses import replace
from typing import Any

import sympy as sp

from symaoi.bounds.compositions.frame import Composition, Derive
from symaoi.bounds.metrics import DELAY
from symaoi.bounds.result import Question, Result
from symaoi.bounds.updates.replacing import NO_PREEMPTION
from symaoi.errors import EngineError
from symaoi.models.base import Loss
from symaoi.models.networks.latest import Latest
from symaoi.models.sources.envelopes import Envelopes
from symaoi.rules.composition import Replaced
from symaoi.terms.building import compared


def derive(question: Question, latest: Latest, derive_part: Derive) -> Result:
    whole, stream, packet = (
        Composition(question, derive_part),
        question.source._updates(),
        question.source.largest_packet,
    )
    assert stream is not None
    engine, lone, pair, is_free = whole.engine, None, None, sp.false

    def burst(count: int) -> dict[str, Any]:
        return {"source": Envelopes(count * packet, 0, packet), "service": latest.service, "metric": DELAY}

    if not latest.service.is_random:
        is_free = compared(derive_part(replace(question, **burst(1))).expr, "<=", stream.closest)
        if latest.preempt:
            engine.require(is_free, "finishing a packet before the next one preempts it")
    elif latest.preempt:
        raise EngineError(NO_PREEMPTION)
    elif question.loss != Loss():
        raise EngineError(
            "cannot bound Latest over a random channel under loss: it needs each new attempt to be "
            "independent of the last"
        )
    if engine.known.allows(is_free):
        lone = whole.part(
            "burst", "First the time to send one packet, as the delay of such a burst", **burst(1)
        )
    if not engine.known.proves(is_free):
        pair = whole.part("burst", "The time to send two packets, as the delay of such a burst", **burst(2))
    shape = (lone.process if lone else None, is_free, pair.process if pair else None)
    rule = Replaced(whole.process, stream.silence, stream.longest, question.loss.burst, *shape)
    if pair is None or pair.epsilon is None:
        whole.start("The age")
        return whole.result(whole.join(rule), None)
    whole.start("The age", bound := stream.silence + pair.bound)
    whole.join(rule)
    return whole.result(bound, pair.epsilon)
