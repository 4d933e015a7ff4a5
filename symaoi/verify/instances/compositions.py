"""Steps that rest on simpler systems: each of those must be the one that the model gives."""

from __future__ import annotations

from collections import Counter
from dataclasses import replace

import sympy as sp
from sympy.core.function import AppliedUndef

from symaoi.bounds.metrics import AGE, DELAY
from symaoi.bounds.result import Part, Question
from symaoi.evaluate.balls import NoValueError
from symaoi.laws.distributions import Distribution
from symaoi.models.base import Service, Source
from symaoi.models.networks.latest import Latest
from symaoi.models.networks.lossy import Lossy
from symaoi.models.networks.parallel import Duplicate, Parallel
from symaoi.rules import composition as rules
from symaoi.terms.building import by_cases, largest, put, smallest
from symaoi.terms.probability import Expectation, Probability
from symaoi.verify.audit import Audit
from symaoi.verify.instances.registry import RuleUse, Verdict, every, fits_model
from symaoi.verify.instances.terms import holds, puts_in, same
from symaoi.verify.reference import stages_of, thinning, without_loss
from symaoi.verify.update_times import delay_and_servers, gaps_in, sizes_in

_FURTHER = (sp.Rational(1, 3), 3, 40)
"""The values of y at which a bound is followed to the probability epsilon exp(-y)."""


def part_of(process: type | None, audit: Audit) -> Part:
    for part in audit.result.parts:
        if part.result.roles.get(str(process)) == part.question.metric.letter:
            return part
    raise NoValueError(process)


def asks(part: Part, audit: Audit, **changes: object) -> bool:
    wanted: Question = replace(audit.question, taken=part.question.taken, **changes)  # type: ignore[arg-type]
    return part.question == wanted


def time_of(use: RuleUse) -> sp.Expr:
    (call,) = use.before.atoms(AppliedUndef)
    return call.args[0]


def _is_derived(bound: rules.PartBound, audit: Audit) -> bool:
    result = part_of(bound.process, audit).result
    return (result.expr, result.epsilon) == (bound.bound, bound.epsilon)


@fits_model.register
def _shifted(rule: rules.Shifted, use: RuleUse, audit: Audit) -> Verdict:
    part, service = part_of(rule.part, audit), audit.question.service
    (delay, servers), rest = delay_and_servers(service), part.question.service
    return every(
        asks(part, audit, service=rest) and stages_of(rest) == servers,
        audit.question.metric.dimension == (1, 0),
        *(
            audit.compares(one, "=", other)
            for one, other in zip(thinning(rest), thinning(service), strict=True)
        ),
        puts_in(use, rule.process, rule.part(time_of(use)) + delay, audit),
    )


@fits_model.register
def _peak_as_age(rule: rules.PeakAsAge, use: RuleUse, audit: Audit) -> Verdict:
    question, gaps = audit.question, gaps_in(audit.question.source)
    kinds = {type(part) for part in question.service._services() if part._drops_updates}
    has_loss = any(isinstance(part, Lossy) for part in question.service.parts())
    delivers_all = not kinds or (kinds == {Duplicate} and not has_loss)
    is_paced = not question.source.is_random or bool(gaps and gaps.most)
    return every(
        asks(part_of(rule.part, audit), audit, metric=AGE),
        not question.is_random or (delivers_all and is_paced),
        puts_in(use, rule.process, rule.part(time_of(use)), audit),
    )


@fits_model.register
def _replaced(rule: rules.Replaced, use: RuleUse, audit: Audit) -> Verdict:
    question, t = audit.question, time_of(use)
    ((latest, count),), gaps = stages_of(question.service), gaps_in(question.source)
    among, chance = thinning(question.service)
    if not (isinstance(latest, Latest) and count == chance == 1 and gaps and gaps.most):
        return False
    verdicts, cases = list[Verdict](), []
    for process, packets in ((rule.lone, 1), (rule.pair, 2)):
        if process is None:
            continue
        part = part_of(process, audit)
        upper, _ = part.question.source.envelopes() or (0, 0)
        verdicts.append(audit.compares(upper, "=", packets * audit.packet))
        verdicts.append(asks(part, audit, source=part.question.source, service=latest.service, metric=DELAY))
        if packets == 1:
            is_free = sp.Le(part.result.expr, gaps.law.mean - gaps.late, evaluate=False)
            verdicts += [part.result.epsilon is None, rule.pair is not None or holds(is_free, audit)]
            cases.append((gaps.late + among * gaps.most + process(t), is_free if rule.pair else True))
        else:
            verdicts.append(not latest.preempt and (among == 1 or part.result.epsilon is None))
            cases.append((among * (gaps.late + gaps.most + process(t)), True))
    return every(*verdicts, puts_in(use, rule.process, by_cases(*cases), audit))


