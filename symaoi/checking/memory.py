"""What the file has defined and posited so far."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from functools import cache

import sympy as sp
from sympy.core.function import AppliedUndef
from sympy.core.relational import Relational

from symaoi.checking.situation import by_name, expanded, key_of
from symaoi.latex.statements import Claim, Let, Place
from symaoi.logic import Assumptions
from symaoi.prover.proving.premises import GeneralFact
from symaoi.prover.situation import Change, Situation
from symaoi.terms.binders import Extremum
from symaoi.terms.building import relation
from symaoi.terms.claims import at_least_zero
from symaoi.terms.parts import RANDOM, free_in, parts, symbols_of

_MOST_RECALLED = 12


@dataclass
class Memory:
    """The displayed definitions and premises since the last reset. Later ones replace earlier ones."""

    _definitions: dict[str, Let] = field(default_factory=dict)
    _conditions: list[tuple[Place, sp.Basic]] = field(default_factory=list)
    _premises: list[GeneralFact] = field(default_factory=list)

    def definition_of(self, subject: sp.Expr) -> Let | None:
        return self._definitions.get(key_of(subject))

    def unread_derivatives(self, claim: sp.Basic) -> list[str]:
        """Primed names, such as f' after a displayed f(x), which the reader took for plain symbols."""
        stems = {
            symbol.name.removesuffix("prime") for symbol in free_in(claim) if symbol.name.endswith("prime")
        }
        return sorted(f"{stem}'" for stem in stems if f"{stem.replace('prime', '')}/1" in self._definitions)

    def define(self, step: Claim, subject: sp.Expr, value: sp.Expr) -> None:
        """Keep a definition. One that is no plain formula, such as a recurrence, is kept as a premise."""
        if not isinstance(subject, (sp.Symbol, AppliedUndef, *RANDOM)) or not isinstance(value, sp.Expr):
            return
        self._definitions.pop(key_of(subject), None)
        self._conditions = [(place, fact) for place, fact in self._conditions if not fact.has(subject)]
        parameters = subject.args if isinstance(subject, AppliedUndef) else ()
        plain = all(name.is_Symbol for name in parameters) and len(set(parameters)) == len(parameters)
        recursive = value.has(subject.func if parameters else subject)
        restricted = any(condition.free_symbols & set(parameters) for condition in step.conditions)
        if plain and not recursive and not (restricted and not self._are_signs(step.conditions, parameters)):
            general = step.definition if not restricted and subject == step.left else None
            self._definitions[key_of(subject)] = general or Let(step.place, subject, value)
        if subject.args and (isinstance(subject, RANDOM) or key_of(subject) not in self._definitions):
            self.posit(step, relation(subject, "=", value))

    @staticmethod
    def _are_signs(conditions: Sequence[sp.Basic], parameters: Sequence[sp.Symbol]) -> bool:
        """Whether the conditions say no more about the parameters than their flags do."""
        return all(
            Assumptions().shows(condition)
            for condition in conditions
            if condition.free_symbols & set(parameters)
        )

    def posit(self, step: Claim, claim: sp.Basic) -> None:
        if isinstance(claim, Relational) and claim.has(*RANDOM, AppliedUndef):
            about = {symbol for call in parts(claim, AppliedUndef) for symbol in call.free_symbols}
            limits = [fact for fact in step.scope.assumptions if fact.free_symbols & about]
            origin = f"the premise in line {step.place.line}"
            self._premises = [
                old
                for old in self._premises
                if old.claim.lhs != claim.lhs or old.claim.rel_op != claim.rel_op
            ]
            self._premises.append(GeneralFact(claim, (*step.conditions, *limits), origin))
        elif not step.conditions and not claim.has(Extremum):
            self._conditions.append((step.place, claim))

    def recall(self, stated: Situation) -> Situation:
        """The situation with the file's definitions put in, and the premises that bear on it."""
        symbols = symbols_of(stated.claim, *stated.known.facts)
        used: dict[str, Let] = {}

        @cache
        def expand(term: sp.Basic) -> sp.Basic:
            return expanded(by_name(term, symbols), self._definitions, used, stated.known, symbols)

        expand(stated.claim)
        sources = [f"the definition in line {let.place.line}" for let in used.values()]
        signs = [let.left for let in used.values() if let.left.is_Symbol and let.left.is_positive]
        recalled = stated.changed(expand)
        if recalled.known.is_contradictory():
            recalled = replace(
                recalled, known=Assumptions().given(*(f for f in stated.known.facts if expand(f) == f))
            )
        known = recalled.known
        for place, fact in self._conditions_on(sp.Tuple(recalled.claim, stated.claim)):
            wider = known.given(expand(fact))
            if not wider.is_contradictory():
                known = wider
                sources.append(f"the condition in line {place.line}")
        return replace(
            recalled,
            known=known,
            premises=tuple(self._bearing_on(recalled.claim, symbols, expand)),
            sources=tuple(dict.fromkeys(sources)),
            expected=tuple(at_least_zero(expand(symbol), True) for symbol in signs),
        )

    def _conditions_on(self, claim: sp.Basic) -> list[tuple[Place, sp.Basic]]:
        """The latest conditions on the claim's symbols, less those that only bound some other quantity."""
        names = {symbol.name for symbol in claim.free_symbols}
        near = [
            (place, fact) for place, fact in self._conditions[::-1] if names & {s.name for s in free_in(fact)}
        ]
        near = near[:_MOST_RECALLED]

        def is_idle(fact: sp.Basic) -> bool:
            if not isinstance(fact, Relational) or fact.rel_op in ("==", "!="):
                return False
            return any(
                getattr(fact, side).is_Symbol
                and getattr(fact, side).name not in names
                and all(
                    getattr(other, side, None) == getattr(fact, side)
                    for _, other in near
                    if other.has(getattr(fact, side))
                )
                for side in ("lts", "gts")
            )

        return [(place, fact) for place, fact in near if not is_idle(fact)]

    def _bearing_on(self, claim: sp.Basic, symbols: list[sp.Symbol], expand: Change) -> list[GeneralFact]:
        def topics(term: sp.Basic) -> set[str]:
            means = parts(term, *RANDOM)
            return {call.func.__name__ for call in parts(term, AppliedUndef)} | {
                s.name for s in symbols_of(*means)
            }

        wanted = topics(claim)
        bearing = [premise for premise in self._premises[::-1] if topics(premise.claim) & wanted][
            :_MOST_RECALLED
        ]
        return [
            GeneralFact(
                relation(by_name(p.claim.lhs, symbols), p.claim.rel_op, expand(p.claim.rhs))
                if isinstance(p.claim.lhs, RANDOM)
                else expand(p.claim),
                tuple(map(expand, p.conditions)),
                p.origin,
            )
            for p in bearing
            if isinstance(p.claim.lhs, RANDOM) or expand(p.claim).is_Relational
        ]
