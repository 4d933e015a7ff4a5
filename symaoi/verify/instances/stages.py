"""The time of a packet in each stage and on a path of them, against the model's servers and flows."""

from __future__ import annotations

from functools import reduce

import mpmath
import sympy as sp
from sympy.core.function import AppliedUndef

from symaoi.curves.numeric import transforms
from symaoi.curves.numeric.reading import read_at
from symaoi.evaluate.compiler import Values, exact_at
from symaoi.laws.base import Law
from symaoi.laws.curve import CurveLaw
from symaoi.laws.markov.service_time import OptionalStopping
from symaoi.laws.updates.path import PathTime, TimedStage
from symaoi.rules.convolution import OwnOrOlder
from symaoi.rules.doob import Supermartingale
from symaoi.rules.moments import tilt_of
from symaoi.rules.stages import CertainStage, HopStage, LoneStage, StageTime, StretchStage, TimeShape
from symaoi.terms.building import largest
from symaoi.terms.probability import Expectation, Probability
from symaoi.variables import TIME
from symaoi.verify.audit import Audit, agreed
from symaoi.verify.instances.curves import at_points, covers_silence, is_below
from symaoi.verify.instances.processes import bounds_mgf, law_of
from symaoi.verify.instances.registry import RuleUse, Verdict, every, fits_model
from symaoi.verify.instances.terms import holds, puts_in
from symaoi.verify.instances.updates import letter_of, reading_of
from symaoi.verify.layout import Layout, flows_in_order, layout_of
from symaoi.verify.oracles import martingales, trials
from symaoi.verify.reference import CurveReading, Leftover, is_random, stages_of
from symaoi.verify.update_times import delay_and_servers


def _has_shape(rule: StageTime, wanted: TimeShape, use: RuleUse, audit: Audit) -> Verdict:
    """Later steps take the shape as the rule has it, so that is compared too."""
    (call,), shape = use.before.atoms(AppliedUndef), rule.shape
    certain, decay = wanted.latency + call.args[0] / wanted.rate, wanted.decay or sp.S.Zero
    if isinstance(use.before, Probability):
        beyond = use.before.event.rhs - certain
        bound = sp.S.Zero if wanted.decay is None else wanted.weight * sp.exp(-decay * beyond)
        is_finite: Verdict = audit.compares(use.before.event.rhs, ">=", certain)
    else:
        gamma = tilt_of(use.before, call)
        excess = 1 if wanted.decay is None else 1 - wanted.weight + wanted.weight * decay / (decay - gamma)
        bound, is_finite = (
            sp.exp(gamma * certain) * excess,
            wanted.decay is None or holds(gamma < decay, audit),
        )
    pairs = zip(shape[:5], wanted[:5], strict=True)
    return every(
        not (shape.is_effective or audit.rules(OwnOrOlder)),
        *(audit.compares((own or 0) + 1, "=", (other or 0) + 1) for own, other in pairs),
        holds(wanted.drain > 0, audit),
        is_finite,
        audit.compares(use.after, "=", bound),
    )


@fits_model.register
def _certain_stage(rule: CertainStage, use: RuleUse, audit: Audit) -> Verdict:
    entering, count = layout_of(rule.stage, audit.packet).entering, flows_in_order(rule.stage)
    in_order = sp.Add(*(n * flow.envelopes()[0] for flow, n, _ in entering[len(entering) - count :]))  # type: ignore[index]

    def lines_fit(point: Values) -> bool:
        line = read_at(rule.left * largest(0, TIME - rule.wait), point)
        rates = read_at(rule.in_order * TIME, point).rate, read_at(in_order, point).rate
        return (
            is_below(line, CurveReading(point, {}).fluid(rule.stage, audit.packet)) and rates[0] == rates[1]
        )

    rate = rule.left + rule.in_order
    return not is_random(rule.stage) and every(
        at_points(audit, lines_fit),
        _has_shape(rule, TimeShape(rate, rule.left, rule.left * rule.wait / rate), use, audit),
    )


