"""Steps that may rest on something which the file says only in words, or not at all."""

from __future__ import annotations

from collections import Counter
from collections.abc import Sequence
from dataclasses import replace

import sympy as sp
from sympy.core.function import AppliedUndef
from sympy.core.relational import Relational

from symaoi.checking.roles import functions_in, names_in
from symaoi.checking.situation import by_name, expanded, key_of
from symaoi.latex.statements import Claim, Mention
from symaoi.logic import Assumptions
from symaoi.prover.proving.goal import random_in
from symaoi.prover.refuting.stand_ins import means_of
from symaoi.prover.situation import Situation
from symaoi.prover.trial import bounds_on_means, is_abstract
from symaoi.terms.building import put, relation
from symaoi.terms.claims import slack
from symaoi.terms.linear import line_of
from symaoi.terms.parts import BINDING, RANDOM, parts, symbols_of

_MOST_MENTIONS = 10
_NEARBY_STEPS = 12


def unknown_things(step: Claim, chain: Sequence[Claim], situation: Situation) -> list[str]:
    """Undefined functions and random variables of which the step uses more than holds for any of them."""
    left, right = situation.sides
    if not is_abstract(situation) and bounds_on_means(situation):
        return []
    whole = sp.Tuple(situation.claim, *situation.known.facts)
    calls = parts(whole, AppliedUndef)
    # A function that the chain drops and then takes up again was lost by a slip.
    before = functions_in(sp.Tuple(*(link.left for link in chain if link.position < step.position)))
    after = functions_in(sp.Tuple(*(link.right for link in chain if link.position > step.position)))
    lost = (functions_in(left) & after) | (functions_in(right) & before)
    constrained = step.scope.functions | functions_in(sp.Tuple(*step.scope.assumptions)) | lost
    constant = {name for name in constrained if sum(call.func.__name__ == name for call in calls) == 1}
    if not is_abstract(situation):
        return sorted((functions_in(left) ^ functions_in(right)) - constant | _unknown_variables(situation))
    # A process that a step replaces in some of its places is being bounded by what the prose says of it.
    ours, theirs = (Counter(_processes(side)) for side in (left, right))
    replaced = {name for name, _ in (ours - theirs) + (theirs - ours)}
    if names_in(left) != names_in(right):
        replaced |= {name for name, _ in ours}
    return sorted(
        (functions_in(left) ^ functions_in(right)) - lost | replaced | _unknown_variables(situation)
    )


def _processes(term: sp.Basic) -> list[tuple[str, int]]:
    """Each use of a function whose name is a capital, as those of random processes are."""
    calls = [part for part in sp.preorder_traversal(term) if isinstance(part, AppliedUndef)]
    return [(call.name, len(call.args)) for call in calls if call.name[0].isupper() and call.name[-1] != "_"]


def _unknown_variables(situation: Situation) -> set[str]:
    claim, (left, right) = situation.claim, situation.sides
    if not claim.has(*RANDOM) or means_of(left) == means_of(right):
        return set()
    random = {str(name) for name in random_in(claim)}
    random = {name for name in random if name[0].isupper()} or random
    if one_sided := random & (names_in(left) ^ names_in(right)):
        return one_sided
    if isinstance(claim, sp.Eq):
        # E[X^2] = 2 E[X]^2 and its kin are facts about one distribution.
        names = {mean: sp.Dummy() for mean in means_of(claim)}
        lines = [line_of(put(slack(claim), names), name) for name in names.values()]
        linear = all(line and not line[0].has(*names.values()) for line in lines)
        if names_in(left) != names_in(right) or not (linear or len(random) > 1):
            return random
    return set()


def with_prose(
    step: Claim, index: int, mentions: Sequence[Mention], situation: Situation
) -> tuple[Situation, list[Mention]]:
    """The situation with the conditions and definitions that the prose around the step states."""
    symbols = symbols_of(situation.claim, step.left, step.right)
    names = names_in(sp.Tuple(situation.claim, step.left, step.right))
    nearby = [
        mention
        for mention in mentions
        if mention.after_step <= index
        or (mention.section == step.section and mention.after_step <= index + _NEARBY_STEPS)
    ]
    nearby.sort(key=lambda mention: (mention.section != step.section, abs(mention.after_step - index)))
    used: list[Mention] = []
    lets = {key_of(let.left): let for let in step.scope.lets}
    for mention in nearby:
        if len(used) == _MOST_MENTIONS:
            break
        if mention.relation not in ("=", ":=", "<", "<=", ">", ">=", "!=") or not names_in(
            mention.left
        ) | names_in(mention.right):
            continue
        left, right = by_name(mention.left, symbols), by_name(mention.right, symbols)
        if mention.relation in ("=", ":="):
            changed = _defined(situation, left, right)
        elif names_in(sp.Tuple(left, right)) <= names:
            changed = _assumed(
                situation, expanded(relation(left, mention.relation, right), lets, {}, Assumptions())
            )
        else:
            changed = None
        if changed is not None and not changed.known.is_contradictory():
            situation = changed
            used.append(mention)
    return situation, used


def _defined(situation: Situation, left: sp.Basic, right: sp.Basic) -> Situation | None:
    """An equation counts if the step may be using it: it relates the step's symbols, or removes one."""
    if (
        not isinstance(left, sp.Symbol | AppliedUndef)
        or not situation.claim.has(left)
        or right.has(left, *BINDING, *RANDOM)
    ):
        return None
    one_sided = situation.sides[0].has(left) != situation.sides[1].has(left)
    is_among = bool(right.free_symbols) and right.free_symbols <= situation.claim.free_symbols
    if not is_among and not (one_sided and right == 0):
        return None
    return situation.changed(lambda term: put(term, {left: right}))


def _assumed(situation: Situation, claim: Relational) -> Situation | None:
    if not claim.is_Relational or claim.has(*BINDING, *RANDOM) or situation.known.shows(claim):
        return None
    return replace(situation, known=situation.known.given(claim))
