"""LaTeX for whatever the user has at hand."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any

import sympy as sp

from symaoi.api.bound import Bound
from symaoi.api.curves import Curve
from symaoi.api.steps import Steps
from symaoi.errors import InputError
from symaoi.export.cases import explicit_pieces
from symaoi.export.latex import expression_latex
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
    if isinstance(thing, Bound | Steps):
        return thing.latex(width="article" if width is None else width, names=names, standalone=standalone)
    term = thing.expr if isinstance(thing, Curve) else thing
    if not isinstance(term, sp.Basic):
        term = to_expression(term)
    if has_units(term):
        raise InputError("to_latex does not set units: give bare numbers or symbols")
    return expression_latex(explicit_pieces(term), width=width, names=names, standalone=standalone)
