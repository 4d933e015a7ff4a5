"""One supremum, and the methods for it: exact elimination, unrolling the first periods, or relaxation."""

from __future__ import annotations

from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass

import sympy as sp

from symaoi.curves.expressions import Outcome, size
from symaoi.curves.parametric.cells import Cell, Cutter
from symaoi.curves.parametric.elimination import Eliminator
from symaoi.curves.parametric.guessing import heights
from symaoi.curves.parametric.merging import Merged, dominates, merge, outside
from symaoi.curves.parametric.order import OrderedRing
from symaoi.curves.parametric.ring import TooLargeError
from symaoi.curves.parametric.wording import Wording
from symaoi.lock import cached_property
from symaoi.logic import Assumptions
from symaoi.terms.building import by_cases, largest, smallest

LONGEST_FORM = 400
"""In symbols and functions. An exact form that is longer is of no use to a reader."""
_DEEPEST_PEEL = 3

_Preference = Callable[[list[int]], int]


@dataclass(frozen=True)
class Search:
    """The values of `body` for all values of the `variables` that meet `condition`."""

    body: sp.Expr
    variables: tuple[sp.Symbol, ...] = ()
    condition: sp.Basic = sp.true


class SupremumProblem:
    """Each method has a budget of its own, and gives None once that is spent."""

    def __init__(
        self,
        searches: tuple[Search, ...],
        known: Assumptions,
        sign: int,
        subject: sp.Symbol | None,
        opened: tuple[sp.Basic, ...],
    ) -> None:
        self._given = searches, known, sign, subject, opened
        variables = list(dict.fromkeys(variable for search in searches for variable in search.variables))
        symbols = set().union(*(s.body.free_symbols | s.condition.free_symbols for s in searches))
        known = known.without(*variables)
        self._sign = sign
        self._ring = OrderedRing(known.about(*symbols), symbols - set(variables))
        self._wording = Wording(self._ring, subject)
        self._eliminator = Eliminator(self._ring)
        cutter = Cutter(self._ring, variables, (*opened, *([subject] if subject is not None else [])))
        self._cut = [
            cell
            for search in searches
            for cell in cutter.within(cutter.regions(search.condition), cutter.cells(search.body, sign))
        ]

    @cached_property
    def exact(self) -> Outcome | None:
        """The supremum. It is marked inexact if the solver cannot prove that the formula is attained."""
        if self._eliminated is None:
            return None
        cells, stuck = self._eliminated
        self._ring.renew_budget()
        with suppress(TooLargeError):
            if not stuck:
                return self._written(merge(self._ring, cells))
            for preference in (min, max):
                if outcome := self._by_first_periods(cells, stuck, preference):
                    return outcome
            more, stuck = self._eliminator.run(stuck, "residues")
            return None if stuck else self._written(merge(self._ring, cells + more))
        return None

    @cached_property
    def relaxed(self) -> Outcome | None:
        """A bound from relaxing the stuck cells or, failing that, all cells."""
        for way in (SupremumProblem._partly_relaxed, SupremumProblem._wholly_relaxed):
            with suppress(TooLargeError):
                own, cells = way(self)
                if outcome := own._written(merge(own._ring, cells)):
                    return Outcome(outcome.expr, exact=False)
        return None

    @cached_property
    def sufficient(self) -> tuple[sp.Basic, ...]:
        with suppress(TooLargeError):
            return self._finite_if(self._partly_relaxed()[1])
        own, cells = self._wholly_relaxed()
        return own._finite_if(cells)

    @cached_property
    def necessary(self) -> tuple[sp.Basic, ...]:
        with suppress(TooLargeError):
            return self._finite_if(self._eliminated[0] if self._eliminated else [])
        return ()

    @cached_property
    def _eliminated(self) -> tuple[list[Cell], list[Cell]] | None:
        with suppress(TooLargeError):
            return self._eliminator.run(self._cut)
        return None

    def _partly_relaxed(self) -> tuple[SupremumProblem, list[Cell]]:
        if self._eliminated is None:
            raise TooLargeError
        self._ring.renew_budget()
        return self, self._eliminated[0] + self._eliminator.relaxed(self._eliminated[1])

    def _wholly_relaxed(self) -> tuple[SupremumProblem, list[Cell]]:
        """In a fresh ring, without the floors that other methods added."""
        fresh = SupremumProblem(*self._given)
        cells, whole = fresh._eliminator.run(fresh._cut, "reals only")
        return fresh, cells + fresh._eliminator.relaxed(whole)

    def _finite_if(self, cells: list[Cell]) -> tuple[sp.Basic, ...]:
        guards = outside(self._ring, [cell.guard for cell in cells if not cell.values])
        return tuple(sp.Or(*(self._wording.inequality(c.negated()) for c in guard)) for guard in guards)

    def _by_first_periods(
        self, cells: list[Cell], stuck: list[Cell], preference: _Preference
    ) -> Outcome | None:
        """Unroll periods until one more changes no sample, then prove that no later one does."""
        found, rest = self._peeled(stuck, preference, 1)
        for depth in range(2, _DEEPEST_PEEL + 1):
            more, beyond = self._peeled(stuck, preference, depth)
            if heights(self._ring, cells + found) == heights(self._ring, cells + more):
                merged = merge(self._ring, cells + found)
                proved = merged and not merged.extra and dominates(self._ring, merged.formula, rest)
                return self._written(merged) if proved else None
            found, rest = more, beyond
        return None

    def _peeled(
        self, stuck: list[Cell], preference: _Preference, depth: int
    ) -> tuple[list[Cell], list[Cell]]:
        cells, rest = [], []
        for cell in stuck:
            slices, beyond = self._eliminator.peel(cell, preference(self._eliminator.variables(cell)), depth)
            done, still_stuck = self._eliminator.run(slices)
            cells += done
            rest += still_stuck + beyond
        return cells, rest

    def _written(self, merged: Merged | None) -> Outcome | None:
        if merged is None:
            return None
        expr = self._wording.formula(merged.formula, self._sign)
        outer, inner = (largest, smallest)[:: self._sign]
        for guard, values in merged.extra:
            value = inner(*(self._wording.value(value * self._sign) for value in values))
            expr = by_cases((outer(expr, value), sp.And(*map(self._wording.inequality, guard))), (expr, True))
        return Outcome(expr, merged.attained) if size(expr) <= LONGEST_FORM else None
