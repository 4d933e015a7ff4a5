"""Second routes for the steps on curves."""

from __future__ import annotations

from contextlib import suppress
from functools import partial, reduce

import sympy as sp

from symaoi.curves.deviations import Kind, System
from symaoi.curves.expressions import NotAffineError, at, steps
from symaoi.curves.numeric import pointwise, transforms
from symaoi.curves.numeric.closure import subadditive_closure
from symaoi.curves.numeric.deviations import place_above
from symaoi.curves.numeric.pieces import ONE
from symaoi.curves.numeric.polyline import Polyline
from symaoi.curves.numeric.reading import read_at
from symaoi.errors import InputError
from symaoi.evaluate.balls import rational
from symaoi.evaluate.compiler import Values, exact_at
from symaoi.logic import Assumptions
from symaoi.models.servers.latency_rate import LatencyRate
from symaoi.rewrite import Rewrite
from symaoi.rules.breakpoints import AtBreakpoints, ByInverse, DecisivePeriod, Largest
from symaoi.rules.deviations import DropCases, EliminateDeviation, InsertCurves, SplitRegimes
from symaoi.rules.extrema import EliminateExtremum
from symaoi.rules.minplus import Abbreviate, Close, Concatenate, Operation
from symaoi.rules.service_curves import (
    CurveTheorem,
    EqualPackets,
    FasterBehind,
    FifoLeftover,
    Guarantee,
    InSeries,
    Packetizer,
    PriorityLeftover,
)
from symaoi.terms.binders import Inf, Span
from symaoi.terms.building import by_cases, compared, put
from symaoi.terms.linear import line_of
from symaoi.variables import TIME
from symaoi.verify.checks.registry import second_route
from symaoi.verify.oracles import service_curves
from symaoi.verify.oracles.probing import holds_at, holds_at_points, spread_points
from symaoi.verify.reference import CurveReading, Stages

_MOST_PERIODS = 20
"""Each that lies before the time t is probed."""


@second_route.register
def _insert_curves(rule: InsertCurves, before: sp.Basic, rewrite: Rewrite, known: Assumptions) -> bool | None:
    """With processes that are as bad as the curves allow, at finite times."""
    notation, system = rule.notation, rule.system

    def sent(start: sp.Expr, end: sp.Expr) -> sp.Expr:
        return _over(system.upper if start == notation.tau else system.lower, end - start)

    worst = before.replace(notation.A, sent)
    worst = worst.replace(notation.S, lambda start, end: _over(system.service, end - start) - system.lost)
    slopes = (line_of(step.args[0], TIME) for step in steps(system.upper, system.lower, system.service))
    soon = known.given(*(notation.t * line[0] < _MOST_PERIODS for line in slopes if line))
    holds = _holds(system, worst, "<=", rewrite.after, soon, count=2)
    return holds and _is_largest_deviation(system, notation.metric.kinds, rewrite.after, known)


def _is_largest_deviation(
    system: System, kinds: tuple[Kind, ...], formula: sp.Expr, known: Assumptions
) -> bool | None:
    """At a finite time the worst case may not have been reached, which would hide too small a formula."""
    verdict, symbols = None, sp.Tuple(*system.curves(kinds), *system.hops).free_symbols - {TIME}
    for point in spread_points(symbols, known, 3):
        with suppress(NotAffineError, InputError):
            service = system.service_at(point) if system.hops else system.service
            value = service_curves.largest_deviation(system, read_at(service, point).anchored(), kinds, point)
            stated = formula.replace(system.service.func, partial(at, service)) if system.hops else formula
            if (
                holds := holds_at([point], stated, "=", sp.oo if value is None else rational(value))
            ) is False:
                return False
            verdict = verdict or holds
    return verdict


@second_route.register
def _split_regimes(rule: SplitRegimes, before: sp.Basic, rewrite: Rewrite, known: Assumptions) -> bool | None:
    return _holds(rule.system, before, "=", rewrite.after, known, count=2)


@second_route.register
def _eliminate_deviation(
    rule: EliminateDeviation, before: sp.Basic, rewrite: Rewrite, known: Assumptions
) -> bool | None:
    return _holds(rule.system, before, rewrite.relation, rewrite.after, known, count=4)


@second_route.register
def _by_breakpoints(
    rule: ByInverse | DecisivePeriod | AtBreakpoints | Largest,
    before: sp.Basic,
    rewrite: Rewrite,
    known: Assumptions,
) -> bool | None:
    return holds_at_points(before, "=", rewrite.after, known, count=4)


@second_route.register
def _drop_cases(rule: DropCases, before: sp.Basic, rewrite: Rewrite, known: Assumptions) -> bool | None:
    return holds_at_points(before, "=", rewrite.after, known)


def _holds(
    system: System, before: sp.Basic, order: str, after: sp.Basic, known: Assumptions, count: int
) -> bool | None:
    if not system.hops:
        return holds_at_points(before, order, after, known, count)
    verdicts = set()
    for point in spread_points(sp.Tuple(before, after, *system.hops).free_symbols - {TIME}, known, count):
        curve = partial(at, system.service_at(point))
        left, right = (side.replace(system.service.func, curve) for side in (before, after))
        verdicts.add(holds_at([point], left, order, right))
    return False not in verdicts if verdicts - {None} else None


