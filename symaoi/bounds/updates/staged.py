"""Packets of one size over channels, stage by stage: true FIFO, shared stretches and convolved loss."""

from __future__ import annotations

import sympy as sp

from symaoi.bounds.martingale.stages import StageRules
from symaoi.bounds.result import Question, Result
from symaoi.bounds.stability import refuse_overload
from symaoi.bounds.updates.frame import UpdateFrame
from symaoi.bounds.updates.path import servers_on
from symaoi.bounds.updates.strategy import is_needed, noting_losses
from symaoi.curves.concatenation import is_lone
from symaoi.laws.updates.decompositions import StagedUpdate
from symaoi.laws.updates.path import PathTime, TimedStage
from symaoi.laws.updates.sums import Jensen
from symaoi.models.base import Service
from symaoi.rules.composition import exceeds
from symaoi.rules.service_time import Passage
from symaoi.rules.stages import TimeShape
from symaoi.terms.probability import Expectation
from symaoi.variables import PER_SECOND, SECONDS


def applies(question: Question) -> bool:
    has_channels = servers_on(question.service) and not any(
        part._treats_updates for part in question.service._services()
    )
    is_timed = question.source._updates() is not None and question.metric.dimension == (1, 0)
    return bool(has_channels and is_timed and not is_needed(question))


def derive(question: Question, method: str) -> Result:
    stream, servers = question.source._updates(), servers_on(question.service)
    assert stream is not None
    refuse_overload(question, (stage for stage, _ in servers if stage.is_random or question.source.is_random))
    frame = UpdateFrame(question, stream, method)
    engine, rule = frame.engine, frame.decomposition(StagedUpdate, 0)
    assert isinstance(rule, StagedUpdate)
    sojourn, laws = rule.call("W", frame.t), rule.laws(frame.t)
    others = [(time, law) for time, law in laws.items() if law]
    # With other gaps, a long wait goes with a short time on the path.
    is_apart = not question.mean and (stream.is_paced or not others or rule.is_thinned)
    is_alone = is_apart and is_lone(servers)
    gamma = (
        None if is_alone and not others and servers[0][0].is_random else engine.parameter("gamma", PER_SECOND)
    )
    stages = _timed(frame, servers, gamma, is_alone)
    gamma = gamma or stages[0].shape.decay
    other = others[0] if is_apart and others else None
    path = PathTime(sojourn, stages, stream.size.mean, stream.gap, stream.is_paced, gamma, other)
    frame.start(rule)
    engine.apply(rule, *([] if question.mean else [path]))
    frame.put_in_laws(rule, Jensen(sojourn, gamma), path)
    return noting_losses(question, frame.result())


def _timed(
    frame: UpdateFrame, servers: list[tuple[Service, sp.Expr]], gamma: sp.Symbol | None, is_alone: bool
) -> tuple[TimedStage, ...]:
    question, engine = frame.question, frame.engine
    rules, found = StageRules(question, engine), dict[Service, tuple[type, TimeShape]]()
    source = question.source.law() if is_alone and frame.stream.gap.is_memoryless else None
    amount, beyond = engine.fresh("y", positive=True), engine.fresh("v", SECONDS, positive=True)
    for number, stage in enumerate(dict.fromkeys(stage for stage, _ in servers), 1):
        label, hop = str(number), question.stretch(stage).only_hop
        time = engine.function(f"T_{label}")(amount)
        heading, stopped = f"The time {time} for {stage.noun}", None
        if hop and not hop.cross and not is_alone:
            stopped = hop.server.service_time(engine, time.func, gamma, hop.share, hop.blocking, label)
        if isinstance(stopped, Passage):
            engine.start(Expectation(sp.exp(gamma * time)), heading)
            engine.apply(stopped)
            found[stage] = (
                time.func,
                TimeShape(stopped.rate, stopped.rate, stopped.latency, is_effective=True),
            )
            continue
        rule = rules.rule(stage, time.func, label, source)
        engine.start(exceeds(time, rule.shape.latency + amount / rule.shape.rate + beyond), heading)
        engine.apply(rule)
        found[stage] = time.func, rule.shape
    return tuple(TimedStage(stage, count, *found[stage], source is not None) for stage, count in servers)
