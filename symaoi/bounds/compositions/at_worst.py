"""Random parts that also have a worst case."""

from __future__ import annotations

from dataclasses import replace

import sympy as sp

from symaoi.bounds.compositions.frame import Composition, Derive
from symaoi.bounds.result import Question, Result
from symaoi.models.base import Service, Source
from symaoi.models.networks.tandem import Tandem
from symaoi.models.schedulers.shared import Shared
from symaoi.models.servers.rate import Rate
from symaoi.models.sources.envelopes import Envelopes
from symaoi.models.sources.sporadic import Sporadic
from symaoi.models.wrapper import Wrapper
from symaoi.rules.delays import AtWorst
from symaoi.terms.building import compared
from symaoi.variables import TIME


def choices(question: Question) -> list[tuple[Source, Service]]:
    """All parts at their worst, and the source alone."""
    source, service = _flow(question.source), question.service
    return [
        pair
        for pair in dict.fromkeys(((source, _service(service)), (source, service)))
        if pair != (question.source, service)
    ]


def special_cases(question: Question) -> list[sp.Basic]:
    """Where a least gap or rate that may be 0 is not, so that numbers have a worst case more."""
    least: list[sp.Expr] = []
    for part in (*question.source.parts(), *question.service.parts()):
        law = part.law() if isinstance(part, Service) else None
        stream = part._updates() if isinstance(part, Source) and part.is_random else None
        least += [stream.gap.smallest] if stream else law.rate_range[:1] if law and law.rate_range else []
    return [compared(value, ">", 0) for value in least if value.is_positive is None]


def derive(question: Question, derive_part: Derive, source: Source, service: Service) -> Result:
    whole = Composition(question, derive_part)
    part = whole.part("at worst", "First with worst cases in place of chance", source=source, service=service)
    epsilon = part.epsilon or (None if question.mean else whole.engine.fresh("epsilon", positive=True))
    whole.start(f"The {question.metric.words} itself", None if epsilon is None else part.bound)
    whole.join(AtWorst(whole.process, part.process))
    return whole.result(part.bound, epsilon, method="best", regimes=whole.parts[0].result.regimes)


def _flow(flow: Source) -> Source:
    stream = flow._updates()
    if not flow.is_random or (stream and not stream.size.is_certain):
        return flow
    if stream is None:
        rates = flow.law_or_envelope().rate_range
        return flow if rates is None else Envelopes(rates[1] * TIME, rates[0] * TIME)
    size, least, most = flow.largest_packet, stream.gap.smallest, stream.gap.largest
    if not least.is_positive:
        return flow
    return (
        Envelopes(size * sp.ceiling(TIME / least), 0, size) if most == sp.oo else Sporadic(size, least, most)
    )


def _service(service: Service) -> Service:
    if isinstance(service, Tandem):
        return Tandem(*map(_service, service.hops), repeat=service.repeat)
    if isinstance(service, Shared):
        return replace(service, service=_service(service.service), cross=_flow(service.cross))
    if isinstance(service, Wrapper):
        return replace(service, service=_service(service.service))
    rates = law.rate_range if (law := service.law()) else None
    return Rate(rates[0]) if rates and rates[0].is_positive else service
