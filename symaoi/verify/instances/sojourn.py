"""Bounds on the time in the queues, against the model's own hops."""

from __future__ import annotations

from collections import Counter

import mpmath
import sympy as sp
from sympy.core.function import AppliedUndef

from symaoi.evaluate.compiler import Values
from symaoi.laws.distributions import Distribution, Exponential
from symaoi.laws.updates.decompositions import Decomposition
from symaoi.laws.updates.path import PathTime
from symaoi.laws.updates.sojourn import FirstQueue, LaterOfTwo, OvershootWeight, Sojourn
from symaoi.models.base import Service
from symaoi.models.networks.latest import Latest
from symaoi.rules.joining import Established
from symaoi.rules.moments import ProvedMoment, tilt_of
from symaoi.terms.probability import Expectation, Probability
from symaoi.verify import update_times as times
from symaoi.verify.audit import Audit, agreed
from symaoi.verify.instances.recalled import is_established
from symaoi.verify.instances.registry import RuleUse, Verdict, every, fits_model
from symaoi.verify.instances.terms import holds
from symaoi.verify.instances.updates import UpdateReading, is_averaged, letter_of, reading_of
from symaoi.verify.oracles import trials


def channels_of(audit: Audit) -> dict[type, Service]:
    """The stage whose time to send each function is."""
    found = {run.channel[0]: run.stage for rule in audit.rules(Sojourn) for run in rule.runs if run.channel}
    stages = [stage for stage, _ in times.delay_and_servers(audit.question.service)[1]]
    if audit.rules(Decomposition) and stages and isinstance(stages[0], Latest):
        found |= {rule.moment: stages[0].service for rule in audit.rules(ProvedMoment)}
    stopped = {
        one.passage: one.stage
        for rule in audit.rules(PathTime)
        for one in rule.stages
        if one.shape.is_effective
    }
    return stopped | {
        call.func: stage for moment, stage in found.items() for call in moment.atoms(AppliedUndef)
    }


@fits_model.register
def _overshoot_weight(rule: OvershootWeight, use: RuleUse, audit: Audit) -> Verdict:
    read = reading_of(audit)
    service = read.queues[0][2] if read and read.queues else None
    return service is not None and audit.compares(use.after, "=", times.overshoot_weight(service, rule.theta))


def _is_first(queue: FirstQueue, read: UpdateReading, service: Distribution, audit: Audit) -> Verdict:
    theta = queue.theta
    return every(
        holds(times.drawn(service).is_finite(theta), audit),
        audit.compares(service.mgf(theta) * read.gaps.law.mgf(-theta), "<=", sp.S.One),
        audit.compares(queue.weight, "=", times.overshoot_weight(service, theta)),
    )


@fits_model.register
def _sojourn(rule: Sojourn, use: RuleUse, audit: Audit) -> Verdict:
    read, first = reading_of(audit), rule.first
    if read is None or not read.queues or letter_of(rule.time, audit) != "W":
        return False
    missing, services = Counter[Service](), {stage: service for stage, _, service in read.queues}
    for stage, count, _ in read.queues:
        missing[stage] += count
    is_tail = isinstance(use.before, Probability)
    gamma = first.theta if first and is_tail else tilt_of(use.before, rule.time)
    verdicts, product = list[Verdict](), sp.S.One
    for run in rule.runs:
        missing[run.stage] -= run.count
        start, tilt, law = sp.S.One, gamma, services.get(run.stage)
        if law is None and run.channel and gamma:
            moment, bound, amount = run.channel
            (call,) = moment.atoms(AppliedUndef)
            start, law = bound.xreplace({amount: 0}), times.sizes_in(audit.question.source)
            tilt = sp.log(bound.xreplace({amount: 1}) / start)
            verdicts += [
                is_established(Established(moment, bound), use, audit),
                tilt_of(moment, call) == gamma,
            ]
        if law is None or gamma is None:
            return False
        ratio = law.mgf(tilt) * read.gaps.law.mgf(-gamma)
        verdicts += [holds(times.drawn(law).is_finite(tilt), audit), holds(ratio < 1, audit)]
        product *= (start * law.mgf(tilt) / (1 - ratio)) ** run.count
    stage, _, service = read.queues[0]
    missing[stage] -= int(bool(first))
    verdicts += [audit.compares(count + 1, "=", 1) for count in missing.values()]
    if first is None or service is None:
        return every(*verdicts, first is None and audit.compares(use.after, "=", product))
    theta, weight = first.theta, first.weight
    verdicts.append(_is_first(first, read, service, audit))
    if is_tail:
        return every(
            *verdicts, is_averaged(use, rule.time, weight * service.mgf(theta) * product, theta, audit)
        )
    if gamma is None:
        return every(*verdicts, audit.compares(use.after, "=", service.mean + weight / theta))
    waiting = 1 - weight + weight * theta / (theta - gamma)
    verdicts.append(holds(gamma < theta, audit))
    return every(*verdicts, audit.compares(use.after, "=", service.mgf(gamma) * waiting * product))


@fits_model.register
def _later_of_two(rule: LaterOfTwo, use: RuleUse, audit: Audit) -> Verdict:
    """By numerical integration of the product of the two distribution functions."""
    read, queue = reading_of(audit), rule.queue
    if read is None or not read.gaps.is_poisson or (service := read.queues[0][2]) is None:
        return False
    is_mean = isinstance(use.before, Expectation)
    if not (is_mean or isinstance(service, Exponential)):
        return False
    weight = queue.weight * (service.mgf(queue.theta) if letter_of(rule.work, audit) == "W" else 1)
    level = sp.S.Zero if is_mean else use.before.event.rhs

    def is_integral(point: Values) -> bool:
        terms = (1 / read.gaps.law.mean, queue.theta, weight, level, 1 / service.mean, use.after)
        a, theta, k, x, mu, found = (trials.value(sp.S(term), point) for term in terms)

        def tail(y: mpmath.mpf) -> mpmath.mpf:
            return 1 - (1 - mpmath.exp(-a * y)) * (1 - k * mpmath.exp(-theta * y))

        if is_mean:
            return trials.related(mpmath.quad(tail, [0, *sorted((1 / a, 1 / theta)), mpmath.inf]), "=", found)
        inner = mpmath.quad(lambda s: mu * mpmath.exp(-mu * s) * tail(x - s), mpmath.linspace(0, x, 9))
        return trials.related(mpmath.exp(-mu * x) + inner, "=", found)

    points = audit.points[:2]
    return every(
        _is_first(queue, read, service, audit), holds(weight <= 1, audit), agreed(map(is_integral, points))
    )


@fits_model.register
def _proved_moment(rule: ProvedMoment, use: RuleUse, audit: Audit) -> Verdict:
    (call,) = rule.moment.atoms(AppliedUndef)
    return every(
        letter_of(rule.time, audit) == "F" and tilt_of(rule.moment, call) == tilt_of(use.before, rule.time),
        audit.compares(call.args[0], "=", 2 * audit.packet),
        is_established(Established(rule.moment, use.after), use, audit),
    )
