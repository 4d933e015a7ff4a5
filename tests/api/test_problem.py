import pytest
import sympy as sp

from symaoi import (
    TDMA,
    Envelopes,
    InputError,
    LatencyRate,
    OnOff,
    Periodic,
    Rate,
    Rayleigh,
    ServiceCurve,
    symbols,
)
from symaoi.problems.problem import Problem

Q = sp.Rational
PAPER = {"l": "1 kb", "w": "2 ms", "p": "90 %", "beta": "8 ms", "gamma": "1 Mb/s"}


def ranges(problem):
    return {
        name: ("whole " if symbol.is_integer else "") + ("positive" if symbol.is_positive else "or zero")
        for name, symbol in problem.symbols.items()
    }


def test_roles_give_the_ranges():
    service = "Tandem(Lossy(Priority(LatencyRate(R, T), Periodic(l, w), N - 1), eta), repeat=H)"
    assert ranges(Problem("Periodic(l, w, jitter=J)", service)) == {
        **dict.fromkeys("lwR", "positive"),
        **dict.fromkeys("JT", "or zero"),
        **dict.fromkeys("NH", "whole positive"),
        "eta": "whole or zero",
    }


@pytest.mark.parametrize("source", ["Periodic(l, T)", "Periodic(l, 2*T)", "Envelopes(l*ceil(t/T), 0)"])
def test_a_latency_is_positive_if_it_must_be_elsewhere(source):
    assert ranges(Problem(source, "LatencyRate(R, T)"))["T"] == "positive"


def test_a_packet_size_is_positive():
    assert ranges(Problem("Envelopes(b + r*t, 0, packet=l)", "Rate(c)"))["l"] == "positive"


def test_a_case_on_a_latency_is_not_decided_while_reading():
    problem = Problem("Periodic(l, w, T)", "ServiceCurve(Piecewise((t, T > 0), (2t, True)))", assume="T < w")
    assert problem.with_values({"T": 0}).question.service == ServiceCurve("2t")
    assert problem.with_values({"T": 1}).question.service == ServiceCurve("t")


def test_one_name_is_one_symbol_whatever_its_flags():
    x, n = sp.Symbol("λ"), sp.Symbol("n", integer=True)
    problem = Problem(Periodic(n, x), Rate("lambda*n"), assume=[x > 2])
    assert ranges(problem) == {"n": "whole positive", "lambda": "positive"}
    assert list(problem.own.values()) == [n, x]
    assert problem.with_values({x: 3, "n": 2}).question.service == Rate(6)


def test_requirements_are_assumed_unless_they_follow():
    problem = Problem("Periodic(l, w)", "Lossy(TDMA(c, s, P), p=p)")
    s, P, p = (problem.symbols[name] for name in "sPp")
    assert set(problem.requirements) == {s <= P, p < 1}
    assert Problem("Periodic(l, w)", "TDMA(c, s, P)", assume="2*s < P").requirements == ()


def test_the_papers_example_is_in_ms_and_kb():
    problem = Problem("Periodic(l, w)", "OnOff(p_on=p, burstiness=beta, mean_rate=gamma)", values=PAPER)
    assert problem.question.source == Periodic(1, 2)
    assert problem.question.service == OnOff(p_on=Q(9, 10), burstiness=8, mean_rate=1)
    assert [problem.unit(problem.dimension(name)) for name in PAPER] == ["kb", "ms", None, "ms", "kb/ms"]


def test_quantities_inside_curves_and_assumptions_are_converted():
    source, service = "Envelopes(1500 B + 1 Mb/s * t, 0)", "ServiceCurve(R*max(0, t - 2 ms))"
    problem = Problem(source, service, assume="R > 3 Mb/s")
    assert problem.question.source == Envelopes("1500 + 125*t", 0)
    assert problem.question.service == ServiceCurve("R*max(0, t - 2)")
    assert problem.assumptions == (symbols("R") > 375,)


def test_a_value_may_be_a_formula():
    problem = Problem("Periodic(l, w)", "TDMA(c, s, P)", values={"P": "k*w", "s": "P/2", "k": 4})
    assert problem.question.service == TDMA("c", "2w", "4w")


def test_zero_needs_no_unit():
    values = {"l": "1 kb", "w": "2 ms", "R": "1 Mb/s", "T": 0}
    assert Problem("Periodic(l, w)", "LatencyRate(R, T)", values=values).question.service == LatencyRate(1, 0)


def test_seconds_and_a_symbol_s_live_together():
    values = {"c": "1 b/s", "s": "2 s", "P": "10 s"}
    assert Problem("Periodic(1 b, 20 sec)", "TDMA(c, s, P)", values=values).question.service == TDMA(1, 2, 10)


def test_missing_and_unused_values_are_listed():
    problem = Problem("Periodic(l, w)", "Rate(c)", values={"l": 1, "W": 2})
    with pytest.raises(InputError, match=r"no value for w, c; the value of W is not used; did you mean w\?"):
        problem.require_values()


