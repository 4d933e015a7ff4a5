"""Working out each extremum over curves once more, by breakpoints, for a reader.

Elimination finds a value faster, and in more cases, but leaves nothing to follow. So a number never waits for
this, and a step stays as it is unless the finer ones reach the same value.
"""

from __future__ import annotations

from contextlib import suppress
from dataclasses import replace
from functools import partial

import sympy as sp

from symaoi.bounds.result import Result
from symaoi.budget import within
from symaoi.curves.breakpoints import Breakpoint, DecisiveSpan, OneVariable, numeric_breakpoints
from symaoi.curves.concatenation import latency_rate
from symaoi.curves.deviations import Kind, System
from symaoi.curves.expressions import NotAffineError, at, size
from symaoi.curves.operations import last_time_within, pseudo_inverse
from symaoi.curves.routes import NOW
from symaoi.errors import SymaoiError
from symaoi.lock import exclusive
from symaoi.logic import Assumptions
from symaoi.rewrite import Derivation, Engine, Step, Words
from symaoi.rules import breakpoints
from symaoi.rules.deviations import DropCases, EliminateDeviation, FirstSilence
from symaoi.rules.minplus import Convolve, Operation, Tidy
from symaoi.terms.binders import Extremum, Sup
from symaoi.terms.building import compared

_MOST_WORK = 4_000_000
_LONGEST_WORKING = 150
"""In symbols and numbers. More than that explains nothing."""


@exclusive
def worked_out(result: Result) -> Result:
    names = result.engine(result.known)
    s, y = names.fresh("s"), names.fresh("y", nonnegative=True)
    finer = [within(_MOST_WORK, partial(_finer, step, s, y)) or [step] for step in result.derivation]

    def with_steps(whole: Result, start: int = 0) -> Result:
        steps = (step for own in finer[start : start + len(whole.derivation)] for step in own)
        parts, derivation, origin = [], Derivation(tuple(steps)), whole.origin and with_steps(whole.origin)
        for part in whole.parts:
            parts.append(replace(part, result=with_steps(part.result, start)))
            start += len(part.result.derivation)
        return replace(whole, derivation=derivation, origin=origin, parts=tuple(parts))

    return with_steps(result)


def _finer(step: Step, s: sp.Symbol, y: sp.Symbol) -> list[Step]:
    rule = step._applied
    with suppress(NotAffineError, SymaoiError):
        if isinstance(rule, EliminateDeviation) and not isinstance(rule, FirstSilence):
            is_plain = step.relation == "=" and len(rule.kinds) == 1
            return (_deviation(step, rule, s, y) if is_plain else None) or [step]
        if isinstance(rule, Operation) and not isinstance(rule, Tidy) and step.relation == "=":
            return [replace(step, _working=_operation(rule, step._known.given(*rule.conditions)))]
        if isinstance(rule, DropCases) and isinstance(step.before, sp.Max):
            values = [Breakpoint(sp.nan, value) for value in step.before.args]
            return [replace(step, _working=breakpoints.winners_in_words(values, step._known))]
    return [step]


def _deviation(step: Step, rule: EliminateDeviation, s: sp.Symbol, y: sp.Symbol) -> list[Step] | None:
    system, (kind,), engine = rule.system, rule.kinds, Engine(step._known)
    stable, last = step._known.given(*rule.conditions), sp.oo
    if system.hops:
        return None
    engine.start(step.before, step.heading)
    if kind == "idle":
        last = last_time_within(system.lower, system.lost, stable)
        if last is None or not stable.proves(compared(last, ">", 0)):
            return None
    if kind != "vertical":
        if (inverse := _inverse(system, kind, step._known)) is None:
            return None
        engine.apply(breakpoints.ByInverse(step.before, system, kind, s, y, at(inverse, y)))
    window, points, slope = _searched(engine.term, last, stable)
    new = tuple(one for one in rule.conditions if not step._known.proves(one))
    if window:
        engine.apply(breakpoints.DecisivePeriod(window, rule.conditions))
    if len(points) == 1 and stable.proves(compared(points[0].value, "==", step.after)):
        points = [replace(points[0], value=step.after)]
    engine.apply(breakpoints.AtBreakpoints(engine.term.variable, tuple(points), slope, () if window else new))
    if engine.term != step.after:
        engine.apply(breakpoints.Largest(step.after, tuple(points), stable))
    return engine.steps if engine.term == step.after else None


def _inverse(system: System, kind: Kind, known: Assumptions) -> sp.Expr | None:
    """A curve's formula is right for positive levels, so it must be shown to serve for the level 0."""
    inverse = pseudo_inverse(system.service, known, upper=kind != "horizontal")
    if not inverse.exact or inverse.expr.has(sp.oo):
        return None
    if kind == "horizontal":
        return inverse.expr if known.proves(compared(at(system.upper, NOW), ">", 0)) else None
    start = last_time_within(system.service, sp.S.Zero, known)
    return (
        inverse.expr
        if start is not None and known.proves(compared(at(inverse.expr, sp.S.Zero), "==", start))
        else None
    )


def _searched(
    term: Extremum, last: sp.Expr, known: Assumptions
) -> tuple[DecisiveSpan | None, list[Breakpoint], sp.Expr | None]:
    """For an infimum, of the negated body. `last` is where the domain ends."""
    s, body = term.variable, term.body if isinstance(term, Sup) else -term.body
    domain = sp.And(term.span.holds(s), term.condition)
    search = OneVariable(body, s, domain, known)
    if search.has_stairs and not term.free_symbols:
        return *numeric_breakpoints(body, s, domain), None
    window = search.window(term.span.low, last) if search.has_stairs else None
    ends = [] if window is None else [(window.low, "<="), (window.high, ">=")]
    points = search.breakpoints(sp.And(*(compared(end, order, s) for end, order in ends if end is not None)))
    for point in list(points) if _is_long(points) else ():
        leads = (
            sp.And(one.condition, compared(one.value, ">=", point.value))
            for one in points
            if one is not point
        )
        if any(map(known.given(point.condition).shows, leads)):
            points.remove(point)
    if not points or _is_long(points):
        raise NotAffineError(term)
    return (
        window,
        [replace(one, condition=breakpoints.tidied(one.condition, known)) for one in points],
        search.final_slope,
    )


def _is_long(points: list[Breakpoint]) -> bool:
    return size(sp.Tuple(*(part for point in points for part in vars(point).values()))) > _LONGEST_WORKING


def _operation(rule: Operation, known: Assumptions) -> Words:
    shapes = (
        [latency_rate(f, known) for f in (rule.curve, rule.other)] if isinstance(rule, Convolve) else [None]
    )
    if None not in shapes:
        (rate, wait), (other, later) = filter(None, shapes)
        return (
            *("It is least if the hops first use up their latencies ", wait, " and ", later),
            *(", and the rest of the time is spent at the smaller of the rates ", rate, " and ", other, "."),
        )
    term, sign = rule.stated, 1 if isinstance(rule.stated, Sup) else -1
    window, points, slope = _searched(term, term.span.high, known)
    periods = (*breakpoints.periods_in_words(window, sign), " ") if window else ()
    return *periods, *breakpoints.points_in_words(term.variable, points, slope, sign)
