"""Raw answers of the solver, for callers that confirm a model by their own means."""

from functools import lru_cache
from itertools import islice

import sympy as sp

from symaoi.logic.solver import Point, answers

_MOST_REFINEMENTS = 6


@lru_cache(maxsize=20_000)
def ask(claims: tuple[sp.Basic, ...], effort: int) -> tuple[bool | None, Point]:
    """False if the claims cannot hold together; True with a point at which they may; None if unknown."""
    return list(islice(answers(claims, effort), _MOST_REFINEMENTS))[-1]
