"""A second opinion on a derivation: each step is replayed, and then checked by another route."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import partial
from typing import Literal

import mpmath
import sympy as sp
from sympy.logic.boolalg import Boolean

from symaoi.budget import within
from symaoi.errors import SymaoiError
from symaoi.evaluate.balls import NoValueError
from symaoi.lock import exclusive
from symaoi.logic import Assumptions
from symaoi.prover.refuting.refuter import Counterexample
from symaoi.prover.situation import Situation
from symaoi.prover.trial import STEP_CALLS, decide
from symaoi.rewrite import position
from symaoi.rewrite.rule import Premise, Rewrite, Rule
from symaoi.rewrite.step import REVERSED, Step
from symaoi.verify.checks import second_route
from symaoi.verify.oracles import trials

_DIGITS = 40
"""For the oracles, which take matrix exponentials over very long times."""
Verdict = Literal["confirmed", "failed", "unchecked"]
_CLAIMS = {"=": sp.Eq, "<=": sp.Le, ">=": sp.Ge}


@dataclass(frozen=True)
class Finding:
    """The verdict on the step at `index`, with the route taken or the fault found."""

    index: int
    rule: str
    verdict: Verdict
    detail: str


@dataclass(frozen=True)
class Verification:
    """True only if every step was confirmed."""

    findings: tuple[Finding, ...]

    @property
    def failed(self) -> tuple[Finding, ...]:
        return tuple(finding for finding in self.findings if finding.verdict == "failed")

    @property
    def unchecked(self) -> tuple[Finding, ...]:
        return tuple(finding for finding in self.findings if finding.verdict == "unchecked")

    def __bool__(self) -> bool:
        return not (self.failed or self.unchecked)

    def __str__(self) -> str:
        open_ = (*self.failed, *self.unchecked)
        lines = [f"step {f.index + 1} ({f.rule}) {f.verdict}: {f.detail}" for f in open_]
        return "\n".join(
            [f"{len(self.findings) - len(open_)} of {len(self.findings)} steps confirmed", *lines]
        )

    __repr__ = __str__


@exclusive
def verify(steps: Sequence[Step]) -> Verification:
    findings, last = [], None
    for index, step in enumerate(steps):
        verdict: tuple[Verdict, str]
        if step.relation != ":=" and not step.heading and last is not None and step.before != last:
            verdict = "failed", "it does not start where the step before it ended"
        else:
            with mpmath.workdps(_DIGITS):
                rule = step._applied
                verdict = (
                    _replayed(step, rule)
                    if rule
                    else _general(step.before, step.relation, step.after, step._known)
                )
        findings.append(Finding(index, step.rule, *verdict))
        last = last if step.relation == ":=" else step.after
    return Verification(tuple(findings))


def _replayed(step: Step, rule: Rule) -> tuple[Verdict, str]:
    try:
        part, local = position.at(step.before, step._path, step._known)
        rewrite = rule.rewrite(part, local)
    except (IndexError, SymaoiError):
        rewrite = None
    if rewrite is None or position.replace(step.before, step._path, rewrite.after) != step.after:
        return "failed", "the rule does not lead from its left side to its right side"
    sign = 1 if rewrite.relation in ("=", ":=") else position.direction(step.before, step._path, step._known)
    if not sign or step.relation != (rewrite.relation if sign > 0 else REVERSED[rewrite.relation]):
        return "failed", "the rule does not give this relation"
    needed = [need.text if isinstance(need, Premise) else need for need in rewrite.needs]
    if needed != [hypothesis.claim for hypothesis in step.hypotheses]:
        return "failed", "its hypotheses are not those of the rule"
    for need, hypothesis in zip(rewrite.needs, step.hypotheses, strict=True):
        if isinstance(need, Premise):
            if not need.holds:
                return (
                    "unchecked" if hypothesis.status == "trusted" else "failed",
                    f"it trusts that {need.text}",
                )
        elif hypothesis.status != "condition" and not local.proves(need):
            return "failed", f"its hypothesis {need} is not proved"
        else:
            local = local.given(need)
    own, second = (
        _by_route(route, part, rewrite, local) for route in (rule.cross_check, partial(second_route, rule))
    )
    if False in (own, second):
        return "failed", "the second route disagrees"
    # A subclass may have changed what its rule does, so the prover has the last word on a user's rule.
    is_built_in = type(rule).__module__.startswith("symaoi.")
    general = None if second and is_built_in else _general(part, rewrite.relation, rewrite.after, local)
    if general is not None and (general[0] != "unchecked" or not (own or second)):
        return general
    return "confirmed", "by the rule's second route" if second else "by the rule's own cross_check alone"


def _by_route(
    route: Callable[..., bool | None], before: sp.Basic, rewrite: Rewrite, known: Assumptions
) -> bool | None:
    """Where no point meets every fact, a step that holds under fewer facts is confirmed all the more."""
    symbols = before.free_symbols | rewrite.after.free_symbols
    fewer = Assumptions(tuple(fact for fact in known.facts if fact.free_symbols <= symbols))
    try:
        verdict = route(before, rewrite, known)
        return route(before, rewrite, fewer) or None if verdict is None and fewer != known else verdict
    except NoValueError:
        return None


def _general(before: sp.Basic, relation: str, after: sp.Basic, known: Assumptions) -> tuple[Verdict, str]:
    if relation in _CLAIMS:
        claim = _claim(before, Rewrite(after, relation))
        if known.proves(claim):
            return "confirmed", "by the solver"
        match within(STEP_CALLS, partial(decide, Situation(claim, (before, after), known))):
            case Counterexample(point=point):
                at = ", ".join(f"{name} = {value}" for name, value in point.items())
                return "failed", f"it is false at {at}" if at else "it is false"
            case (*rules,):
                return "confirmed", f"by the prover: {', '.join(rules)}"
        if (agreed := trials.agrees(before, relation, after, known)) is not None:
            return (
                ("confirmed", "at sample points") if agreed else ("failed", "it is false at a sample point")
            )
    return "unchecked", "there is no second route for it"


def _claim(before: sp.Basic, rewrite: Rewrite) -> sp.Basic:
    if isinstance(before, sp.Expr) or not isinstance(before, Boolean):
        return _CLAIMS[rewrite.relation](before, rewrite.after, evaluate=False)
    forward, backward = sp.Implies(before, rewrite.after), sp.Implies(rewrite.after, before)
    return {"=": sp.And(forward, backward), "<=": forward, ">=": backward}[rewrite.relation]
