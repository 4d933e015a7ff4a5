"""Worst cases from the delays of single hops, and stand-ins for random parts, against the model."""

from __future__ import annotations

from collections import Counter
from dataclasses import replace

import sympy as sp
from sympy.core.function import AppliedUndef

from symaoi.bounds.metrics import DELAY
from symaoi.curves.numeric import transforms
from symaoi.evaluate.balls import NoValueError, rational
from symaoi.evaluate.compiler import Values, exact_at
from symaoi.laws.markov.law import MarkovLaw
from symaoi.laws.slotted import SlottedLaw
from symaoi.models.base import Service, Source
from symaoi.models.networks.tandem import Tandem
from symaoi.models.schedulers.fifo import FIFO
from symaoi.models.schedulers.priority import Priority
from symaoi.models.schedulers.shared import Shared
from symaoi.models.servers.rate import Rate
from symaoi.models.wrapper import Wrapper
from symaoi.rules import delays
from symaoi.terms.building import largest, put, smallest
from symaoi.variables import TIME
from symaoi.verify.audit import Audit
from symaoi.verify.instances.compositions import asks, part_of, time_of
from symaoi.verify.instances.curves import at_points, covers_silence, is_within
from symaoi.verify.instances.registry import RuleUse, Verdict, every, fits_model
from symaoi.verify.instances.terms import puts_in, same
from symaoi.verify.reference import CurveReading, stages_of
from symaoi.verify.update_times import gaps_in


def _is_worst_delay(process: type, audit: Audit, **changes: object) -> bool:
    part = part_of(process, audit)
    return part.result.is_worst_case and asks(part, audit, metric=DELAY, **changes)


@fits_model.register
def _hop_by_hop(rule: delays.HopByHop, use: RuleUse, audit: Audit) -> Verdict:
    counts, total, verdicts = Counter[Service](), rule.silence, list[Verdict]()
    for stage, count in stages_of(audit.question.service):
        counts[stage] += count
    for process, _ in rule.hops:
        stage = part_of(process, audit).question.service
        verdicts.append(_is_worst_delay(process, audit, service=stage))
        total += counts.pop(stage, 0) * process(time_of(use))
    return every(
        not counts, *verdicts, covers_silence(rule.silence, audit), puts_in(use, rule.process, total, audit)
    )


@fits_model.register
def _aggregate(rule: delays.Aggregate, use: RuleUse, audit: Audit) -> Verdict:
    (stage, count), *others = stages_of(audit.question.service)
    together = part_of(rule.part, audit).question.source
    if others or count != 1 or not isinstance(stage, FIFO) or audit.question.metric != DELAY:
        return False
    flows = [(audit.question.source, sp.S.One), *([(stage.cross, stage.m)] if stage.m != 0 else [])]
    upper = sp.Add(*(count * _envelopes(flow)[0] for flow, count in flows))
    return every(
        _is_worst_delay(rule.part, audit, source=together, service=stage.service),
        not together.has_equal_packets,
        audit.compares(together.largest_packet, ">=", largest(*(flow.largest_packet for flow, _ in flows))),
        is_within(upper, _envelopes(together)[0], audit),
        puts_in(use, rule.process, rule.part(time_of(use)), audit),
    )


@fits_model.register
def _lone_packet(rule: delays.LonePacket, use: RuleUse, audit: Audit) -> Verdict:
    """By the pseudo-inverse of the leftover curve."""
    (stage, count), *others = stages_of(audit.question.service)
    gaps = gaps_in(audit.question.source)
    is_strict = isinstance(stage, Priority) and stage.service.is_strict and not others and count == 1
    if not (is_strict and gaps and gaps.most is not None and audit.question.metric == DELAY):
        return False

    def is_response_time(point: Values) -> bool:
        curve, size = CurveReading(point, {}).fluid(stage, audit.packet), exact_at(audit.packet, point)
        time, most = (
            transforms.inverse(curve, upper=False).piece_at(size).point,
            transforms.final_level(curve),
        )
        is_in_time = time <= exact_at(gaps.law.mean - gaps.late, point) and (most is None or most >= size)
        stated = put(use.after, {symbol: rational(value) for symbol, value in point.items()})
        return stated == (rational(time) if is_in_time else sp.oo)

    return at_points(audit, is_response_time)


@fits_model.register
def _least(rule: delays.Least, use: RuleUse, audit: Audit) -> Verdict:
    bounds = (process(time_of(use)) for process in rule.parts)
    return every(
        all(asks(part_of(process, audit), audit) for process in rule.parts),
        same(use.after, smallest(*bounds), audit),
        # Each part may be the least one.
        use.after.atoms(AppliedUndef) == {process(time_of(use)) for process in rule.parts},
    )


@fits_model.register
def _at_worst(rule: delays.AtWorst, use: RuleUse, audit: Audit) -> Verdict:
    part, question = part_of(rule.part, audit), audit.question
    return every(
        asks(part, audit, source=part.question.source, service=part.question.service),
        _flow_covers(part.question.source, question.source, audit),
        _service_covers(part.question.service, question.service, audit),
        puts_in(use, rule.process, rule.part(time_of(use)), audit),
    )


def _flow_covers(worst: Source, flow: Source, audit: Audit) -> Verdict:
    if worst == flow:
        return True
    gaps, law, size = gaps_in(flow), flow.law(), flow.largest_packet
    if gaps and flow.has_equal_packets:
        least, most = gaps.law.smallest, gaps.law.largest
        upper, lower = size * sp.ceiling(TIME / least), 0 if most == sp.oo else size * sp.floor(TIME / most)
    elif isinstance(law, MarkovLaw) and size == 0:
        upper, lower = largest(*law.rates) * TIME, smallest(*law.rates) * TIME
    else:
        return False
    high, low = _envelopes(worst)
    return every(
        worst.largest_packet == size, is_within(upper, high, audit), is_within(low, sp.S(lower), audit)
    )


def _service_covers(worst: Service, service: Service, audit: Audit) -> Verdict:
    if worst == service:
        return True
    if isinstance(worst, Rate):
        law = service.law()
        rates = law.rates if isinstance(law, MarkovLaw) else [0]
        rates = [law.amount.smallest / law.slot] if isinstance(law, SlottedLaw) else rates
        return audit.compares(worst.c, "<=", smallest(*rates))
    if isinstance(worst, Tandem) and isinstance(service, Tandem) and len(worst.hops) == len(service.hops):
        pairs = zip(worst.hops, service.hops, strict=True)
        return every(worst.repeat == service.repeat, *(_service_covers(*pair, audit) for pair in pairs))
    if not (isinstance(service, Wrapper) and isinstance(worst, type(service))):
        return False
    cross = {"cross": service.cross} if isinstance(service, Shared) else {}
    return every(
        replace(worst, service=service.service, **cross) == service,
        _service_covers(worst.service, service.service, audit),
        *(_flow_covers(vars(worst)[name], flow, audit) for name, flow in cross.items()),
    )


def _envelopes(flow: Source) -> tuple[sp.Expr, sp.Expr]:
    if (envelopes := flow.envelopes()) is None:
        raise NoValueError(flow)
    return envelopes
