"""A problem in which one parameter, or epsilon, is left without a value."""

from __future__ import annotations

import numpy as np
import sympy as sp

from symaoi.bounds.result import Result
from symaoi.errors import EngineError, InputError, UnboundedError
from symaoi.lock import cached_property
from symaoi.problems import remarks, solving
from symaoi.problems.problem import Problem
from symaoi.problems.symbols import key
from symaoi.sweeps.arrays import Array
from symaoi.sweeps.series import SweepRun, along
from symaoi.text.names import choices, shorten

EPSILON = "epsilon"


class FreeParameter:
    """The bound is derived once, with `name` as its only symbol."""

    def __init__(self, problem: Problem, name: str | sp.Symbol) -> None:
        self.name = key(name)
        names = [*problem.symbols, *problem.values]
        if self.name not in (*names, EPSILON):
            reason = remarks.engines_symbols(problem).get(self.name)
            advice = f": {reason}" if reason else choices(self.name, [*names, EPSILON])
            raise InputError(f"{shorten(self.name)} is not a symbol of the model{advice}")
        if self.name == EPSILON and self.name not in names and problem.mean:
            raise InputError("a mean has no epsilon and no tail: ask this of the bound without the mean")
        self.problem = problem.without_values([self.name])
        self.symbol = self.problem.symbols.get(self.name)
        """None for epsilon."""
        if missing := [other for other in self.problem.symbols if other != self.name]:
            raise InputError("; ".join([f"no value for {', '.join(missing)}", *problem.remarks()]))
        if self.symbol is not None:
            self.problem.require_epsilon()

    @property
    def is_whole(self) -> bool:
        return self.symbol is not None and bool(self.symbol.is_integer)

    @property
    def dimension(self) -> tuple[int, int] | None:
        if self.symbol is None:
            return None
        question = self.problem.question
        uses = (*question.source.arguments(), *question.service.arguments())
        by_role = next((use.dimension for use in uses if use.value == self.symbol), None)
        return by_role or self.problem.dimension(self.name)

    @property
    def unit(self) -> str | None:
        """The one that the user wrote for it, or else for its kind."""
        units, dimension = self.problem.units, self.dimension
        if units is None or dimension is None:
            return None
        return self.problem.written_unit(self.name) or units.everyday_name(dimension)

    @property
    def has_steps(self) -> bool:
        """Whether the bound may jump as the parameter varies, and so have many local minima."""
        return self.is_whole or not self.results or any(map(_has_steps, self.results))

    def bounds(self, run: SweepRun) -> Array:
        """In the working units; nan where there is no finite bound."""
        if self.results is None:
            return np.full(len(run.axis), np.nan)
        return along(self.problem.question, self.results, self.symbol, self.problem.method, run)

    def set_to(self, number: sp.Rational) -> Problem:
        """The problem at a number in the working units."""
        if self.symbol is None:
            return self.problem.with_values({}, number, keep_units=True)
        units, dimension = self.problem.units, self.dimension
        value = number if units is None or dimension is None else units.quantity(number, dimension)
        return self.problem.with_values({self.name: value}, keep_units=True)

    @cached_property
    def results(self) -> list[Result] | None:
        """None if no value gives a finite bound; empty if there is a bound for numbers only."""
        try:
            return solving.contenders(self.problem)
        except UnboundedError:
            return None
        except EngineError:
            if self.symbol is None:
                raise
            return []


def _has_steps(result: Result) -> bool:
    """A staircase in a free parameter is minimised over, which evens its steps out."""
    terms = result.expand(sp.Tuple(result.expr, *result.conditions))
    steps = terms.atoms(sp.floor, sp.ceiling, sp.Mod, sp.Piecewise)
    fixed = any(step.free_symbols.isdisjoint(result.free) for step in steps)
    return fixed or not result.free or sp.true in result.special_cases
