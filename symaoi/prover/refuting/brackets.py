"""Proved bounds on a series, integral or extremum that has numbers in place of all its parameters."""

from __future__ import annotations

from functools import reduce
from operator import add, mul

import sympy as sp
from flint import acb, arb

from symaoi.budget import charge
from symaoi.evaluate.balls import NoValueError, exact, precision, rational
from symaoi.evaluate.compiler import PRECISION, value_at
from symaoi.evaluate.estimates import best_place
from symaoi.logic import Assumptions
from symaoi.prover.elementary.signs import prove_elementary
from symaoi.prover.proving.quantifiers import any_value
from symaoi.terms.binders import Extremum, Sup, one_range
from symaoi.terms.building import put, relation
from symaoi.terms.claims import at_least_zero, between
from symaoi.terms.parts import BINDING

Bracket = tuple[sp.Expr, sp.Expr]

_ANYWHERE: Bracket = (-sp.oo, sp.oo)
_TAIL_STARTS = {sp.Sum: 1000, sp.Integral: 200}


def bracket(term: sp.Expr) -> Bracket:
    """Rationals, or infinities, between which the term lies."""
    if (value := value_at(term, {})) is not None:
        return _ends(value)
    if isinstance(term, Extremum) and not term.body.has(*BINDING) and term.condition == sp.true:
        return _extremum(term)
    if type(term) in _TAIL_STARTS and len(term.limits) == 1 and not term.function.has(*BINDING):
        return _total(term)
    return _ANYWHERE


def _ends(value: object) -> Bracket:
    with precision(PRECISION):
        return (
            (rational(value.lower()), rational(value.upper()))
            if isinstance(value, arb)
            else (rational(value),) * 2
        )


def _extremum(term: Extremum) -> Bracket:
    sign, place = 1 if isinstance(term, Sup) else -1, rational(best_place(term))
    value = value_at(sign * term.body, {term.variable: exact(place)})
    if value is None or not Assumptions().shows(term.span.holds(place)):
        return _ANYWHERE
    reached, (body, inside) = _ends(value)[0], any_value(term, Assumptions())
    caps = (
        reached + (abs(reached) + margin) * margin
        for margin in (sp.Rational(1, 10**9), sp.Rational(1, 10**3))
    )
    cap = next((cap for cap in caps if prove_elementary(relation(sign * body, "<=", cap), inside, 2)), sp.oo)
    return (reached, cap) if sign > 0 else (-cap, -reached)


def _total(term: sp.Expr) -> Bracket:
    body, variable, low, high = one_range(term)
    if not low.is_Rational or not (high.is_Rational or high == sp.oo):
        return _ANYWHERE
    cut = max(low, 0) + _TAIL_STARTS[type(term)] if high == sp.oo else high
    if isinstance(term, sp.Sum):
        head = value_at(sp.Sum(body, (variable, low, cut)), {})
    else:
        head = _quadrature(body, variable, low, cut)
    if head is None:
        return _ANYWHERE
    below, above = _tail(body, variable, cut) if high == sp.oo else (0, 0)
    return _ends(head)[0] + below, _ends(head)[1] + above


def _tail(body: sp.Expr, variable: sp.Symbol, cut: sp.Rational) -> Bracket:
    """Beyond the cut, a body within c/x^2 of 0 adds up to at most c/cut."""
    far = sp.Dummy("x", positive=True)
    body, beyond = put(body, {variable: far}), Assumptions().given(*between(far, cut, sp.oo))
    size = value_at(body, {far: exact(cut)})
    if size is None or not abs(size) < 10**300:
        return _ANYWHERE
    scale = 2 * cut**2 * sp.Rational(f"{max(float(abs(size)), 1e-40):.3e}")
    ends = []
    for sign in (-1, 1):
        if prove_elementary(at_least_zero(-sign * body), beyond, 1):
            ends.append(sp.S.Zero)
        else:
            small = prove_elementary(relation(sign * body, "<=", scale / far**2), beyond, 3)
            ends.append(sign * (scale / cut if small else sp.oo))
    return ends[0], ends[1]


def _quadrature(body: sp.Expr, variable: sp.Symbol, low: sp.Rational, high: sp.Rational) -> arb | None:
    """Arb's rigorous integration, which needs to know where the integrand is analytic."""

    def value(term: sp.Expr, z: acb, analytic: bool) -> acb:
        charge(2)
        if term == variable:
            return z
        if not term.free_symbols and (constant := value_at(term, {})) is not None:
            return acb(constant)
        inner = [value(part, z, analytic) for part in term.args]
        if term.is_Add or term.is_Mul:
            return reduce(add if term.is_Add else mul, inner)
        if term.is_Pow and term.exp.is_Integer and abs(term.exp) < 50:
            power = reduce(mul, [inner[0]] * abs(int(term.exp)))
            return power if term.exp > 0 else 1 / power
        if term.is_Pow:
            return inner[0].pow(inner[1], analytic=analytic)
        if isinstance(term, sp.log):
            return inner[0].log(analytic=analytic)
        if isinstance(term, sp.exp | sp.sin | sp.cos | sp.erf | sp.erfc):
            return getattr(inner[0], type(term).__name__)()
        raise NoValueError

    with precision(64):
        value(body, acb(1), False)
        total = acb.integral(
            lambda z, analytic: value(body, z, analytic), exact(low), exact(high), eval_limit=4000
        )
    return total.real if total.is_finite() and abs(total.imag) < 1e-12 else None
