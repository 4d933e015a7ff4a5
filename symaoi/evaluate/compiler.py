"""The value of a term at a point: an exact rational where there is one, else a ball that holds it."""

from __future__ import annotations

import operator
from collections.abc import Callable, Mapping
from functools import lru_cache
from typing import Any

import sympy as sp
from flint import arb, fmpq
from sympy.core.relational import Relational

from symaoi.budget import charge
from symaoi.evaluate.balls import NoValueError, Value, compare, exact, precision, whole
from symaoi.evaluate.functions import CONSTANTS, ONE, ZERO, shortened, value_function
from symaoi.terms.binders import one_range
from symaoi.terms.connectives import AllOf, AnyOf
from symaoi.terms.parts import node_count

Values = Mapping[sp.Basic, Value]
Compiled = Callable[[Values], Value]

PRECISION = 192
"""Bits: enough to tell sides apart that differ by a part in 1e40, and hardly slower than a double."""
_MOST_TERMS = 3000
_BINARY = {sp.Add: operator.add, sp.Mul: operator.mul}
"""The commonest nodes, without the table's fold over any number of arguments."""
_LOGIC: dict[type, Callable[..., bool]] = {
    sp.Not: operator.not_,
    sp.Implies: lambda premise, conclusion: conclusion or not premise,
    sp.ITE: lambda condition, then, otherwise: then if condition else otherwise,
}


def value_at(term: sp.Basic, point: Values, bits: int = PRECISION) -> Value | None:
    return EXACTLY.value(term, point, bits)


def exact_at(term: sp.Basic, point: Values) -> Any:
    """A rational or a truth value. Raises NoValueError where there is none."""
    value = EXACTLY.value(term, point)
    if value is None or isinstance(value, arb):
        raise NoValueError(term)
    return value


def truth_at(claim: sp.Basic, point: Values, bits: int = PRECISION) -> bool | None:
    """Whether the claim holds at the point; None if it is undefined there, or the balls overlap."""
    return value_at(claim, point, bits)


def work_of(term: sp.Basic) -> int:
    """Of one evaluation, for the budget."""
    return 8 + 2 * node_count(term)


class Compiler:
    """Turns terms into functions of a point, which raise NoValueError where they have no value."""

    def __init__(self) -> None:
        self.program: Callable[[sp.Basic], Compiled] = lru_cache(maxsize=20_000)(self._compile)

    def value(self, term: sp.Basic, point: Values, bits: int = PRECISION) -> Value | None:
        """None where the term has no value."""
        charge(work_of(term))
        if term.is_Symbol:
            return point.get(term)
        with precision(bits):
            try:
                return self.program(term)(point)
            except NoValueError:
                return None

    def other(self, term: sp.Basic) -> Compiled:
        """A term that has no rigorous evaluation has a value only if the point gives it one."""
        return _looked_up(term)

    def _compile(self, term: sp.Basic) -> Compiled:
        if term.is_Rational or term in (sp.true, sp.false):
            constant = exact(term) if term.is_Rational else bool(term)
            return lambda point: constant
        if term.is_Symbol:
            return _looked_up(term)
        if term.is_NumberSymbol and term in CONSTANTS:
            make = CONSTANTS[term]
            return lambda point: make()
        if isinstance(term, Relational):
            return self._relation(term)
        if isinstance(term, sp.And | sp.Or | AllOf | AnyOf):
            return self._connective(term)
        if isinstance(term, sp.Piecewise):
            return self._piecewise(term)
        if isinstance(term, sp.Sum | sp.Product) and not term.limits[-1].has(sp.oo, -sp.oo):
            return self._finite(term)
        operation = _LOGIC.get(type(term)) or value_function(term)
        if operation is None:
            return self.other(term)
        programs = [self.program(part) for part in term.args]
        if len(programs) == 1:
            (only,) = programs
            return lambda point: operation(only(point))
        if len(programs) == 2:
            first, second = programs
            binary = _BINARY.get(type(term), operation)
            return lambda point: binary(first(point), second(point))
        return lambda point: operation(*[program(point) for program in programs])

    def _relation(self, claim: Relational) -> Compiled:
        if claim.lhs.is_Number and claim.lhs.is_infinite:
            claim = claim.reversed
        left, sign = self.program(claim.lhs), claim.rel_op
        if claim.rhs in (sp.oo, -sp.oo):
            beyond = ONE if claim.rhs == sp.oo else -ONE
            return lambda point: left(point) is not None and compare(ZERO, sign, beyond)
        right = self.program(claim.rhs)
        return lambda point: compare(left(point), sign, right(point))

    def _connective(self, claim: sp.Basic) -> Compiled:
        programs, decisive = [self.program(part) for part in claim.args], isinstance(claim, sp.Or | AnyOf)

        def run(point: Values) -> bool:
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

    def _piecewise(self, term: sp.Basic) -> Compiled:
        cases = [(self.program(value), self.program(condition)) for value, condition in term.args]

        def run(point: Values) -> Value:
            for value, condition in cases:
                if condition(point):
                    return value(point)
            raise NoValueError

        return run

    def _finite(self, term: sp.Basic) -> Compiled:
        inside, variable, *ends = one_range(term)
        body, low, high = (self.program(part) for part in (inside, *ends))
        combine, empty = (operator.add, ZERO) if isinstance(term, sp.Sum) else (operator.mul, ONE)

        def run(point: Values) -> Value:
            first, last = whole(low(point)), whole(high(point))
            if last - first > _MOST_TERMS:
                raise NoValueError
            charge(max(last - first, 0) * work_of(inside))
            total, here = empty, dict(point)
            for index in range(first, last + 1):
                here[variable] = fmpq(index)
                total = shortened(combine(total, body(here)))
            return total

        return run


def _looked_up(term: sp.Basic) -> Compiled:
    def run(point: Values) -> Value:
        if (value := point.get(term)) is None:
            raise NoValueError
        return value

    return run


EXACTLY = Compiler()


def from_point(point: Mapping[sp.Symbol, sp.Expr]) -> dict[sp.Basic, fmpq]:
    return {symbol: exact(value) for symbol, value in point.items()}
