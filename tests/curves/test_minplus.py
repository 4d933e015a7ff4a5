"""The public min-plus operations, against their definitions on a grid."""

import random

import numpy as np
import pytest
import sympy as sp
from hypothesis import given, settings
from hypothesis import strategies as st

from symaoi import EngineError, InputError, minplus
from symaoi.minplus import Curve
from symaoi.variables import TIME
from tests.curves.brute_force import FINE, LEVEL, NEVER, SLOPES, Table
from tests.curves.shapes import ANY, STRAIGHT, TICKS, point, shape
from tests.curves.systems import value_at

CHANCE = st.integers(0, 10**9).map(random.Random)
TIMES = [sp.Rational(n, 2) for n in (1, 2, 3, 4, 6, 7, 8, 12, 17, 24, 50)]
FAR = 200 * TICKS


def tabulated(curve, values, end):
    table = curve.values(np.arange(end + 1, dtype=np.int64), values)
    table[0] = 0
    return table


def at(result, values, time):
    return value_at(result, (), {**values, TIME: time})


def operands(chance, symbolic):
    """Two shapes, values for their symbols, and the expressions to hand over."""
    kinds, leaves = (STRAIGHT, 1) if symbolic else (ANY, 2)
    shapes = [shape(chance, tag, chance.randint(1, leaves), kinds) for tag in "fg"]
    values = point(chance, shapes[0].symbols | shapes[1].symbols)
    numbers = {} if symbolic else {symbol: sp.Integer(value) for symbol, value in values.items()}
    return shapes, values, [own.expr.xreplace(numbers) for own in shapes]


def near(found, ticks):
    """The grid misses a one-sided limit by a tick of time. Exact values are multiples of 1/12 here."""
    return found == sp.Rational(round(int(ticks) * 12 / TICKS), 12)


@pytest.mark.parametrize("symbolic", [False, True])
@settings(max_examples=8)
@given(chance=CHANCE)
def test_convolution_and_deconvolution(symbolic, chance):
    (f, g), values, exprs = operands(chance, symbolic)
    served, sent = minplus.convolution(*exprs), minplus.deconvolution(*exprs)
    first, second = tabulated(f, values, 2 * FAR), tabulated(g, values, FAR)
    for time in TIMES:
        n = int(time * TICKS)
        assert near(at(served, values, time), (first[: n + 1] + second[n::-1]).min())
        if f.rate(values) > g.rate(values):
            assert at(sent, values, time) == sp.oo
        else:
            assert near(at(sent, values, time), (first[n : n + FAR + 1] - second).max())


@pytest.mark.parametrize("symbolic", [False, True])
@settings(max_examples=8)
@given(chance=CHANCE)
def test_pointwise_operations_and_closure(symbolic, chance):
    (f, g), values, exprs = operands(chance, symbolic)
    first, second = tabulated(f, values, FAR), tabulated(g, values, FAR)
    expected = {
        minplus.minimum(*exprs): np.minimum(first, second),
        minplus.maximum(*exprs): np.maximum(first, second),
        minplus.add(*exprs): first + second,
        minplus.non_decreasing_closure(exprs[0] - exprs[1]): np.maximum.accumulate(first - second),
    }
    for result, table in expected.items():
        assert all(near(at(result, values, time), table[int(time * TICKS)]) for time in TIMES)


@pytest.mark.parametrize("symbolic", [False, True])
@settings(max_examples=8)
@given(chance=CHANCE)
def test_pseudo_inverses(symbolic, chance):
    (f, _), values, (expr, _) = operands(chance, symbolic)
    table = Table(lambda ticks: f.values(ticks, values), 400)
    for inverse, nudge in ((minplus.upper_pseudo_inverse(expr), 0), (minplus.lower_pseudo_inverse(expr), -1)):
        for level in TIMES:
            time = int(table.passes(np.array([int(level * LEVEL) + nudge]))[0])
            expected = sp.oo if time == NEVER else sp.Rational(round(time / FINE), TICKS * SLOPES)
            assert at(inverse, values, level) == expected


def test_results_come_in_the_users_own_symbols():
    t, b, r, R, T = sp.symbols("t b r R T")
    assert minplus.deconvolution(b + r * t, R * sp.Max(0, t - T), assume=r <= R) == b + r * (T + t)
    assert minplus.vertical_deviation(b + r * t, "R*Max(0, t - T)", assume=[r <= R, T > 0]) == b + r * T


def test_a_deviation_is_infinite_where_nothing_is_assumed():
    found = minplus.horizontal_deviation("b + r*t", "R*Max(0, t - T)")
    assert str(found) == "Piecewise((oo, R < r), (T + b/R, True))"


def test_shaping_a_bucket_reads_as_in_the_textbook():
    found = minplus.convolution("b + r*t", "R*Max(0, t - T)")
    assert str(found) == "Max(0, Min(R*(-T + t), b + r*(-T + t)))"


def test_a_pure_delay_shifts_a_curve():
    found = minplus.convolution("Piecewise((0, t <= 3), (oo, True))", "2 + t")
    assert [found.subs(TIME, time) for time in (3, 4)] == [0, 3]


def test_no_relaxation_unless_asked_for():
    curves = "l*ceiling(t/w)", "q*floor(t/P)"
    with pytest.raises(EngineError, match="relax=True"):
        minplus.convolution(*curves)
    line = minplus.convolution(*curves, relax=True)
    values = {symbol: {"l": 2, "w": 3, "q": 3, "P": 4}[symbol.name] for symbol in line.free_symbols - {TIME}}
    exact = minplus.convolution("2*ceiling(t/3)", "3*floor(t/4)")
    assert all(at(line, values, time) <= at(exact, {}, time) for time in TIMES)


@pytest.mark.parametrize(
    ("curve", "words"),
    [
        ("5 - t", "decreases at t ="),
        ("(a - b)*t", "assume b <= a"),
        ("sqrt(t)", "piecewise affine"),
        ("Piecewise((t, t < 1))", "every t > 0"),
        ("1 Mb/s * t", "units"),
        ("t > 1", "expression in t"),
    ],
)
def test_a_bad_curve_is_refused(curve, words):
    with pytest.raises(InputError, match=words):
        minplus.convolution(curve, "t")


def test_a_curve_keeps_open_and_closed_ends():
    curve = Curve("Piecewise((0, t < 2), (1, t <= 2), (t, True))")
    assert (curve.left_limit(2), curve(2), curve.right_limit(2), curve.rate) == (0, 1, 2, 1)
    assert Curve(curve.expr) == curve
    assert "cases" in curve._repr_latex_()


def test_a_symbolic_curve_has_limits_and_is_zero_up_to_zero():
    l, w, t = sp.symbols("l w t")
    stairs = Curve(l * sp.ceiling(t / w))
    assert [stairs(-1), stairs(0), stairs.right_limit(0), stairs(w), stairs.right_limit(w)] == [
        0,
        0,
        l,
        l,
        2 * l,
    ]
    assert sp.sympify(stairs) == l * sp.ceiling(t / w)
    assert minplus.upper_pseudo_inverse(stairs) == w * sp.floor(t / l)
