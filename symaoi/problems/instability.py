"""Saying why there is no finite bound, in the user's own symbols, numbers and units."""

from __future__ import annotations

from collections.abc import Iterable
from contextlib import suppress

import sympy as sp
from sympy.core.relational import Relational

from symaoi.bounds import methods
from symaoi.bounds.result import Result
from symaoi.errors import SymaoiError, UnboundedError
from symaoi.export.order import oriented
from symaoi.export.plain import plain
from symaoi.problems.problem import Problem
from symaoi.problems.symbols import key, symbols_in
from symaoi.text.substitution import substitute
from symaoi.text.units import show

_MOST_NAMED = 12
"""With more numbers than this, deriving again in symbols takes too long for a message."""


def explain(problem: Problem, error: UnboundedError) -> UnboundedError:
    """A derivation with numbers only finds that 3 <= 2 fails. One in symbols knows that this is l/w <= c."""
    with suppress(SymaoiError):  # the first message still stands
        named = problem.with_numbers_named()
        if named.point and not named.symbols and len(named.point) <= _MOST_NAMED:
            symbolic = named.without_values()
            result = methods.derive(
                symbolic.question, "union" if problem.method == "best" else problem.method
            )
            if message := _violation(result, symbolic, named):
                return UnboundedError(message)
    return UnboundedError(f"{error}{_units(problem)}{_listing(problem, problem.values)}")


def _violation(result: Result, symbolic: Problem, problem: Problem) -> str | None:
    point = {symbol: problem.point[name] for name, symbol in symbolic.symbols.items()}
    for condition in map(result.expand, result.conditions):
        if condition.free_symbols <= point.keys() and substitute(condition, point) == sp.false:
            return _broken(oriented(condition), point, problem, symbolic.has_quantities)
    if result.free:
        from symaoi.numeric.optimum import evaluate

        try:
            evaluate(result, point, problem.epsilon or sp.Rational(1, 1000), 3)
        except UnboundedError as error:
            return f"{error}{_units(problem)}{_listing(problem, problem.point)}"
    return None


def _broken(claim: sp.Basic, point: dict[sp.Symbol, sp.Expr], problem: Problem, stripped: bool) -> str:
    """`stripped`: the claim has numbers that lost their units, so its sides have no dimension to show."""
    sides = [side for side in claim.args if not side.is_number] if isinstance(claim, Relational) else []
    numbers = []
    for side in sides:
        number, dimension = substitute(side, point), problem.dimension(side)
        if problem.units is not None and dimension is not None and not stripped:
            number = problem.units.quantity(number, dimension)
        numbers.append(f"{plain(side)} = {show(number)}")
    but = f"but {' and '.join(numbers)}" if numbers else "which does not hold"
    names = [key(symbol) for symbol in symbols_in([claim]) if stripped or symbol not in sides]
    units = _units(problem) if stripped else ""
    return f"no finite bound: it needs {plain(claim)}, {but}{units}{_listing(problem, names)}"


def _units(problem: Problem) -> str:
    return f" ({problem.units})" if problem.units else ""


def _listing(problem: Problem, names: Iterable[str]) -> str:
    values = [f"{name} = {show(problem.values[name])}" for name in names]
    return f"\nwith {', '.join(values)}" if values else ""
