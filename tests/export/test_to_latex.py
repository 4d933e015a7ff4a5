import pytest
import sympy as sp

from symaoi import InputError, to_latex
from symaoi.terms.binders import Exists, Inf, Span, Sup
from symaoi.terms.probability import Expectation, Probability

l, w, theta = sp.symbols("l w theta", positive=True)
t, s = sp.symbols("t s", real=True)
k = sp.Symbol("k", integer=True)
S = sp.Function("S", real=True)


@pytest.mark.parametrize(
    ("thing", "tex"),
    [
        ("w + (b + l)/r", r"w + \frac{b + l}{r}"),
        ("l*ceiling(t/w)", r"l \lceil t/w \rceil"),
        ("R*Max(0, t - T)", r"R [t - T]_+"),
        ("Max(b/R, u)", r"\max\biggl\{\frac{b}{R}, u\biggr\}"),
        ("-log(epsilon)/theta", r"-\frac{1}{\theta} \ln(\varepsilon)"),
        ("l_max + tau_0 + w1 + lambda_on", r"l_{\max} + \lambda_{\mathrm{on}} + \tau_0 + w_1"),
        ("exp(-theta*l/2)", r"e^{-\theta l/2}"),
        ("e*exp(l)", r"e \exp(l)"),
        ("2*3^l", r"2 \cdot 3^l"),
        ("3e-400*x", r"\frac{3 x}{10^{400}}"),
        ("-2e7", r"-2 \cdot 10^7"),
        ("exp(x/2e7)", r"e^{x/(2 \cdot 10^7)}"),
        (w - (-l - w) / theta, r"w + \frac{l + w}{\theta}"),
        ("rate*size", r"\mathit{rate}\, \mathit{size}"),
        (sp.LambertW(-l, -1), r"W_{-1}(-l)"),
        (sp.Abs(sp.LambertW(-l, -1), evaluate=False), r"-W_{-1}(-l)"),
        (Sup(s, s, Span(0, t), S(s) <= l), r"\sup\{s \in [0, t] : S(s) \le l\}"),
        (Inf(S(s), s, Span(0, w, True)), r"\inf_{s \in (0, w]} \{S(s)\}"),
        (Sup(S(s), s, Span(0), S(s) < l), r"\sup\{S(s) : s \ge 0, S(s) < l\}"),
        (Sup(S(k), k, Span(0)), r"\sup_{k \in \mathbb{N}_0} \{S(k)\}"),
        (Sup(S(k), k, Span(0, low_open=True)), r"\sup_{k \in \mathbb{N}} \{S(k)\}"),
        (Probability(Exists(S(s) < l, s, Span(0))), r"\mathsf{P}[\exists s \ge 0 : S(s) < l]"),
        (Expectation(sp.exp(theta * S(t))), r"\mathsf{E}\bigl[e^{\theta S(t)}\bigr]"),
    ],
)
def test_the_notation_of_the_field(thing, tex):
    assert to_latex(thing) == tex


def rows(curve):
    return to_latex(curve).removeprefix(r"\begin{cases} ").removesuffix(r" \end{cases}").split(r" \\ ")


def test_a_curve_says_which_piece_owns_each_end():
    assert rows("Piecewise((l, t <= w), (2*l, t < 3*w), (c*t, True))") == [
        r"0 & \text{if } t \le 0",
        r"l & \text{if } 0 < t \le w",
        r"2 l & \text{if } w < t < 3 w",
        r"c t & \text{if } t \ge 3 w",
    ]
    assert rows("Piecewise((0, t < T), (b, True))") == [r"0 & \text{if } t < T", r"b & \text{if } t \ge T"]


def test_breakpoints_of_unknown_order_all_stay():
    last = rows("Piecewise((0, t <= a), (l, t <= b), (2*l, True))")[-1]
    assert last == r"2 l & \text{if } t > a \text{ and } t > b"


def test_users_spell_their_symbols():
    assert to_latex(l**2 / w, names={l: r"\bar{L}", "w": "T_s"}) == r"\frac{\bar{L}^2}{T_s}"
    assert to_latex(l**2, names={l: "L^*"}) == "(L^*)^2"


def test_two_names_never_look_alike():
    assert to_latex("w1 - w_1") == r"\mathit{w1} - w_1"
    assert to_latex(l - w, names={l: "w"}) == "w - w'"


@pytest.mark.parametrize(
    ("name", "tex"),
    [
        ("a&b%", r"\text{a\&b\%}"),
        (r"\input{x}", r"\text{\textbackslash{}input\{x\}}"),
        ("größe", r"\text{gr\"{o}\ss{}e}"),
        ("λ_1", r"\lambda_1"),
        ("速", r"\text{[U+901F]}"),
    ],
)
def test_odd_names_stay_text(name, tex):
    assert to_latex(sp.Symbol(name)) == tex


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"names": {"x": "X"}}, "no such symbol"),
        ({"names": {"l": r"\bar{l"}}, "paired braces"),
        ({"names": {"l": "$l$"}}, "math mode"),
        ({"names": {"l": "L", "w": "L"}}, "both be spelt"),
        ({"names": "l=L"}, "must map"),
        ({"width": "wide"}, "8.5cm"),
        ({"width": "3cm"}, "between"),
        ({"width": float("nan")}, "8.5cm"),
    ],
)
def test_bad_options_are_named(options, message):
    with pytest.raises(InputError, match=message):
        to_latex(l / w, **options)


def test_a_long_sum_is_broken_before_a_plus():
    lines = to_latex(sum(sp.symbols("x1:31")), width="ieee").splitlines()
    assert (lines[0], lines[-1]) == (r"\begin{align*}", r"\end{align*}")
    assert len(lines) > 4
    assert all(line.startswith(r"  &\quad + x_") for line in lines[2:-1])


def test_a_root_that_cannot_be_broken_gets_a_name():
    tex = to_latex(l + sp.sqrt(sum(sp.symbols("x1:21"))), width="ieee")
    assert r"l + \sqrt{z_1}," in tex
    assert "where\n\\begin{align*}\n  z_1 &= x_1 + x_2 + " in tex


def test_a_symbol_cannot_have_two_spellings():
    assert to_latex(l, names={l: "x", "l": "x"}) == "x"
    with pytest.raises(InputError, match="two spellings"):
        to_latex(l, names={l: "x", "l": "y"})
