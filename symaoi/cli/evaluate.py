"""symaoi eval"""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

import click

from symaoi.cli.options import (
    TEXT_DIGITS,
    digits_option,
    format_option,
    in_unit,
    model_options,
    output_option,
    unit_option,
)
from symaoi.cli.output import emit, emit_json

if TYPE_CHECKING:
    from symaoi.problems.evaluation import Evaluation
    from symaoi.problems.problem import Problem

_LONGEST = 40
"""The most digits of an exact number that are worth showing."""
JSON_DIGITS = 15


@click.command("eval")
@model_options
@digits_option(JSON_DIGITS)
@unit_option
@format_option("text", "json")
@output_option
def evaluate(problem: Problem, digits: int | None, unit: str | None, form: str, output: str | None) -> None:
    """Compute a bound's value, minimised over its free parameters and rounded up."""
    from symaoi.problems import solving
    from symaoi.problems.echo import model_lines

    if digits is None:
        digits = TEXT_DIGITS if form == "text" else JSON_DIGITS
    problem.require_values()
    problem = in_unit(problem, unit)
    evaluation = solving.evaluate(problem, digits)
    if form == "json":
        emit_json(evaluation_json(evaluation, problem), output)
    else:
        lines = [*evaluation_lines(evaluation, problem), *model_lines(problem), *parameter_lines(evaluation)]
        emit("\n".join([*lines, *note_lines(*evaluation.notes, *tighter_hint(problem))]), output)


def evaluation_json(evaluation: Evaluation, problem: Problem) -> dict[str, Any]:
    return {
        "value": evaluation.value,
        "unit": evaluation.unit,
        "metric": problem.metric.name,
        "mean": problem.mean,
        "method": evaluation.method,
        "epsilon": _epsilon(problem),
        "parameters": evaluation.parameters,
        "parameter_units": evaluation.parameter_units,
        "regimes": evaluation.regimes,
        "fraction": None if evaluation.exact is None else str(evaluation.exact),
        "notes": list(evaluation.notes),
    }


def evaluation_lines(evaluation: Evaluation, problem: Problem) -> list[str]:
    exact, terms = evaluation.exact, validity(problem, evaluation.method)
    is_rounded = exact is not None and evaluation != exact and len(str(exact)) <= _LONGEST
    if is_rounded and not problem.question.is_random:
        terms += f"; it is {exact} before rounding up"
    return [f"{problem.subject} <= {evaluation}", terms]


def validity(problem: Problem, method: str | None, epsilon: str | None = None) -> str:
    """In which sense the bound holds. `epsilon` stands in for the problem's own."""
    by = f" (method: {method})" if method else ""
    if not problem.question.is_random:
        return "in the worst case" + " (method: best)" * bool(method and problem.method == "best")
    if problem.mean:
        return f"in the long run{by}"
    return f"{problem.metric.occasion}, except with probability {epsilon or _epsilon(problem)}{by}"


def parameter_lines(evaluation: Evaluation, explained: bool = True) -> list[str]:
    meanings = evaluation._meanings if explained else {}
    rows = {
        name: f"{name} = {value} {evaluation.parameter_units.get(name, '')}".rstrip()
        for name, value in evaluation.parameters.items()
    }
    width = max(map(len, rows.values()), default=0)
    lines = [f"    {row:<{width}}   {meanings.get(name, '')}".rstrip() for name, row in rows.items()]
    return ["reached at the free parameters", *lines] if lines else []


def note_lines(*notes: str) -> list[str]:
    return [f"Note: {note}" for note in notes]


def tighter_hint(problem: Problem) -> list[str]:
    from symaoi.bounds.methods import gains_by_best, tighter_method

    if problem.method == "union" and gains_by_best(problem.question):
        return ["--method best is usually tighter here."]
    method = tighter_method(problem.question) if problem.method == "union" else None
    return (
        [f"--method {method} applies here and is usually tighter; --method best takes the smallest."]
        if method
        else []
    )


def _epsilon(problem: Problem) -> str | None:
    from symaoi.text.numbers import number_text

    return (
        number_text(problem.epsilon, _LONGEST)
        if problem.epsilon is not None and problem.question.needs_epsilon
        else None
    )
