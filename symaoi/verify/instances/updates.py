"""The decompositions of a metric into times, and the laws of those times, against the model."""

from __future__ import annotations

from dataclasses import dataclass, field

import sympy as sp
from sympy.core.function import AppliedUndef

from symaoi.curves.numeric.reading import read_at
from symaoi.laws.distributions import Distribution, Erlang, Exponential, Uniform, certain
from symaoi.laws.updates.decompositions import Decomposition, NextUpdate, OneQueue, Preemption, StagedUpdate
from symaoi.laws.updates.sums import MomentOfTime, TailOfTime
from symaoi.models.base import Service
from symaoi.models.networks.latest import Latest
from symaoi.models.servers.service_time import ServiceTime
from symaoi.rules.moments import tilt_of
from symaoi.terms.building import largest
from symaoi.terms.probability import Expectation, Probability
from symaoi.variables import TIME
from symaoi.verify import update_times as times
from symaoi.verify.audit import Audit
from symaoi.verify.instances.curves import at_points, is_below
from symaoi.verify.instances.registry import RuleUse, Verdict, every, fits_model
from symaoi.verify.instances.terms import holds, puts_in, same
from symaoi.verify.reference import CurveReading, is_random, thinning
from symaoi.verify.update_times import Gaps, KnownTime

Queues = list[tuple[Service, sp.Expr, Distribution | None]]
"""Each with its count, and its time for a packet unless it is a channel."""


@dataclass
class UpdateReading:
    """What is certain of an update's time, the laws of the other times by their letters, and its queues."""

    gaps: Gaps
    fixed: sp.Expr
    laws: dict[str, KnownTime | None] = field(default_factory=dict)
    queues: Queues = field(default_factory=list)
    verdicts: list[Verdict] = field(default_factory=list)
    is_thinned: bool = False
    """Whether the wait is that for a Poisson stream of the updates that get through."""

    def add(self, letter: str, law: KnownTime | None) -> None:
        if law and law.is_certain:
            self.fixed += law.mean
        else:
            self.laws[letter] = law


def reading_of(audit: Audit) -> UpdateReading | None:
    question, rules = audit.question, audit.rules(Decomposition)
    delay, servers = times.delay_and_servers(question.service)
    if len(rules) != 1 or (gaps := times.gaps_in(question.source)) is None:
        return None
    read = UpdateReading(gaps, delay + gaps.late)
    if isinstance(rules[0], StagedUpdate):
        _by_stages(read, audit)
    elif isinstance(rules[0], NextUpdate | OneQueue):
        _in_order(read, servers, rules[0], audit)
    elif [count for _, count in servers] == [1] and isinstance(latest := servers[0][0], Latest):
        read.verdicts.append(latest.preempt == isinstance(rules[0], Preemption))
        service, latency = _time_at(read, latest.service, audit)
        if latency != 0 and service:
            read.verdicts.append(service.is_certain)
            service = certain(service.mean + latency)
        (_preempting if latest.preempt else _replacing)(read, service, audit)
    else:
        return None
    return read


def _time_at(read: UpdateReading, stage: Service, audit: Audit) -> tuple[Distribution | None, sp.Expr]:
    if isinstance(stage, ServiceTime):
        return stage.distribution, sp.S.Zero
    if is_random(stage):
        return None, sp.S.Zero
    rate, latency = stage._stretch(audit.packet).latency_rate(audit.stated)
    line = rate * largest(0, TIME - latency)
    read.verdicts.append(
        at_points(
            audit, lambda at: is_below(read_at(line, at), CurveReading(at, {}).fluid(stage, audit.packet))
        )
    )
    return times.sizes_in(audit.question.source).scaled(1 / rate), latency


def _await_update(read: UpdateReading, audit: Audit, *retried: Distribution) -> None:
    gaps, question = read.gaps, audit.question
    if gaps.most is not None:
        is_uniform = question.mean and not question.metric.per_delivery
        read.add("U", times.drawn(Uniform(0, gaps.most) if is_uniform else certain(gaps.most)))
    elif question.metric.per_delivery:
        read.add("Y", times.drawn(gaps.law))
    else:
        read.add("U", times.residual(gaps.law))
    if (loss := thinning(question.service)) != (1, 1):
        read.add(
            "L", times.repeated([gaps.law if gaps.most is None else certain(gaps.most), *retried], *loss)
        )


def _by_stages(read: UpdateReading, audit: Audit) -> None:
    (among, chance), metric = thinning(audit.question.service), audit.question.metric
    read.is_thinned = read.gaps.is_poisson and among == 1 and not metric.per_delivery
    if metric.tracks_freshness and read.is_thinned:
        read.add("U", times.drawn(Exponential(chance / read.gaps.law.mean)))
    elif metric.tracks_freshness:
        _await_update(read, audit)
    read.laws["W"] = None


def _in_order(
    read: UpdateReading, servers: list[tuple[Service, sp.Expr]], rule: Decomposition, audit: Audit
) -> None:
    by_size = sp.Add(*(count for stage, count in servers if not isinstance(stage, ServiceTime)))
    read.verdicts.append(times.sizes_in(audit.question.source).is_certain or by_size in (0, 1))
    for stage, count in servers:
        if stage._drops_updates:
            read.verdicts.append(False)
            return
        service, latency = _time_at(read, stage, audit)
        read.fixed += count * latency
        if service and service.is_certain and read.gaps.most is not None and not read.queues:
            read.fixed += count * service.mean
            read.verdicts.append(holds(service.mean <= read.gaps.law.mean, audit))
        else:
            read.queues.append((stage, count, service))
    if audit.question.metric.tracks_freshness:
        _await_update(read, audit)
    if not isinstance(rule, OneQueue):
        read.laws |= {"W": None} if read.queues else {}
    elif [count for _, count, service in read.queues if service] == [1] == [len(read.queues)]:
        read.verdicts.append("L" not in read.laws and read.gaps.most is None)
        read.add("X", times.drawn(read.queues[0][2]))  # type: ignore[arg-type]
        read.laws["U_0"] = times.residual(read.gaps.law)
    else:
        read.verdicts.append(False)