@fits_model.register
def _hop_stage(rule: HopStage, use: RuleUse, audit: Audit) -> Verdict:
    layout = layout_of(rule.stage, audit.packet)
    hop = (
        layout.hops[0][0] if [count for _, count in layout.hops] == [1] else _as_one_hop(rule, layout, audit)
    )
    if hop is None or len(hop.cross) != len(rule.cross):
        return False
    found = [rule.server, *(one for one, _ in rule.cross), *filter(None, [rule.own])]
    at_worst = any(one.at_crossings for one in found) or not is_random(rule.stage)
    parts: list[tuple[Law | None, sp.Expr, sp.Expr]] = [(hop.server, sp.S.One, -hop.share)]
    parts += [(law_of(flow, at_worst and not flow.is_random), n, share) for flow, n, share in hop.cross]
    parts += [(_source_law(audit), sp.S.One, sp.S.One)] * bool(rule.own)
    verdicts, rates, mean = list[Verdict](), [], sp.exp(rule.theta * hop.blocking)
    for number, (one, (law, n, share)) in enumerate(zip(found, parts, strict=True)):
        verdicts.append(audit.compares(one.tilt, "=", rule.theta * share))
        verdicts.append(_suits(one, law, n, found[:number] + found[number + 1 :], audit))
        rates.append(-n * share * one.rate)
        mean *= one.mean**n
    if rule.own:
        verdicts.append(holds(sp.Add(*rates) >= 0, audit))
        rates.pop()
    rate = sp.Add(*rates[: len(rates) - flows_in_order(rule.stage)])
    weight = sp.Mul(*(one.weight for one in found if one.at_crossings))
    wanted = TimeShape(
        rate, sp.Add(*rates), sp.log(mean / weight) / rule.theta / rate, rule.theta * rate, weight
    )
    return every(*verdicts, _has_shape(rule, wanted, use, audit))


def _as_one_hop(rule: HopStage, layout: Layout, audit: Audit) -> Leftover | None:
    """With the rule's own line as the server, if that is below the convolution of the servers' curves."""
    line, flows = largest(0, rule.server.rate * TIME - rule.server.offset), tuple(layout.entering)
    curves = [(hop.server.curve, n) for hop, n in layout.hops if isinstance(hop.server, CurveLaw)]
    if len(curves) < len(layout.hops) or any(hop.share != 1 or hop.cross != flows for hop, _ in layout.hops):
        return None

    def is_below_all(point: Values) -> bool:
        each = (transforms.repeated(read_at(f, point).anchored(), int(exact_at(n, point))) for f, n in curves)
        return is_below(read_at(line, point), reduce(transforms.convolution, each))

    blocking = layout.held + sum(count * hop.blocking for hop, count in layout.hops)
    return Leftover(CurveLaw(line), sp.S.One, flows, blocking) if at_points(audit, is_below_all) else None


def _source_law(audit: Audit) -> Law | None:
    return law_of(audit.question.source, at_worst=not audit.question.source.is_random)


def _suits(
    found: Supermartingale, law: Law | None, count: sp.Expr, others: list[Supermartingale], audit: Audit
) -> Verdict:
    """A supermartingale that is valid only at some instants needs the others to be constant."""
    if (
        law is None
        or (law.is_random and any(other.where for other in others))
        or (found.where and count != 1)
    ):
        return False
    return agreed(martingales.suits(found, law, point) for point in audit.points)


@fits_model.register
def _stretch_stage(rule: StretchStage, use: RuleUse, audit: Audit) -> Verdict:
    layout, theta, at_worst = layout_of(rule.stage, audit.packet), rule.theta, not is_random(rule.stage)
    if (len(layout.hops), len(layout.entering)) != (len(rule.hops), len(rule.flows)):
        return False
    verdicts, burst, weight, rates = list[Verdict](), layout.held, sp.S.One, {}
    for (bound, _), (flow, count, share) in zip(rule.flows, layout.entering, strict=True):
        verdicts += [
            audit.compares(bound.tilt, "=", theta * share),
            bounds_mgf(bound, law_of(flow, at_worst), audit),
        ]
        burst, rates[flow, share] = burst + count * share * bound.sigma, share * bound.rho
    for (bound, *_), (hop, count) in zip(rule.hops, layout.hops, strict=True):
        left = (
            hop.share * bound.rho - rule.drain - sum(n * rates[flow, share] for flow, n, share in hop.cross)
        )
        verdicts += [
            audit.compares(bound.tilt, "=", -theta * hop.share),
            bounds_mgf(bound, hop.server, audit),
        ]
        verdicts.append(holds(left > 0, audit))
        burst += count * (hop.share * bound.sigma + hop.blocking)
        weight *= (hop.share * bound.rho / left) ** count
    if rule.own:
        verdicts += [rule.own.tilt == theta, bounds_mgf(rule.own, _source_law(audit), audit)]
        verdicts.append(holds(rule.own.rho <= rule.drain, audit))
        burst += rule.own.sigma
    in_order = layout.entering[len(layout.entering) - flows_in_order(rule.stage) :]
    rate = rule.drain + sum(count * rates[flow, share] for flow, count, share in in_order)
    wanted = TimeShape(rate, rule.drain, (burst + sp.log(weight) / theta) / rate, theta * rate)
    return every(*verdicts, _has_shape(rule, wanted, use, audit))


