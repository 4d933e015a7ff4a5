"""The fast path of a sweep against full precision, and what users get from it."""

import io
import json
from concurrent.futures import ProcessPoolExecutor
from decimal import Decimal

import numpy as np
import pandas
import pytest

from symaoi import InputError, UnboundedError, age, backlog, delay, sweep
from symaoi.cli import run
from symaoi.numeric.optimum import evaluate
from symaoi.sweeps import series

CHANNEL = "OnOff(10/9, 5/4, 5/36)"
MODEL = ["--source=Periodic(1, w)", f"--service={CHANNEL}"]


@pytest.fixture
def slow_points(monkeypatch):
    """Counts the points that were solved in full precision."""
    calls, optimum = [], series._optimum
    monkeypatch.setattr(series, "_optimum", lambda *given: calls.append(given) or optimum(*given))
    return calls


@pytest.mark.parametrize(
    ("bound", "over", "epsilon"),
    [
        (lambda: delay("Poisson(1, w)", "Rate(1)"), "w=1.05:20:3000", "1e-6"),
        (lambda: delay("Poisson(1, w)", "Rate(1)"), "w=1.05:20:3000", "1e-400"),
        (lambda: age("Poisson(1, w)", "Rate(1)"), "w=1.05:20:1000", "1e-6"),
        (lambda: age("Periodic(1, w)", CHANNEL), "w=0.5:10:2000", "1e-6"),
        (lambda: age("Periodic(1, w)", CHANNEL), "w=1.0001:1.01:500", "1e-6"),
        (lambda: age("Periodic(1, w)", CHANNEL, method="martingale"), "w=1.1:10:500", "1e-3"),
        (lambda: age("Periodic(1, 2)", CHANNEL), "epsilon=0.5:1e-1000:2000", None),
        (lambda: age("Periodic(1, w)", f"Priority({CHANNEL}, Periodic(1, w), 10)"), "w=10:60:500", "1e-6"),
        (lambda: backlog("Poisson(1, w)", CHANNEL), "w=1.5:9:300", "1e-9"),
        (lambda: age("Periodic(1, 2)", "Rayleigh(1, snr, 1)"), "snr=2:1000:200:log", "1e-6"),
        (
            lambda: age("Periodic(1, w)", "MarkovChannel([[-1,1,0],[0,-2,2],[3,0,-3]], [0,2,4])"),
            "w=1:4:200",
            "1e-6",
        ),
    ],
)
def test_the_fast_path_agrees_with_full_precision(bound, over, epsilon, slow_points):
    bound = bound()
    swept = sweep(bound, over, epsilon=epsilon, progress=False)
    rows = [line.split(",") for line in swept.csv().splitlines()[1:]]
    assert len(slow_points) <= 50
    for index in np.random.default_rng(0).integers(0, len(rows), 6):
        point, fast = rows[index][:2]
        arguments = ({}, point) if epsilon is None else ({swept.name: point}, epsilon)
        if fast == "nan":
            with pytest.raises(UnboundedError):
                bound.evaluate(*arguments)
            continue
        exact = Decimal(bound.evaluate(*arguments, digits=18).value)
        last_places = (Decimal(fast) - exact).scaleb(9 - exact.adjusted())
        assert -1e-8 <= last_places <= 1.3


def test_a_worst_case_sweep_is_exact_on_the_border():
    swept = sweep(age("Periodic(1, w)", "Rate(10)"), "w=0.05:0.25:5")
    assert swept.csv() == "w,age\n0.05,nan\n0.1,0.2\n0.15,0.25\n0.2,0.3\n0.25,0.35\n"
    assert swept.series[0].best == 1


def test_a_worst_case_bound_is_rounded_up():
    assert sweep(delay("Periodic(1, 1)", "Rate(c)"), "c=3,6", digits=3).csv() == "c,delay\n3,0.334\n6,0.167\n"


def test_points_are_derived_one_by_one_where_symbols_would_relax():
    swept = sweep(age("Periodic(5, w)", "TDMA(1, 2, 6)"), "w=14,17")
    np.testing.assert_equal(swept.series[0].bounds, [np.nan, 34])


def test_a_count_is_swept_in_whole_steps():
    bound = age("Periodic(1, 5)", "Priority(Rate(1), Periodic(1, 5), m)")
    np.testing.assert_equal(
        sweep(bound, "m=0:6").series[0].bounds[[0, 1, 3, 5, 6]], [6, 7, 9, np.nan, np.nan]
    )
    with pytest.raises(InputError, match="whole"):
        sweep(bound, "m=0:5:4")


