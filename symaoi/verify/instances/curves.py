"""The curves that a worst case is taken over, against those of the model and of the bounded events."""

from __future__ import annotations

from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass
from functools import reduce

import sympy as sp

from symaoi.curves.deviations import System
from symaoi.curves.expressions import NotAffineError, at
from symaoi.curves.numeric import transforms
from symaoi.curves.numeric.deviations import place_above, vertical
from symaoi.curves.numeric.pieces import ZERO
from symaoi.curves.numeric.polyline import Polyline
from symaoi.curves.numeric.reading import read_at
from symaoi.errors import InputError
from symaoi.evaluate.balls import NoValueError, rational
from symaoi.evaluate.compiler import Values, exact_at
from symaoi.models.servers.rate import Rate
from symaoi.rules.capping import CapRate
from symaoi.rules.deviations import InsertCurves
from symaoi.rules.lags import WorstCaseLag
from symaoi.rules.leftover import LeftoverProcess
from symaoi.rules.service_curves import EqualPackets, FifoLeftover
from symaoi.terms.building import by_cases, compared
from symaoi.terms.probability import Probability
from symaoi.variables import TIME
from symaoi.verify.audit import Audit, agreed
from symaoi.verify.chains import CurveEvent, chains_in, curve_event_of
from symaoi.verify.instances.registry import RuleUse, Verdict, every, fits_model
from symaoi.verify.instances.sources import most_lost, never_rests
from symaoi.verify.oracles import service_curves
from symaoi.verify.reference import CurveReading, Stages, is_random, stages_of, thinning, without_loss


class NoStandInError(Exception):
    """A random part of the model has no event that bounds it."""


def at_points(audit: Audit, test: Callable[[Values], bool], *terms: sp.Basic) -> Verdict:
    """A point is passed over if the curves cannot be worked out there."""

    def tried(point: Values) -> Verdict:
        with suppress(NotAffineError, NoValueError, InputError):
            return test(point)
        return None

    return agreed(map(tried, audit.points_for(*(term.xreplace({TIME: 1}) for term in terms))))


def is_below(low: Polyline, high: Polyline) -> bool:
    return place_above(low.anchored(), high.anchored()) is None


def is_within(low: sp.Expr, high: sp.Expr, audit: Audit) -> Verdict:
    return low == high or at_points(audit, lambda p: is_below(read_at(low, p), read_at(high, p)), low, high)


def covers_silence(silence: sp.Expr, audit: Audit) -> Verdict:
    """Whether the source sends more than can be lost in any longer time, if the metric waits for that."""
    if not audit.question.metric.tracks_freshness:
        return audit.compares(silence, ">=", sp.S.Zero)
    (among, chance), envelopes = thinning(audit.question.service), audit.question.source.envelopes()
    if chance != 1 or envelopes is None:
        return False

    def is_long_enough(point: Values) -> bool:
        piece = read_at(envelopes[1], point).anchored().piece_at(exact_at(silence, point))
        return (piece.right, piece.slope) > (exact_at((among - 1) * audit.packet, point), ZERO)

    return at_points(audit, is_long_enough)


def front_of(audit: Audit, hops: sp.Expr) -> Stages:
    """The first so many hops."""
    stages = stages_of(audit.question.service)
    counts = [sp.Add(*(count for _, count in stages[:number])) for number in range(len(stages) + 1)]
    return stages[: counts.index(hops)] if hops in counts else stages


@dataclass(frozen=True)
class PathCurve:
    """The service curve that the worst case may use."""

    audit: Audit
    whole_packets: bool

    def at(self, point: Values) -> Polyline:
        audit = self.audit
        lags = {without_loss(rule.scheduler): rule.lag for rule in audit.rules(FifoLeftover)}
        are_equal = audit.question.source.has_equal_packets
        reading = CurveReading(
            point, lags, are_equal, rounds_down=are_equal and bool(audit.rules(EqualPackets))
        )
        stages = stages_of(audit.question.service)
        for rule in audit.rules(WorstCaseLag):
            stages = [*front_of(audit, rule.lag.first), (Rate(rule.lag.rate), sp.S.One)]
        random = [number for number, (stage, _) in enumerate(stages) if is_random(stage)]
        if not random:
            return reading.in_series(stages, audit.packet, self.whole_packets)
        if [stages[number][1] for number in random] != [1]:
            raise NoStandInError
        front, back = stages[: random[0]], stages[random[0] + 1 :]
        curves = [reading.in_series(front, audit.packet, whole_packets=True)] if front else []
        return reduce(transforms.convolution, [*curves, self._from_random_hop(back, point)])

    def _from_random_hop(self, back: Stages, point: Values) -> Polyline:
        audit, packet = self.audit, exact_at(self.audit.packet, point)
        stand_in = _curve_event(audit, is_below=True)
        if any(stand_in.process == rule.server for rule in audit.rules(LeftoverProcess)):
            raise NoStandInError
        if not back:
            return service_curves.less(read_at(stand_in.curve, point), packet * self.whole_packets)
        caps = [
            exact_at(rule.rate, point) for rule in audit.rules(CapRate) if rule.capped == stand_in.process
        ]
        behind = CurveReading(point, {}).in_series(back, audit.packet, self.whole_packets)
        if not caps or behind.rate < caps[0]:
            raise NoStandInError
        latency = rational(vertical(Polyline.line(ZERO, caps[0]), behind) / caps[0])
        later = service_curves.less(read_at(at(stand_in.curve, TIME - latency), point), packet)
        return service_curves.after(latency, later, point)


def _curve_event(audit: Audit, is_below: bool) -> CurveEvent:
    for chain in chains_in(audit.steps):
        found = curve_event_of(chain.first)
        if found and found.is_below == is_below != (audit.role(found.process) == "A"):
            return found
    raise NoStandInError


@fits_model.register
def _insert_curves(rule: InsertCurves, use: RuleUse, audit: Audit) -> Verdict:
    system, is_age, source = rule.system, rule.notation.metric.tracks_freshness, audit.question.source
    path = PathCurve(audit, whole_packets=is_age)

    def keeps_service(point: Values) -> bool:
        return is_below(
            read_at(system.service_at(point) if system.hops else system.service, point), path.at(point)
        )

    try:
        upper, lower = source.envelopes() or (_curve_event(audit, is_below=False).curve, None)
        verdicts = [at_points(audit, keeps_service), is_within(upper, system.upper, audit)]
    except NoStandInError:
        return False
    if is_age:
        lost = most_lost(audit)
        verdicts.append(lost is not None and audit.compares(system.lost, ">=", lost * audit.packet))
        verdicts.append(
            is_within(system.lower, _after_silence(system, audit) if lower is None else lower, audit)
        )
    return every(*verdicts)


def _after_silence(system: System, audit: Audit) -> sp.Expr:
    """The lower envelope of a random source. Any amount of fluid is an update, so the level is immaterial."""
    silences = {sp.S.Zero: sp.S.Zero} if never_rests(audit) else {}
    for chain in chains_in(audit.steps):
        event = chain.first.event if isinstance(chain.first, Probability) else None
        if isinstance(event, sp.Le) and audit.role(event.lhs.func) == "A":
            silences[event.lhs.args[1] - event.lhs.args[0]] = event.rhs
    if not silences:
        return sp.S.Zero
    length, sent = silences.popitem()
    level = sent + audit.packet if audit.packet != 0 else system.lower
    return by_cases((level, compared(TIME, ">", length)), (0, True))
