"""What is known about the symbols, and what follows from it."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import dataclass
from functools import lru_cache

import sympy as sp

from symaoi.logic.solver import Point, search


@dataclass(frozen=True)
class Decision:
    """True: proved. False: fails at `witness`. None: unknown."""

    truth: bool | None
    witness: Point | None = None


@dataclass(frozen=True)
class Assumptions:
    """Facts about real symbols. A symbol's own flags (positive, nonnegative, integer) count too."""

    facts: tuple[sp.Basic, ...] = ()

    def given(self, *facts: sp.Basic | bool) -> Assumptions:
        added = [part for fact in facts for part in sp.And.make_args(sp.S(fact)) if part != sp.true]
        return Assumptions(tuple(dict.fromkeys([*self.facts, *added])))

    def decide(self, claim: sp.Basic | bool) -> Decision:
        claim = sp.S(claim)
        if claim == sp.true or claim in self.facts:
            return Decision(True)
        negation = sp.Not(claim)
        related = self._related_to(claim)
        can_fail, witness = search((*related, negation))
        if can_fail and len(related) < len(self.facts):
            can_fail, witness = search((*self.facts, negation))
        return Decision(None if can_fail is None else not can_fail, witness)

    def proves(self, claim: sp.Basic | bool) -> bool:
        claim = sp.S(claim)
        if claim == sp.true or claim in self.facts:
            return True
        return search((*self._related_to(claim), sp.Not(claim)))[0] is False

    def allows(self, claim: sp.Basic | bool) -> bool:
        """False only if the claim is proved impossible."""
        return not self.proves(sp.Not(claim))

    def consistent(self) -> bool | None:
        return search(self.facts)[0]

    def example(self) -> Point | None:
        return search(self.facts)[1]

    def essential(self, claims: Iterable[sp.Basic]) -> tuple[sp.Basic, ...]:
        """The claims without those that follow from the facts and the others."""
        kept = list(dict.fromkeys(claims))
        for claim in list(kept):
            if self.given(*(others := [other for other in kept if other != claim])).proves(claim):
                kept = others
        return tuple(kept)

    def about(self, symbols: set[sp.Basic]) -> Assumptions:
        """The facts linked to the symbols, directly or through others. The rest only slow the solver."""
        uses = {fact: _symbols(fact) for fact in self.facts}
        reached, size = set(symbols), 0
        while size < len(reached):
            size = len(reached)
            reached.update(*(used for used in uses.values() if used & reached))
        return Assumptions(tuple(fact for fact, used in uses.items() if used & reached or not used))

    def _related_to(self, claim: sp.Basic) -> tuple[sp.Basic, ...]:
        return self.about(symbols).facts if (symbols := claim.free_symbols) else self.facts


@lru_cache(maxsize=10_000)
def _symbols(fact: sp.Basic) -> frozenset[sp.Basic]:
    return frozenset(fact.free_symbols)
