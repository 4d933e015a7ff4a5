"""A tandem's convolution, against the model's hops and source."""

from __future__ import annotations

from collections import Counter

import mpmath
import sympy as sp
from sympy.core.function import AppliedUndef

from symaoi.curves.numeric.reading import read_at
from symaoi.evaluate.compiler import Values
from symaoi.laws.markov.law import MarkovLaw
from symaoi.laws.markov.service_time import OptionalStopping
from symaoi.laws.renewal.lag import RenewalLag
from symaoi.models.base import Service
from symaoi.rules.convolution import EmptyTandem, MgfConvolution, OwnOrOlder, WaitApart
from symaoi.rules.events import LateDeparture
from symaoi.rules.joining import Established
from symaoi.rules.lags import WorstCaseLag
from symaoi.rules.metrics import DefineMetric
from symaoi.rules.moments import tilt_of
from symaoi.rules.service_time import Amount, AverageOverAmount, CertainPassage, UnservedAmount
from symaoi.rules.stages import StageTime
from symaoi.terms.building import largest
from symaoi.variables import TIME
from symaoi.verify.audit import Audit, agreed
from symaoi.verify.instances.curves import at_points, front_of, is_below
from symaoi.verify.instances.processes import bounds_mgf, law_of, random_hop
from symaoi.verify.instances.recalled import is_established
from symaoi.verify.instances.registry import RuleUse, Verdict, every, fits_model
from symaoi.verify.instances.sources import covers_losses, gaps_of
from symaoi.verify.oracles import trials
from symaoi.verify.oracles.martingales import steady_state
from symaoi.verify.reference import CurveReading, Leftover, is_random, leftover_of, stages_of

_NEARLY_SILENT = mpmath.mpf(10) ** -30


def _run_of(passage: type, audit: Audit) -> tuple[Service, Amount] | None:
    """The hops whose time this is in the convolution, and the amount that they serve."""
    amounts = {rule.amount.symbol: rule.amount for rule in audit.rules(AverageOverAmount, UnservedAmount)}
    for rule in audit.rules(MgfConvolution):
        for (time, _, _), run in zip(rule.hops, rule.runs, strict=True):
            if time.func == passage and time.args[0] in amounts:
                return run, amounts[time.args[0]]
    return None


def _hop_of(passage: type, audit: Audit) -> Leftover | None:
    if not audit.rules(MgfConvolution):
        return random_hop(audit)
    found = _run_of(passage, audit)
    return found and leftover_of(found[0], audit.packet)


def _awaits_update(audit: Audit) -> bool:
    return any(rule.metric.tracks_freshness for rule in audit.rules(LateDeparture))


@fits_model.register
def _mgf_convolution(rule: MgfConvolution, use: RuleUse, audit: Audit) -> Verdict:
    lag, stages, front = rule.lag, stages_of(audit.question.service), front_of(audit, rule.lag.first)
    is_whole, missing = audit.question.source.has_equal_packets, Counter[Service]()
    for stage, count in stages[len(front) :]:
        missing[stage] += count
    verdicts: list[Verdict] = [not any(is_random(stage) for stage, _ in front)]
    verdicts.append(
        lag.step == (audit.packet if is_whole else 1) and bool(lag.variable.is_integer) == is_whole
    )
    for time, passes, _ in rule.hops:
        if (found := _run_of(time.func, audit)) is None:
            return False
        run, amount = found
        for stage, count in stages_of(run):
            missing[stage] -= passes * count
        is_last = passes == 1 and stages_of(run) == [(stages[-1][0], 1)] and not _awaits_update(audit)
        verdicts.append(
            amount.whole == is_whole and (amount.packet == audit.packet or (is_last and not is_whole))
        )
        decay = lag.gamma / lag.rate
        for staged in (one for one in audit.rules(StageTime) if one.passage == time.func):
            verdicts.append(stages_of(run) == [(staged.stage, 1)])
            decay *= staged.shape.drain / staged.shape.rate
        verdicts.append(audit.compares(amount.decay, "=", decay))
    return every(*verdicts, *(audit.compares(count + 1, "=", 1) for count in missing.values()))


@fits_model.register
def _empty_tandem(rule: EmptyTandem, use: RuleUse, audit: Audit) -> Verdict:
    """A hop's time for the amount Y is no less than that for one packet."""
    convolved = [hop for other in audit.rules(MgfConvolution) for hop in other.hops]
    return len(convolved) == len(rule.hops) and all(
        own in (time, time.func(audit.packet)) and passes == count
        for (own, passes), (time, count, _) in zip(rule.hops, convolved, strict=True)
    )


