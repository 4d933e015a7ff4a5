"""The union-bound method of Noroozi and Fidler (2021).

Each random part of the system is replaced by a worst-case one that it obeys but for a share of epsilon.
The worst-case analysis then does the rest.
"""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import replace

import sympy as sp

from symaoi.bounds import envelopes, idle, risk
from symaoi.bounds.definition import Setting, set_up
from symaoi.bounds.result import Question, Result
from symaoi.bounds.stability import refuse_overload
from symaoi.bounds.worst_case import check_curves, conclude
from symaoi.models.base import Service, Source
from symaoi.models.hops import as_hop
from symaoi.models.networks import Lossy
from symaoi.models.servers import ServiceCurve
from symaoi.models.sources import Envelopes
from symaoi.rewrite import Engine
from symaoi.variables import BIT_RATE, BITS, PER_BIT, TIME

StandIns = Callable[[risk.Budget, Setting, Source, Service], tuple[Source, Service]]


def derive(question: Question, method: str = "union", stand_ins: StandIns | None = None) -> Result:
    """For any deterministic service, or a single random hop. `published` trusts what the paper trusts.

    Another method can bring its own `stand_ins` for the random source and service.
    """
    engine = question.engine(trust=method == "published")
    setting = set_up(engine, question.metric)
    source, service = question.source, question.service
    check_curves(engine, source, service)
    lossy = risk.has_random_loss(question)
    idles = question.metric == "age" and source.is_random and idle.can_idle(engine, source)
    budget = risk.Budget(engine, lossy + idles + source.is_random + service.is_random)

    lost = risk.losses_in_a_row(budget, service.loss.probability, setting.t) if lossy else service.loss.burst
    wait = idle.idle_time(budget, source, lost, setting.A, setting.t) if idles else None
    source, service = (stand_ins or _stand_ins)(budget, setting, source, service.lossless())
    if question.source.is_random:
        source = _with_lower_envelope(engine, source, question, wait, lost)

    heading = f"The worst case outside these events, whose probability is at most {budget.epsilon}"
    conclusion = conclude(
        engine, setting, source, Lossy(service, lost) if lost != 0 else service, heading=heading
    )
    return Result(
        question.metric,
        method,
        conclusion.expr,
        engine.derivation(),
        question.known.given(budget.epsilon < 1),
        tuple(question.known.essential(engine.conditions)),
        dict(engine.definitions),
        tuple(engine.free),
        budget.epsilon,
        regimes=conclusion.regimes,
        dimensions=engine.dimensions,
    )


def _stand_ins(
    budget: risk.Budget, setting: Setting, source: Source, service: Service
) -> tuple[Source, Service]:
    """One rate serves both envelopes: the arrivals' gains by being large, up to the service's."""
    if not (source.is_random or service.is_random):
        return source, service
    engine = budget.engine
    if service.is_random:
        refuse_overload(source, as_hop(service), engine.known)
    theta = engine.parameter("theta", PER_BIT) if service.is_random else None
    frame = envelopes.Frame(
        budget,
        engine.parameter("r", BIT_RATE),
        setting.t,
        setting.tau,
        engine.fresh("kappa", integer=True),
        engine.fresh("x"),
    )
    cross_suffix = "_X" if source.is_random else "_A"
    if source.is_random:
        burst = envelopes.arrival_burst(frame, source, setting.A, "_A" if service.is_random else "")
        source = Envelopes(burst + frame.rate * TIME, 0, source.largest_packet)
    if service.is_random:
        burst = envelopes.service_burst(frame, as_hop(service), setting.S, theta, cross_suffix)
        service = ServiceCurve(sp.Max(0, frame.rate * TIME - burst))
    return source, service


def _with_lower_envelope(
    engine: Engine, source: Source, question: Question, wait: sp.Symbol | None, lost: sp.Expr
) -> Source:
    """Age asks of the lower envelope only when it first exceeds what can be lost."""
    if question.metric != "age":
        return source
    assert isinstance(source, Envelopes)
    # Any positive amount of fluid is an update, so this level drops out of the result.
    level = (lost + 1) * source.packet if source.packet != 0 else engine.fresh("l_min", BITS, positive=True)
    since = sp.S.Zero if wait is None else wait
    # Both envelopes hold together with positive probability, so the lower cannot pass the upper.
    engine.known = engine.known.given(level <= source.upper.xreplace({TIME: since}))
    return replace(source, lower=sp.Piecewise((level, since < TIME), (0, True)))
