"""Simulating a problem, with its bound beside the result."""

from __future__ import annotations

from collections.abc import Mapping
from concurrent.futures import Executor
from contextlib import closing
from typing import Any

import sympy as sp

from symaoi.api.simulation import Simulation
from symaoi.bounds.simulated import network_of
from symaoi.errors import InputError, SymaoiError, warn
from symaoi.models.base import Service, Source
from symaoi.problems import remarks, solving
from symaoi.problems.evaluation import Evaluation
from symaoi.problems.problem import Problem
from symaoi.problems.reading import check_executor, within
from symaoi.progress import ProgressLine
from symaoi.simulation.batches import make_plan, run
from symaoi.simulation.probes import PROBES
from symaoi.text.expression import to_expression
from symaoi.text.names import shorten

MOST_SAMPLES = 10**15


def simulate(
    source: Source | str,
    service: Service | str,
    *,
    values: Mapping[Any, Any] | None = None,
    epsilon: object = None,
    metric: str = "age",
    method: str | None = "union",
    samples: int | float | str = 1_000_000,
    seed: int = 0,
    confidence: float = 0.95,
    executor: Executor | None = None,
    progress: bool = True,
    mean: bool = False,
    **named: Any,
) -> Simulation:
    """Measure the level that the metric exceeds with probability `epsilon`, or else its `mean`.

    `method` chooses the bound to compare with; None derives no bound. The run uses all cores, or else
    `executor`. Its result depends on the seed, and not on the workers. Values may be keywords.
    """
    problem = Problem(
        source,
        service,
        values=values,
        epsilon=epsilon,
        metric=metric,
        mean=mean,
        method="union" if method is None else method,
    )
    problem = problem.with_values(problem.with_keywords(values, named), epsilon) if named else problem
    problem.require_values()
    warn(
        *remarks.on_values(problem),
        *remarks.on_model(problem),
        *remarks.on_epsilon(problem, needs_randomness=False),
    )
    simulation = simulate_problem(
        problem,
        samples,
        seed,
        confidence,
        executor=executor,
        progress=progress,
        with_bound=method is not None,
    )
    warn(*simulation._doubts())
    return simulation


def simulate_problem(
    problem: Problem,
    samples: object,
    seed: object,
    confidence: object,
    *,
    executor: Executor | None = None,
    progress: bool = True,
    with_bound: bool = True,
) -> Simulation:
    count, level = _whole("samples", samples, 1, MOST_SAMPLES), _confidence(confidence)
    check_executor(executor)
    problem.require_values()
    network = network_of(problem.question)
    plan = make_plan(network, PROBES[problem.metric.name], count, _whole("seed", seed, 0, 2**128))
    solving.check_complete(problem)
    bound, why_none = _bound(problem) if with_bound else (None, None)
    with closing(ProgressLine(count, "simulating", "samples")) as line:
        tail = run(plan, executor, line) if progress else run(plan, executor)
    return Simulation(problem, plan, tail, level, bound, why_none)


def _bound(problem: Problem) -> tuple[Evaluation | None, str | None]:
    """A system with no bound may still be worth simulating."""
    try:
        return solving.evaluate(problem, 6), None
    except SymaoiError as error:
        return None, str(error)


def _whole(name: str, given: object, least: int, most: int) -> int:
    with within(name):
        number = to_expression(given)
    if not isinstance(number, sp.Integer) or not least <= number <= most:
        raise InputError(f"{name} must be a whole number from {least} to {most:.2g}, not {shorten(given)}")
    return int(number)


def _confidence(given: object) -> float:
    with within("confidence"):
        number = to_expression(given)
    if not isinstance(number, sp.Rational) or not 0.5 <= float(number) < 1:
        raise InputError(f"confidence must be at least 0.5 and below 1, such as 0.95, not {shorten(given)}")
    return float(number)
