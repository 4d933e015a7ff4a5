"""Worst-case bounds as users ask for them."""

from dataclasses import dataclass
from fractions import Fraction
from functools import reduce
from math import ceil

import pytest
import sympy as sp

import symaoi
from symaoi import EngineError, InputError, UnboundedError, age, backlog, delay
from symaoi.bounds.worst_case import horizon, strategy
from symaoi.curves.parametric import problem
from symaoi.extend import Rewrite, Rule
from symaoi.logic import Assumptions
from symaoi.problems.problem import Problem
from symaoi.text.expression import to_expression
from tests.bounds.known_results import BUCKET, CLOSED_FORMS, LATENCY_RATE, PACKET_BUCKET, PERIODIC


def like(text, *terms):
    """The text in the symbols of the terms."""
    names = {symbol.name: symbol for symbol in sp.Tuple(*terms).free_symbols}
    term = to_expression(text)
    return term.xreplace({symbol: names.get(symbol.name, symbol) for symbol in term.free_symbols})


def derived(source, service, **options):
    return strategy.derive(Problem(source, service, **options).question)


@pytest.mark.parametrize("case", CLOSED_FORMS, ids=lambda case: f"{case.metric} {case.model}")
def test_closed_form_is_right_short_and_has_the_fewest_conditions(case):
    bound = getattr(symaoi, case.metric)(*case.model, assume=case.assume)
    terms = bound.expr, *bound.conditions
    expected, conditions = like(case.bound, *terms), [like(claim, *terms) for claim in case.conditions]
    known = Assumptions().given(*(like(claim, *terms) for claim in case.assume))
    assert bound.exact
    assert len(bound.conditions) == len(conditions)
    assert known.given(*conditions).proves(sp.And(sp.Eq(bound.expr, expected), *bound.conditions))
    assert known.given(*bound.conditions).proves(sp.And(*conditions))
    assert sp.count_ops(bound.expr) <= sp.count_ops(expected) + 2


def test_the_papers_result_has_the_papers_form_and_visible_steps():
    result = derived(PERIODIC, "ServiceCurve(Max(0, r*t - b))")
    assert (str(result.expr), [str(claim) for claim in result.conditions]) == ("w + (b + l)/r", ["l/w <= r"])
    assert str(result.regimes["congestion"]) == "(b + 2*l)/r"
    rules = [step.rule for step in result.derivation]
    wanted = ["metric", "service-process", "packetizer", "envelopes", "congestion", "idle-waiting"]
    assert [rule for rule in rules if rule in wanted] == wanted


def test_the_last_packetizer_adds_to_age_but_not_to_delay():
    assert delay("Periodic(2, 5)", "Rate(1)").expr == 2
    assert delay("Periodic(2, 5)", "Tandem(Rate(1), Rate(1))").expr == 4
    assert age("Periodic(2, 5)", "Tandem(Rate(1), Rate(1))").expr == 9


def test_age_waits_out_a_plateau_and_delay_does_not():
    source = "Envelopes(2, Piecewise((0, t <= 1/2), (2, True)))"
    service = "ServiceCurve(Min(2*t, 2) + Max(0, t - 5))"
    assert (delay(source, service).expr, age(source, service).expr) == (1, 5)


@pytest.mark.parametrize(("order", "value"), [("<", 0), ("<=", 3)])
def test_open_and_closed_ends_decide_the_backlog(order, value):
    source = "Envelopes(Piecewise((0, t < 2), (3, True)), 0)"
    assert backlog(source, f"ServiceCurve(Piecewise((0, t {order} 2), (3, True)))").expr == value


@pytest.mark.parametrize(
    ("source", "service", "metric", "value"),
    [
        # From the tests of Nancy (Zippo and Stea) and of NetCal DNC.
        ("Envelopes(1 + t, 0)", "ServiceCurve(Min(3*t, 3 + 3*Max(0, t - 4)))", delay, 2),
        ("Envelopes(20 + 5*t, 0)", "ServiceCurve(10 + 5*t)", delay, 2),
        ("Envelopes(5*Max(0, t - 10), 0)", "LatencyRate(5, 20)", backlog, 50),
        ("Envelopes(25 + 5*t, 0)", "Tandem(LatencyRate(10, 10), LatencyRate(6, 6))", backlog, 105),
        ("Envelopes(3, 0)", "ServiceCurve(Piecewise((2*t, t < 1), (t + floor(t), True)))", delay, 2),
    ],
)
def test_agrees_with_other_tools(source, service, metric, value):
    assert metric(source, service).expr == value


@pytest.mark.parametrize(
    ("service", "w", "first_silence"),
    [("TDMA(1, 4, 10)", 8, 17), ("Tandem(TDMA(1, 4, 10), repeat=3)", 10, 37)],
)
def test_the_first_silence_is_not_the_worst_where_the_service_falls_behind(service, w, first_silence):
    true = age(f"Periodic(3, {w})", service).expr
    bound = age("Periodic(3, w)", service, assume=f"w >= {w}").expr
    assert bound.xreplace(dict.fromkeys(bound.free_symbols, sp.Integer(w))) >= true > first_silence


