from fractions import Fraction
from itertools import accumulate

import numpy as np
import pytest
import sympy as sp
from hypothesis import given, settings
from hypothesis import strategies as st

from symaoi import InputError, symbols
from symaoi.curves.expressions import at
from symaoi.paths import SamplePath, packetize

t = symbols("t")
HALVES = [sp.Rational(k, 2) for k in range(1, 44)]

packets = st.lists(
    st.tuples(st.integers(0, 3), st.none() | st.integers(0, 6), st.integers(1, 3)), min_size=1, max_size=7
)


@given(packets)
@settings(max_examples=60)
def test_the_min_plus_and_max_plus_definitions_agree(packets):
    """Packets may come together, take no time, overtake one another or be lost."""
    gaps, sojourns, lengths = zip(*packets, strict=True)
    generated = list(accumulate(gaps))
    delivered = [None if s is None else a + s for a, s in zip(generated, sojourns, strict=True)]
    path = SamplePath.from_time_stamps(generated, delivered, lengths=lengths)
    age, delay = path.age(), path.delay()
    for time in HALVES:
        newest = max(
            (a for a, d in zip(generated, delivered, strict=True) if d is not None and d <= time), default=0
        )
        assert path.age(time) == at(age, time) == time - newest
        before = sum(bool(a < time) for a in generated)
        cleared = min((d for d in delivered[before - 1 :] if d is not None), default=sp.oo) if before else 0
        assert path.delay(time) == at(delay, time) == max(0, cleared - time)


@given(packets)
@settings(max_examples=25)
def test_a_packetized_fluid_server_gives_the_time_stamps_of_lindleys_recursion(packets):
    gaps, marks, lengths = zip(*packets, strict=True)
    generated, received = list(accumulate(gaps)), [mark is not None for mark in marks]
    fluid, done, delivered = 0, 0, []
    for arrival, length, kept in zip(generated, lengths, received, strict=True):
        start = max(arrival, done)
        fluid += sp.Min(length, sp.Max(0, 2 * (t - start), evaluate=False), evaluate=False)
        done = start + sp.Rational(length, 2)
        delivered.append(done if kept else None)
    stamped = SamplePath.from_time_stamps(generated, delivered, lengths=lengths)
    curved = SamplePath(stamped.arrivals, packetize(fluid, lengths, received=received))
    assert [curved.age(time) for time in HALVES] == [stamped.age(time) for time in HALVES]


@pytest.mark.parametrize(
    ("arrivals", "departures"),
    [
        ("2*ceil(t/2)", "2*floor(t/3)"),
        ("3 + t", "Max(0, t - 2)"),
        ("Min(2*t, 4 + t/2)", "t/2"),
        ("Min(ceil(t), 5)", "Min(t/2, 5)"),
        ("Min(2*t, 8)", "Min(floor(t), 3)"),
        ("floor(t)", "Min(2, Max(0, t - 3))"),
        ("ceil(t/2)", "floor(t/2) + Min(1, t - 2*floor(t/2))"),
        ("t + ceil(t/3)", "Piecewise((0, t <= 2), (t - 1, t < 5), (t, True))"),
    ],
)
def test_curves_against_the_definitions_on_a_grid(arrivals, departures):
    path, step = SamplePath(arrivals, departures), sp.Rational(1, 8)
    A, D = ([0] + [at(curve, k * step) for k in range(1, 260)] for curve in (path.arrivals, path.departures))
    age, delay = path.age(), path.delay()
    for k in range(4, 130, 4):
        # A supremum that is not attained lies one step beyond the grid's.
        longest = max(j for j in range(k + 1) if D[k] <= A[k - j]) * step
        assert longest <= path.age(k * step) == at(age, k * step) <= longest + step
        least = min((j for j in range(260 - k) if D[k + j] >= A[k]), default=sp.oo) * step
        assert least - step <= path.delay(k * step) == at(delay, k * step) <= least
    assert at(age, sp.Rational(60001, 3)) == path.age("60001/3")


def test_the_packetizer_adds_to_the_age_and_not_to_the_largest_delay():
    fluid = "floor(t/2) + Min(1, t - 2*floor(t/2))"
    whole = SamplePath("ceil(t/2)", packetize(fluid, 1))
    assert [whole.age(time) for time in (1, 2.999, 3)] == [1, sp.Rational(2999, 1000), 1]
    assert SamplePath("ceil(t/2)", fluid).age(2.5) == sp.Rational(1, 2)
    assert whole.delay(2.001) == SamplePath("ceil(t/2)", fluid).delay(2.001) == sp.Rational(999, 1000)
    lossy = SamplePath("ceil(t/2)", packetize(fluid, 1, received=[True, False, False]))
    assert (lossy.age(606.999), lossy.age(607)) == (sp.Rational(6999, 1000), 1)


def test_the_packetizers_on_numbers():
    assert [packetize(x, [2, 3, 1]) for x in (1, 2, 4.9, 5, 99)] == [0, 2, 2, 5, 6]
    assert [packetize(x, [2, 3, 1], received=[1, 0, 1]) for x in (2, 5, 6)] == [2, 2, 6]
    assert [packetize(x, 2, received=[0, 1]) for x in (3, 4, 7, 8, 403)] == [0, 4, 4, 8, 400]
    assert packetize("t", 2, received=[False]) == 0


def test_arrays_floats_and_the_users_own_symbol():
    path = SamplePath.from_time_stamps(np.array([0.1, 0.3, 0.7]), np.array([0.2, np.nan]))
    assert path.age(Fraction(9, 10)) == sp.Rational(4, 5)
    own = sp.Symbol("t")
    assert SamplePath(2 * own, own).age(own) == own / 2


@pytest.mark.parametrize(
    ("make", "cause"),
    [
        (lambda: SamplePath("t", "2*t"), "cannot leave before it arrives, but at t = "),
        (lambda: SamplePath("Max(0, 3 - t)", "0"), "never decrease"),
        (lambda: SamplePath("t^2", "0"), "piecewise affine"),
        (lambda: SamplePath("c*t", "0"), "plain numbers"),
        (lambda: SamplePath([1, 2], [2, 3]), "from_time_stamps"),
        (lambda: SamplePath("t", "t").age(-1), "zero or more"),
        (lambda: SamplePath("t", "t").age("2 ms"), "plain number"),
        (lambda: SamplePath.from_time_stamps([2, 1], []), "in order"),
        (lambda: SamplePath.from_time_stamps([2], [1]), "cannot depart at 1"),
        (lambda: SamplePath.from_time_stamps([2], [3, 4]), "1 arrivals but 2 departures"),
        (lambda: SamplePath.from_time_stamps([2], [3], lengths=[1, 2]), "1 arrivals but 2 lengths"),
        (lambda: packetize("t", 0), "above 0"),
        (lambda: packetize("t", [1, 2], received=[True]), "2 lengths"),
        (lambda: packetize("t", 1, received=["no"]), "True or False"),
    ],
)
def test_bad_input(make, cause):
    with pytest.raises(InputError, match=cause):
        make()
