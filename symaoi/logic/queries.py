"""Raw answers of the solver, for callers that confirm a model by their own means."""

from functools import lru_cache

import sympy as sp

from symaoi.logic.encoding import Encoding, UnencodableError
from symaoi.logic.solver import Point, _cuts, _run

_MOST_REFINEMENTS = 6


@lru_cache(maxsize=20_000)
def ask(claims: tuple[sp.Basic, ...], effort: int) -> tuple[bool | None, Point]:
    """False if the claims cannot hold together; True with a point at which they may; None if unknown."""
    encoding = Encoding()
    try:
        script = encoding.script(claims)
    except UnencodableError:
        return None, {}
    symbols = {term: name for term, name in encoding.variables.items() if term.is_Symbol}
    for _ in range(_MOST_REFINEMENTS):
        satisfiable, values = _run(script, [*symbols.values(), *encoding.whole], effort)
        if not satisfiable:
            return satisfiable, {}
        if not (cuts := _cuts({name: values[name] for name in encoding.whole})):
            break
        script += cuts
    return True, {symbol: values[name] for symbol, name in symbols.items()}
