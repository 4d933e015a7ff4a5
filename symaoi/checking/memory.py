"""A step in its surroundings: the directives in force, and what the file has defined and posited so far."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, field, replace

import sympy as sp
from sympy.core.function import AppliedUndef
from sympy.core.relational import Relational

from symaoi.checking.known import Known, between
from symaoi.checking.proving.premises import Premise
from symaoi.checking.terms import (
    RANDOM,
    at_least_zero,
    bound_by,
    one_range,
    parts,
    put,
    rebuilt,
    relation,
    symbols_of,
)
from symaoi.latex.statements import Claim, Let, Place
from symaoi.rewrite.terms import Binder, Extremum

Change = Callable[[sp.Basic], sp.Basic]

_MOST_RECALLED = 12
_LARGEST_EXPANSION = 3000


@dataclass(frozen=True)
class Situation:
    """A claim, ready for the prover and the refuter."""

    claim: sp.Basic
    sides: tuple[sp.Basic, sp.Basic]
    known: Known
    needs: tuple[sp.Basic, ...] = ()
    """What must hold for the claim, as it was typed, to have a value."""
    premises: tuple[Premise, ...] = ()
    sources: tuple[str, ...] = ()
    """The earlier definitions and conditions that were put in."""
    expected: tuple[sp.Basic, ...] = ()
    """What a counterexample has to respect besides, although a proof may not use it."""

    def changed(self, change: Change) -> Situation:
        left, right = map(change, self.sides)
        return replace(
            self,
            claim=relation(left, self.claim.rel_op, right)
            if self.claim.args == self.sides and self.claim.is_Relational
            else change(self.claim),
            sides=(left, right),
            known=Known().given(*map(change, self.known.facts)),
            needs=tuple(map(change, self.needs)),
            expected=tuple(map(change, self.expected)),
        )


def situation_of(step: Claim) -> Situation:
    """The step under its directives alone."""
    left, right = step.left, step.right
    connectives = {"=>": (left, right), "<==": (right, left)}
    if step.relation in connectives:
        claim = sp.Implies(*connectives[step.relation], evaluate=False)
    elif step.relation == "<=>":
        claim = sp.And(sp.Implies(left, right), sp.Implies(right, left))
    else:
        claim = right if step.relation == "in" else relation(left, step.relation, right)
    lets = {_key(let.left): let for let in step.scope.lets}
    situation = Situation(
        claim, (left, right), Known().given(*step.scope.assumptions, *step.conditions), step.needs
    )
    used: dict = {}
    situation = situation.changed(lambda term: _expanded(term, lets, used, Known()))
    needs = (
        _expanded(need, lets, {}, Known()) for let in used.values() if not let.left.args for need in let.needs
    )
    return _with_whole_counts(_with_indices(replace(situation, needs=(*situation.needs, *needs))))


def by_name(term: sp.Basic, symbols: Iterable[sp.Symbol]) -> sp.Basic:
    """The term over the given symbols, wherever names match: flags differ from step to step."""
    current = {symbol.name: symbol for symbol in symbols}
    return put(
        term, {old: current[old.name] for old in term.free_symbols if current.get(old.name, old) != old}
    )


def _key(subject: sp.Expr) -> str:
    if isinstance(subject, RANDOM):
        return str(subject)
    return f"{subject.func.__name__}/{len(subject.args)}" if subject.args else subject.name


def _with_indices(situation: Situation) -> Situation:
    """a_1 is the sequence a_k at k = 1."""
    sequences = {
        call.func.__name__: call.func for call in parts(situation.claim, AppliedUndef) if len(call.args) == 1
    }
    members = {}
    for symbol in situation.claim.free_symbols:
        stem, _, index = symbol.name.partition("_")
        if index.strip("{}").isdecimal() and f"{stem}_" in sequences:
            members[symbol] = sequences[f"{stem}_"](sp.Integer(int(index.strip("{}"))))
    return situation.changed(lambda term: put(term, members)) if members else situation


def _with_whole_counts(situation: Situation) -> Situation:
    """The n of a sum up to n - 1 is an integer, declared or not."""
    ends = [
        end
        for total in parts(situation.claim, sp.Sum, sp.Product)
        for limit in total.limits
        for end in limit[1:]
    ]
    counts = {
        symbol: sp.Symbol(symbol.name, **{**symbol.assumptions0, "integer": True})
        for end in ends
        if not end.is_integer
        for symbol in end.free_symbols & situation.claim.free_symbols
        if not symbol.is_integer and end.is_polynomial(symbol)
    }
    return situation.changed(lambda term: put(term, counts)) if counts else situation


def _expanded(
    term: sp.Basic, definitions: dict[str, Let], used: dict, known: Known, symbols: Sequence = ()
) -> sp.Basic:
    """The term with definitions put in; `used` collects them. A function is put in only within its domain."""
    if not definitions:
        return term
    if variables := bound_by(term):
        # An abbreviation in theta follows theta under an infimum over it, as its author means it to.
        definitions = {key: let for key, let in definitions.items() if key not in {v.name for v in variables}}
        symbols = [*symbols, *variables]
    if isinstance(term, Binder):
        known = known.given(term.span.holds(term.variable))
    elif bound_by(term) and not isinstance(term, sp.Limit) and len(term.limits[-1]) == 3:
        known = known.given(*between(*one_range(term)[1:], isinstance(term, sp.Integral)))
    is_name = isinstance(term, (AppliedUndef, *RANDOM)) or (term.is_Symbol and not term.is_Dummy)
    key = _key(term) if is_name else ""
    term = rebuilt(term, [_expanded(part, definitions, used, known, symbols) for part in term.args])
    if key not in definitions:
        return term
    let = definitions[key]
    arguments = dict(zip(let.left.args, term.args, strict=True)) if isinstance(let.left, AppliedUndef) else {}
    ranges = [
        at_least_zero(value, bool(name.is_positive))
        for name, value in arguments.items()
        if name.is_nonnegative
    ]
    if not all(map(known.shows, ranges)) or any(
        n.is_integer and not v.is_integer for n, v in arguments.items()
    ):
        return term
    used[key] = let
    slots = {name: sp.Dummy(name.name, **name.assumptions0) for name in arguments}
    others = {name: other for name, other in definitions.items() if name != key}
    body = _expanded(by_name(put(let.right, slots), symbols), others, used, known, symbols)
    if sum(1 for _ in sp.preorder_traversal(body)) > _LARGEST_EXPANSION:
        raise OverflowError("an enormous definition")
    return put(body, {slots[name]: value for name, value in arguments.items()})


@dataclass
class Memory:
    """The displayed definitions and premises since the last reset. Later ones replace earlier ones."""

    _definitions: dict[str, Let] = field(default_factory=dict)
    _conditions: list[tuple[Place, sp.Basic]] = field(default_factory=list)
    _premises: list[Premise] = field(default_factory=list)

    def definition_of(self, subject: sp.Expr) -> Let | None:
        return self._definitions.get(_key(subject))

    def define(self, step: Claim, subject: sp.Expr, value: sp.Expr) -> None:
        """Keep a definition. One that is no plain formula, such as a recurrence, is kept as a premise."""
        if not isinstance(subject, (sp.Symbol, AppliedUndef, *RANDOM)) or not isinstance(value, sp.Expr):
            return
        self._definitions.pop(_key(subject), None)
        self._conditions = [(place, fact) for place, fact in self._conditions if not fact.has(subject)]
        parameters = subject.args if isinstance(subject, AppliedUndef) else ()
        plain = all(name.is_Symbol for name in parameters) and len(set(parameters)) == len(parameters)
        recursive = value.has(subject.func if parameters else subject)
        restricted = any(condition.free_symbols & set(parameters) for condition in step.conditions)
        if plain and not recursive and not (restricted and not self._are_signs(step.conditions, parameters)):
            general = step.definition if not restricted and subject == step.left else None
            self._definitions[_key(subject)] = general or Let(step.place, subject, value)
        if subject.args and (isinstance(subject, RANDOM) or _key(subject) not in self._definitions):
            self.posit(step, relation(subject, "=", value))

    @staticmethod
    def _are_signs(conditions: Sequence[sp.Basic], parameters: Sequence[sp.Symbol]) -> bool:
        """Whether the conditions say no more about the parameters than their flags do."""
        return all(
            Known().shows(condition) for condition in conditions if condition.free_symbols & set(parameters)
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
            self._premises.append(Premise(claim, (*step.conditions, *limits), origin))
        elif not step.conditions and not claim.has(Extremum):
            self._conditions.append((step.place, claim))

    def recall(self, stated: Situation) -> Situation:
        """The situation with the file's definitions put in, and the premises that bear on it."""
        symbols = symbols_of(stated.claim, *stated.known.facts)
        used: dict[str, Let] = {}

        def expand(term: sp.Basic) -> sp.Basic:
            return _expanded(by_name(term, symbols), self._definitions, used, stated.known, symbols)

        expand(stated.claim)
        sources = [f"the definition in line {let.place.line}" for let in used.values()]
        signs = [let.left for let in used.values() if let.left.is_Symbol and let.left.is_positive]
        recalled = stated.changed(expand)
        if recalled.known.is_contradictory():
            recalled = replace(
                recalled, known=Known().given(*(f for f in stated.known.facts if expand(f) == f))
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
            (place, fact)
            for place, fact in self._conditions[::-1]
            if names & {s.name for s in fact.free_symbols}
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

    def _bearing_on(self, claim: sp.Basic, symbols: list[sp.Symbol], expand: Change) -> list[Premise]:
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
            Premise(
                relation(by_name(p.claim.lhs, symbols), p.claim.rel_op, expand(p.claim.rhs))
                if isinstance(p.claim.lhs, RANDOM)
                else expand(p.claim),
                tuple(map(expand, p.conditions)),
                p.origin,
            )
            for p in bearing
            if expand(p.claim).is_Relational or isinstance(p.claim.lhs, RANDOM)
        ]
