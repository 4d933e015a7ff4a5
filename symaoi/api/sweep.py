"""A bound over a range of one parameter."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Mapping
from concurrent.futures import Executor
from contextlib import closing
from copy import copy
from dataclasses import replace
from typing import TYPE_CHECKING, Any

import sympy as sp

from symaoi.api import solving
from symaoi.api.dial import Dial
from symaoi.api.grids import CHOICES, Grid, read_grid, read_series
from symaoi.api.problem import Problem
from symaoi.api.progress import ProgressLine
from symaoi.api.reading import read_digits
from symaoi.api.tables import Series, Sweep
from symaoi.errors import InputError
from symaoi.sweeps.series import Run
from symaoi.text.expression import to_expression
from symaoi.text.units import has_units, show, split, unit

if TYPE_CHECKING:
    from symaoi.api.bound import Bound

_MOST_DIGITS = 15


def sweep(
    bound: Bound,
    over: str | Mapping[Any, Any],
    values: Mapping[Any, Any] | None = None,
    *,
    epsilon: object = None,
    series: str | Iterable[str] | Mapping[Any, Any] | None = None,
    digits: int = 10,
    executor: Executor | None = None,
    progress: bool = True,
) -> Sweep:
    """The bound, optimised and rounded up, at each point of `over`: "w=1.2:10:200", or {w: points}.

    `series` lists values of other symbols, of epsilon, or of "metric" or "method", as in {"epsilon": [1e-3,
    1e-6]}; every combination is one series. The `executor` takes the points that need full precision.
    """
    if not hasattr(bound, "_posed"):
        raise InputError("sweep takes a bound, such as age(source, service)")
    return sweep_problem(bound._posed(values, epsilon), over, series, digits, executor, progress)


def sweep_problem(
    problem: Problem, over: object, series: object, digits: int, executor: Executor | None, progress: bool
) -> Sweep:
    digits = read_digits(digits, _MOST_DIGITS, "; evaluate single points for more")
    grid, settings = read_grid(over), read_series(series)
    if grid.name in settings[0]:
        raise InputError(f"{grid.name} is swept over, so it cannot also tell the series apart")
    problems = [_with(problem, setting) for setting in settings]
    shown_unit = grid.unit or _unit_of_bare_points(problems[0], grid)
    dials = _dials(problems, grid, shown_unit)
    factor = dials[0].problem.plain(unit(shown_unit)) if shown_unit else sp.S.One
    axis = grid.axis(shown_unit, factor, dials[0].is_whole)

    found = []
    with closing(ProgressLine(len(axis) * len(dials), "sweeping", "points")) as line:
        for setting, dial in zip(settings, dials, strict=True):
            run = Run(axis, dial.problem.epsilon, digits, executor)
            run = replace(run, advance=_counter(line)) if progress else run
            bounds, metric = dial.bounds(run), dial.problem.metric
            run.advance(len(axis))
            labels = {name: _text(value) for name, value in setting.items()}
            found.append(Series(labels, metric, dial.problem.unit(solving.dimension_of(metric)), bounds))
    return Sweep(grid.name, shown_unit, tuple(found), axis, grid.logarithmic, digits)


def _counter(line: ProgressLine) -> Callable[[int], None]:
    """The line counts steps forward, and a series reports how many of its points are done."""
    counted = 0

    def advance(done: int) -> None:
        nonlocal counted
        line(max(done - counted, 0))
        counted = max(done, counted)

    return advance


def _text(value: object) -> str:
    return show(to_expression(value) if isinstance(value, float) else value)


def _with(problem: Problem, setting: dict[str, Any]) -> Problem:
    names = (*problem.symbols, *problem.values)
    values = {name: value for name, value in setting.items() if name in names or name not in CHOICES}
    chosen = problem.with_choices(**{name: value for name, value in setting.items() if name not in values})
    changed = chosen.with_values(values)
    if unknown := values.keys() & changed.unused.keys():
        Dial(problem, min(unknown))  # says what the names are
    return changed


def _unit_of_bare_points(problem: Problem, grid: Grid) -> str | None:
    """Bare points take the unit of the value that they replace, and the output names it."""
    old = problem.values.get(grid.name)
    if old is None or not has_units(old) or not split(old)[0].is_Rational:
        return None
    return replace(grid, numbers=(old,)).unit


def _dials(problems: list[Problem], grid: Grid, shown_unit: str | None) -> list[Dial]:
    """One for each series, all in the same working units. Both ends must be in the parameter's range."""
    ends = [
        number if has_units(number) or not shown_unit else number * unit(shown_unit)
        for number in grid.numbers
    ]
    ends.sort(key=lambda end: sp.default_sort_key(split(end)[0]))
    dials: list[Dial] = []
    for problem in problems:
        if dials and dials[0].problem.units is not None:
            problem = copy(problem)
            problem.units = dials[0].problem.units
        for end in (ends[0], ends[-1]):
            placed = problem.with_values({grid.name: end}, keep_units=bool(dials))
        dials.append(Dial(placed if grid.name not in placed.unused else problem, grid.name))
    return dials
