"""A bound as a NumPy function."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from typing import Any, NamedTuple

import numpy as np
import sympy as sp

from symaoi.bounds.result import Result
from symaoi.errors import InputError, warn
from symaoi.problems import solving
from symaoi.problems.problem import Problem
from symaoi.problems.reading import within
from symaoi.problems.symbols import key
from symaoi.sweeps.arrays import Arrays
from symaoi.sweeps.axis import Axis
from symaoi.sweeps.grids import without_unit
from symaoi.sweeps.run import sweep_problem
from symaoi.text.expression import to_expression, units_written
from symaoi.text.names import choices
from symaoi.text.units import quantity_text, unit

_DIGITS = 10


class _Quantities(NamedTuple):
    numbers: Any
    """An array of doubles."""
    unit: str | None


def numpy_function(defaults: Problem, problem: Problem, result: Result) -> Callable[..., Any]:
    """`result` is the bound of `problem`, which is `defaults` with a symbol for each argument."""
    epsilon = "epsilon" if result.epsilon is None else result.epsilon.name
    inputs = [*problem.symbols, *([] if result.epsilon is None else [epsilon])]
    free = [symbol.name for symbol in result.free]

    def bound(**arguments: Any) -> Any:
        given = {key(name): value for name, value in arguments.items()}
        for name in given.keys() - {*inputs, *free}:
            raise InputError(f"{name} is not a symbol of the bound{choices(name, [*inputs, *free])}")
        has_default = {*defaults.values, *([] if defaults.epsilon is None else [epsilon])}
        wanted = inputs + free if given.keys() & {*free} else inputs
        if missing := [name for name in wanted if name not in given and name not in has_default]:
            raise InputError(f"no value for {', '.join(missing)}")
        # Text keeps an epsilon that is below the range of a double.
        is_text = epsilon in inputs and isinstance(given.get(epsilon), str)
        posed = defaults.with_values({}, given.pop(epsilon)) if is_text else defaults
        read = {name: _quantities(name, value) for name, value in given.items()}
        read = {
            name: _with_unit(name, value, posed) if name in problem.symbols else value
            for name, value in read.items()
        }
        if given.keys() & {*free} or (result.exact and posed.units is None and not _has_units(read)):
            return _formula(posed, problem, result, read)[()]
        over = {name if name in problem.symbols else "epsilon": x for name, x in read.items()}
        return _swept(posed, over)[()]

    return bound


def _has_units(given: Mapping[str, _Quantities]) -> bool:
    return any(value.unit for value in given.values())


def _quantities(name: str, given: Any) -> _Quantities:
    given, written = without_unit(name, given)
    try:
        if (array := np.asarray(given)).dtype.kind != "U":
            return _Quantities(array.astype(float), written)
        with within(f"the value of {name}"):
            written = written or next(iter(units_written(array.ravel().tolist())), None)
            numbers = [
                to_expression(text) / (unit(written) if written else 1) for text in array.ravel().tolist()
            ]
        return _Quantities(np.array(numbers, float).reshape(array.shape), written)
    except InputError:
        raise
    except (TypeError, ValueError):
        raise InputError(
            f'{name} must be numbers, like quantities, or a pair such as (array, "ms")'
        ) from None


def _with_unit(name: str, given: _Quantities, posed: Problem) -> _Quantities:
    """Bare numbers take the unit of the default that they replace."""
    if given.unit is not None or (written := posed.written_unit(name)) is not None:
        return given._replace(unit=given.unit or written)
    if (working := posed.unit(posed.dimension(name))) is not None:
        warn(f'{name} has no unit, and is read in {working}: give a pair such as ({name}, "{working}")')
    return given._replace(unit=working)


def _text(number: float, written: str | None) -> str | float:
    return number if written is None else quantity_text(to_expression(number), written)


def _formula(posed: Problem, problem: Problem, result: Result, given: Mapping[str, _Quantities]) -> Any:
    """The closed form itself. Free parameters are in its working units, and so is the value."""
    ones = {name: _text(1, x.unit) for name, x in given.items() if x.unit and name in problem.symbols}
    posed = posed.with_values(ones)
    posed = posed.in_units(problem.units) if problem.has_quantities else posed
    symbols = {
        symbol.name: symbol for symbol in (*result.free, *filter(None, [result.epsilon]))
    } | problem.symbols
    values = {
        symbols[name]: np.asarray(float(x)) for name, x in posed.point.items() if name in problem.symbols
    }
    for name, (numbers, written) in given.items():
        scale = posed.plain(posed.scale(name, written)) if written else sp.S.One
        if not scale.is_number:
            raise InputError(f"{name} has a unit, but the model has none")
        values[symbols[name]] = numbers * float(scale)
    logs = {}
    if result.epsilon is not None and result.epsilon not in values:
        logs[result.epsilon] = float(sp.log(posed.epsilon))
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


def _swept(posed: Problem, given: Mapping[str, _Quantities]) -> Any:
    """One sweep along the most varied argument, for each combination of the others."""
    if not given:
        return np.asarray(float(solving.evaluate(posed, _DIGITS)))
    names = sorted(given, key=lambda name: -np.unique(given[name].numbers).size)
    columns = np.broadcast_arrays(*(given[name].numbers for name in names))
    along, *others = (column.ravel() for column in columns)
    combinations, groups = np.unique(np.array(others).reshape(-1, along.size).T, axis=0, return_inverse=True)
    bounds, written = np.empty(along.size), given[names[0]].unit
    for group, combination in enumerate(combinations.tolist()):
        chosen = groups.ravel() == group
        values = {name: _text(x, given[name].unit) for name, x in zip(names[1:], combination, strict=True)}
        over = {names[0]: along[chosen] if written is None else (along[chosen], written)}
        swept = sweep_problem(posed.with_values(values), over, None, _DIGITS, None, False)
        bounds[chosen] = swept.series[0].bounds[Axis.ranks(along[chosen])]
    return bounds.reshape(columns[0].shape)
