"""No bound may lie below the truth. `campaign` runs the same check on many more systems."""

import mpmath
import numpy as np
import pytest

import symaoi
from tests.simulation.laws import md1_age_tail, md1_workload_tail, on_off_backlog_tail
from tests.soundness.campaign import examine, simulated, violates
from tests.soundness.systems import (
    SERVERS,
    SHARED_STRUCTURES,
    SOURCES,
    STRUCTURES,
    UPDATE_STRUCTURES,
    system,
    update_system,
)

# Seed, source, server, structure, metric.
CASES = [
    (1, "periodic", "onoff", "plain", "age"),
    (2, "periodic", "markov", "plain", "delay"),
    (3, "periodic", "rayleigh", "share", "age"),
    (4, "jitter", "slotted", "plain", "backlog"),
    (5, "sporadic", "gilbert", "burst", "age"),
    (6, "periodic", "latency", "loss", "age"),
    (7, "renewal", "tdma", "plain", "age"),
    (8, "fluid", "rate", "plain", "backlog"),
    (9, "modulated", "rate", "plain", "delay"),
    (10, "periodic", "onoff", "priority", "age"),
    (11, "poisson", "rate", "blocking", "delay"),
    (12, "periodic", "gilbert", "fifo", "backlog"),
    (13, "periodic", "rate", "unlike", "delay"),
    (14, "periodic", "onoff", "repeat", "age"),
    (15, "periodic", "onoff", "tandem", "delay"),
    (16, "jitter", "tdma", "burst", "age"),
]


def test_the_cases_cover_every_family():
    assert [set(column) for column in zip(*CASES, strict=True)][1:4] == [
        *map(set, (SOURCES, SERVERS, STRUCTURES))
    ]


@pytest.mark.parametrize("case", CASES, ids=lambda case: "-".join(map(str, case)))
def test_bounds_hold_in_simulation(case):
    model, metric = system(*case[:4]), case[4]
    methods = ("union", "martingale", "published") if case[3] == "priority" else ("union", "martingale")
    findings = list(examine(*model, metric, methods, ["0.1"], simulated(*model, metric, 30_000)))
    assert findings[0].verdict == "holds", (model, findings)
    assert all(finding.verdict != "violated" for finding in findings), (model, findings)


@pytest.mark.slow
@pytest.mark.parametrize("structure", UPDATE_STRUCTURES)
def test_bounds_on_single_updates_hold_in_simulation(structure):
    metrics = ["age", "mean age", "peak-age", "mean peak-age"]
    findings = [
        (model, finding)
        for seed, metric in enumerate(metrics)
        for model in [update_system(seed, structure)]
        for finding in examine(*model, metric, ["best"], ["0.1"], simulated(*model, metric, 30_000))
    ]
    assert [one for one in findings if one[1].verdict == "violated"] == []
    assert any(finding.verdict == "holds" for _, finding in findings)


@pytest.mark.slow
@pytest.mark.parametrize("structure", SHARED_STRUCTURES)
def test_bounds_for_shared_hops_hold_in_simulation(structure):
    kinds = [("periodic", "onoff", "age"), ("poisson", "rate", "delay"), ("fluid", "slotted", "backlog")]
    for seed, (source, server, metric) in enumerate(kinds):
        model = system(seed, source, server, structure)
        findings = examine(*model, metric, ["best"], ["0.1"], simulated(*model, metric, 30_000))
        assert [finding.verdict for finding in findings] == ["holds"], model


def test_a_bound_a_tenth_too_low_is_caught():
    model = ("Poisson(1, 2)", "Rate(1)")
    bound, tail = (
        float(symaoi.age(*model, method="martingale").evaluate(epsilon=0.01)),
        simulated(*model, "age"),
    )
    assert not violates(tail, bound, 0.01)
    assert violates(tail, 0.9 * bound, 0.01)
    assert violates(simulated("Periodic(1, 2)", "Rate(1)", "age", 100), 2.99999, None)


@pytest.mark.parametrize("method", ["union", "martingale"])
@pytest.mark.parametrize(("derive", "exact"), [(symaoi.age, md1_age_tail), (symaoi.delay, md1_workload_tail)])
def test_bounds_hold_for_the_exact_md1_law(derive, exact, method):
    bound = derive("Poisson(1, w)", "Rate(1)", method=method)
    for w, epsilon in [("1.1", "0.5"), ("1.5", "1e-30"), ("2", "0.9"), ("7", "1e-6")]:
        level = mpmath.mpf(bound.evaluate({"w": w}, epsilon, digits=8).value)
        assert exact(1 / mpmath.mpf(w), level) <= mpmath.mpf(epsilon)


@pytest.mark.parametrize("method", ["union", "martingale"])
def test_bounds_hold_for_the_exact_law_of_an_on_off_source(method):
    rng = np.random.default_rng(0)
    bound = symaoi.backlog("MarkovSource([[-a, a], [d, -d]], [0, 2])", "Rate(c)", method=method)
    for epsilon in (0.2, 1e-3, 1e-100):
        up, down = rng.uniform(0.1, 5, 2).round(2)
        capacity = round(rng.uniform(2 * up / (up + down) + 0.01, 1.99), 3)
        level = float(bound.evaluate({"a": up, "d": down, "c": capacity}, epsilon, digits=8))
        assert on_off_backlog_tail(2, up, down, capacity, level) <= epsilon * (1 + 1e-12)
