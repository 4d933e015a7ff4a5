"""From a problem to its results and its number."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import replace
from decimal import Decimal
from fractions import Fraction
from operator import index

import sympy as sp

from symaoi.api.evaluation import Evaluation
from symaoi.api.problem import Problem
from symaoi.api.reading import read_digits
from symaoi.bounds import methods
from symaoi.bounds.result import Result
from symaoi.errors import EngineError, InputError, UnboundedError
from symaoi.limits import MOST_DIGITS
from symaoi.logic import Assumptions
from symaoi.text.units import Dimension, fitting_unit, split, unit
from symaoi.variables import BITS, SECONDS

_COMFORTABLE = (Decimal("0.1"), Decimal(10**6))
"""A value outside this range is given in another unit than the working one."""

_UNITS_NOTE = "Times are in"
"""How the note on working units begins. A number leaves it out, since it has a unit of its own."""


def derive(problem: Problem) -> Result:
    with _explaining(problem):
        return _presented(methods.derive(problem.question, problem.method), problem)


def contenders(problem: Problem) -> list[Result]:
    """The results among which the problem's method chooses by their numbers."""
    if problem.method != "best":
        return [derive(problem)]
    with _explaining(problem):
        return [_presented(result, problem) for result in methods.candidates(problem.question)]


def evaluate(problem: Problem, digits: int = 15) -> Evaluation:
    """The bound of a problem whose symbols all have values, derived with those values in."""
    check_complete(problem, digits)
    results = contenders(problem)
    with _explaining(problem):
        return smallest(results, {}, problem, digits)[1]


def check_complete(problem: Problem, digits: object = 15) -> None:
    read_digits(digits, MOST_DIGITS)
    problem.require_values()
    problem.require_epsilon()


def smallest(
    results: Sequence[Result], values: dict[sp.Symbol, sp.Expr], problem: Problem, digits: int
) -> tuple[Result, Evaluation]:
    """The result with the least value. One that has no value there is passed over if another has."""
    found, failures = [], []
    for result in results:
        try:
            found.append((result, _evaluated(result, values, problem, index(digits))))
        except (EngineError, UnboundedError) as failure:
            failures.append(failure)
    if not found:
        raise failures[-1]
    result, evaluation = min(found, key=lambda pair: Decimal(pair[1].value))
    return result, _in_a_comfortable_unit(evaluation, dimension_of(result.metric))


def dimension_of(metric: str) -> Dimension:
    return BITS if metric == "backlog" else SECONDS


def _presented(result: Result, problem: Problem) -> Result:
    """What the models need is shown among the conditions, and the units among the notes."""
    notes = list(result.notes)
    if problem.rules:
        notes.append(f"It rests on your own rules: {', '.join(rule.name for rule in problem.rules)}.")
    if problem.units is not None and problem.has_quantities:
        notes.append(f"{_UNITS_NOTE} {problem.units.time} and amounts of data in {problem.units.data}.")
    others = [fact for fact in result.known.facts if fact not in problem.requirements]
    return replace(
        result,
        known=Assumptions(tuple(others)),
        conditions=tuple(dict.fromkeys([*result.conditions, *problem.requirements])),
        notes=tuple(notes),
    )


def _evaluated(result: Result, values: dict[sp.Symbol, sp.Expr], problem: Problem, digits: int) -> Evaluation:
    from symaoi.numeric.evaluate import evaluate as minimise

    number = minimise(result, values, problem.epsilon, digits)
    units = {symbol.name: problem.unit(result.dimensions.get(symbol)) for symbol in number.parameters}
    return Evaluation(
        number.value,
        problem.unit(dimension_of(result.metric)),
        result.method,
        {symbol.name: value for symbol, value in number.parameters.items()},
        {name: text for name, text in units.items() if text is not None},
        number.regimes,
        None if number.exact is None else Fraction(number.exact.p, number.exact.q),
        (*(note for note in result.notes if not note.startswith(_UNITS_NOTE)), *number.notes),
    )


def _in_a_comfortable_unit(evaluation: Evaluation, dimension: Dimension) -> Evaluation:
    """Units differ by powers of ten, so the digits stay as they are."""
    from symaoi.numeric.decimals import text

    low, high = _COMFORTABLE
    if (
        evaluation.unit is None
        or not Decimal(evaluation.value) > 0
        or low <= Decimal(evaluation.value) < high
    ):
        return evaluation
    better = (
        fitting_unit(split(evaluation._sympy_() * unit(evaluation.unit))[0], dimension) or evaluation.unit
    )
    factor = unit(evaluation.unit) / unit(better)
    shift = len(str(factor.p)) - len(str(factor.q))

    def shifted(number: str) -> str:
        sign, digits, exponent = Decimal(number).as_tuple()
        return text(Decimal((sign, digits, int(exponent) + shift))) if any(digits) else number

    return replace(
        evaluation,
        value=shifted(evaluation.value),
        unit=better,
        regimes={name: shifted(value) for name, value in evaluation.regimes.items()},
        exact=None if evaluation.exact is None else evaluation.exact * Fraction(factor.p, factor.q),
    )


@contextmanager
def _explaining(problem: Problem) -> Iterator[None]:
    try:
        yield
    except UnboundedError as error:
        from symaoi.api.instability import explain

        raise explain(problem, error) from None
    except (InputError, EngineError) as error:
        if problem.units is None or not problem.has_quantities:
            raise
        raise type(error)(f"{error} ({problem.units})") from None
