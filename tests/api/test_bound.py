import pickle
from fractions import Fraction

import mpmath
import pytest
import sympy as sp

import symaoi
from symaoi import (
    TDMA,
    Envelopes,
    InputError,
    LatencyRate,
    Lossy,
    OnOff,
    Periodic,
    Rate,
    ServiceCurve,
    UnboundedError,
    age,
    backlog,
    delay,
    symbols,
)
from symaoi.numeric import anchors

l, w, c, lam, mu, R, T, b, r, t = symbols("l w c lambda mu R T b r t")
CHANNEL = {l: 1, w: 2, c: "10/9", lam: "5/4", mu: "5/36"}


@pytest.fixture(scope="module")
def markov():
    return age(Periodic(l, w), OnOff(c, lam, mu))


def test_results_are_in_the_users_symbols():
    eta, x = sp.Symbol("eta", integer=True), sp.Symbol("x")
    bound = age(Periodic(l, x), Lossy(LatencyRate(R, T), eta))
    assert sp.expand(bound.expr - ((eta + 1) * x + T + l / R)) == 0
    assert [bool(bound.conditions[0].subs({l: 2, x: 1, R: rate})) for rate in (1, 2)] == [False, True]
    assert bound.exact and bound.free == [] and bound.epsilon is None
    assert sp.expand(bound.steps[-1].after - bound.expr) == 0 and bound.steps.verify()
    claims = [h.claim for step in bound.steps for h in step.hypotheses if h.status == "condition"]
    assert sp.Tuple(*claims).free_symbols == {l, x, R}


def test_text_gives_the_symbols_that_symbols_makes():
    assert age("Periodic(l, w)", "LatencyRate(R, T)").expr == w + T + l / R


def test_the_other_metrics():
    bucket = Envelopes(b + r * t, 0)
    assert delay(bucket, LatencyRate(R, T)).expr == T + b / R
    assert backlog(bucket, LatencyRate(R, T)).expr == b + r * T


def test_assumptions_and_requirements_are_both_visible():
    s, P = symbols("s P")
    bound = age(Periodic(l, w), TDMA(c, s, P), assume=[l < c * s, "P <= w"])
    assert bound.assumptions == [l < c * s, sp.Le(P, w)]
    assert (s <= P) in bound.conditions


def test_the_papers_number_converts_and_prints(markov):
    number = markov.evaluate(CHANNEL, epsilon=1e-6)
    assert (str(number), number.unit, number.method) == ("20.6147443810602", None, "union")
    assert float(number) == 20.6147443810602 and sp.sympify(number) == sp.Rational("20.6147443810602")
    assert f"{number:.2f}" == "20.62"


def test_the_parameters_reach_the_value(markov):
    number = markov.evaluate(CHANNEL, epsilon="1e-6", digits=8)
    point = {symbol: sp.Rational(value) for symbol, value in CHANNEL.items()}
    point |= {symbol: sp.Rational(number.parameters[symbol.name]) for symbol in markov.free}
    reached = markov.expanded.subs(point | {markov.epsilon: sp.Rational(1, 10**6)})
    assert 0 <= sp.Rational(number.value) - reached.evalf(30) < 1e-6


def test_a_search_that_stalls_says_so(markov, monkeypatch):
    monkeypatch.setattr(anchors, "_solved", anchors._solved.__wrapped__)  # no start that has settled
    monkeypatch.setattr("symaoi.numeric.path.Path._centre", lambda *arguments: (None, 0))
    number = markov.evaluate(CHANNEL, epsilon="1e-6", digits=6)
    assert float(number) >= 20.6147 and "did not settle" in number.notes[-1]


def test_many_digits_at_a_tiny_epsilon(markov):
    number = markov.evaluate(CHANNEL, epsilon="1e-400", digits=50)
    with mpmath.workdps(50):
        assert abs(mpmath.mpf(number) - mpmath.mpf("822.431256118359082086569230429486")) < 1e-29


def test_the_scale_of_the_units_changes_no_digit(markov):
    slow = {l: "1 Mb", w: "2 s", c: "10/9 Mb/s", lam: "1.25 Hz", mu: "5/36 Hz"}
    fast = {l: "125 B", w: "2 µs", c: "10/9 Gbps", lam: "1.25 MHz", mu: "5/36 /us"}
    assert str(markov.evaluate(slow, "1e-6")) == "20.6147443810602 s"
    number = markov.evaluate(fast, "0.0001 %")
    assert str(number) == "20.6147443810602 us"
    assert number.parameter_units == {"theta": "1/B", "r": "B/us", "tau_0": "us"}


