from math import exp, log

import numpy as np
import pytest
import sympy as sp
from scipy.linalg import expm
from scipy.optimize import brentq, minimize_scalar

from symaoi.errors import UnboundedError
from symaoi.numeric.optimum import evaluate
from tests.bounds import exact_queues
from tests.bounds.exact_queues import CHANNEL, CYCLE, holds_in_simulation


def derived(source, service, metric="age"):
    return exact_queues.derived(source, service, metric, "union")


def bound(source, service, metric="age", epsilon="1e-3"):
    return exact_queues.bound(source, service, metric, epsilon, "union")


def test_like_hops_have_a_closed_form_in_their_number():
    result = derived("Periodic(l, w)", "Tandem(OnOff(c, lambda, mu), repeat=H)")
    assert str(result.expr) == "H*t_1 + w - log(epsilon)/gamma"
    assert {str(condition) for condition in result.conditions} == {"gamma < lambda", "l/rho_1 < w"}
    assert result.regimes["idle"] == result.expr
    named = {str(symbol): symbol for symbol in result.expand(result.expr).free_symbols}
    values = {"l": "1", "w": "2", "c": "10/9", "lambda": "5/4", "mu": "5/36", "H": "3"}
    found = evaluate(result, {named[k]: sp.Rational(v) for k, v in values.items()}, sp.Rational(1, 1000), 10)
    assert float(found.value) == bound("Periodic(1, 2)", f"Tandem({CHANNEL}, {CHANNEL}, {CHANNEL})")


@pytest.mark.parametrize(("hops", "quantile"), [(2, 9.94), (10, 22.9), (50, 50)])
def test_on_off_hops_against_the_exact_mgf_of_the_time_to_send(hops, quantile):
    """Each bit meets outages at the rate mu/c, and the channel may be off at the start."""
    c, up, down, w = 10 / 9, 5 / 4, 5 / 36, 2

    def packet(gamma):
        return exp((gamma + down * (up / (up - gamma) - 1)) / c)

    def age(gamma):
        start, z = (up + down * up / (up - gamma)) / (up + down), exp(-gamma * w)
        hop = start * sum((1 - z) * (z * packet(gamma)) ** k * packet(gamma) for k in range(3000))
        return w + (hops * log(hop) + log(1000)) / gamma

    most = brentq(lambda gamma: log(packet(gamma)) - gamma * w, 0.1, 1.2)
    best = minimize_scalar(age, bounds=(0.1, 0.98 * most), method="bounded", options={"xatol": 1e-8}).fun
    found = bound("Periodic(1, 2)", f"Tandem({CHANNEL}, repeat={hops})")
    assert found == pytest.approx(best, rel=1e-8)
    assert found > quantile


@pytest.mark.parametrize(
    ("generator", "rates"), [(CYCLE, [0, 1, 3]), (CYCLE, [2, 1, 3]), ([[-1, 1], [2, -2]], [3, 1])]
)
def test_a_markov_hop_bounds_the_exact_mgf_of_its_time_to_send(generator, rates):
    result = derived("Periodic(1, 4)", f"Tandem(MarkovChannel({generator}, {rates}), repeat=2)")
    named = {str(symbol): result.expand(symbol) for symbol in result.definitions}
    rate, weight = (float(named[name].subs(result.free[0], sp.Rational(1, 2))) for name in ("rho_1", "K_1"))
    pi = expm(np.array(generator) * 100.0)[0]
    in_data = np.diag([1 / (entry or 1e-7) for entry in rates]) @ (generator + np.eye(len(rates)) / 2)
    ratios = [(pi @ expm(in_data * y)).sum() / (weight * exp(y / rate / 2)) for y in (0.01, 1, 10, 20)]
    assert 0.5 < min(ratios) <= max(ratios) <= 1
    assert ratios[-1] == pytest.approx(ratios[-2], rel=1e-4)


