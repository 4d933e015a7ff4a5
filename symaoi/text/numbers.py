"""Exact numbers, from decimal text and back, within the limits on their size."""

import math
from decimal import ROUND_HALF_EVEN, Context, Decimal, InvalidOperation

import sympy as sp

from symaoi.errors import InputError
from symaoi.limits import MOST_EXPONENT, MOST_NUMBER_DIGITS
from symaoi.text.names import shorten

NUMBER = r"(?:[0-9]+(?:_[0-9]+)*\.?[0-9]*|\.[0-9]+)(?:[eE][+-]?[0-9]+)?"
_FINEST_ROOT = 10**4
"""sympy takes the roots of a number's prime factors, raised to powers up to this."""


def exact(text: str, most_digits: int = MOST_NUMBER_DIGITS) -> sp.Rational:
    """The value of a decimal such as -1.2e-400."""
    try:
        sign, digits, exponent = Decimal(text).as_tuple()
    except InvalidOperation:
        raise too_long(most_digits) from None
    if not isinstance(exponent, int):
        raise InputError(f"{shorten(text)} is not a number")
    if len(digits) > MOST_NUMBER_DIGITS:
        raise too_long(MOST_NUMBER_DIGITS)
    if abs(exponent) > most_digits:
        raise too_long(most_digits)
    whole = int(Decimal((sign, digits, 0)))
    return sp.Integer(whole * 10**exponent) if exponent >= 0 else sp.Rational(whole, 10**-exponent)


def size_in_digits(term: sp.Basic) -> float:
    """The log10 of the largest numerator or denominator in the term."""
    return max((math.log10(max(abs(r.p), r.q)) for r in term.atoms(sp.Rational)), default=0)


def within_limit(term: sp.Basic, most_digits: int = MOST_NUMBER_DIGITS) -> sp.Basic:
    if size_in_digits(term) > most_digits + 1e-6:
        raise too_long(most_digits)
    return term


def power(base: sp.Expr, exponent: sp.Expr, most_digits: int = MOST_NUMBER_DIGITS) -> sp.Expr:
    """base**exponent, refused before it is computed if it would be enormous."""
    # sympy splits 2**(x + 10**9) into factors.
    reach = abs(exponent if exponent.is_number else exponent.as_coeff_Add()[0])
    if base.is_number:
        digits = size_in_digits(base) if base.is_Rational else max(size_in_digits(base), math.log10(math.e))
        if base not in (0, 1, -1) and reach * sp.Float(digits) > most_digits + 1e-6:
            raise too_long(most_digits)
    elif reach * max([1, *(abs(p.exp) for p in base.atoms(sp.Pow) if p.exp.is_Rational)]) > MOST_EXPONENT:
        raise InputError(f"the exponent is past the limit of {MOST_EXPONENT}")
    if exponent.is_Rational and exponent.q > _FINEST_ROOT and base.as_coeff_Mul()[0] != 1:
        raise InputError("the exponent has too many decimals to be kept exact: write exp(x*log(base))")
    return within_limit(base**exponent, most_digits)


def too_long(most_digits: int) -> InputError:
    return InputError(f"this number is past the limit of {most_digits} digits above or below the point")


def number_text(number: sp.Expr, longest: int = MOST_NUMBER_DIGITS) -> str:
    """A number as a person writes it: 1.2, 10/9, 1e-400. Past `longest` digits it is rounded."""
    if not number.is_Rational or number == 0:
        return str(number)
    twos = (number.q & -number.q).bit_length() - 1
    fives = round(math.log(number.q >> twos, 5))
    places = max(twos, fives)
    is_decimal = 5**fives << twos == number.q
    scaled = abs(number.p) * 2 ** (places - twos) * 5 ** (places - fives) if is_decimal else 0
    length = math.log10(scaled) - sp.multiplicity(10, scaled) if is_decimal else size_in_digits(number)
    if length > longest:
        return f"about {number.evalf(15)}"
    if not is_decimal:
        return str(number)
    digits = str(Decimal(scaled))
    kept = digits.rstrip("0")
    decimal = Decimal((int(number.p < 0), tuple(map(int, kept)), len(digits) - len(kept) - places))
    return _decimal_text(decimal)


def float_text(number: float, rounding: str = ROUND_HALF_EVEN, digits: int = 5) -> str:
    if math.isinf(number):
        return "inf"
    return _decimal_text(Context(digits, rounding).create_decimal(repr(float(number))).normalize())


def _decimal_text(number: Decimal) -> str:
    return f"{number:f}" if -5 < number.adjusted() < 15 else f"{number:e}".replace("+", "")
