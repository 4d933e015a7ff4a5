"""Which of the facts in force bear on a step. Each one more slows the prover down."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from itertools import islice

import sympy as sp
from sympy.core.function import AppliedUndef
from sympy.core.relational import Relational

from symaoi.checking.atoms import atoms_of
from symaoi.checking.definitions import domain_of
from symaoi.checking.facts import Fact
from symaoi.checking.random_variables import RandomNames
from symaoi.checking.ranges import Ranges
from symaoi.latex.statements import Claim, Trait
from symaoi.prover.proving.premises import GeneralFact, Monotone, Premise
from symaoi.prover.situation import Situation
from symaoi.terms.binders import Binder
from symaoi.terms.building import relation
from symaoi.terms.parts import BINDING, COUNTERS, OPAQUE, RANDOM, functions_in, names_in, parts

_MOST_RECALLED = 12


class Selection:
    def __init__(
        self, step: Claim, stated: Situation, facts: Sequence[Fact], ranges: Ranges, random: RandomNames
    ) -> None:
        self._step, self._stated, self._ranges, self._random = step, stated, ranges, random
        self._all = facts[::-1]
        self._facts = [fact for fact in self._all if fact.chain != step.chain]

    def conditions_on(self, claim: sp.Basic, names: frozenset[str]) -> list[Fact]:
        """The facts that hold of the step's own symbols, the latest first."""
        plain = [
            fact
            for fact in self._facts
            if fact.names & names
            and not fact.is_definition
            and (fact.is_particular or self._holds_as_typed(fact, names))
        ]
        own = atoms_of(sp.Tuple(claim, self._stated.claim))

        def is_useful(fact: Fact) -> bool:
            if fact.claim.has(*RANDOM) and (not fact.names <= names or fact.claim.has(*BINDING, Binder)):
                return False
            if isinstance(fact.claim, sp.Eq) and not fact.claim.has(sp.floor):
                is_solved = fact.kind == "hypothesis" and names_in(self._stated.claim) <= fact.names
                return is_solved or (
                    fact.names <= names and atoms_of(self._ranges.narrowed(fact.claim)) <= own
                )
            # One that only bounds some other quantity tells nothing.
            strangers = fact.names - names
            return all(
                name not in COUNTERS and sum(name in other.names for other in plain) > 1 for name in strangers
            )

        found = dict.fromkeys((*filter(is_useful, plain), *self._linked(names)))
        return [fact for fact in self._facts if fact in found][:_MOST_RECALLED]

    def _linked(self, names: frozenset[str]) -> list[Fact]:
        """The assumed inequalities between plain symbols that reach the names, be it through others."""
        waiting = {fact: self._reach(fact.names) for fact in self._facts if _is_a_range(fact)}
        found: list[Fact] = []
        while near := [fact for fact, reach in waiting.items() if reach & names]:
            names = names.union(*map(waiting.pop, near))
            found += near
        return found

    def _reach(self, names: frozenset[str]) -> frozenset[str]:
        """With those in their definitions."""
        for fact in self._facts:
            if fact.key in names:
                names |= fact.names
        return names

    def _holds_as_typed(self, fact: Fact, names: frozenset[str]) -> bool:
        if isinstance(fact.claim, sp.Eq) or not names_in(fact.claim) <= names:
            return False
        narrowed = self._ranges.narrowed
        own = self._stated.known.given(*(narrowed(one.claim) for one in self._step.supposed))
        conditions = (*fact.conditions, *domain_of(fact))
        return self._random.allows(fact, fact.variables) and all(
            own.shows(narrowed(one)) for one in conditions
        )

    def voucher(
        self, need: sp.Basic, names: frozenset[str], prepared: Callable[..., sp.Basic]
    ) -> Fact | None:
        """A recent fact that divides by the same term, and so says that it is not zero."""
        dividing = (
            fact for fact in self._all if fact.needs and not fact.conditions and not fact.is_directive
        )
        for fact in islice(dividing, 2 * _MOST_RECALLED):
            divisors = (one for one in fact.needs if isinstance(one, sp.Ne) and names_in(one) <= names)
            if need in map(prepared, divisors):
                return fact
        return None

    def premises_on(self, claim: sp.Basic, prepared: Callable[..., sp.Basic]) -> Iterator[Premise]:
        """What is said of the claim's functions and random variables for all their arguments."""
        topics = functions_in(claim) | (self._random.names & names_in(claim))

        def is_premise(fact: Fact) -> bool:
            if not isinstance(fact.claim, Relational) or not fact.names & topics:
                return False
            if fact.is_definition and not isinstance(fact.subject, RANDOM):
                return False
            if fact.claim.has(*RANDOM):
                return claim.has(*RANDOM) and bool(self._random.within(fact.claim) & topics)
            return not fact.is_particular

        for fact in islice(filter(is_premise, self._facts), _MOST_RECALLED):
            slots = {one: sp.Dummy(one.name, real=True) for one in fact.variables}
            left, right = (prepared(side, slots) for side in fact.claim.args)
            yield GeneralFact(
                relation(left, fact.claim.rel_op, right),
                tuple(prepared(one, slots) for one in (*fact.conditions, *domain_of(fact))),
                fact.origin(self._step.place),
                {slot: self._ranges.symbol(one.name) for one, slot in slots.items()},
                self._random.suspects,
            )


def _is_a_range(fact: Fact) -> bool:
    is_plain = (
        isinstance(fact.claim, Relational)
        and fact.claim.rel_op != "=="
        and not fact.claim.has(*OPAQUE)
        and fact.names.isdisjoint(COUNTERS)
    )
    return is_plain and fact.kind == "hypothesis" and fact.is_particular and not fact.is_claimed


def monotone_in(
    claim: sp.Basic, traits: Sequence[Trait], step: Claim, narrowed: Callable[..., sp.Basic]
) -> Iterator[Monotone]:
    for call in {call.name: call for call in parts(claim, AppliedUndef)}.values():
        for trait in traits:
            (kind, _, where), arguments = trait.kind.partition(" "), trait.subject.args
            if trait.subject.name != call.name or kind not in ("rising", "falling"):
                continue
            way, origin = 1 if kind == "rising" else -1, trait.origin(step.place)
            if where == "in" and len(arguments) == len(call.args) and trait.values[0] in arguments:
                yield Monotone(call, arguments.index(trait.values[0]), way, origin)
            elif where != "in" and len(call.args) == 1 and len(arguments) < 2:
                yield Monotone(call, 0, way, origin, tuple(map(narrowed, trait.values)))
