"""Relations as claims about the sign of one term."""

from __future__ import annotations

import operator

import sympy as sp
from sympy.core.relational import Relational

from symaoi.terms.building import relation

ORDERS = {
    "<": operator.lt,
    "<=": operator.le,
    ">": operator.gt,
    ">=": operator.ge,
    "==": operator.eq,
    "!=": operator.ne,
}


def negation(claim: sp.Basic) -> sp.Basic:
    return claim.negated if isinstance(claim, Relational) else sp.Not(claim)


def slack(claim: Relational) -> sp.Expr:
    """The difference of the sides, turned so that it is non-negative where an inequality holds."""
    return claim.rhs - claim.lhs if claim.rel_op in ("<", "<=") else claim.lhs - claim.rhs


def signed(claim: Relational, term: sp.Expr) -> Relational:
    """The relation to 0 that the claim asks of its slack, asked of the term."""
    return relation(term, {"<": ">", "<=": ">="}.get(claim.rel_op, claim.rel_op), sp.S.Zero)


def is_strict(claim: Relational) -> bool:
    return claim.rel_op in ("<", ">")


def at_least_zero(term: sp.Expr, strict: bool = False) -> Relational:
    return relation(term, ">" if strict else ">=", sp.S.Zero)


def between(variable: sp.Symbol, low: sp.Expr, high: sp.Expr, strict: bool = False) -> list[sp.Basic]:
    sign = "<" if strict else "<="
    pairs = [(low, variable)] * (low != -sp.oo) + [(variable, high)] * (high != sp.oo)
    return [relation(left, sign, right) for left, right in pairs]


def is_inequality(claim: sp.Basic) -> bool:
    return isinstance(claim, Relational) and claim.rel_op not in ("==", "!=")
