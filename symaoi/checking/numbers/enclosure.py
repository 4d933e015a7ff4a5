"""The value of a term at a point: an exact rational where there is one, else a ball that holds it."""

from __future__ import annotations

import math
import operator
from collections.abc import Callable, Mapping
from functools import lru_cache, reduce
from typing import Any

import sympy as sp
from flint import arb, ctx, fmpq
from sympy.core.relational import Relational

from symaoi.budget import charge
from symaoi.checking.terms import one_range

Value = Any
"""An fmpq or an arb."""
Point = Mapping[sp.Basic, Value]
Program = Callable[[Point], Value]

PRECISION = 192
ZERO, ONE = fmpq(0), fmpq(1)
_MOST_EXACT_BITS = 6000
_MOST_TERMS = 3000
_SPECIAL = {
    sp.LambertW: "lambertw",
    sp.atan: "atan",
    sp.cos: "cos",
    sp.cosh: "cosh",
    sp.erf: "erf",
    sp.erfc: "erfc",
    sp.gamma: "gamma",
    sp.sin: "sin",
    sp.sinh: "sinh",
    sp.tan: "tan",
    sp.tanh: "tanh",
    sp.zeta: "zeta",
}


class NoValueError(ArithmeticError):
    """The term is undefined at the point, or its value is out of reach."""


def exact(number: sp.Rational) -> fmpq:
    return fmpq(number.p, number.q)


def rational(value: Value) -> sp.Rational:
    """The value itself, or the middle of its ball."""
    if isinstance(value, arb):
        if not value.is_finite() or abs(int(value.mid().man_exp()[1])) > 10 * _MOST_EXACT_BITS:
            raise NoValueError
        value = value.mid().fmpq()
    return sp.Rational(int(value.p), int(value.q))


def value_at(term: sp.Basic, point: Point, precision: int = PRECISION) -> Value | None:
    with ctx.workprec(precision):
        try:
            return EXACTLY.program(term)(point)
        except NoValueError:
            return None


def truth_at(claim: sp.Basic, point: Point, precision: int = PRECISION) -> bool | None:
    """Whether the claim holds at the point; None if it is undefined there, or the balls overlap."""
    return value_at(claim, point, precision)


def compare(left: Value, sign: str, right: Value) -> bool:
    difference = left - right
    order = 1 if difference > 0 else -1 if difference < 0 else 0 if difference == 0 else None
    if order is None:
        raise NoValueError
    return sign in (("==", "<=", ">="), (">", ">=", "!="), ("<", "<=", "!="))[order]


class Compiler:
    """Turns terms into functions of a point, which raise NoValueError where they have no value."""

    def __init__(self) -> None:
        self.program: Callable[[sp.Basic], Program] = lru_cache(maxsize=20_000)(self._compile)

    def other(self, term: sp.Basic) -> Program:
        """A term that has no rigorous evaluation has a value only if the point gives it one."""
        return _looked_up(term)

    def _compile(self, term: sp.Basic) -> Program:
        if term.is_Rational or term in (sp.true, sp.false):
            constant = exact(term) if term.is_Rational else bool(term)
            return lambda point: constant
        if term.is_Symbol:
            return _looked_up(term)
        if term in (sp.E, sp.pi, sp.EulerGamma):
            make = {sp.E: arb.const_e, sp.pi: arb.pi, sp.EulerGamma: arb.const_euler}[term]
            return lambda point: make()
        if isinstance(term, Relational):
            return self._relation(term)
        if isinstance(term, sp.And | sp.Or):
            return self._connective(term)
        if isinstance(term, sp.Piecewise):
            return self._piecewise(term)
        if isinstance(term, sp.Sum | sp.Product) and not term.limits[-1].has(sp.oo, -sp.oo):
            return self._finite(term)
        operation = _operation(term)
        if operation is None:
            return self.other(term)
        programs = [self.program(part) for part in term.args]
        if len(programs) == 1:
            (only,) = programs
            return lambda point: operation(only(point))
        if len(programs) == 2:
            first, second = programs
            return lambda point: operation(first(point), second(point))
        return lambda point: reduce(operation, [program(point) for program in programs])

    def _relation(self, claim: Relational) -> Program:
        if claim.lhs.is_Number and claim.lhs.is_infinite:
            claim = claim.reversed
        left, sign = self.program(claim.lhs), claim.rel_op
        if claim.rhs in (sp.oo, -sp.oo):
            beyond = ONE if claim.rhs == sp.oo else -ONE
            return lambda point: left(point) is not None and compare(ZERO, sign, beyond)
        right = self.program(claim.rhs)
        return lambda point: compare(left(point), sign, right(point))

    def _connective(self, claim: sp.Basic) -> Program:
        programs, decisive = [self.program(part) for part in claim.args], isinstance(claim, sp.Or)

        def run(point: Point) -> bool:
            unsure = False
            for program in programs:
                try:
                    if program(point) == decisive:
                        return decisive
                except NoValueError:
                    unsure = True
            if unsure:
                raise NoValueError
            return not decisive

        return run

    def _piecewise(self, term: sp.Basic) -> Program:
        cases = [(self.program(value), self.program(condition)) for value, condition in term.args]

        def run(point: Point) -> Value:
            for value, condition in cases:
                if condition(point):
                    return value(point)
            raise NoValueError

        return run

    def _finite(self, term: sp.Basic) -> Program:
        inside, variable, *ends = one_range(term)
        body, low, high = (self.program(part) for part in (inside, *ends))
        combine, empty = (operator.add, ZERO) if isinstance(term, sp.Sum) else (operator.mul, ONE)

        def run(point: Point) -> Value:
            first, last = whole(low(point)), whole(high(point))
            if last - first > _MOST_TERMS:
                raise NoValueError
            total, here = empty, dict(point)
            for index in range(first, last + 1):
                here[variable] = fmpq(index)
                total = _shortened(combine(total, body(here)))
            return total

        return run


