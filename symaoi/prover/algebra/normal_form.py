"""One way to write each term, so that equal terms cancel.

A logarithm or a power is split only over factors whose sign has been shown.
"""

from __future__ import annotations

from functools import lru_cache

import sympy as sp

from symaoi.logic import Assumptions
from symaoi.prover.algebra.fractions import cancelled, factored, summands
from symaoi.terms.building import put, rebuilt, relation
from symaoi.terms.claims import at_least_zero
from symaoi.terms.parts import INFINITE, OPAQUE, ROUNDED, charge_for, parts


@lru_cache(maxsize=20_000)
def normal(term: sp.Expr, known: Assumptions) -> sp.Expr:
    """An equal term wherever the term has a value."""
    charge_for(term)
    if not term.args or isinstance(term, (*OPAQUE, sp.Piecewise)) or term.has(*INFINITE):
        return term
    arguments = [normal(part, known) for part in term.args]
    if isinstance(term, sp.exp):
        return _exp(arguments[0])
    if isinstance(term, sp.log):
        return _log(arguments[0], known)
    if term.is_Pow and not term.exp.is_Integer:
        return _power(arguments[0], arguments[1], known)
    if isinstance(term, sp.factorial | sp.gamma):
        return _factorial(sp.expand(arguments[0] - int(isinstance(term, sp.gamma))), known)
    if isinstance(term, sp.binomial) and known.shows(sp.And(term.args[1] >= 0, term.args[0] >= term.args[1])):
        top, bottom = arguments
        return normal(sp.factorial(top) / sp.factorial(bottom) / sp.factorial(top - bottom), known)
    if isinstance(term, sp.sinh | sp.cosh | sp.tanh):
        return normal(term.rewrite(sp.exp), known)
    if isinstance(term, (*ROUNDED, sp.LambertW)):
        arguments[0] = sp.Add(*summands(arguments[0]))
    return rebuilt(term, arguments)


def is_zero(term: sp.Expr, known: Assumptions) -> bool:
    """Whether the term is shown to cancel altogether."""
    if term.has(*INFINITE):
        return False
    # Multiplying out can square a root, after which more cancels.
    for _ in range(3):
        before, term = term, cancelled(normal(_without_lambert(term), known))[0]
        if term in (0, before):
            break
    return bool(term == 0)


def signed_core(term: sp.Expr, known: Assumptions, strict: bool) -> sp.Expr:
    """The term less its factors of known sign. Where that is positive (or non-negative), so is the term."""
    number, factors = factored(normal(term, known))
    core = sp.sign(number)
    for factor, power in factors:
        if sign := known.sign(factor):
            core *= sign ** abs(power)
        elif strict and power > 0:
            core *= factor ** (2 - power % 2)
        elif power % 2:
            weak = (sign for sign in (1, -1) if known.shows(at_least_zero(sign * factor)))
            core *= next(weak, factor)
    return core


def recombined(term: sp.Expr) -> sp.Expr:
    """The term with each product of exponentials as one exponential."""
    if term.is_Add:
        return sp.Add(*map(recombined, term.args))
    if not term.is_Mul:
        return term
    exponent = sp.Add(*(part.exp for part in term.args if isinstance(part, sp.exp)))
    return sp.Mul(*(recombined(part) for part in term.args if not isinstance(part, sp.exp)), sp.exp(exponent))


def _without_lambert(term: sp.Expr) -> sp.Expr:
    """exp(W(z)) = z/W(z), for z other than 0."""
    swaps = {}
    for part in parts(term, sp.exp):
        power, inner = part.exp.as_coeff_Mul()
        if isinstance(inner, sp.LambertW) and inner.args[0].is_nonzero and power.is_Integer:
            swaps[part] = (inner.args[0] / inner) ** power
    return put(term, swaps)


def _exp(exponent: sp.Expr) -> sp.Expr:
    return sp.Mul(*(rebuilt(sp.exp(sp.Dummy()), [part]) for part in summands(exponent)))


def _log(argument: sp.Expr, known: Assumptions) -> sp.Expr:
    number, factors = factored(argument)
    total, rest = _log_of_number(abs(number)), sp.sign(number)
    for factor, power in factors:
        if sign := known.sign(factor):
            total += power * _log_of_factor(sign * factor, known)
            rest *= sign ** abs(power)
        else:
            rest *= factor**power
    return total + sp.log(rest)


def _log_of_factor(factor: sp.Expr, known: Assumptions) -> sp.Expr:
    if isinstance(factor, sp.exp):
        return factor.exp
    if factor.is_Pow and known.sign(factor.base) > 0:
        return factor.exp * _log(factor.base, known)
    return sp.log(factor)


def _log_of_number(number: sp.Rational) -> sp.Expr:
    if max(number.p, number.q) > 10**30 or number == 0:
        return sp.log(number)
    return sp.Add(*(power * sp.log(prime) for prime, power in sp.factorrat(number, limit=1000).items()))


def _power(base: sp.Expr, exponent: sp.Expr, known: Assumptions) -> sp.Expr:
    if sign := known.sign(base):
        if sign > 0:
            return _exp(exponent * _log(base, known))
        if exponent.is_integer:
            turns = sp.Mul(*(sp.S.NegativeOne**part for part in sp.Add.make_args(sp.expand(exponent))))
            return turns * _exp(exponent * _log(-base, known))
    if exponent.is_Rational:
        return _root(base, exponent, known)
    shift, rest = sp.expand(exponent).as_coeff_Add()
    top, bottom = cancelled(base)
    if shift.is_Integer and (
        known.shows(relation(base, "!=", sp.S.Zero)) or (shift > 0 and known.shows(at_least_zero(rest)))
    ):
        return (top / bottom) ** rest * base**shift
    return (top / bottom) ** sp.expand(exponent)


def _root(base: sp.Expr, exponent: sp.Rational, known: Assumptions) -> sp.Expr:
    number, factors = factored(base)
    outside, inside = abs(number) ** exponent, sp.sign(number)
    for factor, power in factors:
        if sign := known.sign(factor):
            outside *= (sign * factor) ** (power * exponent)
            inside *= sign ** abs(power)
        elif len(factors) == 1 and power % 2 == 0:
            outside *= sp.Abs(factor) ** (power * exponent)
        else:
            inside *= factor**power
    return outside * inside**exponent


def _factorial(argument: sp.Expr, known: Assumptions) -> sp.Expr:
    shift, rest = argument.as_coeff_Add()
    if (
        not shift.is_Integer
        or abs(shift) > 10
        or rest == 0
        or not known.shows(at_least_zero(rest + min(shift, 0)))
    ):
        return rebuilt(sp.factorial(sp.Dummy()), [argument])
    rising = sp.Mul(*(rest + k for k in range(1, shift + 1)))
    return sp.factorial(rest) * rising / sp.Mul(*(rest - k for k in range(-shift)))