def test_optimizing_leaves_theta_and_the_number(markov):
    optimized = markov.optimize()
    assert [symbol.name for symbol in optimized.free] == ["theta"] and len(markov.free) == 3
    assert optimized.evaluate(CHANNEL, "1e-6").value == "20.6147443810602"


def test_best_names_its_winner():
    number = age(Periodic(l, w), OnOff(c, lam, mu), method="best").evaluate(CHANNEL, "1e-6")
    assert number.method == "martingale" and 14.06 < float(number) < 14.66


def test_a_model_with_quantities_keeps_its_units():
    bound = age(Periodic("1 kb", w), Rate("1 Mb/s"))
    assert bound.expr == w + 1 and "Times are in ms" in bound.notes[-1]
    assert str(bound.evaluate({w: "1 s"})) == "1.001 s"
    with pytest.raises(InputError, match="bare number 2"):
        bound.evaluate({w: 2})


def test_a_result_stays_in_the_unit_written_however_small():
    number = delay(Periodic("1 kb", "1 s"), Rate("3 Gb/s")).evaluate(digits=4)
    assert (str(number), number.exact) == ("3.334e-7 s", Fraction(1, 3_000_000))
    assert str(backlog(Periodic("1500 B", "1 s"), Rate("1 Gb/s")).evaluate()) == "1500 B"


def test_zero_in_a_typed_curve_is_derived_again():
    bound = delay(Envelopes(b + r * t, 0), ServiceCurve(R * sp.Max(0, t - T)))
    assert bound.evaluate({b: 6, r: 0, R: 2, T: 0}).value == "3"


def test_a_relaxation_is_exact_once_it_has_numbers():
    s, P = symbols("s P")
    assert age(Periodic(l, w), TDMA(c, s, P)).evaluate({l: 5, w: 17, c: 1, s: 2, P: 6}).value == "34"


def test_instability_is_told_in_the_users_terms():
    with pytest.raises(UnboundedError, match="l/w <= c, but l/w = 2 Mb/s and c = 1 Mb/s"):
        age(Periodic(l, w), Rate(c)).evaluate({l: "1 kb", w: "0.5 ms", c: "1 Mb/s"})
    with pytest.raises(UnboundedError, match=r"(?s)Rate\(2\) is overloaded.*these are 3 and 2"):
        age(Periodic(3, 1), Rate(2))


def test_missing_unused_and_misplaced_values(markov):
    with pytest.raises(InputError, match="no value for lambda, mu"):
        markov.evaluate({l: 1, w: 2, c: 1}, "1e-6")
    with pytest.raises(InputError, match="no value for epsilon"):
        markov.evaluate(CHANNEL)
    with pytest.raises(InputError, match="theta is a free parameter, and evaluate chooses"):
        markov.evaluate(CHANNEL | {"theta": 2}, "1e-6")
    with pytest.warns(UserWarning, match="the value of T is not used"):
        markov.evaluate(CHANNEL | {T: 2}, "1e-6", digits=3)


@pytest.mark.parametrize("digits", [0, 1001, 2.5, "3", True])
def test_digits_are_checked(markov, digits):
    with pytest.raises(InputError, match="digits"):
        markov.evaluate(CHANNEL, "1e-6", digits)


def test_a_loaded_file_is_symbolic_with_default_values(request):
    bound = symaoi.load(request.config.rootpath / "derivations" / "markov_channel.toml")
    assert bound.expr.has(w, l)
    assert str(bound.evaluate()) == "20.6147443810602 ms"
    assert str(bound.evaluate({w: "10 ms"}, epsilon="1e-3", digits=10)) == "22.06519669 ms"


def test_a_bound_shows_itself(markov):
    assert repr(markov) == "<Bound age <= w + (b + l)/r>" and "w + (b + l)/r" in str(markov)
    assert all(r"w + \frac{b + l}{r}" in text for text in (markov.latex(), markov._repr_markdown_()))
    assert {step.relation for step in markov.steps} >= {"=", "<="}


def test_a_bound_from_text_survives_pickling():
    bound = pickle.loads(pickle.dumps(age("Periodic(1 kb, w)", "Rate(c)", assume="w > 1 ms")))
    assert str(bound.evaluate({w: "2 ms", c: "1 Mb/s"})) == "3 ms"


def test_an_irrational_epsilon_lies_between_its_neighbours(markov):
    low, middle, high = (float(markov.evaluate(CHANNEL, e)) for e in ("4.54e-5", "exp(-10)", "4.539e-5"))
    assert low < middle < high