def whole(value: Value) -> int:
    if isinstance(value, arb) or value.q != 1:
        raise NoValueError
    return int(value.p)


def _looked_up(term: sp.Basic) -> Program:
    def run(point: Point) -> Value:
        if (value := point.get(term)) is None:
            raise NoValueError
        return value

    return run


def _operation(term: sp.Basic) -> Callable[..., Value] | None:
    if isinstance(term, sp.LambertW) and term.args[1:] == (-1,):
        return lambda value, branch: _checked(arb(value).lambertw(-1))
    if type(term) in _SPECIAL and len(term.args) == 1:
        return lambda value: _checked(getattr(arb(value), _SPECIAL[type(term)])())
    if isinstance(term, sp.harmonic) and len(term.args) == 1:
        return lambda n: _checked(arb(n + 1).digamma() + arb.const_euler())
    return _OPERATIONS.get(type(term))


def _checked(value: arb) -> arb:
    if not value.is_finite():
        raise NoValueError
    return value


def _shortened(value: Value) -> Value:
    return arb(value) if isinstance(value, fmpq) and value.height_bits() > _MOST_EXACT_BITS else value


def _power(base: Value, exponent: Value) -> Value:
    if isinstance(exponent, fmpq) and exponent.q == 1:
        return _whole_power(base, int(exponent.p))
    if base == 0 and exponent > 0:
        return ZERO
    if not base > 0:
        raise NoValueError
    if isinstance(base, fmpq) and isinstance(exponent, fmpq) and exponent.q < 10:
        root = fmpq(base.p.root(int(exponent.q)), base.q.root(int(exponent.q)))
        if root ** int(exponent.q) == base:
            return _whole_power(root, int(exponent.p))
    return ONE if base == 1 else _checked(arb(base) ** arb(exponent))


def _whole_power(base: Value, exponent: int) -> Value:
    if base > 0 or base < 0:
        if isinstance(base, fmpq) and (base.height_bits() - 1) * abs(exponent) <= _MOST_EXACT_BITS:
            return base**exponent
        if exponent.bit_length() > 256:
            raise NoValueError
        return _checked(arb(base) ** exponent)
    if exponent < 0:
        raise NoValueError
    if exponent == 0 or base == 0:
        return ZERO if exponent else ONE
    # arb has no power of a ball around 0.
    reach = base.abs_upper() ** exponent
    return reach.union(-reach if exponent % 2 else 0)


def _exp(value: Value) -> Value:
    return ONE if value == 0 else _checked(arb(value).exp())


def _log(value: Value) -> Value:
    if not value > 0:
        raise NoValueError
    if isinstance(value, fmpq) and 2 * value > 1:
        return ZERO if value == 1 else arb(value - 1).log1p()
    return _checked(arb(value).log())


def _floor(value: Value) -> Value:
    if isinstance(value, fmpq):
        return fmpq(value.floor())
    if not abs(value) < 10**40:
        raise NoValueError
    integer = value.floor().unique_fmpz()
    return value.floor() if integer is None else fmpq(integer)


def _larger(first: Value, second: Value) -> Value:
    return first if first >= second else second if second >= first else arb(first).max(arb(second))


def _factorial(value: Value) -> Value:
    if isinstance(value, fmpq) and value.q == 1 and 0 <= value <= 500:
        charge(int(value.p) // 20)
        return fmpq(math.factorial(int(value.p)))
    return _checked(arb(value + 1).gamma())


def _binomial(top: Value, bottom: Value) -> Value:
    if whole(bottom) < 0 or (isinstance(top, fmpq) and top.q == 1 and 0 <= top < bottom):
        return ZERO
    return _factorial(top) / (_factorial(bottom) * _factorial(top - bottom))


_OPERATIONS: dict[type, Callable[..., Value]] = {
    sp.Abs: abs,
    sp.Add: operator.add,
    sp.Implies: lambda premise, conclusion: conclusion or not premise,
    sp.Max: _larger,
    sp.Min: lambda first, second: -_larger(-first, -second),
    sp.Mod: lambda value, period: value - period * _floor(value * _whole_power(period, -1)),
    sp.Mul: operator.mul,
    sp.Not: operator.not_,
    sp.Pow: _power,
    sp.binomial: _binomial,
    sp.ceiling: lambda value: -_floor(-value),
    sp.exp: _exp,
    sp.factorial: _factorial,
    sp.floor: _floor,
    sp.log: _log,
}

EXACTLY = Compiler()
