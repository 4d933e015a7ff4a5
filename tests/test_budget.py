import sys
import threading

import pytest
import sympy as sp

from symaoi import budget, check
from symaoi.budget import OverBudgetError, charge, limited, within

x, y = sp.symbols("x y", positive=True)


def spend(times):
    for _ in range(times):
        charge(10)
    return "done"


def test_no_and_over_budget_and_a_crash_are_three_outcomes():
    assert limited(100, lambda: None) is None
    with pytest.raises(OverBudgetError):
        limited(100, lambda: spend(11))
    for crash in (NameError, TypeError, KeyError, ZeroDivisionError):
        with pytest.raises(crash):
            within(100, lambda crash=crash: (_ for _ in ()).throw(crash))


def test_a_refusal_by_sympy_is_no_crash():
    assert within(100, lambda: sp.I < 1) is None


def test_an_inner_budget_cannot_outlast_the_outer_one():
    assert within(100, lambda: within(10**9, lambda: spend(50)) or "went on") is None
    assert within(1000, lambda: within(100, lambda: spend(50)) or "went on") == "went on"


def test_sympy_is_interrupted_when_it_stalls(monkeypatch):
    monkeypatch.setattr(budget, "STALL_SECONDS", 0.1)
    found = []
    worker = threading.Thread(
        target=lambda: found.append(within(10**9, lambda: sp.expand((x + y + 1) ** 900)))
    )
    worker.start()
    worker.join()
    assert found == [None]
    assert within(100, lambda: sp.expand((x + 1) ** 2)) == x**2 + 2 * x + 1


def test_a_tracer_sees_the_prover():
    seen, before = set(), sys.gettrace()
    sys.settrace(lambda frame, *_: seen.add(frame.f_globals.get("__name__")))
    try:
        assert check(r"(a + 17b)^2 \ge 68 a b").counts["proved"] == 1
    finally:
        sys.settrace(before)
    assert "symaoi.prover.elementary.signs" in seen


def test_a_crash_in_the_prover_is_reported_and_costs_one_step(monkeypatch):
    def broken(*_):
        raise NameError("slack")

    monkeypatch.setattr("symaoi.prover.trial.prove", broken)
    text = r"\[ (a + b)^2 \ge 4 a b \] \[ c := 2 a \]"
    with pytest.raises(NameError):
        check(text)
    monkeypatch.delenv("SYMAOI_TRACEBACK")
    with pytest.warns(UserWarning, match="fault in symaoi: NameError"):
        first, second = check(text)
    assert "NameError" in first.reason and (first.verdict, second.verdict) == ("numeric", "given")
