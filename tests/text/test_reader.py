import builtins

import pytest
import sympy as sp

from symaoi import Envelopes, InputError, Lossy, MarkovChannel, OnOff, Periodic, Rate, Tandem, symbols
from symaoi.models.catalogue import built_in
from symaoi.text.reader import Reader
from symaoi.text.units import BIT, SECOND

a, b, c, l, r, s, t, w, B, T, lam, mu = symbols("a b c l r s t w B T lambda mu")
Q = sp.Rational


def read(text):
    return Reader(text, built_in()).one()


@pytest.mark.parametrize(
    ("text", "meaning"),
    [
        ("1.2", Q(6, 5)),
        (".5", Q(1, 2)),
        ("1_000", 1000),
        ("1e-400", Q(1, 10**400)),
        ("1E+3", 1000),
        ("10^-6", Q(1, 10**6)),
        ("10^{-6}", Q(1, 10**6)),
        ("10**(-6)", Q(1, 10**6)),
        ("5×10⁻⁷", Q(5, 10**7)),
        ("10^−6", Q(1, 10**6)),
        ("2^3^2", 512),
        ("-2^2", -4),
        ("2*-3", -6),
        ("8/2/2", 2),
        ("8 - 2 - 2", 4),
        ("90%", Q(9, 10)),
        ("0.1 %", Q(1, 1000)),
        ("2t", 2 * t),
        ("b + r t", b + r * t),
        ("2*b", 2 * b),
        ("c s", c * s),
        ("c/s", c / s),
        ("c (t - T)", c * (t - T)),
        ("c(t − T)", c * (t - T)),
        ("c (t - T)^2", c * (t - T) ** 2),
        ("(a + b)(a - b)", (a + b) * (a - b)),
        ("(1/2) t", t / 2),
        ("a t/w", a * t / w),
        ("c·t²", c * t**2),
        ("λt + μ", lam * t + mu),
        (r"\lambda \cdot t", lam * t),
        ("lambda(1 - a)", lam * (1 - a)),
        ("τ₀ + τ_0 + tau_{0}", 3 * symbols("tau_0")),
        ("w_{min}", symbols("w_min")),
        ("beta + gamma + N + S + E + I + pi", sum(symbols("beta gamma N S E I pi"))),
        ("max(0, t - T)", sp.Max(0, t - T)),
        ("max{0, t - T}", sp.Max(0, t - T)),
        ("min (a, b)", sp.Min(a, b)),
        ("2 min(a, b)", 2 * sp.Min(a, b)),
        ("c[t - T]^+", c * sp.Max(0, t - T)),
        ("(t - T)_+", sp.Max(0, t - T)),
        ("c*[t - T]", c * (t - T)),
        ("l ceil(t/w)", l * sp.ceiling(t / w)),
        ("l⌊t/w⌋", l * sp.floor(t / w)),
        ("ln(a) + exp(b) + sqrt(c) + log(8, 2)", sp.log(a) + sp.exp(b) + sp.sqrt(c) + 3),
        ("a < b ≤ c", sp.And(a < b, b <= c)),
        ("a < b & b < c | a = c", sp.Or(sp.And(a < b, b < c), sp.Eq(a, c))),
        ("not a >= b and Or(a < c, b != c)", sp.And(a < b, sp.Or(a < c, sp.Ne(b, c)))),
        ("piecewise((0, t ≤ T), (c t, otherwise))", sp.Piecewise((0, t <= T), (c * t, True))),
    ],
)
def test_spellings(text, meaning):
    assert read(text) == meaning


