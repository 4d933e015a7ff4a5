import math

import numpy as np
import pytest
from scipy import integrate, stats

from tests.simulation.laws import (
    CHANNEL,
    SURE,
    assert_tail,
    md1_age_tail,
    md1_workload_tail,
    mean_of,
    on_off_backlog_tail,
    tail_of,
)

ON_OFF_SOURCE = "MarkovSource([[-1, 1], [2, -2]], [0, 2])"


@pytest.mark.parametrize("w", [1.25, 4])
def test_md1_age(w):
    tail = tail_of(f"Poisson(1, {w})", "Rate(1)", samples=10**6)
    assert_tail(tail, lambda x: md1_age_tail(1 / w, x), [1.1, 2, 5.5, 12])


@pytest.mark.parametrize(("metric", "scale"), [("delay", 1), ("backlog", 3)])
def test_md1_workload(metric, scale):
    tail = tail_of("Poisson(3, 1.5)", "Rate(3)", metric)
    assert_tail(tail, lambda x: md1_workload_tail(2 / 3, x / scale), [0, 0.5, 2.5, 5])


def test_the_age_at_a_random_time_is_not_the_peak_age():
    """At a light load the peak age is about a gap plus a transmission, whatever the law of the gaps."""
    tail = tail_of("Renewal(1, Uniform(2, 4))", "Rate(1)")
    assert_tail(tail, lambda x: (5 - x) ** 2 / 12, [3.2, 4, 4.7])
    assert_tail(tail_of("Sporadic(1, 2, 4)", "Rate(1)"), lambda x: (5 - x) / 2, [3.2, 4, 4.7])


@pytest.mark.parametrize(
    ("source", "service", "quantile"),
    [
        ("Periodic(1, 2)", CHANNEL, 7.878),
        ("Poisson(1, 2)", CHANNEL, 15.05),
        ("Periodic(1, 2)", f"Tandem({CHANNEL}, repeat=2)", 9.936),
        ("Periodic(1, 2)", "OnOff(p_on=0.9, burstiness=8, mean_rate=1)", 7.878),
        ("Periodic(1, 2)", "GilbertElliott(10/9, 0, 5/4, 5/36)", 7.878),
        ("Periodic(1, 2)", "WeightedShare(OnOff(10/3, 5/4, 5/36), 1, 3)", 7.878),
        # The two on states behave alike, so this is the same channel.
        (
            "Periodic(1, 2)",
            "MarkovChannel([[-5/4,1,1/4],[5/36,-41/36,1],[5/36,2,-77/36]], [0,10/9,10/9])",
            7.878,
        ),
    ],
)
def test_known_quantiles(source, service, quantile):
    found = tail_of(source, service, samples=10**6).quantile(1e-3, SURE)
    assert found.low <= quantile <= found.high < 1.1 * found.low


def test_a_fluid_source():
    def backlog(x):
        return on_off_backlog_tail(2, 1, 2, 1, x)

    assert_tail(tail_of(ON_OFF_SOURCE, "Rate(1)", "backlog"), backlog, [0, 1, 4])
    assert_tail(tail_of(ON_OFF_SOURCE, "Tandem(Rate(1), Rate(2), Rate(1))", "delay"), backlog, [0, 1, 4])
    # Nothing queues at this rate, so the age is what is left of an off period, and the latency.
    age = tail_of(ON_OFF_SOURCE, "LatencyRate(3, 0.5)")
    assert_tail(age, lambda x: 2 / 3 * math.exp(0.5 - x), [0.51, 1, 4])


def test_fluid_that_never_pauses_or_queues_has_no_age():
    assert tail_of("MarkovSource([[-1, 1], [2, -2]], [1, 2])", "Rate(3)", samples=5000).largest == 0


def test_fluid_cross_traffic():
    """A constant flow behind an on-off one has the backlog of both, when the other never queues."""
    steady = "MarkovSource([[-1, 1], [1, -1]], [1, 1])"
    tail = tail_of(steady, f"Priority(Rate(2), {ON_OFF_SOURCE})", "backlog", seed=2)
    assert_tail(tail, lambda x: on_off_backlog_tail(2, 1, 2, 1, x), [0, 1, 4])
    # Under FIFO its delay is the time to clear the backlog of both.
    tail = tail_of(steady, f"FIFO(Rate(2), {ON_OFF_SOURCE})", "delay", seed=2)
    assert_tail(tail, lambda x: on_off_backlog_tail(2, 1, 2, 1, 2 * x), [0, 0.5, 2])


def test_a_chain_of_three_states_is_two_sources():
    both = tail_of("Periodic(1, 3)", "Priority(Rate(2), MarkovSource([[-2,2,0],[2,-3,1],[0,4,-4]], [0,2,4]))")
    each = tail_of("Periodic(1, 3)", f"Priority(Rate(2), {ON_OFF_SOURCE}, m=2)")
    first, second = both.quantile(0.05, SURE), each.quantile(0.05, SURE)
    assert max(first.low, second.low) < min(first.high, second.high) < 1.3 * first.low


def test_modulated_packets_at_equal_rates_are_poisson():
    tail = tail_of("MarkovSource([[-1, 1], [3, -3]], [1/2, 1/2], packet=1)", "Rate(1)")
    assert_tail(tail, lambda x: md1_age_tail(0.5, x), [2, 5, 10])


