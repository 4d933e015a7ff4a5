"""A result that is stated again, or that a proof arrives at, is compared with its first statement."""

from __future__ import annotations

import re
from collections.abc import Sequence
from dataclasses import replace

import sympy as sp

from symaoi.checking.atoms import atoms_of, one_sided
from symaoi.checking.context import Context
from symaoi.checking.facts import SENTENCES_NEAR, Fact
from symaoi.checking.hints import Hints
from symaoi.checking.index import Index
from symaoi.checking.memory import is_to_prove
from symaoi.checking.objections import Objection
from symaoi.checking.outcome import Judgement
from symaoi.checking.proofs import ProofSearch
from symaoi.checking.subjects import SOLVES
from symaoi.latex.statements import Claim

_AGAIN = re.compile(
    r"\b(recall|again|restate\w*|as (shown|stated|claimed|before)|we (have )?(showed|shown|derived|found|saw)"
    r"|in summary|summari[sz]\w+)\b"
)
_ANOTHER_CASE = re.compile(r"\b(for|if|when|with|without|under|case|instead|whereas|while|or|now|in the)\b")


def restated(context: Context, chain: Sequence[Claim], index: Index, hints: Hints) -> Judgement | None:
    """None if the step's subject has no earlier statement that it must agree with."""
    step = context.step
    if step.mood != "stated" or step.hedge or any(link.relation != "=" for link in chain):
        return None
    if step.left.is_number or (first := _first_statement(context, chain, index)) is None:
        return None
    is_theorem = is_to_prove(first, step.sentence.block)
    where = f"{'the theorem' if is_theorem else 'its first statement'} in {first.place.seen_from(step.place)}"
    ends = [link.right for link in (step, chain[-1]) if not link.right.has(step.left)] or [step.right]
    last = min(ends, key=lambda end: len(atoms_of(end) ^ atoms_of(first.claim.rhs)))
    posed = replace(step, left=first.claim.rhs, right=last, rivals=(), rows=())
    others = [
        fact
        for fact in context.facts
        if fact is not first and (not first.definition or fact.subject != first.subject)
    ]
    search = ProofSearch(Context(posed, context.memory, context.notation, others), [posed], None)
    if search.holds():
        return Judgement("given", f"agrees with {where}") if is_theorem else None
    if search.unknown or one_sided(search.balanced):
        return None
    outcome = Objection(search, step, index, hints, step.left).outcome()
    if not isinstance(outcome, Judgement) or not outcome.counterexample:
        return None
    notes = ("the left side is the value stated there", *outcome.notes)
    return replace(outcome, reason=f"differs from {where}", notes=notes, suggestion=None)


def _first_statement(context: Context, chain: Sequence[Claim], index: Index) -> Fact | None:
    """In the same case: what the step's proof is to prove, or what it cites, recalls or has just found."""
    step, block = context.step, context.step.sentence.block
    held = {fact.claim for fact in context.facts if fact.kind == "hypothesis"} | {*step.conditions}
    said = context.memory.equations_for(step.left, step)
    for fact in reversed(said):
        own = {one.claim for one in fact.under} | {*fact.conditions}
        is_special_case = any(isinstance(one, sp.Eq) for one in held - own)
        if fact.kind == "hypothesis" or is_special_case or not {*fact.conditions} <= held:
            continue
        if is_to_prove(fact, block):
            is_alone = len({one.chain for one in said if is_to_prove(one, block)}) == 1
            return fact if is_alone and step is chain[0] and index.is_last_word(step) else None
        is_recalled = _AGAIN.search(step.sentence.words) and len({one.chain for one in said}) == 1
        if is_recalled or {*fact.labels} & {*step.sentence.cited}:
            return fact
    return said[-1] if said and _is_just_found(said[-1], context) else None


def _is_just_found(fact: Fact, context: Context) -> bool:
    sentence = context.step.sentence
    if fact not in context.facts or not fact.is_claimed or fact.conditions or context.step.conditions:
        return False
    if fact.sentence.block is not sentence.block or sentence.number - fact.sentence.number > SENTENCES_NEAR:
        return False
    is_concluded = fact.sentence is sentence or SOLVES.search(sentence.words)
    return bool(is_concluded and sentence.has_words and not _ANOTHER_CASE.search(sentence.words))
