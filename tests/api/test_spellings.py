"""What people are used to writing means what the long form means, and older symbols stay symbols."""

import pytest
import sympy as sp

from symaoi import Envelopes, InputError, Periodic, Poisson, Rate, Rayleigh, UnboundedError, age, delay, sweep
from symaoi.problems.problem import Problem

pytestmark = pytest.mark.filterwarnings("error")
SOURCE, LINK = "Periodic(1 kb, 10 ms)", "Rate(1 Mb/s)"


@pytest.mark.parametrize(
    ("typed", "meant"),
    [
        ("Periodic(1 kb, 100 Hz)", SOURCE),
        ("Periodic(1 kb, 0.1/ms)", SOURCE),
        ("Poisson(1 kb, 1 KHz)", "Poisson(1 kb, 1 ms)"),
        ("periodic(1 kb, 10 ms)", SOURCE),
        ("PERIODIC (l=1 kb, w=10 ms)", SOURCE),
        ("renewal(1 kb, gamma(2, 5 ms))", "Renewal(1 kb, Gamma(2, 5 ms))"),
        ("Periodic(1 TB, 10 ms)", "Periodic(8000 Gb, 10 ms)"),
        ("Periodic(1 TiB, 10 ms)", "Periodic(1024 GiB, 10 ms)"),
        ("Periodic(ℓ, 𝑤₁ + 𝜆)", r"Periodic(\ell, w_1 + lambda)"),
    ],
)
def test_sources(typed, meant):
    assert repr(Problem(typed, LINK)._reading.source) == repr(Problem(meant, LINK)._reading.source)


@pytest.mark.parametrize(
    ("typed", "meant"),
    [
        ("rate(1 Tbps)", "Rate(1000 Gb/s)"),
        ("Rate(2 Tb/s)", "Rate(2000 Gb/s)"),
        ("tdma(c, 1 ms, 200 Hz)", "TDMA(c, 1 ms, 5 ms)"),
        ("lossy(on_off(c, a, b), p=p)", "Lossy(OnOff(c, a, b), p=p)"),
        ("service_time(exponential(mu))", "ServiceTime(Exponential(mu))"),
        ("Rayleigh(W, 20 dB, T)", "Rayleigh(W, 100, T)"),
        ("Rayleigh(W, 0 dB, T)", "Rayleigh(W, 1, T)"),
        ("Rayleigh(W, -3dB, T)", "Rayleigh(W, 10^-0.3, T)"),
        ("Rayleigh(W, snr='15/2 dB', slot=T)", "Rayleigh(W, 10^0.75, T)"),
    ],
)
def test_services(typed, meant):
    assert Problem(SOURCE, typed).question == Problem(SOURCE, meant).question


def test_values_and_objects_are_read_alike():
    plain = Problem(SOURCE, "Rayleigh(1 MHz, 100, 1 ms)").question
    assert Problem(Periodic("1 kb", "100 Hz"), Rayleigh("1 MHz", "20 dB", "1 ms")).question == plain
    named = Problem("Periodic(1 kb, w)", "Rayleigh(1 MHz, x, 1 ms)", values={"w": "100 Hz", "x": "20 dB"})
    assert (named.question.source, named.question.service) == (plain.source, plain.service)
    assert float(Rayleigh(1, "12.3456789012 dB", 1).snr) == pytest.approx(10**1.23456789012)


@pytest.mark.parametrize(
    ("service", "options", "words"),
    [
        ("Rate(x)", {"values": {"x": "20 dB"}}, "x cannot be in dB"),
        ("Lossy(Rate(c), p=-10 dB)", {}, "Lossy's p cannot be in dB"),
        ("Rayleigh(W, 10^(x/10), T)", {"values": {"x": "20 dB"}}, "x cannot be in dB"),
        ("Rayleigh(W, x, T)", {"assume": "x > 3 dB"}, "cannot be in dB"),
        (LINK, {"epsilon": "-30 dB"}, "not -30 dB"),
        ("LatencyRate(R, 100 Hz)", {}, "T must be a time"),
    ],
)
def test_a_ratio_or_a_frequency_is_refused_elsewhere(service, options, words):
    with pytest.raises(InputError, match=words):
        Problem(SOURCE, service, **options)


def test_new_names_still_serve_as_symbols():
    service = "ServiceCurve(gamma(t + TB) + latency_rate(2*Tb + 1/Tbps) + delay (dB + t) + rate*fifo)"
    names = {"gamma", "TB", "latency_rate", "Tb", "Tbps", "delay", "dB", "rate", "fifo"}
    assert Problem("Periodic(1, 2)", service).symbols.keys() == names


def test_points_are_not_taken_for_what_they_only_stand_for():
    bound = age("Periodic(1 kb, w)", LINK)
    with pytest.raises(InputError, match="give its points as times"):
        sweep(bound, "w=10 Hz:100 Hz")
    with pytest.raises(InputError, match="bare number"):
        sweep(bound, "w=10:100", {"w": "50 Hz"})
    with pytest.raises(InputError, match="cannot be in dB"):
        sweep(bound, "w=-3 dB:3 dB")
    assert str(bound.best("w", {"w": "50 Hz"})) == "w = 1 ms"


@pytest.mark.slow
def test_a_bandwidth_is_swept_in_hertz():
    bound = age("Periodic(1 kb, 2 ms)", "Rayleigh(W, 10, 1 ms)")
    swept = sweep(bound, "W=1 MHz,2 MHz", epsilon="1e-3").series[0].bounds
    assert swept == pytest.approx([float(bound.evaluate({"W": W}, "1e-3")) for W in ("1 MHz", "2 Mb/s")])


def test_a_search_may_start_from_an_irrational_value():
    assert age("Periodic(1, 2)", "Rate(c)").least("c", 3, c="10^0.3") == 1


def test_a_poisson_source_by_its_rate():
    by_rate, by_gap = (delay(source, Rate(1)) for source in (Poisson(1, rate="λ"), Poisson(1, "1/λ")))
    assert sp.simplify(by_rate.expanded - by_gap.expanded) == 0
    assert "Poisson flow of packets of size $1$ with the rate" in by_rate.markdown(detail="none")
    with pytest.raises(InputError, match="Poisson's rate must be a frequency"):
        Problem("Poisson(1 kb, rate=2 ms)", LINK)


def test_only_the_age_needs_a_lower_envelope():
    assert str(delay(Envelopes("b + r*t"), "LatencyRate(R, T)").expr) == "T + b/R"
    with pytest.raises(UnboundedError, match="needs a lower envelope"):
        age("Envelopes(b + r*t, packet=l)", "Rate(c)")
