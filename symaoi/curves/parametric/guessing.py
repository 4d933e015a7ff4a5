"""A short formula that agrees with a list of cells at the sample points. Sets of points are bit masks."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from functools import reduce
from itertools import combinations, product
from operator import and_, or_
from typing import Any

import sympy as sp

from symaoi.curves.parametric.cells import Cell
from symaoi.curves.parametric.order import Constraint, Guard, OrderedRing, bits
from symaoi.curves.parametric.ratio import Ratio

_MOST_PAIRED = 16
_SHORT_ENOUGH = 3
"""A Max of Mins with no more values than this is kept without trying cases."""


@dataclass(frozen=True)
class Lattice:
    """The largest over the groups of the least in each. No group is -oo, and an empty group oo."""

    groups: tuple[tuple[Ratio, ...], ...]


@dataclass(frozen=True)
class Branch:
    test: Constraint
    then: Formula
    otherwise: Formula


Formula = Lattice | Branch


def leaves(formula: Formula, path: Guard = ()) -> Iterator[tuple[Guard, Lattice]]:
    if isinstance(formula, Lattice):
        yield path, formula
    else:
        yield from leaves(formula.then, (*path, formula.test))
        yield from leaves(formula.otherwise, (*path, formula.test.negated()))


def heights(ring: OrderedRing, cells: list[Cell]) -> list[tuple[int, Any]]:
    """At each point (0, the value), or (1, 0) for oo and (-1, 0) for -oo, which order as they should."""
    best: list[tuple[int, Any]] = [(-1, 0)] * len(ring.points)
    for guard, values in cells:
        inside = reduce(and_, map(ring.holds_at, guard), (1 << len(best)) - 1)
        columns = [ring.values(value) for value in values] if inside else []
        for place in _members(inside):
            there = [column[place] for column in columns]
            if all(value is not None for value in there):
                best[place] = max(best[place], (0, min(there)) if there else (1, 0))  # type: ignore[type-var]
    return best


class Guesser:
    def __init__(self, ring: OrderedRing, cells: list[Cell]) -> None:
        truth = heights(ring, cells)
        self._everywhere = (1 << len(truth)) - 1
        self._infinite = {side: bits(kind == side for kind, _ in truth) for side in (1, -1)}
        self._below: dict[Ratio, int] = {}
        self._above: dict[Ratio, int] = {}
        for value in sorted(_candidates(ring, cells), key=lambda v: weight(ring, v)):
            pairs = list(zip(ring.values(value), truth, strict=True))
            below = bits(own is not None and (0, own) <= true for own, true in pairs)
            above = bits(own is not None and (0, own) >= true for own, true in pairs)
            if below & above:
                self._below[value], self._above[value] = below, above
        tests = sorted(
            dict.fromkeys(c for cell in cells for c in cell.guard), key=lambda c: weight(ring, c.polynomial)
        )
        self._tests = [(c, ring.holds_at(c), ring.holds_at(c.negated())) for c in tests]
        self._ring = ring
        self._lattices: dict[int, Lattice | None] = {}

    def formula(self) -> Formula | None:
        return self._formula(self._everywhere)

    def _formula(self, region: int) -> Formula | None:
        whole = self._lattice(region)
        if whole is not None and sum(map(len, whole.groups)) <= max(_SHORT_ENOUGH, len(whole.groups)):
            return whole
        splits = [
            (test, region & holds, region & fails)
            for test, holds, fails in self._tests
            if region & holds and region & fails and not region & ~(holds | fails)
        ]
        found: list[Formula] = [whole] if whole else []
        for test, holds, fails in splits:
            if (then := self._lattice(holds)) and (otherwise := self._lattice(fails)):
                found.append(Branch(test, then, otherwise))
        if found:
            return min(found, key=self._cost)
        if not splits:
            return None
        test, holds, fails = max(splits, key=lambda split: self._progress(*split[1:]))
        first, second = self._formula(holds), self._formula(fails)
        return Branch(test, first, second) if first and second else None

    def _progress(self, *sides: int) -> tuple[float, int]:
        """A sort key for splits: sample points covered per value written, then how even the split is."""
        settled = [
            side.bit_count() / len(sum(f.groups, (0,))) for side in sides if (f := self._lattice(side))
        ]
        return max(settled, default=0), min(side.bit_count() for side in sides)

    def _cost(self, formula: Formula) -> int:
        if isinstance(formula, Lattice):
            return sum(1 + weight(self._ring, value) for group in formula.groups for value in group)
        test = 3 + weight(self._ring, formula.test.polynomial)
        return test + self._cost(formula.then) + self._cost(formula.otherwise)

    def _lattice(self, region: int) -> Lattice | None:
        if region not in self._lattices:
            self._lattices[region] = self._find_lattice(region)
        return self._lattices[region]

    def _find_lattice(self, region: int) -> Lattice | None:
        for side, groups in ((-1, ()), (1, ((),))):
            if region & self._infinite[side] or (not region and side < 0):
                return None if region & ~self._infinite[side] else Lattice(groups)
        usable = [v for v in self._below if not region & ~(self._below[v] | self._above[v])]
        reach: dict[tuple[Ratio, ...], int] = {
            (v,): self._above[v] for v in usable if not region & ~self._below[v]
        }
        left = region & ~_union(reach.values())
        while left:
            point = left & -left
            group = self._group([value for value in usable if self._above[value] & point], region)
            if group is None:
                return None
            reach[group] = self._reach(group)
            left &= ~reach[group]
        return Lattice(self._with_shared_values(list(_cover(region, reach) or ()), region))

    def _group(self, values: list[Ratio], region: int) -> tuple[Ratio, ...] | None:
        """Values whose minimum never exceeds the true value, ideally the pair that most often equals it."""
        pairs = [
            (one, other)
            for one, other in combinations(values[:_MOST_PAIRED], 2)
            if not region & ~(self._below[one] | self._below[other])
        ]
        best = max(pairs, key=lambda pair: (self._reach(pair) & region).bit_count(), default=None)
        return best or _cover(region, {value: self._below[value] for value in values})

    def _reach(self, group: tuple[Ratio, ...]) -> int:
        return reduce(and_, (self._above[value] for value in group))

    def _with_shared_values(
        self, groups: list[tuple[Ratio, ...]], region: int
    ) -> tuple[tuple[Ratio, ...], ...]:
        """Swaps in values that other groups have, since what all groups share is written only once."""
        for index in range(len(groups)) if 1 < len(groups) <= _SHORT_ENOUGH else ():
            others = groups[:index] + groups[index + 1 :]
            shared = [value for group in others for value in group]
            for old, new in product(groups[index], shared):
                group = tuple(dict.fromkeys(new if value == old else value for value in groups[index]))
                valid = not region & ~_union(self._below[value] for value in group)
                if old not in shared and valid and not region & ~_union(map(self._reach, (group, *others))):
                    groups[index] = group
        return tuple(groups)


def _candidates(ring: OrderedRing, cells: list[Cell]) -> list[Ratio]:
    """The cells' values, and each with a floor replaced by its commonest values, which often suffices."""
    values = dict.fromkeys(value for cell in cells for value in cell.values)
    for value in list(values):
        for index in sorted(value.generators - Ratio(value.bottom).generators):
            if isinstance(ring.terms[index], sp.floor | sp.ceiling):
                seen = Counter(int(own) for own in ring.values(ring.generator(index)) if own is not None)
                for number, _ in seen.most_common(2):
                    values[Ratio(value.top.subs({index: number}), value.bottom)] = None
    return list(values)


def _cover(region: int, sets: dict[Any, int]) -> tuple | None:
    """A few of the sets that cover the region together, earlier ones being preferred."""
    chosen, left = [], region
    while left:
        best = max(sets, key=lambda name: (sets[name] & left).bit_count(), default=None)
        if best is None or not sets[best] & left:
            return None
        chosen.append(best)
        left &= ~sets[best]
    for name in list(chosen):
        if not region & ~_union(sets[other] for other in chosen if other != name):
            chosen.remove(name)
    return tuple(chosen)


def weight(ring: OrderedRing, value: Ratio) -> int:
    """A quick measure of how long the value is to write."""
    rounded = sum(not ring.terms[index].is_Symbol for index in value.generators)
    return len(value.top) + len(value.bottom) - 1 + len(value.generators) + 3 * rounded


def _union(masks: Iterable[int]) -> int:
    return reduce(or_, masks, 0)


def _members(mask: int) -> Iterator[int]:
    return (place for place in range(mask.bit_length()) if mask >> place & 1)
