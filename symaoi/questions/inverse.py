"""Which probability, which parameter, which regime, which rate of decay."""

from __future__ import annotations

import math
from dataclasses import dataclass, replace
from decimal import ROUND_FLOOR, Decimal

import mpmath
import sympy as sp

from symaoi.errors import EngineError, InputError, UnboundedError
from symaoi.evaluate import decimals
from symaoi.lock import LOCK
from symaoi.problems import solving
from symaoi.problems.evaluation import Evaluation, Measured
from symaoi.problems.problem import Problem
from symaoi.problems.reading import read_digits, read_values
from symaoi.questions.grid_search import GridSearch, NumberGrid
from symaoi.sweeps.axis import Axis, log10
from symaoi.sweeps.free_parameter import EPSILON, FreeParameter
from symaoi.sweeps.series import SweepRun
from symaoi.text.numbers import number_text
from symaoi.text.units import has_units, kind, show, split, unit

_MOST_DIGITS = 7
"""Of an answer. Bounds are compared to 15 digits, which place a smooth minimum to half as many."""
_COMPARED_DIGITS = 15
_DECADES = 15
"""How far from the model's own scale a parameter is sought."""
_LEAST_EXPONENT = -100_000
_MOST_COUNT = 10**12


@dataclass(frozen=True, eq=False)
class Choice(Measured):
    """A value of the parameter `name`, with the bound that it gives."""

    name: str
    value: str
    unit: str | None
    bound: Evaluation

    def __str__(self) -> str:
        return f"{self.name} = {self.value}{f' {self.unit}' if self.unit else ''}"

    def __repr__(self) -> str:
        return f"{self}, with the bound {self.bound}"


def probability(problem: Problem, level: object, digits: int) -> Evaluation:
    """The least epsilon, rounded up, at which the bound is at most the level."""
    parameter, digits = FreeParameter(problem, EPSILON), read_digits(digits, _MOST_DIGITS)
    target = _level(parameter.problem, level)
    if not problem.question.is_random:
        bound = solving.evaluate(problem)
        worst = _height(parameter, sp.S.Half)
        return Evaluation("0" if worst <= target else "1", None, bound.method)
    grid = NumberGrid.of_decimals(digits, _LEAST_EXPONENT, 0)
    search, start = _search(parameter, grid), grid.index(sp.Rational(1, 1000))
    if search.height(start) == math.inf:
        solving.evaluate(parameter.set_to(grid.number(start)))  # says why there is no bound
    inside = next((k for k in (start, *grid.onward(start, 1)) if search.height(k) <= target), None)
    if inside is None:
        return Evaluation("1", None, problem.method, notes=("The bound says nothing about so low a level.",))
    epsilon = grid.number(search.edge(inside, -1, target))
    return replace(
        solving.evaluate(parameter.set_to(epsilon)),
        value=number_text(epsilon),
        unit=None,
        regimes={},
        exact=None,
    )


def best(problem: Problem, name: str | sp.Symbol, digits: int) -> Choice:
    parameter, search, start = _open(problem, name, digits)
    grid, place = search.grid, search.lowest(start)
    if not parameter.is_whole:
        # A bound that only tends to a limit looks flat once it agrees with it in all the digits compared.
        for end, factor in ((grid.first, sp.Rational(1, 1000)), (grid.last, 1000)):
            if search.height(grid.index(grid.number(place) * factor)) <= search.height(place):
                place = end
                break
    return _choice(parameter, grid, place, "the bound has no minimum: it never rises")


def extreme(problem: Problem, name: str | sp.Symbol, level: object, direction: int, digits: int) -> Choice:
    """The least (-1) or the largest (1) value of the parameter at which the bound is at most the level."""
    parameter, search, start = _open(problem, name, digits)
    target = _level(parameter.problem, level)
    inside = search.lowest(start, target)
    if search.height(inside) > target:
        least = solving.evaluate(parameter.set_to(search.grid.number(inside)), 6)
        raise UnboundedError(
            f"no value of {parameter.name} meets the target: the bound does not fall below {least}"
        )
    return _choice(parameter, search.grid, search.edge(inside, direction, target), "the target stays met")


def regime(problem: Problem, name: str | sp.Symbol) -> str:
    """Congestion dominates if updating less often would lower the bound, and else idle waiting does."""
    parameter = FreeParameter(problem, name)
    solving.evaluate(problem, 3)  # says why, if there is no bound
    here = problem.point.get(parameter.name)
    of_source = parameter.symbol in parameter.problem.question.source.symbols()
    if (
        not problem.metric.tracks_freshness
        or not of_source
        or parameter.dimension not in ((1, 0), None)
        or not here
    ):
        raise InputError(
            "a regime belongs to the age, and is asked by the name of the source's update interval"
        )
    return (
        "congestion"
        if _height(parameter, here * sp.Rational(1_000_001, 10**6)) < _height(parameter, here)
        else "idle"
    )


