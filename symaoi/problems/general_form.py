"""A bound that is derived once in symbols, and evaluated at many values."""

from __future__ import annotations

from contextlib import suppress

import sympy as sp

from symaoi.bounds.result import Result
from symaoi.errors import EngineError, UnboundedError
from symaoi.lock import exclusive
from symaoi.problems import solving
from symaoi.problems.evaluation import Evaluation
from symaoi.problems.problem import Problem
from symaoi.text.units import WorkingUnits


class GeneralForm:
    """It gives what `solving.evaluate` gives, without deriving again where that would go the same way."""

    def __init__(self, problem: Problem, result: Result) -> None:
        self._problem, self.result = problem, result
        self._contenders: dict[WorkingUnits | None, list[Result]] = {}
        if problem.method != "best":
            self._contenders[self._units_of(problem)] = [result]

    @exclusive
    def evaluate(self, given: Problem, digits: int) -> Evaluation:
        """`given` is the same problem, with a value for each symbol."""
        # Numbers may succeed where the form in symbols does not, and they explain a failure.
        with suppress(EngineError, UnboundedError):
            if (results := self._results_for(given)) is not None:
                return solving.smallest(results, self._values(given), given, digits, "near")
        return solving.evaluate(given, digits)

    def _results_for(self, given: Problem) -> list[Result] | None:
        from symaoi.evaluate.point import Point

        if any(given.values.get(name) != value for name, value in self._problem.values.items()):
            return None
        values = self._values(given)
        if any(symbol.is_integer and not value.is_integer for symbol, value in values.items()):
            return None
        if (units := self._units_of(given)) not in self._contenders:
            self._contenders[units] = solving.contenders(given.without_values(self._problem.symbols))
        results, point = self._contenders[units], Point(values)
        return None if any(point.holds(case) for one in results for case in one.special_cases) else results

    def _values(self, given: Problem) -> dict[sp.Symbol, sp.Expr]:
        return {symbol: given.point[name] for name, symbol in self._problem.symbols.items()}

    def _units_of(self, problem: Problem) -> WorkingUnits | None:
        """Units matter to the form only if it has numbers in them."""
        return problem.units if self._problem.has_quantities else None
