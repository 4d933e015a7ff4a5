"""The points of a sweep. Each is an exact number, and is the number that is printed."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from decimal import Context, Decimal
from fractions import Fraction
from itertools import compress

import numpy as np
import sympy as sp

from symaoi.evaluate.decimals import log10
from symaoi.lock import cached_property
from symaoi.sweeps.arrays import Array

_MOST_DIGITS = 15
_LEAST_DIGITS = 6
_PLAIN_RANGE = 250
"""Exponents of ten up to this size fit a double with room to spare."""


@dataclass(frozen=True)
class Axis:
    """Rising numbers mantissa * 10^exponent, as printed. Times `factor`, they are in the working units."""

    mantissas: Array
    exponents: Array
    digits: int
    factor: sp.Rational = sp.S.One
    listed: tuple[sp.Rational, ...] = ()
    """The exact numbers, where they were given one by one and need not be decimals."""

    @staticmethod
    def spaced(
        low: sp.Rational, high: sp.Rational, count: int, logarithmic: bool, factor: sp.Rational
    ) -> Axis:
        if logarithmic:
            first, last = log10(low), log10(high)
            logs, relative_step = np.linspace(first, last, count), (last - first) / count
            exponents = np.floor(logs + 1e-9).astype(int)
            exponents *= max(-first, last) > _PLAIN_RANGE
            mantissas = 10 ** (logs - exponents)
        else:
            mantissas, exponents = np.linspace(float(low), float(high), count), np.zeros(count, int)
            relative_step = float((high - low) / high) / count
        needed = max(3 - math.floor(math.log10(relative_step or 1e-20)), *map(_digits_of, (low, high)))
        digits = min(max(needed, _LEAST_DIGITS), _MOST_DIGITS)
        return Axis(_rounded(mantissas, digits), exponents, digits, factor)

    @staticmethod
    def of(numbers: Sequence[sp.Rational], factor: sp.Rational) -> Axis:
        listed = tuple(sorted(set(numbers)))
        exponents = [math.floor(log10(x)) if x and abs(log10(x)) > _PLAIN_RANGE else 0 for x in listed]
        mantissas = [
            float(x / sp.Integer(10) ** exponent) for x, exponent in zip(listed, exponents, strict=True)
        ]
        return Axis(np.array(mantissas), np.array(exponents), _MOST_DIGITS, factor, listed)

    @staticmethod
    def of_floats(numbers: Array, factor: sp.Rational) -> Axis:
        rounded = np.unique(_rounded(np.asarray(numbers, float), _MOST_DIGITS))
        return Axis(rounded, np.zeros(len(rounded), int), _MOST_DIGITS, factor)

    @staticmethod
    def ranks(numbers: Array) -> Array:
        """Where each of the numbers stands on the axis that is made of them."""
        return np.unique(_rounded(numbers, _MOST_DIGITS), return_inverse=True)[1]

    def __len__(self) -> int:
        return len(self.mantissas)

    def part(self, chosen: Array) -> Axis:
        """The points at which `chosen` is true."""
        if chosen.all():
            return self
        listed = tuple(compress(self.listed, chosen))
        return replace(
            self, mantissas=self.mantissas[chosen], exponents=self.exponents[chosen], listed=listed
        )

    def fraction(self, index: int) -> Fraction:
        """In the working units."""
        number = self.listed[index] if self.listed else None
        shown = Fraction(self.texts(index, index + 1)[0]) if number is None else Fraction(number.p, number.q)
        return shown if self.factor == 1 else shown * self.factor.p / self.factor.q

    def exact(self, index: int) -> sp.Rational:
        return sp.Rational(*self.fraction(index).as_integer_ratio())

    def texts(self, start: int, stop: int) -> list[str]:
        texts = list(map(f"%.{self.digits}g".__mod__, self.mantissas[start:stop].tolist()))
        for index in np.flatnonzero(self.exponents[start:stop]):
            texts[index] += f"e{self.exponents[start + index]}"
        return texts

    @cached_property
    def shown(self) -> Array:
        """The numbers as doubles, which is 0 for those below their range."""
        return self.mantissas * 10.0**self.exponents

    @cached_property
    def floats(self) -> Array:
        return self.shown * float(self.factor)

    @cached_property
    def logs(self) -> Array:
        with np.errstate(divide="ignore"):
            return np.log(self.mantissas * float(self.factor)) + self.exponents * math.log(10)

    @cached_property
    def places(self) -> Array:
        """A scale on which optima move about evenly."""
        return self.logs if self.mantissas[0] > 0 else self.floats


def _rounded(numbers: Array, digits: int) -> Array:
    scale = 10.0 ** (digits - 1 - np.floor(np.log10(np.where(numbers > 0, numbers, 1))))
    return np.round(numbers * scale) / scale


def _digits_of(number: sp.Rational) -> int:
    scaled = number / sp.Integer(10) ** math.floor(log10(number)) if number else number
    return len(Context(prec=_MOST_DIGITS).normalize(Decimal(float(scaled))).as_tuple().digits)