@pytest.mark.parametrize(
    ("texts", "quantity"),
    [
        ("2 s|2s|2 sec|2000 ms|2e6us|2e6 µs|2e6 μs|2e9 ns|1/30 min|2 seconds|2000*ms|2\u00a0s", 2 * SECOND),
        ("1 kb|1kb|1000 b|1000 bit|1 kbit|125 B|125 bytes|0.125 kB|10^-3 Mb|1 Kbit", 1000 * BIT),
        ("1 KiB|8 Kib|1024 byte|2^-10 MiB", 8192 * BIT),
        (
            "1 Mb/s|1Mbps|1 Mbit/s|1 kb/ms|1e6 b/s|125 kB/s|0.001 Gb/s|1 Mb s^-1|2 kb/2 ms",
            10**6 * BIT / SECOND,
        ),
        ("10/9 Mb/s|(10/9) Mb/s|10 Mb/s/9|10/9 kb / ms", Q(10**7, 9) * BIT / SECOND),
        ("1.25/ms|1.25 /ms|1.25 1/ms|1.25 ms^-1|1.25 ms⁻¹|1250 Hz|1.25kHz|1250/s|5/4/ms", 1250 / SECOND),
        ("1/(2 ms)|5/4 1/ms/2.5|0.5 kHz", 500 / SECOND),
        ("1 kb / 2 Mb/s|1/2 ms|1 kb/(2 Mb/s)", SECOND / 2000),
    ],
)
def test_quantities_are_exact(texts, quantity):
    assert {text: read(text) for text in texts.split("|")} == dict.fromkeys(texts.split("|"), quantity)


@pytest.mark.parametrize(
    ("text", "model"),
    [
        ("Periodic(l, w, jitter=T)", Periodic(l, w, T)),
        ("Periodic(w=2, l=1,)", Periodic(1, 2)),
        ("Periodic(1,2)", Periodic(1, 2)),
        ("Periodic(1,2, jitter=1)", Periodic(1, 2, 1)),
        ("Periodic (1 b, 2 s)", Periodic(BIT, 2 * SECOND)),
        ("Periodic(\n  l,\n  w\n)", Periodic(l, w)),
        ('Rate("1 Mb/s")', Rate("1 Mb/s")),
        ("Rate(“1 Mb/s”)", Rate("1 Mb/s")),
        ("OnOff(c, lambda=λ, μ=mu)", OnOff(c, lam, mu)),
        ("OnOff(c, lambda_=a, mu=b)", OnOff(c, a, b)),
        ("Lossy(Rate(c), p=10%)", Lossy(Rate(c), p="1/10")),
        ("Tandem(Rate(a), Rate(b), repeat=3)", Tandem(Rate(a), Rate(b), repeat=3)),
        ("MarkovChannel([[-1,1], [2,-2]], [0,c])", MarkovChannel([[-1, 1], [2, -2]], [0, c])),
        ("Envelopes(2 b + 1 kb/s t, 0)", Envelopes(2 * BIT + 1000 * BIT / SECOND * t, 0)),
    ],
)
def test_models(text, model):
    assert read(text) == model


