"""Input that would be dropped or misread gets a warning or an error that names the likely meaning."""

from dataclasses import dataclass

import pytest
import sympy as sp

from symaoi import EngineError, InputError, OnOff, age, check, delay, minplus, plots, simulate, sweep
from symaoi.extend import Rule
from symaoi.models.wrapper import Wrapper

pytestmark = pytest.mark.filterwarnings("error::UserWarning")
STAIRS = "ceiling(t/2), floor(t/2)"


@pytest.mark.parametrize(
    "service",
    [
        "Lossy(Rate(1), 3)",
        "Lossy(Rate(1), eta)",
        "Lossy(Rate(1), p=0.1)",
        "Lossy(OnOff(2, 1, 1), 3)",
        "Tandem(Lossy(Rate(1), 1), OnOff(2, 1, 1))",
        "Priority(Lossy(Rate(2), 1), Periodic(1, 9))",
    ],
)
def test_loss_needs_packets(service):
    with pytest.raises(InputError, match="packet="):
        age(f"Envelopes({STAIRS})", service)


def test_loss_needs_packets_in_a_simulation_and_a_plot_too():
    with pytest.raises(InputError, match="packet="):
        simulate("MarkovSource([[-1, 1], [1, -1]], [0, 1])", "Lossy(Rate(1), 3)", epsilon=0.1, method=None)
    with pytest.raises(InputError, match="packet="):
        plots.curves(f"Envelopes({STAIRS})", "Lossy(Rate(1), 3)")


def test_with_packets_typed_curves_give_the_periodic_age():
    assert age(f"Envelopes({STAIRS}, packet=1)", "Lossy(Rate(1), 3)").expr == 9


def test_delay_says_that_loss_does_not_count():
    assert "Loss does not change the delay" in delay(f"Envelopes({STAIRS})", "Lossy(Rate(1), 3)").notes[-1]


def test_a_wrapper_that_the_statistical_methods_do_not_know_is_refused():
    @dataclass(frozen=True, repr=False)
    class Unknown(Wrapper):
        pass

    with pytest.raises(EngineError, match="cannot treat Unknown"):
        age("Periodic(1, 2)", Unknown(OnOff(2, 1, 1)))


@pytest.mark.parametrize(
    ("source", "service", "advice"),
    [
        ("Envelopes(sigma + rho*tau, 0)", "Rate(c)", "if tau is its variable, write t"),
        ("Envelopes(1, 0)", "ServiceCurve(R*Max(0, s - T))", "if s is its variable"),
        ("Envelopes(1, 0)", "ServiceCurve(c)", "multiply by t"),
        ("Periodic(1, 9)", "MgfService(1, 2 - s)", "write theta"),
    ],
)
def test_a_function_without_its_variable(source, service, advice):
    with pytest.warns(UserWarning, match=advice) as caught:
        delay(source, service)
    assert caught[0].filename == __file__


@pytest.mark.parametrize("curve", ["2*(t-1)+ + t", "2*(t-1)++t", "t + [t-1]+ - 1", "2*[t-1]+", "(t-1)+*2"])
def test_a_bare_plus_for_a_positive_part(curve):
    with pytest.raises(InputError, match=r"positive part\? Write .\^\+"):
        delay("Periodic(1, 2)", f"ServiceCurve({curve})")


@pytest.mark.parametrize("curve", ["2*(t-1)^+ + t", "(t+1)+-1", "(t+1) + -1", "(t)+ t"])
def test_other_sums_are_read(curve):
    assert delay("Periodic(1/2, 2)", f"ServiceCurve({curve})").expr.is_positive


def test_every_route_names_an_unused_value_and_a_reliability_given_as_epsilon():
    bound = age("Periodic(1, w)", "OnOff(2, 1, 1/4)")
    for call in (
        lambda values, epsilon: bound.evaluate({"w": 2, **values}, epsilon),
        lambda values, epsilon: sweep(bound, "w=2,3", values, epsilon=epsilon),
        lambda values, epsilon: bound.regime("w", {"w": 2, **values}, epsilon=epsilon),
    ):
        with pytest.warns(UserWarning, match="value of v is not used"):
            call({"v": 1}, "1e-3")
        with pytest.warns(UserWarning, match="give epsilon = 0.01"):
            call({}, 0.99)


def test_other_arguments_without_an_effect():
    z = sp.Symbol("z", positive=True)
    for call, words in (
        (lambda: age("Periodic(1, 2)", "Rate(1)").evaluate(epsilon="1e-3"), "epsilon is not used"),
        (lambda: plots.curves("Periodic(1, 2)", "Rate(1)", values={"v": 1}), "value of v is not used"),
        (lambda: minplus.minimum("r*t", "R*t", assume="x < y"), "x, y"),
        (lambda: check(r"a \le a + b", assume=z < 1), "z"),
    ):
        with pytest.warns(UserWarning, match=words):
            call()


def test_a_rule_that_never_applies_is_named():
    class Idle(Rule):
        name, reason = "idle", "never"

        def rewrite(self, term, known):
            return None

    assert age("Periodic(1, 2)", "Rate(1)", rules=[Idle()]).notes == [
        "These rules of yours never applied: idle."
    ]
