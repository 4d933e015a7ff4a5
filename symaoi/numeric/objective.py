"""A program at given values, as a fast function of unbounded coordinates.

The coordinate z stands for low + (high - low)/(1 + exp(-z)) in a bounded range, and otherwise for
low + size exp(z). Precision rises by itself wherever digits cancel.
"""

from __future__ import annotations

from collections.abc import Callable, Sequence
from functools import lru_cache
from typing import Any

import sympy as sp
from flint import arb, ctx

from symaoi.evaluate.balls import Ball
from symaoi.evaluate.functions import ball_function
from symaoi.evaluate.point import Point, UndecidedError
from symaoi.numeric.program import Program
from symaoi.numeric.scales import natural_sizes
from symaoi.terms.parts import free_in

Vector = list[Ball]

_WORD = 64
_MOST_LOST_BITS = 2048
_LONGEST_CHAIN = 50
_GUIDED = 16


class Objective:
    """Callers hold `balls.precision`; the methods here set the working precision as they need."""

    def __init__(self, program: Program, point: Point, epsilon: sp.Symbol | None) -> None:
        self.program, self.point = program, point
        self.size, self.pieces = len(program.ranges), len(program.pieces)
        self._code = _compile(program)
        *self._sizes, self.natural_value = natural_sizes(program, point, epsilon)
        self._functions: dict[int, Callable[..., Any]] = {}
        self._spare = _WORD

    def function(self) -> Callable[..., tuple[Vector, Vector]]:
        """z -> (pieces and slacks, parameters) at the working precision."""
        if ctx.prec not in self._functions:
            constants = map(self.point.ball, self._code.constants)
            self._functions[ctx.prec] = self._code.bind(*self._sizes, *constants)
        return self._functions[ctx.prec]

    def offset(self) -> Ball:
        """The part of the objective that no parameter changes."""
        return min(self.point.ball(term).mid() for term in self._code.offsets)

    def inside(self, z: Sequence[Ball], bits: int) -> Vector | None:
        """Pieces and slacks to so many bits, or None if the point is not feasible."""
        spare = self._spare
        while spare <= _MOST_LOST_BITS + 2 * bits:
            ctx.prec = (bits + spare) // _WORD * _WORD + _WORD
            outputs = self.function()(*z)[0]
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
            slacks = self.function()(*z)[0][self.pieces :]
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
        return {span.symbol: x for span, x in zip(self.program.ranges, self.function()(*z)[1], strict=True)}


class _Code:
    """Straight-line Python for a program. Every name in it is made here, so no user text is run."""

    def __init__(self, program: Program) -> None:
        self._parameters = frozenset(span.symbol for span in program.ranges)
        self._names: dict[sp.Basic, str] = {}
        self._lines: list[str] = []
        self._scope: dict[str, Any] = {"one": arb(1)}
        self.constants: list[sp.Expr] = []
        self.offsets = [
            sp.Add(*(term for term in sp.Add.make_args(piece) if self._is_constant(term)))
            for piece in program.pieces
        ]
        for index, span in enumerate(program.ranges):
            low = self._name(span.low)
            if span.high == sp.oo:
                self._assign(span.symbol, f"{low} + size{index} * z{index}.exp()")
            else:
                self._assign(
                    span.symbol, f"{low} + ({self._name(span.high)} - {low}) / (one + (-z{index}).exp())"
                )
        outputs = ", ".join(map(self._name, (*program.pieces, *program.slacks)))
        parameters = ", ".join(self._names[span.symbol] for span in program.ranges)
        indices = range(len(program.ranges))
        inputs = [*(f"size{index}" for index in indices), *(self._names[term] for term in self.constants)]
        source = [
            f"def bind({', '.join(inputs)}):",
            f"  def at({', '.join(f'z{index}' for index in indices)}):",
            *(f"    {line}" for line in self._lines),
            f"    return [{outputs}], [{parameters}]",
            "  return at",
        ]
        exec("\n".join(source), self._scope)
        self.bind = self._scope["bind"]

    def _is_constant(self, term: sp.Basic) -> bool:
        return not free_in(term) & self._parameters

    def _assign(self, term: sp.Basic, code: str) -> None:
        self._names[term] = f"x{len(self._names)}"
        self._lines.append(f"{self._names[term]} = {code}")

    def _name(self, term: sp.Expr) -> str:
        if term not in self._names:
            if self._is_constant(term):
                self._names[term] = f"x{len(self._names)}"
                self.constants.append(term)
            else:
                self._assign(term, self._expression(term))
        return self._names[term]

    def _expression(self, term: sp.Expr) -> str:
        if term.is_Add or term.is_Mul:
            fixed = [part for part in term.args if self._is_constant(part)]
            parts = [part for part in term.args if not self._is_constant(part)]
            names = [self._name(part) for part in parts + ([term.func(*fixed)] if fixed else [])]
            if term.is_Add and len(names) > _LONGEST_CHAIN:  # Python's compiler recurses along a chain.
                return f"sum([{', '.join(names)}])"
            return (" + " if term.is_Add else " * ").join(names)
        if term.is_Pow:
            base = self._name(term.base)
            short = {-1: f"one / {base}", 2: f"{base} * {base}", sp.S.Half: f"{base}.sqrt()"}
            return short.get(term.exp) or f"{base} ** {self._name(term.exp)}"
        function = f"f{len(self._scope)}"
        self._scope[function] = ball_function(term)
        return f"{function}({', '.join(map(self._name, term.args))})"


_compile = lru_cache(maxsize=256)(_Code)