@pytest.mark.parametrize(
    ("source", "service", "options", "words"),
    [
        ("Periodic(1 kb, 2 ms)", "Rate(1 ms)", {}, "Rate's c must be a data rate, but 1 ms is a time"),
        ("Periodic(1 kb, 2)", "Rate(1 Mb/s)", {}, "Periodic's w has the bare number 2"),
        ("Periodic(l, w)", "Rate(c)", {"values": {"w": "2 kb"}}, "Periodic's w) must be a time"),
        ("Periodic(l, w)", "Rate(c)", {"values": {"l": "1 kb", "w": 2}}, "bare number 2"),
        ("Periodic(1 kb, w)", "Rate(c)", {"assume": "w > 2"}, "bare number 2"),
        ("Periodic(1 kb, w)", "Rate(c)", {"assume": "w > c"}, "a time, and c, a data rate"),
        ("Periodic(1 kb, w)", "ServiceCurve(c*max(0, t - 2))", {}, "bare number 2 where a time"),
        ("Envelopes(1 kb + 5 t, 0)", "Rate(c)", {}, "adds 5*t, a time, and 1 kb"),
        ("Envelopes(1 kb*ceil(t), 0)", "Rate(c)", {}, "must be a plain number, but t is a time"),
        ("Envelopes(b + r t, 0)", "Rate(c)", {"values": {"r": "1 ms"}}, "r must be a data rate"),
        ("Renewal(1 kb, Exponential(2 ms))", "Rate(c)", {}, "rate must be a frequency"),
        ("Periodic(l, w)", "Lossy(Rate(c), p=1 ms)", {}, "must be a plain number"),
        ("Periodic(l, 2 s)", "TDMA(c, s, P)", {}, "unit or a symbol"),
        ("Periodic(l, w)", "TDMA(c, s, P)", {"values": {"P": "2s"}}, "unit or a symbol"),
        ("Envelopes(b + rt, 0)", "Rate(c)", {}, "write r*t"),
        ("Periodic(l, w)", "TDMA(c, s, P)", {"values": {"s": "1 s", "P": "2 ms"}}, "P = 2 ms and s = 1 s"),
        ("Periodic(l, w)", "TDMA(c, s, P)", {"assume": "s > P"}, "cannot be longer"),
        ("Periodic(l, w)", "Rate(c)", {"assume": ["l < w < c", "c < l"]}, "cannot hold together"),
        ("Periodic(l, w)", "Rate(c)", {"assume": "w < 0"}, "cannot hold"),
        ("Periodic(l, w)", "Rate(c)", {"assume": "w < c", "values": {"w": 2, "c": 1}}, "c = 1 and w = 2"),
        ("Periodic(l, w_min)", "Rate(c)", {"assume": "wmin < c"}, "did you mean w_min?"),
        ("Periodic(l, w)", "Rate(c)", {"assume": "w"}, "expected a condition"),
        ("Periodic(l, w)", "Rate(c)", {"assume": "w < 1,5"}, "decimal comma"),
        ("Periodic(l, w)", "Rate(c)", {"assume": [False]}, "Eq(a, b)"),
        ("Periodic(l, w)", "Rate(c)", {"values": {"w": 0}}, "w must be positive, but w = 0"),
        ("Envelopes(b + r t, 0)", "Rate(c)", {"values": {"b": -1}}, "b cannot be -1"),
        ("Envelopes(ceil(t/w), 0)", "Rate(c)", {"values": {"w": 0}}, "not a real number"),
        ("Periodic(l, w)", "Lossy(Rate(c), eta)", {"values": {"eta": 1.5}}, "whole number"),
        ("Periodic(l, w)", "Lossy(Rate(c), p=p)", {"values": {"p": 1}}, "below 1, but p = 1"),
        ("Periodic(l, w)", "Rate(c)", {"values": {"w": "l", "l": "2w"}}, "in a circle"),
        ("Periodic(l, w)", "Rate(c)", {"values": {"w": "1,5"}}, "decimal comma"),
        ("Periodic(l, w)", "Rate(a^b)", {"values": {"a": 9, "b": "9^9"}}, "limit"),
        ("Periodic(l, w)", "Tandem(Rate(c), repeat=sqrt(n))", {}, "whole number"),
        ("Periodic(l, oo)", "Rate(c)", {}, "finite"),
        ("Periodic(l, w)", "Tandem(Lossy(Rate(c), 1), repeat=10^12)", {}, "limit"),
        ("Periodic(l, t)", "Rate(c)", {}, "cannot depend on t"),
        ("Periodic(theta, w)", "MgfService(0, 1/theta)", {}, "theta is the variable"),
        ("Rate(c)", "Periodic(l, w)", {}, "is a service, but was given as the source"),
        ("Periodic(l, w)", "c*t", {}, "ServiceCurve"),
        (Periodic(sp.Function("f")(1), 2), "Rate(c)", {}, "not a plain symbol"),
        ("Periodic(l, w)", "Rate(c)", {"metric": "dealy"}, "did you mean delay?"),
        ("Periodic(l, w)", "Rate(c)", {"epsilon": 1}, "above 0 and below 1"),
        ("Periodic(l, w)", "Rate(c)", {"epsilon": 1e-400}, 'as text, such as "1e-400"'),
    ],
)
def test_refusals_name_the_cause(source, service, options, words):
    with pytest.raises(InputError) as caught:
        Problem(source, service, **options)
    assert words in str(caught.value)


def test_a_bandwidth_may_be_in_hertz():
    typed = Problem("Periodic(1 kb, 2 ms)", "Rayleigh(1 MHz, 10, 1 ms)")
    given = Problem("Periodic(1 kb, 2 ms)", "Rayleigh(W, 10, 1 ms)", values={"W": "1 MHz"})
    assert typed.question.service == given.question.service == Rayleigh(1, 10, 1)
