import json
import math
from decimal import Decimal

import pytest
from scipy.optimize import brentq

from symaoi import InputError, UnboundedError, age, delay
from symaoi.cli import run

CHANNEL = "OnOff(10/9, 5/4, 5/36)"


@pytest.fixture(scope="module")
def periodic():
    return age("Periodic(1, w)", CHANNEL)


@pytest.mark.parametrize(
    ("level", "epsilon"), [("20.6147443810603", "0.000001"), ("822.43125611836", "1e-400")]
)
def test_the_probability_inverts_the_bound(periodic, level, epsilon):
    assert Decimal(periodic.probability(level, {"w": 2}, digits=3).value) == Decimal(epsilon)


def test_the_probability_is_one_where_the_bound_says_nothing(periodic):
    assert periodic.probability(2, {"w": 2}).value == "1"


def test_the_probability_under_random_loss_is_a_power():
    assert float(age("Periodic(1, 2)", "Lossy(Rate(1), p=0.1)").probability(8)) == 1e-3


def test_a_worst_case_bound_is_never_exceeded():
    bound = age("Periodic(1, 2)", "Rate(1)")
    assert [bound.probability(level).value for level in (3, 2.999)] == ["0", "1"]


def test_the_best_interval_separates_the_regimes(periodic):
    best = periodic.best("w", epsilon="1e-6", digits=4)
    for factor, regime in ((0.99, "congestion"), (1.01, "idle")):
        nearby = {"w": float(best) * factor}
        assert float(periodic.evaluate(nearby, "1e-6")) > float(best.bound)
        assert periodic.regime("w", nearby, epsilon="1e-6") == regime


def test_the_best_worst_case_interval_fills_the_link():
    best = age("Periodic(3 kb, w)", "Rate(2 Mb/s)").best("w")
    assert (best.value, best.unit, float(best.bound)) == ("1.5", "ms", 3)


def test_the_least_capacity():
    assert age("Periodic(1, 2)", "Rate(c)").least("c", "2.3").value == "3.33334"
    assert age("Periodic(1, 2)", "Rate(c)").least("c", 100).value == "0.5"
    assert delay("Poisson(1, 1.25)", "Rate(c)").least("c", "47.1157", epsilon="1e-6", digits=4).value == "1"


def test_the_most_flows():
    bound = age("Periodic(1, 25)", f"Priority({CHANNEL}, Periodic(1, 25), m)")
    assert [bound.most("m", target, epsilon="1e-6").value for target in (321.5, 321.6)] == ["19", "20"]


def test_a_target_out_of_reach_is_said_to_be():
    bound = age("Periodic(1, 2)", "Rate(c)")
    with pytest.raises(UnboundedError, match="does not fall below"):
        bound.least("c", 1.5)
    with pytest.raises(InputError, match="no minimum"):
        bound.best("c")
    with pytest.raises(InputError, match="stays met"):
        bound.most("c", 3)


def test_the_decay_rate_of_a_periodic_source(periodic):
    # The rate is theta r at the theta for which rho(theta) = r = l/w.
    c, lam, mu, r = 10 / 9, 5 / 4, 5 / 36, 0.5
    assert float(periodic.decay_rate({"w": 2})) == pytest.approx(lam - mu * r / (c - r), rel=2e-5)


def test_the_decay_rate_of_a_poisson_source():
    congestion = brentq(lambda theta: math.expm1(theta) / 1.25 - theta, 0.01, 5)
    bound = age("Poisson(1, w)", "Rate(1)")
    assert float(bound.decay_rate({"w": 1.25})) == pytest.approx(congestion, rel=2e-5)
    assert float(bound.decay_rate({"w": 4})) == pytest.approx(1 / 4, rel=2e-5)


def test_the_command(capsys):
    model = ["ask", "--source=Periodic(1 kb, 2 ms)", "--service=Rate(c)"]
    assert run([*model, "--least=c", "--target=2.5 ms", "--format=json"]) == 0
    answer = json.loads(capsys.readouterr().out)
    assert (answer["value"], answer["unit"], float(answer["bound"]["value"])) == ("2", "Mb/s", 2.5)
    for options, message in (
        ([], "one question"),
        (["--least=c"], "--target"),
        (["--least=c", "--target=3"], "unit"),
    ):
        assert run([*model, *options]) == 2
        assert message in capsys.readouterr().err
