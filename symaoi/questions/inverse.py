"""Which probability, which parameter, which regime, which rate of decay."""

from __future__ import annotations

import math
from collections.abc import Callable
from contextlib import closing
from dataclasses import dataclass, replace
from decimal import ROUND_FLOOR, Decimal
from typing import TypeVar

import mpmath
import sympy as sp

from symaoi.errors import EngineError, InputError, UnboundedError
from symaoi.evaluate import decimals
from symaoi.lock import LOCK
from symaoi.problems import solving
from symaoi.problems.evaluation import Evaluation, Measured
from symaoi.problems.problem import Problem
from symaoi.problems.reading import read_digits, read_values
from symaoi.progress import ProgressLine
from symaoi.questions.grid_search import GridSearch, NumberGrid
from symaoi.questions.heights import COMPARED_DIGITS, Heights
from symaoi.sweeps.free_parameter import EPSILON, FreeParameter
from symaoi.text.numbers import number_text
from symaoi.text.units import has_units, kind, show, split, unit

T = TypeVar("T")

_MOST_DIGITS = 7
"""Of an answer. Bounds are compared to 15 digits, which place a smooth minimum to half as many."""
_DECADES = 15
"""How far from the model's own scale a parameter is sought."""
_LEAST_EXPONENT = -100_000
_MOST_COUNT = 10**12
_AGREEMENT = 1e-12
"""Two searches that found the same valley differ by less than this part of its value."""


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
        worst = Heights(parameter)(sp.S.Half)
        return Evaluation("0" if worst <= target else "1", None, bound.method)
    grid = NumberGrid.of_decimals(digits, _LEAST_EXPONENT, 0)
    start = grid.index(sp.Rational(1, 1000))

    def attempt(search: GridSearch) -> tuple[Evaluation, bool]:
        if search.height(start) == math.inf:
            solving.evaluate(parameter.set_to(grid.number(start)))  # says why there is no bound
        inside = next((k for k in (start, *grid.onward(start, 1)) if search.height(k) <= target), None)
        if inside is None:
            note = "The bound says nothing about so low a level."
            return Evaluation("1", None, problem.method, notes=(note,)), True
        place = search.edge(inside, -1, target)
        bound = solving.evaluate(parameter.set_to(grid.number(place)))
        answer = replace(bound, value=number_text(grid.number(place)), unit=None, regimes={}, exact=None)
        return answer, _agrees(bound, search.height(place), target)

    return _searched(parameter, grid, attempt)


def best(problem: Problem, name: str | sp.Symbol, digits: int) -> Choice:
    parameter, grid, scale = _open(problem, name, digits)

    def attempt(search: GridSearch) -> tuple[Choice, bool]:
        place = search.lowest(_finite_place(parameter, search, scale))
        if not parameter.is_whole:
            # A bound that only tends to a limit looks flat once it agrees with it in all the digits compared.
            for end, factor in ((grid.first, sp.Rational(1, 1000)), (grid.last, 1000)):
                if search.height(grid.index(grid.number(place) * factor)) <= search.height(place):
                    place = end
                    break
        choice = _choice(parameter, grid, place, "the bound has no minimum: it never rises")
        return choice, _agrees(choice.bound, search.height(place))

    return _searched(parameter, grid, attempt)


def extreme(problem: Problem, name: str | sp.Symbol, level: object, direction: int, digits: int) -> Choice:
    """The least (-1) or the largest (1) value of the parameter at which the bound is at most the level."""
    parameter, grid, scale = _open(problem, name, digits)
    target = _level(parameter.problem, level)

    def attempt(search: GridSearch) -> tuple[Choice, bool]:
        inside = search.lowest(_finite_place(parameter, search, scale), target)
        if search.height(inside) > target:
            least = solving.evaluate(parameter.set_to(grid.number(inside)), 6)
            if float(least) > target:
                raise UnboundedError(
                    f"no value of {parameter.name} meets the target: the bound does not fall below {least}"
                )
        place = search.edge(inside, direction, target)
        choice = _choice(parameter, grid, place, "the target stays met")
        return choice, _agrees(choice.bound, search.height(place), target)

    return _searched(parameter, grid, attempt)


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
    height = Heights(parameter)
    return "congestion" if height(here * sp.Rational(1_000_001, 10**6)) < height(here) else "idle"


