"""The coefficients of a term that is linear in a symbol."""

from __future__ import annotations

from functools import lru_cache

import sympy as sp
from sympy.core.relational import Relational

from symaoi.terms.claims import slack
from symaoi.terms.parts import free_in
from symaoi.terms.signs import is_positive


def line_of(term: sp.Expr, symbol: sp.Symbol) -> tuple[sp.Expr, sp.Expr] | None:
    """(a, b), free of the symbol, such that the term is a*symbol + b."""
    if term == symbol:
        return sp.S.One, sp.S.Zero
    if symbol not in free_in(term):
        return sp.S.Zero, term
    if term.is_Add:
        lines = [line for part in term.args if (line := line_of(part, symbol))]
        if len(lines) == len(term.args):
            return sp.Add(*(a for a, _ in lines)), sp.Add(*(b for _, b in lines))
    if term.is_Mul:
        factor, rest = term.as_independent(symbol, as_Add=False)
        if not rest.is_Mul and (line := line_of(rest, symbol)):
            return factor * line[0], factor * line[1]
    return None


@lru_cache(maxsize=20_000)
def linear_in(fact: sp.Basic, symbol: sp.Symbol) -> tuple[sp.Expr, sp.Expr] | None:
    """(a, b), free of the symbol, such that the slack of the fact has the sign of a*symbol + b."""
    if not isinstance(fact, Relational) or fact.rel_op == "!=" or fact.has(sp.oo, -sp.oo):
        return None
    term = slack(fact)
    if (line := line_of(term, symbol)) is not None:
        return line
    top, bottom = term.as_numer_denom()
    return line_of(top, symbol) if is_positive(bottom) else None


def linear_parts(expr: sp.Expr, unknowns: list[sp.Expr]) -> tuple[list[sp.Expr], sp.Expr] | None:
    """The coefficient of each unknown and the constant, if `expr` is linear in them."""
    standins = {unknown: sp.Dummy(real=True) for unknown in unknowns}
    plain = expr.xreplace(standins)
    weights = [plain.diff(standin) for standin in standins.values()]
    if any(weight.has(*standins.values()) for weight in weights):
        return None
    return weights, plain.xreplace(dict.fromkeys(standins.values(), sp.S.Zero))
