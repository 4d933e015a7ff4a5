"""Raw answers of the solver, for callers that confirm a model by their own means."""

from functools import lru_cache

import sympy as sp

from symaoi.logic.encoding import Encoding, UnencodableError

_LAST_RESORT_MS = 5000
"""z3 does not count its work on algebraic numbers, so on rare queries only the clock can stop it."""


@lru_cache(maxsize=20_000)
def ask(claims: tuple[sp.Basic, ...], effort: int) -> tuple[bool | None, dict[sp.Symbol, sp.Rational]]:
    """False if the claims cannot hold together; True with a point at which they may; None if unknown."""
    point: dict[sp.Symbol, sp.Rational] = {}
    answer = None
    for integers in (False, True):
        encoding = Encoding(integers)
        try:
            script = encoding.script(claims)
        except UnencodableError:
            break
        found, values = _solve(script, encoding, effort)
        if found is False:
            return False, {}
        if found:
            answer, point = True, {term: value for term, value in values.items() if term.is_Symbol}
            if all(value.is_Integer for term, value in values.items() if term.is_integer):
                break
        if not encoding.has_integers:
            break
    return answer, point


def _solve(script: str, encoding: Encoding, effort: int) -> tuple[bool | None, dict[sp.Basic, sp.Rational]]:
    import z3

    solver = z3.SimpleSolver() if encoding.integers else z3.Tactic("qfnra-nlsat").solver()
    solver.set("rlimit", effort)
    solver.set("timeout", _LAST_RESORT_MS)
    solver.from_string(script)
    outcome = solver.check()
    if outcome != z3.sat:
        return (False if outcome == z3.unsat else None), {}
    model, values = solver.model(), {}
    for term, name in encoding.variables.items():
        if term.is_Symbol or term.is_integer:
            value = model.eval(z3.Real(name), model_completion=True)
            if z3.is_algebraic_value(value):
                value = value.approx(20)
            if not z3.is_rational_value(value):
                return None, {}
            values[term] = sp.Rational(value.numerator_as_long(), value.denominator_as_long())
    return True, values