def _over(curve: sp.Expr, length: sp.Expr) -> sp.Expr:
    return at(by_cases((curve, compared(TIME, ">", 0)), (0, True)), length)


@second_route.register
def _eliminate_extremum(
    rule: EliminateExtremum, before: sp.Basic, rewrite: Rewrite, known: Assumptions
) -> bool | None:
    return holds_at_points(before, "=", rewrite.after, known)


@second_route.register
def _curve_theorem(rule: CurveTheorem, before: sp.Basic, rewrite: Rewrite, known: Assumptions) -> bool | None:
    (t,) = before.args
    if isinstance(rule, InSeries):
        return bool(
            rewrite.after == Inf(at(rule.curve, rule.s) + at(rule.other, t - rule.s), rule.s, Span(0, t))
        )
    given = sp.Tuple(*(x for x in sp.flatten(vars(rule).values()) if isinstance(x, sp.Expr)))
    symbols, verdict = given.free_symbols - {TIME, rule.s}, None
    for point in spread_points(symbols, known.given(*getattr(rule, "conditions", ())), 6):
        with suppress(NotAffineError, InputError):
            curve = _by_theorem(rule, read_at(rule.curve, point).anchored(), point)
            # One of these times lies beyond the latency.
            for time in (point[t], 30 * point[t] + 2 * curve.start(ONE)):
                holds = holds_at(
                    [{**point, t: time}], rewrite.after, "=", rational(curve.piece_at(time).point)
                )
                if holds is False:
                    return False
                verdict = verdict or holds
    return verdict


def _by_theorem(rule: CurveTheorem, curve: Polyline, point: Values) -> Polyline:
    match rule:
        case EqualPackets():
            return service_curves.in_packets(curve, exact_at(rule.packet, point))
        case Packetizer():
            return service_curves.less(curve, exact_at(rule.packet, point))
        case Guarantee():
            return service_curves.less(
                curve.times(exact_at(rule.share, point)), exact_at(rule.deficit, point)
            )
        case PriorityLeftover():
            return service_curves.under_priority(curve, rule.cross + rule.blocking, point)
        case FifoLeftover():
            return service_curves.under_fifo(curve, rule.cross, rule.lag, point)
    assert isinstance(rule, FasterBehind)
    hops: Stages = [(LatencyRate(rate, wait), count) for rate, wait, count in rule.hops]
    behind = CurveReading(point, {}).in_series(hops, rule.packet, rule.whole_packets)
    return read_at(at(rule.curve, TIME - rational(behind.start(ONE))), point)


@second_route.register
def _operation(rule: Operation, before: sp.Basic, rewrite: Rewrite, known: Assumptions) -> bool | None:
    return holds_at_points(before, rewrite.relation, rewrite.after, known, count=24)


@second_route.register
def _concatenate(rule: Concatenate, before: sp.Basic, rewrite: Rewrite, known: Assumptions) -> bool | None:
    """By convolving the curves one by one, for sample values."""
    claimed, verdict = put(rewrite.after, {before.args[0]: TIME}), None
    symbols = sp.Tuple(*rule.parts, claimed).free_symbols - {TIME}
    for point in known.about(*symbols).samples(symbols, 6):
        try:
            counts = [(read_at(curve, point).anchored(), int(exact_at(n, point))) for curve, n in rule.parts]
            true = reduce(transforms.convolution, (transforms.repeated(f, n) for f, n in counts if n))
            own = read_at(claimed, point).anchored()
            if not _stands_for(own, rewrite.relation, true):
                return False
        except (NotAffineError, InputError):
            continue
        verdict = True
    return verdict


@second_route.register
def _close(rule: Close, before: sp.Basic, rewrite: Rewrite, known: Assumptions) -> bool | None:
    """A window's curve is the one fixed point of g -> min(f, W + f conv g). A closure is redone in numbers."""
    claimed, verdict, window = put(rewrite.after, {before.args[0]: TIME}), None, getattr(rule, "window", None)
    symbols = sp.Tuple(rule.curve, claimed, window or 0).free_symbols - {TIME}
    for point in known.about(*symbols).samples(symbols, 6):
        with suppress(NotAffineError, InputError):
            own, curve = (read_at(one, point).anchored() for one in (claimed, rule.curve))
            if window is None:
                true = subadditive_closure(curve)
            else:
                later = pointwise.add(transforms.convolution(curve, own), read_at(window, point))
                true = pointwise.minimum(curve, later)
            if not (verdict := _stands_for(own, rewrite.relation, true)):
                break
    return verdict


def _stands_for(own: Polyline, relation: str, true: Polyline) -> bool:
    return place_above(own, true) is None and (relation != "=" or place_above(true, own) is None)


@second_route.register
def _abbreviate(rule: Abbreviate, before: sp.Basic, rewrite: Rewrite, known: Assumptions) -> bool | None:
    return holds_at_points(before, "=", put(rewrite.after, dict(rule.meanings)), known)
