"""Status-update systems, against the classical results and exact laws."""

import math

import mpmath
import pytest
import sympy as sp
from scipy import integrate, stats

import symaoi
from symaoi import EngineError, InputError, UnboundedError, age, peak_age
from symaoi import distributions as laws
from symaoi.cli import run
from tests.simulation.laws import one_place

lam, mu, l, w, c, n, p = symaoi.symbols("lambda mu l w c n p")
POISSON, TIMED = "Poisson(1, 1/lambda)", "ServiceTime(Exponential(mu))"
UNIT, CHANNEL = "ServiceTime(Exponential(1))", "OnOff(10/9, 5/4, 5/36)"


def best(source, service, metric=age):
    return metric(source, service, method="best")


def value(source, service, epsilon=None, metric=age):
    bound = best(source, service, metric)
    return float(bound.evaluate(epsilon=epsilon) if epsilon else bound.mean().evaluate())


@pytest.mark.parametrize(
    ("source", "service", "metric", "exact"),
    [
        (POISSON, TIMED, age, (1 + mu / lam + (lam / mu) ** 2 / (1 - lam / mu)) / mu),
        (POISSON, TIMED, peak_age, 1 / lam + 1 / (mu - lam)),
        (POISSON, f"Lossy({TIMED}, p=p)", peak_age, 1 / (lam * (1 - p)) + 1 / (mu - lam)),
        (POISSON, f"Latest({TIMED}, preempt=True)", age, 1 / lam + 1 / mu),
        (POISSON, "Latest(Rate(c), preempt=True)", age, sp.exp(lam / c) / lam),
        ("Periodic(l, w)", "Rate(c)", age, w / 2 + l / c),
        ("Periodic(l, w)", "Rate(c)", peak_age, w + l / c),
        ("Periodic(l, w)", "Lossy(Rate(c), p=p)", age, w * (1 + p) / (2 * (1 - p)) + l / c),
        ("Periodic(l, w)", "Alternate(Rate(c), repeat=n)", age, w / 2 + l / c),
    ],
)
def test_a_mean_is_the_known_formula(source, service, metric, exact):
    assert sp.simplify(best(source, service, metric).mean().expanded - exact) == 0


@pytest.mark.parametrize("epsilon", ["0.5", "1e-3", "1e-400"])
@pytest.mark.parametrize("rate", ["1/10", "1/2", "99/100"])
def test_mm1_has_its_exact_tail(rate, epsilon):
    with mpmath.workdps(30):
        x = mpmath.mpf(best(POISSON, UNIT).evaluate({"lambda": rate}, epsilon).value)
        a = mpmath.mpf(sp.Rational(rate).p) / sp.Rational(rate).q
        tail = mpmath.exp((a - 1) * x) - (1 / (1 - a) + a * x) * mpmath.exp(-x) + mpmath.exp(-a * x) / (1 - a)
        assert 1 - 1e-9 < tail / mpmath.mpf(epsilon) <= 1


def test_dm1_is_exact_with_random_times_or_sizes():
    theta = float(1 + mpmath.lambertw(-2 * mpmath.exp(-2)).real / 2)
    for model in (("Periodic(1, 2)", UNIT), ("Periodic(Exponential(1/3), 2)", "Rate(3)")):
        assert value(*model) == pytest.approx(1 + 1 / theta)
        assert value(*model, "1e-9") == pytest.approx(2 + math.log(1e9) / theta)


def test_the_best_load_of_mm1():
    assert 1 / float(best("Poisson(1, w)", UNIT).mean().best("w")) == pytest.approx(0.531, abs=1e-3)


def test_md1_lies_just_above_the_exact_mean():
    exact = 1 / 2 + 1 / (2 * (1 - 1 / 2)) + (1 - 1 / 2) / (1 / 2) * math.exp(1 / 2)
    assert exact < value("Poisson(1, 2)", "Rate(1)") < 1.03 * exact


def test_the_mean_over_a_staircase_lies_above_its_simulation():
    model = ("MarkovSource([[-1, 1], [2, -2]], [0, 1/2])", "TDMA(1, 1, 2)")
    measured = symaoi.simulate(*model, mean=True, method="martingale", samples=20_000, progress=False)
    assert measured.interval[1] < float(measured.bound) < 4 * measured.quantile


