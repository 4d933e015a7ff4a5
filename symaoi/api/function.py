"""A bound as a NumPy function."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from typing import Any

import numpy as np
import sympy as sp

from symaoi.api.problem import Problem
from symaoi.api.reading import read_epsilon
from symaoi.api.sweep import sweep_problem
from symaoi.api.symbols import key
from symaoi.bounds.result import Result
from symaoi.errors import InputError
from symaoi.sweeps.arrays import Arrays
from symaoi.sweeps.axis import Axis
from symaoi.text.names import choices


def numpy_function(problem: Problem, result: Result) -> Callable[..., Any]:
    """`problem` has a symbol for each argument, and `result` is its bound."""
    inputs = {**problem.symbols, **({} if result.epsilon is None else {result.epsilon.name: result.epsilon})}
    free = {symbol.name: symbol for symbol in result.free}

    def bound(**arguments: Any) -> Any:
        given = {key(name): value for name, value in arguments.items()}
        for name in given.keys() - inputs.keys() - free.keys():
            raise InputError(f"{name} is not a symbol of the bound{choices(name, [*inputs, *free])}")
        wanted = inputs | free if given.keys() & free.keys() else inputs
        if missing := [name for name in wanted if name not in given]:
            raise InputError(f"no value for {', '.join(missing)}")
        if free.keys() <= given.keys():
            return _formula(result, {wanted[name]: value for name, value in given.items()})[()]
        return _optimised(problem, result, given)[()]

    return bound


def _formula(result: Result, given: Mapping[sp.Symbol, Any]) -> Any:
    values = {symbol: _floats(symbol.name, x) for symbol, x in given.items() if not isinstance(x, str)}
    logs = {symbol: float(sp.log(read_epsilon(x))) for symbol, x in given.items() if isinstance(x, str)}
    with np.errstate(all="ignore"):
        arrays = Arrays(values, logs, result.definitions)
        valid = np.ones(np.broadcast_shapes(*(array.shape for array in values.values())), bool)
        for symbol, array in values.items():
            valid &= (array > 0 if symbol.is_positive else array >= 0) & (
                not symbol.is_integer or array % 1 == 0
            )
        for claim in (*result.conditions, *result.known.facts):
            valid &= arrays.holds(claim)
        return np.where(valid, arrays.value(result.expr), np.nan)


def _optimised(problem: Problem, result: Result, given: dict[str, Any]) -> Any:
    """One sweep along the most varied argument, for each combination of the others."""
    given = {name if name in problem.symbols else "epsilon": value for name, value in given.items()}
    texts = {name: value for name, value in given.items() if isinstance(value, str)}
    numbers = {name: _floats(name, value) for name, value in given.items() if name not in texts}
    if not numbers:
        return _at(problem, "epsilon", [texts.pop("epsilon")], texts)[0]
    names = sorted(numbers, key=lambda name: -np.unique(numbers[name]).size)
    columns = np.broadcast_arrays(*(numbers[name] for name in names))
    along, *others = (column.ravel() for column in columns)
    combinations, groups = np.unique(np.array(others).reshape(-1, along.size).T, axis=0, return_inverse=True)
    bounds = np.empty(along.size)
    for group, combination in enumerate(combinations.tolist()):
        chosen = groups.ravel() == group
        swept = _at(problem, names[0], along[chosen], texts | dict(zip(names[1:], combination, strict=True)))
        bounds[chosen] = swept[Axis.ranks(along[chosen])]
    return bounds.reshape(columns[0].shape)


def _at(problem: Problem, name: str, points: Any, values: dict[str, Any]) -> Any:
    return sweep_problem(problem.with_values(values), {name: points}, None, 10, None, False).series[0].bounds


def _floats(name: str, value: Any) -> Any:
    try:
        return np.asarray(value, float)
    except (TypeError, ValueError):
        raise InputError(f"{name} must be a number or an array of numbers") from None
