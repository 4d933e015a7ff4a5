"""A derivation as users get it: in their own symbols, and able to print and display itself."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field, fields, replace
from typing import TYPE_CHECKING, Any

import sympy as sp

from symaoi.bounds.result import Question, Result
from symaoi.export.latex import derivation_latex
from symaoi.export.markdown import derivation_markdown
from symaoi.export.notation import Notation
from symaoi.export.plain import readable
from symaoi.export.terminal import derivation_text
from symaoi.export.typesetter import RELATIONS, Typesetter
from symaoi.rewrite import Derivation
from symaoi.rewrite.step import Step

if TYPE_CHECKING:
    from symaoi.verify.findings import Verification


@dataclass(frozen=True, repr=False)
class ShownStep(Step):
    """A step that prints and displays itself."""

    _result: Result = field(compare=False, kw_only=True)

    def __repr__(self) -> str:
        return f"{readable(self.before)} {self.relation} {readable(self.after)}  ({self.reason})"

    def _latex(self, printer: object) -> str:
        """For sympy.latex."""
        tex = Typesetter(Notation([self.before, self.after])).tex
        return f"{tex(self.before)} {RELATIONS[self.relation]} {tex(self.after)}"

    def _repr_markdown_(self) -> str:
        # Without its rule it cites no lemmas, whose proofs would dwarf it.
        needs = tuple(replace(needed, _lemma="") for needed in self.hypotheses)
        alone = replace(self, hypotheses=needs, _applied=None)
        return derivation_markdown(replace(self._result, derivation=Derivation((alone,))))


@dataclass(frozen=True, repr=False)
class Steps(Derivation):
    """The steps that led to a bound."""

    _result: Result = field(compare=False)
    _question: Question | None = field(default=None, compare=False)
    _originals: Mapping[Step, Step] = field(default_factory=dict, compare=False)
    """Each step in the engine's symbols, which have the ranges that the rules relied on."""

    def verify(self) -> Verification:
        """Check each step, that they lead from the model to the bound, and the bound against an oracle."""
        from symaoi.verify.verification import verify, verify_steps

        steps = tuple(self._originals.get(step, step) for step in self.steps)
        if self._question is None:
            return verify_steps(steps)
        return verify(replace(self._result, derivation=Derivation(steps)), self._question)

    def latex(
        self,
        *,
        detail: str = "full",
        width: str | float = "article",
        names: Mapping[Any, str] | None = None,
        standalone: bool = False,
    ) -> str:
        """The steps alone, without the theorem."""
        return derivation_latex(self._result, detail=detail, width=width, names=names, standalone=standalone)

    def markdown(self, *, detail: str = "full", names: Mapping[Any, str] | None = None) -> str:
        return derivation_markdown(self._result, detail=detail, names=names)

    def __str__(self) -> str:
        return derivation_text(self._result)

    def __repr__(self) -> str:
        return f"<Derivation of {len(self)} steps>"

    def _repr_markdown_(self) -> str:
        return self.markdown()


def steps_of(result: Result, question: Question | None, own: Callable[[sp.Basic], sp.Basic]) -> Steps:
    """`own` gives a term in the user's symbols."""

    def restored(step: Step) -> Step:
        needs = (h if isinstance(h.claim, str) else replace(h, claim=own(h.claim)) for h in step.hypotheses)
        changed = {"before": own(step.before), "after": own(step.after), "hypotheses": tuple(needs)}
        return ShownStep(
            **{one.name: getattr(step, one.name) for one in fields(step)} | changed, _result=result
        )

    steps = tuple(map(restored, result.derivation))
    return Steps(steps, result, question, dict(zip(steps, result.derivation, strict=True)))