def test_independent_tails_multiply_and_dependent_ones_do_not():
    both = f"Duplicate({UNIT}, repeat=2)"
    assert value("Periodic(1, 2)", both, "1e-6") == pytest.approx(value("Periodic(1, 2)", UNIT, "1e-3"))
    assert value("Poisson(1, 2)", both, "1e-6") == pytest.approx(value("Poisson(1, 2)", UNIT, "1e-6"))
    assert "depend on each other" in " ".join(best("Poisson(1, 2)", both).notes)


def test_paths_in_turn_count_each_at_its_own_phase():
    """Each path's age is its period of 2 plus an exponential time; the next one is a whole unit ahead."""
    alone = value("Periodic(1, 2)", UNIT, "1e-3")
    assert value("Periodic(1, 1)", f"Alternate({UNIT}, repeat=2)", "1e-6") == pytest.approx(alone - 1 / 2)


def test_an_overloaded_path_is_left_out():
    bound = age("Periodic(1, 2)", "Duplicate(Rate(1/4), Rate(1))")
    assert bound.expr == 3 and "Path 1" in bound.notes[0]


@pytest.mark.parametrize("hops", ["{}, Delay(7)", "Delay(3), {}, Lossy(Delay(4), 0)"])
def test_a_delay_adds_wherever_it_is(hops):
    far = f"Tandem({hops.format(CHANNEL)})"
    for epsilon in ("1e-3", None):
        assert value("Periodic(1, 2)", far, epsilon) == pytest.approx(
            7 + value("Periodic(1, 2)", CHANNEL, epsilon)
        )


@pytest.mark.parametrize("rate", [0.05, 0.5, 1, 2, 20])
def test_one_waiting_place_lies_just_above_its_exact_mean(rate):
    assert 1 < value(f"Poisson(1, 1/{rate})", f"Latest({UNIT})") / one_place(rate) < 1.1


def test_replacement_has_no_stability_condition():
    bound = age("Periodic(l, w)", "Latest(Rate(c))")
    assert bound.conditions == []
    assert [bound.expr.subs({l: 1, c: 1, w: gap}) for gap in (sp.S.Half, 2)] == [sp.Rational(5, 2), 3]
    assert best(POISSON, f"Latest({TIMED})").mean().conditions == []


@pytest.mark.parametrize(
    ("source", "service", "metric", "error", "cause"),
    [
        ("Poisson(1, 1)", UNIT, "age", UnboundedError, "mean service time.* 1 and 1"),
        ("Poisson(1, 2)", f"Tandem(Latest({UNIT}), Rate(2))", "age", EngineError, "only server"),
        ("Poisson(1, 2)", f"Latest({CHANNEL}, preempt=True)", "age", EngineError, "independent"),
        ("Poisson(1, 2)", f"Latest({UNIT})", "delay", InputError, "has no delay"),
        ("Poisson(1, 2)", f"Priority({UNIT}, Poisson(1, 9))", "age", InputError, "capacity in data"),
        ("Poisson(1, 2)", "Latest(Rate(1), preempt=2)", "age", InputError, "True or False"),
        ("Poisson(Exponential(1), 4)", "Tandem(Rate(1), Rate(2))", "age", EngineError, "same size"),
        ("Periodic(1, 2)", f"Alternate({UNIT}, repeat=2)", "peak_age", EngineError, "drops stale"),
        ("Periodic(1, 2)", f"Lossy(Duplicate({UNIT}, repeat=2), 1)", "age", EngineError, "each path"),
        (
            "Periodic(1, 2)",
            "Priority(Rate(1), Poisson(Exponential(1), 9))",
            "age",
            EngineError,
            "random sizes",
        ),
        (
            "Periodic(1, 1)",
            "Latest(ServiceTime(Binomial(2, 1/5, 4)), preempt=True)",
            "age",
            EngineError,
            "tail",
        ),
        ("Envelopes(1 + t, t)", UNIT, "age", EngineError, "independent or bounded"),
    ],
)
def test_what_has_no_sound_bound_is_refused(source, service, metric, error, cause):
    with pytest.raises(error, match=cause):
        getattr(symaoi, metric)(source, service)


