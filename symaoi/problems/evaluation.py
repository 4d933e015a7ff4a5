"""A bound as a number with its unit."""

from __future__ import annotations

from dataclasses import dataclass, field
from decimal import Decimal
from fractions import Fraction

import mpmath
import sympy as sp


@dataclass(frozen=True)
class Evaluation:
    """`value` is a decimal string, rounded up. It converts with float(), mpmath.mpf() and sympy.sympify()."""

    value: str
    unit: str | None
    """None if the model has no units."""
    method: str
    parameters: dict[str, str] = field(default_factory=dict)
    """The free parameters at which the bound is at most `value`."""
    parameter_units: dict[str, str] = field(default_factory=dict)
    regimes: dict[str, str] = field(default_factory=dict)
    """For age, its values under "congestion" and under "idle" waiting, in `unit`. It is the larger one."""
    exact: Fraction | None = None
    """The value before rounding, if it is rational and there was nothing to minimise."""
    notes: tuple[str, ...] = ()

    def __str__(self) -> str:
        return self.value if self.unit is None else f"{self.value} {self.unit}"

    def __repr__(self) -> str:
        return str(self)

    def __format__(self, specification: str) -> str:
        """A shorter form is rounded up as well."""
        if not specification:
            return str(self)
        import decimal

        with decimal.localcontext(rounding=decimal.ROUND_CEILING):
            return format(Decimal(self.value), specification)

    def __float__(self) -> float:
        return float(self.value)

    def _mpmath_(self, precision: int, _rounding: str) -> mpmath.mpf:
        return mpmath.mpf(self.value, prec=precision)

    def _sympy_(self) -> sp.Rational:
        return sp.Rational(*Decimal(self.value).as_integer_ratio())
