"""The order in which a person writes terms, factors and relations. It changes looks, never values."""

from __future__ import annotations

import re
from collections.abc import Iterable
from functools import lru_cache

import sympy as sp
from sympy.core.function import AppliedUndef
from sympy.core.relational import Relational

from symaoi.terms.binders import Binder
from symaoi.terms.parts import node_count

OPERATORS = (Binder, sp.Sum, sp.Product, sp.Integral)
"""Terms that reach as far to the right as they can, and so go last."""

_TIMES = ("t", "tau", "delta", "s")


def is_negative(term: sp.Basic) -> bool:
    """Whether the term is written with a leading minus."""
    if term.is_Mul:
        return sum(map(_is_negated, term.args)) % 2 == 1
    return bool(term.is_Number and term.is_extended_negative)


def _is_negated(factor: sp.Basic) -> bool:
    """Whether the factor gives its sign to the product, as -2 and (-a - b) do."""
    return all(map(is_negative, factor.args)) if factor.is_Add else factor.is_Number and is_negative(factor)


def signed_terms(total: sp.Basic) -> list[tuple[bool, sp.Basic]]:
    """The terms of a sum, those added before those subtracted, and simple before complex."""
    terms = sorted(sp.Add.make_args(total), key=lambda term: (is_negative(term), _term_key(term)))
    for inner in _differences_in(terms):
        first, second = sorted(inner.args, key=is_negative)
        if first in terms and second in terms:
            # P - s is one quantity to the reader if the same sum has it in brackets too.
            terms.remove(second)
            terms.insert(terms.index(first) + 1, second)
    return [(is_negative(term), term) for term in terms]


def _differences_in(terms: list[sp.Basic]) -> list[sp.Basic]:
    if not any(term.is_Symbol for term in terms) or not any(map(is_negative, terms)):
        return []
    sums = {total for term in terms for total in term.atoms(sp.Add) if len(total.args) == 2}
    return sorted((total for total in sums if sum(map(is_negative, total.args)) == 1), key=_shape)


def fraction(product: sp.Basic) -> tuple[list[sp.Basic], list[sp.Basic]]:
    """The factors above and below the line, without the product's sign."""
    above: list[sp.Basic] = []
    below: list[sp.Basic] = []
    for factor in sp.Mul.make_args(product):
        if (product.is_Mul or product.is_Number) and _is_negated(factor):
            factor = sp.Add(*(-term for term in sp.Add.make_args(factor)))
        if factor.is_Rational:
            above += [sp.Integer(factor.p)] * (factor.p != 1)
            below += [sp.Integer(factor.q)] * (factor.q != 1)
        elif factor.is_Pow and factor.exp.is_Rational and factor.exp.is_negative:
            power = -factor.exp
            below.append(factor.base if power == 1 else sp.Pow(factor.base, power, evaluate=False))
        else:
            above.append(factor)
    return sorted(above, key=_factor_key), sorted(below, key=_factor_key)


def with_sign(term: sp.Basic) -> sp.Basic:
    """|W_-1(x)| as the field writes it. That branch is negative wherever it is real."""
    if isinstance(term, sp.Abs) and isinstance(term.args[0], sp.LambertW) and term.args[0].args[1:] == (-1,):
        return sp.Mul(-1, term.args[0], evaluate=False)
    return term


def alternatives(extremum: sp.Basic) -> list[sp.Basic]:
    """The arguments of a Max or Min: numbers first, then as the alphabet has their symbols."""
    return sorted(extremum.args, key=lambda part: (not part.is_number, _names(part), _shape(part)))


def claims(junction: sp.Basic) -> list[sp.Basic]:
    return sorted(junction.args, key=lambda part: (node_count(part), _names(part), _shape(part)))


def oriented(claim: sp.Basic) -> sp.Basic:
    """A condition with the smaller side on the left, as in l/w <= r, but a bare number on the right."""
    if isinstance(claim, sp.And | sp.Or):
        return claim.func(*map(oriented, claim.args))
    if not isinstance(claim, Relational):
        return claim
    left, right = claim.args
    if left == 0 or right == 0:
        left, right = _balanced(left, right)
    kind = type(claim)
    # A number goes on the right, as does whatever limits the time t.
    left_leads, right_leads = (2 if _is_time(side) else not side.is_number for side in (left, right))
    turn = left_leads < right_leads or (left_leads == right_leads and claim.rel_op in (">", ">="))
    if turn:
        kind, left, right = type(claim.reversed), right, left
    return kind(left, right, evaluate=False)


