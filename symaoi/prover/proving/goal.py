"""What the rules for sums, extrema and probabilities share while they work on one step."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass
from functools import lru_cache

import sympy as sp
from sympy.core.function import AppliedUndef

from symaoi.logic import Assumptions
from symaoi.prover.proof import Proof
from symaoi.prover.proving.premises import GeneralFact
from symaoi.terms.parts import RANDOM, free_in, parts


@dataclass(frozen=True)
class Goal:
    """The surroundings of a subgoal. `prove` proves a claim one level further down."""

    prove: Callable[[sp.Basic, Assumptions], Proof | None]
    premises: tuple[GeneralFact, ...]
    random: frozenset
    """The symbols and functions that are read as random."""

    def is_constant(self, term: sp.Basic) -> bool:
        if isinstance(term, RANDOM[:2]):
            return True
        if term in self.random or term.func in self.random or isinstance(term, RANDOM[2:]):
            return False
        return all(self.is_constant(part) for part in term.args)


@lru_cache(maxsize=2000)
def random_in(claim: sp.Basic) -> frozenset:
    """What occurs only inside P[..] and E[..] may be random; what also occurs outside is a constant.

    If that leaves a P[..] or E[..] with nothing random in it, all that it holds is taken as random.
    """
    outside = set(_names_outside(claim))
    random: set = set()
    for part in parts(claim, *RANDOM):
        applied = {call.func for call in parts(part, AppliedUndef)}
        inside = applied | (free_in(part) & free_in(claim))
        random |= (inside - outside) or applied or inside
    return frozenset(random)


def _names_outside(term: sp.Basic) -> list:
    if isinstance(term, RANDOM):
        return []
    own = [term] if term.is_Symbol else [term.func] if isinstance(term, AppliedUndef) else []
    return own + [name for part in term.args for name in _names_outside(part)]
