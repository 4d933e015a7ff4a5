import math

import numpy as np
import pytest

from symaoi.simulation.estimates import combine
from symaoi.simulation.histogram import Histogram, edges
from symaoi.simulation.kernels import Kernels
from tests.simulation.laws import md1_workload_tail, tail_of


def pooled(batches):
    histograms = [Histogram(0.25) for _ in batches]
    for histogram, values in zip(histograms, batches, strict=True):
        histogram.add(np.asarray(values, dtype=float), Kernels())
    return combine(histograms)


def test_the_histogram_counts_exactly_what_lies_above_each_edge():
    values = np.append(np.random.default_rng(0).lognormal(0, 3, 2000), [0, 0, 0.25, 1.75])
    histogram = Histogram(0.25)
    for part in np.array_split(values, 7):
        histogram.add(part, Kernels())
    levels = edges(0.25, len(histogram.counts))
    assert (histogram.exceedances() == len(values) - np.searchsorted(np.sort(values), levels, "right")).all()
    assert (np.diff(levels) <= (levels[1:] + 0.25) / 4096).all()


@pytest.mark.parametrize("epsilon", [0.5, 0.1, 0.01])
def test_quantiles_are_those_of_the_samples(epsilon):
    values = np.random.default_rng(1).exponential(3, (64, 2000))
    found = pooled(values).quantile(epsilon, 0.95)
    assert found.value == pytest.approx(np.quantile(values, 1 - epsilon), rel=5e-4)
    assert found.low < found.value < found.high


def test_an_atom_is_reported_as_it_is():
    tail = pooled([[2.9] * 100] * 64)
    assert tail.quantile(0.01, 0.95) == (2.9, 2.9, 2.9)
    assert (tail.probability(2.9, 0.95).value, tail.probability(2.8999, 0.95).value) == (0, 1)


def test_repeating_each_sample_buys_no_confidence():
    values = np.random.default_rng(2).exponential(1, (64, 300))
    once, repeated = pooled(values), pooled(np.repeat(values, 50, axis=1))
    assert 35 < repeated.cluster_at(0.01) < 80
    widths = [(found := tail.quantile(0.01, 0.95)).high - found.low for tail in (once, repeated)]
    assert widths[1] == pytest.approx(widths[0], rel=0.2)


def test_a_quantile_beyond_the_samples_has_no_upper_end():
    tail = pooled(np.random.default_rng(3).exponential(1, (64, 100)))
    found = tail.quantile(1e-6, 0.95)
    assert found.low <= found.value == pytest.approx(tail.largest, rel=1e-3)
    assert found.high == math.inf
    assert 0 == tail.probability(100, 0.95).low < tail.probability(100, 0.95).high < 2e-3


def test_intervals_cover_the_truth_where_binomial_ones_do_not():
    level, runs, samples = 12, 30, 100_000
    truth = float(md1_workload_tail(0.8, level))
    tails = [tail_of("Poisson(1, 1.25)", "Rate(1)", "delay", samples, seed) for seed in range(runs)]
    quantiles = [tail.quantile(truth, 0.95) for tail in tails]
    shares = [tail.probability(level, 0.95) for tail in tails]
    assert sum(found.low <= level <= found.high for found in quantiles) >= 26
    assert sum(found.low <= truth <= found.high for found in shares) >= 26
    assert sum(abs(found.value - truth) < 1.96 * math.sqrt(truth / samples) for found in shares) <= 18
