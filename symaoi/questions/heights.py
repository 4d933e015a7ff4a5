"""A bound at one value of a parameter after another, as a search over it asks for them."""

from __future__ import annotations

import math

import sympy as sp

from symaoi.evaluate.decimals import log10
from symaoi.numeric.optimum import least
from symaoi.numeric.warm_start import WarmStart
from symaoi.progress import ProgressLine
from symaoi.sweeps.axis import Axis
from symaoi.sweeps.free_parameter import FreeParameter
from symaoi.sweeps.series import SweepRun

COMPARED_DIGITS = 15
_REACH = math.log10(3)
"""Beyond this factor from every value tried, the bound may have valleys that none of them had."""


class Heights:
    """Each is a bound, rounded up, or infinite. If `is_warm`, its search starts from the nearest one."""

    def __init__(
        self, parameter: FreeParameter, is_warm: bool = True, line: ProgressLine | None = None
    ) -> None:
        self._parameter, self._is_warm, self._line = parameter, is_warm, line
        self._trail: dict[float, WarmStart] = {}

    def __call__(self, number: sp.Rational) -> float:
        warm = self._start(number)
        run = SweepRun(
            Axis.of([number], sp.S.One), self._parameter.problem.epsilon, COMPARED_DIGITS, start=warm
        )
        (bound,) = self._parameter.bounds(run)
        if self._line:
            self._line(1)
        if math.isnan(bound):
            return math.inf
        if self._is_warm:
            self._trail[self._place(number)] = warm
        return float(bound)

    def method_at(self, epsilon: sp.Rational) -> str:
        """Of the result that is least there, where the parameter is epsilon."""
        return least(self._parameter.results or (), {}, epsilon, COMPARED_DIGITS, self._start(epsilon))[
            0
        ].method

    def _start(self, number: sp.Rational) -> WarmStart:
        place = self._place(number)
        nearest = min(self._trail, key=lambda other: abs(other - place), default=math.inf)
        return self._trail[nearest].copy() if abs(nearest - place) <= _REACH else WarmStart()

    def _place(self, number: sp.Rational) -> float:
        """Bounds grow with the logarithm of epsilon, and a count may be 0."""
        if self._parameter.symbol is None:
            return math.log10(1 - log10(number))
        return log10(number + 1 if self._parameter.is_whole else number)
