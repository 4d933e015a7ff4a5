"""One bound along one axis, by the quickest route that can be trusted."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator, Sequence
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
from symaoi.bounds.stability import overloads
from symaoi.errors import EngineError, UnboundedError
from symaoi.evaluate import decimals
from symaoi.evaluate.balls import NoValueError
from symaoi.evaluate.compiler import exact_at
from symaoi.lock import exclusive
from symaoi.logic import Assumptions
from symaoi.numeric.anchors import Start
from symaoi.numeric.optimum import BeatenError, Optimum, evaluate, least
from symaoi.rewrite import Derivation
from symaoi.sweeps.arrays import Array, Arrays
from symaoi.sweeps.axis import Axis
from symaoi.sweeps.continuation import MOST_DIGITS, Continuation, Job, in_doubles
from symaoi.sweeps.rounding import Rounding
from symaoi.text.substitution import substitute

_FEW_POINTS = 4
"""Up to so many are quicker to solve one by one."""
ByNumbers = Callable[[sp.Rational], str | None]
"""The value of a derivation with that number on the axis; None if it is not finite."""


@dataclass(frozen=True)
class SweepRun:
    """How a sweep is carried out. `advance` hears how many points of the series are done."""

    axis: Axis
    epsilon: sp.Expr | None
    digits: int
    executor: Executor | None = None
    advance: Callable[[int], None] = lambda _: None
    start: Start = "far"

    def map(self, function: Callable[[Any], Any], items: Iterable[Any]) -> Iterator[Any]:
        """By `submit`, since the `map` of a Dask client gives futures and not results."""
        if self.executor is None:
            yield from map(function, items)
            return
        futures = [self.executor.submit(function, item) for item in items]
        try:
            yield from (future.result() for future in futures)
        finally:
            for future in futures:
                future.cancel()

    def part(self, chosen: Array, done: int) -> SweepRun:
        """For the chosen points, after `done` others."""
        return replace(self, axis=self.axis.part(chosen), advance=lambda more: self.advance(done + more))


def along(
    question: Question, results: Sequence[Result], symbol: sp.Symbol | None, method: str, run: SweepRun
) -> Array:
    """What a derivation with numbers gives at each point; nan where there is no finite bound.

    The axis is that of `symbol`, or of epsilon if that is None. The `results`, derived in symbols, serve
    wherever none of their special cases holds.
    """
    count = len(run.axis)
    bounds, general, by_numbers = np.full(count, np.nan), np.ones(count, bool), np.full(count, not results)
    if results and not results[0].is_worst_case:
        for claim in overloads(question):
            holds, is_clear = _truth(claim, symbol, run.axis)
            general &= ~(holds & is_clear)
    general &= ~by_numbers
    for case in dict.fromkeys(case for result in results for case in result.special_cases):
        holds, is_clear = _truth(case, symbol, run.axis)
        stretch = general & holds & is_clear
        if np.count_nonzero(stretch) > _FEW_POINTS and (narrower := _assuming(case, question, method)):
            done = count - int(np.sum(general | by_numbers))
            bounds[stretch] = along(*narrower, symbol, method, run.part(stretch, done))
            general &= ~stretch
        by_numbers |= general & (holds | ~is_clear)
        general &= ~by_numbers
    fallback = partial(_derived_at, question, method, run.digits, symbol, run.epsilon)
    for result in results if general.any() else ():
        part = run.part(general, count - int(np.sum(general | by_numbers)))
        bounds[general] = np.fmin(
            bounds[general], _of_result(result, symbol, part, fallback, bounds[general])
        )
    indices = np.flatnonzero(by_numbers).tolist()
    derived = run.map(fallback, map(run.axis.exact, indices))
    for done, (index, bound) in enumerate(zip(indices, derived, strict=True), count - len(indices) + 1):
        bounds[index] = np.nan if bound is None else float(bound)
        run.advance(done)
    return bounds


def _truth(claim: sp.Basic, symbol: sp.Symbol | None, axis: Axis) -> tuple[Array, Array]:
    """At each point whether the claim holds in doubles, and whether rounding cannot have changed that."""
    arrays, nowhere = (
        Arrays({} if symbol is None else {symbol: axis.floats}, {}, {}),
        np.zeros(len(axis), bool),
    )
    with np.errstate(all="ignore"), suppress(EngineError):
        return nowhere | arrays.holds(claim), nowhere | Rounding(arrays).is_clear(claim)
    return nowhere, nowhere


def _assuming(case: sp.Basic, question: Question, method: str) -> tuple[Question, list[Result]] | None:
    """One derivation for all the points of a special case, if that is more than an equation."""
    known = question.known.given(case)
    if known == question.known or case.has(sp.Eq):
        return None
    try:
        return replace(question, known=known), methods.contenders(replace(question, known=known), method)
    except (EngineError, UnboundedError):
        return None


def _of_result(
    result: Result, symbol: sp.Symbol | None, run: SweepRun, fallback: ByNumbers, rival: Array
) -> Array:
    """It may be nan where it is above the `rival`'s bounds."""
    assumed = [fact for fact in result.known.facts if symbol in fact.free_symbols]
    result = replace(result, conditions=(*result.conditions, *assumed), derivation=Derivation(()))
    job = Job(result, symbol or result.epsilon or sp.Dummy(), run.axis, run.epsilon, run.digits)
    is_many = run.digits <= MOST_DIGITS and len(run.axis) > _FEW_POINTS
    if result.is_worst_case:
        with suppress(NoValueError):
            return _exactly(job, run)

    def solve(indices: Sequence[int], digits: int) -> Iterable[Optimum | None]:
        optimum = partial(_optimum, result, digits, run.start, job.symbol, fallback)
        # Continuation needs the optima even where they lose, for those of their neighbours.
        levels = np.where(is_many | np.isnan(rival), np.inf, rival)[list(indices)].tolist()
        return run.map(
            optimum, [(job.values(i), str(level)) for i, level in zip(indices, levels, strict=True)]
        )

    if result.free and is_many:
        return Continuation(job, solve, run.advance).run()
    bounds, is_done = (
        in_doubles(job) if is_many else (np.full(len(run.axis), np.nan), np.zeros(len(run.axis), bool))
    )
    left = np.flatnonzero(~is_done).tolist()
    for done, (index, optimum) in enumerate(
        zip(left, solve(left, run.digits), strict=True), len(bounds) - len(left) + 1
    ):
        bounds[index] = np.nan if optimum is None else float(optimum.value)
        run.advance(done)
    return bounds


