"""Whether a term rises or falls with one of its parts, read off its form. An event rises if it widens."""

from __future__ import annotations

from collections.abc import Callable

import sympy as sp

from symaoi.terms.binders import Exists, Inf, Sup
from symaoi.terms.claims import is_inequality
from symaoi.terms.parts import free_in
from symaoi.terms.probability import Expectation, Probability

SignOf = Callable[[sp.Expr], int]
"""1 if a term is known not to be negative, -1 if it is known not to be positive, else 0."""

_INCREASING = (sp.Add, sp.Max, sp.Min, sp.exp, sp.floor, sp.ceiling, sp.And, sp.Or, Probability, Expectation)


def direction_in(term: sp.Basic, index: int, sign_of: SignOf, stays_positive: bool = False) -> int:
    """1 if the term never falls as its argument number `index` grows, -1 if it never rises, else 0.

    Logarithms and powers are monotone only if the caller knows that their argument `stays_positive`.
    """
    if isinstance(term, _INCREASING):
        return 1
    if isinstance(term, sp.Mul):
        return sign_of(sp.Mul(*term.args[:index], *term.args[index + 1 :]))
    if isinstance(term, sp.log | sp.Pow):
        return 0 if index or not stays_positive else sign_of(term.exp) if term.is_Pow else 1
    if isinstance(term, Sup | Inf):
        return {0: 1, 3: 1 if isinstance(term, Sup) else -1}.get(index, 0)
    if isinstance(term, Exists | sp.Sum):
        return int(index == 0)
    if isinstance(term, sp.Integral):
        forward = all(len(limit) == 3 and sign_of(limit[2] - limit[1]) == 1 for limit in term.limits)
        return int(index == 0 and forward)
    if isinstance(term, sp.Not):
        return -1
    if is_inequality(term):
        return 1 if (index == 0) == (term.rel_op in (">", ">=")) else -1
    return 0


def directions(
    term: sp.Basic,
    part: sp.Basic,
    sign_of: SignOf,
    stays_positive: Callable[[sp.Expr], bool] = lambda _: False,
) -> set[int]:
    """The direction of the term in each place at which `part` stands."""
    if term == part:
        return {1}
    if not free_in(part) <= free_in(term):
        return set()
    found = set()
    for index, argument in enumerate(term.args):
        if inner := directions(argument, part, sign_of, stays_positive):
            positive = isinstance(term, sp.log | sp.Pow) and stays_positive(argument)
            outer = direction_in(term, index, sign_of, positive)
            found |= {outer * way for way in inner}
    return found
