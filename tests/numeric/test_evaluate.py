import math
from decimal import Decimal

import mpmath
import pytest
import sympy as sp
from hypothesis import example, given, settings
from hypothesis import strategies as st

from symaoi.errors import EngineError, InputError, UnboundedError
from symaoi.numeric.optimum import evaluate
from symaoi.numeric.path import Path
from tests.numeric import oracles, results
from tests.numeric.results import CHANNEL, b, c, c_bad, eps, eta, l, lam, m, mu, p, r, result, theta, w, x

R = sp.Rational
SERVICE, POISSON = results.random_service(), results.poisson_age()


def tenth(power):
    return R(1, 10**power)


def is_rounded_up(text, exact, digits):
    unit = mpmath.mpf(10) ** (Decimal(text).adjusted() - digits + 1)
    return 0 <= mpmath.mpf(text) - exact < unit


def confirm(bound, values, epsilon, found):
    """By sympy's own arithmetic: the parameters are feasible as printed, and reach the value."""
    at = {**values, eps: epsilon, **{symbol: R(text) for symbol, text in found.parameters.items()}}
    for claim in map(bound.expand, bound.conditions):
        slack = (claim.gts - claim.lts).subs(at).evalf(20, maxn=2000)
        assert slack > 0 or (slack == 0 and claim.rel_op in ("<=", ">="))
    assert (R(found.value) - bound.expand(bound.expr).subs(at)).evalf(20, maxn=2000) >= 0


@pytest.mark.parametrize(
    ("period", "power", "digits"),
    [
        ("6/5", 3, 15),
        (2, 6, 15),
        (10, 9, 40),
        ("1.0001", 6, 25),
        (10**6, 6, 25),
        (2, 400, 50),
        (3, 100000, 33),
    ],
)
def test_the_markov_channel_against_lambert_w(period, power, digits):
    found = evaluate(SERVICE, {**CHANNEL, l: 1, w: R(period)}, tenth(power), digits)
    with mpmath.workdps(digits + 30):
        period = mpmath.mpf(R(period).p) / R(period).q
        exact = oracles.on_off_age(period, mpmath.mpf(10) ** -power, found.parameters[theta])
        assert is_rounded_up(found.value, exact, digits)


def test_a_thousand_digits():
    found = evaluate(SERVICE, {**CHANNEL, l: 1, w: 2}, tenth(6), 1000)
    with mpmath.workdps(1030):
        exact = oracles.on_off_age(mpmath.mpf(2), mpmath.mpf(10) ** -6, found.parameters[theta])
        assert is_rounded_up(found.value, exact, 1000)


@pytest.mark.parametrize("bound", [POISSON, results.poisson_age_with_free_wait()], ids=["share", "wait"])
@pytest.mark.parametrize(("period", "power"), [("1.1", 3), ("1.25", 400), (2, 3), (2, 9)])
def test_poisson_against_the_sum_of_its_two_tails(bound, period, power):
    values = {c: 1, l: 1, w: R(period)}
    found = evaluate(bound, values, tenth(power), 25)
    confirm(bound, values, tenth(power), found)
    with mpmath.workdps(50):
        exact = oracles.poisson_age(
            mpmath.mpf(period), mpmath.mpf(10) ** -power, found.parameters[theta], found.value
        )
        assert is_rounded_up(found.value, exact, 25)


def test_a_share_closer_to_all_than_the_digits_can_show():
    found = evaluate(POISSON, {c: 1, l: 1, w: 2}, tenth(100000), 30)
    with mpmath.workdps(50):
        assert is_rounded_up(found.value, 1 + 200000 * mpmath.log(10), 30)
    assert Decimal(found.regimes["congestion"]) <= Decimal(found.regimes["idle"]) <= Decimal(found.value)


@pytest.mark.parametrize(
    ("sound", "flows", "period", "expected"),
    [(False, 10, 15, "131.839986147"), (True, 10, 15, "140.532374485"), (True, 30, 60, "133.220535685")],
)
def test_priority(sound, flows, period, expected):
    found = evaluate(results.priority(sound), {**CHANNEL, l: 1, w: period, m: flows}, tenth(6))
    assert float(found.value) == pytest.approx(float(expected), rel=1e-11)


def sizes(low, high):
    return st.floats(low, high).map(lambda power: R(f"{10**power:.3e}"))


BURSTY = results.random_service(results.gilbert_elliott().definitions[results.rho], p)


