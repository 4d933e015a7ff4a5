"""What the pictures show is read back from their lines, and held against the numbers from elsewhere."""

import math
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import symaoi
from symaoi import InputError, plots
from symaoi.minplus import Curve
from symaoi.paths import SamplePath

matplotlib = pytest.importorskip("matplotlib")


def lines(figure, start):
    return [line for line in figure.axes[0].lines if line.get_label().startswith(start)]


def points(figure, start, index=0):
    return [(x, y) for x, y in lines(figure, start)[index].get_xydata() if not math.isnan(x)]


def legend(figure):
    return [text.get_text() for text in figure.axes[0].get_legend().get_texts()]


def test_curves_have_units_and_the_three_deviations(tmp_path):
    path = tmp_path / "curves.svg"
    figure = plots.curves("Periodic(l, 2 ms)", "Rate(1 Mb/s)", path, values={"l": "1 kb"}, until="5000 us")
    assert legend(figure)[-3:] == ["age 3 ms (idle waiting)", "delay 1 ms", "backlog 1 kb"]
    assert [x for x, _ in points(figure, "age")] == [0, 2, 3]
    assert points(figure, "for whole packets") == [(0, 0), (1, 0), (1, 0), (5, 4)]
    assert figure.axes[0].get_xlabel().endswith("[ms]") and figure.axes[0].get_ylabel() == "data [kb]"
    assert b"<svg" in path.read_bytes()


def test_ends_are_open_or_closed():
    figure = plots.curves("Periodic(1, 2)", "Rate(1)", until=3)
    assert (points(figure, "_closed"), points(figure, "_open")) == ([(0, 0), (2, 1)], [(0, 1), (2, 2)])
    assert (points(figure, "_closed", 1), points(figure, "_open", 1)) == ([(2, 1)], [(2, 0)])


def test_plain_curves_have_no_age():
    figure = plots.curves("Min(3*t, 2 + t)", Curve("2*Max(0, t - 1/2)"))
    assert legend(figure) == ["upper envelope", "service curve", "delay 1", "backlog 2"]
    assert points(figure, "delay") == [(1, 3), (2, 3)]
    assert points(figure, "backlog") == [(1, 1), (1, 3)]


def test_congestion_is_drawn_above_the_envelope_by_what_may_be_lost():
    figure = plots.curves("Envelopes(4 + t/2, Max(0, t - 1)/2, 1)", "Lossy(LatencyRate(1, 1), 1)")
    assert "age 7 (congestion)" in legend(figure)
    assert points(figure, "age") == [(0, 5), (7, 5)]


def test_what_has_no_worst_case_is_not_marked():
    unstable = plots.curves("Periodic(3, 1)", "Rate(1)")
    assert legend(unstable) == ["upper envelope", "lower envelope", "service curve"]
    assert not lines(plots.curves("Periodic(1, 2)", "Lossy(Rate(1), p=0.1)"), "age")


@settings(max_examples=15)
@given(
    st.builds("Periodic({}, {}, jitter={})".format, st.integers(1, 3), st.integers(7, 9), st.integers(0, 20)),
    st.sampled_from(
        ["TDMA(2, 1, 3)", "Lossy(LatencyRate(1, 2), 2)", "Tandem(Priority(Rate(1), Periodic(1, 3)), Rate(2))"]
    ),
)
def test_each_arrow_is_as_long_as_its_bound(source, service):
    figure = plots.curves(source, service)
    for metric in ("age", "delay", "backlog"):
        arrow = points(figure, metric)
        bound = getattr(symaoi, metric)(source, service).evaluate()
        assert math.dist(arrow[0], arrow[-1]) == pytest.approx(float(bound))


@pytest.mark.parametrize(
    ("source", "options", "cause"),
    [
        ("Poisson(1, 2)", {}, "Poisson is random"),
        ("Perodic(1, 2)", {}, "did you mean Periodic"),
        ("b + t", {}, "no value for b"),
        ("5 - t", {}, "must not decrease"),
        ("sqrt(2)*t", {}, "rational numbers"),
        ("t", {"until": 0}, "above 0"),
        ("t", {"until": "1 ms"}, "plain number"),
        ("ceil(t)", {"until": 10**9}, "earlier `until`"),
    ],
)
def test_curves_that_cannot_be_drawn(source, options, cause):
    with pytest.raises(InputError, match=cause):
        plots.curves(source, "Rate(2)", **options)


def test_the_sawtooth_drops_at_each_delivery():
    trace = SamplePath.from_time_stamps([1, 2, 5], [3, None, 9])
    figure = plots.sawtooth(trace, until=10, unit="ms")
    assert points(figure, "age") == [(0, 0), (3, 3), (3, 2), (9, 8), (9, 4), (10, 5)]
    assert (points(figure, "_open"), points(figure, "_closed")) == ([(3, 3), (9, 8)], [(3, 2), (9, 4)])
    assert figure.axes[0].get_ylabel().endswith("[ms]")
    assert 9 < plots.sawtooth(trace).axes[0].get_xlim()[1] < 15


@pytest.mark.parametrize("l", ["1 kb", "1 b"])
def test_a_tail_lies_below_its_bound_in_the_same_unit(l):
    model = f"Poisson({l}, 2 ms)", "Rate(1 Mb/s)"
    run = symaoi.simulate(*model, epsilon="1e-2", metric="delay", samples=20_000)
    figure = plots.tail(run)
    levels, epsilons = np.transpose(points(figure, "delay, union bound"))
    assert figure.axes[0].get_xlabel() == f"level $x$ [{run.unit}]"
    assert np.interp(np.log(1e-2), np.log(epsilons), levels) == pytest.approx(float(run.bound), rel=1e-2)
    assert all(
        run.probability(level).value < epsilon for level, epsilon in zip(levels, epsilons, strict=True)
    )
    assert all(
        share == pytest.approx(run.probability(x).value, rel=0.1)
        for x, share in points(figure, "delay, s")[:9]
    )


def test_a_tail_beside_a_worst_case_or_no_bound():
    worst = symaoi.simulate("Periodic(1, 5)", "TDMA(2, 1, 4)", samples=1000)
    assert points(plots.tail(worst), "age, worst case")[0][0] == 8.5
    alone = symaoi.simulate("Poisson(1, 2)", "Rate(1)", epsilon="0.1", method=None, samples=1000)
    assert legend(plots.tail(alone)) == ["age, simulated"]


@pytest.mark.parametrize("plot", [plots.sawtooth, plots.sweep, plots.tail])
def test_the_wrong_kind_of_thing_is_refused(plot):
    with pytest.raises(InputError, match="takes a"):
        plot("Periodic(1, 2)")


def test_axes_in_a_subfigure_are_saved_with_the_whole_figure(tmp_path):
    from matplotlib.figure import Figure

    figure, path = Figure(), tmp_path / "both.svg"
    axes = figure.subfigures(1, 2)[0].add_subplot()
    assert plots.sawtooth(SamplePath.from_time_stamps([1], [2]), path, axes=axes) is figure
    assert b"<svg" in path.read_bytes()


def test_threads_write_the_same_file_and_leave_the_settings_alone(tmp_path):
    trace, paths = SamplePath.from_time_stamps([1], [2]), [tmp_path / f"{n}.svg" for n in range(4)]
    before = matplotlib.rcParams["svg.hashsalt"]
    with ThreadPoolExecutor(4) as pool:
        list(pool.map(lambda path: plots.sawtooth(trace, path), paths))
    assert len({path.read_bytes() for path in paths}) == 1
    assert matplotlib.rcParams["svg.hashsalt"] == before
