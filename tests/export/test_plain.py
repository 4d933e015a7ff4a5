import random
import re

import pytest
import sympy as sp

from symaoi.export.order import oriented, runs
from symaoi.export.plain import plain, readable, readable_run
from symaoi.terms.binders import Exists, Inf, Span, Sup
from symaoi.terms.probability import Probability
from tests.export.formulas import SYMBOLS, formula

l, w, b, r, c, R, T, rho, theta = sp.symbols("l w b r c R T rho theta", positive=True)
t, s = sp.symbols("t s", real=True)
m = sp.Symbol("m", integer=True, nonnegative=True)
S = sp.Function("S", real=True)


@pytest.mark.parametrize(
    ("term", "text"),
    [
        (w + (b + l) / r, "w + (b + l)/r"),
        (w + T + l / R, "w + T + l/R"),
        (w + (m + 1) * l / c, "w + (m + 1)*l/c"),
        (R * sp.Max(0, t - T), "R*Max(0, t - T)"),
        (r * t - b, "r*t - b"),
        ((m + 1) * w + l / c, "(m + 1)*w + l/c"),
        (1 - sp.exp(-theta * l), "1 - exp(-theta*l)"),
        (1 / (theta * r), "1/(theta*r)"),
        (-3 * l / (2 * c**2), "-3*l/(2*c**2)"),
        (sp.E * l, "l*exp(1)"),
    ],
)
def test_terms_stand_as_a_person_writes_them(term, text):
    assert plain(term) == text


def test_random_formulas_are_parsed_back_to_the_same_value():
    names = {symbol.name.replace("lambda", "lam"): symbol for symbol in SYMBOLS}
    for seed in range(60):
        rng = random.Random(seed)
        term = formula(rng, 3)
        point = {symbol: sp.Rational(rng.randint(1, 300), 97) for symbol in SYMBOLS}
        text = re.sub(r"\blambda\b", "lam", plain(term))
        assert float(sp.sympify(text, names).xreplace(point)) == pytest.approx(float(term.xreplace(point)))


@pytest.mark.parametrize(
    ("claim", "text"),
    [
        (r >= l / w, "l/w <= r"),
        (rho - r > 0, "r < rho"),
        (sp.Lt(1, l), "l > 1"),
        (sp.Ge(0, l - c * w), "l <= c*w"),
        (sp.Gt(t + l, 0), "t + l > 0"),
    ],
)
def test_conditions_are_turned_and_keep_their_meaning(claim, text):
    assert plain(oriented(claim)) == text
    for seed in range(30):
        rng = random.Random(seed)
        point = {symbol: rng.randint(1, 3) for symbol in claim.free_symbols}
        assert oriented(claim).subs(point) == claim.subs(point)


def test_inequalities_that_share_a_side_run_on():
    groups = runs([rho > r, l < 1, r >= l / w, c > 1])
    assert list(map(readable_run, groups)) == ["l/w <= r < rho", "l < 1", "c > 1"]


def test_binders_show_their_open_and_closed_ends():
    assert readable(Sup(s, s, Span(0, t), S(s) <= l)) == "sup{s in [0, t] : S(s) <= l}"
    assert readable(Inf(S(s) - s, s, Span(0, w, True))) == "inf_{s in (0, w]} {S(s) - s}"
    event = Exists(S(s) < sp.Max(0, r * s - b), s, Span(0, low_open=True))
    assert readable(Probability(event)) == "P[exists s > 0 : S(s) < [r*s - b]_+]"


def test_a_difference_that_recurs_stays_together():
    assert readable(T - b + sp.Max(w, c * (T - b))).startswith("T - b + max(")
