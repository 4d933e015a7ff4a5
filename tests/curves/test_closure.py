"""The sub-additive closure and the composition of curves."""

from fractions import Fraction

import pytest
import sympy as sp
from hypothesis import given, settings
from hypothesis import strategies as st

from symaoi import EngineError, minplus

t, W, R, T = sp.symbols("t W R T", positive=True)


@settings(max_examples=25)
@given(st.lists(st.integers(0, 4), min_size=1, max_size=4), st.integers(1, 3), st.integers(1, 3))
def test_the_closure_of_a_staircase_is_the_cheapest_way_to_cover_a_length(rises, first, last):
    heights = [first + sum(rises[:n]) for n in range(len(rises) + 1)]
    tail = heights[-1] + last * (sp.ceiling(t) - len(heights))
    curve = sp.Piecewise(*((height, t <= n) for n, height in enumerate(heights, 1)), (tail, True))
    closure, cheapest = minplus.subadditive_closure(curve), [0]
    for length in range(1, 25):
        cheapest.append(min(curve.subs(t, n) + cheapest[length - n] for n in range(1, length + 1)))
        assert closure.subs(t, length) == closure.subs(t, length - Fraction(1, 2)) == cheapest[-1]


@pytest.mark.parametrize("point", [(2, 2, 3), (5, 1, 2), (1, 7, Fraction(1, 2))])
def test_the_closure_of_a_window_in_symbols_and_in_numbers(point):
    curve, values = W + R * sp.Max(0, t - T), dict(zip((W, R, T), map(sp.S, point), strict=True))
    forms = minplus.subadditive_closure(curve).subs(values), minplus.subadditive_closure(curve.subs(values))
    for time in (sp.Rational(n, 4) for n in range(1, 60, 3)):
        least = min(n * point[0] + point[1] * max(0, time - n * point[2]) for n in range(1, 40))
        assert [form.subs(t, time) for form in forms] == [least, least]


@pytest.mark.parametrize(
    ("curve", "closure"),
    [("b + r*t", "b + r*t"), ("R*Max(0, t - T)", "0"), ("Max(t, 3*t - 2)", "t"), ("floor(t)", "0")],
)
def test_plain_closures(curve, closure):
    assert str(minplus.subadditive_closure(curve)) == closure


def test_a_closure_without_a_form_is_refused_or_relaxed():
    curve = "W + Min(Max(0, t - 1), 1) + Max(0, t - 5)"
    with pytest.raises(EngineError, match="relax=True"):
        minplus.subadditive_closure(curve)
    relaxed, exact = (
        minplus.subadditive_closure(curve, relax=True),
        minplus.subadditive_closure(curve.replace("W", "2")),
    )
    for time in range(1, 20):
        low, high = (
            form.subs({s: time if s.name == "t" else 2 for s in form.free_symbols})
            for form in (relaxed, exact)
        )
        assert low <= high


def test_a_composition_is_0_while_the_inner_curve_is():
    composed = minplus.composition(W + 2 * t, R * sp.Max(0, t - T)).subs({W: 5, R: 3, T: 2})
    assert [composed.subs(t, time) for time in (1, 2, 3)] == [0, 0, 11]


@pytest.mark.parametrize("curves", [("2 + 2*Max(0, t - 3)",), ("Max(0, t - W)", "Max(0, t - T)")])
def test_their_steps_verify(curves):
    assert minplus.steps(minplus.composition if curves[1:] else minplus.subadditive_closure, *curves).verify()
