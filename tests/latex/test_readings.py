"""Nothing is guessed, cancelled or dropped in silence."""

import pytest
import sympy as sp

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
        (r"\frac ab \ln c", "()"),
        (r"\sum_{k=1}^n \frac kk", "()"),
        (r"\sum_{k=0}^n \frac kk", "(~Exists(Eq(k, 0), k, Span(0, n, False, False)),)"),
        (r"\begin{cases} 1 & a < b \\ 2 & a > b \end{cases}", "((a > b) | (a < b),)"),
    ],
)
def test_what_cancels_leaves_its_domain(latex, needs):
    assert str(claim(f"z = {latex}").needs) == needs


def test_a_bound_variable_takes_its_range_from_its_binder():
    assert term(r"\sup_{t \ge 0} 1_{t > 0}").body.has(sp.Piecewise)
    assert term(r"\sum_{k=-n}^n |k|").function.has(sp.Abs)
    assert term(r"\sum_{k=0}^n k").variables[0].is_integer


def test_a_displayed_definition_holds_for_real_arguments():
    assert str(claim("f(x) = |x|").definition.right) == "Abs(x)"


def test_decorated_names_stay_distinct():
    names = (
        r"x + x' + x'' + \bar x + \underline x + \hat x + x^* + x_1 + x_{1,1} + x_{11} + \mathcal x + x^{(1)}"
    )
    assert len(term(names).free_symbols) == 12


def test_a_matrix_can_be_defined():
    assert len(term(r"\begin{pmatrix} a & b \\ c & d \end{pmatrix}").args) == 4


@pytest.mark.parametrize(
    ("latex", "token"),
    [
        (r"\pm 1", r"\pm"),
        (r"1 + x + \dots + x^n", r"\dots"),
        ("0,5", ","),
        ("0{,}5", ","),
        ("10^-6", "^"),
        ("x^23", "^"),
        ("2 3", "3"),
        (r"2\frac12", r"\frac"),
        ("{a+b}^2", "{"),
        ("(a + b]", "]"),
        (r"5\,\text{ms}", "ms"),
        (r"1\,\mathrm{Mb/s}", "Mb/s"),
        ("A(t^+)", "+"),
        (r"a \vee b \wedge c", r"\wedge"),
        (r"\mathbf{A}\mathbf{B}", r"\mathbf"),
        (r"2\begin{pmatrix} a \end{pmatrix}", r"\begin{pmatrix}"),
        ("(f * g)(t)", "*"),
        (r"\int x\,dx", r"\int"),
        (r"\frac{dy}{dx}", r"\frac"),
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
