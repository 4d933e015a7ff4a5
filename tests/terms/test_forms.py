"""What is read off the form of a term, and its value, against sympy's own arithmetic at points."""

import sympy as sp
from flint import arb
from hypothesis import given, settings
from hypothesis import strategies as st

from symaoi.evaluate.balls import precision
from symaoi.evaluate.compiler import from_point, value_at
from symaoi.evaluate.point import Point, UndecidedError
from symaoi.terms.binders import Span, Sup
from symaoi.terms.building import by_cases, largest, put, relation, smallest
from symaoi.terms.monotonicity import directions
from symaoi.terms.signs import NONNEGATIVE, NONPOSITIVE, possible_signs

p, n, x = sp.Symbol("p", positive=True), sp.Symbol("n", nonnegative=True), sp.Symbol("x", real=True)
UNARY = [sp.floor, sp.ceiling, sp.Abs, lambda a: -a, lambda a: a**2, lambda a: a**3, lambda a: sp.exp(a / 99)]
UNARY += [lambda a: sp.log(1 + a**2), lambda a: 1 / (p + a**2), lambda a: sp.sqrt(sp.Abs(a))]
BINARY = [sp.Add, sp.Mul, largest, smallest, lambda a, b: by_cases((a, relation(x, "<", n)), (b, True))]
terms = st.recursive(
    st.sampled_from([p, n, x, sp.S.Half, sp.S(-2)]),
    lambda inner: (
        st.builds(lambda f, a: f(a), st.sampled_from(UNARY), inner)
        | st.builds(lambda f, a, b: f(a, b), st.sampled_from(BINARY), inner, inner)
    ),
    max_leaves=5,
)
quarters = st.integers(0, 12).map(lambda k: sp.Rational(k, 4))
points = st.builds(lambda a, b, c: {p: a + sp.Rational(1, 4), n: b, x: c - 1}, quarters, quarters, quarters)


def weak_sign(term):
    signs = possible_signs(term)
    return 1 if signs <= NONNEGATIVE else -1 if signs <= NONPOSITIVE else 0


@settings(max_examples=150)
@given(terms, points)
def test_signs_substitution_and_both_evaluators_agree_with_sympy(term, point):
    true = term.xreplace(point)
    assert sp.sign(true) in possible_signs(term)
    assert abs((put(term, point) - true).evalf(40)) < 1e-30
    with precision(192):
        expected = arb(str(true.evalf(50))) * arb(1, 1e-45)
        assert arb(value_at(term, from_point(point))).overlaps(expected)
        try:
            assert Point(point).ball(term).overlaps(expected)
        except UndecidedError:
            assert term.has(sp.floor, sp.ceiling)


@settings(max_examples=150)
@given(terms, points)
def test_a_term_moves_in_the_direction_that_its_form_shows(term, point):
    ways = directions(term, x, weak_sign)
    change = term.xreplace(point | {x: point[x] + sp.Rational(3, 4)}) - term.xreplace(point)
    assert ways not in ({1}, {-1}) or min(ways) * change.evalf(30) > -1e-25


def test_a_bound_variable_is_neither_replaced_nor_captured():
    term = Sup(x * p, x, Span(0, 1))
    assert put(term, {x: sp.S(3)}).free_symbols == {p}
    assert put(term, {p: x}).free_symbols == {x}


def test_a_branch_that_is_not_taken_may_have_no_value():
    assert put(by_cases((1 / n, relation(n, ">", 0)), (7, True)), {n: sp.S.Zero}) == 7