@fits_model.register
def _time_average(rule: rules.TimeAverage, use: RuleUse, audit: Audit) -> Verdict:
    question, part, gaps = audit.question, part_of(rule.part, audit), gaps_in(audit.question.source)
    wanted, service = Expectation(rule.part(time_of(use))), question.service
    if gaps and gaps.most and question.metric.tracks_freshness:
        half = sp.S.Zero if question.metric.per_delivery else gaps.law.mean / 2
        if part.question.service != service and not any(one._drops_updates for one in service._services()):
            (among, chance), service = thinning(service), without_loss(service)
            is_sure = (
                part.result.epsilon is None and chance == 1 and (gaps.most, gaps.late) == (gaps.law.mean, 0)
            )
            wanted += (among / chance - 1) * gaps.most + gaps.late - (among - 1) * half * int(is_sure)
        wanted -= half
    return every(asks(part, audit, service=service, mean=False), same(use.after, wanted, audit))


def _grows_at_most(part: Part, slope: sp.Expr, jump: sp.Expr, audit: Audit) -> Verdict:
    result, verdicts = part.result, list[Verdict]()
    for y in _FURTHER:
        moved = {result.epsilon: result.epsilon * sp.exp(-y)}
        wholes = {share: result.expand(whole) for share, whole in result.shares.items()}
        moved |= {share: share * put(whole, moved) / whole for share, whole in wholes.items()}
        verdicts.append(
            audit.compares(put(result.expand(result.expr), moved), "<=", result.expr + jump + slope * y)
        )
        # A condition may be met with equality at the points, so that only rounding would decide it.
        claims = [put(result.expand(claim), moved) for claim in result.conditions]
        verdicts += [audit.compares(one.lts, "<=", one.gts) for one in claims if hasattr(one, "lts")]
    return every(*verdicts)


@fits_model.register
def _integrate_tail(rule: rules.IntegrateTail, use: RuleUse, audit: Audit) -> Verdict:
    part, growth = part_of(use.before.body.func, audit), rule.growth
    return every(
        _grows_at_most(part, growth.slope, growth.jump, audit),
        audit.compares(use.after, "=", part.result.expr + part.result.epsilon * (growth.slope + growth.jump)),
    )


def _paths(audit: Audit) -> tuple[Parallel, Counter[Service], sp.Expr] | None:
    """The parallel service, how often each path is there, and the number of all."""
    service = audit.question.service
    ((stage, count),) = stages_of(service)
    if not isinstance(stage, Parallel) or count != 1 or thinning(service) != (1, 1):
        return None
    counts = Counter({path: number * stage.repeat for path, number in Counter(stage.paths).items()})
    return stage, counts, len(stage.paths) * stage.repeat


def _is_a_path(bound: rules.PartBound, audit: Audit) -> Verdict:
    if (found := _paths(audit)) is None:
        return False
    (stage, counts, total), part = found, part_of(bound.process, audit)
    own, source = part.question.source, audit.question.source
    return every(
        _is_derived(bound, audit) and part.question.service in counts,
        asks(part, audit, source=own, service=part.question.service),
        _is_one_in(total, own, source, audit) if stage.in_turn else own == source,
    )


def _is_one_in(count: sp.Expr, own: Source, whole: Source, audit: Audit) -> Verdict:
    ours, theirs = gaps_in(own), gaps_in(whole)
    if not (ours and theirs) or (ours.late, sizes_in(own)) != (theirs.late, sizes_in(whole)):
        return False

    def transform(law: Distribution) -> sp.Expr:
        return law.mgf(-1 / (count * theirs.law.mean))

    return every(
        audit.compares(transform(ours.law), "=", transform(theirs.law) ** count),
        audit.compares(ours.most or 0, "=", count * (theirs.most or 0)),
    )


