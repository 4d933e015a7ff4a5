"""A message speaks in the user's own symbols, numbers and units, and says what to do."""

import re

import pytest
import sympy as sp

from symaoi import EngineError, InputError, UnboundedError, age, delay, sweep
from symaoi.curves.deviations import System
from symaoi.problems import solving
from symaoi.problems.problem import Problem

slow = pytest.mark.slow


def failure(source, service, kind=UnboundedError, **options):
    with pytest.raises(kind) as caught:
        solving.evaluate(Problem(source, service, epsilon="1e-3", **options))
    return str(caught.value)


@pytest.mark.parametrize(
    ("source", "service", "culprit", "numbers"),
    [
        ("Envelopes(1 + 2t, t)", "FIFO(Rate(3), Envelopes(1 + 3t/2))", "FIFO(Rate(3), ", "2 and 1.5"),
        ("Periodic(1, 2)", "Priority(Rate(1), Periodic(1, 1), 2)", "Priority(", "0.5 and 0"),
        (
            "Periodic(3 kB, 1 ms)",
            "Tandem(Rate(1 Gb/s), Rate(2 Mb/s))",
            "Rate(2 Mb/s)",
            "0.024 Gb/s and 0.002",
        ),
        ("Periodic(2, 1)", "FIFO(Tandem(Rate(5), Rate(3)), Periodic(3, 2))", "FIFO(Tandem(", "2 and 1.5"),
        ("Periodic(3, 1)", "Alternate(Rate(1), repeat=2)", "Rate(1)", "1.5 and 1"),
        ("Periodic(1, 1)", "OnOff(2, 1, 1)", "OnOff(2, 1, 1)", "1 and 1"),
        ("Poisson(1, 1)", "ServiceTime(Exponential(1/2))", "ServiceTime(", "2 and 1"),
        ("Periodic(Exponential(1), 1/2)", "Rate(1)", "Rate(1)", "2 and 1"),
    ],
)
def test_an_overload_names_the_server_and_no_symbol_that_was_not_typed(source, service, culprit, numbers):
    message = failure(source, service)
    assert message.startswith(f"no finite bound: {culprit}") and f"these are {numbers}" in message
    assert not set(re.findall(r"\w+", message)) & {"c", "l", "w", "l_2", "r", "rho", "theta", "gamma"}


def test_an_overload_in_symbols():
    with pytest.raises(UnboundedError, match="l/w <= c cannot hold"):
        age("Periodic(l, w)", "Rate(c)", assume="c < l/w")


def test_a_parameter_that_a_message_must_name_is_explained():
    message = failure("MgfSource(1, 3 + theta)", "Rate(2)", metric="delay")
    assert "rho < r" in message and "r is the rate of an envelope" in message


def test_no_closed_form_names_the_curves(monkeypatch):
    monkeypatch.setattr(System, "deviation", lambda *_, **__: None)
    with pytest.raises(EngineError, match=r"upper envelope b \+ r\*t and the service curve c\*t: give"):
        delay("Envelopes(b + r*t)", "Rate(c)")


def test_a_term_prints_as_in_a_derivation():
    first = delay("Periodic(l, w)", "Rate(c)").steps[0].after
    assert f"{sp.Max(first, 1, evaluate=False)}".startswith("Max(1, inf{upsilon >= 0 : ")


@pytest.mark.parametrize(
    ("curve", "advice"),
    [("R*(t-T)", "R*[t - T]^+"), ("(R + c)*(t - T - J)", "(R + c)*[t - J - T]^+"), ("3t - 1", "[3*t - 1]^+")],
)
def test_a_curve_that_starts_below_zero_is_told_its_positive_part(curve, advice):
    with pytest.raises(InputError) as caught:
        delay("Envelopes(5)", f"ServiceCurve({curve})")
    assert str(caught.value).endswith(f"write {advice}")
    assert delay("Envelopes(5)", f"ServiceCurve({advice})").exact


def test_a_free_parameter_is_called_one():
    bound = age("Periodic(1, 4)", "OnOff(2, 1, 1)")
    for use in (
        lambda: bound.evaluate(θ=1, epsilon=0.1),
        lambda: bound.subs({"theta": 1}),
        lambda: bound.best("theta", epsilon=0.1),
        lambda: sweep(bound, "theta=1:2", epsilon=0.1),
    ):
        with pytest.raises(InputError, match="is a free parameter"):
            use()


@slow
@pytest.mark.parametrize(
    ("source", "service", "options"),
    [
        ("Poisson(1, 3)", "Lossy(OnOff(2, 1, 1), p=0.1)", {}),
        ("Poisson(1, 3)", "Tandem(OnOff(2, 1, 1), repeat=2)", {}),
        ("Poisson(1, 3)", "Priority(Rate(2), Poisson(1, 2))", {"method": "martingale"}),
        ("Poisson(1, 3)", "Tandem(ServiceTime(Exponential(1)), ServiceTime(Erlang(2, 3)), Delay(1))", {}),
        ("Poisson(1, 3)", "Latest(ServiceTime(Exponential(1)))", {"metric": "peak-age"}),
        ("Periodic(1, 3)", "Duplicate(OnOff(2, 1, 1), repeat=2)", {}),
        ("Periodic(1, 3)", "Alternate(OnOff(2, 1, 1), OnOff(3, 1, 1))", {}),
        ("Periodic(1, 3)", "OnOff(2, 1, 1)", {"mean": True}),
    ],
)
def test_every_free_parameter_has_its_words(source, service, options):
    found = solving.evaluate(Problem(source, service, epsilon="1e-3", **options), 3)
    assert found.parameters and found._meanings.keys() == found.parameters.keys()
