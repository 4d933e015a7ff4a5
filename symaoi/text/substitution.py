"""Putting values into an expression without letting sympy run away with it."""

from collections.abc import Mapping, Sequence

import sympy as sp

from symaoi.errors import InputError
from symaoi.text.numbers import power

# sympy compares every pair of a Max's arguments, which takes minutes for a curve of many segments.
_MOST_COMPARED = 6


def build(function: type, arguments: Sequence[sp.Basic]) -> sp.Basic:
    """function(*arguments), with limits on powers, and with long curves left as they are."""
    if function is sp.Pow:
        return power(*arguments)
    if function is sp.exp and arguments[0].is_number:
        return power(sp.E, arguments[0])
    if function in (sp.Max, sp.Min, sp.Piecewise) and len(arguments) > _MOST_COMPARED:
        if function is not sp.Piecewise and all(argument.is_Rational for argument in arguments):
            return max(arguments) if function is sp.Max else min(arguments)
        if function is not sp.Piecewise or not any(piece.cond.is_Atom for piece in arguments[:-1]):
            return function(*arguments, evaluate=False)
    return function(*arguments)


def substitute(term: sp.Basic, values: Mapping[sp.Basic, sp.Basic]) -> sp.Basic:
    """As xreplace. A part that becomes undefined, such as a division by zero, is an InputError."""
    if term in values:
        return values[term]
    arguments = [substitute(argument, values) for argument in term.args]
    if all(new is old for new, old in zip(arguments, term.args, strict=True)):
        return term
    try:
        changed = build(term.func, arguments)
    except InputError:
        raise
    except (TypeError, ValueError):
        changed = sp.nan
    if is_undefined(changed):
        raise InputError(f"{term} is not a real number at these values")
    return changed


def is_undefined(term: sp.Basic) -> bool:
    if term in (sp.nan, sp.zoo) or isinstance(term, sp.AccumBounds):
        return True
    return isinstance(term, sp.Expr) and term.is_number and term.is_extended_real is False