@pytest.mark.parametrize("metric", ["age", "delay", "backlog"])
def test_a_finite_horizon_gives_what_the_whole_curves_give(metric, monkeypatch):
    model = "Periodic(1, 2.5)", "FIFO(Priority(TDMA(3, 1, 3), Periodic(0.3, 1.7)), Periodic(0.15, 0.75))"
    cut = derived(*model, metric=metric)
    monkeypatch.setattr(horizon, "_FEW_PERIODS", sp.oo)
    whole = derived(*model, metric=metric)
    assert "cut-off" in {step.rule for step in cut.derivation} - {step.rule for step in whole.derivation}
    assert (cut.expr, cut.regimes, cut.exact) == (whole.expr, whole.regimes, True)


@pytest.mark.parametrize("metric", ["age", "backlog"])
@pytest.mark.parametrize("outer", ["Priority({}, {})", "FIFO({}, {})", "Tandem(Priority({}, {}), repeat=2)"])
def test_long_curves_that_stay_formulas_give_what_their_segments_give(outer, metric, monkeypatch):
    model = "Periodic(1.3, 4)", outer.format("Priority(Rate(1), Periodic(1, 3))", "Periodic(1.7, 5)")
    written = derived(*model, metric=metric)
    monkeypatch.setattr(horizon, "_FEW_PERIODS", 1)
    kept = derived(*model, metric=metric)
    assert "closure" in {step.rule for step in written.derivation} - {step.rule for step in kept.derivation}
    assert (kept.expr, kept.regimes, kept.exact) == (written.expr, written.regimes, True)


@pytest.mark.slow
def test_a_derivation_with_such_formulas_is_confirmed(monkeypatch):
    monkeypatch.setattr(horizon, "_FEW_PERIODS", 1)
    bound = age("Periodic(1.3, 4)", "Priority(Priority(Rate(1), Periodic(1, 3)), Periodic(1.7, 5))")
    assert "10 of 10 steps confirmed" in str(bound.steps.verify())


@pytest.mark.slow
@pytest.mark.parametrize("periods", [("3.001", "2.999", "3.002"), ("4", "3.97", "4.01", "4.03")])
def test_near_full_load_the_delay_is_the_longest_response_time(periods):
    own, *others = map(Fraction, periods)
    service = reduce("Priority({}, Periodic(1, {}))".format, periods[1:], "Rate(1)")
    # Response-time analysis: all flows start together, and each packet of the busy period is followed.
    longest, end, sent = 0, 0, 0
    while not sent or end > sent * own:
        sent += 1
        while end != (work := sent + sum(ceil(end / period) for period in others)):
            end = work
        longest = max(longest, end - (sent - 1) * own)
    bound = delay(f"Periodic(1, {periods[0]})", service)
    assert (bound.expr, bound.exact) == (sp.Rational(longest), True)


def test_periods_with_an_enormous_common_multiple_are_exact_if_the_busy_period_is_short():
    bound = delay("Periodic(1, 9)", "Priority(TDMA(2, 3, 4.000001), Periodic(1, 7.000003))")
    assert (bound.expr, bound.exact) == (sp.Rational("2.000001"), True)


def test_lines_answer_where_the_search_over_staircases_gives_up(monkeypatch):
    monkeypatch.setattr(problem.SupremumProblem, "relaxed", None)
    bound = derived("Periodic(y, x)", "ServiceCurve(2*floor(t/z))", metric="delay")
    assert not bound.exact
    assert "cut-off" in {step.rule for step in bound.derivation}
    assert sp.expand(bound.expr) == like("z + y*z/2", bound.expr)


def test_unrelated_symbolic_periods_give_a_marked_and_sound_relaxation():
    bound = age(PERIODIC, "ServiceCurve(q*floor(t/P))")
    assert not bound.exact
    for l, w, q, P in [(5, 17, 2, 6), (3, 2, 3, 2), (1, 9, 4, 1), (7, 5, 3, 2)]:
        exact = age(f"Periodic({l}, {w})", f"ServiceCurve({q}*floor(t/{P}))")
        values = {symbol: {"l": l, "w": w, "q": q, "P": P}[symbol.name] for symbol in bound.expr.free_symbols}
        assert exact.exact
        assert exact.expr <= bound.expr.xreplace(values) <= exact.expr + P


@pytest.mark.parametrize(
    ("source", "service", "hops"),
    [
        (BUCKET, "Tandem(TDMA(2, 1, P), repeat=H)", "TDMA(2, 1, 3)"),
        (PACKET_BUCKET, "Tandem(ServiceCurve(Max(t, 3*t - P)), repeat=H)", "ServiceCurve(Max(t, 3*t - 3))"),
    ],
)
def test_a_symbolic_number_of_hops_agrees_with_listing_them(source, service, hops):
    values = {"b": 7, "r": "1/2", "u": 1, "l": 1, "P": 3}
    bound = delay(source, service)
    assert bound.exact
    for count in (1, 2, 3):
        point = {s: sp.Rational({**values, "H": count}[s.name]) for s in bound.expr.free_symbols}
        used = {name: value for name, value in values.items() if name in source}
        listed = derived(source, f"Tandem({', '.join([hops] * count)})", metric="delay", values=used)
        assert bound.expr.xreplace(point) == listed.expr


