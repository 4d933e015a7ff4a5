"""Starting a search from the minima that another found at nearby values."""

from __future__ import annotations

from dataclasses import dataclass, field, replace
from functools import reduce

import sympy as sp
from flint import arb

from symaoi.evaluate.balls import Ball
from symaoi.evaluate.point import Point
from symaoi.numeric.objective import Objective
from symaoi.numeric.path import Path
from symaoi.numeric.program import Program
from symaoi.numeric.starts import restarted, valleys

_ELASTICITY = 4
"""A minimum is taken to move by at most so many per cent for each per cent that the values do, and at most
so many times as far as the others did. Bounds are about linear in their values, except near overload."""

Wholes = tuple[tuple[sp.Expr, int], ...]


@dataclass(frozen=True)
class WarmStart:
    """The local minima of each program, for each choice of whole numbers. A search brings them up to date.

    It only tells a search where to look: whatever is found is confirmed as any other minimum is.
    """

    hasty: bool = False
    """For a search that only prepares others, so that finding nothing does no harm."""
    _paths: dict[tuple[Wholes, Program], list[Path]] = field(default_factory=dict)
    _wholes: Wholes = ()
    _shifts: list[Ball] = field(default_factory=list)
    """For each program met so far in this search, by what part of itself its least minimum has moved."""
    to_beat: Ball = field(default_factory=arb.pos_inf)

    def for_search(self, to_beat: Ball) -> WarmStart:
        """For the search of one bound at one point, which brings this one up to date."""
        return WarmStart(_paths=self._paths, to_beat=to_beat)

    def copy(self) -> WarmStart:
        """A search never changes a path that it is given, so copies may share them."""
        return WarmStart(_paths=dict(self._paths))

    def at(self, whole: sp.Expr, number: int) -> WarmStart:
        """For one value of an integer or a staircase."""
        return replace(self, _wholes=(*self._wholes, (whole, number)))

    def against(self, to_beat: Ball) -> WarmStart:
        """For a search whose minimum matters only if it is at most `to_beat`."""
        return replace(self, to_beat=to_beat)

    def valleys(
        self, program: Program, point: Point, epsilon: sp.Symbol | None, guide: Point | None
    ) -> list[Path]:
        """The known minima that may be the least at the point, or else those of a search from nothing."""
        key, objective = (self._wholes, program), None
        found: list[Path] = []
        passed_over: list[Path] = []
        least = self.to_beat
        for old in sorted(self._paths.get(key, ()), key=lambda path: path.value):
            if self._shifts and self._floor(old, point) > least:
                passed_over.append(old)
                continue
            objective = objective or Objective(program, point, epsilon)
            if new := old.carried_to(objective) or restarted(old, objective):
                if not found:
                    self._shifts.append(abs((new.value - old.value) / old.value).mid())
                found.append(new)
                least = min(least, new.value)
            elif not found:
                passed_over = []
                break
        if not found and not passed_over:
            found = valleys(objective or Objective(program, point, epsilon), guide, self.hasty)
        self._paths[key] = found + passed_over
        return found

    def _floor(self, old: Path, point: Point) -> Ball:
        """How low an earlier minimum may be at the point."""
        distance = sum(map(abs, old.objective.changes_to(point).values()), arb(0))
        return old.value - old.gap - _ELASTICITY * abs(old.value) * reduce(arb.max, self._shifts, distance)
