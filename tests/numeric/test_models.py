"""Numbers for derived bounds whose shapes are hard on the search."""

from decimal import Decimal

import mpmath
import pytest

from symaoi.errors import UnboundedError
from symaoi.problems import solving
from symaoi.problems.problem import Problem
from tests.numeric import oracles

CHANNEL = "OnOff(10/9, 5/4, 5/36)"


def found(source, service, epsilon, digits=15, **options):
    return solving.evaluate(Problem(source, service, epsilon=epsilon, **options), digits)


@pytest.mark.parametrize(
    ("source", "service", "epsilon", "expected"),
    [
        ("Periodic(1, 2)", CHANNEL, "1e-400", "822.431256118359082086569230429486"),
        ("Periodic(1, 3)", CHANNEL, "1e-100000", "193435.257259438095552192370920799"),
        ("Periodic(1, 1.001)", CHANNEL, "1e-6", "2100.59414818662"),
        ("Poisson(1, 2)", "Rate(1)", "1e-9", "42.4465316739177"),
        ("Poisson(1, 1.25)", "Rate(1)", "1e-400", "2162.66572702046"),
    ],
)
def test_reference_values(source, service, epsilon, expected):
    digits = len(expected) - 1
    error = Decimal(found(source, service, epsilon, digits + 3).value) - Decimal(expected)
    assert abs(error) <= Decimal(expected).scaleb(1 - digits)


def test_three_states_that_lump_into_two():
    chain = "MarkovChannel([[-5/4, 1/4, 1], [5/36, -5/36, 0], [5/36, 0, -5/36]], [0, 10/9, 10/9])"
    assert (
        found("Periodic(1, 2)", chain, "1e-6", 40).value == found("Periodic(1, 2)", CHANNEL, "1e-6", 40).value
    )


def test_rayleigh_fading_against_quadrature():
    bound = found("Periodic(1, 2)", "Rayleigh(1, 10, 1)", "1e-6", metric="delay")
    theta, r, tau = (mpmath.mpf(bound.parameters[name]) for name in ("theta", "r", "tau_0"))
    moment = mpmath.quad(
        lambda g: (1 + 10 * g) ** (-theta / mpmath.log(2)) * mpmath.exp(-g), [0, 1, mpmath.inf]
    )
    rho = -mpmath.log(moment) / theta
    delay = (r * tau - mpmath.log(theta * (rho - r) * tau * 1e-6) / theta + 1) / r
    assert 0.5 <= r < rho
    assert float(bound.value) == pytest.approx(float(delay), rel=1e-10)


def test_a_source_that_never_queues_and_seldom_rests_has_a_vanishing_age():
    source = "MarkovSource([[-9/50, 9/50], [1/50, -1/50]], [0, 0.233])"
    assert 0 <= Decimal(found(source, "Rate(0.312)", "0.5", 9, method="martingale").value) < Decimal("1e-30")


def test_poisson_delay_against_its_one_dimensional_form():
    bound = found("Poisson(1, 1.25)", "Rate(1)", "1e-30", 30, metric="delay")
    with mpmath.workdps(50):

        def delay(theta):
            return (1 + 30 * mpmath.log(10) - mpmath.log(1 - mpmath.expm1(theta) / theta * 4 / 5)) / theta

        assert 0 <= mpmath.mpf(bound.value) - oracles.least(delay, bound.parameters["theta"]) < 1e-27


@pytest.mark.parametrize(
    ("source", "service", "epsilon"),
    [
        ("Renewal(1, Uniform(0, 2.4))", "Rate(1)", "1e-30"),
        ("MarkovSource([[-1, 1], [2, -2]], [0, 2])", "TDMA(4, 1, 4)", "1e-30"),
        ("Poisson(1, 2)", "Lossy(Rate(1), p=0.1)", "1e-400"),
    ],
)
def test_more_digits_agree_with_fewer(source, service, epsilon):
    rough, fine = (Decimal(found(source, service, epsilon, digits).value) for digits in (8, 24))
    assert 0 <= rough - fine < Decimal(1).scaleb(rough.adjusted() - 7)


@pytest.mark.parametrize(
    ("source", "service"),
    [("Renewal(1, Uniform(0, 1))", "Rate(1)"), ("Periodic(1, 1/4)", "Rayleigh(1, 10, 1)")],
)
def test_overload_is_recognised_without_a_closed_form_for_the_rate(source, service):
    with pytest.raises(UnboundedError, match="is overloaded"):
        found(source, service, "1e-3")