def decay_rate(problem: Problem) -> Evaluation:
    """The limit of -log(epsilon)/bound, extrapolated from very small epsilons to the digits that settle."""
    parameter = FreeParameter(problem, EPSILON)
    if not problem.question.is_random:
        raise InputError("a worst-case bound has no tail to decay: it is never exceeded")
    exponents = [_LEAST_EXPONENT // 2**k for k in range(6)]
    height, least = Heights(parameter), sp.Integer(10) ** _LEAST_EXPONENT
    heights = [height(sp.Integer(10) ** k) for k in exponents]
    if heights[0] == math.inf:
        solving.evaluate(parameter.set_to(least), 3)  # says why there is no bound
    with LOCK, mpmath.workdps(40):
        samples = [(-k * mpmath.log(10), mpmath.mpf(x)) for k, x in zip(exponents, heights, strict=True)]
        fits = [(_slope(samples[:size]), _slope(samples[1 : size + 1])) for size in (2, 3, 5)]
        slope, other = min(fits, key=lambda pair: abs(pair[0] - pair[1]))
        if not abs(slope - other) < slope / 100:
            raise EngineError(
                "the bound grows more slowly than log(1/epsilon), so its tail has no finite rate"
            )
        digits = int(min(-mpmath.log10(abs(other / slope - 1) + 1e-30), _MOST_DIGITS - 1))
        rate = decimals.context(digits).create_decimal(mpmath.nstr(1 / slope, 20))
    time, data = problem.metric.dimension
    return Evaluation(decimals.text(rate), parameter.problem.unit((-time, -data)), height.method_at(least))


def _slope(samples: list[tuple[mpmath.mpf, mpmath.mpf]]) -> mpmath.mpf:
    """The a in bound = a L + b + c log(L) + (d + e log(L))/L, with as many terms as there are samples."""
    rows = [[x, 1, mpmath.log(x), 1 / x, mpmath.log(x) / x][: len(samples)] for x, _ in samples]
    return mpmath.lu_solve(mpmath.matrix(rows), mpmath.matrix([bound for _, bound in samples]))[0]


def _open(problem: Problem, name: str | sp.Symbol, digits: int) -> tuple[FreeParameter, NumberGrid, int]:
    """A parameter, the values that it may take, and the place among them of the model's own scale."""
    parameter, digits = FreeParameter(problem, name), read_digits(digits, _MOST_DIGITS)
    if parameter.symbol is None:
        raise InputError("to find epsilon, ask for the probability of exceeding a level")
    given = problem.point.get(parameter.name)
    scale = given if given and given.is_Rational else _own_scale(parameter)
    if parameter.is_whole:
        grid = NumberGrid(None, 1 if parameter.symbol.is_positive else 0, _MOST_COUNT)
    else:
        middle = round(decimals.log10(scale))
        grid = NumberGrid.of_decimals(digits, middle - _DECADES, middle + _DECADES)
    return parameter, grid, grid.index(scale)


def _finite_place(parameter: FreeParameter, search: GridSearch, scale: int) -> int:
    start = search.finite(scale)
    if start is None:
        raise UnboundedError(f"no finite bound was found for any value of {parameter.name}")
    return start


def _own_scale(parameter: FreeParameter) -> sp.Rational:
    """A number of the parameter's dimension, made of the model's other numbers."""
    question, (time, data) = parameter.problem.question, parameter.dimension or (0, 0)
    given = [*question.source.arguments(), *question.service.arguments()]
    sizes = {
        each.dimension: each.value for each in reversed(given) if each.value.is_Rational and each.value > 0
    }
    amount = sizes.get((0, 1), sizes.get((-1, 1), sp.S.One) * sizes.get((1, 0), 1))
    duration = sizes.get((1, 0), amount / sizes.get((-1, 1), amount))
    # Not the product itself: that is often full load, where finding that there is no bound is slowest.
    return sp.Rational(3, 2) * duration**time * amount**data


def _searched(
    parameter: FreeParameter, grid: NumberGrid, attempt: Callable[[GridSearch], tuple[T, bool]]
) -> T:
    """`attempt` gives an answer, and whether `eval` bears it out. If not, a valley was missed."""
    with closing(ProgressLine(None, "searching", "values tried")) as line:
        answer, agrees = attempt(GridSearch(grid, Heights(parameter, True, line), parameter.has_steps))
        if agrees:
            return answer
        return attempt(GridSearch(grid, Heights(parameter, False, line), parameter.has_steps))[0]


def _agrees(bound: Evaluation, height: float, target: float = math.inf) -> bool:
    return math.isclose(float(bound), height, rel_tol=_AGREEMENT) and float(bound) <= target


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
    return float(decimals.context(COMPARED_DIGITS, ROUND_FLOOR).divide(Decimal(number.p), Decimal(number.q)))
