"""Turning the sign of a term into the sign of a simpler one."""

from __future__ import annotations

from collections.abc import Iterator
from itertools import permutations

import sympy as sp
from sympy.core.relational import Relational

from symaoi.logic import Assumptions
from symaoi.prover.algebra.fractions import factored, tidy
from symaoi.prover.algebra.normal_form import normal, recombined, signed_core
from symaoi.prover.proof import Proof, SignProver, by, every, first
from symaoi.terms.building import put, relation
from symaoi.terms.claims import at_least_zero, is_strict, slack
from symaoi.terms.linear import line_of
from symaoi.terms.parts import parts, symbols_of
from symaoi.terms.signs import is_positive


def in_fewer_variables(
    term: sp.Expr, core: sp.Expr, known: Assumptions, strict: bool, prove: SignProver
) -> Proof | None:
    """Name a product or a quotient, such as theta*h, through which alone several symbols enter."""
    count = len(core.free_symbols)
    for group in _groups(term, core) if count > 1 else ():
        for symbol in symbols_of(group):
            line = line_of(group, symbol)
            if not line or symbol.is_integer or not known.without(symbol).sign(line[0]):
                continue
            new = known.fresh(sp.Symbol("x"), group)
            values = {symbol: (new - line[1]) / line[0]}
            moved = Assumptions().given(*(_tidied(fact) for fact in known.put(values).facts))
            simpler = signed_core(put(core, values), moved, strict)
            if len(simpler.free_symbols) < count:
                if known.shows(relation(group, "<=", sp.S.One)):
                    moved = moved.given(relation(new, "<" if known.sign(1 - group) else "<=", sp.S.One))
                elif known.shows(relation(group, ">=", sp.S.One)):
                    moved = moved.given(relation(new, ">" if known.sign(1 - group) else ">=", sp.S.One))
                return prove(simpler, moved, strict)
            break
    return None


def _groups(term: sp.Expr, core: sp.Expr) -> Iterator[sp.Expr]:
    inner = [part.args[0] for part in parts(sp.Tuple(recombined(term), core), sp.exp, sp.log)]
    for group in dict.fromkeys(inner):
        group = group.as_coeff_Add()[1].as_coeff_Mul()[1]
        if len(group.free_symbols) > 1:
            yield group
    symbols = [symbol for symbol in symbols_of(core) if symbol.is_positive]
    if len(symbols) <= 3:
        yield from (top / bottom for top, bottom in permutations(symbols, 2))


def _tidied(fact: sp.Basic) -> sp.Basic:
    if not isinstance(fact, Relational) or fact.rel_op in ("==", "!="):
        return fact
    number, factors = factored(slack(fact))
    rest = sp.Mul(number, *(factor**power for factor, power in factors if not is_positive(factor)))
    return at_least_zero(rest, is_strict(fact))


def by_factors(core: sp.Expr, known: Assumptions, strict: bool, prove: SignProver) -> Proof | None:
    """Settle the sign of one factor, and then that of the others."""
    factor, *others = (part for part in sp.Mul.make_args(core) if part != -1)
    if not others:
        return None
    return first(
        every("signs of the factors", (prove(sign * part, known, strict) for part in (factor, core / factor)))
        for sign in (1, -1)
    )


def by_logarithms(
    core: sp.Expr, known: Assumptions, strict: bool, level: SignProver, deeper: SignProver
) -> Proof | None:
    """For positive a and b, a - b has the sign of log(a) - log(b). For two products it costs no depth."""
    groups: dict[sp.Expr, sp.Expr] = {}
    for summand in sp.Add.make_args(sp.expand_mul(core, deep=False)):
        growth = sp.Mul(*(f for f in sp.Mul.make_args(summand) if isinstance(f, sp.exp) and f.free_symbols))
        groups[growth] = groups.get(growth, sp.S.Zero) + summand / growth
    for growth, factor in groups.items():
        rest = -sp.Add(*(other * weight for other, weight in groups.items() if other != growth))
        if growth != 1 and (sign := known.sign(factor)) and known.sign(rest) == sign:
            difference = normal(sign * (sp.log(sign * factor * growth) - sp.log(sign * rest)), known)
            return by("taking logarithms", (level if len(groups) == 2 else deeper)(difference, known, strict))
    return None


def by_exponentials(core: sp.Expr, known: Assumptions, strict: bool, prove: SignProver) -> Proof | None:
    """For a > 0, a*log(u) + b has the sign of u - exp(-b/a)."""
    for logarithm in parts(core, sp.log):
        unknown = sp.Dummy()
        line = line_of(put(core, {logarithm: unknown}), unknown) if logarithm.free_symbols else None
        if line and (sign := known.sign(line[0])):
            difference = sign * (logarithm.args[0] - sp.exp(tidy(-line[1] / line[0])))
            if proof := by("taking exponentials", prove(difference, known, strict)):
                return proof
    return None
