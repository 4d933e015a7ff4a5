"""Cutting a piecewise-affine expression into cells on which it is affine or concave."""

from __future__ import annotations

from collections.abc import Callable, Iterable
from functools import reduce
from itertools import product
from typing import NamedTuple

import sympy as sp
from sympy.core.relational import Relational

from symaoi.curves.expressions import NotAffineError
from symaoi.curves.parametric.order import Guard, OrderedRing
from symaoi.curves.parametric.ratio import Ratio
from symaoi.curves.parametric.ring import TooLargeError
from symaoi.terms.building import extreme
from symaoi.terms.connectives import AllOf, AnyOf
from symaoi.terms.linear import linear_parts
from symaoi.terms.signs import NEGATIVE, POSITIVE, ZERO

MOST_CELLS = 1500


class Cell(NamedTuple):
    """The minimum of `values` on the region where `guard` holds. With no values it is infinite.

    A list of cells stands for the largest of those whose guard holds.
    """

    guard: Guard
    values: tuple[Ratio, ...]


class Cutter:
    """Cuts the terms that contain a variable or one of `opened`. Any other term is a parameter."""

    def __init__(self, ring: OrderedRing, variables: Iterable[sp.Symbol], opened: Iterable[sp.Basic]) -> None:
        self.ring = ring
        self._variables = {symbol: ring.variable(bool(symbol.is_integer)) for symbol in variables}
        self._open: dict[sp.Basic, bool] = dict.fromkeys([*self._variables, *opened, sp.oo, -sp.oo], True)
        self._floors: dict[Ratio, Ratio] = {}
        self._cells: dict[tuple[sp.Expr, int, bool], list[Cell]] = {}

    def cells(self, term: sp.Expr, sign: int = 1, single: bool = False) -> list[Cell]:
        """The cells of sign * term. With `single` they do not overlap, and each has one value."""
        key = term, sign, single
        if key not in self._cells:
            self._cells[key] = self._cut(term, sign, single)
        return self._cells[key]

    def regions(self, claim: sp.Basic, holds: bool = True) -> list[Cell]:
        """Cells without values that cover where the claim holds, or else where it fails."""
        if claim is sp.true or claim is sp.false:
            return [Cell((), ())] if bool(claim) == holds else []
        if isinstance(claim, sp.Not):
            return self.regions(claim.args[0], not holds)
        if isinstance(claim, sp.ITE | sp.Implies | sp.Xor | sp.Equivalent):
            return self.regions(claim.to_nnf(simplify=False), holds)
        if isinstance(claim, sp.And | sp.Or | AllOf | AnyOf):
            parts = [self.regions(part, holds) for part in claim.args]
            every = isinstance(claim, sp.And | AllOf) == holds
            return reduce(self.within, parts) if every else [cell for part in parts for cell in part]
        if not isinstance(claim, Relational):
            raise NotAffineError(claim)
        order = claim.rel_op if holds else _OPPOSITE[claim.rel_op]
        high, low = claim.args[:: -1 if "<" in order else 1]
        if order == "==":
            return self.within(self._above(high, low, False), self._above(low, high, False))
        if order == "!=":
            return self._above(high, low, True) + self._above(low, high, True)
        return self._above(high, low, "=" not in order)

    def within(self, first: list[Cell], second: list[Cell]) -> list[Cell]:
        """The smaller of two functions, or a function restricted to regions."""
        return self._joined(first, second, lambda a, b: a + b)

    def _above(self, high: sp.Expr, low: sp.Expr, strict: bool) -> list[Cell]:
        cells = self._sum(self.cells(high), self.cells(low, -1))
        guards = (self.ring.narrowed(guard, ((v, strict) for v in values)) for guard, values in cells)
        return [Cell(guard, ()) for guard in guards if guard is not None]

    def _sum(self, first: list[Cell], second: list[Cell]) -> list[Cell]:
        return self._joined(first, second, lambda a, b: tuple(x + y for x, y in product(a, b)))

    def _joined(self, first: list[Cell], second: list[Cell], combine: Callable) -> list[Cell]:
        cells = []
        for one, other in product(first, second):
            if (guard := self.ring.narrowed(one.guard, other.guard)) is not None:
                cells.append(Cell(guard, tuple(dict.fromkeys(combine(one.values, other.values)))))
            if len(cells) > MOST_CELLS:
                raise TooLargeError
        return cells

    def _is_open(self, term: sp.Basic) -> bool:
        if term not in self._open:
            self._open[term] = any(map(self._is_open, term.args))
        return self._open[term]

    def _cut(self, term: sp.Expr, sign: int, single: bool) -> list[Cell]:
        if term is sp.oo or term is -sp.oo:
            if single:
                raise NotAffineError(term)
            return [Cell((), ())] if (term is sp.oo) == (sign > 0) else []
        if isinstance(term, sp.floor | sp.ceiling):
            return self._rounded(term, sign)
        if term.is_Add:
            return reduce(self._sum, (self.cells(part, sign, single) for part in term.args))
        if term.is_Mul and (self._is_open(term) or term.has(sp.floor, sp.ceiling)):
            return self._product(term, sign, single)
        if term.is_Symbol or not self._is_open(term):
            if term.has(sp.nan, sp.zoo, sp.Float):
                raise NotAffineError(term)
            return [Cell((), ((self._variables.get(term) or self.ring.ratio(term)) * sign,))]
        if term.is_Pow and term.exp.is_Integer:
            pieces = self.cells(term.base, 1, True)
            return [Cell(g, (self._affine(v ** int(term.exp), term) * sign,)) for g, (v,) in pieces]
        if isinstance(term, sp.Abs):
            return self._extreme((term.args[0], -term.args[0]), sign > 0, sign, single)
        if isinstance(term, sp.Max | sp.Min):
            if (merged := self._one_staircase(term)) is not None:
                return self.cells(merged, sign, single)
            return self._extreme(term.args, isinstance(term, sp.Max) == (sign > 0), sign, single)
        if isinstance(term, sp.Piecewise):
            return self._piecewise(term, sign, single)
        raise NotAffineError(term)

    def _one_staircase(self, term: sp.Expr) -> sp.Expr | None:
        """min(ceil(a), ceil(b)) as ceil(min(a, b)), which counts with one whole variable and not two."""
        steps = [sorted(part.atoms(sp.floor, sp.ceiling), key=str) for part in term.args]
        if any(len(own) != 1 or own[0].func != steps[0][0].func for own in steps if steps[0]) or not steps[0]:
            return None
        lines = [linear_parts(part, own) for part, own in zip(term.args, steps, strict=True)]
        height = lines[0] and lines[0][0][0]
        if not (height and height.is_positive) or self._is_open(height):
            return None
        if not all(line and line[0] == [height] and (line[1] / height).is_integer for line in lines):
            return None
        inside = [own.args[0] + line[1] / height for (own,), line in zip(steps, lines, strict=True) if line]
        return height * steps[0][0].func(extreme(term.func, inside), evaluate=False)

    def _product(self, term: sp.Expr, sign: int, single: bool) -> list[Cell]:
        inner = [part for part in term.args if self._is_open(part)]
        outer = [self.cells(part, 1, True) for part in term.args if not self._is_open(part)]
        scale = [Cell((), (self.ring.constant(1),))]

        def times(first: list[Cell], second: list[Cell]) -> list[Cell]:
            return self._joined(first, second, lambda a, b: [self._affine(a[0] * y, term) for y in b])

        scale = reduce(times, outer, scale)
        if len(inner) == 1 and len(scale) == 1:
            signs = self.ring.signs(scale[0].values[0])
            for side, allowed in ((1, POSITIVE), (-1, NEGATIVE)):
                if signs <= allowed or (signs <= allowed | ZERO and not inner[0].has(sp.oo, -sp.oo)):
                    size = [Cell(scale[0].guard, (scale[0].values[0] * side,))]
                    return times(size, self.cells(inner[0], sign * side, single))
        cells = reduce(times, (self.cells(part, 1, True) for part in inner), scale)
        return [Cell(guard, (value * sign,)) for guard, (value,) in cells]

    def _affine(self, value: Ratio, term: sp.Expr) -> Ratio:
        used = value.generators & self.ring.variables
        if not (
            self.ring.is_fixed(Ratio(value.bottom)) and all(self.ring.is_fixed(value.slope(i)) for i in used)
        ):
            raise NotAffineError(term)
        return value

    def _extreme(self, parts: tuple[sp.Expr, ...], largest: bool, sign: int, single: bool) -> list[Cell]:
        cut = [self.cells(part, sign, single) for part in parts]
        if not single:
            return [cell for cells in cut for cell in cells] if largest else reduce(self.within, cut)

        def better(first: list[Cell], second: list[Cell]) -> list[Cell]:
            cells = []
            for guard, values in self.within(first, second):
                lead = (values[0] - values[-1]) * (1 if largest else -1)
                for claim, value in (((lead, False), values[0]), ((-lead, True), values[-1])):
                    if (narrowed := self.ring.narrowed(guard, [claim])) is not None:
                        cells.append(Cell(narrowed, (value,)))
            return cells

        return reduce(better, cut)

    def _piecewise(self, term: sp.Expr, sign: int, single: bool) -> list[Cell]:
        if term.args[-1].cond is not sp.true:
            raise NotAffineError(term)
        cells, left = [], [Cell((), ())]
        for value, condition in (pair.args for pair in term.args):
            cells += self.within(self.within(left, self.regions(condition)), self.cells(value, sign, single))
            left = self.within(left, self.regions(condition, False))
        return cells

    def _rounded(self, term: sp.Expr, sign: int) -> list[Cell]:
        """A ceiling is the negative of a floor, and a floor of the variables is a new whole variable."""
        side = 1 if isinstance(term, sp.floor) else -1
        cells = []
        for guard, (inside,) in self.cells(term.args[0], side, True):
            if self.ring.is_fixed(inside):
                cells.append(Cell(guard, (self.ring.floor(inside) * (side * sign),)))
                continue
            whole = self.ring.whole_part(inside)
            if (rest := inside - whole) not in self._floors:
                self._floors[rest] = (
                    self.ring.floor(rest) if self.ring.is_fixed(rest) else self.ring.variable(True)
                )
            floor = self._floors[rest] + whole
            narrowed = self.ring.narrowed(guard, [(inside - floor, False), (floor + 1 - inside, True)])
            if narrowed is not None:
                cells.append(Cell(narrowed, (floor * (side * sign),)))
        return cells


_OPPOSITE = {"<": ">=", "<=": ">", ">": "<=", ">=": "<", "==": "!=", "!=": "=="}
