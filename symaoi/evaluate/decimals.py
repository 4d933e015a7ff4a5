"""Decimal numbers with a given count of significant digits, rounded in a known direction."""

from __future__ import annotations

import math
from decimal import MAX_EMAX, MIN_EMIN, ROUND_HALF_EVEN, Context, Decimal

import sympy as sp
from flint import arb

from symaoi.evaluate import balls
from symaoi.evaluate.balls import Ball
from symaoi.evaluate.point import Point, UndecidedError

_GUARD_DIGITS = 12
_LONGEST_RUN_OF_ZEROS = 6


def bits_for(digits: int) -> int:
    return digits * 10 // 3 + 1


def context(digits: int, rounding: str = ROUND_HALF_EVEN) -> Context:
    return Context(digits, rounding, MIN_EMIN, MAX_EMAX)


def approximate(ball: Ball, digits: int) -> Decimal:
    """The midpoint, correct to a few more digits than these."""
    with balls.precision(bits_for(digits + 2 * _GUARD_DIGITS)):
        exponent = balls.magnitude(ball) * 30103 // 100000 - digits - _GUARD_DIGITS
        whole = (ball.mid() * arb(10) ** -exponent + 0.5).mid().floor().unique_fmpz()
    return Decimal(f"{whole}e{exponent}")


def log10(number: sp.Rational) -> float:
    """Also of a number beyond the range of a double."""
    return math.log10(number.p) - math.log10(number.q)


def to_rational(number: Decimal) -> sp.Rational:
    return sp.Rational.from_coprime_ints(*number.as_integer_ratio())


def ceiling(term: sp.Expr, point: Point, digits: int) -> Decimal:
    """The least number of so many digits that is not below the term. An exact one has no trailing zeros."""
    wanted = bits_for(digits + 3)
    for attempt, ball in enumerate(point.enclosures(term)):
        if ball.is_finite() and ball.rel_accuracy_bits() >= wanted:
            break
        if attempt == 1 and point.compare(term, sp.S.Zero) == 0:
            return Decimal(0)
    else:
        raise UndecidedError(f"cannot compute {digits} digits of {term}")
    grid = context(digits)
    nearest = grid.plus(approximate(ball, digits))
    try:
        side = point.compare(term, to_rational(nearest))
    except UndecidedError:
        side = 1  # An equality that cannot be proved: the next number is a bound either way.
    return grid.next_plus(nearest) if side > 0 else nearest if side < 0 else grid.normalize(nearest)


def text(number: Decimal) -> str:
    """Plain notation unless that needs a long run of zeros."""
    exponent = int(number.as_tuple().exponent)
    plain = number.adjusted() >= -_LONGEST_RUN_OF_ZEROS and exponent <= _LONGEST_RUN_OF_ZEROS
    return format(number, "f" if plain else "e").replace("e+", "e")


def brief(term: sp.Expr, point: Point, digits: int = 6) -> str:
    """A few digits, for a message."""
    if term.is_infinite:
        return str(term)
    grid = context(digits)
    return text(grid.normalize(ceiling(term, point, digits + 3)))
