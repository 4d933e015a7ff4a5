"""Saying why there is no finite bound, in the user's own symbols, numbers and units."""

from __future__ import annotations

import sympy as sp
from sympy.core.relational import Relational

from symaoi.api.problem import Problem
from symaoi.api.symbols import key, symbols_in
from symaoi.bounds import methods
from symaoi.bounds.result import Result
from symaoi.errors import SymaoiError, UnboundedError
from symaoi.export.order import oriented
from symaoi.export.plain import plain
from symaoi.text.substitution import substitute
from symaoi.text.units import show

_MOST_NAMED = 12
"""With more numbers than this, deriving again in symbols takes too long for a message."""


def explain(problem: Problem, error: UnboundedError) -> UnboundedError:
    """A derivation with numbers only finds that 3 <= 2 fails. One in symbols knows that this is l/w <= c."""
    units = problem.units
    try:
        named = problem.with_numbers_named()
        if named.point and not named.symbols and len(named.point) <= _MOST_NAMED:
            symbolic = named.without_values()
            method = "union" if problem.method == "best" else problem.method
            if message := _violation(methods.derive(symbolic.question, method), symbolic, named):
                return UnboundedError(message)
    except SymaoiError:
        pass  # the first message still stands
    message = str(error) + (f" (times in {units.time}, data in {units.data})" if units else "")
    return UnboundedError(message + _listing(problem, list(problem.values)))


def _violation(result: Result, symbolic: Problem, problem: Problem) -> str | None:
    point = {symbol: problem.point[name] for name, symbol in symbolic.symbols.items()}
    for condition in map(result.expand, result.conditions):
        if condition.free_symbols <= point.keys() and substitute(condition, point) == sp.false:
            claim = oriented(condition)
            sides = (
                [side for side in claim.args if not side.is_number] if isinstance(claim, Relational) else []
            )
            numbers = [f"{plain(side)} = {_quantity(side, point, problem)}" for side in sides]
            but = f", but {' and '.join(numbers)}" if numbers else ", which does not hold"
            names = [key(symbol) for symbol in symbols_in([claim]) if symbol not in sides]
            return f"no finite bound: it needs {plain(claim)}{but}{_listing(problem, names)}"
    if not result.free or problem.epsilon is None:
        return None
    from symaoi.numeric.evaluate import evaluate

    try:
        evaluate(result, point, problem.epsilon, 3)
    except UnboundedError as error:
        units = problem.units
        message = str(error) + (f" (times in {units.time}, data in {units.data})" if units else "")
        return message + _listing(problem, list(problem.point))
    return None


def _quantity(term: sp.Expr, point: dict[sp.Symbol, sp.Expr], problem: Problem) -> str:
    number = substitute(term, point)
    dimension = problem.dimension(term)
    return show(
        number if problem.units is None or dimension is None else problem.units.quantity(number, dimension)
    )


def _listing(problem: Problem, names: list[str]) -> str:
    values = [f"{name} = {show(problem.values[name])}" for name in names]
    return f"\nwith {', '.join(values)}" if values else ""
