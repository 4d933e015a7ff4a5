"""A problem over a range of one parameter."""

from __future__ import annotations

from collections.abc import Callable
from concurrent.futures import Executor
from contextlib import closing
from dataclasses import replace
from typing import Any

import sympy as sp

from symaoi.errors import InputError
from symaoi.problems.problem import Problem
from symaoi.problems.reading import check_executor, read_digits
from symaoi.progress import ProgressLine
from symaoi.sweeps.free_parameter import FreeParameter
from symaoi.sweeps.grids import CHOICES, Grid, read_grid, read_series
from symaoi.sweeps.series import SweepRun
from symaoi.sweeps.tables import Series, Sweep
from symaoi.text.expression import to_expression
from symaoi.text.units import quantity_text, show

_MOST_DIGITS = 15


def sweep_problem(
    problem: Problem, over: object, series: object, digits: int, executor: Executor | None, progress: bool
) -> Sweep:
    check_executor(executor)
    digits = read_digits(digits, _MOST_DIGITS, "; evaluate single points for more")
    grid, settings = read_grid(over), read_series(series)
    if grid.name in settings[0]:
        raise InputError(f"{grid.name} is swept over, so it cannot also tell the series apart")
    problems = [_with(problem, setting) for setting in settings]
    shown_unit = grid.unit or problems[0].written_unit(grid.name)  # bare points take that of the old value
    scale = problems[0].scale(grid.name, shown_unit) if shown_unit else sp.S.One
    parameters = _parameters(problems, grid, shown_unit)
    factor = parameters[0].problem.plain(scale)
    axis = grid.axis(shown_unit, factor, parameters[0].is_whole)

    found = []
    with closing(ProgressLine(len(axis) * len(parameters), "sweeping", "points")) as line:
        for setting, parameter in zip(settings, parameters, strict=True):
            run = SweepRun(axis, parameter.problem.epsilon, digits, executor)
            run = replace(run, advance=_counter(line)) if progress else run
            bounds, metric = parameter.bounds(run), parameter.problem.metric
            run.advance(len(axis))
            labels = {name: _text(value) for name, value in setting.items()}
            found.append(
                Series(labels, metric.name, parameter.problem.unit(metric.dimension), bounds, problem.mean)
            )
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
        FreeParameter(problem, min(unknown))  # says what the names are
    return changed


def _parameters(problems: list[Problem], grid: Grid, shown_unit: str | None) -> list[FreeParameter]:
    """One for each series, all in the same working units. Both ends must be in the parameter's range."""
    numbers = sorted(grid.in_unit(shown_unit))
    ends = [quantity_text(end, shown_unit) if shown_unit else end for end in (numbers[0], numbers[-1])]
    parameters: list[FreeParameter] = []
    for problem in problems:
        for end in ends:
            placed = problem.with_values({grid.name: end})
        placed = placed.in_units(parameters[0].problem.units) if parameters else placed
        parameters.append(FreeParameter(placed if grid.name not in placed.unused else problem, grid.name))
    return parameters