def test_a_hop_that_is_random_in_name_only_stays_above_m_d_1():
    """Behind the first of equal links nothing queues, so the age is that of M/D/1 plus a packet time."""
    steady = "MarkovChannel([[-1, 1], [1, -1]], [1, 1])"
    for w, quantile in ((1.25, 32.7334342946), (2, 28.631021117)):
        found = bound(f"Poisson(1, {w})", f"Tandem({steady}, Rate(1))", epsilon="1e-6")
        assert quantile + 1 <= found < 1.8 * quantile
    assert found == pytest.approx(quantile + 1, rel=1e-4)


@pytest.mark.parametrize(
    ("source", "service", "metric"),
    [
        ("Periodic(1, 2)", f"Tandem({CHANNEL}, repeat=5)", "backlog"),
        ("Periodic(1, 2, 5)", f"Tandem({CHANNEL}, GilbertElliott(2, 1/10, 1, 1))", "delay"),
        ("Sporadic(1, 3, 4)", f"Tandem(TDMA(2, 1, 2), {CHANNEL}, Rate(1/2), Rate(3), {CHANNEL})", "age"),
        ("Periodic(1, 4)", f"Tandem(Priority({CHANNEL}, Poisson(1, 4)), repeat=3)", "age"),
        ("Periodic(1, 3)", f"Tandem(Lossy({CHANNEL}, p=0.1), Slotted(Bernoulli(1/2, 2), 1))", "age"),
        ("Poisson(1, 5)", f"Tandem({CHANNEL}, repeat=3)", "age"),
        ("Poisson(1, 20)", f"Tandem(Rate(1), {CHANNEL})", "delay"),
        ("Poisson(1, 3)", f"Lossy(Tandem({CHANNEL}, repeat=2), 2)", "age"),
        ("Renewal(1, Uniform(1, 3))", f"Tandem(WeightedShare({CHANNEL}, 4/5), {CHANNEL})", "age"),
        ("MarkovSource([[-1, 1], [2, -2]], [0, 1])", f"Tandem({CHANNEL}, repeat=2)", "age"),
    ],
)
def test_no_simulation_exceeds_the_bound(source, service, metric):
    assert holds_in_simulation(source, service, metric, "union")


def test_each_hop_costs_by_its_own_speed():
    twice = bound("Periodic(1, 2)", f"Tandem({CHANNEL}, {CHANNEL})")
    assert bound("Periodic(1, 2)", f"Tandem({CHANNEL}, OnOff(100, 50, 5))") < twice - 2


def test_a_link_in_front_costs_its_packet_time_and_one_behind_costs_more():
    both = f"{CHANNEL}, {CHANNEL}"
    plain, front, behind = (
        bound("Periodic(1, 2)", f"Tandem({hops})") for hops in (both, f"Rate(1), {both}", f"{both}, Rate(1)")
    )
    assert front == pytest.approx(plain + 1)
    assert behind > front


def test_the_last_packetizer_does_not_add_to_the_delay_of_unequal_packets():
    result = derived("Envelopes(3 + t/4, 0, 1)", f"Tandem({CHANNEL}, repeat=2)", "delay")
    times = {str(symbol): value for symbol, value in result.definitions.items()}
    assert [len(sp.Add.make_args(times[name])) for name in ("t_1", "t_2")] == [2, 1]


@pytest.mark.parametrize("metric", ["delay", "backlog"])
def test_a_source_that_is_mostly_silent_gets_no_negative_bound(metric):
    assert bound("Renewal(1, Gamma(1/100, 100000))", f"Tandem({CHANNEL}, repeat=2)", metric, "0.9") == 0


def test_an_overloaded_hop_is_named():
    with pytest.raises(UnboundedError, match=r"Rate\(1/3\)"):
        derived("Periodic(1, 2)", f"Tandem({CHANNEL}, Rate(1/3), {CHANNEL})")


def test_a_last_chain_puts_congestion_and_idle_waiting_together():
    result = derived("Poisson(l, w)", "Tandem(OnOff(c, lambda, mu), repeat=H)", "age")
    assert [step.rule for step in result.derivation[-4:]] == ["recall", "recall", "shares-met", "add-shares"]
    assert result.derivation[-1].after == result.epsilon
