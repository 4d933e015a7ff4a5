"""LaTeX for expressions and curves, and derivations that print and display themselves."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any

import sympy as sp

from symaoi.api.bound import Bound
from symaoi.api.curves import Curve
from symaoi.bounds.result import Result
from symaoi.errors import InputError
from symaoi.export.cases import explicit_pieces
from symaoi.export.latex import derivation_latex, expression_latex
from symaoi.export.markdown import derivation_markdown
from symaoi.export.terminal import derivation_text
from symaoi.rewrite import Derivation
from symaoi.text.expression import to_expression
from symaoi.text.units import has_units


def to_latex(
    thing: object,
    *,
    width: str | float | None = None,
    names: Mapping[Any, str] | None = None,
    standalone: bool = False,
) -> str:
    """An expression, a condition or a curve in t as LaTeX; also a bound or its derivation.

    Without a `width` an expression comes bare, to go into a formula of yours. With one ("ieee", "article",
    "8.5cm") it comes as a display that is broken to fit. `names` maps symbols to their spellings.
    """
    if isinstance(thing, Bound | _Displayable):
        return thing.latex(width="article" if width is None else width, names=names, standalone=standalone)
    term = thing.expr if isinstance(thing, Curve) else thing
    if not isinstance(term, sp.Basic):
        term = to_expression(term)
    if has_units(term):
        raise InputError("to_latex does not set units: give bare numbers or symbols")
    return expression_latex(explicit_pieces(term), width=width, names=names, standalone=standalone)


def displayable(result: Result) -> Derivation:
    return _Displayable(result.derivation.steps, result)


@dataclass(frozen=True, repr=False)
class _Displayable(Derivation):
    """The steps that led to a bound."""

    _result: Result = field(compare=False)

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
