"""Nothing is guessed, cancelled or dropped in silence."""

import pytest
import sympy as sp
from sympy.core.function import AppliedUndef

from tests.latex.expected import claim, term, unread


@pytest.mark.parametrize(
    ("preamble", "expected"),
    [
        ("", "r*(-s + t)"),
        ("% symaoi: function r", "r(-s + t)"),
        ("The rate $r(0)$.", "r(-s + t)"),
        ("The rate $r(0)$.\n% symaoi: assume r < 1", "r*(-s + t)"),
        ("$r(0)$, $r < 1$, $2r$", "r*(-s + t)"),
    ],
)
def test_product_or_call(preamble, expected):
    assert str(term("r(t-s)", preamble)) == expected


def test_the_choice_is_reported():
    assert claim("a = r(t-s)").readings == ("r(t-s) is read as a product",)


@pytest.mark.parametrize(
    ("latex", "likeliest", "rival"),
    [
        ("1/2x", "1/(2*x)", "x/2"),
        (r"a + b \vee c", "Max(c, a + b)", "a + Max(b, c)"),
        (r"\ln(1+x)^2", "log(x + 1)**2", "log((x + 1)**2)"),
        (r"\ln 2 x", "log(2*x)", "x*log(2)"),
        (r"\ln x/a", "log(x)/a", "log(x/a)"),
        ("(a-b)^-", "Max(0, -a + b)", "Min(0, a - b)"),
    ],
)
def test_ambiguous_notation_has_a_rival(latex, likeliest, rival):
    step = claim(f"z = {latex}")
    assert [str(one.right) for one in (step, *step.rivals)] == [likeliest, rival]
    assert step.readings


@pytest.mark.parametrize(
    ("latex", "needs"),
    [
        (r"\frac{a-b}{a-b}", "(Ne(a - b, 0),)"),
        (r"e^{\ln(1-p)}", "(1 - p > 0,)"),
        (r"\sqrt{a-b}^2", "(a - b >= 0,)"),
        (r"\frac ab \ln c", "(Ne(b, 0), c > 0)"),
        (r"\sum_{k=1}^n \frac kk", "()"),
        (r"\sum_{k=0}^n \frac kk", "(~exists integer k in [0, n] : Eq(k, 0),)"),
        (r"\begin{cases} 1 & a < b \end{cases}", "(a < b,)"),
    ],
)
def test_what_cancels_leaves_its_domain(latex, needs):
    assert str(claim(f"z = {latex}").needs) == needs


def test_a_bound_variable_takes_its_range_from_its_binder():
    assert term(r"\sup_{t \ge 0} 1_{t > 0}").body.has(sp.Piecewise)
    assert term(r"\sum_{k=-n}^n |k|").function.has(sp.Abs)
    assert term(r"\sum_{k=0}^n k").variables[0].is_integer


def test_decorated_names_stay_distinct():
    names = (
        r"x + x' + x'' + \bar x + \underline x + \hat x + x^* + x_1 + x_{1,1} + x_{11} + \mathcal x + x^{(1)}"
    )
    assert len(term(names).free_symbols) == 12


@pytest.mark.parametrize(
    "latex",
    [
        r"\begin{pmatrix} a & b \\ c & d \end{pmatrix}",
        r"\mathbf{A}\mathbf{B}",
        "(a, b)",
        r"x^\top y",
        r"A \cup B",
    ],
)
def test_what_is_no_number_is_marked(latex):
    assert not claim(f"z = {latex}").is_scalar


@pytest.mark.parametrize(
    "latex", [r"\int x\,dx", r"\int_A f", r"\frac{dy}{dx}", "(f * g)(t)", r"1 + 3 + \dots + n", r"|A \cap B|"]
)
def test_a_number_that_cannot_be_told_from_its_form_is_unknown(latex):
    step = claim(f"z = {latex}")
    assert step.is_scalar
    assert isinstance(step.right, AppliedUndef)


@pytest.mark.parametrize(
    ("latex", "values", "total"),
    [
        (r"1 + x + \dots + x^n", {"x": 2, "n": 4}, 31),
        (r"1 + 2 + \cdots + n", {"n": 5}, 15),
        (r"a + 1 + 3 + \cdots + (2n - 1)", {"n": 5, "a": 100}, 125),
        (r"n + (n - 1) + \cdots + 1", {"n": 5}, 15),
        (r"1 + \frac13 + \frac19 + \cdots", {}, sp.Rational(3, 2)),
        (r"1 - x + x^2 - x^3 + \cdots", {"x": sp.S.Half}, sp.Rational(2, 3)),
        (r"1 + x + \frac{x^2}{2!} + \frac{x^3}{3!} + \cdots", {"x": 1}, sp.E),
        (
            r"\frac{1}{1 \cdot 2} + \frac{1}{2 \cdot 3} + \dots + \frac{1}{n(n+1)}",
            {"n": 4},
            sp.Rational(4, 5),
        ),
        (r"n (n - 1) \cdots (n - k + 1)", {"n": 6, "k": 3}, 120),
        (r"1 \cdot 2 \cdots n", {"n": 5}, 120),
        (r"\Pi_{k=1}^n k", {"n": 4}, 24),
        (r"\left[ x^3 \right]_1^b", {"b": 2}, 7),
        (r"\left. -e^{-a t} \right|_{t=0}^\infty", {"a": 2}, 1),
        (r"\left. \frac{d}{dz} z^3 \right|_{z=b}", {"b": 2}, 12),
        (r"2\frac12", {}, sp.Rational(5, 2)),
    ],
)
def test_dots_bars_and_mixed_numbers_have_their_values(latex, values, total):
    read = term(latex)
    assert read.subs({sp.Symbol(name, real=True): value for name, value in values.items()}).doit() == total


@pytest.mark.parametrize(
    ("latex", "token"),
    [
        ("0,5", ","),
        ("0{,}5", ","),
        ("10^-6", "^"),
        ("x^23", "^"),
        ("2 3", "3"),
        ("{a+b}^2", "{"),
        ("(a + b]", "]"),
        (r"a \vee b \wedge c", r"\wedge"),
        (r"\frac{1}{a-a}", r"\frac"),
        (r"0 \cdot \ln 0", r"\ln"),
        (r"\infty - \infty", r"\infty"),
        ("9^{9^{9^9}}", "^"),
        ("(2x)^{10^9}", "^"),
        (r"e^{10^8 \ln 2}", "^"),
        ("e^{e^{e^{e^{10}}}}", "^"),
        ("(10^9)!", "!"),
        (r"\lfloor \prod_{k=1}^{10^8} k \rfloor", r"\prod"),
        (r"\ln(x^{10^7} - x + 1)", "^"),
    ],
)
def test_unread_names_the_token(latex, token):
    assert unread(f"z = {latex}").token == token


@pytest.mark.parametrize("pair", ["()", "{}"])
@pytest.mark.parametrize("depth", [40, 6_000])
def test_nesting_is_limited(pair, depth):
    reason = unread(f"z = {pair[0] * depth}x{pair[1] * depth}").reason
    assert "more than 32 deep" in reason or "more than 5,000 symbols" in reason


def test_work_on_one_step_is_limited(monkeypatch):
    monkeypatch.setattr("symaoi.latex.limits.CALLS", 50_000)
    product = "".join(f"1_{{x > y_{{{n}}}}}" for n in range(20))
    assert "too large" in unread(rf"z = \int_0^1 {product} dx").reason
    assert claim("a = b").relation == "="
