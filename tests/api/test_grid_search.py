import math

import pytest
import sympy as sp

from symaoi import age
from symaoi.questions import heights
from symaoi.questions.grid_search import GridSearch, NumberGrid

GRID = NumberGrid(None, 0, 3000)
SHAPES = {
    "smooth": lambda x: x / 700 + 700 / x if x else math.inf,
    "kink": lambda x: max(9 * (1234.4 - x), x - 1234.4),
    "wall": lambda x: math.sqrt(x) if x >= 411 else math.inf,
    "flat": lambda x: float((x - 1777) ** 6),
    "falling": lambda x: 1 / (x + 1),
}


@pytest.mark.parametrize("has_steps", [False, True])
@pytest.mark.parametrize("shape", SHAPES.values(), ids=SHAPES)
def test_searches_agree_with_brute_force(shape, has_steps):
    table = [shape(x) for x in range(GRID.last + 1)]
    for start in (500, 2900):
        search = GridSearch(GRID, lambda number: table[number], has_steps)
        lowest = search.lowest(start)
        assert table[lowest] == min(table)
        for level in (table[lowest], table[start], table[2000] * 1.0001):
            within = [x for x, height in enumerate(table) if height <= level]
            assert [search.edge(lowest, side, level) for side in (-1, 1)] == [within[0], within[-1]]


def test_a_smooth_function_takes_few_values():
    tried = []
    grid = NumberGrid.of_decimals(6, -3, 3)
    search = GridSearch(grid, lambda x: tried.append(x) or float(x + 7 / x), has_steps=False)
    assert grid.number(search.lowest(grid.index(sp.S.One))) == sp.Rational("2.64575")
    assert len(tried) < 15


def test_an_answer_that_eval_does_not_bear_out_is_sought_again(monkeypatch):
    true = heights.Heights.__call__
    monkeypatch.setattr(heights.Heights, "__call__", lambda self, x: true(self, x) + 0.1 * self._is_warm)
    assert age("Periodic(1, 2)", "Rate(c)").least("c", "2.3").value == "3.33334"
