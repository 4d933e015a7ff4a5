"""Saying why there is no finite bound, in the user's own symbols, numbers and units."""

from __future__ import annotations

from collections.abc import Iterable
from contextlib import suppress

import sympy as sp
from sympy.core.relational import Relational

from symaoi.bounds import methods
from symaoi.errors import SymaoiError, UnboundedError
from symaoi.export.order import oriented
from symaoi.export.plain import plain
from symaoi.laws.component import Argument
from symaoi.lock import exclusive
from symaoi.problems.overload import overload
from symaoi.problems.problem import Problem
from symaoi.problems.symbols import key, symbols_in
from symaoi.text.substitution import substitute
from symaoi.text.units import has_units

_MOST_NAMED = 12
"""With more values than this, deriving again in symbols takes too long for a message."""


@exclusive
def explain(problem: Problem, error: UnboundedError, legend: str = "") -> UnboundedError:
    """A derivation with numbers only finds that 3 <= 2 fails, or speaks of its own parameters.

    The `legend` says what those are, and is for where no plainer reason is found.
    """
    # A condition that has numbers in it comes rearranged, as in 2*c >= 7, so words go first there.
    is_all_named = all(map(_is_named, problem.arguments()))
    for way in (_violation, _overload) if is_all_named else (_overload, _violation):
        if reason := way(problem):
            return UnboundedError(f"no finite bound: {reason}")
    return UnboundedError(f"{error}{_units(problem)}{_listing(problem, problem.values)}{legend}")


def _overload(problem: Problem) -> str | None:
    reason = overload(problem)
    return reason and reason + _listing(problem, problem.values)


def _is_named(use: Argument) -> bool:
    if use.value == 0 or use.dimension == (0, 0):
        return True
    return bool(set(symbols_in([use.value])) - {use.role.variable}) and not has_units(use.value)


def _violation(problem: Problem) -> str | None:
    """The condition that the values break, as a derivation in the user's symbols has it."""
    if not problem.point or problem.symbols or len(problem.point) > _MOST_NAMED:
        return None
    with suppress(SymaoiError):
        symbolic = problem.without_values()
        result = methods.derive(symbolic.question, "union" if problem.method == "best" else problem.method)
        point = {symbol: problem.point[name] for name, symbol in symbolic.symbols.items()}
        for condition in map(result.expand, result.conditions):
            if condition.free_symbols <= point.keys() and substitute(condition, point) == sp.false:
                return _broken(oriented(condition), point, problem, symbolic.has_quantities)
    return None


def _broken(claim: sp.Basic, point: dict[sp.Symbol, sp.Expr], problem: Problem, stripped: bool) -> str:
    """`stripped`: the claim has numbers that lost their units, so its sides have no dimension to show."""
    sides = [side for side in claim.args if not side.is_number] if isinstance(claim, Relational) else []
    numbers = []
    for side in sides:
        number, dimension = substitute(side, point), problem.dimension(side)
        if problem.units is not None and dimension is not None and not stripped:
            number = problem.units.quantity(number, dimension)
        numbers.append(f"{plain(side)} = {problem.show(number)}")
    but = f"but {' and '.join(numbers)}" if numbers else "which does not hold"
    names = [key(symbol) for symbol in symbols_in([claim]) if stripped or symbol not in sides]
    units = _units(problem) if stripped else ""
    return f"it needs {plain(claim)}, {but}{units}{_listing(problem, names)}"


def _units(problem: Problem) -> str:
    return f" ({problem.units})" if problem.units else ""


def _listing(problem: Problem, names: Iterable[str]) -> str:
    values = [f"{name} = {problem.show(problem.values[name])}" for name in names]
    return f"\nwith {', '.join(values)}" if values else ""
