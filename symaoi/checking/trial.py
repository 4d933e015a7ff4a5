"""The prover's answer on one step, in the words of the report."""

from __future__ import annotations

from symaoi.budget import within
from symaoi.checking.hints import conditions_text, mend
from symaoi.checking.outcome import Judgement
from symaoi.export.plain import readable
from symaoi.logic import Assumptions
from symaoi.prover.proof import Proof
from symaoi.prover.proving.goal import random_in
from symaoi.prover.situation import Situation
from symaoi.prover.trial import PROOF_CALLS, Failure, Trial
from symaoi.terms.parts import RANDOM, parts, symbols_of

HINT_CALLS = 2_000_000
_MINOR_RULES = ("algebra", "interval arithmetic")


class StepTrial(Trial):
    def __init__(self, situation: Situation) -> None:
        super().__init__(situation, spell=readable)

    def proved(self, calls: int = PROOF_CALLS, typed: Trial | None = None) -> Judgement | None:
        proof = self.proof(calls, typed)
        return Judgement("proved", self._described(proof)) if proof else None

    def refuted(self, failure: Failure) -> Judgement:
        instance, counterexample = failure
        # The needs are left out, so that a hint names all that is missing.
        known = Assumptions(tuple(fact for fact in instance.known.facts if fact not in self.situation.needs))
        hint = (
            None
            if instance.choices
            else within(HINT_CALLS, lambda: mend(instance.claim, known, counterexample))
        )
        notes = (*instance.choices, *(f"with {source}" for source in self.situation.sources))
        return Judgement("refuted", "the step fails at the point below", counterexample, hint, notes)

    def undecided(self) -> Judgement:
        searched = "no counterexample found" if self.has_searched else "its sides could not be evaluated"
        proved = "not proved within the limit on work" if self.is_over_budget else "not proved"
        return Judgement("numeric", f"{proved}, and {searched}", suggestion=within(HINT_CALLS, self._hint))

    def _hint(self) -> str | None:
        situation = self.situation
        if self.missing:
            return f"its terms have values, and it holds, if {conditions_text(self.missing, situation.known)}"
        return f"holds if {conditions_text(self.conditions, situation.known)}" if self.conditions else None

    def _described(self, proof: Proof) -> str:
        origins = [premise.origin for premise in self.situation.premises if premise.origin in proof]
        rules = [rule for rule in dict.fromkeys(proof) if rule not in origins]
        text = ", ".join(
            [rule for rule in rules if rule not in _MINOR_RULES] or rules[-1:] or _MINOR_RULES[:1]
        )
        if sources := [*self.situation.sources, *origins]:
            text += f"; with {', '.join(dict.fromkeys(sources))}"
        claim = self.situation.claim
        if constants := sorted(
            map(str, {*symbols_of(*parts(claim, *RANDOM))} & claim.free_symbols - random_in(claim))
        ):
            text += f"; taking {', '.join(constants)} as not random"
        return text
