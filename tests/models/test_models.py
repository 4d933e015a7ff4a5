import mpmath
import pytest
import sympy as sp
from sympy import stats

from symaoi import delay
from symaoi import distributions as d
from symaoi.errors import EngineError, InputError
from symaoi.laws.distributions import FadingCapacity
from symaoi.models.networks.lossy import Lossy
from symaoi.models.networks.tandem import Tandem
from symaoi.models.schedulers.fifo import FIFO
from symaoi.models.schedulers.priority import Priority
from symaoi.models.schedulers.weighted_share import WeightedShare
from symaoi.models.servers.markov import MarkovChannel
from symaoi.models.servers.on_off import OnOff
from symaoi.models.servers.rate import Rate
from symaoi.models.servers.slotted import Slotted
from symaoi.models.sources.periodic import Periodic
from symaoi.models.sources.renewal import Renewal

HALF = sp.Rational(1, 2)


@pytest.mark.parametrize(
    ("build", "message"),
    [
        (lambda: Periodic(0, 1), "Periodic's l must be positive"),
        (lambda: Periodic(1, 1, jitter=-1), "zero or more"),
        (lambda: Lossy(Rate(1), 1.5), "whole number"),
        (lambda: Lossy(Rate(1)), "either eta"),
        (lambda: Lossy(Rate(1), p=2), "between 0 and 1"),
        (lambda: Lossy(Periodic(1, 1), 1), "must be a service"),
        (lambda: Tandem(Rate(1), repeat=0), "one or more"),
        (lambda: OnOff(1, 2), "OnOff takes"),
        (lambda: WeightedShare(Tandem(Rate(1), Rate(2)), 1), "strict"),
        (lambda: Priority(FIFO(Rate(1), Periodic(1, 9)), Periodic(1, 3)), "strict"),
        (lambda: MarkovChannel([[0.5, 0.5], [0.5, 0.5]], [0, 1]), "not probabilities"),
        (lambda: MarkovChannel([[0, 0], [1, -1]], [0, 1]), "irreducible"),
        (lambda: MarkovChannel([[-1, 1], [1, -1]], [1]), "2 states but 1 rates"),
        (lambda: d.Discrete([1, 2], [0.5, 0.6]), "add up to 1"),
        (lambda: Renewal(1, 2), "must be a distribution"),
        (lambda: Renewal(1, stats.Pareto("X", 1, 3)), "no moment generating function"),
        (lambda: Renewal(1, stats.Weibull("X", 1, HALF)), "no moment generating function"),
        (lambda: Slotted(stats.LogNormal("X", 0, 1), 1), "no moment generating function"),
        (lambda: Slotted(stats.Normal("X", 5, 1), 1), "cannot be negative"),
    ],
)
def test_bad_arguments_are_named(build, message):
    with pytest.raises(InputError, match=message):
        build()


@pytest.mark.parametrize("gap", ["Pareto(1, 3)", "Weibull(1, 1/2)"])
def test_model_text_refuses_a_distribution_without_mgf(gap):
    with pytest.raises(InputError, match="no moment generating function"):
        delay(f"Renewal(1, {gap})", "Rate(1)")


def test_both_forms_of_the_on_off_channel_agree():
    assert OnOff(p_on=0.9, burstiness=8, mean_rate=1).law() == OnOff("10/9", "5/4", "5/36").law()


def test_runs_of_losses_multiply_along_a_path():
    # One packet in 3 passes the first hop, and one of those in 2 the second: 5 lost in a row.
    assert Tandem(Lossy(Rate(1), 2), Lossy(Rate(1), 1)).loss.burst == 5
    assert Tandem(Lossy(Rate(1), p=HALF), repeat=3).loss.probability == sp.Rational(7, 8)
    with pytest.raises(EngineError, match="cannot combine"):
        _ = Lossy(Lossy(Rate(1), 1), p=HALF).loss


def _continuous(density, low, high):
    return lambda f: mpmath.quad(lambda x: f(x) * density(x), [low, low + 1, high])


def _counting(mass, size=1):
    return lambda f: mpmath.fsum(f(size * k) * mass(k) for k in range(300))


@pytest.mark.parametrize(
    ("distribution", "expect"),
    [
        (stats.Exponential("X", 2), _continuous(lambda x: 2 * mpmath.exp(-2 * x), 0, mpmath.inf)),
        (3 * stats.Exponential("X", 6), _continuous(lambda x: 2 * mpmath.exp(-2 * x), 0, mpmath.inf)),
        (stats.Erlang("X", 2, 3), _continuous(lambda x: 9 * x * mpmath.exp(-3 * x), 0, mpmath.inf)),
        (d.Erlang(2, 3), _continuous(lambda x: 9 * x * mpmath.exp(-3 * x), 0, mpmath.inf)),
        (stats.Uniform("X", 1, 3), _continuous(lambda x: 0.5, 1, 3)),
        (2 * stats.UniformSum("X", 1), _continuous(lambda x: 0.5, 0, 2)),
        (stats.Die("X", 4), _counting(lambda k: 0.25 * (1 <= k <= 4))),
        (5 * stats.Bernoulli("X", HALF), _counting(lambda k: 0.5 * (k < 2), 5)),
        (d.Bernoulli(0.25, 5), _counting(lambda k: [0.75, 0.25, 0][min(k, 2)], 5)),
        (stats.Binomial("X", 3, HALF), _counting(lambda k: mpmath.binomial(3, k) / 8)),
        (stats.Geometric("X", HALF), _counting(lambda k: 0.5**k * (k > 0))),
        (stats.Poisson("X", 2), _counting(lambda k: mpmath.exp(-2) * 2**k / mpmath.factorial(k))),
        (
            FadingCapacity(2, 10),
            lambda f: mpmath.quad(
                lambda g: f(2 * mpmath.log(1 + 10 * g, 2)) * mpmath.exp(-g), [0, 1, mpmath.inf]
            ),
        ),
    ],
)
def test_mgf_and_mean_match_direct_integration(distribution, expect):
    law = Slotted(distribution, 1).amount
    assert float(law.mean) == pytest.approx(float(expect(lambda x: x)), rel=1e-8)
    for s in (-1.5, 0.25):
        direct = expect(lambda x, s=s: mpmath.exp(s * x))
        assert float(law.mgf(sp.Rational(s))) == pytest.approx(float(direct), rel=1e-8)
