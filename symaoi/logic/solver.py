"""The one door to z3: can these claims hold together? The work is bounded."""

import time
from collections.abc import Iterator
from functools import cache, lru_cache
from itertools import combinations, islice, product
from typing import Any

import sympy as sp
from flint import fmpq

from symaoi.budget import STALL_SECONDS, charge
from symaoi.evaluate.compiler import from_point, truth_at
from symaoi.lock import exclusive
from symaoi.logic.encoding import Encoding, UnencodableError, numeral

Witness = dict[sp.Symbol, sp.Expr]

EFFORT = 400_000
"""z3's resource limit for one query. It counts steps and not seconds, so every run answers alike."""
_LAST_RESORT_MS = 20_000
"""z3 does not count its work on algebraic numbers, so on rare queries only the clock can stop it."""
_STALLED_WORK = 10_000_000
"""For a query whose work z3 did not count: more of them would add up to a hang."""
_QUERY_WORK = 1500
_MOST_REFINEMENTS = 10
_MOST_QUICK_REFINEMENTS = 6
_FEW_WHOLE_NUMBERS = 4


@lru_cache(maxsize=50_000)
def search(claims: tuple[sp.Basic, ...], effort: int = EFFORT) -> tuple[bool | None, Witness | None]:
    """Whether all claims can hold at once (None: unknown), and a rational point at which they do."""
    for satisfiable, point in islice(_answers(claims, effort), _MOST_REFINEMENTS):
        if not satisfiable:
            return satisfiable, None
        if _confirms(point, claims):
            return True, point
    return None, None


@lru_cache(maxsize=20_000)
def suggest(claims: tuple[sp.Basic, ...], effort: int) -> tuple[bool | None, Witness]:
    """As `search`, but the point is not confirmed: the claims may hold there."""
    return list(islice(_answers(claims, effort), _MOST_QUICK_REFINEMENTS))[-1]


def _answers(claims: tuple[sp.Basic, ...], effort: int) -> Iterator[tuple[bool | None, Witness]]:
    """z3's answers on ever tighter relaxations of the claims, with its models, which are not confirmed.

    Whole numbers start as reals. A model that gives one a fraction is cut off, and the search goes on.
    """
    encoding = Encoding()
    try:
        script = encoding.script(claims)
    except UnencodableError:
        yield None, {}
        return
    symbols = {term: name for term, name in encoding.variables.items() if term.is_Symbol}
    names, tactic = [*symbols.values(), *encoding.whole], _shared_tactic()
    while True:
        started = time.thread_time()
        satisfiable, values = _run(tactic, script, names, effort)
        charge(effort if satisfiable is None else _QUERY_WORK + len(script))
        if time.thread_time() - started > STALL_SECONDS:
            charge(_STALLED_WORK)
        cuts = _cuts({name: values[name] for name in encoding.whole}) if satisfiable else ""
        if cuts and tactic is _shared_tactic():
            # z3's models depend on what its context saw before, and so would the number of cuts.
            tactic = _new_tactic()
            continue
        yield satisfiable, {symbol: values[name] for symbol, name in symbols.items() if satisfiable}
        if not cuts:
            return
        script += cuts


def _new_tactic() -> Any:
    """In a context of its own, which a user's other work with z3 does not touch."""
    import z3

    return z3.Tactic("qfnra-nlsat", z3.Context())


_shared_tactic = cache(_new_tactic)
"""A new context costs more than most queries do."""


@exclusive
def _run(
    tactic: Any, script: str, names: list[str], effort: int
) -> tuple[bool | None, dict[str, sp.Rational]]:
    import z3

    solver = tactic.solver()
    solver.set("rlimit", effort, "timeout", _LAST_RESORT_MS, "ctrl_c", False)
    solver.from_string(script)
    outcome = solver.check()
    if outcome != z3.sat:
        return (False if outcome == z3.unsat else None), {}
    model, values = solver.model(), {}
    for name in names:
        value = model.eval(z3.Real(name, solver.ctx), model_completion=True)
        if z3.is_algebraic_value(value):
            value = value.approx(20)
        number = fmpq(value.as_string())
        values[name] = sp.Rational(int(number.p), int(number.q))
    return True, values


def _cuts(values: dict[str, sp.Rational]) -> str:
    """No sum or difference of a few whole numbers lies strictly between two neighbouring ones."""
    cuts = []
    for count in range(1, 4 if len(values) <= _FEW_WHOLE_NUMBERS else 3):
        for names, signs in product(combinations(values, count), product((1, -1), repeat=count - 1)):
            terms = list(zip(names, (1, *signs), strict=True))
            value = sum(values[name] * sign for name, sign in terms)
            if value.q != 1:
                form = f"(+ 0.0 {' '.join(name if sign > 0 else f'(- {name})' for name, sign in terms)})"
                below = value.p // value.q
                cuts.append(f"(assert (or (<= {form} {numeral(below)}) (>= {form} {numeral(below + 1)})))")
    return "".join(cuts)


def _confirms(point: Witness, claims: tuple[sp.Basic, ...]) -> bool:
    """The encoding is a relaxation, so its model counts only if the claims themselves hold there."""
    if any(symbol.is_integer and not value.is_integer for symbol, value in point.items()):
        return False
    values = from_point(point)
    return all(truth_at(claim, values) for claim in claims)
