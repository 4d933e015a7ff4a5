"""Reading signs and monotonicity off the shape of a term, far more cheaply than sympy's assumptions.

Every symbol counts as positive: values that are not have been put in beforehand (`Task.settled`).
"""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from functools import lru_cache

import sympy as sp
from sympy.core.relational import Relational

from symaoi.rewrite.perron import PerronVector

_POSITIVE = (sp.Symbol, sp.exp, sp.uppergamma, sp.expint, sp.erfc, sp.cosh, sp.NumberSymbol, PerronVector)
_INCREASING = (sp.Add, sp.Max, sp.Min, sp.exp, sp.floor, sp.ceiling)


@lru_cache(maxsize=20_000)
def symbols_of(term: sp.Basic) -> frozenset[sp.Symbol]:
    if term.is_Symbol:
        return frozenset([term])
    return frozenset().union(*map(symbols_of, term.args))


@lru_cache(maxsize=20_000)
def sign(term: sp.Expr) -> int:
    """1 or -1 if the term has that sign wherever it is real; 0 if that is not evident."""
    if term.is_Rational:
        return (term.p > 0) - (term.p < 0)
    if isinstance(term, _POSITIVE):
        return 1
    if term.is_Pow:
        return 1 if sign(term.base) > 0 else 0
    if isinstance(term, sp.LambertW):
        return -1 if term.args[1:] == (-1,) else sign(term.args[0])
    if isinstance(term, sp.Abs):
        return abs(sign(term.args[0]))
    if isinstance(term, sp.gamma | sp.factorial):
        return int(sign(term.args[0]) > 0)
    if not isinstance(term, sp.Add | sp.Mul | sp.Max | sp.Min):
        return 0
    signs = [sign(part) for part in term.args]
    if term.is_Mul:
        return 0 if 0 in signs else (-1) ** signs.count(-1)
    if isinstance(term, sp.Max) and 1 in signs:
        return 1
    return signs[0] if len(set(signs)) == 1 else 0


def directions(term: sp.Basic, part: sp.Basic) -> set[int]:
    """For each place of `part`: 1 or -1 if the term rises or falls with it over all reals, else 0."""
    if term == part:
        return {1}
    if not symbols_of(part) <= symbols_of(term):
        return set()
    return {
        _direction_in(term, index, part) * inner
        for index, argument in enumerate(term.args)
        for inner in directions(argument, part)
    }


def _direction_in(term: sp.Basic, index: int, part: sp.Basic) -> int:
    if isinstance(term, _INCREASING):
        return 1
    if term.is_Mul:
        return sign(sp.Mul(*term.args[:index], *term.args[index + 1 :]))
    # Logarithms and powers are monotone only as long as what replaces the part keeps them defined.
    stays_positive = sign(term.args[0]) > 0 and all(sign(option) > 0 for option in part.args)
    if isinstance(term, sp.log):
        return int(stays_positive)
    return sign(term.exp) if term.is_Pow and index == 0 and stays_positive else 0


def parts_with(term: sp.Basic, symbols: frozenset[sp.Symbol]) -> Iterator[sp.Basic]:
    """The subterms that depend on one of the symbols, outermost first."""
    if symbols_of(term) & symbols:
        yield term
        for part in term.args:
            yield from parts_with(part, symbols)


def replace(term: sp.Basic, changes: Mapping[sp.Basic, sp.Basic]) -> sp.Basic:
    """Like xreplace, but also within what is put in, and without sympy's slow attempts to order terms."""
    done: dict[sp.Basic, sp.Basic] = {}

    def visit(part: sp.Basic) -> sp.Basic:
        if part not in done:
            done[part] = visit(changes[part]) if part in changes else _rebuild(part, [*map(visit, part.args)])
        return done[part]

    return visit(term)


def _rebuild(term: sp.Basic, parts: list[sp.Basic]) -> sp.Basic:
    if all(new is old for new, old in zip(parts, term.args, strict=True)):
        return term
    if isinstance(term, sp.Piecewise):
        cases = [case for case in parts if case.cond != sp.false]
        if not cases or cases[0].cond == sp.true:
            return cases[0].expr if cases else sp.nan
        return sp.Piecewise(*cases, evaluate=False)
    if isinstance(term, sp.Max | sp.Min):
        parts = [part for part in parts if part != term.identity] or parts[:1]
        if len(parts) == 1:
            return parts[0]
    if isinstance(term, Relational | sp.Function | sp.Max | sp.Min) and not isinstance(term, sp.exp):
        return term.func(*parts, evaluate=False)
    return term.func(*parts)
