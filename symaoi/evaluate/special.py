"""Special functions in ball arithmetic, where FLINT is slow."""

from __future__ import annotations

from collections import deque
from collections.abc import Callable
from typing import Any

from flint import arb, ctx

from symaoi.evaluate.balls import Ball, magnitude

_MOST_SUMMED = 50
"""At a whole order the incomplete gamma function is a sum, which FLINT beats only at more terms."""


def _cached(function: Callable[[Ball, Ball], Ball]) -> Callable[[Ball, Ball], Ball]:
    """Cached: finite differences repeat these calls."""
    recent: deque[tuple[tuple[Any, ...], Ball]] = deque(maxlen=16)

    def remembered(order: Ball, x: Ball) -> Ball:
        question = (ctx.prec, order.mid(), order.rad(), x.mid(), x.rad())
        answer = next((answer for asked, answer in recent if asked == question), None)
        if answer is None:
            answer = function(order, x) if order.is_finite() and x.is_finite() else arb.nan()
            recent.appendleft((question, answer))
        return answer

    return remembered


@_cached
def exponential_integral(order: Ball, x: Ball) -> Ball:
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


@_cached
def upper_gamma(order: Ball, x: Ball) -> Ball:
    """FLINT is slow at large orders. In the far tail, Legendre's continued fraction converges fast.

    Its terms are positive down to the depth `order`, and so is every tail, which encloses the value.
    """
    if order.is_integer() and 0 < order <= _MOST_SUMMED and x > 0:
        total = factorials = arb(1)
        for n in reversed(range(1, int(order.unique_fmpz()))):
            factorials *= n
            total = total * x + factorials
        return total * (-x).exp()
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
