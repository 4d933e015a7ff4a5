"""The one table of the functions that a term may use, on balls and on exact rationals."""

from __future__ import annotations

import math
import operator
from collections.abc import Callable
from functools import reduce
from typing import NamedTuple

import sympy as sp
from flint import arb, fmpq

from symaoi.budget import charge
from symaoi.errors import EngineError
from symaoi.evaluate.balls import Ball, NoValueError, Value, whole
from symaoi.evaluate.perron import perron_root, perron_vector
from symaoi.evaluate.special import exponential_integral, upper_gamma
from symaoi.terms.perron import PerronRoot, PerronVector

ZERO, ONE = fmpq(0), fmpq(1)
_MOST_EXACT_BITS = 6000
"""Past this, exact arithmetic is slower than a ball and tells no more."""
_ALWAYS_EXACT_POWER = 3


class TableEntry(NamedTuple):
    ball: Callable[..., Ball]
    """Gives a ball that holds the value, or NaN where that may not be real."""
    exact: Callable[..., Value] | None = None
    """Keeps a rational result exact, and raises NoValueError outside the domain."""


def ball_function(term: sp.Basic) -> Callable[..., Ball]:
    """What computes the term from the balls of its arguments."""
    if term.func not in _OPERATIONS:
        raise EngineError(f"cannot compute a number for {term}")
    return _OPERATIONS[term.func].ball


def value_function(term: sp.Basic) -> Callable[..., Value] | None:
    """What computes the term from the values of its arguments, exactly where it can."""
    operation = _OPERATIONS.get(term.func)
    if operation is None or (len(term.args) > 1 and isinstance(term, sp.zeta | sp.harmonic)):
        return None
    if isinstance(term, sp.LambertW) and term.args[1:] not in ((), (-1,)):
        return None
    return operation.exact or (lambda *values: _checked(operation.ball(*map(arb, values))))


def _checked(value: arb) -> arb:
    if not value.is_finite():
        raise NoValueError
    return value


def shortened(value: Value) -> Value:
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
        if isinstance(base, fmpq) and (
            abs(exponent) <= _ALWAYS_EXACT_POWER
            or (base.height_bits() - 1) * abs(exponent) <= _MOST_EXACT_BITS
        ):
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


def _smaller(first: Value, second: Value) -> Value:
    return -_larger(-first, -second)


def _folded(operation: Callable[[Value, Value], Value]) -> Callable[..., Value]:
    return lambda *values: reduce(operation, values)


_OPERATIONS: dict[type, TableEntry] = {
    sp.Add: TableEntry(_folded(operator.add), _folded(operator.add)),
    sp.Mul: TableEntry(_folded(operator.mul), _folded(operator.mul)),
    sp.Pow: TableEntry(operator.pow, _power),
    sp.Abs: TableEntry(abs, abs),
    sp.Max: TableEntry(_folded(arb.max), _folded(_larger)),
    sp.Min: TableEntry(_folded(arb.min), _folded(_smaller)),
    sp.floor: TableEntry(arb.floor, _floor),
    sp.ceiling: TableEntry(arb.ceil, lambda x: -_floor(-x)),
    sp.Mod: TableEntry(
        lambda x, period: x - period * (x / period).floor(),
        lambda x, period: x - period * _floor(x * _whole_power(period, -1)),
    ),
    sp.exp: TableEntry(arb.exp, _exp),
    sp.log: TableEntry(arb.log, _log),
    sp.factorial: TableEntry(lambda n: (n + 1).gamma(), _factorial),
    sp.binomial: TableEntry(
        lambda n, k: (n + 1).gamma() * (k + 1).rgamma() * (n - k + 1).rgamma(), _binomial
    ),
    sp.harmonic: TableEntry(lambda n: (n + 1).digamma() + arb.const_euler()),
    sp.LambertW: TableEntry(lambda x, branch=0: x.lambertw(int(float(branch)))),
    sp.expint: TableEntry(exponential_integral),
    sp.uppergamma: TableEntry(upper_gamma),
    sp.lowergamma: TableEntry(lambda order, x: x.gamma_lower(order)),
    sp.gamma: TableEntry(arb.gamma),
    sp.loggamma: TableEntry(arb.lgamma),
    sp.zeta: TableEntry(arb.zeta),
    sp.Ei: TableEntry(arb.ei),
    sp.erf: TableEntry(arb.erf),
    sp.erfc: TableEntry(arb.erfc),
    sp.sinh: TableEntry(arb.sinh),
    sp.cosh: TableEntry(arb.cosh),
    sp.tanh: TableEntry(arb.tanh),
    sp.sin: TableEntry(arb.sin),
    sp.cos: TableEntry(arb.cos),
    sp.tan: TableEntry(arb.tan),
    sp.atan: TableEntry(arb.atan),
    PerronRoot: TableEntry(perron_root),
    PerronVector: TableEntry(perron_vector),
}

CONSTANTS: dict[sp.Basic, Callable[[], Ball]] = {
    sp.E: arb.const_e,
    sp.pi: arb.pi,
    sp.EulerGamma: arb.const_euler,
    sp.oo: arb.pos_inf,
    -sp.oo: arb.neg_inf,
}