@fits_model.register
def _certain_passage(rule: CertainPassage, use: RuleUse, audit: Audit) -> Verdict:
    if (found := _run_of(rule.passage, audit)) is None or found[1].packet != rule.packet:
        return False
    stages = stages_of(found[0])
    if [count for _, count in stages] != [count for *_, count in rule.hops]:
        return False

    def lines_are_below(point: Values) -> bool:
        return all(
            is_below(
                read_at(rate * largest(0, TIME - wait), point),
                CurveReading(point, {}).fluid(stage, audit.packet),
            )
            for (stage, _), (rate, wait, _) in zip(stages, rule.hops, strict=True)
        )

    return not is_random(found[0]) and at_points(audit, lines_are_below)


@fits_model.register
def _optional_stopping(rule: OptionalStopping, use: RuleUse, audit: Audit) -> Verdict:
    """Against the exact MGF of the time, with the silent states given a rate that is all but 0."""
    (call,), hop = use.before.atoms(AppliedUndef), _hop_of(rule.passage, audit)
    if hop is None or hop.cross or not isinstance(law := hop.server, MarkovLaw):
        return False
    gamma, amount = tilt_of(use.before, call), (call.args[0] + hop.blocking) / hop.share

    def holds(point: Values) -> bool:
        generator = trials.matrix(law.generator, point)
        rates = [trials.value(rate, point) for rate in law.rates]
        slowness = mpmath.diag([1 / (rate or _NEARLY_SILENT * max(rates)) for rate in rates])
        tilted = slowness * (generator + trials.value(gamma, point) * mpmath.eye(generator.rows))
        exact = sum(steady_state(generator) * mpmath.expm(tilted * trials.value(amount, point)))
        return trials.related(exact, "<=", trials.value(use.after, point))

    with mpmath.workdps(70):
        return agreed(map(holds, audit.points_for(use.after, amount)))


@fits_model.register
def _unserved_amount(rule: UnservedAmount, use: RuleUse, audit: Audit) -> Verdict:
    hop, theta = _hop_of(rule.passage, audit), rule.theta
    if hop is None or len(hop.cross) != len(rule.cross):
        return False
    verdicts = [
        audit.compares(rule.server.tilt, "=", -theta * hop.share),
        bounds_mgf(rule.server, hop.server, audit),
    ]
    left, burst = hop.share * rule.server.rho, hop.share * rule.server.sigma + hop.blocking
    for (bound, _), (flow, count, part) in zip(rule.cross, hop.cross, strict=True):
        verdicts += [audit.compares(bound.tilt, "=", theta * part), bounds_mgf(bound, law_of(flow), audit)]
        left, burst = left - count * part * bound.rho, burst + count * part * bound.sigma
    wait = use.before.event.rhs - getattr(hop.server, "slot", 0)
    tail = hop.share * rule.server.rho / left * sp.exp(theta * (rule.amount.packet + burst - left * wait))
    return every(*verdicts, audit.compares(use.after, "=", tail))


@fits_model.register
def _worst_case_lag(rule: WorstCaseLag, use: RuleUse, audit: Audit) -> Verdict:
    is_age, source = _awaits_update(audit), audit.question.source
    starts = [
        one.symbol
        for one in audit.rules(DefineMetric)
        if one.notation.metric.name == ("age" if is_age else "delay")
    ]
    own_time = audit.packet / rule.lag.rate if is_age or source.has_equal_packets else 0
    return every(
        any(is_established(Established(start, rule.worst), use, audit) for start in starts),
        audit.compares(use.after, "=", sp.exp(rule.lag.gamma * (rule.worst - own_time))),
    )


@fits_model.register
def _renewal_lag(rule: RenewalLag, use: RuleUse, audit: Audit) -> Verdict:
    lag, moved = rule.lag, {other.moved for other in audit.rules(OwnOrOlder, WaitApart)}
    deciding = "last" if not _awaits_update(audit) else "at once" if lag.departure in moved else "next"
    return every(
        rule.gap == gaps_of(audit) and rule.deciding == deciding and lag.first == 0,
        deciding == "last" or covers_losses(rule.lost, audit),
        audit.compares(rule.gap.mgf(-lag.gamma), "=", sp.exp(-lag.gamma * audit.packet / lag.rate)),
    )
