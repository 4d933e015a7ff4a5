"""A step in its surroundings: the directives in force, with their abbreviations put in."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from dataclasses import replace

import sympy as sp
from sympy.core.function import AppliedUndef

from symaoi.budget import OverBudgetError, charge
from symaoi.latex.statements import Claim, Let
from symaoi.logic import Assumptions
from symaoi.prover.situation import Situation
from symaoi.terms.binders import Binder, bound_by, one_range
from symaoi.terms.building import put, rebuilt, relation
from symaoi.terms.claims import at_least_zero, between
from symaoi.terms.parts import RANDOM, parts, symbols_of

_LARGEST_EXPANSION = 3000
_EXPANDING_WORK = 20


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
    lets = {key_of(let.left): let for let in step.scope.lets}
    situation = Situation(
        claim, (left, right), Assumptions().given(*step.scope.assumptions, *step.conditions), step.needs
    )
    used: dict = {}
    situation = situation.changed(lambda term: expanded(term, lets, used, Assumptions()))
    needs = (
        expanded(need, lets, {}, Assumptions())
        for let in used.values()
        if not let.left.args
        for need in let.needs
    )
    return _with_whole_counts(_with_indices(replace(situation, needs=(*situation.needs, *needs))))


def with_lets_unopened(step: Claim, stated: Situation) -> Situation | None:
    """The step for any values of its abbreviations that meet the assumptions: stronger, and much shorter."""
    whole = sp.Tuple(step.left, step.right)
    bound = {variable.name for part in sp.preorder_traversal(whole) for variable in bound_by(part)}
    inside = {s.name for let in step.scope.lets for s in let.right.free_symbols - set(let.left.args)}
    if bound & inside or whole.has(sp.Derivative, sp.Subs):
        return None
    lets = {key_of(let.left): let for let in step.scope.lets}
    short = situation_of(replace(step, scope=replace(step.scope, lets=())))
    if short.claim == stated.claim:
        return None
    signs = [
        at_least_zero(name, True)
        for name in symbols_of(short.claim)
        if name.name in lets and stated.known.sign(expanded(name, lets, {}, Assumptions())) > 0
    ]
    return replace(short, known=short.known.given(*signs), needs=())


def by_name(term: sp.Basic, symbols: Iterable[sp.Symbol]) -> sp.Basic:
    """The term over the given symbols, wherever names match: flags differ from step to step."""
    current = {symbol.name: symbol for symbol in symbols}
    return put(
        term, {old: current[old.name] for old in term.free_symbols if current.get(old.name, old) != old}
    )


def key_of(subject: sp.Expr) -> str:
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


def expanded(
    term: sp.Basic, definitions: dict[str, Let], used: dict, known: Assumptions, symbols: Sequence = ()
) -> sp.Basic:
    """The term with definitions put in; `used` collects them. A function is put in only within its domain."""
    charge(_EXPANDING_WORK)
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
    key = key_of(term) if is_name else ""
    term = rebuilt(term, [expanded(part, definitions, used, known, symbols) for part in term.args])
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
    # Nameless, or `by_name` would take a parameter for the step's own symbol of that name.
    slots = {name: sp.Dummy(**name.assumptions0) for name in arguments}
    others = {name: other for name, other in definitions.items() if name != key}
    body = expanded(by_name(put(let.right, slots), symbols), others, used, known, symbols)
    if sum(1 for _ in sp.preorder_traversal(body)) > _LARGEST_EXPANSION:
        raise OverBudgetError("an enormous definition")
    return put(body, {slots[name]: value for name, value in arguments.items()})
