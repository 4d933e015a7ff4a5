"""Reading the points of a sweep, and the values of its series."""

from __future__ import annotations

import re
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from itertools import product
from math import prod
from typing import Any

import numpy as np
import sympy as sp

from symaoi.errors import InputError, warn
from symaoi.limits import MOST_POINTS, MOST_SERIES
from symaoi.problems.reading import read_epsilon, read_values
from symaoi.problems.symbols import key
from symaoi.sweeps.axis import Axis
from symaoi.text.expression import units_written
from symaoi.text.names import shorten
from symaoi.text.units import has_units, unit

CHOICES = ("metric", "method")
"""What a series can set besides symbols and epsilon."""
_DEFAULT_COUNT = 101
_LINEAR_RANGE = (1e-250, 1e250)
_FORM = "NAME=FROM:TO[:COUNT][:log] or NAME=A,B,C"


@dataclass(frozen=True)
class Grid:
    """Points as the user gave them: two ends and a count, or a list, or an array of floats."""

    name: str
    numbers: tuple[sp.Expr, ...]
    is_range: bool = False
    count: int | None = None
    logarithmic: bool = False
    floats: Any = None
    unit: str | None = None
    """The first that the points were written in."""

    def in_unit(self, shown_unit: str | None) -> list[sp.Rational]:
        numbers = [
            number / unit(shown_unit) if shown_unit and has_units(number) else number
            for number in self.numbers
        ]
        if not all(number.is_Rational and number >= 0 for number in numbers):
            raise InputError(
                f"the points of {self.name} must be rational numbers of one kind, and not negative"
            )
        return numbers

    def axis(self, shown_unit: str | None, factor: sp.Rational, whole: bool) -> Axis:
        numbers = self.in_unit(shown_unit)
        if self.floats is not None:
            axis = Axis.of_floats(self.floats, factor)
        elif not self.is_range:
            axis = Axis.of(numbers, factor)
        else:
            axis = self._spaced(min(numbers), max(numbers), factor, whole)
        if whole and (axis.floats % 1).any():
            raise InputError(f"{self.name} takes whole numbers: leave out the count, as in {self.name}=0:30")
        return axis

    def _spaced(self, low: sp.Rational, high: sp.Rational, factor: sp.Rational, whole: bool) -> Axis:
        if low == high:
            raise InputError(f"the range of {self.name} has the same number at both ends")
        if self.logarithmic and low == 0:
            raise InputError(f"a logarithmic range of {self.name} cannot start at 0")
        if not self.logarithmic and not _LINEAR_RANGE[0] < high < _LINEAR_RANGE[1]:
            raise InputError(f"a linear range of {self.name} must end between 1e-250 and 1e250: add :log")
        count = self.count or (int(high - low) + 1 if whole and not self.logarithmic else _DEFAULT_COUNT)
        axis = Axis.spaced(low, high, _within_limit(count), self.logarithmic, factor)
        return Axis.of_floats(np.round(axis.floats), factor) if whole and self.logarithmic else axis


def read_grid(over: object) -> Grid:
    pairs = _pairs(over)
    if len(pairs) != 1:
        raise InputError(f"a sweep runs over one name, as {_FORM}; further names are series")
    ((name, points),) = pairs.items()
    if isinstance(points, str) and ":" in points:
        return _range(name, points)
    points, given_unit = without_unit(name, points)
    if isinstance(points, np.ndarray) and points.dtype.kind in "fiu" and points.size:
        _within_limit(points.size)
        ends = (_number(name, points.min().item()), _number(name, points.max().item()))
        return Grid(name, ends, floats=points.ravel(), unit=given_unit)
    listed = _listed(name, points)
    numbers = tuple(_number(name, point) for point in listed)
    return Grid(name, numbers, logarithmic=name == "epsilon", unit=given_unit or _first_unit(listed))


def read_series(series: object) -> list[dict[str, Any]]:
    """Every combination of the listed values."""
    options = {name: _listed(name, values) for name, values in _pairs(series or {}).items()}
    if prod(map(len, options.values())) > MOST_SERIES:
        raise InputError(f"a sweep has at most {MOST_SERIES} series")
    return [dict(zip(options, chosen, strict=True)) for chosen in product(*options.values())]


def without_unit(name: str, given: Any) -> tuple[Any, str | None]:
    """A pair such as (array, "ms") as its numbers and its unit; anything else as it is."""
    if not (isinstance(given, tuple) and len(given) == 2 and isinstance(given[1], str)):
        return given, None
    if isinstance(given[0], str) or not re.match("(1 */ *)?[^0-9. ]", given[1].strip()):
        return given, None  # two points
    _number(name, quantity := f"1 {given[1]}")
    if (written := _first_unit([quantity])) is None:
        raise InputError(f"in the value of {name}: {shorten(given[1])} is not a unit")
    return given[0], written


def _first_unit(points: list[Any]) -> str | None:
    return next((name for point in points for name in units_written(point)), None)


def _pairs(given: object) -> dict[str, Any]:
    if isinstance(given, Mapping):
        return {key(name): points for name, points in given.items()}
    pairs = {}
    for text in given if isinstance(given, list | tuple) else [given]:
        name, equals, points = (part.strip() for part in str(text).partition("="))
        if not (name and equals and points):
            raise InputError(f"write {_FORM}, not {shorten(text)!r}")
        if key(name) in pairs:
            warn(f"{name} is given twice, and only {shorten(text)} counts")
        pairs[key(name)] = points
    return pairs


def _listed(name: str, points: Any) -> list[Any]:
    if isinstance(points, str):
        listed: list[Any] = [part.strip() for part in points.split(",")]
    else:
        listed = list(points) if isinstance(points, Iterable) else [points]
    if not listed:
        raise InputError(f"{name} needs at least one value")
    return listed


def _range(name: str, text: str) -> Grid:
    low, high, *rest = (part.strip() for part in text.split(":"))
    logarithmic = name == "epsilon"
    if rest and rest[-1].lower() in ("log", "lin", "linear"):
        logarithmic = rest.pop().lower() == "log"
    count = _number("the count", rest.pop(0)) if rest else None
    if rest or not (count is None or (count.is_Integer and count >= 2)):
        raise InputError(f"write {_FORM} with a whole count of 2 or more, not {shorten(text)!r}")
    ends = (_number(name, low), _number(name, high))
    if has_units(ends[0]) != has_units(ends[1]) and 0 not in ends:
        raise InputError(f"only one end of the range of {name} has a unit")
    return Grid(
        name, ends, True, count and _within_limit(int(count)), logarithmic, unit=_first_unit([low, high])
    )


def _number(name: str, given: object) -> sp.Expr:
    return read_epsilon(given) if name == "epsilon" else next(iter(read_values({name: given}).values()))


def _within_limit(count: int) -> int:
    if count > MOST_POINTS:
        raise InputError(f"a sweep has at most {MOST_POINTS:,} points")
    return count