@settings(max_examples=8)
@given(
    sizes(-3, 2), sizes(-6, -0.01), sizes(-2, 2), sizes(-2, 2), sizes(-3, -0.1), sizes(-3, 1), sizes(-2, -0.3)
)
@example(*map(R, ["1/1000", "1/1000", "5/4", "5/36", "0", "0", "1/2"]))  # b >= r tau_0 binds
@example(*map(R, ["0.04167", "2e-6", "4.606", "5.208", "0.04557", "0.01754", "0.18"]))  # two valleys
@example(*map(R, ["10.06", "0.01778", "0.1844", "1.162", "0.199", "0.01727", "0.23"]))  # the limit just wins
def test_no_grid_finds_less(size, load, up, down, worst, burst, epsilon):
    period = size / load * (up + down) / (up + down * worst)
    values = {l: size, w: period, c: 1, lam: up, mu: down, c_bad: worst, p: burst}
    found = evaluate(BURSTY, values, epsilon, 20)
    confirm(BURSTY, values, epsilon, found)
    rival = oracles.channel_by_grids(
        *map(float, (size, period, 1, up, down, math.log(epsilon), worst, burst))
    )
    assert float(R(found.value) - period) <= (rival - float(period)) * (1 + 1e-9) + 1e-14 * rival


@pytest.mark.parametrize(("time", "data"), [(12, 0), (-12, 12), (40, -90)])
def test_units_only_shift_the_digits(time, data):
    second, bit = R(10) ** time, R(10) ** data
    values = {l: bit, w: 2 * second, c: CHANNEL[c] * bit / second}
    values |= {lam: CHANNEL[lam] / second, mu: CHANNEL[mu] / second}
    assert R(evaluate(SERVICE, values, tenth(6)).value) == R("20.6147443810602") * second


@pytest.mark.parametrize("digits", [15, 60])
def test_an_infimum_at_infinite_theta_is_approached_to_the_last_digit(digits):
    bound, values = results.gilbert_elliott(), {**CHANNEL, l: 1, w: 4, c_bad: R(1, 2)}
    found = evaluate(bound, values, tenth(6), digits)
    assert R(found.value) == 6 + tenth(digits - 1)
    confirm(bound, values, tenth(6), found)


@pytest.mark.parametrize(("period", "power"), [(2, 3), (10, 6), ("1.0001", 9)])
def test_both_random_is_stationary_in_every_parameter(period, power):
    bound, values = results.both_random(), {**CHANNEL, l: 1, w: R(period)}
    found, finer = (evaluate(bound, values, tenth(power), digits) for digits in (12, 30))
    confirm(bound, values, tenth(power), found)
    with mpmath.workdps(40):
        assert is_rounded_up(found.value, mpmath.mpf(finer.value), 12)
        terms = [bound.expr, *(claim.gts - claim.lts for claim in bound.conditions)]
        at = sp.lambdify(
            bound.free, [bound.expand(t).subs({**values, eps: tenth(power)}) for t in terms], "mpmath"
        )
        best = [mpmath.mpf(finer.parameters[symbol]) for symbol in bound.free]
        last_digit = mpmath.mpf(10) ** -29
        for index in range(len(best)):
            for nudge in ("0.999999", "1.000001"):
                moved = [v * mpmath.mpf(nudge) if i == index else v for i, v in enumerate(best)]
                try:
                    age, *slacks = at(*moved)
                except TypeError:  # a complex number, outside the conditions
                    continue
                assert mpmath.im(age) or min(slacks) < 0 or age > mpmath.mpf(finer.value) * (1 - last_digit)


@pytest.mark.parametrize(("loss", "power"), [("1/10", 6), ("9/10", 3), ("1e-9", 3)])
def test_the_best_number_of_losses_against_trying_each(loss, power):
    values = {**CHANNEL, l: 1, w: 2}
    found = evaluate(results.lossy_channel(), {**values, p: R(loss)}, tenth(power), 20)
    least = next(k for k in range(99) if R(loss) ** (k + 1) < tenth(power))
    ages = {
        k: 2 * k + R(evaluate(SERVICE, values, tenth(power) - R(loss) ** (k + 1), 25).value)
        for k in range(least, least + 9)
    }
    assert int(found.parameters[eta]) == min(ages, key=ages.get)
    assert 0 <= R(found.value) - min(ages.values()) < tenth(16)


