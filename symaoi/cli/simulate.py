"""symaoi simulate"""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

import click

from symaoi.cli.options import format_option, in_unit, model_options, output_option, unit_option
from symaoi.cli.output import emit, emit_json, report

if TYPE_CHECKING:
    from symaoi.api.simulation import Simulation
    from symaoi.problems.problem import Problem


@click.command("simulate")
@model_options
@click.option("--samples", default="1e6", metavar="N", show_default=True, help="How many to take.")
@click.option("--seed", default="0", metavar="K", show_default=True, help="The same seed, the same result.")
@click.option("--confidence", default="0.95", metavar="P", show_default=True, help="Of the intervals.")
@unit_option
@format_option("text", "json")
@output_option
def simulate(
    problem: Problem,
    samples: str,
    seed: str,
    confidence: str,
    unit: str | None,
    form: str,
    output: str | None,
) -> None:
    """Simulate the system and print the quantile at epsilon, or the mean, beside the bound."""
    from symaoi.api.simulate import simulate_problem

    problem.require_values()
    simulation = simulate_problem(in_unit(problem, unit), samples, seed, confidence)
    for note in simulation.notes:
        report("warning", note)
    if form == "json":
        emit_json(_json(simulation, problem), output)
    else:
        emit("\n".join([*simulation._lines(), *_decades(simulation)]), output)


def _json(simulation: Simulation, problem: Problem) -> dict[str, Any]:
    from symaoi.api.simulation import interval_text
    from symaoi.text.numbers import float_text, number_text

    bound = simulation.bound
    return {
        "quantile": float_text(simulation.quantile),
        "interval": interval_text(*simulation.interval),
        "samples": simulation.samples,
        "enough_samples": simulation.enough_samples,
        "confidence": str(simulation.confidence),
        "seed": simulation.seed,
        "metric": simulation.metric,
        "mean": float_text(simulation.mean.value) if problem.mean else None,
        "epsilon": None if problem.epsilon is None or problem.mean else number_text(problem.epsilon),
        "unit": simulation.unit,
        "largest": float_text(simulation.largest),
        "bound": None if bound is None else bound.value,
        "method": None if bound is None else bound.method,
        "notes": simulation.notes,
        "tail": [
            {
                "level": float_text(level, digits=7),
                "probability": float_text(share),
                "interval": interval_text(*ends),
            }
            for level, share, *ends in zip(*simulation.tail(), strict=True)
        ],
    }


def _decades(simulation: Simulation) -> list[str]:
    """The tail curve in brief: a row for each power of ten that the samples reach."""
    import sympy as sp

    from symaoi.api.simulation import interval_text
    from symaoi.text.numbers import float_text

    rows = [
        ("probability", simulation.metric + (f" ({simulation.unit})" if simulation.unit else ""), "interval")
    ]
    while simulation._shortage(epsilon := sp.Rational(1, 10 ** len(rows))) is None:
        found = simulation.quantile_at(epsilon)
        rows.append(
            (f"1e-{len(rows)}", float_text(found.value), " to ".join(interval_text(found.low, found.high)))
        )
    if len({row[1] for row in rows[1:]}) < 2:
        return []
    return ["", *(f"{chance:<13}{level:<14}{interval}" for chance, level, interval in rows)]
