"""Why no parameters meet a bound's conditions."""

from __future__ import annotations

import sympy as sp

from symaoi.bounds.result import Result
from symaoi.errors import EngineError, SymaoiError, UnboundedError
from symaoi.numeric.point import Point
from symaoi.numeric.task import Task


def check_fixed_conditions(result: Result, point: Point) -> None:
    for condition, written in zip(result.conditions, Task.of(result).conditions, strict=True):
        if not written.free_symbols & set(result.free) and not point.holds(condition):
            raise UnboundedError(f"no finite bound: {condition} does not hold")


def explain(result: Result, task: Task, point: Point) -> SymaoiError:
    return EngineError(f"found no parameters that meet {sp.And(*result.conditions)}")
