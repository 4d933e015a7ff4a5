"""Straight-line Python for a program. Every name in it is made here, so no user text is run."""

from __future__ import annotations

from collections.abc import Callable
from functools import lru_cache
from typing import Any, NamedTuple

import sympy as sp
from flint import arb

from symaoi.evaluate.functions import ball_function
from symaoi.numeric.program import Program
from symaoi.terms.parts import free_in

_LONGEST_CHAIN = 50

Move = frozenset[tuple[int, str]]
"""Coordinates that are a step away from the centre, each with the operator that takes it there."""


class Functions(NamedTuple):
    at: Callable[..., Any]
    """(*z) -> the pieces and slacks, and the parameters."""
    around: Callable[..., Any]
    """(step, *z) -> the pieces and slacks at z, a step up each coordinate, down each, and up each pair."""


class _Assignment(NamedTuple):
    formula: str
    """With {} for each operand."""
    operands: tuple[str, ...]
    coordinates: frozenset[int]
    """Those on which it depends."""


class ProgramCode:
    """`bind` takes the size of each range and then the `constants`, and gives the Functions."""

    def __init__(self, program: Program) -> None:
        self._parameters = frozenset(span.symbol for span in program.ranges)
        self._names: dict[sp.Basic, str] = {}
        indices = range(len(program.ranges))
        self._lines = {f"z{j}": _Assignment("", (), frozenset([j])) for j in indices}
        self._scope: dict[str, Any] = {"one": arb(1), "Functions": Functions}
        self.constants: list[sp.Expr] = []
        self.offsets = [
            sp.Add(*(term for term in sp.Add.make_args(piece) if self._is_constant(term)))
            for piece in program.pieces
        ]
        for j, span in enumerate(program.ranges):
            low = self._name(span.low)
            if span.high == sp.oo:
                self._assign(span.symbol, f"{{}} + size{j} * {{}}.exp()", low, f"z{j}")
            else:
                operands = low, self._name(span.high), low, f"z{j}"
                self._assign(span.symbol, "{} + ({} - {}) / (one + (-{}).exp())", *operands)
        outputs = [self._name(term) for term in (*program.pieces, *program.slacks)]
        parameters = [self._names[span.symbol] for span in program.ranges]
        moves = [frozenset({(j, side)}) for side in "+-" for j in indices]
        moves += [frozenset({(j, "+"), (k, "+")}) for j in indices for k in range(j)]
        inputs = [*(f"size{j}" for j in indices), *(self._names[term] for term in self.constants)]
        z = ", ".join(f"z{j}" for j in indices)
        source = [
            f"def bind({', '.join(inputs)}):",
            f"  def at({z}):",
            *self._body([(outputs, frozenset()), (parameters, frozenset())]),
            f"  def around(step, {z}):",
            *self._body([(outputs, move) for move in (frozenset(), *moves)]),
            "  return Functions(at, around)",
        ]
        exec("\n".join(source), self._scope)
        self.bind: Callable[..., Functions] = self._scope["bind"]

    def _body(self, rows: list[tuple[list[str], Move]]) -> list[str]:
        """Most lines depend on few coordinates, so that most moves share their values."""
        statements: dict[str, str] = {}

        def moved(name: str, move: Move) -> str:
            line = self._lines.get(name)
            if line is None:
                return name
            felt = sorted(each for each in move if each[0] in line.coordinates)
            own = name + "".join(f"_{'up' if side == '+' else 'down'}{j}" for j, side in felt)
            if own not in statements and line.operands:
                statements[own] = line.formula.format(*(moved(operand, move) for operand in line.operands))
            elif felt and not line.operands:
                statements[own] = f"({name} {felt[0][1]} step).mid()"
            return own

        results = [f"[{', '.join(moved(name, move) for name in names)}]" for names, move in rows]
        lines = [f"    {name} = {formula}" for name, formula in statements.items()]
        return [*lines, f"    return [{', '.join(results)}]"]

    def _is_constant(self, term: sp.Basic) -> bool:
        return not free_in(term) & self._parameters

    def _assign(self, term: sp.Basic, formula: str, *operands: str) -> None:
        name = self._names[term] = f"x{len(self._names)}"
        reached = (self._lines[operand].coordinates for operand in operands if operand in self._lines)
        self._lines[name] = _Assignment(formula, operands, frozenset().union(*reached))

    def _name(self, term: sp.Expr) -> str:
        if term not in self._names:
            if self._is_constant(term):
                self._names[term] = f"x{len(self._names)}"
                self.constants.append(term)
            else:
                self._assign(term, *self._expression(term))
        return self._names[term]

    def _expression(self, term: sp.Expr) -> tuple[str, ...]:
        """A formula and its operands."""
        if term.is_Add or term.is_Mul:
            fixed = [part for part in term.args if self._is_constant(part)]
            parts = [part for part in term.args if not self._is_constant(part)]
            names = [self._name(part) for part in parts + ([term.func(*fixed)] if fixed else [])]
            gaps = ["{}"] * len(names)
            if term.is_Add and len(names) > _LONGEST_CHAIN:  # Python's compiler recurses along a chain.
                return f"sum([{', '.join(gaps)}])", *names
            return (" + " if term.is_Add else " * ").join(gaps), *names
        if term.is_Pow:
            base = self._name(term.base)
            short = {-1: "one / {0}", 2: "{0} * {0}", sp.S.Half: "{0}.sqrt()"}.get(term.exp)
            return (short, base) if short else ("{} ** {}", base, self._name(term.exp))
        function = f"f{len(self._scope)}"
        self._scope[function] = ball_function(term)
        return f"{function}({', '.join(['{}'] * len(term.args))})", *map(self._name, term.args)


compiled = lru_cache(maxsize=256)(ProgramCode)
