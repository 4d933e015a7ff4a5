from decimal import Decimal
from fractions import Fraction

import mpmath
import pytest
import sympy as sp
from hypothesis import given
from hypothesis import strategies as st

from symaoi.errors import EngineError
from symaoi.evaluate import balls, decimals
from symaoi.evaluate.point import Point
from symaoi.terms.perron import PerronRoot, PerronVector

R = sp.Rational
x, y = sp.symbols("x y", positive=True)


def round_up(number, digits):
    return decimals.text(decimals.ceiling(number, Point({}, decimals.bits_for(digits) + 64), digits))


@pytest.mark.parametrize(
    ("number", "digits", "text"),
    [
        (R(15), 15, "15"),
        (R(1500), 15, "1500"),
        (R(1, 8), 15, "0.125"),
        (R(1, 3), 5, "0.33334"),
        (R(-1, 3), 5, "-0.33333"),
        (R(0), 5, "0"),
        (R(999999, 100000), 3, "10.0"),
        (15 + R(1, 10**3000), 6, "15.0001"),
        (15 - R(1, 10**3000), 6, "15.0000"),
        (sp.exp(-(10**6)), 4, "3.297e-434295"),
        (R(3 * 10**40), 4, "3e40"),
        (sp.log(1000) / sp.log(10), 9, "3"),
        (sp.pi, 8, "3.1415927"),
    ],
    ids=lambda argument: argument if isinstance(argument, str) else "",
)
def test_rounding_up(number, digits, text):
    assert round_up(number, digits) == text


@given(st.fractions(), st.integers(-40, 40), st.integers(1, 30))
def test_rounding_gives_the_least_number_that_is_not_below(fraction, power, digits):
    exact = fraction * Fraction(10) ** power
    rounded = Decimal(round_up(R(exact.numerator, exact.denominator), digits))
    assert 0 <= Fraction(rounded) - exact < Fraction(10) ** (rounded.adjusted() - digits + 1) or exact < 0
    assert Fraction(rounded) >= exact


@pytest.mark.parametrize(
    ("target", "base", "expected"),
    [
        (R(1, 10**6), R(1, 10), 6),
        (R(1, 10**6) - R(1, 10**300), R(1, 10), 7),
        (R(1, 10**6) + R(1, 10**300), R(1, 10), 6),
        (R(1, 10**100000), R(1, 100), 50000),
        (R(216, 42875), R(6, 35), 3),
    ],
    ids=range(5),
)
def test_a_ceiling_of_logarithms_is_exact_at_and_beside_a_tie(target, base, expected):
    assert Point({x: target, y: base}).exact(sp.ceiling(sp.log(x) / sp.log(y))) == expected


def test_cancellation_costs_no_digits():
    assert round_up(sp.Mul(sp.exp(R(1, 10**150)) - 1, 10**150, evaluate=False), 20) == "1.0000000000000000001"


def test_what_is_not_real_is_refused():
    with pytest.raises(EngineError, match="not a finite real"):
        Point({x: R(1, 2)}).holds(sp.log(x - 1) < 3)


def encloses(term, expected, bits=200):
    with balls.precision(bits):
        ball = Point({}).ball(term)
        wide = balls.enclosed(R(mpmath.nstr(expected, 80))) * type(ball)(1, 1e-75)
        return ball.overlaps(wide) and ball.rel_accuracy_bits() > bits - 60


@pytest.mark.parametrize("order", ["1/3", "403/2", "100001/3", 10**30])
@pytest.mark.parametrize("place", ["1/10", 500])
def test_expint_encloses_its_integral(order, place):
    with mpmath.workdps(100):
        s, z = (mpmath.mpf(R(n).p) / R(n).q for n in (order, place))
        width = 1 / (s + z)
        area = mpmath.quad(
            lambda t: mpmath.exp(-z * width * t - s * mpmath.log1p(width * t)), [0, 1, 30, 1000, mpmath.inf]
        )
        assert encloses(sp.expint(R(order), R(place), evaluate=False), area * width * mpmath.exp(-z))


@pytest.mark.parametrize(
    ("order", "place"), [(5, 3), (1000, 1300), (2000, 2501), (6000, 7400), (2000, 90000)]
)
def test_the_upper_gamma_function_encloses_a_poisson_sum(order, place):
    with mpmath.workdps(100):
        total = mpmath.fsum(mpmath.mpf(place) ** k / mpmath.factorial(k) for k in range(order))
        expected = total * mpmath.exp(-place) * mpmath.factorial(order - 1)
        assert encloses(sp.uppergamma(order, place, evaluate=False), expected)


@pytest.mark.parametrize("tilt", ["-1/1000000000", "-2/3", 4, -(10**6)])
def test_the_perron_pair_encloses_that_of_a_general_eigensolver(tilt):
    matrix = sp.Matrix([[-1, 1, 0], [0, -2, 2], [3, 0, -3]]) + sp.diag(1, 2, 5) * R(tilt)
    with mpmath.workdps(120):
        roots, vectors = mpmath.eig(mpmath.matrix(matrix.evalf(120).tolist()))
        best = max(range(3), key=lambda i: mpmath.re(roots[i]))
        assert encloses(PerronRoot(*matrix), mpmath.re(roots[best]))
        for i in range(3):
            assert encloses(PerronVector(i, *matrix), mpmath.re(vectors[i, best] / sum(vectors[:, best])))
