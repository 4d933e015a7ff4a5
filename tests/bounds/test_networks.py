"""The worst case under best, with shared stretches and windows."""

import warnings
from contextlib import suppress

import pytest
import sympy as sp

import symaoi
from tests.bounds.packets import FAMILIES, Flow, Link, Path, system, worst

RIVALS = "Priority(Priority(Rate(1), Periodic(1, 4)), Periodic(1, 5))"
FORMS = [
    ("Periodic(1, N)", "TDMA(1, 1, N)", "age", ["N >= 1"], "2*N"),
    ("Periodic(l, P)", "Tandem(TDMA(c, l/c, P), repeat=H)", "age", [], "(H + 1)*P"),
    ("Periodic(l, w)", "Tandem(ServiceCurve(B*floor(t/T)), repeat=H)", "age", ["l < B", "T <= w"], "w + H*T"),
    ("Periodic(l, w)", "Tandem(Rate(c), Rate(d))", "delay", [], "l/c + l/d"),
    ("TokenBucket(b, r)", "FIFO(LatencyRate(R, T), TokenBucket(d, s), m)", "delay", [], "T + (b + m*d)/R"),
    ("Periodic(l, w)", "Lossy(FIFO(Rate(c), TokenBucket(b, r)), 1)", "age", [], "2*w + (l + b)/c"),
    (
        "TokenBucket(b, r)",
        "Priority(Tandem(LatencyRate(R, T), repeat=H), TokenBucket(d, s))",
        "delay",
        [],
        "(b + d + H*R*T)/(R - s)",
    ),
    ("Periodic(l, 10)", RIVALS, "delay", ["l <= 2"], "l + 2"),
    ("Periodic(l, 10)", RIVALS, "age", ["l > 2", "l <= 4"], "l + 14"),
    (
        "Periodic(C, w)",
        "Priority(Rate(1), Periodic(D, T))",
        "delay",
        ["D < T", "C + D*ceiling(C/(T - D)) <= w"],
        "C + D*ceiling(C/(T - D))",
    ),
    (
        "Envelopes(b, 0)",
        "Window(LatencyRate(R, T), W)",
        "delay",
        ["W < R*T"],
        "T*ceiling(b/W) + (b - W*(ceiling(b/W) - 1))/R",
    ),
]


@pytest.fixture(autouse=True)
def _quiet():
    with warnings.catch_warnings(action="ignore"):
        yield


def value(source, service, metric, method="best"):
    return getattr(symaoi, metric)(str(source), str(service), method=method).evaluate().exact


@pytest.mark.parametrize(("source", "service", "metric", "assume", "form"), FORMS)
def test_closed_forms(source, service, metric, assume, form):
    found = getattr(symaoi, metric)(source, service, assume=assume, method="best").expr
    assert sp.simplify(found - sp.parse_expr(form, {s.name: s for s in found.free_symbols})) == 0


@pytest.mark.parametrize(
    ("flow", "path"),
    [
        (Flow(1, 10), Path((Link(1, 10),))),
        (Flow(1, 4), Path((Link(1, 4),) * 3)),
        (Flow(3, 12, 12), Path((Link(),), "FIFO", Flow(2, 8))),
        (Flow(2, 12), Path((Link(),) * 3, window=2)),
    ],
    ids=str,
)
def test_bounds_that_packets_come_within_a_tick_of_at_each_hop(flow, path):
    """A packet that just misses a slot does so by a whole tick here, and by no time in the bound."""
    for metric, seen in worst(flow, path).items():
        assert seen <= value(flow, path, metric) <= seen + len(path.parts)


@pytest.mark.slow
@pytest.mark.parametrize("family", FAMILIES)
def test_no_phases_exceed_a_bound(family):
    compared = 0
    for seed in range(12):
        flow, path = system(seed, family)
        with suppress(symaoi.UnboundedError):
            for metric, seen in worst(flow, path, tries=40).items():
                assert seen <= value(flow, path, metric) <= value(flow, path, metric, "union"), (seed, metric)
                compared += 1
    assert compared >= 10


