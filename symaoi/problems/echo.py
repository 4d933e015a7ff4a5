"""A model said back to the user, in their units and with each value put in."""

from __future__ import annotations

from collections.abc import Collection
from dataclasses import MISSING, fields
from typing import Any

import sympy as sp

from symaoi.laws.component import Component
from symaoi.problems.problem import Problem
from symaoi.text.names import shorten
from symaoi.text.substitution import substitute

_LONGEST = 400
"""A curve of many segments, or a large matrix, would bury the answer."""


def model_lines(problem: Problem, varied: Collection[str] = ()) -> list[str]:
    """Such as source: Periodic(l=1 kb, w=2 ms). The `varied` names stay symbols."""
    source, service = (model_text(problem, model, varied, named=True) for model in problem.typed)
    return [f"source:  {source}", f"service: {service}"]


def model_text(problem: Problem, model: Component, varied: Collection[str] = (), named: bool = False) -> str:
    """A part of `problem.typed` in the model language. If `named`, each number has its argument's name."""
    values = problem.resolved(without=varied)

    def text(value: Any) -> str:
        if isinstance(value, tuple):
            return f"[{', '.join(map(text, value))}]"
        if not isinstance(value, Component):
            return problem.show(substitute(value, values) if isinstance(value, sp.Basic) else value)
        parts: list[str] = []
        by_place = True
        for field in fields(value):
            given = getattr(value, field.name)
            listed = given if isinstance(given, tuple) else (given,)
            are_models = all(isinstance(part, Component) for part in listed)
            is_usual = not named and given is not None and field.default in (MISSING, None)
            by_place = by_place and not field.kw_only and (are_models or is_usual)
            if by_place:
                parts += map(text, listed) if are_models else [text(given)]
            elif given is not None and given != field.default:
                parts.append(f"{field.name.rstrip('_')}={text(given)}")
        return f"{type(value).__name__}({', '.join(parts)})"

    return shorten(text(model), _LONGEST)