@pytest.mark.parametrize(
    ("law", "frozen"),
    [
        (laws.Exponential(2), stats.expon(scale=1 / 2)),
        (laws.Erlang(3, 2), stats.gamma(3, scale=1 / 2)),
        (laws.Gamma("1/2", "1/2"), stats.gamma(1 / 2, scale=1 / 2)),
        (laws.Uniform(1, 6), stats.uniform(1, 5)),
        (laws.Geometric("3/4"), stats.geom(3 / 4)),
        (laws.PoissonCount(2), stats.poisson(2)),
        (laws.Binomial(6, "1/3"), stats.binom(6, 1 / 3)),
    ],
    ids=lambda one: type(one).__name__,
)
def test_what_a_distribution_says_of_its_rest(law, frozen):
    s = sp.S.Half
    assert float(law.second_moment) == pytest.approx(frozen.moment(2))
    for level in (0, 0.99, 2.5, 4.999):
        jumps = [k - level % 1 for k in range(1, 40)]
        beyond, _ = integrate.quad(
            lambda u, z: math.exp(u / 2) * frozen.sf(z + u), 0, 40, (level,), points=jumps
        )
        excess = 1 + beyond / 2 / frozen.sf(level)
        assert (
            float(law.overshoot_floor(s)) - 1e-6
            <= excess
            <= math.prod(one.mgf(s) for one in law.rest()) + 1e-6
        )
    assert float(law.survival(sp.Rational(5, 2)) or frozen.sf(2.5)) == pytest.approx(frozen.sf(2.5))


@pytest.mark.parametrize(
    ("source", "service"),
    [
        ("MarkovSource([[-1, 1], [2, -2]], [0, 2])", "Rate(c)"),
        ("Envelopes(t, t)", "OnOff(2*c, 1, 1/2)"),
        ("Poisson(1, 2)", "Rate(c)"),
    ],
)
def test_optimize_closes_theta_at_the_root_of_the_rate_equation(source, service):
    bound = symaoi.delay(source, service, method="martingale")
    closed, at = bound.optimize(), {c: 1, bound.epsilon: sp.Rational(1, 10**9)}
    assert closed.free == []
    assert float(closed.expanded.subs(at)) == pytest.approx(float(bound.evaluate({"c": 1}, "1e-9")))


def test_optimize_leaves_theta_where_its_best_value_may_lie_inside():
    assert age("Periodic(l, w)", "OnOff(c, lambda, mu)", method="martingale").optimize().free


def test_a_condition_that_others_imply_is_left_out():
    bound = age("Periodic(l, w)", "Lossy(Rate(c), p=1 - q*(1 - q)^(n - 1))")
    sides = [frozenset(claim.args) for claim in bound.conditions]
    assert len(sides) == len(set(sides))


@pytest.mark.parametrize("epsilon", [None, "1e-400"])
@pytest.mark.parametrize("service", [UNIT, "ServiceTime(Erlang(3, 3))"])
def test_a_sweep_agrees_with_single_points(service, epsilon):
    bound = age("Periodic(1, w)", service, method="martingale")
    bound = bound if epsilon else bound.mean()
    swept = symaoi.sweep(bound, "w=0.5:4:15", epsilon=epsilon, progress=False)
    assert all(map(math.isnan, swept.series[0].bounds[:3]))
    for index in (3, 8, 14):
        single = bound.evaluate({"w": swept.points[index]}, epsilon, digits=10)
        assert swept.series[0].bounds[index] == pytest.approx(float(single), rel=1e-9)


def test_the_names_of_these_models_still_serve_as_symbols():
    bound = age(
        "Periodic(1, Latest)", "Tandem(LatencyRate(1, 2*ServiceTime), Delay(Delay))", assume="Delay < 9"
    )
    assert float(bound.evaluate({"Latest": 2, "ServiceTime": 3, "Delay": 4})) == 13
    with pytest.raises(InputError, match="must be a model"):
        age("Periodic(1, 2)", "Delay")


def test_a_model_file_asks_for_the_mean(tmp_path, capsys):
    file = tmp_path / "queue.toml"
    model = (
        'source = "Poisson(1 kb, mean)"\nservice = "ServiceTime(Exponential(1/(1 ms)))"\nmethod = "best"\n'
    )
    file.write_text(f'{model}mean = true\n[values]\nmean = "2 ms"\n')
    assert run(["eval", str(file)]) == 0
    assert "mean age <= 3.5 ms" in capsys.readouterr().out
    assert symaoi.load(file).epsilon is None
    assert run(["ask", str(file), "--exceeds", "9 ms"]) == 2
