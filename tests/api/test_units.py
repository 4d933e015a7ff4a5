"""Results come in the unit that the user wrote, whatever the numbers are."""

import numpy as np
import pytest

from symaoi import InputError, OnOff, Periodic, age, backlog, delay, load, simulate, sweep

pytestmark = pytest.mark.filterwarnings("error")


@pytest.mark.parametrize(
    ("w", "expected"),
    [
        ("900 ms", "901 ms"),
        ("1000 ms", "1001 ms"),
        ("5e6 ms", "5000001 ms"),
        ("0.9 s", "0.901 s"),
        ("1000 µs", "2000 us"),
        ("2 seconds", "2.001 s"),
    ],
)
@pytest.mark.parametrize("way", ["values", "partly text", "text", "objects"])
def test_the_age_has_the_unit_of_the_interval(w, expected, way):
    from symaoi import Rate

    found = {
        "values": lambda: age("Periodic(l, w)", "Rate(c)").evaluate({"c": "1 Mb/s", "l": "1 kb", "w": w}),
        "partly text": lambda: age("Periodic(1 kb, w)", "LatencyRate(1 Mb/s, 0 ns)").evaluate({"w": w}),
        "text": lambda: age(f"Periodic(1 kb, {w})", "Rate(1 Mb/s)").evaluate(),
        "objects": lambda: age(Periodic("1 kb", w), Rate("1 Mb/s")).evaluate(),
    }[way]()
    assert str(found) == expected


def test_a_unit_that_is_no_power_of_ten():
    assert str(age("Periodic(60 B, 2 min)", "Rate(8 b/s)").evaluate()) == "3 min"
    assert str(backlog("Periodic(3 KiB, 1 s)", "Rate(1 Mb/s)").evaluate()) == "3 KiB"


@pytest.mark.parametrize(("rate", "expected"), [("0.001", 1000), ("1", 1), ("5000", 0.0002)])
def test_without_a_time_the_units_of_data_and_rate_decide(rate, expected):
    found = delay("Envelopes(1 kb + 0.001 Mb/s * t, 0)", f"Rate({rate} Mb/s)").evaluate()
    assert (float(found), found.unit) == (expected, "ms")


def test_sweeps_questions_and_simulations_keep_it_too():
    bound = age("Periodic(1 kb, w)", "Rate(c)")
    swept = sweep(bound, "w=500 ms:2 s:4", {"c": "1 Mb/s"})
    assert (swept.unit, swept.series[0].unit) == ("ms", "ms")
    assert swept.series[0].bounds.tolist() == [501, 1001, 1501, 2001]
    assert str(bound.most("w", "3 s", {"w": "5 ms", "c": "1 Mb/s"})) == "w = 2999 ms"
    assert str(bound.least("c", "3 s", {"w": "2 s", "c": "1 Mb/s"})) == "c = 0.001 Mb/s"
    run = simulate("Periodic(1 kb, 2000 ms)", "Rate(1 Mb/s)", samples=1e5)
    assert (run.quantile, run.unit) == (2001, "ms")


@pytest.mark.parametrize(("rate", "sending"), [("1 Mb/s", 1), ("10 Mb/s", 0.1), ("1000 Mb/s", 0.001)])
def test_a_numpy_function_takes_units(rate, sending):
    function = age("Periodic(1 kb, w)", f"Rate({rate})").numpy()
    assert function(w="2 ms") == pytest.approx(2 + sending)
    assert function(w=["2 ms", "1 s"]) == pytest.approx([2 + sending, 1000 + sending])
    assert function(w=(np.array([[3, 2]]), "s")) == pytest.approx(np.array([[3, 2]]) + sending / 1000)
    with pytest.warns(UserWarning, match="w has no unit, and is read in ms"):
        assert function(w=2) == pytest.approx(2 + sending)
    for wrong in ("2 kb", ([1], "parsec"), ["2 ms", "1 kb"]):
        with pytest.raises(InputError):
            function(w=wrong)


def test_a_numpy_function_takes_a_files_values(tmp_path):
    (file := tmp_path / "m.toml").write_text(
        'source = "Periodic(l, w)"\nservice = "OnOff(c, lambda, mu)"\nepsilon = 1e-6\n[values]\n'
        'l = "1 kb"\nw = "2 ms"\nc = "10/9 Mb/s"\nlambda = "1.25/ms"\nmu = "5/36/ms"\n'
    )
    bound = load(file)
    function = bound.numpy()
    assert function() == pytest.approx(20.6147443810602)
    assert function(w=[2, 3]) == pytest.approx([float(bound.evaluate({"w": w})) for w in ("2 ms", "3 ms")])
    assert function(w="0.002 s", epsilon="1e-400") == pytest.approx(0.822431256118)
    assert function(mu=([5000 / 36], "1/s")) == pytest.approx([20.6147443810602])
    free = {name: float(value) for name, value in bound.evaluate(digits=30).parameters.items()}
    assert function(w="2 ms", **free | {"r": free["r"] * 1.000001}) == pytest.approx(20.6147443810602)


def test_a_frequency_stands_in_for_a_time():
    channel = OnOff("10/9 Mb/s", "1.25 kHz", "5/36 kHz")
    assert delay("Envelopes(1 kb + 0.5 Mb/s * t, 0)", channel).evaluate(epsilon="1e-3").unit == "ms"
