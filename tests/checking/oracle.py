"""Plain mpmath values of claims, by brute force. It shares no code with the checker."""

import operator
import random

import mpmath as mp
import sympy as sp

from symaoi.terms.binders import Extremum, Sup

_FUNCTIONS = {
    sp.Add: lambda *values: mp.fsum(values),
    sp.Mul: lambda *values: mp.fprod(values),
    sp.Pow: operator.pow,
    sp.exp: mp.exp,
    sp.log: mp.log,
    sp.Max: max,
    sp.Min: min,
    sp.Abs: abs,
    sp.floor: lambda value: mp.floor(value + mp.mpf(10) ** -40),
    sp.ceiling: lambda value: mp.ceil(value - mp.mpf(10) ** -40),
    sp.factorial: mp.factorial,
    sp.binomial: mp.binomial,
}
_VALUES = [sp.Rational(n, 20) for n in (1, 5, 8, 10, 13, 15, 19, 20, 20, 25, 30, 40, 40, 60, 100, 240)]


class OutOfReachError(Exception):
    pass


def value(term, point):
    if term.is_Rational:
        return mp.mpf(term.p) / term.q
    if term in point:
        return point[term]
    if term in (sp.E, sp.pi, sp.oo, -sp.oo):
        return {sp.E: +mp.e, sp.pi: +mp.pi, sp.oo: mp.inf, -sp.oo: -mp.inf}[term]
    if isinstance(term, sp.Piecewise):
        return next(value(branch, point) for branch, when in term.args if margin(when, point) >= 0)
    if isinstance(term, sp.Sum | sp.Integral) and len(term.limits) == 1:
        variable, low, high = term.limits[0]
        total = _series if isinstance(term, sp.Sum) else _integral
        return total(
            lambda x: value(term.function, {**point, variable: x}), value(low, point), value(high, point)
        )
    if isinstance(term, Extremum) and term.condition == sp.true and not term.body.has(Extremum):
        return _extremum(term, point)
    if type(term) not in _FUNCTIONS:
        raise OutOfReachError
    result = _FUNCTIONS[type(term)](*(value(part, point) for part in term.args))
    if isinstance(result, mp.mpc):
        raise ZeroDivisionError
    return result


def _series(term, low, high):
    terms = [term(mp.mpf(k)) for k in range(int(low), int(min(high, low + 250)) + 1)]
    if high > low + 250 and abs(terms[-1]) > abs(mp.fsum(terms)) * 1e-15:
        raise OutOfReachError
    return mp.fsum(terms)


def _integral(body, low, high):
    with mp.workdps(15):
        total, error = mp.quad(body, [low, high], error=True, maxdegree=4)
    if not error < abs(total) * 1e-7 or (high == mp.inf and not abs(body(mp.mpf(10**6))) < 1e-9):
        raise OutOfReachError
    return total


def _extremum(term, point):
    sign = 1 if isinstance(term, Sup) else -1
    low, high = value(term.span.low, point), value(term.span.high, point)
    start, stop = low + 1e-20 * term.span.low_open, min(high - 1e-20 * term.span.high_open, low + 60)
    if term.variable.is_integer or term.has(sp.floor, sp.ceiling) or low == -mp.inf or start > stop:
        raise OutOfReachError
    for _ in range(7):
        places = mp.linspace(start, stop, 21)
        best, index = max(
            (sign * value(term.body, {**point, term.variable: x}), k) for k, x in enumerate(places)
        )
        if places[index] > low + 59:
            raise OutOfReachError
        start, stop = places[max(index - 1, 0)], places[min(index + 1, 20)]
    return sign * best


def margin(claim, point):
    """Negative if the claim is clearly false; about 0 if its sides are too close to tell."""
    if claim in (sp.true, sp.false):
        return 1 if claim else -1
    if not claim.is_Relational:
        raise OutOfReachError
    left, right = value(claim.lhs, point), value(claim.rhs, point)
    rough = claim.has(sp.Sum, sp.Integral, Extremum)
    gap = (left - right) if claim.rel_op[0] == ">" else (right - left)
    if abs(gap) <= (1 + abs(left) + abs(right)) * (1e-4 if rough else 1e-45):
        is_tie = not rough and not claim.has(sp.exp, sp.log) and abs(left) > 1e-9
        return -1 if is_tie and claim.rel_op in ("<", ">", "!=") else 0
    return {"==": -1, "!=": 1}.get(claim.rel_op, mp.sign(gap))


def truth(claim, facts, point):
    """True, False, or None if the point breaks a fact or the oracle cannot tell."""
    with mp.workdps(60):
        numbers = {symbol: value(number, {}) for symbol, number in point.items()}
        try:
            if any(margin(fact, numbers) < 0 for fact in facts):
                return None
            return {1: True, -1: False}.get(margin(claim, numbers))
        except (OutOfReachError, ZeroDivisionError, ValueError, OverflowError, StopIteration):
            return None


def violation(claim, facts, tries):
    source = random.Random(7)
    symbols = sorted(sp.Tuple(claim, *facts).free_symbols, key=str)
    for _ in range(tries):
        point = {symbol: _drawn(symbol, source) for symbol in symbols}
        if truth(claim, facts, point) is False:
            return point
    return None


def _drawn(symbol, source):
    size = sp.Integer(source.randint(1, 7)) if symbol.is_integer else source.choice(_VALUES)
    return size if symbol.is_nonnegative else size * source.choice((1, -1))
