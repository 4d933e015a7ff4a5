"""Turning what users give into exact sympy expressions."""

import math
import re
from contextlib import suppress
from decimal import Decimal
from numbers import Integral, Rational, Real

import mpmath
import sympy as sp

from symaoi.errors import InputError
from symaoi.limits import MOST_EPSILON_DIGITS, MOST_NUMBER_DIGITS
from symaoi.lock import LOCK
from symaoi.terms.domain import is_undefined
from symaoi.text.names import shorten
from symaoi.text.numbers import NUMBER, exact, too_long, within_limit
from symaoi.text.substitution import substitute
from symaoi.text.units import UNITS, unit


def to_expression(value: object, most_digits: int = MOST_NUMBER_DIGITS) -> sp.Expr:
    """Model text, a number of any type or a sympy object, with every number exact.

    A float counts as its shortest decimal, so 0.1 is 1/10. Names in text become positive symbols.
    """
    if isinstance(value, str):
        return _from_text(value, most_digits)
    if isinstance(value, sp.Basic):
        return _from_sympy(value, most_digits)
    if getattr(value, "shape", None) == () and not isinstance(value, Real):
        value = value[()]  # type: ignore[index]
    if isinstance(value, bool) or not isinstance(value, Real | Decimal):
        raise InputError(f"expected a number, a symbol or text, not {shorten(repr(value))}")
    if isinstance(value, Integral | Rational):
        return within_limit(sp.Rational(int(value.numerator), int(value.denominator)), most_digits)
    if value.is_nan() if isinstance(value, Decimal) else value != value:
        raise InputError("nan is not a number")
    if value in (math.inf, -math.inf):
        return sp.oo if value == math.inf else -sp.oo
    if isinstance(value, mpmath.mpf):
        with LOCK:  # another thread may have raised the precision for a while
            precision = mpmath.mp.prec
        return _from_binary(value._mpf_, max(precision, value._mpf_[3]), most_digits)
    return exact(str(value), most_digits)


def _from_text(text: str, most_digits: int) -> sp.Expr:
    if re.fullmatch(f"-?{NUMBER}", text):
        return exact(text, most_digits)
    from symaoi.text.reader import Reader

    value = Reader(text, most_digits=most_digits).one()
    if not isinstance(value, sp.Basic):
        raise InputError(f"expected a number or an expression, not {shorten(text)}")
    return value


def _from_sympy(term: sp.Basic, most_digits: int) -> sp.Expr:
    exact_parts = {x: _from_binary(x._mpf_, x._prec, most_digits) for x in term.atoms(sp.Float)}
    for atom in term.atoms(sp.AtomicExpr):
        if type(atom).__module__.startswith("sympy.physics.units"):
            raise InputError(f'write a quantity as text, such as "2 ms", and not with sympy\'s {atom}')
    if is_undefined(term):
        raise InputError(f"{shorten(term)} is not a real number")
    return substitute(term, exact_parts) if exact_parts else term


def _from_binary(raw: tuple, precision: int, most_digits: int) -> sp.Rational:
    """The shortest decimal that rounds to this mpmath number at its precision."""
    if abs(raw[2] + raw[3]) * math.log10(2) > most_digits + 1:
        raise too_long(most_digits)
    longest = mpmath.libmp.repr_dps(precision)
    for digits in range(max(1, longest - 4), longest + 1):
        text = mpmath.libmp.to_str(raw, digits)
        if mpmath.libmp.from_str(text, precision, "n") == raw:
            break
    return exact(text, most_digits)


def read_unit(given: object) -> str:
    """A unit by itself, such as ms, Mb/s or 1/s, in its usual spelling."""
    quantity = f"1 {given}"
    with suppress(InputError):
        for name in units_written(quantity):
            if to_expression(quantity) == unit(name):
                return name
    alike = " or ".join(name for name in UNITS if name.lower() == str(given).lower())
    advice = f"did you mean {alike}?" if alike else "give one such as ms, kB or Mb/s"
    raise InputError(f"unknown unit {shorten(given)!r}; {advice}")


def units_written(value: object) -> tuple[str, ...]:
    """The units in the text as they were written, which `to_expression` loses: it keeps seconds and bits."""
    if isinstance(value, list | tuple):
        return tuple(name for entry in value for name in units_written(entry))
    if not isinstance(value, str) or re.fullmatch(f"-?{NUMBER}", value):
        return ()
    from symaoi.text.reader import Reader

    reader = Reader(value, most_digits=MOST_EPSILON_DIGITS)
    reader.one()
    return tuple(reader.units)
