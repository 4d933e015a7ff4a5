"""A verdict for each step of a document, in order."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import replace

import sympy as sp

from symaoi.budget import within
from symaoi.checking.memory import Memory
from symaoi.checking.outcome import Judgement
from symaoi.checking.report import CheckedStep
from symaoi.checking.roles import Standing, functions_in, names_in, role_of
from symaoi.checking.situation import situation_of, with_lets_unopened
from symaoi.checking.trial import StepTrial
from symaoi.checking.unstated import unknown_things, with_prose
from symaoi.errors import InputError, fault, warn
from symaoi.export.plain import readable
from symaoi.latex.statements import Claim, Document, Mention
from symaoi.lock import exclusive
from symaoi.logic import Assumptions
from symaoi.prover.situation import Situation
from symaoi.prover.trial import PROOF_CALLS, STEP_CALLS, is_abstract
from symaoi.terms.binders import Binder
from symaoi.terms.building import relation
from symaoi.terms.parts import OPAQUE, RANDOM

_READING_CALLS = 1_000_000
_TOO_LARGE = Judgement("numeric", "not proved, and too large to search")


def judged(document: Document) -> Iterator[CheckedStep]:
    chains: dict[int, list[Claim]] = {}
    for step in document.steps:
        if isinstance(step, Claim):
            chains.setdefault(step.chain, []).append(step)
    memory, resets = Memory(), 0
    for index, step in enumerate(document.steps):
        place = (step.place.file, step.place.line)
        if not isinstance(step, Claim):
            where = f"line {step.token_place.line}, column {step.token_place.column}"
            yield CheckedStep(*place, "unread", step.source, f"{step.reason} ({where})", step.label)
            continue
        if step.scope.resets != resets:
            memory, resets = Memory(), step.scope.resets
        yield _heard(_Hearing(step, chains[step.chain], memory, document.mentions, index))


@exclusive
def _heard(hearing: _Hearing) -> CheckedStep:
    step = hearing.step
    try:
        return _checked(step, hearing.outcome())
    except InputError:
        raise
    except Exception as error:
        # One step's crash must neither cost the author the other verdicts, nor pass for "not proved".
        reason = f"not checked: {fault(error)}"
        warn(f"{step.place}: {reason}")
        return CheckedStep(step.place.file, step.place.line, "numeric", step.source, reason, step.label)


def _checked(step: Claim, outcome: Judgement) -> CheckedStep:
    failure = outcome.counterexample
    reading = within(_READING_CALLS, lambda: _reading(step))
    is_plain = step.relation in ("=", "!=", "<", "<=", ">", ">=") and isinstance(step.left, sp.Expr)
    return CheckedStep(
        step.place.file,
        step.place.line,
        outcome.verdict,
        step.source,
        outcome.reason,
        step.label,
        reading,
        {symbol.name: str(failure.point[symbol]) for symbol in sorted(failure.point, key=str)}
        if failure
        else None,
        failure.sides if failure else None,
        outcome.suggestion,
        (*outcome.notes, *(step.readings if failure else ())),
        relation(step.left, step.relation, step.right) if is_plain else None,
    )


def _reading(step: Claim) -> str:
    if step.relation == "in":
        return readable(step.right)
    clauses = [
        f"{readable(step.left)} {step.relation} {readable(step.right)}",
        *map(readable, step.conditions),
    ]
    return ", for ".join(clauses)


class _Hearing:
    def __init__(
        self, step: Claim, chain: list[Claim], memory: Memory, mentions: Sequence[Mention], index: int
    ) -> None:
        self.step, self.chain, self.memory, self.mentions, self.index = step, chain, memory, mentions, index

    def outcome(self) -> Judgement:
        step = self.step
        if step.relation in (":=", "=:"):
            within(
                _READING_CALLS,
                lambda: self.memory.define(
                    step, *(step.left, step.right)[:: 1 if step.relation == ":=" else -1]
                ),
            )
            return Judgement("given", "a definition")
        if step.relation == "approx":
            return Judgement("given", "an approximation, which is not checked")
        if within(_READING_CALLS, Assumptions().given(*step.scope.assumptions).is_contradictory):
            raise InputError(
                f"{step.place}: the assumptions in force contradict each other: "
                f"{', '.join(map(readable, step.scope.assumptions))}; `% symaoi: reset` ends earlier ones"
            )
        if step.scope.bounds:
            from symaoi.checking.against_model import against_model

            if outcome := against_model(step, self.memory):
                return outcome
        return within(STEP_CALLS, self._decided) or _TOO_LARGE

    def _decided(self) -> Judgement:
        step = self.step
        stated = situation_of(step)
        if stated.known.is_contradictory():
            return Judgement(
                "numeric", "not checked, since its conditions contradict the assumptions or each other"
            )
        recalled = within(_READING_CALLS * 3, lambda: self.memory.recall(stated)) or stated
        role = within(_READING_CALLS, lambda: role_of(step, self.chain, stated, recalled, self.memory))
        if role and role.is_new:
            return self._given(role, stated)
        unknown = unknown_things(step, self.chain, recalled) or self.memory.unread_derivatives(stated.claim)
        role = role or (_resting_on(unknown) if unknown else None)
        trial = StepTrial(recalled if recalled.sources or recalled.premises else stated)
        if outcome := self._proved(stated, trial, role):
            return outcome
        is_settled = (
            role and trial.situation.claim.has(*OPAQUE) and (role.is_posited or is_abstract(trial.situation))
        )
        if role and (is_settled or trial.fails_quickly or not trial.has_searched):
            return self._given(role, stated)
        informed, mentions = with_prose(step, self.index, self.mentions, stated)
        if mentions and not role and StepTrial(informed).proved(PROOF_CALLS // 4):
            return _by_prose("proved only with what the prose says", self._fewest(mentions, stated))
        failures = trial.failures()
        if not any(failures):
            return trial.undecided()
        undeclared = sorted(functions_in(trial.situation.claim) - step.scope.functions)
        if role or not failures[0] or (undeclared and not all(failures)):
            return self._given(role or _resting_on(sorted(functions_in(trial.situation.claim))), stated)
        return self._excused(informed, mentions) or trial.refuted(next(filter(None, failures)))

    def _proved(self, stated: Situation, trial: StepTrial, role: Standing | None) -> Judgement | None:
        """A proof from the directives alone is preferred, since it holds whatever the file meant before."""
        calls = PROOF_CALLS // _thrift(stated, trial.situation, role)
        has_lets = self.step.scope.lets and not role
        if has_lets and (short := within(_READING_CALLS, lambda: with_lets_unopened(self.step, stated))):
            if outcome := StepTrial(short).proved(min(calls, PROOF_CALLS // 2), StepTrial(stated)):
                return outcome
            if is_abstract(stated) and names_in(short.sides[0]) == names_in(short.sides[1]):
                # The step only carries its abbreviations along.
                calls //= 5
        if trial.situation is stated:
            return trial.proved(calls)
        if trial.situation.claim != stated.claim:
            return StepTrial(stated).proved(calls) or trial.proved(calls if role else calls // 3)
        outcome = trial.proved(calls)
        return outcome and (StepTrial(stated).proved(calls // 4) or outcome)

    def _given(self, role: Standing, stated: Situation) -> Judgement:
        if role.defined is not None:
            self.memory.define(self.step, role.defined, role.value)
        elif role.is_posited:
            self.memory.posit(self.step, stated.claim)
        return Judgement("given", role.reason)

    def _excused(self, informed: Situation, mentions: list[Mention]) -> Judgement | None:
        """A step that fails is not refuted if it holds in another reading, or under what the prose says."""
        for rival in self.step.rivals:
            if not any(StepTrial(self.memory.recall(situation_of(rival))).failures()):
                reason = "fails as read, but not in another reading of its notation"
                return Judgement(
                    "numeric", reason, suggestion=f"it may mean {_reading(rival)}", notes=self.step.readings
                )
        if not mentions:
            return None
        trial = StepTrial(self.memory.recall(informed))
        failure = next(filter(None, trial.failures()), None)
        if failure is None:
            return _by_prose(
                "fails without what the prose says, and no counterexample found with it", mentions
            )
        outcome = trial.refuted(failure)
        notes = [f"with {_stated(mention)} from line {mention.place.line}" for mention in mentions]
        return replace(outcome, notes=(*outcome.notes, *notes))

    def _fewest(self, used: list[Mention], situation: Situation) -> list[Mention]:
        for mention in used[::-1]:
            others = [other for other in used if other is not mention]
            if others and StepTrial(with_prose(self.step, self.index, others, situation)[0]).has_proof(
                PROOF_CALLS // 8
            ):
                used = others
        return used


def _thrift(stated: Situation, recalled: Situation, role: Standing | None) -> int:
    """By how much to cut the work on a proof. What looks like a premise is seldom a theorem."""
    if role is None:
        return 4 if is_abstract(stated) else 1
    is_concrete = not recalled.claim.has(Binder) and not is_abstract(recalled)
    if is_concrete and not role.is_posited:
        return 4
    if not _has_support(recalled):
        return 40 if is_concrete else 200
    return 40 if recalled.claim.has(Binder) or role.defined is not None else 8


def _has_support(situation: Situation) -> bool:
    """Whether the claim is explicit, or premises speak of each undefined thing that only one side has."""
    left, right = situation.sides
    if not situation.claim.has(*OPAQUE):
        return True
    premises = [p.claim for p in situation.premises if p.claim.has(*RANDOM) == situation.claim.has(*RANDOM)]
    if left.is_Symbol or right.is_Symbol:
        return any(premise.has(left if left.is_Symbol else right) for premise in premises)
    return bool(premises) and functions_in(left) ^ functions_in(right) <= functions_in(sp.Tuple(*premises))


def _by_prose(reason: str, mentions: list[Mention]) -> Judgement:
    wanted = " and ".join(f"{_stated(mention)} (line {mention.place.line})" for mention in mentions)
    return Judgement("numeric", reason, suggestion=f"add a directive for {wanted}")


def _stated(mention: Mention) -> str:
    return f"{readable(mention.left)} {mention.relation} {readable(mention.right)}"


def _resting_on(names: list[str]) -> Standing:
    return Standing(f"rests on what the file does not state about {', '.join(names)}", is_posited=False)
