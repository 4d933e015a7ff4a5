"""One model at one point has one value, by every route."""

import math

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import symaoi
from symaoi import EngineError, UnboundedError, age, delay, sweep

CHAIN = "MarkovChannel([[-1,1,0],[0,-5,5],[0.3,0,-0.3]], [0,{},1])"
ON_OFF = "OnOff(2, 1, 1/4)"
RATES = ["0.1", "0.5", "0.9", "1", "2", "3"]
COUNTS = ["0", "1", "2", "3", "4"]
# Each part has one open argument, with values at which derivations are likely to go different ways.
SOURCES = {
    "Periodic(1, 4, jitter={})": ["0", "0.5", "1", "4", "5"],
    "Periodic({}, 8)": RATES,
    "Sporadic(1, {}, 6)": ["2", "3", "4", "5", "6"],
    "Renewal(1, Gamma({}, 8))": RATES[1:],
    "Renewal(1, Discrete([{}, 4], [1/2, 1/2]))": ["0", "1", "2", "4", "9"],
    "Envelopes({} + t/8, Max(0, t/8 - 1), 1)": RATES,
    "MarkovSource([[-1, 1], [1, -1]], [{}/8, 1/4])": ["0", *RATES],
}
SERVICES = {
    CHAIN: ["0", *RATES],
    "GilbertElliott(1, {}, 1, 1)": ["0", *RATES],
    "MarkovChannel([[-1-{0},1,{0}],[1,-2,1],[1,1,-2]], [0,1,2])": RATES,
    f"Priority({ON_OFF}, Periodic(1, 12), {{}})": COUNTS,
    "Priority(Rate(1), Poisson(1, 12), {})": COUNTS,
    f"Priority({ON_OFF}, Periodic(1, 12), blocking={{}})": ["0", *RATES],
    f"Tandem({ON_OFF}, repeat={{}})": [*COUNTS[1:], "5"],
    f"Tandem({ON_OFF}, Rate({{}}))": RATES,
    f"Tandem(LatencyRate(1, {{}}), {ON_OFF})": ["0", *RATES],
    f"Lossy({ON_OFF}, {{}})": COUNTS,
    f"Lossy({ON_OFF}, p={{}})": ["0", "0.01", "0.1", "0.2", "0.5"],
    f"WeightedShare({ON_OFF}, {{}}, 3)": RATES,
    f"DeficitRoundRobin({ON_OFF}, 2, 1, 1, {{}})": COUNTS,
    "Slotted(Bernoulli({}, 2), 1)": ["0.1", "0.3", "0.5", "0.9", "1"],
    "TDMA(2, {}, 3)": RATES,
}
PLAIN_SOURCES = ["Periodic(1, 4)", "Poisson(1, 6)"]
PLAIN_SERVICES = [ON_OFF, "TDMA(2, 1, 3)", f"Tandem({ON_OFF}, repeat=2)"]
SYSTEMS = [(source, service, values) for source, values in SOURCES.items() for service in PLAIN_SERVICES]
SYSTEMS += [(source, service, values) for service, values in SERVICES.items() for source in PLAIN_SOURCES]


def value(work):
    """nan if there is no finite bound; None if the method does not apply."""
    try:
        return float(work())
    except UnboundedError:
        return math.nan
    except EngineError:
        return None


def compare_routes(system, metric, method):
    source, service, values = system
    epsilon = "0.05"

    def bound(x):
        return getattr(symaoi, metric)(source.format(x), service.format(x), method=method)

    by_numbers = {x: value(lambda x=x: bound(x).evaluate(epsilon=epsilon, digits=10)) for x in values}
    by_numbers = {x: found for x, found in by_numbers.items() if found is not None}
    try:
        general = bound("a")
    except (EngineError, UnboundedError):
        return
    expected = pytest.approx(list(by_numbers.values()), rel=1e-7, abs=1e-12, nan_ok=True)
    assert [value(lambda x=x: general.evaluate({"a": x}, epsilon, 10)) for x in by_numbers] == expected
    if by_numbers:
        assert sweep(general, {"a": list(by_numbers)}, epsilon=epsilon).series[0].bounds.tolist() == expected


cases = given(
    st.sampled_from(SYSTEMS),
    st.sampled_from(["age", "delay", "backlog"]),
    st.sampled_from(["martingale", "union", "best"]),
)
pytestmark = pytest.mark.filterwarnings("ignore:.* is not used")


@settings(max_examples=5)
@cases
def test_evaluate_and_sweep_give_what_a_derivation_with_numbers_gives(system, metric, method):
    compare_routes(system, metric, method)


@pytest.mark.slow
@pytest.mark.parametrize("index", range(len(SYSTEMS)))
def test_the_routes_agree_on_every_system(index):
    compare_routes(SYSTEMS[index], ("age", "delay", "backlog")[index % 3], "best")


def test_a_state_that_cannot_gain_is_left_out_by_every_route():
    bound = delay("Periodic(1, 4)", CHAIN.format("a"), method="martingale")
    assert float(bound.evaluate({"a": "0.1"}, "0.05")) == pytest.approx(5.345, abs=1e-3)
    assert bound.numpy()(a=0.1, epsilon=0.05) == pytest.approx(5.345, abs=1e-3)
    swept = sweep(bound, "a=0.1:2:20", epsilon="0.05").series[0].bounds
    alone = [delay("Periodic(1, 4)", CHAIN.format(f"{k}/10"), method="martingale") for k in (1, 7, 8, 20)]
    assert swept[[0, 6, 7, 19]] == pytest.approx([float(one.evaluate(epsilon="0.05")) for one in alone])


def test_one_flow_and_one_hop_are_found_by_the_questions():
    for service in ("Priority(Rate(1), Poisson(1, 4), {})", f"Tandem({ON_OFF}, repeat={{}})"):
        at_one = delay("Periodic(1, 4)", service.format(1), method="best").evaluate(epsilon="0.05")
        bound = delay("Periodic(1, 4)", service.format("m"), method="best")
        most = bound.most("m", float(at_one) * 1.0001, epsilon="0.05")
        assert (most.value, most.bound.value) == ("1", at_one.value)


def test_a_stable_stretch_between_unstable_points_is_found():
    bound = age("Periodic(0.49, 1)", "OnOff(c, 1, c^2)", method="martingale")
    swept = sweep(bound, "c=0.1:20:200", epsilon="1e-3")
    c, bounds = swept.points, swept.series[0].bounds
    assert (np.isfinite(bounds) == (c / (1 + c**2) > 0.49)).all()
    assert bounds[9] == pytest.approx(177.6428, abs=1e-3)


def test_a_stable_stretch_is_found_where_no_mean_rate_tells_of_it():
    bound = delay("Periodic(1, 1)", "MgfService(1, (1.01 - (c - 2)^2)/(1 + theta))")
    assert np.flatnonzero(
        np.isfinite(sweep(bound, "c=1.1:6:50", epsilon="1e-3").series[0].bounds)
    ).tolist() == [9]


def test_a_sweep_passes_the_point_where_two_states_are_alike():
    bound = delay("Periodic(1, 4)", "GilbertElliott(1, a, 1, 1)", method="martingale")
    swept = sweep(bound, "a=0.1:2:20", epsilon="1e-3").series[0].bounds
    assert swept[9] == pytest.approx(1) and (np.diff(swept[:10]) < 0).all() and (swept[10:] <= 1.000001).all()