def test_an_executor_changes_nothing():
    bound, options = age("Periodic(1, w)", CHANNEL), {"epsilon": "1e-6", "digits": 15}
    with ProcessPoolExecutor(2) as executor:
        shared = sweep(bound, "w=0.9,2,3", executor=executor, **options)
    assert shared.csv() == sweep(bound, "w=0.9,2,3", **options).csv()
    assert "2,20.6147443810602\n" in shared.csv()


def test_series_units_and_csv(capsys):
    model = ["--source=Periodic(1 kb, w)", "--service=OnOff(p_on=0.9, burstiness=8 ms, mean_rate=1 Mb/s)"]
    options = ["--over=w=0.5 ms:2 ms:4", "--series=epsilon=1e-3,1e-6", "--series=metric=age,delay"]
    assert run(["sweep", *model, *options, "--format=csv"]) == 0
    table = pandas.read_csv(io.StringIO(capsys.readouterr().out), index_col="w_ms")
    assert table.loc[2, "age_ms_epsilon_1e-6"] == 20.61474439
    assert table.loc[2, "delay_ms_epsilon_1e-3"] == 12.07128638
    assert table.loc[0.5].isna().all()


def test_json_has_gaps_and_the_optimum(capsys):
    assert run(["sweep", *MODEL, "--epsilon=1e-6", "--over=w=1,2,10", "--format=json"]) == 0
    (found,) = json.loads(capsys.readouterr().out)["series"]
    assert found["values"] == [None, "20.61474439", "28.51768802"]
    assert found["best"] == {"point": "2", "value": "20.61474439"}


@pytest.mark.parametrize(("suffix", "start"), [("png", b"\x89PNG"), ("pdf", b"%PDF"), ("svg", b"<?xml")])
def test_plots(tmp_path, suffix, start):
    path = tmp_path / f"age.{suffix}"
    assert (
        run(["sweep", "--source=Periodic(1, w)", "--service=Rate(1)", "--over=w=0.5:3", f"--plot={path}"])
        == 0
    )
    assert path.read_bytes().startswith(start)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        (["--over=v=1:2:5"], "v is not a symbol"),
        (["--over=w"], "NAME=FROM:TO"),
        (["--over=w=1:2:1"], "2 or more"),
        (["--over=w=1:2:1e12"], "at most 10,000,000"),
        (["--over=w=1:1e400:5"], "add :log"),
        (["--over=w=0:2:5"], "must be positive"),
        (["--over=w=1:2 ms:5"], "only one end"),
        (["--over=w=1:2", "--series=w=1,2"], "swept over"),
        (["--over=w=1:2", "--series=q=1,2"], "q is not a symbol"),
        (["--over=w=1:2", "--plot=age.gif"], ".png"),
        (["--over=epsilon=1e-3:1e-9"], "no value for w"),
        (["--over=w=1:2", "--digits=40"], "1 to 15"),
    ],
)
def test_bad_sweeps_are_refused(options, message, capsys):
    assert run(["sweep", *MODEL, "--epsilon=1e-6", *options]) == 2
    assert message in capsys.readouterr().err


def test_a_worst_case_bound_as_a_numpy_function():
    function = age("Periodic(l, w)", "LatencyRate(R, T)").numpy()
    np.testing.assert_allclose(function(l=1, w=np.array([0.1, 1, 2]), R=2, T=0), [np.nan, 1.5, 2.5])
    with pytest.raises(InputError, match="no value for T"):
        function(l=1, w=1, R=2)


def test_a_statistical_bound_as_a_numpy_function():
    bound = age("Periodic(1, w)", CHANNEL)
    function = bound.numpy()
    grid = function(w=np.array([10, 2, 0.5]), epsilon=np.array([[1e-3], [1e-6]]))
    np.testing.assert_allclose(
        grid, [[22.0651966834, 14.0712863728, np.nan], [28.5176880144, 20.614744381, np.nan]], 1e-9
    )
    optimum = bound.evaluate({"w": 2}, "1e-400")
    chosen = {name: float(value) for name, value in optimum.parameters.items()}
    assert function(w=2, epsilon="1e-400", **chosen) == pytest.approx(822.431256118359, rel=1e-12)
    assert np.isnan(function(w=2, epsilon=1e-6, theta=1, r=2, tau_0=1))


@pytest.mark.slow
def test_few_digits_are_the_many_rounded_up_and_need_few_searches(monkeypatch):
    bound, searches = age("Poisson(1, w)", "Lossy(Rate(1), p=0.1)"), []
    many = sweep(bound, "w=4:8:41", epsilon="1e-6").series[0].bounds
    monkeypatch.setattr(series, "evaluate", lambda *given: searches.append(given) or evaluate(*given))
    few = sweep(bound, "w=4:8:41", epsilon="1e-6", digits=6).series[0].bounds
    assert few == pytest.approx(np.ceil(many * 1000) / 1000, rel=1e-12)
    assert len(searches) < 10