def _exactly(job: Job, run: SweepRun) -> Array:
    expr, *conditions = map(job.result.expand, (job.result.expr, *job.result.conditions))
    upward, bounds = decimals.context(run.digits, ROUND_CEILING), np.full(len(run.axis), np.nan)
    for index in range(len(bounds)):
        point = {job.symbol: fmpq(*run.axis.fraction(index).as_integer_ratio())}
        if all(exact_at(claim, point) for claim in conditions):
            exact = exact_at(expr, point)
            bounds[index] = float(upward.divide(Decimal(int(exact.p)), Decimal(int(exact.q))))
        if index % 10_000 == 0:
            run.advance(index)
    return bounds


def _optimum(
    result: Result,
    digits: int,
    start: Start,
    symbol: sp.Symbol,
    fallback: ByNumbers,
    point: tuple[dict[sp.Symbol, sp.Expr], str],
) -> Optimum | None:
    values, to_beat = point
    given = {name: value for name, value in values.items() if name != result.epsilon}
    try:
        return evaluate(result, given, values.get(result.epsilon), digits, start, to_beat)
    except (BeatenError, UnboundedError):
        return None
    except EngineError:  # numbers may succeed where the form in symbols does not
        return None if (value := fallback(values[symbol])) is None else Optimum(value)


@exclusive
def _derived_at(
    question: Question,
    method: str,
    digits: int,
    symbol: sp.Symbol | None,
    epsilon: sp.Expr | None,
    number: sp.Rational,
) -> str | None:
    def at(term: sp.Basic) -> sp.Basic:
        return substitute(term, {symbol: number})

    known = Assumptions().given(*map(at, question.known.facts))
    if sp.false in known.facts:
        return None
    fixed = replace(question, source=question.source.map(at), service=question.service.map(at), known=known)
    try:
        results = methods.contenders(fixed, method)
        return least(results, {}, number if symbol is None else epsilon, digits)[1].value
    except UnboundedError:
        return None
    except EngineError as error:
        raise EngineError(f"at {symbol or 'epsilon'} = {number}: {error}") from None
