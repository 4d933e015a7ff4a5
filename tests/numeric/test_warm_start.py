import pickle
from decimal import Decimal

import mpmath
import pytest
import sympy as sp
from flint import arb

from symaoi import age
from symaoi.evaluate import balls
from symaoi.evaluate.point import Point
from symaoi.evaluate.special import upper_gamma
from symaoi.numeric import anchors, warm_start
from symaoi.numeric.objective import Objective
from symaoi.numeric.optimum import BeatenError, evaluate, least
from symaoi.numeric.program import programs
from symaoi.numeric.task import Task
from symaoi.problems import solving
from symaoi.problems.problem import Problem

CHANNEL = "OnOff(10/9, 5/4, 5/36)"
EPSILON = sp.Rational(1, 10**6)


def derived(source, service, method="union"):
    problem = Problem(source, service, method=method)
    return solving.contenders(problem), problem.symbols["w"]


@pytest.mark.parametrize(
    ("source", "service"),
    [
        ("Periodic(1, w)", CHANNEL),
        pytest.param("Periodic(1, w)", f"Lossy({CHANNEL}, p=0.1)", marks=pytest.mark.slow),
        pytest.param("Poisson(1, w)", "Lossy(Rate(1), p=0.1)", marks=pytest.mark.slow),
        pytest.param("Poisson(1, w)", "TDMA(2, 1, 2)", marks=pytest.mark.slow),
    ],
)
def test_every_start_gives_the_cold_value_at_parameters_that_meet_the_conditions(source, service):
    (result,), w = derived(source, service)
    # The first one's anchors are unstable, and the others lie on both sides of the best interval.
    for number in map(sp.Rational, ("1.04", "1.44", "2.83")):
        cold = evaluate(result, {w: number}, EPSILON)
        for start in ("near", "far"):
            warm = evaluate(result, {w: number}, EPSILON, start=start)
            assert warm.value == cold.value
            found = {symbol: sp.Rational(text) for symbol, text in warm.parameters.items()}
            point = Point({w: number, result.epsilon: EPSILON, **found, **result.definitions})
            assert all(map(point.holds, result.conditions))
            assert point.compare(result.expr, sp.Rational(warm.value)) <= 0


def test_near_overload_no_count_is_passed_over():
    """At the rounded values the bound is 66% higher, and least at another count."""
    model = "Periodic(l, w)", "Lossy(OnOff(c, a, b), p=q)"
    values = {"l": "0.6406", "w": "26.62", "c": "0.6212", "a": "0.1131", "b": "2.698", "q": "0.1392"}
    cold = solving.evaluate(Problem(*model, values=values, epsilon="4.8e-3"))
    assert age(*model).evaluate(values, "4.8e-3").value == cold.value


def test_a_result_does_not_depend_on_what_was_evaluated_before():
    bound, points = age("Periodic(1, w)", CHANNEL), ["2.04", "1.97", "2.06", "3.51"]
    in_turn = [bound.evaluate({"w": w}, "1e-6") for w in points]
    for w, expected in zip(points[::-1], in_turn[::-1], strict=True):
        anchors._solved.cache_clear()
        alone = pickle.loads(pickle.dumps(bound)).evaluate({"w": w}, "1e-6")
        assert (alone.value, alone.parameters) == (expected.value, expected.parameters)


def test_nearby_values_need_no_search_from_nothing(monkeypatch):
    bound = age("Periodic(1, w)", CHANNEL)
    first = bound.evaluate({"w": "2.01"}, "1e-6")
    monkeypatch.setattr(warm_start, "valleys", None)
    monkeypatch.setattr(warm_start, "restarted", None)
    assert float(bound.evaluate({"w": "2.04"}, "1e-6")) > float(first)


def test_a_contender_is_dropped_only_if_it_loses():
    results, w = derived("Periodic(1, w)", CHANNEL, "best")
    values = {w: sp.Integer(2)}
    alone = [evaluate(result, values, EPSILON).value for result in results]
    low, high = min(alone, key=Decimal), max(alone, key=Decimal)
    assert low != high
    for order in (results, results[::-1]):
        assert least(order, values, EPSILON, 15)[1].value == low
    loser = results[alone.index(high)]
    assert evaluate(loser, values, EPSILON, to_beat=high).value == high
    with pytest.raises(BeatenError):
        evaluate(loser, values, EPSILON, to_beat=low)


def test_shared_differences_are_the_values_at_the_moved_points():
    (result,), w = derived("Periodic(1, w)", CHANNEL)
    point = Point({w: sp.Integer(2), result.epsilon: EPSILON})
    with balls.precision(128):
        objective = Objective(programs(Task.of(result).settled(point))[0], point, result.epsilon)
        (at, around), size, step = objective.functions(), objective.size, arb(1) / 64
        z = [arb(-1 - j) / 4 for j in range(size)]
        moves = [{}, *({j: by} for by in (step, -step) for j in range(size))]
        moves += [{j: step, k: step} for j in range(size) for k in range(j)]
        rows = [at(*(part + move.get(j, 0) for j, part in enumerate(z)))[0] for move in moves]
        assert all(output.is_finite() for output in rows[0])
        assert str(around(step, *z)) == str(rows)


@pytest.mark.parametrize("order", [1, 2, 7, 50, 51])
def test_the_incomplete_gamma_function_at_whole_orders(order):
    with balls.precision(200), mpmath.workdps(80):
        ball = upper_gamma(arb(order), arb(109) / 4)
        assert ball.rel_accuracy_bits() > 150
        assert ball.overlaps(arb(mpmath.nstr(mpmath.gammainc(order, 27.25), 75)))
