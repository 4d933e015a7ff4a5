"""Terms at one exact point, with the precision raised until a sign or a jump is decided."""

from __future__ import annotations

import operator
from collections.abc import Iterator, Mapping
from functools import reduce

import sympy as sp
from flint import arb, ctx
from sympy.core.relational import Relational

from symaoi.errors import EngineError
from symaoi.evaluate import balls, ties
from symaoi.evaluate.balls import Ball
from symaoi.evaluate.functions import CONSTANTS, ball_function
from symaoi.terms.parts import JUMPS

_SIGNS = {"<": (-1,), "<=": (-1, 0), ">": (1,), ">=": (0, 1), "==": (0,), "!=": (-1, 1)}
_DOUBLINGS = 7
_LARGEST_EXACT_POWER_BITS = 20_000_000


class UndecidedError(EngineError):
    """A term is not a real number at the point, or is too close to a jump to tell on which side it is."""


class Point:
    """Exact values for symbols, and abbreviations in terms of them."""

    def __init__(self, values: Mapping[sp.Symbol, sp.Expr], bits: int = 128) -> None:
        """`bits` is the precision to try first; it is raised as far as a question needs."""
        self.values, self.bits = values, bits
        self._balls: dict[int, dict[sp.Basic, Ball]] = {}
        self._exact: dict[sp.Basic, sp.Expr] = {}
        self._chosen: dict[sp.Basic, sp.Expr] = {}

    def given(self, values: Mapping[sp.Symbol, sp.Expr], bits: int | None = None) -> Point:
        return Point({**self.values, **values}, bits or self.bits)

    def ball(self, term: sp.Expr) -> Ball:
        """An enclosure at the working precision."""
        return self._enclose(term, self._balls.setdefault(ctx.prec, {}))

    def enclosures(self, term: sp.Expr) -> Iterator[Ball]:
        """Enclosures at ever higher precision."""
        for doublings in range(_DOUBLINGS):
            with balls.precision(self.bits << doublings):
                ball = self.ball(term)
            yield ball

    def compare(self, left: sp.Expr, right: sp.Expr) -> int:
        """The sign of left - right."""
        ends = self._infinity(left), self._infinity(right)
        if any(ends):
            return (ends[0] > ends[1]) - (ends[0] < ends[1])
        for attempt in range(_DOUBLINGS):
            with balls.precision(self.bits << attempt):
                a, b = self.ball(left), self.ball(right)
            if a > b or a < b or a == b:
                return (a > b) - (a < b)
            if attempt == 1 and a.is_finite() and b.is_finite():
                difference = self.exact(left) - self.exact(right)
                if difference.is_Rational:
                    return (difference.p > 0) - (difference.p < 0)
                if ties.is_zero(difference):
                    return 0
            if attempt == 3 and not (a.is_finite() and b.is_finite()):
                raise UndecidedError(f"{right if a.is_finite() else left} is not a finite real number here")
        raise UndecidedError(f"cannot tell which of {left} and {right} is larger here")

    def holds(self, claim: sp.Basic) -> bool:
        if isinstance(claim, Relational):
            return self.compare(claim.lhs, claim.rhs) in _SIGNS[claim.rel_op]
        if isinstance(claim, sp.And | sp.Or):
            return (all if isinstance(claim, sp.And) else any)(map(self.holds, claim.args))
        if isinstance(claim, sp.Not | sp.Implies | sp.ITE | sp.Xor):
            return bool(claim.func(*map(self.holds, claim.args)))
        if claim in (sp.true, sp.false):
            return bool(claim)
        raise EngineError(f"cannot decide {claim}")

    def exact(self, term: sp.Expr) -> sp.Expr:
        """The term as a constant, with every case distinction made."""
        if term not in self._exact:
            self._exact[term] = self._substitute(term)
        return self._exact[term]

    def _infinity(self, term: sp.Expr) -> int:
        """1 or -1 if the term is written as plus or minus infinity here, else 0."""
        if term.is_Symbol:
            return self._infinity(self.values[term])
        if isinstance(term, sp.Piecewise):
            return self._infinity(self._choose(term))
        return (term is sp.oo) - (term is sp.S.NegativeInfinity)

    def _substitute(self, term: sp.Expr) -> sp.Expr:
        if term.is_Symbol:
            return self.exact(self.values[term])
        if not term.args:
            return term
        if isinstance(term, (*JUMPS, sp.Max, sp.Min)):
            return self.exact(self._choose(term))
        parts = [self.exact(part) for part in term.args]
        if term.is_Pow and _is_enormous_power(*parts):
            return sp.exp(parts[1] * sp.log(parts[0]), evaluate=False)
        return term.func(*parts)

    def _enclose(self, term: sp.Expr, known: dict[sp.Basic, Ball]) -> Ball:
        if term.is_Rational:  # quicker to enclose than to hash
            return balls.enclosed(term)
        ball = known.get(term)
        if ball is None:
            ball = known[term] = self._compute(term, known)
        return ball

    def _compute(self, term: sp.Expr, known: dict[sp.Basic, Ball]) -> Ball:
        if term.is_Symbol:
            return self._enclose(self.values[term], known)
        if not term.args:
            return CONSTANTS.get(term, arb.nan)()
        if isinstance(term, JUMPS):
            return self._enclose(self._choose(term), known)
        if not (term.is_Add or term.is_Mul or term.is_Pow):
            return ball_function(term)(*(self._enclose(part, known) for part in term.args))
        parts = [self._enclose(part, known) for part in term.args]
        return reduce(operator.add if term.is_Add else operator.mul if term.is_Mul else operator.pow, parts)

    def _choose(self, term: sp.Expr) -> sp.Expr:
        if term not in self._chosen:
            self._chosen[term] = self._case_of(term)
        return self._chosen[term]

    def _case_of(self, term: sp.Expr) -> sp.Expr:
        if isinstance(term, sp.Piecewise):
            return next((value for value, condition in term.args if self.holds(condition)), sp.nan)
        if isinstance(term, sp.Max | sp.Min):
            wanted = 1 if isinstance(term, sp.Max) else -1
            return reduce(lambda best, part: part if self.compare(part, best) == wanted else best, term.args)
        if isinstance(term, sp.Mod):
            return term.args[0] - term.args[1] * self._nearest(term.args[0] / term.args[1], -1)
        return self._nearest(term.args[0], 1 if isinstance(term, sp.ceiling) else -1)

    def _nearest(self, term: sp.Expr, side: int) -> sp.Expr:
        """The next integer above (1) or below (-1)."""
        ball = next((ball for ball in self.enclosures(term) if ball.rad() < 0.25), None)
        if ball is None or not ball.is_finite():
            raise UndecidedError(f"{term} is not a finite real number here")
        closest = sp.floor(balls.midpoint(ball) + sp.S.Half)
        return closest + side if self.compare(term, closest) == side else closest


def _is_enormous_power(base: sp.Expr, exponent: sp.Expr) -> bool:
    if not (base.is_Rational and exponent.is_Rational and base > 0):
        return False
    return bool(abs(exponent) * max(base.p, base.q).bit_length() > _LARGEST_EXACT_POWER_BITS)
