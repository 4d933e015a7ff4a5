"""symaoi derive"""

from __future__ import annotations

from dataclasses import asdict, replace
from typing import TYPE_CHECKING

import click

from symaoi.cli.evaluate import JSON_DIGITS, evaluation_json, evaluation_lines, parameter_lines, tighter_hint
from symaoi.cli.options import (
    FILE_NAMES,
    TEXT_DIGITS,
    assignments,
    format_option,
    model_options,
    output_option,
    warn_if_given,
)
from symaoi.cli.output import emit, emit_json, report, terminal_width
from symaoi.errors import EngineError, InputError

if TYPE_CHECKING:
    from symaoi.api.bound import Bound
    from symaoi.problems.evaluation import Evaluation
    from symaoi.problems.problem import Problem
    from symaoi.verify.findings import Verification

_ANY_EPSILON = "1e-6"


@click.command()
@model_options
@click.option(
    "--optimize", is_flag=True, help="Eliminate each free parameter whose optimum has a closed form."
)
@click.option("--verify", is_flag=True, help="Check the derivation, and exit with 1 unless all is confirmed.")
@format_option("text", "json", "latex", "markdown")
@click.option(
    "--detail",
    type=click.Choice(["full", "short", "none"]),
    default="full",
    show_default=True,
    help="How much of the derivation to show.",
)
@click.option("--standalone", is_flag=True, help="LaTeX: a whole document instead of a fragment.")
@click.option("--width", metavar="WIDTH", help="LaTeX: article, ieee or a length like 8.5cm. Text: columns.")
@click.option("--name", "names", metavar="NAME=TEX", multiple=True, help="How a symbol prints. Repeatable.")
@output_option
def derive(
    problem: Problem,
    optimize: bool,
    verify: bool,
    form: str,
    detail: str,
    standalone: bool,
    width: str | None,
    names: tuple[str, ...],
    output: str | None,
) -> None:
    """Derive a bound in closed form, step by step.

    The names in a model file's [values] stay symbols, and the bound at those values follows the derivation.
    Any other name given with --set is replaced by its value from the start.
    """
    from symaoi.api.bound import Bound
    from symaoi.export.terminal import NARROWEST

    if standalone and form != "latex":
        raise InputError("--standalone is for --format latex")
    if names and form not in ("latex", "markdown"):
        raise InputError("--name is for --format latex or markdown")
    if (
        width is not None
        and form != "latex"
        and not (form == "text" and width.isdecimal() and len(width) < 6)
    ):
        raise InputError("--width is for --format latex, or a number of columns for --format text")
    if form == "json":
        warn_if_given("detail", "JSON lists every step")
    printed = assignments("--name", names)
    bound = Bound(problem, problem.point.keys() & click.get_current_context().meta[FILE_NAMES])
    evaluation = _at_values(bound, problem, JSON_DIGITS if form == "json" else TEXT_DIGITS)
    bound = bound.optimize() if optimize else bound
    checked = bound.steps.verify() if verify else None
    if form == "latex":
        emit(
            bound.latex(detail=detail, width=width or "article", names=printed, standalone=standalone), output
        )
    elif form == "markdown":
        emit(bound.markdown(detail=detail, names=printed), output)
    elif form == "json":
        emit_json(_json(bound, problem, evaluation) | _verification_json(checked), output)
    else:
        columns = int(width) if width else terminal_width()
        if columns < NARROWEST:
            warn_if_given("width", f"text takes at least {NARROWEST} columns")
        text = _text(bound, problem, evaluation, detail, columns)
        emit(text if checked is None else f"{text}\n\n{checked}", output)
    if checked is not None and (form in ("latex", "markdown") or (output and not checked)):
        click.echo(str(checked), err=True)
    if checked is not None and not checked:
        raise click.exceptions.Exit(1)


def _verification_json(checked: Verification | None) -> dict[str, object]:
    if checked is None:
        return {}
    steps, whole = ([*map(asdict, findings)] for findings in (checked.findings, checked.whole))
    return {"verification": {"confirmed": bool(checked), "steps": steps, "whole": whole}}


def _at_values(bound: Bound, problem: Problem, digits: int) -> Evaluation | None:
    """The number, if all is given. An unstable system is found here even without epsilon."""
    from symaoi.problems import solving

    try:
        if not problem.symbols and (bound.epsilon is None or problem.epsilon is not None):
            return bound._general.evaluate(problem, digits)
        if not problem.symbols:
            bound._general.evaluate(problem.with_values({}, _ANY_EPSILON), 3)
        elif problem is not bound._problem:
            solving.derive(problem)
    except EngineError as error:
        report("warning", f"the bound was not computed at the values given: {error}")
    return None


def _values(problem: Problem) -> dict[str, str]:
    from symaoi.text.units import show

    return {name: show(value) for name, value in problem.values.items()}


def _json(bound: Bound, problem: Problem, evaluation: Evaluation | None) -> dict[str, object]:
    from symaoi.export.json import result_json

    units = bound._problem.units if bound._problem.has_quantities else None
    return result_json(bound._shown()) | {
        "units": units and {"time": units.time, "data": units.data},
        "values": _values(problem),
        "evaluation": evaluation and evaluation_json(evaluation, problem),
    }


def _text(bound: Bound, problem: Problem, evaluation: Evaluation | None, detail: str, columns: int) -> str:
    import textwrap

    from symaoi.export.terminal import result_text

    result = replace(bound._shown(detail), notes=(*bound._result.notes, *tighter_hint(bound._problem)))
    lines = [result_text(result, bound._problem.question, detail=detail, width=columns)]
    if evaluation is not None and (problem.values or not result.expr.is_Integer):
        values = ", ".join(f"{name} = {value}".replace(" ", "\0") for name, value in _values(problem).items())
        title = textwrap.fill(f"With {values}:" if values else "As a number:", columns).replace("\0", " ")
        number = [*evaluation_lines(evaluation, problem), *parameter_lines(evaluation, explained=False)]
        lines += ["", title, *(f"    {line}" for line in number)]
    return "\n".join(lines)
