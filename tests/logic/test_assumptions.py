"""Deciding claims: proved, refuted with a true witness, or unknown."""

import pytest
import sympy as sp
from flint import fmpq

from symaoi.evaluate.balls import NoValueError
from symaoi.evaluate.compiler import exact_at
from symaoi.logic import Assumptions
from symaoi.logic.solver import EFFORT, suggest
from symaoi.terms.connectives import AllOf, AnyOf

a, b, c = sp.symbols("a b c", positive=True)
j, k = sp.symbols("j k", integer=True)
x = sp.Symbol("x", real=True)


@pytest.mark.parametrize(
    ("facts", "claim"),
    [
        ([a / b <= c], a / c <= b),
        ([j < k + 5], j <= k + 4),
        ([], sp.floor(a) + sp.floor(b) <= sp.floor(a + b)),
        ([], sp.ceiling(a / b) - sp.floor(a / b) <= 1),
        ([x < 0], sp.floor(a / x) <= -1),
        ([], sp.exp(x) >= 1 + x),
    ],
)
def test_proves(facts, claim):
    assert Assumptions().given(*facts).proves(claim)


@pytest.mark.parametrize(
    "claim",
    [
        a / c <= b,
        sp.Eq(sp.floor(a) + sp.floor(b), sp.floor(a + b)),
        sp.floor(a / x) >= 0,
        sp.Ne(j, 2 * k + 7),
    ],
)
def test_refutes_with_a_witness(claim):
    decision = Assumptions((sp.Ne(x, 0),)).decide(claim)
    assert decision.truth is False
    assert claim.subs(decision.witness) == sp.false


def test_earlier_questions_do_not_lose_an_answer():
    for number in range(60):
        Assumptions().decide(a * b + number < c + sp.floor(a * (number % 7)))
        u, v = sp.symbols(f"u{number} v{number}", integer=True)
        assert suggest((sp.Eq(u, 2 * v + 7),), EFFORT)[1][v].is_integer


def test_numbers_of_thousands_of_digits_reach_the_solver():
    huge = sp.Integer(10) ** 5000
    assert Assumptions((a > huge,)).proves(a > huge / 3)
    assert Assumptions().decide(a < huge).witness[a] >= huge


def test_a_true_claim_beyond_the_solver_is_not_refuted():
    assert Assumptions().decide(sp.exp(a) >= 1 + a + a**2 / 2).truth is None


def test_essential_drops_what_the_others_imply():
    assert Assumptions().essential([b < c, a + b <= c, a <= c]) == (a + b <= c,)


def test_connectives_fold_constants():
    assert (AllOf(), AnyOf(), AllOf(a < b, sp.false), AnyOf(a < b, sp.false)) == (True, False, False, a < b)


def test_samples_meet_narrow_facts():
    known = Assumptions().given(a > 1000, sp.Eq(b, 3 * a))
    points = known.samples([a, b, k], 8)
    assert points
    assert all(p[a] > 1000 and p[b] == 3 * p[a] and p[k].q == 1 for p in points)


def test_values_are_exact_or_refused():
    assert exact_at(sp.Max(sp.ceiling(a / 3), 1) / a, {a: fmpq(7)}) == fmpq(3, 7)
    with pytest.raises(NoValueError):
        exact_at(sp.log(a), {a: fmpq(7)})