def test_many_unlike_hops_are_abbreviated():
    result = derived(PERIODIC, f"Tandem({', '.join(f'LatencyRate(R{n}, T{n})' for n in range(6))})")
    total = result.expand(result.expr)
    assert str(result.expr) == "T_sum + w"
    assert total.xreplace(dict.fromkeys(total.free_symbols, sp.Integer(2))) == 2 + 6 * (2 + 1)


def test_a_long_numeric_curve_against_symbols_is_relaxed():
    result = derived(BUCKET, "Priority(TDMA(2, 0.13, 0.37), Periodic(0.1, 0.96))", metric="delay")
    assert not result.exact
    assert sp.count_ops(result.expr) <= 4


def test_a_latency_of_a_billion_periods_needs_no_unrolling():
    assert backlog("Periodic(1, 1)", "LatencyRate(2, 1e9)").expr == 10**9 + 1


def test_an_enormous_common_multiple_is_refused():
    with pytest.raises(InputError, match="common multiple"):
        delay("Periodic(1.0000001, 1.0000001)", "ServiceCurve(1.3000007*floor(t/1.3000007))")


@pytest.mark.parametrize(
    ("source", "service", "words"),
    [
        ("Periodic(3, 1)", "Rate(2)", "3 <= 2"),
        ("Periodic(1, 2)", "Priority(Rate(1), Periodic(2, 2))", "cross traffic"),
        ("Envelopes(1 + t, 0)", "Rate(2)", "silent for ever"),
        ("Envelopes(3 + t, Min(t, 2), packet=1)", "Lossy(Rate(2), 2)", "stops at 2"),
        ("Envelopes(13, Min(t, 1))", "ServiceCurve(Min(3*t, 13))", "exceed the 13 .*stops at 13"),
    ],
)
def test_an_infinite_age_names_its_cause(source, service, words):
    with pytest.raises(UnboundedError, match=words):
        derived(source, service)


@pytest.mark.parametrize(
    ("source", "service", "words"),
    [
        (PERIODIC, "ServiceCurve(Piecewise((t, t < 4), (t - 1, True)))", "decreases at t = 4"),
        (PERIODIC, "ServiceCurve(c*t - b)", r"write \[c\*t - b\]\^\+"),
        (
            "Envelopes(2*ceiling(t/3), 2*floor(t/3) + Piecewise((0, t <= 7), (1, True)))",
            "Rate(c)",
            "above .* t = 9",
        ),
        ("Envelopes(r*t, b + r*t)", "Rate(c)", "above .* if, say, b ="),
        (PERIODIC, "ServiceCurve(t^2)", "piecewise affine"),
    ],
)
def test_an_impossible_curve_is_refused_with_a_place(source, service, words):
    with pytest.raises(InputError, match=words):
        age(source, service)


def test_a_curve_that_falls_for_some_parameters_gives_a_condition():
    bound = delay("Envelopes(b, 0)", "ServiceCurve(Piecewise((R*t, t < T), (R*t + x - y, True)))")
    assert [str(claim) for claim in bound.conditions] == ["y <= x"]


@dataclass(frozen=True)
class CeilingBelowLine(Rule):
    name = "ceiling"
    reason = "a ceiling is at most one more"

    def rewrite(self, term, known):
        return Rewrite(term.args[0] + 1, "<=", exact=False) if isinstance(term, sp.ceiling) else None


def test_a_users_rule_may_change_the_curves_on_the_way():
    result = derived(PERIODIC, LATENCY_RATE, metric="backlog", rules=[CeilingBelowLine()])
    assert not result.exact
    assert sp.simplify(result.expr - like("l + l*T/w", result.expr)) == 0


@dataclass(frozen=True)
class FloorBelowLine(Rule):
    name = "floor"
    reason = "a floor is at most its argument"

    def rewrite(self, term, known):
        return Rewrite(term.args[0], "<=") if isinstance(term, sp.floor) else None


def test_a_users_true_rule_never_raises_the_service_curve():
    result = derived("Sporadic(1, 2, 3)", "ServiceCurve(4*floor(t/5))", rules=[FloorBelowLine()])
    assert result.expr >= 3 + 5


def test_a_users_inequality_makes_the_result_inexact():
    result = derived("Envelopes(b*floor(x/y), 0)", "Rate(c)", metric="delay", rules=[FloorBelowLine()])
    assert (str(result.expr), result.exact) == ("b*x/(c*y)", False)


def test_a_random_service_has_no_worst_case():
    with pytest.raises(EngineError, match="no worst-case"):
        derived(PERIODIC, "OnOff(c, a, b)")
