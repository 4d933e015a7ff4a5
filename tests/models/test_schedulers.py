"""Deficit round robin, and a scheduler of the user's own, in Python, in model text and in the simulator."""

import math
import random
from collections import deque
from dataclasses import dataclass
from itertools import accumulate

import pytest
import sympy as sp

import symaoi
from symaoi import DeficitRoundRobin, InputError, Periodic, Rate, age, check, delay, simulate, symbols
from symaoi.extend import DATA, Scheduler, argument


def packet_by_packet(arrivals, packet, quantum, other_quantum, other_sizes, m):
    """The algorithm as published, on a link of rate 1, with others that always have a packet waiting."""
    waiting, left, now = deque(arrivals), [], 0
    credit, others = 0, [[0, other_sizes()] for _ in range(m)]
    while waiting:
        for other in others:
            other[0] += other_quantum
            while other[0] >= other[1]:
                now, other[0], other[1] = now + other[1], other[0] - other[1], other_sizes()
        if waiting[0] <= now:
            credit += quantum
            while waiting and waiting[0] <= now and credit >= packet:
                now, credit = now + packet, credit - packet
                waiting.popleft()
                left.append(now)
        if waiting and waiting[0] > now:
            credit = 0
    return left


def drawn(seed):
    chance = random.Random(seed)
    packet, quantum, other_quantum, other_packet = (chance.randint(1, 9) for _ in range(4))
    arrivals = list(accumulate(chance.choice([0, 0, 1, 7, 200]) + 0.25 for _ in range(60)))
    return chance, arrivals, packet, quantum, other_quantum, other_packet, chance.randint(1, 3)


@pytest.mark.parametrize("seed", range(20))
def test_the_simulated_discipline_is_the_published_algorithm(seed):
    _, arrivals, packet, quantum, other_quantum, other_packet, m = drawn(seed)
    scheduler = DeficitRoundRobin(Rate(1), quantum, other_quantum, other_packet, m)
    expected = packet_by_packet(arrivals, packet, quantum, other_quantum, lambda: other_packet, m)
    assert list(scheduler.departures(iter(arrivals), packet)) == expected


def test_the_guarantee_holds_in_every_backlogged_interval_and_half_its_deficit_does_not():
    used = []
    for seed in range(150):
        chance, arrivals, packet, quantum, other_quantum, most, m = drawn(seed)
        left = packet_by_packet(arrivals, packet, quantum, other_quantum, lambda: chance.randint(1, most), m)  # noqa: B023
        share, deficit = map(
            float, DeficitRoundRobin(Rate(1), quantum, other_quantum, most, m).guarantee(packet)
        )
        for first in range(len(left)):
            start = max(arrivals[first], left[first - 1] if first else 0)
            for last in range(first, len(left)):
                if last > first and arrivals[last] > left[last - 1]:
                    break
                used.append((share * (left[last] - packet - start) - (last - first) * packet) / deficit)
    assert 0.5 < max(used) <= 1


def test_the_delay_over_a_link_is_that_of_the_published_curve():
    b, r, l, c, Q, q, L, m = symbols("b r l c Q q L m")
    bound = delay(symaoi.Envelopes(b + r * symaoi.extend.TIME, 0, l), DeficitRoundRobin(Rate(c), Q, q, L, 2))
    F = Q + 2 * q
    latency = (Q * 2 * L + (F - Q) * (Q + l)) / (Q * c)
    assert sp.simplify(bound.expr - latency - b * F / (Q * c)) == 0
    assert bound.steps.verify() and not bound.expr.has(m)


@dataclass(frozen=True, repr=False)
class TakingTurns(Scheduler):
    """After each packet of the flow, another flow sends one of `size`."""

    size: sp.Expr = argument(DATA)

    def guarantee(self, packet):
        return packet / (packet + self.size), self.size * packet / (packet + self.size)

    def departures(self, arrivals, packet):
        free, size = 0.0, float(self.size)
        for arrival in arrivals:
            free += size * max(1, math.ceil((arrival - free) / size)) + packet
            yield free


@pytest.mark.parametrize("metric", ["age", "delay", "backlog"])
@pytest.mark.parametrize("scheduler", ["DeficitRoundRobin({}, 1, 2, 3, m=2)", "TakingTurns({}, 2)"])
@pytest.mark.parametrize(
    ("source", "server", "path"),
    [
        ("Periodic(1, 7.3)", "Rate(1)", "{}"),
        ("Poisson(1, 6)", "OnOff(2, 1, 1/4)", "{}"),
        ("Periodic(1, 7.3)", "OnOff(2, 1, 1/4)", "Tandem({}, repeat=2)"),
    ],
)
def test_a_simulation_lies_between_the_unshared_link_and_the_bound(source, server, path, scheduler, metric):
    options = {"metric": metric, "epsilon": "1e-2", "samples": 100_000}
    shared = simulate(source, path.format(scheduler.format(server)), method="best", **options)
    alone = simulate(source, path.format(server), method=None, **options)
    assert alone.interval[0] <= shared.interval[1] and shared.interval[0] <= float(shared.bound)
    assert metric == "backlog" or shared.quantile > 1.02 * alone.quantile


def test_a_users_class_serves_in_python_in_text_and_in_check():
    assert (
        age(Periodic(1, 4), TakingTurns(Rate(1), 2)).expr
        == age("Periodic(1, 4)", "TakingTurns(Rate(1), 2)").expr
        == 9
    )
    directive = "% symaoi: bound D = age(Periodic(1, 4), TakingTurns(Rate(1), 2))\n"
    assert [step.verdict for step in check(directive + r"\[ D \le 9 \] \[ D \le 8 \]")] == [
        "proved",
        "refuted",
    ]


def test_what_a_scheduler_does_not_state_is_refused():
    @dataclass(frozen=True, repr=False)
    class Generous(Scheduler):
        def guarantee(self, packet):
            return 2, 0

    @dataclass(frozen=True, repr=False)
    class Silent(Scheduler):
        def guarantee(self, packet):
            return 0.5, 1

    @dataclass(frozen=True, repr=False)
    class Hasty(Silent):
        def departures(self, arrivals, packet):
            yield from arrivals

    inner = "DeficitRoundRobin(Rate(9), 1, 1, 1)"
    for source, service, words in (
        ("Periodic(1, 4)", "Generous(Rate(1))", "at most 1"),
        ("Periodic(1, 4)", "Silent(Rate(1))", "does not state its departures"),
        ("Periodic(1, 4)", "Hasty(Rate(1))", "at least one packet after"),
        ("Periodic(1, 4)", f"WeightedShare({inner}, 1, 2)", "cannot go around"),
        ("Periodic(1, 4)", f"Priority({inner}, Periodic(1, 4))", "cannot simulate Priority around"),
        ("Periodic(1, 4)", "DeficitRoundRobin(Tandem(Rate(9), repeat=2), 1, 1, 1)", "strict"),
        ("MarkovSource([[-1, 1], [1, -1]], [0, 1])", inner, "fluid source"),
    ):
        with pytest.raises(InputError, match=words):
            simulate(source, service, epsilon=0.1, samples=1000, method=None)