def _rule_for(passage: type, audit: Audit) -> StageTime | OptionalStopping | None:
    return next((rule for rule in audit.rules(StageTime, OptionalStopping) if rule.passage == passage), None)


@fits_model.register
def _lone_stage(rule: LoneStage, use: RuleUse, audit: Audit) -> Verdict:
    timed, question = _rule_for(rule.passage, audit), audit.question
    return every(
        isinstance(timed, HopStage | StretchStage) and timed.own is not None,
        isinstance(timed, StageTime) and stages_of(question.service) == [(timed.stage, 1)],
        question.metric.dimension == (1, 0),
        covers_silence(rule.silence, audit),
        puts_in(use, rule.process, rule.silence + rule.passage(0), audit),
    )


def _is_shown(timed: TimedStage, gamma: sp.Expr, audit: Audit) -> bool:
    rule = _rule_for(timed.passage, audit)
    if isinstance(rule, OptionalStopping):
        wanted = TimeShape(rule.rate, rule.rate, rule.latency, is_effective=True)
        return (timed.shape, timed.counts_source, rule.most) == (wanted, False, gamma)
    counts_source = getattr(rule, "own", None) is not None
    return rule is not None and (rule.stage, rule.shape, counts_source) == (
        timed.stage,
        timed.shape,
        timed.counts_source,
    )


@fits_model.register
def _path_time(rule: PathTime, use: RuleUse, audit: Audit) -> Verdict:
    """Hop by hop, in numbers."""
    read, gamma, is_tail = reading_of(audit), rule.gamma, isinstance(use.before, Probability)
    servers = delay_and_servers(audit.question.service)[1]
    if read is None or [(timed.stage, timed.count) for timed in rule.stages] != servers:
        return False
    rest = use.before.event.lhs - rule.time if is_tail else sp.S.Zero
    is_tied = rest != 0 and read.gaps.most is None and not read.is_thinned
    other = read.laws.get(letter_of(rest, audit)) if isinstance(rest, AppliedUndef) and not is_tied else None
    moment = Expectation(sp.exp(gamma * rest))
    is_alone = read.gaps.is_poisson and not is_tied and [count for _, count in servers] == [1]
    verdicts: list[Verdict] = [
        letter_of(rule.time, audit) == "W" and audit.question.source.has_equal_packets,
        (rest == 0 or other is not None or (is_tied and moment in sp.Mul.make_args(use.after)))
        and (is_tail or tilt_of(use.before, rule.time) == gamma),
        all(
            _is_shown(timed, gamma, audit) and (is_alone or not timed.counts_source) for timed in rule.stages
        ),
        other is None or holds(other.is_finite(gamma), audit),
    ]

    def is_product(point: Values) -> bool:
        def number(term: sp.Expr | None) -> mpmath.mpf:
            return mpmath.inf if term is None else trials.value(sp.S(term), point)

        hops = [timed for timed in rule.stages for _ in range(int(number(timed.count)))]
        g, size, z = number(gamma), number(audit.packet), number(read.gaps.law.mgf(-gamma))
        total, is_paced = mpmath.mpf(1), read.gaps.most is not None
        for place, timed in enumerate(hops, 1):
            rate, drain, latency, decay, weight = map(number, timed.shape[:5])
            m, spacing = mpmath.exp(g * size / rate), z ** (drain / rate)
            if timed.counts_source or (is_paced and not timed.shape.is_effective):
                if is_paced and not trials.related(spacing * m, "<=", 1):
                    return False
            elif spacing * m >= 1:
                return False
            else:
                total *= 1 + (m - 1) * spacing / (1 - spacing * m)
            total *= m * mpmath.exp(g * latency)
            is_paced &= timed.shape.decay is None and not timed.shape.is_effective
            excess = 1 / (1 - g / decay) if g < decay else mpmath.inf
            if not trials.related(g, "<=", min(decay, 2 * g)):
                return False
            if is_tail and place == len(hops):
                least = min(excess, number(other.mgf(gamma))) if other else 1
                total *= weight * least + max(0, 1 - weight)
            else:
                total *= 1 + weight * (excess - 1)
        level = number(use.before.event.rhs) if is_tail else 0
        return trials.related(total * mpmath.exp(-g * level), "=", number(use.after.xreplace({moment: 1})))

    return every(*verdicts, agreed(map(is_product, audit.points_for(use.after))))
