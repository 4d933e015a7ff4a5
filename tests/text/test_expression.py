from concurrent.futures import ThreadPoolExecutor, wait
from decimal import Decimal
from fractions import Fraction

import mpmath
import numpy as np
import pytest
import sympy as sp
from hypothesis import given
from hypothesis import strategies as st

from symaoi import InputError
from symaoi.lock import LOCK
from symaoi.text.expression import to_expression
from symaoi.text.numbers import number_text
from symaoi.text.substitution import substitute
from symaoi.text.units import BIT, SECOND, show


@pytest.mark.parametrize(
    "value",
    [
        "1.2",
        " 6/5 ",
        1.2,
        Fraction(6, 5),
        Decimal("1.2"),
        mpmath.mpf("1.2"),
        np.float64(1.2),
        np.float32(1.2),
        np.array(1.2),
        sp.Float(1.2),
        sp.Float("1.2", 50),
    ],
    ids=repr,
)
def test_every_kind_of_number_is_its_decimal(value):
    assert to_expression(value) == sp.Rational(6, 5)


def test_whole_numbers_stay_whole():
    assert to_expression(np.int64(3)).is_Integer and to_expression(3.0).is_Integer


def test_tiny_numbers_are_not_zero():
    for tiny in ("1e-400", Decimal("1e-400"), mpmath.mpf("1e-400"), sp.Float("1e-400")):
        assert to_expression(tiny) == sp.Rational(1, 10**400)


def test_floats_inside_an_expression_become_exact():
    x = sp.Symbol("x")
    assert to_expression(sp.Max(0.1 * x, 2.5)) == sp.Max(x / 10, sp.Rational(5, 2))


@pytest.mark.parametrize(
    "value", [True, None, 1j, float("nan"), Decimal("sNaN"), sp.I, b"1", [1], "", 10**5000], ids=type
)
def test_what_is_no_real_number_is_refused(value):
    with pytest.raises(InputError):
        to_expression(value)


@given(st.floats(allow_nan=False, allow_infinity=False))
def test_a_float_is_the_decimal_that_python_prints(number):
    assert to_expression(number) == Fraction(repr(number))


@given(st.fractions(max_denominator=10**6), st.integers(-30, 30))
def test_numbers_are_shown_exactly(fraction, exponent):
    number = sp.Rational(fraction) * sp.Integer(10) ** exponent
    assert to_expression(number_text(number)) == number


@given(st.fractions(1, 10**6, max_denominator=1000), st.integers(-2, 2), st.integers(-2, 2))
def test_shown_quantities_read_back(size, time, data):
    quantity = sp.Rational(size) * SECOND**time * BIT**data
    assert to_expression(show(quantity)) == quantity


def test_the_precision_of_another_thread_does_not_change_a_number():
    number = mpmath.mpf("1.2")
    with ThreadPoolExecutor(1) as pool:
        with LOCK, mpmath.workprec(200):
            wait([read := pool.submit(to_expression, number)], timeout=0.1)
        assert read.result() == sp.Rational(6, 5)


def test_substitution_tells_an_undefined_value_from_a_crash():
    class faulty(sp.Function):
        @classmethod
        def eval(cls, argument):
            if argument.is_number:
                raise TypeError("a slip")

    x = sp.Symbol("x")
    with pytest.raises(InputError, match="not a real number"):
        substitute(x < 1, {x: sp.I})
    with pytest.raises(TypeError, match="a slip"):
        substitute(faulty(x), {x: sp.S.One})
