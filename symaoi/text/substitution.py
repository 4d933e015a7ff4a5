"""Evaluating users' expressions within the limits on input."""

from collections.abc import Mapping, Sequence

import sympy as sp

from symaoi.budget import is_refusal
from symaoi.errors import InputError
from symaoi.terms.building import put
from symaoi.terms.domain import is_undefined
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
    """The term at the values, evaluated as typed text is. A part with no real value is an InputError."""
    return put(term, values, _evaluated)


def _evaluated(term: sp.Basic, arguments: Sequence[sp.Basic]) -> sp.Basic:
    try:
        changed = build(term.func, arguments)
    except (TypeError, ValueError) as error:
        if not is_refusal(error):
            raise
        changed = sp.nan
    if is_undefined(changed):
        raise InputError(f"{term} is not a real number at these values")
    return changed
