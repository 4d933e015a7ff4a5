"""Exact suprema and infima, and the lines that enclose a curve."""

import pytest
import sympy as sp

from symaoi.curves.linear import affine_above, affine_below
from symaoi.logic import Assumptions
from symaoi.rewrite import Rewrite
from symaoi.rules.extrema import EliminateExtremum
from symaoi.terms.binders import Inf, Span, Sup
from symaoi.variables import TIME
from symaoi.verify.checks import second_route

b, r, R, T, l, w, s, P = sp.symbols("b r R T l w s P", positive=True)
x, y = sp.symbols("x y", real=True)
n = sp.Symbol("n", integer=True)
RULE = EliminateExtremum()


@pytest.mark.parametrize(
    ("term", "facts", "expected"),
    [
        (Sup(b + r * x - R * sp.Max(0, x - T), x, Span(0)), [r <= R], b + r * T),
        (Sup(b + r * x - R * sp.Max(0, x - T), x, Span(0)), [r > R], sp.oo),
        (Sup(l * sp.ceiling(x / w) - l * x / w, x, Span(0, low_open=True)), [], l),
        (Inf(sp.Abs(x - b) + sp.Abs(x - r), x, Span(-sp.oo)), [], sp.Abs(b - r)),
        (Sup(x - sp.floor(x), x, Span(0, b)), [], sp.Min(b, 1)),
        (Sup(sp.floor(x), x, Span(0, 3, high_open=True)), [], 2),
        (Sup(sp.floor(x), x, Span(0, 3)), [], 3),
        (Sup(sp.Min(2 * n, 7 - n), n, Span(0)), [], 4),
        (Sup(n, n, Span(0), l * n <= b), [], sp.floor(b / l)),
        (Inf(x, x, Span(0), R * sp.Max(0, x - T) >= b), [], T + b / R),
        (Sup(sp.exp(b) * x, x, Span(0, T)), [], T * sp.exp(b)),
        (Sup(x, x, Span(0, x)), [x > 2], x),
    ],
)
def test_exact_value(term, facts, expected):
    known = Assumptions().given(*facts)
    found = RULE.rewrite(term, known).after
    assert found == expected or known.proves(sp.Eq(found, expected))


def test_nested_extrema_and_their_second_route():
    term, known = Inf(y, y, Span(0), Inf(R * (x + y) - b - r * x, x, Span(0)) >= 0), Assumptions((r <= R,))
    rewrite = RULE.rewrite(term, known)
    assert rewrite.after == b / R
    assert second_route(RULE, term, rewrite, known) is True
    assert second_route(RULE, term, Rewrite(b / r), known) is False


@pytest.mark.parametrize(
    "term",
    [
        Sup(x * (1 - x), x, Span(0, 1)),
        Sup(sp.Function("f")(x), x, Span(0, 1)),
        Sup(x, x, Span(b, r)),
        Sup(l * sp.ceiling(x / w) - s * sp.floor(x / P), x, Span(0, T)),
    ],
    ids=["not affine", "unknown function", "perhaps empty", "unrelated periods"],
)
def test_does_not_apply(term):
    assert RULE.rewrite(term, Assumptions()) is None


def test_enclosing_lines_are_tight():
    known = Assumptions((s <= P,))
    slots = R * (s * sp.floor(TIME / P) + sp.Max(0, TIME - P * sp.floor(TIME / P) - P + s))
    assert affine_above(l * sp.ceiling((TIME + T) / w), known) == (l / w, l * (1 + T / w))
    assert [sp.expand(part) for part in affine_below(slots, known)] == [R * s / P, R * s - R * s**2 / P]
    assert affine_below(2 * sp.floor(TIME / 3), known) == (sp.Rational(2, 3), 2)
    assert affine_above(sp.Min(3 * TIME, 4 + TIME), known) == (1, 4)