def _replacing(read: UpdateReading, service: Distribution | None, audit: Audit) -> None:
    gaps, is_peak = read.gaps, audit.question.metric.per_delivery
    _await_update(read, audit, *([service, certain(gaps.late)] if service else []))
    is_plain = not is_peak and thinning(audit.question.service) == (1, 1)
    read.verdicts.append(is_plain or (service is not None and (gaps.is_poisson or gaps.most is not None)))
    if service is None:
        read.laws["F"] = None
    elif audit.question.mean and not is_peak:
        read.add("X", times.drawn(service))
        read.add("R", times.rest_if_busy(service, gaps))
    elif isinstance(service, Exponential):
        read.add("X_2", times.drawn(Erlang(2, service.rate)))
    else:
        *others, rest = [service] if is_peak else service.rest()
        for letter, law in (("X", service), ("R", rest), *(("X_0", one) for one in others)):
            read.add(letter, times.drawn(law))
    if service and is_peak and gaps.most is None:
        read.add("X_0", times.drawn(service))


def _preempting(read: UpdateReading, service: Distribution | None, audit: Audit) -> None:
    gaps, is_peak, is_memoryless = (
        read.gaps,
        audit.question.metric.per_delivery,
        isinstance(service, Exponential),
    )
    is_known = gaps.is_poisson or gaps.most is not None or (is_memoryless and not is_peak)
    read.verdicts.append(is_known and service is not None and thinning(audit.question.service) == (1, 1))
    if service is None:
        return
    if is_peak and gaps.most is None:
        read.add("X_0", times.drawn(service))
    if gaps.is_poisson and not is_memoryless:
        read.add("F", times.preempted(1 / gaps.law.mean, service))
        return
    _await_update(read, audit)
    read.add("X", times.drawn(service))
    if gaps.most is not None and not is_memoryless:
        least = gaps.law.mean - gaps.late
        failure = None if service.is_certain else service.survival(least)
        if failure is None or failure == 0:
            read.verdicts.append(holds(service.largest <= least, audit))
        else:
            read.add("L", times.repeated([certain(gaps.most)], sp.S.One, 1 - failure))


def letter_of(time: sp.Expr, audit: Audit) -> str:
    return audit.role(time.func).removeprefix("time ")


@fits_model.register
def _decomposition(rule: Decomposition, use: RuleUse, audit: Audit) -> Verdict:
    if (read := reading_of(audit)) is None:
        return False
    calls = {letter_of(call, audit): call for call in use.after.atoms(AppliedUndef)}
    laws, metric = dict(read.laws), audit.question.metric
    if isinstance(rule, OneQueue):
        since, older = laws.pop("U_0", None) and calls.get("U_0", 0), calls.get("V", calls.get("W", 0))
        wait = calls.get("Y" if metric.per_delivery else "U", 0)
        time = sp.Max(wait, older - (since or 0), evaluate=False) + calls.get("X", 0)
        laws |= dict.fromkeys(["W"] if metric.per_delivery else ["V"] if "V" in calls else ["W", "U_0"])
        read.verdicts.append("V" not in calls or read.gaps.is_poisson)
    else:
        time = sp.Add(*calls.values())
        # Random gaps tie the wait to the sojourn time, which then add up only in their moments.
        is_tied = (
            read.gaps.most is None and "W" in laws and len(laws) > 1 and not isinstance(rule, StagedUpdate)
        )
        read.verdicts.append(not (is_tied and isinstance(use.before, Probability)))
    return every(
        calls.keys() == laws.keys(), *read.verdicts, puts_in(use, rule.process, read.fixed + time, audit)
    )


def _law_of(time: sp.Expr, audit: Audit) -> KnownTime | None:
    read = reading_of(audit)
    return read.laws.get(letter_of(time, audit)) if read else None


@fits_model.register
def _moment_of_time(rule: MomentOfTime, use: RuleUse, audit: Audit) -> Verdict:
    if (law := _law_of(rule.time, audit)) is None:
        return False
    if (s := tilt_of(use.before, rule.time)) is None:
        return use.before == Expectation(rule.time) and audit.compares(law.mean, "<=", use.after)
    return every(audit.compares(use.after, "=", law.mgf(s)), holds(law.is_finite(s), audit))


def is_averaged(use: RuleUse, time: sp.Expr, factor: sp.Expr, s: sp.Expr, audit: Audit) -> Verdict:
    """Whether P[time + Z > x] became factor * exp(-s x) * E[exp(s Z)]."""
    rest, level = use.before.event.lhs - time, use.before.event.rhs
    moment = 1 if rest == 0 else Expectation(sp.exp(s * rest))
    return not rest.has(time) and same(use.after, factor * sp.exp(-s * level) * moment, audit)


@fits_model.register
def _tail_of_time(rule: TailOfTime, use: RuleUse, audit: Audit) -> Verdict:
    if (law := _law_of(rule.time, audit)) is None:
        return False
    factor, where = law.tail(rule.tilt) if law.tail else (law.mgf(rule.tilt), law.is_finite(rule.tilt))
    return every(is_averaged(use, rule.time, factor, rule.tilt, audit), holds(where, audit))
