"""The supremum over a cell's variables, by Fourier-Motzkin elimination with rounding for whole variables."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field
from itertools import product
from math import lcm
from typing import Literal, NamedTuple

from symaoi.curves.parametric.cells import Cell
from symaoi.curves.parametric.order import Constraint, Guard, OrderedRing
from symaoi.curves.parametric.ratio import Ratio
from symaoi.curves.parametric.ring import TooLargeError
from symaoi.terms.connectives import AllOf
from symaoi.terms.signs import NEGATIVE, POSITIVE, ZERO

Mode = Literal["plain", "residues", "reals only", "real"]
"""How integer variables are treated.

plain: eliminated, unless their periods differ. residues: those of different periods are split by residue.
reals only: none is eliminated. real: all are relaxed to real variables.
"""

_MOST_LISTED = 3
_CROWDED = 14
_MOST_RESIDUES = 48


class _End(NamedTuple):
    place: Ratio
    open: bool


@dataclass
class _Line:
    """A cell along one variable. The key is 1 for upper ends and rising values, -1 for the opposite."""

    others: Guard
    ends: dict[int, list[_End]] = field(default_factory=lambda: {1: [], -1: []})
    values: dict[int, list[Ratio]] = field(default_factory=lambda: {1: [], 0: [], -1: []})


class Eliminator:
    def __init__(self, ring: OrderedRing) -> None:
        self.ring = ring

    def run(self, cells: Iterable[Cell], mode: Mode = "plain") -> tuple[list[Cell], list[Cell]]:
        """The cells with all variables eliminated, and those stuck at integer ones of different periods."""
        done: dict[tuple, Cell] = {}
        stuck, seen, pending = [], set(), list(cells)[::-1]
        while pending:
            cell = pending.pop()
            if (key := (frozenset(cell.guard), frozenset(cell.values))) in seen:
                continue
            seen.add(key)
            if not (variables := self.variables(cell)):
                done[key] = cell
            elif (following := self._advance(cell, variables, mode)) is not None:
                pending += reversed(following)
            else:
                stuck.append(cell)
        return list(done.values()), stuck

    def relaxed(self, cells: Iterable[Cell]) -> list[Cell]:
        """Eliminate with the integer variables relaxed to reals, which can only raise the supremum."""
        return self.run([part for cell in cells for part in self._tightened(cell)], "real")[0]

    def peel(self, cell: Cell, index: int, depth: int) -> tuple[list[Cell], list[Cell]]:
        """The slices of a stuck cell within `depth` steps of a variable's fixed ends, and the rest."""
        slices, beyond = [], []
        for side, end in self._fixed_ends(cell, index):
            slices += [part for step in range(depth) for part in self._put(cell, index, end - side * step)]
            beyond.append(((end - self.ring.generator(index)) * side - depth, False))
        return slices, self._made(cell.guard, beyond, cell.values)

    def variables(self, cell: Cell) -> list[int]:
        used = set().union(
            *(value.generators for value in (*cell.values, *(c.polynomial for c in cell.guard)))
        )
        return sorted(used & self.ring.variables)

    def _advance(self, cell: Cell, variables: list[int], mode: Mode) -> list[Cell] | None:
        if len(cell.guard) + len(cell.values) > _CROWDED and (lean := self._lean(cell)) != [cell]:
            return lean
        reals = [index for index in variables if mode == "real" or not self.ring.terms[index].is_integer]
        if not reals and mode == "reals only":
            return None
        lines = {}
        for index in reals[:1] or variables:
            line = self._line(cell, index)
            if not isinstance(line, _Line):
                return line
            if reals:
                return self._without_real(line, index)
            lines[index] = line
        for index, line in lines.items():
            if (few := self._few_values(line)) is not None:
                return [part for value in few for part in self._put(cell, index, value)]
        places = {index: self._places_to_round(line, index) for index, line in lines.items()}
        obstacles = {index: self._fractional_slopes(places[index]) for index in lines}
        index = min(lines, key=lambda index: (bool(obstacles[index]), len(places[index])))
        if obstacles[index]:
            return self._by_residues(cell, list(obstacles.values())) if mode == "residues" else None
        if len(places[index]) > 1 and (lean := self._lean(cell)) != [cell]:
            return lean
        return self._without_whole(lines[index], index)

    def _lean(self, cell: Cell) -> list[Cell]:
        """Drop redundant constraints and values, which elimination would multiply or have to round."""
        ring, (guard, values) = self.ring, cell

        def possible(*constraints: Constraint | bool) -> bool:
            return ring.allows(AllOf(*map(ring.claim, constraints)))

        if not possible(*guard):
            return []
        for constraint in reversed(cell.guard):
            rest = tuple(other for other in guard if other != constraint)
            if not ring.is_fixed(constraint.polynomial) and not possible(*rest, constraint.negated()):
                guard = rest
        for value in cell.values:
            others = tuple(other for other in values if other != value)
            if others and not possible(
                *guard, *(ring.constraint(o - value, True, guard, False) for o in others)
            ):
                values = others
        return [Cell(guard, values)]

    def _few_values(self, line: _Line) -> list[Ratio] | None:
        """The values of a variable whose ends are a few steps apart, as with two floors of one period."""
        for low, high in product(line.ends[-1], line.ends[1]):
            gap = (high.place - low.place).number
            if gap is not None and gap <= _MOST_LISTED and not self._fractional_slopes([high.place]):
                count = int(gap.ceil() if low.open or high.open else gap.floor() + 1)
                return [self._inward(high, 1) - step for step in range(count)]
        return None

    def _line(self, cell: Cell, index: int) -> _Line | list[Cell]:
        """The cell along the variable, or its split into cases if a coefficient's sign is unknown."""
        line = _Line(tuple(c for c in cell.guard if index not in c.polynomial.generators))
        for polynomial, strict in cell.guard:
            if index in polynomial.generators:
                signs = self.ring.signs(slope := polynomial.slope(index), cell.guard)
                if len(signs) != 1:
                    return self._fork(cell, slope)
                if signs == ZERO:
                    rest = tuple(c for c in cell.guard if c.polynomial != polynomial)
                    return self._made(rest, [(polynomial.offset(index), strict)], cell.values)
                line.ends[-min(signs)].append(_End(polynomial.root(index), strict))
        slopes = [self.ring.signs(value.slope(index), cell.guard) for value in cell.values]
        for value, signs in zip(cell.values, slopes, strict=True):
            # A slope that may also be 0 needs no case split if all the slopes lean the same way.
            for side in (1, -1):
                if signs == {side, 0} and line.ends[side] and all(other <= signs for other in slopes):
                    signs = frozenset((side,))
            if len(signs) != 1:
                return self._fork(cell, value.slope(index))
            line.values[min(signs)].append(value.offset(index) if signs == ZERO else value)
        for side in (1, -1):
            line.ends[side] = self._tightest(line.ends[side], side, cell.guard)
        return line

    def _fork(self, cell: Cell, value: Ratio) -> list[Cell]:
        for factor, power in self.ring.factors(value)[1]:
            signs = self.ring.factor_signs(factor, cell.guard)
            if len(signs) != 1:
                claims = {1: [(factor, True)], -1: [(-factor, True)], 0: [(factor, False), (-factor, False)]}
                cases = sorted(signs - ZERO if power < 0 else signs)
                return [part for sign in cases for part in self._made(cell.guard, claims[sign], cell.values)]
        return []

    def _tightest(self, ends: list[_End], side: int, guard: Guard) -> list[_End]:
        def implies(one: _End, other: _End) -> bool:
            gap = (other.place - one.place) * side
            allowed = POSITIVE if other.open and not one.open else POSITIVE | ZERO
            return self.ring.is_fixed(gap) and self.ring.signs(gap, guard) <= allowed

        kept: list[_End] = []
        for end in ends:
            if not any(implies(other, end) for other in kept):
                kept = [*(other for other in kept if not implies(end, other)), end]
        return kept

    def _made(
        self, guard: Guard, claims: Iterable[tuple[Ratio, bool]], values: Iterable[Ratio]
    ) -> list[Cell]:
        if (narrowed := self.ring.narrowed(guard, claims)) is None:
            return []
        least = self._tightest([_End(value, False) for value in dict.fromkeys(values)], 1, narrowed)
        return [Cell(narrowed, tuple(end.place for end in least))]

    def _put(self, cell: Cell, index: int, value: Ratio) -> list[Cell]:
        kept = tuple(c for c in cell.guard if index not in c.polynomial.generators)
        claims = [(p.at(index, value), strict) for p, strict in cell.guard if index in p.generators]
        return self._made(kept, claims, [own.at(index, value) for own in cell.values])

    def _without_real(self, line: _Line, index: int) -> list[Cell]:
        peaks = [
            up.at(index, (up - down).root(index)) for up, down in product(line.values[1], line.values[-1])
        ]
        return self._closed(line, index, peaks)

    def _closed(self, line: _Line, index: int, peaks: Iterable[Ratio]) -> list[Cell]:
        """The cell without the variable. Pairs suffice: half-lines intersect if every two of them do."""
        room = [
            (high.place - low.place, low.open or high.open)
            for low, high in product(line.ends[-1], line.ends[1])
        ]
        at_ends = [
            v.at(index, end.place) for side in (1, -1) for v in line.values[side] for end in line.ends[side]
        ]
        return self._made(line.others, room, [*line.values[0], *at_ends, *peaks])

    def _sides_to_round(self, line: _Line) -> list[int]:
        """The ends that values rise towards. With no such values, rounding one side decides feasibility."""
        sides = [side for side in (1, -1) if line.values[side]]
        if sides or not (line.ends[1] and line.ends[-1]):
            return sides
        return [
            min((1, -1), key=lambda side: sum(not self.ring.is_whole(end.place) for end in line.ends[side]))
        ]

    def _places_to_round(self, line: _Line, index: int) -> list[Ratio]:
        places = [end.place for side in self._sides_to_round(line) for end in line.ends[side]]
        places += [(up - down).root(index) for up, down in product(line.values[1], line.values[-1])]
        return [place for place in places if not self.ring.is_whole(place)]

    def _fractional_slopes(self, places: list[Ratio]) -> list[tuple[int, Ratio]]:
        """The coefficients of other variables that stand in the way of rounding."""
        slopes = [
            (i, place.slope(i)) for place in places for i in sorted(place.generators & self.ring.variables)
        ]
        return [(other, slope) for other, slope in slopes if not self.ring.is_whole(slope)]

    def _without_whole(self, line: _Line, index: int) -> list[Cell]:
        for side in self._sides_to_round(line):
            rounded = [_End(self._inward(end, side), False) for end in line.ends[side]]
            line.ends[side] = self._tightest(rounded, side, line.others)
        choices = []
        for up, down in product(line.values[1], line.values[-1]):
            before = self._floor((up - down).root(index))
            choices.append(self._highest(up.at(index, before), down.at(index, before + 1), line.others))
        if sum(len(choice) > 1 for choice in choices) > 6:
            raise TooLargeError
        return [cell for peaks in product(*choices) for cell in self._closed(line, index, peaks)]

    def _highest(self, one: Ratio, other: Ratio, guard: Guard) -> list[Ratio]:
        signs = self.ring.signs(one - other, guard)
        return [one] if signs <= POSITIVE | ZERO else [other] if signs <= NEGATIVE | ZERO else [one, other]

    def _floor(self, value: Ratio) -> Ratio:
        fixed = value
        for index in value.generators & self.ring.variables:
            fixed = fixed.offset(index)
        return value - fixed + self.ring.floor(fixed)

    def _inward(self, end: _End, side: int) -> Ratio:
        """The last whole number before an upper end (side 1), or the first after a lower one."""
        place = end.place * side
        return (-self._floor(-place) - 1 if end.open else self._floor(place)) * side

    def _by_residues(self, cell: Cell, obstacles: list[list[tuple[int, Ratio]]]) -> list[Cell] | None:
        """Where two periods have a small common multiple, each residue of one variable is a case."""
        options = []
        for slopes in obstacles:
            numbers = [slope.number for _, slope in slopes]
            if all(number is not None for number in numbers):
                options.append((lcm(*(int(number.q) for number in numbers)), slopes[0][0]))  # type: ignore[union-attr]
        modulus, index = min(options, default=(0, 0))
        if not 1 < modulus <= _MOST_RESIDUES:
            return None
        stride = self.ring.generator(index) * modulus
        return [part for residue in range(modulus) for part in self._put(cell, index, stride + residue)]

    def _fixed_ends(self, cell: Cell, index: int) -> Iterator[tuple[int, Ratio]]:
        line = self._line(cell, index)
        for side in (1, -1) if isinstance(line, _Line) else ():
            for end in line.ends[side]:  # type: ignore[union-attr]
                if self.ring.is_fixed(end.place):
                    yield side, self._inward(end, side)

    def _tightened(self, cell: Cell) -> list[Cell]:
        """Before relaxing, round the fixed ends inward where the result contains no floor."""
        claims = [
            ((end - self.ring.generator(index)) * side, False)
            for index in self.variables(cell)
            for side, end in self._fixed_ends(cell, index)
            if all(self.ring.terms[i].is_Symbol for i in end.generators)
        ]
        return self._made(cell.guard, claims, cell.values)
