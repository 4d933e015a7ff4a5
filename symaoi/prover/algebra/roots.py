"""Guesses at where a term is zero or has a kink. Nothing rests on a guess: callers prove what they use."""

from __future__ import annotations

import sympy as sp
from sympy.core.relational import Relational

from symaoi.logic import Assumptions
from symaoi.prover.algebra.fractions import factored, tidy
from symaoi.prover.algebra.normal_form import normal, recombined
from symaoi.terms.building import put
from symaoi.terms.linear import line_of
from symaoi.terms.parts import INFINITE, KINKED, charge_for, outermost, parts


def roots(term: sp.Expr, variable: sp.Symbol, known: Assumptions) -> list[sp.Expr]:
    found = [
        root
        for factor, power in factored(normal(term, known))[1]
        if power > 0
        for root in _solutions(factor, variable)
    ]
    return [root for root in dict.fromkeys(found) if not root.has(*INFINITE, sp.I)]


def kinks(term: sp.Expr, variable: sp.Symbol, known: Assumptions) -> list[sp.Expr]:
    """Where a maximum, minimum, absolute value or case may change its branch."""
    found = [
        root
        for kink in parts(term, *KINKED)
        for switch in switches(kink)
        for branch in branches(switch, variable)
        for root in roots(branch, variable, known)
    ]
    return list(dict.fromkeys(found))


def switches(kink: sp.Basic) -> list[sp.Expr]:
    """The terms whose signs choose the branch."""
    if isinstance(kink, sp.Piecewise):
        conditions = sp.Tuple(*(condition for _, condition in kink.args))
        return [claim.lhs - claim.rhs for claim in parts(conditions, Relational)]
    if isinstance(kink, sp.Abs):
        return list(kink.args)
    return [first - second for index, first in enumerate(kink.args) for second in kink.args[:index]]


def branches(term: sp.Expr, variable: sp.Symbol) -> list[sp.Expr]:
    """The smooth terms of which the term is pieced together along the variable."""
    kink = next((part for part in outermost(term, *KINKED) if variable in part.free_symbols), None)
    if kink is None:
        return [term]
    if isinstance(kink, sp.Piecewise):
        values = [value for value, _ in kink.args]
    else:
        values = [kink.args[0], -kink.args[0]] if isinstance(kink, sp.Abs) else list(kink.args)
    return list(
        dict.fromkeys(piece for value in values for piece in branches(put(term, {kink: value}), variable))
    )


def _solutions(term: sp.Expr, variable: sp.Symbol) -> list[sp.Expr]:
    charge_for(term, 5)
    if variable not in term.free_symbols:
        return []
    if line := line_of(term, variable):
        return [tidy(-line[1] / line[0])] if line[0] != 0 else []
    if term.is_polynomial(variable):
        polynomial = sp.Poly(term, variable)
        if polynomial.degree() == 2 and polynomial.nth(1) != 0:
            a, b, c = polynomial.all_coeffs()
            return [(-b + sign * sp.sqrt(sp.expand(b**2 - 4 * a * c))) / (2 * a) for sign in (1, -1)]
    groups: dict[sp.Expr, sp.Expr] = {}
    for summand in sp.Add.make_args(term):
        factor, rest = summand.as_independent(variable, as_Add=False)
        groups[rest] = groups.get(rest, sp.S.Zero) + factor
    if len(groups) == 1 and isinstance(rest, sp.log):
        return _inverted(rest, sp.S.Zero, variable)
    if len(groups) == 2:
        (first, a), (second, b) = sorted(groups.items(), key=lambda group: group[0] == 1)
        return _inverted(recombined(first / second), tidy(-b / a), variable)
    return _inverted_logarithms(groups, variable)


def _inverted_logarithms(groups: dict[sp.Expr, sp.Expr], variable: sp.Symbol) -> list[sp.Expr]:
    """a log(u) - a log(v) + b = 0 where u = v exp(-b/a)."""
    constant = groups.pop(sp.S.One, sp.S.Zero)
    if len(groups) != 2 or not all(isinstance(part, sp.log) for part in groups):
        return []
    (first, a), (second, b) = groups.items()
    return _solutions(first.args[0] - second.args[0] * sp.exp(-constant / a), variable) if a + b == 0 else []


def _inverted(term: sp.Expr, value: sp.Expr, variable: sp.Symbol) -> list[sp.Expr]:
    if isinstance(term, sp.exp):
        return _solutions(term.exp - sp.log(value), variable)
    if isinstance(term, sp.log):
        return _solutions(term.args[0] - sp.exp(value), variable)
    if term.is_Pow and variable not in term.exp.free_symbols:
        signs = (1, -1) if term.exp.is_even else (1,)
        return [
            root
            for sign in signs
            for root in _solutions(term.base - sign * value ** (1 / term.exp), variable)
        ]
    return []