def runs(conditions: Iterable[sp.Basic]) -> list[list[sp.Basic]]:
    """Conditions grouped so that inequalities which share a side read as one: l/w <= r < rho."""
    groups: list[list[sp.Basic]] = []
    for claim in dict.fromkeys(map(oriented, conditions)):
        rising = claim.reversed if isinstance(claim, sp.Gt | sp.Ge) else claim
        for group in groups if isinstance(rising, sp.Lt | sp.Le) else ():
            other = group[0].reversed if isinstance(group[0], sp.Gt | sp.Ge) else group[0]
            if len(group) > 1 or not isinstance(other, sp.Lt | sp.Le):
                continue
            pairs = [(a, b) for a, b in ((other, rising), (rising, other)) if a.rhs == b.lhs]
            if pairs and not pairs[0][0].rhs.is_number:
                group[:] = pairs[0]
                break
        else:
            groups.append([claim])
    return groups


def _balanced(left: sp.Expr, right: sp.Expr) -> tuple[sp.Expr, sp.Expr]:
    """Subtracted terms moved across, unless that would leave a side empty."""
    terms = [*sp.Add.make_args(left), *(-term for term in sp.Add.make_args(right))]
    taken = [-term for term in terms if is_negative(term)]
    kept = [term for term in terms if term != 0 and not is_negative(term)]
    return (sp.Add(*kept), sp.Add(*taken)) if kept and taken else (left, right)


@lru_cache(maxsize=4096)
def _shape(term: sp.Basic) -> str:
    """A tie-break that is the same on every run."""
    if not term.args:
        return getattr(term, "name", None) or str(term)
    return f"{type(term).__name__}({','.join(map(_shape, term.args))})"


def _names(term: sp.Basic) -> list[tuple[bool, str]]:
    """Small letters before capitals, and x2 before x10."""
    names = (re.sub(r"\d+", lambda digits: digits[0].zfill(6), symbol.name) for symbol in term.free_symbols)
    return sorted((name[:1].isupper(), name) for name in names)


def _stem(term: sp.Basic) -> str:
    return term.name.partition("_")[0] if term.is_Symbol else ""


def _is_time(term: sp.Basic) -> bool:
    return bool(term.is_Symbol and term.name == "t")


def _term_key(term: sp.Basic) -> tuple:
    above, below = fraction(term)
    factors = above + below
    if term.is_Number:
        rank = 3
    elif any(isinstance(factor, OPERATORS) for factor in factors):
        rank = 7
    elif all(factor.is_Atom for factor in factors):
        rank = 4 if below else 0 if _is_time(term) else 1 if len(above) == 1 else 2
    elif not below and all(part.is_Atom for factor in factors for part in sp.Add.make_args(factor)):
        rank = 2
    else:
        rank = 5 if all(isinstance(factor, AppliedUndef) for factor in factors) else 6
    return rank, node_count(term) if rank == 6 else 0, _names(term) if rank != 5 else [], _shape(term)


def _factor_key(factor: sp.Basic) -> tuple:
    base = factor.base if factor.is_Pow and factor.exp.is_Integer else factor
    stem = _stem(base)
    rank: float
    if base.is_Number:
        rank = 0 if factor.is_Number else 0.5
    elif stem == "theta":
        rank = 1
    elif stem in ("rho", "r", "c", "R"):
        rank = 3 if not base.is_integer else 2
    elif base.is_integer and (base.is_Symbol or (base.is_Add and all(t.is_Atom for t in base.args))):
        rank = 2
    elif stem:
        rank = 6 if stem == "epsilon" else 5 if stem in _TIMES else 4
    else:
        rank = 7 if base.is_Add else 9 if isinstance(base, OPERATORS) else 8
    return rank, node_count(base), _names(base), _shape(factor)
