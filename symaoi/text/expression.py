"""Turning what users give into exact sympy expressions."""

from fractions import Fraction

import sympy as sp


def to_expression(value: object) -> sp.Expr:
    if isinstance(value, sp.Basic):
        return value
    exact = Fraction(str(value))
    return sp.Rational(exact.numerator, exact.denominator)