def decay_rate(problem: Problem) -> Evaluation:
    """The limit of -log(epsilon)/bound, extrapolated from very small epsilons to the digits that settle."""
    parameter = FreeParameter(problem, EPSILON)
    if not problem.question.is_random:
        raise InputError("a worst-case bound has no tail to decay: it is never exceeded")
    exponents = [_LEAST_EXPONENT // 2**k for k in range(6)]
    last = solving.evaluate(parameter.set_to(sp.Integer(10) ** _LEAST_EXPONENT), 3)
    with LOCK, mpmath.workdps(40):
        samples = [
            (-k * mpmath.log(10), mpmath.mpf(_height(parameter, sp.Integer(10) ** k))) for k in exponents
        ]
        fits = [(_slope(samples[:size]), _slope(samples[1 : size + 1])) for size in (2, 3, 5)]
        slope, other = min(fits, key=lambda pair: abs(pair[0] - pair[1]))
        if not abs(slope - other) < slope / 100:
            raise EngineError(
                "the bound grows more slowly than log(1/epsilon), so its tail has no finite rate"
            )
        digits = int(min(-mpmath.log10(abs(other / slope - 1) + 1e-30), _MOST_DIGITS - 1))
        rate = decimals.context(digits).create_decimal(mpmath.nstr(1 / slope, 20))
    time, data = problem.metric.dimension
    return Evaluation(decimals.text(rate), parameter.problem.unit((-time, -data)), last.method)


def _slope(samples: list[tuple[mpmath.mpf, mpmath.mpf]]) -> mpmath.mpf:
    """The a in bound = a L + b + c log(L) + (d + e log(L))/L, with as many terms as there are samples."""
    rows = [[x, 1, mpmath.log(x), 1 / x, mpmath.log(x) / x][: len(samples)] for x, _ in samples]
    return mpmath.lu_solve(mpmath.matrix(rows), mpmath.matrix([bound for _, bound in samples]))[0]


def _open(problem: Problem, name: str | sp.Symbol, digits: int) -> tuple[FreeParameter, GridSearch, int]:
    """The search over a parameter, and a place in it that has a finite bound."""
    parameter, digits = FreeParameter(problem, name), read_digits(digits, _MOST_DIGITS)
    if parameter.symbol is None:
        raise InputError("to find epsilon, ask for the probability of exceeding a level")
    given = problem.point.get(parameter.name)
    scale = given if given and given.is_Rational else _own_scale(parameter)
    if parameter.is_whole:
        grid = NumberGrid(None, 1 if parameter.symbol.is_positive else 0, _MOST_COUNT)
    else:
        middle = round(log10(scale))
        grid = NumberGrid.of_decimals(digits, middle - _DECADES, middle + _DECADES)
    search = _search(parameter, grid)
    start = search.finite(grid.index(scale))
    if start is None:
        raise UnboundedError(f"no finite bound was found for any value of {parameter.name}")
    return parameter, search, start


def _own_scale(parameter: FreeParameter) -> sp.Rational:
    """A number of the parameter's dimension, made of the model's other numbers."""
    question, (time, data) = parameter.problem.question, parameter.dimension or (0, 0)
    given = [*question.source.arguments(), *question.service.arguments()]
    sizes = {
        each.dimension: each.value for each in reversed(given) if each.value.is_Rational and each.value > 0
    }
    amount = sizes.get((0, 1), sizes.get((-1, 1), sp.S.One) * sizes.get((1, 0), 1))
    duration = sizes.get((1, 0), amount / sizes.get((-1, 1), amount))
    return duration**time * amount**data


def _search(parameter: FreeParameter, grid: NumberGrid) -> GridSearch:
    return GridSearch(grid, lambda number: _height(parameter, number))


def _height(parameter: FreeParameter, number: sp.Rational) -> float:
    (bound,) = parameter.bounds(
        SweepRun(Axis.of([number], sp.S.One), parameter.problem.epsilon, _COMPARED_DIGITS)
    )
    return math.inf if math.isnan(bound) else float(bound)


def _choice(parameter: FreeParameter, grid: NumberGrid, place: int, endless: str) -> Choice:
    if place == grid.last or (place == grid.first and not parameter.is_whole):
        raise InputError(f"{endless} as {parameter.name} {'grows' if place == grid.last else 'goes to 0'}")
    number = grid.number(place)
    bound, shown = solving.evaluate(parameter.set_to(number)), parameter.problem.unit(parameter.dimension)
    if shown is not None and (usual := parameter.unit) is not None:
        converted = number * unit(shown) / unit(usual)
        number, shown = (number, shown) if "/" in number_text(converted) else (converted, usual)
    return Choice(parameter.name, number_text(number), shown, bound)


def _level(problem: Problem, level: object) -> float:
    """In the working units, and rounded down, so that a bound which is at most this is at most the level."""
    (value,) = read_values({"the target": level}).values()
    wanted = problem.metric.dimension
    if has_units(value) != (problem.units is not None) or (has_units(value) and split(value)[1] != wanted):
        form = (
            f"{kind(wanted)} with its unit" if problem.units else "a plain number, as the model has no units"
        )
        raise InputError(f"a target for the {problem.metric} must be {form}, not {show(value)}")
    number = problem.plain(value)
    if not (number.is_Rational and number >= 0):
        raise InputError(f"a target must be a rational number, zero or more, not {show(value)}")
    return float(decimals.context(_COMPARED_DIGITS, ROUND_FLOOR).divide(Decimal(number.p), Decimal(number.q)))
