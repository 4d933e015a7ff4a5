"""One bound along one axis, by the quickest route that can be trusted."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterable, Sequence
from concurrent.futures import Executor
from contextlib import suppress
from dataclasses import dataclass, replace
from decimal import ROUND_CEILING, Decimal
from functools import partial
from typing import Any

import numpy as np
import sympy as sp
from flint import fmpq

from symaoi.bounds import methods
from symaoi.bounds.result import Question, Result
from symaoi.errors import EngineError, UnboundedError
from symaoi.logic import Assumptions
from symaoi.logic.values import NotRationalError, value_at
from symaoi.numeric import decimals
from symaoi.numeric.evaluate import Optimum, evaluate
from symaoi.rewrite import Derivation
from symaoi.sweeps.arrays import Array
from symaoi.sweeps.axis import Axis
from symaoi.sweeps.continuation import MOST_DIGITS, Continuation, Job
from symaoi.text.substitution import substitute

_FEW_POINTS = 4


@dataclass(frozen=True)
class Run:
    """How a sweep is carried out. `advance` hears how many points of the series are done."""

    axis: Axis
    epsilon: sp.Expr | None
    digits: int
    executor: Executor | None = None
    advance: Callable[[int], None] = lambda _: None

    def map(self, function: Callable[[Any], Any], items: Iterable[Any]) -> Iterable[Any]:
        return map(function, items) if self.executor is None else self.executor.map(function, items)


def along(
    question: Question, results: Sequence[Result], symbol: sp.Symbol | None, method: str, run: Run
) -> Array:
    """The least of the results at each point; nan where there is no finite bound.

    The axis is that of `symbol`, or of epsilon if that is None. Without a result that is as good as one for
    numbers would be, each point is derived by itself.
    """
    bounds = np.full(len(run.axis), np.nan)
    if results and all(result.exact or result.epsilon is not None or symbol is None for result in results):
        for result in results:
            bounds = np.fmin(bounds, _of_result(result, symbol, run))
        # A symbol stands for a positive number, and 0 may be a case of its own.
        alone = np.flatnonzero(run.axis.mantissas == 0).tolist()
    else:
        alone = list(range(len(bounds)))
    points = [(symbol, run.axis.exact(index), run.epsilon) for index in alone]
    derived = run.map(partial(_derived_at, question, method, run.digits), points)
    for done, (index, bound) in enumerate(zip(alone, derived, strict=True), len(bounds) - len(alone) + 1):
        bounds[index] = bound
        run.advance(done)
    return bounds


def _of_result(result: Result, symbol: sp.Symbol | None, run: Run) -> Array:
    assumed = [fact for fact in result.known.facts if symbol in fact.free_symbols]
    result = replace(result, conditions=(*result.conditions, *assumed), derivation=Derivation(()))
    job = Job(result, symbol or result.epsilon or sp.Dummy(), run.axis, run.epsilon, run.digits)
    if result.epsilon is None:
        with suppress(NotRationalError, ZeroDivisionError):
            return _exactly(job, run)

    def solve(indices: Sequence[int]) -> Iterable[Optimum | None]:
        return run.map(partial(_optimum, result, run.digits), [job.values(index) for index in indices])

    if result.free and run.digits <= MOST_DIGITS and len(run.axis) > _FEW_POINTS:
        return Continuation(job, solve, run.advance).run()
    bounds = np.full(len(run.axis), np.nan)
    for index, optimum in enumerate(solve(range(len(bounds)))):
        bounds[index] = np.nan if optimum is None else float(optimum.value)
        run.advance(index + 1)
    return bounds


def _exactly(job: Job, run: Run) -> Array:
    expr, *conditions = map(job.result.expand, (job.result.expr, *job.result.conditions))
    upward, bounds = decimals.context(run.digits, ROUND_CEILING), np.full(len(run.axis), np.nan)
    for index in range(len(bounds)):
        point = {job.symbol: fmpq(*run.axis.fraction(index).as_integer_ratio())}
        if point[job.symbol] != 0 and all(value_at(claim, point) for claim in conditions):
            exact = value_at(expr, point)
            bounds[index] = float(upward.divide(Decimal(int(exact.p)), Decimal(int(exact.q))))
        if index % 10_000 == 0:
            run.advance(index)
    return bounds


def _optimum(result: Result, digits: int, values: dict[sp.Symbol, sp.Expr]) -> Optimum | None:
    given = {symbol: value for symbol, value in values.items() if symbol != result.epsilon}
    if 0 in given.values():
        return None
    try:
        return evaluate(result, given, values.get(result.epsilon), digits)
    except UnboundedError:
        return None


def _derived_at(question: Question, method: str, digits: int, point: tuple) -> float:
    symbol, number, epsilon = point

    def put(term: sp.Basic) -> sp.Basic:
        return substitute(term, {symbol: number})

    known = Assumptions().given(*map(put, question.known.facts))
    if sp.false in known.facts:
        return math.nan
    fixed = replace(question, source=question.source.map(put), service=question.service.map(put), known=known)
    try:
        results = methods.candidates(fixed) if method == "best" else [methods.derive(fixed, method)]
    except UnboundedError:
        return math.nan
    except EngineError as error:
        raise EngineError(f"at {symbol} = {number}: {error}") from None
    epsilon = number if symbol is None else epsilon
    optima = [_optimum(result, digits, {result.epsilon: epsilon}) for result in results]
    return min((float(optimum.value) for optimum in optima if optimum is not None), default=math.nan)
