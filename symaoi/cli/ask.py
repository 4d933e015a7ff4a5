"""symaoi ask"""

from __future__ import annotations

from contextlib import suppress
from dataclasses import replace
from typing import TYPE_CHECKING, Any, NamedTuple

import click

from symaoi.cli.evaluate import JSON_DIGITS, evaluation_json, note_lines, validity
from symaoi.cli.options import (
    format_option,
    in_unit,
    model_options,
    output_option,
    unit_option,
    warn_if_given,
)
from symaoi.cli.output import emit, emit_json
from symaoi.errors import InputError

if TYPE_CHECKING:
    from symaoi.problems.problem import Problem
    from symaoi.questions.inverse import Choice

_REGIMES = {
    "congestion": "congestion dominates: updating less often would lower the age",
    "idle": "idle waiting dominates: updating less often would raise the age",
}


class _Answer(NamedTuple):
    lines: list[str]
    data: dict[str, Any]
    notes: tuple[str, ...] = ()


@click.command("ask")
@model_options
@click.option("--exceeds", metavar="X", help="How likely is the metric to exceed X?")
@click.option("--best", metavar="NAME", help="Which value of NAME gives the smallest bound?")
@click.option(
    "--regime", metavar="NAME", help="Does congestion or idle waiting dominate at the interval NAME?"
)
@click.option("--least", metavar="NAME", help="What is the least NAME that meets --target?")
@click.option("--most", metavar="NAME", help="What is the largest NAME that meets --target?")
@click.option(
    "--decay", is_flag=True, default=None, help="How fast does the tail decay as epsilon goes to 0?"
)
@click.option("--target", metavar="X", help="The bound to meet.")
@click.option("--digits", type=int, default=6, metavar="N", show_default=True, help="Of the answer.")
@unit_option
@format_option("text", "json")
@output_option
def ask(
    problem: Problem,
    target: str | None,
    digits: int,
    unit: str | None,
    form: str,
    output: str | None,
    **asked: Any,
) -> None:
    """Answer one question about a bound."""
    from symaoi.problems.echo import model_lines
    from symaoi.text.names import plain_name

    chosen = [(question, subject) for question, subject in asked.items() if subject is not None]
    if len(chosen) != 1:
        raise InputError("ask one question: --exceeds, --best, --regime, --least, --most or --decay")
    ((question, subject),) = chosen
    if (target is not None) != (question in ("least", "most")):
        raise InputError("--target goes with --least or --most, and each of those needs it")
    if question in ("exceeds", "decay"):
        warn_if_given("epsilon", f"--{question} varies it")
    if question in ("regime", "decay"):
        warn_if_given("digits", f"the answer to --{question} has none to choose")
    if question in ("regime", "exceeds"):
        warn_if_given("unit", f"the answer to --{question} has none")
    varied = [plain_name(subject.strip())] if question in ("best", "least", "most") else []
    if varied:
        answer = _choice(problem, question, varied[0], target, digits, unit)
    elif question == "decay":
        answer = _decay(problem, unit)
    else:
        answer = _regime(problem, subject) if question == "regime" else _risk(problem, subject, digits)
    if form == "json":
        emit_json({"question": question, **answer.data}, output)
    else:
        emit("\n".join([*answer.lines, *model_lines(problem, varied), *note_lines(*answer.notes)]), output)


def _regime(problem: Problem, interval: str) -> _Answer:
    from symaoi.questions import inverse

    regime = inverse.regime(problem, interval)
    terms = f"by the bound {validity(problem, problem.method)}"
    return _Answer([_REGIMES[regime], terms], {"value": regime})


def _decay(problem: Problem, unit: str | None) -> _Answer:
    from symaoi.questions import inverse

    time, data = problem.metric.dimension
    rate = inverse.decay_rate(in_unit(problem, unit, (-time, -data)))
    with suppress(InputError):  # with --unit s it is in 1/s already
        rate = rate.to(unit) if unit else rate
    sentence = f"the bound on P[{problem.subject} > x] decays like exp(-a x) with a = {rate} (extrapolated)"
    terms = f"{problem.metric.occasion} (method: {rate.method})"
    return _Answer([sentence, terms], {"value": rate.value, "unit": rate.unit, "method": rate.method})


def _risk(problem: Problem, level: str, digits: int) -> _Answer:
    from symaoi.questions import inverse

    risk = inverse.probability(problem, level, digits)
    terms = f"{problem.metric.occasion} (method: {risk.method})"
    terms = terms if problem.question.is_random else validity(problem, risk.method)
    data = {"value": risk.value, "method": risk.method, "parameters": risk.parameters}
    lines = [f"P[{problem.subject} > {level}] <= {risk}", terms]
    return _Answer(lines, data | {"notes": list(risk.notes)}, risk.notes)


def _choice(
    problem: Problem, question: str, name: str, target: str | None, digits: int, unit: str | None
) -> _Answer:
    from symaoi.questions import inverse
    from symaoi.sweeps.free_parameter import FreeParameter

    asked = in_unit(problem, unit, FreeParameter(problem, name).dimension) if unit else problem
    if question == "best":
        choice = inverse.best(asked, name, digits)
    else:
        choice = inverse.extreme(asked, name, target, 1 if question == "most" else -1, digits)
    if unit is not None:
        choice = _choice_in(choice, unit, problem.unit(problem.metric.dimension))
    # Rounded up to few digits, the bound could seem to miss its target.
    shorter = (choice.bound._restated(count) for count in range(digits, JSON_DIGITS))
    bound = next((one for one in shorter if target is None or one <= target), choice.bound)
    lines = [f"{choice}, which gives {problem.subject} <= {bound}", validity(problem, bound.method)]
    data = {"name": choice.name, "value": choice.value, "unit": choice.unit}
    return _Answer(lines, data | {"bound": evaluation_json(choice.bound, problem)}, bound.notes)


def _choice_in(choice: Choice, given: str, usual: str | None) -> Choice:
    """The value and the bound, each in that unit if it fits. The search ran in it, so the value is exact."""
    from symaoi.text.expression import read_unit
    from symaoi.text.numbers import number_text
    from symaoi.text.units import unit

    name = read_unit(given)
    if choice.unit and (ratio := unit(choice.unit) / unit(name)).is_number:
        choice = replace(choice, value=number_text(choice._sympy_() * ratio), unit=name)
    return (
        choice
        if usual is None or choice.bound.unit == name
        else replace(choice, bound=choice.bound.to(usual))
    )
