"""Rational functions, on FLINT's polynomials."""

from __future__ import annotations

from typing import Any

from flint import fmpq, fmpq_mpoly

from symaoi.lock import cached_property


class Ratio:
    """A quotient of polynomials in lowest terms. Generators are referred to by index."""

    def __init__(self, top: fmpq_mpoly, bottom: fmpq_mpoly | None = None) -> None:
        if bottom is None:
            bottom = top.context().constant(1)
        elif not bottom.is_one():
            if bottom.is_zero():
                raise ZeroDivisionError
            common = top.gcd(bottom) * bottom.leading_coefficient()
            top, bottom = top / common, bottom / common
        self.top, self.bottom = top, bottom

    @cached_property
    def key(self) -> str:
        return str(self.top) if self.bottom.is_one() else f"{self.top}|{self.bottom}"

    @cached_property
    def generators(self) -> frozenset[int]:
        degrees = zip(self.top.degrees(), self.bottom.degrees(), strict=True)
        return frozenset(index for index, (up, down) in enumerate(degrees) if up > 0 or down > 0)

    @property
    def number(self) -> fmpq | None:
        """The value, if it is a constant."""
        if not (self.top.is_constant() and self.bottom.is_one()):
            return None
        return fmpq(0) if self.top.is_zero() else self.top.leading_coefficient()

    def slope(self, index: int) -> Ratio:
        """The coefficient of a generator in which the ratio is affine."""
        return Ratio(self.top.derivative(index), self.bottom)

    def offset(self, index: int) -> Ratio:
        return Ratio(self.top.subs({index: 0}), self.bottom)

    def at(self, index: int, value: Ratio) -> Ratio:
        return self.offset(index) + self.slope(index) * value if index in self.generators else self

    def root(self, index: int) -> Ratio:
        """The value of the generator at which the ratio is zero."""
        return Ratio(-self.top.subs({index: 0}), self.top.derivative(index))

    def _like(self, other: Any) -> Ratio:
        return other if isinstance(other, Ratio) else Ratio(self.top.context().constant(other))

    def __add__(self, other: Any) -> Ratio:
        other = self._like(other)
        if self.bottom == other.bottom:
            return Ratio(self.top + other.top, self.bottom)
        return Ratio(self.top * other.bottom + other.top * self.bottom, self.bottom * other.bottom)

    def __neg__(self) -> Ratio:
        return Ratio(-self.top, self.bottom)

    def __sub__(self, other: Any) -> Ratio:
        return self + -other

    def __mul__(self, other: Any) -> Ratio:
        other = self._like(other)
        return Ratio(self.top * other.top, self.bottom * other.bottom)

    def __pow__(self, exponent: int) -> Ratio:
        top, bottom = (self.top, self.bottom) if exponent >= 0 else (self.bottom, self.top)
        return Ratio(top ** abs(exponent), bottom ** abs(exponent))

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Ratio) and self.key == other.key

    def __hash__(self) -> int:
        return hash(self.key)