@pytest.mark.parametrize(
    ("text", "words", "marked"),
    [
        ("Periodc(l, w)", "did you mean Periodic?", "Periodc"),
        ("periodic(l)", "it is Periodic(l, w, jitter=0)", "periodic(l)"),
        ("Poisson(l, w, rate=r)", "either w, the mean gap, or rate=", "Poisson(l, w, rate=r)"),
        ("Rat(c)", "did you mean Rate?", "Rat"),
        ("l*flor(t/w)", "did you mean floor?", "flor"),
        ("sin(t - 1)", "unknown model or function sin", "sin"),
        ("f(t)", "write f*t", "f(t)"),
        ("Periodic(l, w, jiter=1)", "did you mean jitter?", "jiter"),
        ("Periodic(l)", "it is Periodic(l, w, jitter=0)", "Periodic(l)"),
        ("Periodic(l, w, w=1, w=2)", "w is given twice", "w"),
        ("Periodic(l=1, 2)", "cannot follow", "2"),
        ("Periodic(l, -2)", "w must be positive", "-2"),
        ("Lossy(Rate(c), 1.5)", "whole number", "1.5"),
        ("Periodic(l, w", "never closed", "("),
        ("Periodic(l, w))", "closes nothing", ")"),
        ("Periodic(l, w]", "expected ')'", "]"),
        ("Periodic(l; w)", "separate arguments with commas", ";"),
        ("Periodic(l,, w)", "between these commas", ","),
        ("Rate(a + * b)", "missing before '*'", "*"),
        ("Rate(1,5)", "write 1.5", "1,5"),
        ("Periodic(l, 1,5)", "decimal comma", "1,5"),
        ("Periodic(1,5 kb, 2 ms)", "decimal comma", "1,5"),
        ("Lossy(Rate(1), p=0,1)", "write 0.1", "0,1"),
        ("Max(0, 1,5*t)", "decimal comma", "1,5"),
        ("c*(t - 1,5)", "decimal comma", "1,5"),
        ("1,500 B", "1500 for thousands", "1,500"),
        ("1 000", "operator is missing", "000"),
        ("1.2.3", "operator is missing", ".3"),
        ("1/2t", "above or below the line", "2t"),
        ("a/b (t - T)", "above or below the line", "b (t - T)"),
        ("2b + r t", "Write 2 bit or 2*b", "2b"),
        ("TDMA(c, s, 2s)", "Write 2 sec or 2*s", "2s"),
        ("TDMA(1/s, s, w)", "Write 1/sec or 1/(s)", "1/s"),
        ("1 mb", "did you mean Mb or MB?", "mb"),
        ("2 fortnights", "unknown unit", "fortnights"),
        ("1 KB", "kB or KiB", "KB"),
        ("15 dBm", "is a power", "dBm"),
        ("Rate(15 dB)", "Rate's c cannot be in dB", "15 dB"),
        ("10 dB + 3 dB", "cannot be in dB", "10 dB + 3 dB"),
        ("0 dB * a", "cannot be in dB", "0 dB * a"),
        ("Periodic(1 Tb, Tb)", "is Tb a unit or a symbol", "1 Tb"),
        ("l*ns", "ns is a unit", "ns"),
        ("1/(a - a)", "divides by zero", "(a - a)"),
        ("a + sqrt(-1)", "not a real number", "sqrt(-1)"),
        ("log(0)", "not a real number", "log(0)"),
        ("Piecewise((1, t), (0, True))", "expected a condition", "t"),
        ("Max(a)", "at least 2", "Max(a)"),
        ("Rate(c) + 1", "expected a number", "Rate(c)"),
        (r"\frac{a}{b}", "not LaTeX", r"\frac"),
        ("Renewal(l, Pareto(1, 2))", "no moment generating function", "Pareto(1, 2)"),
    ],
)
def test_errors_name_the_cause_and_mark_the_place(text, words, marked):
    with pytest.raises(InputError) as caught:
        read(text)
    message, line, carets = str(caught.value).split("\n")
    assert words in message
    assert line[carets.index("^") : len(carets)] == marked


@pytest.mark.parametrize(
    "text",
    [
        "9**9**9**9",
        "1e999999999999999999999",
        "1e-99999",
        "9" * 5000,
        "(" * 20_000 + "1" + ")" * 20_000,
        "-" * 20_000 + "1",
        "2^" * 5000 + "1",
        "(a + b)^1000000",
        "((a + b)^100)^100",
        "2^(a + 10^9)",
        "floor(exp(exp(100)))",
        "1e1000*" * 1000 + "1",
        "+".join(f"1/{n}" for n in range(1, 9000)),
        "a+" * 200_000 + "a",
    ],
    ids=lambda text: text[:20],
)
def test_enormous_input_is_refused_briefly(text):
    with pytest.raises(InputError, match="limit") as caught:
        read(text)
    assert len(str(caught.value)) < 400


def test_ordinary_nesting_up_to_the_limit_is_read():
    assert read("(1 + 2*" * 39 + "1" + ")" * 39) == 2**40 - 1


@pytest.mark.parametrize("text", ["__import__('os').getcwd()", "a.__class__", "eval('1')", "lambda: 1"])
def test_python_is_not_run(text, monkeypatch):
    read("1 + a")
    monkeypatch.setattr(builtins, "eval", lambda *_: pytest.fail("text was executed"))
    with pytest.raises(InputError):
        read(text)


@pytest.mark.parametrize("fault", [TypeError, ValueError, ZeroDivisionError])
def test_a_crash_in_a_model_is_not_blamed_on_the_text(fault):
    def faulty(rate):
        raise fault("a slip")

    with pytest.raises(fault, match="a slip"):
        Reader("Faulty(1)", {"Faulty": faulty}).one()
