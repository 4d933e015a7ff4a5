"""Statistical bounds under best: FIFO, shared stretches, convolved loss, and random parts at their worst."""

import math
import warnings

import mpmath
import pytest

import symaoi
from tests.simulation.laws import md1_workload_tail
from tests.soundness.campaign import examine

CHANNEL = "OnOff(10/9, 5/4, 5/36)"

# The true quantiles at 1e-3 are from exact laws, or from simulations of 1e7 packets or more.
KNOWN = [
    ("Periodic(1, 4)", f"FIFO({CHANNEL}, Poisson(1, 4))", 10.97, 1.2),
    ("Periodic(1, 8)", "FIFO(Rate(1), Poisson(1, 1.43333))", 24.0, 1.05),
    ("Periodic(1, 4)", "Tandem(FIFO(Rate(1), Poisson(1, 2)), repeat=3)", 19.42, 1.7),
    ("Periodic(1, 2)", f"Lossy({CHANNEL}, p=0.1)", 9.022, 1.2),
    ("Poisson(1, 4)", "Lossy(Rate(1), p=0.5)", 56.52, 1.01),
    ("Periodic(1, 4)", f"Priority(Tandem({CHANNEL}, repeat=2), Poisson(1, 4))", 20.09, 2.3),
]


@pytest.fixture(autouse=True)
def _quiet():
    with warnings.catch_warnings(action="ignore"):
        yield


def value(source, service, metric="age", epsilon="1e-3", method="best"):
    return float(getattr(symaoi, metric)(source, service, method=method).evaluate(epsilon=epsilon, digits=6))


@pytest.mark.slow
@pytest.mark.parametrize(("source", "service", "truth", "ratio"), KNOWN)
def test_known_quantiles(source, service, truth, ratio):
    assert truth <= value(source, service) <= ratio * truth


@pytest.mark.parametrize("epsilon", ["0.3", "1e-30"])
def test_fifo_against_the_exact_workload(epsilon):
    """With a rare flow, the delay is the work of the cross traffic: M/D/1."""
    level = value("TokenBucket(2, 1e-9)", "FIFO(Rate(1), Poisson(1, 5/4))", "delay", epsilon) - 2
    tail = md1_workload_tail(mpmath.mpf(4) / 5, mpmath.mpf(level))
    assert 0.8 * mpmath.mpf(epsilon) <= tail <= mpmath.mpf(epsilon)


def test_loss_against_the_exact_law_without_a_queue():
    """The age is a geometric number of periods, plus the time to send."""
    level = value("Periodic(1, 2)", "Lossy(Rate(1), p=1/2)", epsilon=2**-20)
    assert 2 * 20 + 1 <= level <= 2 * 21 + 1.001
    level = value("Poisson(1e-6, 4)", "Lossy(Rate(1), p=3/4)", epsilon="1e-9")
    assert level == pytest.approx(16 * math.log(1e9), rel=1e-5)


@pytest.mark.slow
def test_long_slots_are_not_paid_at_every_hop():
    service = "Tandem(Slotted(Bernoulli(0.99, 200), 20), repeat=3)"
    assert 22.3 < value("Periodic(1, 2)", service, epsilon="3e-3") < 53


@pytest.mark.parametrize(
    ("source", "service", "most"),
    [
        ("Renewal(1, Discrete([1, 100], [1/2, 1/2]))", "Rate(1)", 1),
        ("Renewal(1, Geometric(1/9, 2))", "GilbertElliott(9, 1/2, 1/9, 1/9)", 2),
        ("Periodic(1, 4)", "Priority(Rate(1), Renewal(1, Uniform(2, 3)))", 2),
    ],
)
def test_a_random_part_is_never_worse_than_its_worst_case(source, service, most):
    assert (
        value(source, service, "delay", "1e-30") <= most < value(source, service, "delay", "1e-30", "union")
    )


def test_jitter_adds_to_the_delay():
    """Two packets may come 0.1 apart, and the second then waits for the first."""
    assert value("Periodic(1, 4, jitter=3.9)", "ServiceTime(Uniform(1.99, 2))", "delay") >= 3.88


@pytest.mark.slow
@pytest.mark.parametrize("metric", ["age", "delay", "backlog", "mean age", "peak-age"])
def test_every_method_that_takes_a_stretch_holds(metric):
    model = "Poisson(1, 4)", f"Priority(Tandem(Rate(2), {CHANNEL}), Poisson(1/2, 2), blocking=1/2)"
    findings = examine(*model, metric, ["union", "best"], ["0.01"])
    assert [finding.verdict for finding in findings] == ["holds", "holds"]


def test_the_simulated_flow_of_priority_is_shaped_by_the_first_hop():
    """It leaves a slow link evenly spaced, so it takes at most one packet's time from a fast link behind."""
    source, cross = "Periodic(1/100, 7/3)", "Poisson(1, 2)"
    shared = f"Priority(Tandem(Rate(1), Rate(2)), {cross})"
    alone, both = (
        symaoi.simulate(source, service, metric="delay", epsilon="0.05", samples=50_000, seed=1).quantile
        for service in (f"Priority(Rate(1), {cross})", shared)
    )
    assert alone < both < alone + 1
