"""symaoi sweep"""

from __future__ import annotations

from contextlib import nullcontext
from typing import TYPE_CHECKING

import click

from symaoi.cli.evaluate import validity
from symaoi.cli.options import (
    TEXT_DIGITS,
    digits_option,
    format_option,
    in_unit,
    model_options,
    output_option,
    unit_option,
    warn_if_given,
)
from symaoi.cli.output import emit, emit_json, report

if TYPE_CHECKING:
    from symaoi.problems.problem import Problem
    from symaoi.sweeps.tables import Sweep

_TABLE_DIGITS = 10


@click.command("sweep")
@model_options
@click.option(
    "--over",
    required=True,
    metavar="NAME=FROM:TO[:COUNT][:log]",
    help="A symbol or epsilon with its range, or NAME=A,B,C.",
)
@click.option(
    "--series",
    multiple=True,
    metavar="NAME=A,B,C",
    help="One series for each value of a symbol, of epsilon, metric or method. Repeatable.",
)
@digits_option(_TABLE_DIGITS)
@unit_option
@click.option("--plot", metavar="FILE", help="Draw it as well, as PNG, PDF or SVG.")
@click.option(
    "--workers",
    type=click.IntRange(1, 256),
    default=1,
    metavar="N",
    help="Processes for the points that need full precision.",
)
@format_option("text", "csv", "json")
@output_option
def sweep(
    problem: Problem,
    over: str,
    series: tuple[str, ...],
    digits: int | None,
    unit: str | None,
    plot: str | None,
    workers: int,
    form: str,
    output: str | None,
) -> None:
    """Tabulate or plot a bound over a range of values. Unstable points are gaps."""
    from concurrent.futures import ProcessPoolExecutor

    from symaoi.sweeps.grids import read_series
    from symaoi.sweeps.run import sweep_problem
    from symaoi.text.names import plain_name

    varied = {plain_name(text.partition("=")[0].strip()) for text in (over, *series)}
    for name in varied & {"epsilon", "metric", "method"}:
        warn_if_given(name, "the sweep varies it")
    if digits is None:
        digits = TEXT_DIGITS if form == "text" else _TABLE_DIGITS
    if unit is not None:
        listed = [problem.with_choices(metric=setting.get("metric")) for setting in read_series(series)]
        problem = in_unit(listed[0], unit, *(each.metric.dimension for each in listed))
    if plot is not None:
        from symaoi.plots.figure import picture_format

        picture_format(plot)  # a wrong name should not wait for a long sweep
    with ProcessPoolExecutor(workers) if workers > 1 else nullcontext() as executor:
        swept = sweep_problem(problem, over, series, digits, executor, progress=True)
    if swept.unit is not None and not any(character.isalpha() for character in _ends(over)):
        report("note", f"{swept.name} is read in {swept.unit}, like the value that it replaces")
    if form == "json":
        emit_json(swept._json(), output)
    elif form == "csv":
        emit(swept.csv().removesuffix("\n"), output)
    else:
        emit("\n".join([str(swept), *_setting(problem, swept, varied)]), output)
    if plot is not None:
        from symaoi import plots

        plots.sweep(swept, plot)


def _setting(problem: Problem, swept: Sweep, varied: set[str]) -> list[str]:
    """What all the series have in common."""
    from symaoi.problems.echo import model_lines

    method, epsilon = (
        None if "method" in varied else problem.method,
        "epsilon" if "epsilon" in varied else None,
    )
    metrics = [problem.with_choices(metric=series.metric) for series in swept.series]
    terms = dict.fromkeys(validity(each, method, epsilon) for each in metrics)
    return [*terms, *model_lines(problem, varied)]


def _ends(over: str) -> str:
    """The numbers of the range, without the e of an exponent."""
    return "".join(over.partition("=")[2].split(":")[:2]).replace("e", "")
