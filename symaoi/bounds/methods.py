"""Choosing the strategy for a question and a method."""

from __future__ import annotations

from collections.abc import Callable, Iterable
from dataclasses import replace
from functools import partial
from itertools import chain

import sympy as sp

from symaoi.bounds.compositions import at_worst
from symaoi.bounds.martingale import strategy as martingale
from symaoi.bounds.result import Question, Result
from symaoi.bounds.routes import counts_data, gains_by_stages, routes, sharper_routes
from symaoi.bounds.sharpest import has_fifo
from symaoi.bounds.updates import strategy as updates
from symaoi.errors import EngineError, InputError, UnboundedError
from symaoi.lock import exclusive
from symaoi.rewrite import Engine

METHODS = ("union", "published", "martingale", "best")
_MOST_CONTENDERS = 6


@exclusive
def derive(question: Question, method: str = "union") -> Result:
    """Without numbers to compare, `best` is the method that is usually the tightest of those that apply."""
    if method not in METHODS:
        raise InputError(f"the method must be one of {', '.join(METHODS)}, not {method!r}")
    return _derived(question, method, most=1)[0]


@exclusive
def contenders(question: Question, method: str) -> list[Result]:
    """The results among which the method chooses by their numbers, the likely tightest first."""
    return _derived(question, method, most=_MOST_CONTENDERS if method == "best" else 1)


@exclusive
def tighter_method(question: Question, engine: Engine | None = None) -> str | None:
    """A method that applies and usually beats `union`, found without deriving anything."""
    if not (question.source.is_random or question.service.is_random):
        return None
    if not counts_data(question):
        return "martingale" if updates.gains_by_martingale(question) else None
    return "martingale" if martingale.obstacle(question, engine or question.engine()) is None else None


@exclusive
def gains_by_best(question: Question) -> bool:
    """Whether it has routes here that no other method has, and that often win."""
    if question.is_random:
        return gains_by_stages(question) and question.metric.dimension == (1, 0)
    return has_fifo(question.service)


def _methods(question: Question, method: str, choosing: Engine) -> list[str]:
    if method != "best" or not question.is_random:
        return [method]
    if counts_data(question):
        return [*filter(None, [tighter_method(question, choosing)]), "union"]
    # A composition hands `best` on to its parts, which then take their first route.
    return ["best", *["martingale"] * gains_by_stages(question), "union"]


def _derived(question: Question, method: str, most: int) -> list[Result]:
    results: list[Result] = []
    failures, choosing = [], question.engine()
    first, last = list[Callable[[], Result]](), list[Callable[[], Result]]()
    if method == "best" and question.is_random:
        first, last = sharper_routes(question, partial(derive, method=method))
        choosing.special_cases += at_worst.special_cases(question)
    usual = (
        route
        for each in _methods(question, method, choosing)
        for route in routes(question, each, partial(derive, method=each))
    )
    for route in chain(first, usual, last):
        try:
            result = route()
        except (EngineError, UnboundedError) as failure:
            failures.append((failure, route in first or route in last))
            continue
        except InputError:
            if route not in first and route not in last:
                raise
            continue  # its curves are past a limit that those of the other routes may keep
        results += [result] * all(result.derivation != other.derivation for other in results)
        if len(results) == most or not question.is_random:
            break
    if not results:
        # Why a sharper route fails says nothing about the system.
        reasons = [failure for failure, is_sharper in failures if not is_sharper]
        raise next((one for one in reasons[::-1] if isinstance(one, UnboundedError)), reasons[-1])
    # A method that could not finish in symbols may do so with numbers.
    cases = choosing.special_cases + [sp.true for failure, _ in failures if isinstance(failure, EngineError)]
    cases += _degenerate_arguments(question)
    return [_with_special_cases(result, question, cases) for result in results]


def _degenerate_arguments(question: Question) -> list[sp.Basic]:
    """The strategies drop a part whose argument is 0, and treat one flow, one hop or certainty apart."""
    cases = [sp.Eq(symbol, 0, evaluate=False) for symbol in sorted(question.symbols, key=str)]
    for given in (*question.source.arguments(), *question.service.arguments()):
        if given.role.variable is None and not given.value.is_number:
            numbers = (0, 1) if given.dimension == (0, 0) and question.is_random else (0,)
            cases += [sp.Eq(given.value, number, evaluate=False) for number in numbers]
    return cases


def _with_special_cases(result: Result, question: Question, more: Iterable[sp.Basic]) -> Result:
    """Only those in the model's own symbols count: numbers for these settle no other."""
    symbols = question.symbols
    cases = [case for case in (*result.special_cases, *more) if symbols and case.free_symbols <= symbols]
    taken = question.taken | {symbol.name for symbol in symbols}
    return replace(result, special_cases=tuple(dict.fromkeys(cases)), taken=taken)
