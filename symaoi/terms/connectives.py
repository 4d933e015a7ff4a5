"""Conjunction and disjunction for claims that only the solver reads.

sympy's And and Or sort and compare their arguments, which takes longer than deciding them.
"""

from __future__ import annotations

import sympy as sp
from sympy.logic.boolalg import Boolean


class _Connective(Boolean):
    neutral: sp.Basic

    def __new__(cls, *claims: sp.Basic) -> sp.Basic:
        parts = [claim for claim in dict.fromkeys(claims) if claim is not cls.neutral]
        if any(part is sp.true or part is sp.false for part in parts):
            return ~cls.neutral
        if len(parts) < 2:
            return parts[0] if parts else cls.neutral
        return sp.Basic.__new__(cls, *parts)


class AllOf(_Connective):
    neutral = sp.true


class AnyOf(_Connective):
    neutral = sp.false
