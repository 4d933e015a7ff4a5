"""Numbers: exact rationals, and balls that hold a real number. Both are python-flint's."""

from __future__ import annotations

from typing import Any

import sympy as sp
from flint import arb, ctx, fmpq

from symaoi.budget import UnsupportedError
from symaoi.lock import LOCK

Ball = Any
"""An arb: a midpoint of any precision and exponent, and a radius."""
Value = Any
"""An fmpq or an arb."""

_LARGEST_EXPONENT = 60_000
"""In bits, of a ball whose middle is still worth writing as a fraction."""


class NoValueError(UnsupportedError):
    """The term is undefined at the point, or its value is out of reach."""


class precision:
    """Work at so many bits. python-flint has one setting for all threads, so they take turns."""

    def __init__(self, bits: int) -> None:
        self._bits = bits

    def __enter__(self) -> None:
        LOCK.acquire()
        self._before, ctx.prec = ctx.prec, self._bits

    def __exit__(self, *_: object) -> None:
        ctx.prec = self._before
        LOCK.release()


def exact(number: sp.Rational) -> fmpq:
    return fmpq(number.p, number.q)


def enclosed(number: sp.Rational) -> Ball:
    return arb(number.p) / number.q


def rational(value: Value) -> sp.Rational:
    """The value itself, or the middle of its ball, unless that is enormous."""
    if isinstance(value, arb):
        if not value.is_finite() or abs(int(value.mid().man_exp()[1])) > _LARGEST_EXPONENT:
            raise NoValueError
        return midpoint(value)
    return sp.Rational.from_coprime_ints(int(value.p), int(value.q))


def midpoint(ball: Ball) -> sp.Rational:
    return rational(ball.mid().fmpq())


def nearby(value: Value | float) -> fmpq:
    """A rational with the digits of a double."""
    try:
        return fmpq(*float(value).as_integer_ratio())
    except (OverflowError, ValueError):
        raise NoValueError from None


def magnitude(ball: Ball) -> int:
    """The n with 2^(n - 1) <= |midpoint| < 2^n."""
    mantissa, exponent = ball.mid().man_exp()
    return int(exponent) + int(mantissa.bit_length())


def whole(value: Value) -> int:
    if isinstance(value, arb) or value.q != 1:
        raise NoValueError
    return int(value.p)


def compare(left: Value, sign: str, right: Value) -> bool:
    difference = left - right
    order = 1 if difference > 0 else -1 if difference < 0 else 0 if difference == 0 else None
    if order is None:
        raise NoValueError
    return sign in (("==", "<=", ">="), (">", ">=", "!="), ("<", "<=", "!="))[order]