def test_fifo_among_poisson_flows():
    """A flow of next to no data waits for the workload of the others."""
    rare = "Periodic(1/1000000, 40)"
    tail = tail_of(rare, "FIFO(Rate(1), Poisson(1, 6), m=3)", "delay", samples=30_000)
    assert_tail(tail, lambda x: md1_workload_tail(0.5, x), [0.1, 1, 2])


@pytest.mark.parametrize(
    ("service", "mean"),
    [
        # Cobham's formula for preemptive priority, and the decomposition for a server with vacations.
        ("Priority(Rate(1), Poisson(1, 8), m=2)", 1 / (1 - 1 / 4) + (1 / 4) / ((1 - 1 / 4) * (1 - 1 / 2))),
        ("Priority(Rate(1), Poisson(1, 8), m=0, blocking=3)", 1 + (1 / 8) / (1 - 1 / 4) + 3 / 2),
    ],
)
def test_mean_backlog_under_priority(service, mean):
    """By Little's law, with a correction for the half-sent packet, the backlog follows from the sojourn."""
    tail = tail_of("Poisson(1, 4)", service, "backlog")
    sending = 1 / (1 - 1 / 4) if "blocking" not in service else 1
    assert mean_of(tail) == pytest.approx((mean - sending / 2) / 4, rel=0.02)


def test_random_loss():
    tail = tail_of("Periodic(1, 2)", "Tandem(Lossy(Rate(1), p=0.2), Lossy(Rate(2), p=0.25))")
    assert_tail(tail, lambda x: 0.4 ** math.floor((x - 1.5) / 2), [4, 6, 12])
    # What is left of a Poisson stream is one too.
    tail = tail_of("Poisson(1, 1)", "Lossy(Rate(10000), p=0.5)")
    assert_tail(tail, lambda x: math.exp(-x / 2), [1, 4, 9])


@pytest.mark.parametrize(
    ("source", "service", "metric", "worst"),
    [
        ("Periodic(1, 2)", "Rate(1)", "age", 3),
        ("Periodic(0.1, 0.1)", "Rate(1)", "age", 0.2),
        ("Periodic(1, 2)", "Lossy(LatencyRate(2, 7), 3)", "age", 15.5),
        ("Periodic(1, 2)", "Lossy(LatencyRate(2, 7), 3)", "delay", 7.5),
        ("Periodic(1, 2)", "LatencyRate(2, 5.75)", "backlog", 3.5),
        ("Periodic(1, 2)", "Tandem(Rate(1), Rate(2), repeat=3)", "age", 6.5),
        ("Periodic(1, 2, jitter=0.5)", "Rate(1)", "age", 3.5),
        ("Periodic(1, 2, jitter=3)", "Rate(1000)", "age", 5),
        ("Periodic(0.3, 7.01)", "TDMA(0.1, 3, 5)", "delay", 5),
        ("Periodic(1, 4.01)", "Priority(Rate(1), Periodic(1, 4), m=1)", "age", 6.01),
        ("Periodic(1, 4.01)", "FIFO(Rate(1), Periodic(2, 4))", "delay", 3),
    ],
)
def test_worst_cases_are_approached_and_never_passed(source, service, metric, worst):
    assert 0.99 * worst <= tail_of(source, service, metric, 30_000).largest <= worst * (1 + 1e-7)


def test_a_packet_that_fills_a_slot_does_not_wait_for_another():
    """Sent in a slot of its own size, a packet needs the rest of one good slot and the start of the next."""
    tail = tail_of("Periodic(0.1, 30.137)", "Slotted(Bernoulli(0.5, 0.1), 1)", "delay", 60_000)
    assert mean_of(tail) == pytest.approx(0.5 * 2 + 0.5 * 2.5, rel=0.015)


@pytest.mark.parametrize(
    ("gap", "law"),
    [
        ("Erlang(3, 2)", stats.gamma(3, scale=0.5)),
        ("Gamma(0.5, 3)", stats.gamma(0.5, scale=3)),
        ("Discrete([0, 1, 4], [0.2, 0.5, 0.3])", stats.rv_discrete(values=([0, 1, 4], [0.2, 0.5, 0.3]))),
        ("Binomial(5, 0.4)", stats.binom(5, 0.4)),
        ("Geometric(0.4)", stats.geom(0.4)),
        ("PoissonCount(2)", stats.poisson(2)),
    ],
)
def test_gaps_follow_their_distribution(gap, law):
    def residual(x):
        grid = np.arange(x + 0.005, 80, 0.01)
        return law.sf(np.floor(grid) if hasattr(law, "pmf") else grid).sum() * 0.01 / law.mean()

    assert_tail(tail_of(f"Renewal(1, {gap})", "Rate(100000)", samples=60_000), residual, [0.5, 1.5, 2.5])


def test_rayleigh_fading():
    """A tiny packet is sent at the rate of the slot that it arrives in."""
    tail = tail_of("Periodic(1e-5, 1.37)", "Rayleigh(2, 10, 1)", "delay", 60_000)
    assert_tail(tail, lambda x: 1 - math.exp(-(2 ** (1e-5 / x / 2) - 1) / 10), [1.5e-6, 3e-6, 1e-5])
    capacity = integrate.quad(lambda g: 2 * math.log2(1 + 10 * g) * math.exp(-g), 0, 60)[0]
    assert tail_of(f"Periodic({0.9 * capacity}, 1)", "Rayleigh(2, 10, 1)", samples=100).samples == 100
