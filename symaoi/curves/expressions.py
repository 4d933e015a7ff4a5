"""Building sympy expressions without sympy's attempts to order their parts, which are slow."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import sympy as sp
from flint import fmpq
from sympy.core.relational import Relational

from symaoi.variables import TIME


class NotAffineError(Exception):
    """The term is not piecewise affine, or not periodic in the end."""


@dataclass(frozen=True)
class Outcome:
    """The result of an operation. If it is not `exact`, it errs on the side that the operation names."""

    expr: sp.Expr
    exact: bool = True


def rational(number: fmpq) -> sp.Rational:
    return sp.Rational(int(number.p), int(number.q))


def largest(*parts: sp.Expr) -> sp.Expr:
    return _extreme(sp.Max, parts)


def smallest(*parts: sp.Expr) -> sp.Expr:
    return _extreme(sp.Min, parts)


def _extreme(kind: Any, parts: tuple[sp.Expr, ...]) -> sp.Expr:
    flat = [sp.S(leaf) for part in parts for leaf in (part.args if isinstance(part, kind) else (part,))]
    numbers = [part for part in flat if part.is_Number]
    kept = list(dict.fromkeys(part for part in flat if not part.is_Number))
    number = (max if kind is sp.Max else min)(numbers, default=kind.identity)
    if not kept or number == kind.zero:
        return number
    kept += [number] if number.is_finite else []
    return kept[0] if len(kept) == 1 else kind(*kept, evaluate=False)


def relation(left: sp.Expr, order: str, right: sp.Expr) -> sp.Basic:
    left, right = sp.S(left), sp.S(right)
    return Relational(left, right, order, evaluate=bool(left.is_Number and right.is_Number))


def by_cases(*pairs: tuple[sp.Expr, sp.Basic | bool]) -> sp.Expr:
    kept = []
    for value, condition in pairs:
        if sp.S(condition) is not sp.false:
            kept.append((value, condition))
        if sp.S(condition) is sp.true:
            break
    if sp.S(kept[-1][1]) is sp.true:
        while len(kept) > 1 and kept[-2][0] == kept[-1][0]:
            del kept[-2]
        if len(kept) == 1:
            return sp.S(kept[0][0])
    return sp.Piecewise(*kept, evaluate=False)


def substituted(term: sp.Basic, values: Mapping[sp.Basic, sp.Basic]) -> sp.Basic:
    if term in values:
        return sp.S(values[term])
    if isinstance(term, sp.Piecewise):
        pairs = []
        for value, condition in (pair.args for pair in term.args):
            # A branch that is not taken may divide by zero.
            if (condition := substituted(condition, values)) is not sp.false:
                pairs.append((substituted(value, values), condition))
            if condition is sp.true:
                break
        return by_cases(*pairs) if pairs else sp.nan
    parts = tuple(substituted(part, values) for part in term.args)
    if all(new is old for new, old in zip(parts, term.args, strict=True)):
        return term
    if isinstance(term, sp.Max | sp.Min):
        return _extreme(type(term), parts)
    if isinstance(term, Relational):
        return relation(parts[0], term.rel_op, parts[1])
    if isinstance(term, sp.floor | sp.ceiling):
        return term.func(*parts, evaluate=bool(parts[0].is_number))
    return term.func(*parts)


def at(curve: sp.Expr, time: sp.Expr) -> sp.Expr:
    """The curve's formula with `time` for t."""
    return substituted(curve, {TIME: time})


def steps(*curves: sp.Expr) -> set[sp.Expr]:
    """The floors and ceilings that make staircases of the curves."""
    return {step for step in sp.Tuple(*curves).atoms(sp.floor, sp.ceiling) if step.has(TIME)}


def size(term: sp.Basic) -> int:
    """How many symbols, numbers and functions a reader has to take in."""
    if term.is_Pow and term.exp == -1:
        return size(term.base)
    if term.is_Add:  # l/c + l/R reads better than l*(1/c + 1/R)
        return sum(size(part) + 2 * (part.is_Pow and part.exp == -1) for part in term.args)
    if term.is_Mul:
        return sum(size(part) for part in term.args if part != -1)
    return 1 + sum(map(size, term.args))
