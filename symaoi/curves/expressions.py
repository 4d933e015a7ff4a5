"""Curves as sympy expressions in t."""

from __future__ import annotations

from dataclasses import dataclass

import sympy as sp

from symaoi.terms.building import put
from symaoi.variables import TIME


class NotAffineError(Exception):
    """The term is not piecewise affine, or not periodic in the end."""


@dataclass(frozen=True)
class Outcome:
    """The result of an operation. If it is not `exact`, it is the bound that the operation documents."""

    expr: sp.Expr
    exact: bool = True


def at(curve: sp.Expr, time: sp.Expr) -> sp.Expr:
    """The curve's formula with `time` for t."""
    return put(curve, {TIME: time})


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
