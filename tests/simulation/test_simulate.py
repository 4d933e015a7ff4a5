"""symaoi.simulate and symaoi simulate."""

import json
import math
import subprocess
import sys
from fractions import Fraction

import numpy as np
import pytest

import symaoi
from symaoi import InputError, Poisson, Rate, progress, simulate
from symaoi.cli import run
from tests.simulation.laws import CHANNEL, md1_age_tail

PAPER = ("Periodic(1 kb, 2 ms)", "OnOff(p_on=0.9, burstiness=8 ms, mean_rate=1 Mb/s)")
FLAGS = ["simulate", "--source", PAPER[0], "--service", PAPER[1]]


def test_the_quantile_stands_beside_the_bound():
    found = simulate(*PAPER, epsilon=1e-3, seed=1)
    assert found.interval[0] < 7.878 < found.interval[1] < float(found.bound)
    assert (found.unit, found.samples, found.enough_samples, found.notes) == ("ms", 10**6, True, [])
    assert float(found.bound) == pytest.approx(float(symaoi.age(*PAPER).evaluate(epsilon=1e-3)), rel=1e-5)
    assert f"bound (union): {found.bound}" in str(found)
    assert found.quantile_at("1e-3") == (found.quantile, *found.interval)
    assert found.probability("7878 us") == found.probability(7.878)
    assert found.probability(7.878).low < 1e-3 < found.probability(7.878).high
    with pytest.raises(InputError, match="must be a time"):
        found.probability("1 kb")


def test_the_tail_curve_with_objects_and_values():
    l, w = symaoi.symbols("l w")
    found = simulate(
        Poisson(l, w), Rate(1), values={l: 1, "w": 2}, epsilon=0.1, method=None, confidence=0.9999
    )
    curve = found.tail()
    exact = np.array([float(md1_age_tail(0.5, level)) for level in curve.levels])
    assert found.bound is None
    assert len(curve.levels) > 40
    assert ((curve.low <= exact + 1e-6) & (exact <= curve.high)).all()
    assert (np.diff(curve.probability) <= 0).all()


def test_a_deterministic_system_needs_no_epsilon():
    found = simulate("Periodic(1500 B, 1 s)", "LatencyRate(1 Gb/s, 3 us)", metric="delay", samples=1000)
    assert (found.quantile, found.unit, found.bound.value) == (1.5e-5, "s", "0.000015")


@pytest.mark.parametrize("epsilon", ["1e-6", "1e-400"])
def test_too_few_samples(epsilon):
    with pytest.warns(UserWarning, match=f"too few samples for epsilon = {epsilon}"):
        found = simulate(*PAPER, epsilon=epsilon, samples=10_000, method=None)
    assert not found.enough_samples
    assert found.interval[1] == math.inf
    assert "at least" in str(found).splitlines()[0]


def test_a_run_too_short_to_fill_the_queue_says_so():
    with pytest.warns(UserWarning, match="after an empty start"):
        found = simulate("Poisson(1, 1.001)", "Rate(1)", epsilon=0.5, samples=1000, method=None)
    assert not found.enough_samples


def test_phases_that_were_never_drawn_are_not_ruled_out():
    """The two flows collide at one phase in 5,000, and then in every period."""
    model = ("Periodic(1, 10000)", "Priority(Rate(1), Periodic(1, 10000))")
    with pytest.warns(UserWarning, match="too few samples"):
        found = simulate(*model, epsilon=1e-4, samples=200_000, metric="delay", method=None)
    assert found.interval == (1, math.inf)


def test_a_system_without_a_bound_is_still_simulated():
    found = simulate("Sporadic(1, 0.5, 3.5)", "Rate(1)", samples=1000)
    assert found.bound is None
    assert found.notes[0].startswith("no bound: ")
    assert found.quantile > 4.4


def test_a_bound_below_the_simulation_is_pointed_out(monkeypatch):
    monkeypatch.setattr(
        "symaoi.problems.solving.evaluate", lambda *_: symaoi.Evaluation("2.9", None, "union")
    )
    with pytest.warns(UserWarning, match="lies above the bound"):
        simulate("Periodic(1, 2)", "Rate(1)", samples=100)


@pytest.mark.parametrize(
    ("option", "cause"),
    [
        ({"samples": 0}, "samples must be a whole number"),
        ({"samples": 2.5}, "samples must be a whole number"),
        ({"samples": "many"}, "samples must be a whole number"),
        ({"seed": -1}, "seed must be a whole number"),
        ({"confidence": 95}, "confidence must be"),
        ({"executor": 4}, "executor must be"),
        ({"epsilon": None}, "no value for epsilon"),
        ({"metric": "agee"}, "unknown metric"),
    ],
)
def test_bad_options(option, cause):
    with pytest.raises(InputError, match=cause):
        simulate(*PAPER, **{"epsilon": 0.1, **option})


def test_json_is_alone_on_stdout_and_progress_on_stderr(capsys, monkeypatch):
    monkeypatch.setattr(progress, "QUIET_SECONDS", 0)
    monkeypatch.setattr("sys.stderr.isatty", lambda: True)
    assert run([*FLAGS, "--epsilon", "0.01", "--samples", "1e5", "--seed", "3", "--format", "json"]) == 0
    out, err = capsys.readouterr()
    answer = json.loads(out)
    low, high = map(Fraction, answer["interval"])
    assert low < Fraction(answer["quantile"]) < high < Fraction(answer["bound"])
    assert (answer["samples"], answer["seed"], answer["unit"]) == (100_000, 3, "ms")
    assert set(answer["tail"][0]) == {"level", "probability", "interval"}
    assert "of 100,000 samples" in err


def test_text_and_exit_statuses(capsys):
    assert run([*FLAGS, "--epsilon", "1e-9", "--samples", "100000", "--metric", "backlog"]) == 0
    out, err = capsys.readouterr()
    assert "at least" in out
    assert "backlog (kb)" in out
    assert "warning: too few samples" in err
    assert run(["simulate", "--source", "Poisson(1, 1)", "--service", CHANNEL, "--epsilon", "0.1"]) == 3
    assert run(["simulate", "--source", "Envelopes(t + 1, t)", "--service", "Rate(2)"]) == 2


def test_a_script_needs_no_main_guard(tmp_path):
    script = tmp_path / "plain.py"
    script.write_text(
        "import symaoi\nprint(symaoi.simulate('Periodic(1, 2)', 'Rate(1)', samples=9, method=None).quantile)"
    )
    done = subprocess.run([sys.executable, script], capture_output=True, text=True, timeout=120)
    assert (done.stdout, done.stderr) == ("3.0\n", "")
