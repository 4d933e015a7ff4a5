from pathlib import Path

import pytest

from tests.latex.expected import expected, shape, term

LINES = Path(__file__).with_name("expressions.txt").read_text(encoding="utf-8").splitlines()
CASES = [line.split(" ==> ") for line in LINES if line and not line.startswith("#")]


@pytest.mark.parametrize(("latex", "reading"), CASES, ids=[latex for latex, _ in CASES])
def test_expression(latex, reading):
    difference = shape(term(latex)) - expected(reading)
    assert difference == 0 or difference.expand(power_exp=False) == 0
