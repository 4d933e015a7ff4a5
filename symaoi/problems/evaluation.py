"""A bound as a number with its unit."""

from __future__ import annotations

import operator
from collections.abc import Callable
from dataclasses import dataclass, field, replace
from decimal import ROUND_CEILING, Decimal, localcontext
from fractions import Fraction
from numbers import Real
from typing import Any

import mpmath
import sympy as sp

from symaoi.errors import InputError
from symaoi.limits import MOST_EPSILON_DIGITS
from symaoi.text.expression import read_unit, to_expression
from symaoi.text.units import dimension_of, has_units, kind, unit


class Measured:
    """A decimal `value` in a `unit`. It compares with its like, with text such as "20 ms", and with a plain
    number, which is taken in that unit."""

    value: str
    unit: str | None

    def __float__(self) -> float:
        return float(self.value)

    def __eq__(self, other: object) -> bool:
        try:
            return self._compare(operator.eq, other)
        except InputError:
            return False

    def __lt__(self, other: object) -> bool:
        return self._compare(operator.lt, other)

    def __le__(self, other: object) -> bool:
        return self._compare(operator.le, other)

    def __gt__(self, other: object) -> bool:
        return self._compare(operator.gt, other)

    def __ge__(self, other: object) -> bool:
        return self._compare(operator.ge, other)

    def _sympy_(self) -> sp.Rational:
        return sp.Rational(*Decimal(self.value).as_integer_ratio())

    def _compare(self, relation: Callable[[Any, Any], Any], other: object) -> Any:
        if isinstance(other, Measured):
            number, is_plain = other._sympy_() * unit(other.unit) if other.unit else other._sympy_(), False
        elif isinstance(other, float) and other != other:
            return False  # as for any number, since a sweep's gaps are nan
        elif isinstance(other, str | Real | Decimal | sp.Basic):
            number = to_expression(other, MOST_EPSILON_DIGITS)
            is_plain = not has_units(number)
        else:
            return NotImplemented
        if self.unit is not None and not is_plain:
            number /= unit(self.unit)
        if not (isinstance(number, sp.Expr) and number.is_number):
            raise InputError(f"cannot compare {self} with {other}")
        return bool(relation(self._sympy_(), number))


@dataclass(frozen=True, eq=False)
class Evaluation(Measured):
    """`value` is a decimal string, rounded up. It converts with float(), mpmath.mpf() and sympy.sympify().

    It compares like that number: with another evaluation, with "20 ms", or with a plain number in `unit`.
    """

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
    _digits: int = 15
    """As many as were asked for. An exact `value` has fewer."""
    _meanings: dict[str, str] = field(default_factory=dict)
    """What each of the `parameters` is, in a few words."""

    def to(self, unit: str) -> Evaluation:
        """The same bound in another unit, such as "s" or "kB", rounded up again where the digits run out."""
        name = read_unit(unit)
        if self.unit is None:
            raise InputError(f"{self} has no unit, so it cannot be given in {name}")
        if dimension_of(name) != dimension_of(self.unit):
            raise InputError(f"{self} is {kind(dimension_of(self.unit))}, so it cannot be given in {name}")
        return self._restated(self._digits, name)

    def __str__(self) -> str:
        return self.value if self.unit is None else f"{self.value} {self.unit}"

    def __repr__(self) -> str:
        return str(self)

    def __format__(self, specification: str) -> str:
        """A shorter form is rounded up as well."""
        if not specification:
            return str(self)
        with localcontext(rounding=ROUND_CEILING):
            return format(Decimal(self.value), specification)

    def _mpmath_(self, precision: int, _rounding: str) -> mpmath.mpf:
        return mpmath.mpf(self.value, prec=precision)

    def _latex(self, printer: object) -> str:
        """For sympy.latex."""
        digits, _, exponent = self.value.partition("e")
        power = rf" \cdot 10^{{{exponent}}}" if exponent else ""
        return digits + power + (rf"\,\mathrm{{{self.unit}}}" if self.unit else "")

    def _restated(self, digits: int, name: str | None = None) -> Evaluation:
        """Rounded up to so many digits, in its own unit or another of its kind."""
        from symaoi.evaluate import decimals

        ratio = unit(self.unit) / unit(name) if name else sp.S.One
        factor, upward = Fraction(ratio.p, ratio.q), decimals.context(digits, ROUND_CEILING)

        def text(number: Fraction) -> str:
            return decimals.text(upward.divide(*map(Decimal, (number * factor).as_integer_ratio())))

        return replace(
            self,
            value=text(Fraction(Decimal(self.value)) if self.exact is None else self.exact),
            unit=name or self.unit,
            regimes={regime: text(Fraction(Decimal(value))) for regime, value in self.regimes.items()},
            exact=None if self.exact is None else self.exact * factor,
            _digits=digits,
        )
