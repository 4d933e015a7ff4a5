"""From a problem to its results and its number."""

from __future__ import annotations

import re
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import replace
from fractions import Fraction
from operator import index
from typing import TYPE_CHECKING

import sympy as sp

from symaoi.bounds import methods
from symaoi.bounds.result import Result
from symaoi.errors import EngineError, InputError, UnboundedError
from symaoi.limits import MOST_DIGITS
from symaoi.logic import Assumptions
from symaoi.models.networks.lossy import Lossy
from symaoi.problems.evaluation import Evaluation
from symaoi.problems.problem import Problem
from symaoi.problems.reading import read_digits

if TYPE_CHECKING:
    from symaoi.numeric.anchors import Start

_UNITS_NOTE = "Times are in"
"""How the note on working units begins. A number leaves it out, since it has a unit of its own."""


def derive(problem: Problem) -> Result:
    with _explaining(problem):
        return _presented(methods.derive(problem.question, problem.method), problem)


def contenders(problem: Problem) -> list[Result]:
    """The results among which the problem's method chooses by their numbers."""
    with _explaining(problem):
        return [
            _presented(result, problem) for result in methods.contenders(problem.question, problem.method)
        ]


def evaluate(problem: Problem, digits: int = 15) -> Evaluation:
    """The bound of a problem whose symbols all have values, derived with those values in."""
    check_complete(problem, digits)
    results = contenders(problem)
    with _explaining(problem, results):
        return smallest(results, {}, problem, digits)


def check_complete(problem: Problem, digits: object = 15) -> None:
    read_digits(digits, MOST_DIGITS)
    problem.require_values()
    problem.require_epsilon()


def _presented(result: Result, problem: Problem) -> Result:
    """What the models need is shown among the conditions, and the units among the notes."""
    notes = list(result.notes)
    applied = {step.rule for step in result.derivation}
    for words, used in (("It rests on your own rules", True), ("These rules of yours never applied", False)):
        if names := [rule.name for rule in problem.rules if (rule.name in applied) == used]:
            notes.append(f"{words}: {', '.join(names)}.")
    if not result.metric.tracks_freshness and any(
        isinstance(part, Lossy) for part in problem.question.service.parts()
    ):
        notes.append(
            f"Loss does not change the {result.metric.words}: what is sent is gone, received or not."
        )
    if problem.units is not None and problem.has_quantities:
        notes.append(f"{_UNITS_NOTE} {problem.units.time} and amounts of data in {problem.units.data}.")
    others = [fact for fact in result.known.facts if fact not in problem.requirements]
    stated = Assumptions((*others, *result.conditions))
    return replace(
        result,
        known=Assumptions(tuple(others)),
        conditions=(*result.conditions, *(one for one in problem.requirements if not stated.proves(one))),
        notes=tuple(notes),
    )


def winner(results: Sequence[Result], problem: Problem) -> Result:
    """The least, of a problem without symbols."""
    from symaoi.numeric.optimum import least

    with _explaining(problem, results):
        return least(results, {}, problem.epsilon, 6)[0]


def smallest(
    results: Sequence[Result],
    values: dict[sp.Symbol, sp.Expr],
    problem: Problem,
    digits: int,
    start: Start = "cold",
) -> Evaluation:
    from symaoi.export.glossary import meaning_of
    from symaoi.numeric.optimum import least

    result, number = least(results, values, problem.epsilon, index(digits), start)
    units = {symbol.name: problem.unit(result.dimensions.get(symbol)) for symbol in number.parameters}
    return Evaluation(
        number.value,
        problem.unit(result.metric.dimension),
        result.method,
        {symbol.name: value for symbol, value in number.parameters.items()},
        {name: text for name, text in units.items() if text is not None},
        number.regimes,
        None if number.exact is None else Fraction(number.exact.p, number.exact.q),
        (*(note for note in result.notes if not note.startswith(_UNITS_NOTE)), *number.notes),
        index(digits),
        {symbol.name: words for symbol in number.parameters if (words := meaning_of(result, symbol))},
    )


@contextmanager
def _explaining(problem: Problem, results: Sequence[Result] = ()) -> Iterator[None]:
    try:
        yield
    except UnboundedError as error:
        from symaoi.problems.instability import explain

        raise explain(problem, error, _legend(str(error), results)) from None
    except (InputError, EngineError) as error:
        units = f" ({problem.units})" if problem.units is not None and problem.has_quantities else ""
        if not (added := units + _legend(str(error), results)):
            raise
        raise type(error)(f"{error}{added}") from None


def _legend(message: str, results: Sequence[Result]) -> str:
    """A line on those symbols in the message that are the derivation's, and not the user's."""
    from symaoi.export.glossary import meanings

    names = set(re.findall(r"\w+", message)) - {"a"}  # far more often the article
    for result in reversed(results):  # the error is the last one's
        if words := meanings(
            result, [one for one in (*result.free, *result.definitions) if one.name in names]
        ):
            return "\n" + "".join(map(str, words))
    return ""
