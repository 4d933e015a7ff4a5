"""A closed form with its conditions."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, replace

import sympy as sp


@dataclass(frozen=True)
class Form:
    """The term equals `value` wherever the `needs` hold."""

    value: sp.Expr
    rule: str
    needs: Sequence[sp.Basic] = ()

    def with_value(self, value: sp.Expr) -> Form:
        return replace(self, value=value)


def added(forms: Sequence[Form | None]) -> Form | None:
    """The sum of the forms, unless one is missing or two infinities cancel."""
    present = [form for form in forms if form is not None]
    if not present or len(present) < len(forms):
        return None
    value = sp.Add(*(form.value for form in present))
    needs = [need for form in present for need in form.needs]
    return None if value.has(sp.nan) else Form(value, present[-1].rule, needs)
