"""Generated systems against an exact brute force. SYMAOI_EFFORT=20 makes a long campaign of it."""

import os
import random

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from tests.curves.shapes import ANY, STRAIGHT, point
from tests.curves.systems import RandomSystem, value_at

EFFORT = int(os.environ.get("SYMAOI_EFFORT", "1"))
CHANCE = st.integers(0, 10**9).map(random.Random)


@pytest.mark.parametrize("network", [None, "tandem", "priority"])
@settings(max_examples=15 * EFFORT)
@given(chance=CHANCE)
def test_numbers_give_the_exact_value(network, chance):
    system = RandomSystem.draw(chance, ANY, 2 if network else 3, network)
    values = point(chance, system.symbols)
    bound, conditions, exact = system.derive(values)
    assert exact
    assert value_at(bound, conditions, values) == system.true_value(values)


@pytest.mark.parametrize(
    ("kinds", "leaves", "network"),
    [(STRAIGHT, 2, None), (STRAIGHT, 2, "tandem"), (STRAIGHT, 2, "priority"), (ANY, 1, None)],
    ids=["segments", "tandem", "priority", "staircases"],
)
@settings(max_examples=3 * EFFORT)
@given(chance=CHANCE)
def test_one_symbolic_result_holds_at_many_points(kinds, leaves, network, chance):
    system = RandomSystem.draw(chance, kinds, leaves, network)
    bound, conditions, exact = system.derive()
    assert exact or kinds is ANY
    for _ in range(12):
        values = point(chance, system.symbols)
        found, true = value_at(bound, conditions, values), system.true_value(values)
        assert found == true if exact else found >= true
