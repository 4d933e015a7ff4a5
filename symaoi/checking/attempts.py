"""The prover's costly answers, kept by what it was asked and not by where that stands in the document."""

from __future__ import annotations

from collections.abc import Hashable
from dataclasses import dataclass, field, replace

import sympy as sp

from symaoi.prover.proof import Proof
from symaoi.prover.proving.premises import GeneralFact, Premise
from symaoi.prover.situation import Situation


@dataclass
class Attempts:
    proofs: dict[Hashable, tuple[Proof | None, bool]] = field(default_factory=dict)
    """Each with whether it ran out of budget. A premise is named by its `numbered_origins`."""
    vain_searches: dict[Hashable, tuple[int, bool]] = field(default_factory=dict)
    """Those that found no counterexample: for how many stand-ins, and whether a point was evaluated."""


def numbered_origins(situation: Situation) -> dict[str, str]:
    origins = dict.fromkeys(premise.origin for premise in situation.premises)
    return {origin: f"#{number}" for number, origin in enumerate(origins)}


def question_of(situation: Situation) -> Hashable:
    numbers = numbered_origins(situation)
    premises = tuple(_unplaced(replace(one, origin=numbers[one.origin])) for one in situation.premises)
    return replace(situation, premises=(), sources=(), rules=()), premises


def _unplaced(premise: Premise) -> Hashable:
    if not isinstance(premise, GeneralFact):
        return premise
    # Its variables are new dummies each time.
    terms = sp.Tuple(premise.claim, *premise.conditions)
    return _tree(terms, premise), frozenset(premise.variables.values()), premise.origin, premise.barred


def _tree(term: sp.Basic, premise: GeneralFact) -> Hashable:
    if term in premise.variables:
        return "any", premise.variables[term]
    return (term.func, *(_tree(part, premise) for part in term.args)) if term.args else term
