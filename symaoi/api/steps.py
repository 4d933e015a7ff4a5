"""A derivation as users get it: in their own symbols, and able to print and display itself."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field, replace
from typing import TYPE_CHECKING, Any

import sympy as sp

from symaoi.bounds.result import Result
from symaoi.export.latex import derivation_latex
from symaoi.export.markdown import derivation_markdown
from symaoi.export.terminal import derivation_text
from symaoi.rewrite import Derivation
from symaoi.rewrite.step import Step

if TYPE_CHECKING:
    from symaoi.verify.verification import Verification


@dataclass(frozen=True, repr=False)
class Steps(Derivation):
    """The steps that led to a bound."""

    _result: Result = field(compare=False)

    def verify(self) -> Verification:
        """Replay each step, and check it by another route than the rule that made it."""
        from symaoi.verify.verification import verify

        return verify(self._result.derivation.steps)  # its symbols have the ranges that the rules relied on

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


def steps_of(result: Result, own: Callable[[sp.Basic], sp.Basic]) -> Steps:
    """`own` gives a term in the user's symbols."""

    def restored(step: Step) -> Step:
        needs = (h if isinstance(h.claim, str) else replace(h, claim=own(h.claim)) for h in step.hypotheses)
        return replace(step, before=own(step.before), after=own(step.after), hypotheses=tuple(needs))

    return Steps(tuple(map(restored, result.derivation)), result)
