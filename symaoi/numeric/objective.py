"""A program at given values, as a fast function of unbounded coordinates.

The coordinate z stands for low + (high - low)/(1 + exp(-z)) in a bounded range, and otherwise for
low + size exp(z). Precision rises by itself wherever digits cancel.
"""

from __future__ import annotations

from collections.abc import Sequence

import sympy as sp
from flint import arb, ctx

from symaoi.evaluate.balls import Ball
from symaoi.evaluate.point import Point, UndecidedError
from symaoi.numeric.code import Functions, compiled
from symaoi.numeric.program import Program
from symaoi.numeric.scales import natural_sizes

Vector = list[Ball]

_WORD = 64
_MOST_LOST_BITS = 2048
_GUIDED = 16


class Objective:
    """Callers hold `balls.precision`; the methods here set the working precision as they need."""

    def __init__(self, program: Program, point: Point, epsilon: sp.Symbol | None) -> None:
        self.program, self.point, self.epsilon = program, point, epsilon
        self.size, self.pieces = len(program.ranges), len(program.pieces)
        self._code = compiled(program)
        *self._sizes, self.natural_value = natural_sizes(program, point, epsilon)
        self._functions: dict[int, Functions] = {}
        self._spare = _WORD

    def functions(self) -> Functions:
        """At the working precision."""
        if ctx.prec not in self._functions:
            constants = map(self.point.ball, self._code.constants)
            self._functions[ctx.prec] = self._code.bind(*self._sizes, *constants)
        return self._functions[ctx.prec]

    def functions_for(self, bits: int) -> Functions:
        """At a precision that should give so many bits, which becomes the working one."""
        ctx.prec = _precision(bits + self._spare)
        return self.functions()

    def changes_to(self, point: Point) -> dict[sp.Symbol, Ball]:
        """For each value that differs there, the logarithm of its ratio; for epsilon, of its logarithm's."""
        changes = {}
        for symbol, value in point.values.items():
            if value != (before := self.point.values.get(symbol, value)):
                old, new = self.point.ball(before), point.ball(value)
                ratio = (1 - new.log()) / (1 - old.log()) if symbol == self.epsilon else new / old
                changes[symbol] = ratio.log().mid()
        return changes

    def offset(self) -> Ball:
        """The part of the objective that no parameter changes."""
        return min(self.point.ball(term).mid() for term in self._code.offsets)

    def inside(self, z: Sequence[Ball], bits: int) -> Vector | None:
        """Pieces and slacks to so many bits, or None if the point is not feasible."""
        spare = self._spare
        while spare <= _MOST_LOST_BITS + 2 * bits:
            ctx.prec = _precision(bits + spare)
            outputs = self.functions().at(*z)[0]
            slacks = outputs[self.pieces :]
            if any(slack <= 0 for slack in slacks):
                return None
            accuracy = min(
                [
                    sum(map(abs, outputs[: self.pieces])).rel_accuracy_bits(),
                    *(slack.rel_accuracy_bits() for slack in slacks),
                ]
            )
            if accuracy >= bits:
                self._spare = max(ctx.prec - accuracy, 0)
                return [output.mid() for output in outputs]
            spare = 2 * spare + 2 * _WORD
        return None

    def slacks(self, z: Sequence[Ball]) -> Vector:
        """Slacks at any point, each of a certain sign unless it is undefined or too close to 0."""
        bits = 2 * _WORD
        while True:
            ctx.prec = bits
            slacks = self.functions().at(*z)[0][self.pieces :]
            unsure = [slack for slack in slacks if not slack.rel_accuracy_bits() > 20]
            excused = any(slack < 0 for slack in slacks) and not any(slack.is_finite() for slack in unsure)
            if not unsure or excused or bits >= _MOST_LOST_BITS:
                return slacks
            bits *= 4

    def coordinates(self, guide: Point) -> Vector:
        """Near the guide's values of the parameters, but well inside their ranges."""
        z = []
        for span, size in zip(self.program.ranges, self._sizes, strict=True):
            try:
                x, low, high = map(guide.ball, (span.symbol, span.low, span.high))
            except (KeyError, UndecidedError):  # The guide is from a task with other symbols.
                x = low = high = arb.nan()
            coordinate = ((x - low) / (size if span.high == sp.oo else high - x)).log()
            z.append(arb(max(-_GUIDED, min(float(coordinate), _GUIDED)) if coordinate.is_finite() else 0))
        return z

    def parameters(self, z: Sequence[Ball], bits: int) -> dict[sp.Symbol, Ball]:
        self.inside(z, bits)
        found = self.functions().at(*z)[1]
        return {span.symbol: x for span, x in zip(self.program.ranges, found, strict=True)}


def _precision(bits: int) -> int:
    return bits // _WORD * _WORD + _WORD
