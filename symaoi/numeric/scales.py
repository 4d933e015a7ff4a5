"""The natural size of each parameter, so that a search does not depend on the units.

Terms that are added should be of like size, and the argument of an exponential near 1. In logarithms
these wishes are linear, and their least-squares solution scales with the units as the parameters do.
"""

from __future__ import annotations

from functools import cache, lru_cache

import sympy as sp
from flint import arb_mat

from symaoi.evaluate import balls
from symaoi.evaluate.point import Point
from symaoi.numeric.program import Program
from symaoi.terms.parts import free_in
from symaoi.terms.perron import PerronRoot, PerronVector

Size = dict[sp.Expr, float]
"""A product of powers of parameters and constants."""

_RIDGE = 1e-9
_BITS = 128
_OBJECTIVE = sp.Dummy("objective")


def natural_sizes(program: Program, point: Point, ignored: sp.Symbol | None) -> list[balls.Ball]:
    """A size for each range, then the objective's. The probability `ignored` says nothing about units."""
    with balls.precision(_BITS):
        logarithms = {part: abs(point.ball(part)).log() for part in _constants(program, ignored)}
        known = {part: logarithm for part, logarithm in logarithms.items() if logarithm.is_finite()}
        solution = _fit(program, ignored, tuple(known)) * arb_mat(len(known), 1, list(known.values()))
        return [entry.mid().exp().mid() for entry in solution.entries()]


@lru_cache(maxsize=256)
def _constants(program: Program, ignored: sp.Symbol | None) -> tuple[sp.Expr, ...]:
    parameters = {*(span.symbol for span in program.ranges), _OBJECTIVE}
    parts = (part for wish in _wishes(program, ignored) for part in wish)
    return tuple(dict.fromkeys(part for part in parts if part not in parameters))


@lru_cache(maxsize=256)
def _fit(program: Program, ignored: sp.Symbol | None, constants: tuple[sp.Expr, ...]) -> arb_mat:
    """The matrix that takes the logarithms of these constants to those of the sizes."""
    parameters = [*(span.symbol for span in program.ranges), _OBJECTIVE]
    usable = [wish for wish in _wishes(program, ignored) if wish.keys() <= {*parameters, *constants}]
    usable += [{symbol: _RIDGE} for symbol in parameters]
    matrix, sides = (
        arb_mat([[wish.get(part, 0.0) for part in parts] for wish in usable])
        for parts in (parameters, constants)
    )
    return -(matrix.transpose() * matrix).solve(matrix.transpose() * sides, algorithm="approx")


@lru_cache(maxsize=256)
def _wishes(program: Program, ignored: sp.Symbol | None) -> list[Size]:
    """Products that should be near 1."""
    parameters = frozenset(span.symbol for span in program.ranges) | {_OBJECTIVE}
    wishes: list[Size] = []
    tiny = {ignored}
    for span in program.ranges:
        tiny |= {span.symbol} if free_in(span.high) & tiny else set()

    def alike(terms: tuple[sp.Expr, ...]) -> Size:
        sizes = [size(term) for term in terms if term not in (0, sp.oo)]
        if any(term in tiny or -term in tiny for term in terms):
            return {}
        mean = _product([(each, 1 / len(sizes)) for each in sizes])
        wishes.extend(_product([(each, 1), (mean, -1)]) for each in sizes)
        return mean

    @cache
    def size(term: sp.Expr) -> Size:
        if term in tiny:
            return {}
        if not free_in(term) & (parameters | {ignored}) or term in parameters:
            return {term: 1.0}
        if term.is_Mul:
            return _product([(size(factor), 1) for factor in term.args])
        if term.is_Pow and term.exp.is_Rational:
            return _product([(size(term.base), float(term.exp))])
        if isinstance(term, sp.Add | sp.Max | sp.Min | PerronRoot):
            return alike(term.args)
        inner = [size(part) for part in term.args]
        if not isinstance(term, PerronVector):
            wishes.extend(inner)
        return {}

    alike((*program.pieces, _OBJECTIVE))
    for inequality in program.inequalities:
        size(inequality.slack)
    for span in program.ranges:
        alike((span.symbol, span.low, span.high))
    return [wish for wish in wishes if any(abs(wish.get(symbol, 0)) > _RIDGE for symbol in parameters)]


def _product(factors: list[tuple[Size, float]]) -> Size:
    total: Size = {}
    for size, power in factors:
        for part, exponent in size.items():
            total[part] = total.get(part, 0.0) + exponent * power
    return total