def test_fifo_takes_the_lag_that_suits_the_flow():
    source, hop = "TokenBucket(10, 0.1)", "FIFO(Rate(1), TokenBucket(1, 0.8))"
    assert (value(source, hop, "delay"), value(source, hop, "delay", "union")) == (11, 51)
    # With light cross traffic at three hops, the burst is paid for once.
    light = "Tandem(FIFO(Rate(1), TokenBucket(1, 0.2)), repeat=3)"
    assert value(source, light, "delay") == 3 + sp.Rational(25, 2)
    # And at the busy hop alone, where the two kinds are mixed.
    assert value(source, f"Tandem({hop}, {light})", "delay") == 4 + sp.Rational(15, 2) + sp.Rational(25, 2)


def test_a_form_in_symbols_gives_way_to_a_smaller_value():
    bound = symaoi.delay(
        "TokenBucket(b, 0.1)", "Tandem(FIFO(Rate(1), TokenBucket(1, r)), repeat=2)", method="best"
    )
    assert bound.evaluate({"b": 10, "r": "0.8"}).exact == 22
    assert bound.evaluate({"b": 10, "r": "0.2"}).exact == sp.Rational(29, 2)


def test_a_response_time_beyond_the_period_falls_back_on_the_curves():
    bound = symaoi.delay("Periodic(l, 10)", RIVALS, method="best")
    (size,) = bound.expr.free_symbols
    assert bound.expr.subs(size, 3) == 7
    assert value("Periodic(5.25, 10)", RIVALS, "delay") <= bound.expr.subs(size, sp.Rational(21, 4)) < sp.oo


@pytest.mark.parametrize("metric", ["delay", "backlog"])
def test_period_jitter_and_distance_are_exact(metric):
    source = "Envelopes(l*Min(ceiling((t + J)/P), ceiling(t/d)), 0)"
    bound = getattr(symaoi, metric)(source, "Rate(1)", assume=["d <= P"])
    assert bound.exact
    for point in ({"l": 3, "J": 17, "P": 7, "d": 2}, {"l": 5, "J": 4, "P": 5, "d": 1}):
        arrivals = [max(n * point["P"] - point["J"], n * point["d"]) for n in range(30)]
        longest = max((n + 1) * point["l"] - time for n, time in enumerate(arrivals))
        assert bound.expr.subs({s: point[s.name] for s in bound.expr.free_symbols}) == longest


@pytest.mark.slow
def test_two_t_specs_without_assumptions_get_a_relaxed_bound():
    source, cross = "Envelopes(Min(M + p*t, b + r*t), 0)", "Envelopes(Min(N + q*t, d + s*t), 0)"
    bound = symaoi.delay(source, f"Priority(LatencyRate(R, T), {cross})")
    point = {"M": 1, "p": 9, "b": 20, "r": 1, "N": 1, "q": 6, "d": 8, "s": 2, "R": 10, "T": 1}
    relaxed = bound.expr.subs({s: point[s.name] for s in bound.expr.free_symbols})
    assert (bound.exact, bound.evaluate(point).exact, relaxed) == (
        False,
        sp.Rational(171, 64),
        sp.Rational(19, 4),
    )


@pytest.mark.parametrize(
    ("source", "service", "error", "words"),
    [
        ("Periodic(2, 9)", "Window(Tandem(Rate(1), Rate(1)), 1)", symaoi.UnboundedError, "no finite bound"),
        ("Periodic(1, 2)", "Window(LatencyRate(9, 3), 1)", symaoi.UnboundedError, "no finite bound"),
        ("Periodic(1, 9)", "Window(OnOff(2, 1, 1), 5)", symaoi.EngineError, "deterministic"),
        ("Periodic(1, 9)", "Window(ServiceTime(Exponential(1)), 5)", symaoi.InputError, "service curve"),
        ("Periodic(1, 9)", "Priority(Window(Rate(1), 5), Periodic(1, 9))", symaoi.InputError, "strict"),
        (
            "Periodic(1, 9)",
            "Priority(Tandem(FIFO(Rate(1), Periodic(1, 9)), Rate(1)), Periodic(1, 9))",
            symaoi.InputError,
            "strict",
        ),
        (
            "Periodic(1, 9)",
            "FIFO(Tandem(Rate(1), Delay(1)), Poisson(1, 9))",
            symaoi.EngineError,
            "not strict",
        ),
        ("TokenBucket(1, 1)", "Rate(2)", symaoi.UnboundedError, "silent"),
    ],
)
def test_refusals(source, service, error, words):
    with pytest.raises(error, match=words):
        symaoi.age(source, service, method="best")
