"""The questions that a Bound answers besides its value."""

from __future__ import annotations

from collections.abc import Mapping
from typing import TYPE_CHECKING, Any, TypeAlias

import sympy as sp

if TYPE_CHECKING:
    from symaoi.problems.evaluation import Evaluation
    from symaoi.problems.problem import Problem
    from symaoi.questions.inverse import Choice

Values: TypeAlias = Mapping[Any, Any] | None
Name: TypeAlias = str | sp.Symbol


class Questions:
    """Values, also as keywords, and `epsilon` are as for `evaluate`. An answer has so many `digits`."""

    def _posed(self, values: Values, epsilon: object, named: Mapping[str, Any]) -> Problem:
        raise NotImplementedError

    def probability(
        self, level: object, values: Values = None, *, digits: int = 6, **named: Any
    ) -> Evaluation:
        """A bound on the probability that the metric exceeds `level` at a fixed time."""
        from symaoi.questions import inverse

        return inverse.probability(self._posed(values, None, named), level, digits)

    def best(
        self, name: Name, values: Values = None, *, epsilon: object = None, digits: int = 6, **named: Any
    ) -> Choice:
        """The value of a parameter, such as the update interval, that gives the smallest bound."""
        from symaoi.questions import inverse

        return inverse.best(self._posed(values, epsilon, named), name, digits)

    def least(
        self,
        name: Name,
        target: object,
        values: Values = None,
        *,
        epsilon: object = None,
        digits: int = 6,
        **named: Any,
    ) -> Choice:
        """The least value of a parameter, such as the capacity, at which the bound is at most `target`."""
        from symaoi.questions import inverse

        return inverse.extreme(self._posed(values, epsilon, named), name, target, -1, digits)

    def most(
        self,
        name: Name,
        target: object,
        values: Values = None,
        *,
        epsilon: object = None,
        digits: int = 6,
        **named: Any,
    ) -> Choice:
        """The largest value of a parameter, such as a flow count, at which the bound is at most `target`."""
        from symaoi.questions import inverse

        return inverse.extreme(self._posed(values, epsilon, named), name, target, 1, digits)

    def regime(self, interval: Name, values: Values = None, *, epsilon: object = None, **named: Any) -> str:
        """What dominates the age: "congestion" if a longer update `interval` would lower it, else "idle"."""
        from symaoi.questions import inverse

        return inverse.regime(self._posed(values, epsilon, named), interval)

    def decay_rate(self, values: Values = None, **named: Any) -> Evaluation:
        """The a for which the bound on P[metric > x] falls like exp(-a x), by extrapolation."""
        from symaoi.questions import inverse

        return inverse.decay_rate(self._posed(values, None, named))
