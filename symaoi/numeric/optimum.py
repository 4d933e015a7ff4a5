"""A derived bound as a number: minimised, rounded up, and confirmed at the parameters reported."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, field, replace
from decimal import ROUND_CEILING, ROUND_FLOOR, ROUND_HALF_EVEN, Decimal

import sympy as sp
from flint import arb

from symaoi.bounds.result import Result
from symaoi.errors import EngineError, InputError, UnboundedError
from symaoi.evaluate import balls, decimals
from symaoi.evaluate.point import Point, UndecidedError
from symaoi.limits import MOST_DIGITS
from symaoi.lock import exclusive
from symaoi.numeric import infeasible
from symaoi.numeric.anchors import Start, warm_start
from symaoi.numeric.search import Candidate, contenders, none_reach, search
from symaoi.numeric.task import Task
from symaoi.numeric.warm_start import WarmStart
from symaoi.terms.perron import PerronVector

_EXTRA_DIGITS = (4, 20)
"""The minimum is sought to this many more digits; the second only if it lies that close to a printed one."""

_UNSETTLED = "This is a bound, but the search did not settle: a smaller one may exist."

Parameters = dict[sp.Symbol, Decimal]


@dataclass(frozen=True)
class Optimum:
    """Decimal strings. At `parameters`, read as exact, every condition holds and the bound is <= `value`."""

    value: str
    parameters: dict[sp.Symbol, str] = field(default_factory=dict)
    regimes: dict[str, str] = field(default_factory=dict)
    definitions: dict[sp.Symbol, str] = field(default_factory=dict)
    """The abbreviations at those parameters, rounded up."""
    exact: sp.Expr | None = None
    """The value itself, if it is rational and there was nothing to minimise."""
    notes: tuple[str, ...] = ()
    """Set if the value, though a bound, is not the minimum to all its digits."""


class BeatenError(Exception):
    """The bound does not fall to the value that it had to beat."""


@exclusive
def evaluate(
    result: Result,
    values: Mapping[sp.Symbol, sp.Expr],
    epsilon: sp.Expr | None = None,
    digits: int = 15,
    start: Start = "cold",
    to_beat: str = "inf",
) -> Optimum:
    """The least value of the bound over its free parameters, rounded up to so many significant digits."""
    if not 1 <= digits <= MOST_DIGITS:
        raise InputError(f"digits must be between 1 and {MOST_DIGITS}, not {digits}")
    task = Task.of(result)
    base = _base_point(result, task, values, epsilon, digits)
    with balls.precision(base.bits):
        infeasible.check_fixed_conditions(result, base)
        value: Decimal | None = None
        parameters: Parameters = {}
        notes: tuple[str, ...] = ()
        if result.free:
            warm = warm_start(result, {symbol: base.values[symbol] for symbol in task.inputs}, start)
            value, parameters, notes = _minimise(result, task, base, digits, warm.for_search(arb(to_beat)))
        point = _at(base, parameters)
        if not result.free and point.compare(result.expr, sp.oo) == 0:
            raise UnboundedError(f"no finite bound: {result.expr} is infinite at these values")
        return Optimum(
            decimals.text(decimals.ceiling(result.expr, point, digits) if value is None else value),
            {symbol: decimals.text(parameters[symbol]) for symbol in result.free},
            _rounded(result.regimes, point, digits),
            _rounded({symbol: symbol for symbol in result.definitions}, point, digits),
            None if result.free else _rational(result.expr, point),
            notes,
        )


def least(
    results: Sequence[Result],
    values: Mapping[sp.Symbol, sp.Expr],
    epsilon: sp.Expr | None,
    digits: int,
    start: Start = "cold",
) -> tuple[Result, Optimum]:
    """The result with the least value. One that has no value there is passed over if another has."""
    found: list[tuple[Result, Optimum]] = []
    failures = []
    for result in results:
        to_beat = min((optimum.value for _, optimum in found), key=Decimal, default="inf")
        try:
            with suppress(BeatenError):
                found.append((result, evaluate(result, values, epsilon, digits, start, to_beat)))
        except (EngineError, UnboundedError) as failure:
            failures.append(failure)
    if not found:
        raise failures[-1]
    return min(found, key=lambda pair: Decimal(pair[1].value))


def _base_point(
    result: Result, task: Task, values: Mapping[sp.Symbol, sp.Expr], epsilon: sp.Expr | None, digits: int
) -> Point:
    given = {symbol: sp.S(value) for symbol, value in values.items()}
    if result.epsilon is not None:
        if epsilon is None:
            raise InputError(
                "this bound is statistical, so it needs epsilon, the probability of exceeding it"
            )
        if not 0 < epsilon.p < epsilon.q:
            raise InputError(f"epsilon must be above 0 and below 1, not {decimals.brief(epsilon, Point({}))}")
        given[result.epsilon] = epsilon
    missing = set(task.inputs) - given.keys()
    if missing:
        raise InputError(f"no value for {', '.join(sorted(symbol.name for symbol in missing))}")
    return Point(given | result.definitions, decimals.bits_for(digits) + 128)


def _rounded(terms: Mapping, point: Point, digits: int) -> dict:
    """Terms that the bound does not use here may be undefined, and are left out."""
    texts = {}
    for name, term in terms.items():
        try:
            texts[name] = decimals.text(decimals.ceiling(term, point, digits))
        except (EngineError, KeyError):
            continue
    return texts


def _rational(term: sp.Expr, point: Point) -> sp.Expr | None:
    try:
        exact = point.exact(term)
    except UndecidedError:
        return None
    return exact if exact.is_Rational else None


def _at(base: Point, parameters: Parameters) -> Point:
    longest = max((len(number.as_tuple().digits) for number in parameters.values()), default=0)
    exact = {symbol: decimals.to_rational(number) for symbol, number in parameters.items()}
    return base.given(exact, max(base.bits, decimals.bits_for(longest) + 64))


def _minimise(
    result: Result, task: Task, base: Point, digits: int, warm: WarmStart
) -> tuple[Decimal, Parameters, tuple[str, ...]]:
    candidates = search(task, base, warm)
    if not candidates and not warm.to_beat.is_finite():
        raise infeasible.explain(result, task, base)
    upward = decimals.context(digits, ROUND_CEILING)
    notes: tuple[str, ...] = ()
    for extra in _EXTRA_DIGITS:
        bits = decimals.bits_for(max(digits, 8) + extra)
        candidates = contenders(candidates, bits, warm.to_beat)
        if none_reach(candidates, warm.to_beat):
            raise BeatenError
        best = candidates[0]
        parameters = _parameters_of(best)
        point = _at(base, parameters)
        if not all(map(point.holds, result.conditions)):
            raise EngineError(f"the search for the minimum of {result.expr} ended outside its conditions")
        value = decimals.ceiling(result.expr, point, digits)
        if best.path and best.path.vanishes:
            notes = ("The bound falls towards 0 as its parameters go to their limits.",)
            break
        with balls.precision(2 * bits):
            lowest = upward.plus(decimals.approximate(min(c.value - c.gap for c in candidates), digits + 40))
        if lowest >= value:
            break
        # The minimum may be that very number, attained at round parameters.
        rounder = {symbol: _round(number, digits) for symbol, number in parameters.items()}
        if _reaches(result, base, rounder, lowest):
            parameters, value = rounder, decimals.ceiling(result.expr, _at(base, rounder), digits)
            break
        if any(each.path and each.path.stalled for each in candidates):
            if task.objective.has(PerronVector) and not task.splits_eigenvectors:
                return _minimise(result, replace(task, splits_eigenvectors=True), base, digits, warm)
            notes = (_UNSETTLED,)
            break
    else:
        notes = (_UNSETTLED,) if upward.next_plus(lowest) < value else ()
    return value, _shortened(result, base, parameters, value, digits), notes


def _parameters_of(candidate: Candidate) -> Parameters:
    found = candidate.path.parameters() if candidate.path else {}
    parameters = {symbol: Decimal(int(number)) for symbol, number in candidate.whole.items()}
    return parameters | {symbol: decimals.approximate(x, x.bits() // 3 + 20) for symbol, x in found.items()}


def _round(number: Decimal, digits: int, rounding: str = ROUND_HALF_EVEN) -> Decimal:
    return decimals.context(digits, rounding).normalize(number)


def _reaches(result: Result, base: Point, parameters: Parameters, value: Decimal) -> bool:
    point = _at(base, parameters)
    try:
        feasible = all(map(point.holds, result.conditions))
        return feasible and point.compare(result.expr, decimals.to_rational(value)) <= 0
    except UndecidedError:
        return False


def _shortened(
    result: Result, base: Point, parameters: Parameters, value: Decimal, digits: int
) -> Parameters:
    """Round each parameter to `digits`, or as few more as keep it feasible and the value reached."""
    for symbol in (symbol for symbol in result.free if not symbol.is_integer):
        number, extra = parameters[symbol], 0
        while digits + extra < len(number.as_tuple().digits):
            roundings = (ROUND_HALF_EVEN, ROUND_FLOOR, ROUND_CEILING)
            options = dict.fromkeys(_round(number, digits + extra, rounding) for rounding in roundings)
            trials = (parameters | {symbol: option} for option in options)
            if shorter := next((each for each in trials if _reaches(result, base, each, value)), None):
                parameters = shorter
                break
            extra += 1 + extra // 3
    return parameters
