"""A path as an update meets it: latencies, servers with a time for each packet, and channels."""

from __future__ import annotations

from dataclasses import dataclass

import sympy as sp

from symaoi.bounds.martingale.crossing import hop_factors, passage_by_doob
from symaoi.bounds.result import Question
from symaoi.errors import EngineError
from symaoi.laws.distributions import Distribution, certain
from symaoi.laws.updates.stream import UpdateStream
from symaoi.models.base import Service
from symaoi.models.servers.delay import Delay
from symaoi.models.servers.service_time import ServiceTime
from symaoi.rewrite import Engine
from symaoi.terms.probability import Expectation
from symaoi.variables import PER_BIT


@dataclass(frozen=True)
class Passed:
    """A stage that is passed `count` times."""

    stage: Service
    count: sp.Expr
    service: Distribution | None
    """The time for one packet. None for a channel."""
    latency: sp.Expr = sp.S.Zero


def delay_on(service: Service) -> sp.Expr:
    return sp.Add(*(count * stage.D for stage, count in service.stages() if isinstance(stage, Delay)))


def servers_on(service: Service) -> list[tuple[Service, sp.Expr]]:
    return [entry for entry in service.lossless().stages() if not isinstance(entry[0], Delay)]


def passed(
    question: Question, engine: Engine, stream: UpdateStream, stage: Service, count: sp.Expr
) -> Passed:
    if isinstance(stage, ServiceTime):
        return Passed(stage, count, stage.distribution)
    stretch = question.stretch(stage)
    if sp.Tuple(stretch.held, *(hop.blocking for hop, _ in stretch.hops)).has(sp.oo):
        raise EngineError(
            f"the guarantee of {stage.title} needs a largest packet, and {stream.size} has none"
        )
    if stage.is_random:
        return Passed(stage, count, None)
    rate, latency = stretch.latency_rate(engine.known)
    engine.require(rate > 0, "a rate that is left over")
    size = stream.size
    return Passed(
        stage, count, certain(size.mean / rate) if size.is_certain else size.scaled(1 / rate), latency
    )


def sending_moment(
    question: Question, engine: Engine, stage: Service, time: sp.Expr, gamma: sp.Symbol, label: str
) -> tuple[sp.Expr, sp.Expr]:
    """E[exp(gamma T(y))] for the `time` T(y) that a channel needs for the amount y, and a bound on it."""
    hop = question.hop(stage)
    rule = None
    if not hop.cross:
        rule = hop.server.service_time(engine, time.func, gamma, hop.share, hop.blocking, label)
    if rule is None:
        for name, law in ((hop.name, hop.server), *((flow.name, flow.law) for flow in hop.cross)):
            if not law.has_supermartingale:
                raise EngineError(
                    f"single updates need a supermartingale of each channel, but {name} only bounds the "
                    "MGF of each interval on its own"
                )
        service = engine.function("S_R" if hop.is_shared else "C")
        served = hop_factors(engine, hop, service, theta := engine.parameter("theta", PER_BIT), True)
        now, length = engine.fresh("t", positive=True), engine.fresh("s")
        rule = passage_by_doob(engine, theta, served, service, time, now, length)
    engine.start(moment := Expectation(sp.exp(gamma * time)), f"The time {time} for {stage.noun}")
    return moment, engine.apply(rule)
