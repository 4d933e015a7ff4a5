"""The functions that bounds are made of, in ball arithmetic.

Each returns a ball that holds the true value, or NaN where the value may not be real.
"""

from __future__ import annotations

from collections import deque
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import reduce
from threading import RLock
from typing import Any

import sympy as sp
from flint import arb, ctx, fmpq

from symaoi.errors import EngineError
from symaoi.numeric.perron import perron_root, perron_vector
from symaoi.rewrite.perron import PerronRoot, PerronVector

Ball = Any
"""python-flint's arb: a midpoint of any precision and exponent, and a radius."""

_PRECISION_LOCK = RLock()


@contextmanager
def precision(bits: int) -> Iterator[None]:
    """Work at this precision. python-flint has one setting for all threads, so they take turns."""
    with _PRECISION_LOCK:
        before, ctx.prec = ctx.prec, bits
        try:
            yield
        finally:
            ctx.prec = before


def rational(number: sp.Rational) -> Ball:
    return arb(number.p) / number.q


def midpoint(ball: Ball) -> sp.Rational:
    exact: fmpq = ball.mid().fmpq()
    return sp.Rational.from_coprime_ints(int(exact.p), int(exact.q))


def magnitude(ball: Ball) -> int:
    """The n with 2^(n - 1) <= |midpoint| < 2^n."""
    mantissa, exponent = ball.mid().man_exp()
    return int(exponent) + int(mantissa.bit_length())


def _largest(*parts: Ball) -> Ball:
    return reduce(arb.max, parts)


def _smallest(*parts: Ball) -> Ball:
    return reduce(arb.min, parts)


def _remembering(function: Callable[[Ball, Ball], Ball]) -> Callable[[Ball, Ball], Ball]:
    """Differences in many parameters ask a slow function of one of them the same few things."""
    recent: deque[tuple[tuple[Any, ...], Ball]] = deque(maxlen=16)

    def remembered(order: Ball, x: Ball) -> Ball:
        question = (ctx.prec, order.mid(), order.rad(), x.mid(), x.rad())
        answer = next((answer for asked, answer in recent if asked == question), None)
        if answer is None:
            answer = function(order, x) if order.is_finite() and x.is_finite() else arb.nan()
            recent.appendleft((question, answer))
        return answer

    return remembered


@_remembering
def _exponential_integral(order: Ball, x: Ball) -> Ball:
    """FLINT is slow at large orders, where this continued fraction of positive terms converges fast."""
    if not (order > ctx.prec and x > 0):
        return x.expint(order)
    depth = ctx.prec // max(magnitude(order) - ctx.prec.bit_length() + 2, 2) + 2
    ends = []
    for tail in (x, x + order + depth):
        for n in reversed(range(depth)):
            tail = x + (order + n) / (1 + (n + 1) / tail)
        ends.append((-x).exp() / tail)
    return ends[0].union(ends[1])


@_remembering
def _upper_gamma(order: Ball, x: Ball) -> Ball:
    """FLINT is slow at large orders. In the far tail, Legendre's continued fraction converges fast.

    Its terms are positive down to the depth `order`, and so is every tail, which encloses the value.
    """
    if not (order > 4 * ctx.prec and (x > 1.25 * order or x > order + (ctx.prec * order).sqrt())):
        return x.gamma_upper(order)
    depth, error, negligible, first = 0, arb(1), arb(2) ** -ctx.prec, x - order + 1
    while error > negligible and depth < 2 * ctx.prec:
        depth += 1
        error *= depth * (order - depth) / (first + 2 * depth - 2) ** 2
    ends = []
    for inverse in (arb(0), 1 / (first + 2 * depth)):
        for n in reversed(range(depth)):
            inverse = 1 / (first + 2 * n + (n + 1) * (order - n - 1) * inverse)
        ends.append(inverse)
    return (order * x.log() - x).exp() * ends[0].union(ends[1])


_FUNCTIONS: dict[Any, Callable[..., Ball]] = {
    sp.exp: arb.exp,
    sp.log: arb.log,
    sp.Abs: abs,
    sp.Max: _largest,
    sp.Min: _smallest,
    sp.floor: arb.floor,
    sp.ceiling: arb.ceil,
    sp.LambertW: lambda x, branch=0: x.lambertw(int(float(branch))),
    sp.expint: _exponential_integral,
    sp.uppergamma: _upper_gamma,
    sp.lowergamma: lambda order, x: x.gamma_lower(order),
    sp.gamma: arb.gamma,
    sp.loggamma: arb.lgamma,
    sp.factorial: lambda n: (n + 1).gamma(),
    sp.binomial: lambda n, k: (n + 1).gamma() * (k + 1).rgamma() * (n - k + 1).rgamma(),
    sp.Ei: arb.ei,
    sp.erf: arb.erf,
    sp.erfc: arb.erfc,
    sp.sinh: arb.sinh,
    sp.cosh: arb.cosh,
    sp.tanh: arb.tanh,
    sp.sin: arb.sin,
    sp.cos: arb.cos,
    sp.atan: arb.atan,
    PerronRoot: perron_root,
    PerronVector: perron_vector,
}

CONSTANTS: dict[sp.Basic, Callable[[], Ball]] = {
    sp.E: arb.const_e,
    sp.pi: arb.pi,
    sp.oo: arb.pos_inf,
    -sp.oo: arb.neg_inf,
}


def function_of(term: sp.Basic) -> Callable[..., Ball]:
    """What computes the term from the balls of its arguments."""
    if term.func not in _FUNCTIONS:
        raise EngineError(f"cannot compute a number for {term}")
    return _FUNCTIONS[term.func]