def _period(audit: Audit) -> sp.Expr:
    """The time from one path's update to the next path's, or 0 if that is not fixed."""
    found, gaps = _paths(audit), gaps_in(audit.question.source)
    is_timed = found and found[0].in_turn and gaps and (gaps.most, gaps.late) == (gaps.law.mean, 0)
    return gaps.law.mean if gaps and is_timed else sp.S.Zero


def _are_independent(audit: Audit) -> bool:
    found, source = _paths(audit), audit.question.source
    gaps = gaps_in(source)
    return not source.is_random or bool(found and found[0].in_turn and gaps and gaps.most)


@fits_model.register
def _best_path(rule: rules.BestPath, use: RuleUse, audit: Audit) -> Verdict:
    found, verdicts = _paths(audit), [_is_a_path(part, audit) for part in rule.parts]
    ages = [part.process(time_of(use)) for part in rule.parts]
    if isinstance(use.before, Probability):
        tails = (rules.exceeds(age, part.bound) for age, part in zip(ages, rule.parts, strict=True))
        least = smallest(*(part.bound for part in rule.parts))
        verdicts.append(audit.compares(use.before.event.rhs, ">=", least))
        return every(*verdicts, same(use.after, largest(*tails), audit))
    wanted = [Expectation(age) if audit.question.mean else age for age in ages]
    if rule.lead != 0 and found:
        verdicts.append(len(ages) == len(found[1]) and not audit.question.mean)
        wanted.append(largest(*ages) - (found[2] - 1) * _period(audit))
    return every(*verdicts, same(use.after, smallest(*wanted), audit))


@fits_model.register
def _independent_paths(rule: rules.IndependentPaths, use: RuleUse, audit: Audit) -> Verdict:
    if (found := _paths(audit)) is None:
        return False
    t, bounds = time_of(use), [part for part, _ in rule.parts]
    counts = [found[1][part_of(part.process, audit).question.service] for part in bounds]
    tails = [rules.exceeds(part.process(t), part.bound) ** n for part, n in zip(bounds, counts, strict=True)]
    sure = [part.result.expr for part in audit.result.parts if part.result.epsilon is None]
    return every(
        _are_independent(audit)
        and len({part_of(one.process, audit).question.service for one in bounds}) == len(bounds),
        *(_is_a_path(part, audit) for rule_ in audit.rules(rules.ByParts) for part in rule_.parts),
        audit.compares(use.before.event.rhs, ">=", smallest(largest(*(one.bound for one in bounds)), *sure)),
        same(use.after, sp.Mul(*tails), audit),
    )


@fits_model.register
def _paths_in_turn(rule: rules.PathsInTurn, use: RuleUse, audit: Audit) -> Verdict:
    found, period, k = _paths(audit), _period(audit), rule.used
    if found is None or len(found[1]) != 1 or not (k.is_integer and k.is_positive):
        return False
    part, gained = part_of(rule.part.process, audit), sp.summation(j := sp.Dummy(), (j, 0, k - 1)) * period
    return every(
        _are_independent(audit) and _is_a_path(rule.part, audit),
        holds(k <= found[2], audit),
        rule.slope == sp.oo or _grows_at_most(part, rule.slope, sp.S.Zero, audit),
        audit.compares(use.before.event.rhs + (found[2] - k) * period, ">=", part.result.expr),
        audit.compares(use.after, "=", part.result.epsilon**k * sp.exp(-gained / rule.slope)),
    )


@fits_model.register
def _by_parts(rule: rules.ByParts, use: RuleUse, audit: Audit) -> Verdict:
    found: dict[sp.Basic, sp.Basic] = {}
    for call in use.before.atoms(AppliedUndef):
        result = part_of(call.func, audit).result
        if result.epsilon is not None:
            found[rules.exceeds(call, result.expr)] = result.epsilon
        elif result.mean:
            found[Expectation(call)] = result.expr
        else:
            found |= {
                call: result.expr,
                Expectation(call): result.expr,
                rules.exceeds(call, result.expr): sp.S.Zero,
            }
    return same(use.after, put(use.before, found), audit)