def test_a_staircase_of_a_parameter():
    burst = evaluate(results.random_source(b), {c: 1, l: 1, w: 2}, tenth(9), 25).value
    found = evaluate(results.random_source(b / 4 + 3 * sp.floor(b / 4)), {c: 1, l: 1, w: 2}, tenth(9), 20)
    assert 0 <= R(found.value) - (R(burst) / 4 + 3 * (R(burst) // 4)) < tenth(18)


@pytest.mark.parametrize(
    ("expr", "conditions", "expected"),
    [
        (sp.Max(15, x + 1 / x), [], "15"),
        (14 + 2 / x, [x <= 2], "15"),
        (sp.Min(x + 4 / x, 1 + x + 1 / x), [], "3"),
        (sp.Piecewise((x + 9 / x, x < 5), (x - 3, True)), [], "2"),
        (sp.ceiling(x) + 7 / x, [], "5.33333333333334"),
        (x, [sp.exp(-x) + sp.exp(-2 * x) <= R(3, 4)], "0.693147180559946"),
        (1 + abs(x - 3), [], "1"),
        (x + 1, [sp.Or(x >= 7, sp.And(x >= 2, x <= 3))], "3"),
    ],
    ids=str,
)
def test_small_problems_with_known_minima(expr, conditions, expected):
    assert evaluate(result(expr, conditions, free=[x]), {}, R(1, 2)).value == expected


def test_an_infimum_of_zero_gives_a_tiny_bound_and_says_so():
    found = evaluate(result(l / x, free=[x]), {l: 3}, R(1, 2))
    assert 0 < 3 / R(found.parameters[x]) <= R(found.value) < tenth(50)
    assert "towards 0" in found.notes[0]


def test_a_search_that_stalls_still_gives_a_bound_and_says_so(monkeypatch):
    values = {**CHANNEL, l: 1, w: 2}
    assert evaluate(SERVICE, values, tenth(6)).notes == ()
    monkeypatch.setattr(Path, "_centre", lambda *arguments: (None, 0))
    found = evaluate(SERVICE, values, tenth(6))
    confirm(SERVICE, values, tenth(6), found)
    assert "did not settle" in found.notes[0]


def test_random_loss_alone_is_exact():
    bound = result(sp.ceiling(sp.log(eps) / sp.log(p)) * w + l / c)
    found = [evaluate(bound, {p: R(1, 10), w: 2, l: 1, c: 1}, e) for e in (R(5, 10**7), tenth(6))]
    assert [(each.value, each.exact) for each in found] == [("15", 15), ("13", 13)]


def test_a_worst_case_needs_no_epsilon_and_names_its_broken_condition():
    bound = result(w + l / c, [l / w <= c], epsilon=None)
    assert evaluate(bound, {l: 1, w: 2, c: 3}, None, 5).value == "2.3334"
    assert evaluate(bound, {l: 1, w: 3, c: R(1, 3)}).value == "6"
    with pytest.raises(UnboundedError, match=r"l/w <= c, but l/w = 0.5 and c = 0.25"):
        evaluate(bound, {l: 1, w: 2, c: R(1, 4)})


@pytest.mark.parametrize(
    ("bound", "values", "message"),
    [
        (SERVICE, {**CHANNEL, w: R(1, 2)}, "l/w <= r and r < rho, but l/w = 2 and rho is at most 1,"),
        (SERVICE, {**CHANNEL, w: 1}, "l/w = 1 and rho is at most 1,"),
        (POISSON, {c: 1, w: R(4, 5)}, "rho is at least 1.25 and c = 1,"),
        (results.both_random(), {**CHANNEL, w: R(1, 2)}, "rho_A is at least 2 and rho is at most 1,"),
        (results.random_service(c), {c: 1, w: 1}, "r < c, but l/w = 1 and c = 1"),
    ],
    ids=["overloaded", "load 1", "source", "both", "constant"],
)
def test_an_unstable_system_is_named_with_its_numbers(bound, values, message):
    with pytest.raises(UnboundedError, match=message):
        evaluate(bound, {l: 1, **values}, tenth(6))


def test_a_load_a_hair_below_one_is_stable():
    found = evaluate(SERVICE, {**CHANNEL, l: 1, w: 1 + tenth(30)}, tenth(6))
    assert Decimal(found.parameters[r]) < 1 < Decimal(found.value)


def test_a_search_that_misses_a_needle_does_not_claim_instability():
    needle = result(x, [(x - R(31416, 10000)) ** 2 < tenth(80)], free=[x])
    with pytest.raises(EngineError, match="there may be some"):
        evaluate(needle, {}, R(1, 2))


@pytest.mark.parametrize(
    ("values", "epsilon", "digits", "message"),
    [
        ({l: 1}, tenth(6), 15, "no value for w"),
        ({l: 1, w: 2}, None, 15, "needs epsilon"),
        ({l: 1, w: 2}, R(1), 15, "below 1"),
        ({l: 1, w: 2}, tenth(6), 1001, "digits"),
    ],
)
def test_bad_input(values, epsilon, digits, message):
    with pytest.raises(InputError, match=message):
        evaluate(SERVICE, CHANNEL | values, epsilon, digits)
