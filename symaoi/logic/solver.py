"""Asking z3 whether claims can hold together, within a fixed amount of work."""

from functools import lru_cache

import sympy as sp

from symaoi.logic.encoding import Encoding, UnencodableError
from symaoi.logic.values import NotRationalError, Values, from_point, value_at

Point = dict[sp.Symbol, sp.Expr]

EFFORT = 400_000
"""z3's resource limit for one query. It counts steps and not seconds, so every run answers alike."""


@lru_cache(maxsize=50_000)
def search(claims: tuple[sp.Basic, ...], effort: int = EFFORT) -> tuple[bool | None, Point | None]:
    """Whether all claims can hold at once (None: unknown), and a rational point at which they do."""
    for integers in (False, True):
        encoding = Encoding(integers)
        try:
            satisfiable, point = _run(encoding, encoding.script(claims), effort)
        except UnencodableError:
            break
        if satisfiable is False:
            return False, None
        if point is not None and _confirms(point, claims):
            return True, point
        if not encoding.has_integers:
            break
    return None, None


def _run(encoding: Encoding, script: str, effort: int) -> tuple[bool | None, Point | None]:
    import z3

    solver = z3.Solver() if encoding.integers else z3.SolverFor("QF_NRA")
    solver.set("rlimit", effort)
    solver.from_string(script)
    outcome = solver.check()
    if outcome != z3.sat:
        return (False if outcome == z3.unsat else None), None
    model, point = solver.model(), {}
    for term, name in encoding.variables.items():
        if term.is_Symbol:
            value = model.eval(z3.Real(name), model_completion=True)
            if z3.is_algebraic_value(value):
                value = value.approx(20)
            point[term] = sp.Rational(value.numerator_as_long(), value.denominator_as_long())
    return True, point


def _confirms(point: Point, claims: tuple[sp.Basic, ...]) -> bool:
    """The encoding is a relaxation, so its model counts only if the claims themselves hold there."""
    if any(symbol.is_integer and not value.is_integer for symbol, value in point.items()):
        return False
    values = from_point(point)
    return all(_holds(claim, point, values) for claim in claims)


def _holds(claim: sp.Basic, point: Point, values: Values) -> bool:
    try:
        return bool(value_at(claim, values))
    except ZeroDivisionError:
        return False
    except NotRationalError:
        try:
            return claim.xreplace(point) == sp.true
        except (TypeError, ValueError):  # a comparison met a complex or undefined value
            return False
