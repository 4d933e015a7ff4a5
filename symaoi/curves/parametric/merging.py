"""From guarded values to one formula: guess it at sample points, prove it, and retry with counterexamples."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import sympy as sp

from symaoi.curves.parametric.cells import Cell
from symaoi.curves.parametric.guessing import Formula, Guesser, Lattice, leaves
from symaoi.curves.parametric.order import Constraint, Guard, OrderedRing
from symaoi.curves.parametric.ratio import Ratio
from symaoi.evaluate.compiler import from_point
from symaoi.terms.building import compared
from symaoi.terms.connectives import AllOf, AnyOf

_MOST_ROUNDS = 25
_MOST_UNKNOWNS = 3
_POINTS_PER_ROUND = 3


@dataclass(frozen=True)
class Merged:
    """The formula is proved to be no less than each cell but the `extra` ones."""

    formula: Formula
    extra: tuple[Cell, ...]
    attained: bool
    """Whether it is also proved to be no more than the largest cell."""


def merge(ring: OrderedRing, cells: list[Cell]) -> Merged | None:
    for _ in range(_MOST_ROUNDS):
        formula = Guesser(ring, cells).formula()
        if formula is None:
            return None
        witnesses, attained = [], True
        extra: list[Cell] = []
        for subject, fault in _faults(ring, formula, cells):
            decision = ring.refutes(fault)
            if decision.witness is not None:
                witnesses.append(from_point(decision.witness))
            elif not decision.truth:
                if subject is None or len(extra) == _MOST_UNKNOWNS:
                    return None
                attained &= isinstance(subject, Cell)
                extra += [subject] if isinstance(subject, Cell) else []
            if len(witnesses) == _POINTS_PER_ROUND:
                break
        if not witnesses:
            return Merged(formula, tuple(dict.fromkeys(extra)), attained)
        ring.add_points(witnesses)
    return None


def dominates(ring: OrderedRing, formula: Formula, cells: Sequence[Cell]) -> bool:
    """Whether no value of the cells exceeds the formula, whatever their variables are."""
    faults = (_exceeds(ring, cell, path, lattice) for path, lattice in leaves(formula) for cell in cells)
    return all(not ring.allows(fault) for fault in faults)


def outside(ring: OrderedRing, guards: list[Guard]) -> list[Guard]:
    """As few and as short guards as the solver can find that hold in the same places as the given ones."""
    kept = [guard for guard in sorted(guards, key=len) if ring.allows(_all(ring, guard))]

    def covered(guard: Guard, others: list[Guard]) -> bool:
        if any(set(other) <= set(guard) for other in others):
            return True
        return not ring.allows(AllOf(_all(ring, guard), *(_none(ring, other) for other in others)))

    shortened: list[Guard] = []
    for guard in kept:
        if shortened and covered(guard, shortened):
            continue
        for constraint in reversed(guard):
            shorter = tuple(other for other in guard if other != constraint)
            weaker = (*shorter, Constraint(constraint.polynomial, False))
            if covered(shorter, kept):
                guard = shorter
            elif constraint.strict and covered(weaker, kept):
                guard = weaker
        shortened.append(guard)
    for guard in list(shortened):
        if len(shortened) > 1 and covered(guard, others := [other for other in shortened if other != guard]):
            shortened = others
    return shortened


def _faults(
    ring: OrderedRing, formula: Formula, cells: list[Cell]
) -> Iterator[tuple[Cell | Lattice | None, sp.Basic]]:
    """Every way in which the formula could be wrong: undefined, below a cell, or above all of them."""
    for path, lattice in leaves(formula):
        uses = [(path[:depth], test.polynomial) for depth, test in enumerate(path)]
        for where, value in uses + [(path, value) for group in lattice.groups for value in group]:
            for divisor in sorted(ring.divisors(value), key=lambda divisor: divisor.key):
                if 0 in ring.factor_signs(divisor, where):
                    yield None, AllOf(_all(ring, where), compared(ring.expr(divisor), "==", 0))
        for cell in cells:
            yield cell, _exceeds(ring, cell, path, lattice)
        for group in lattice.groups:
            yield lattice, AllOf(_all(ring, path), *(_falls_short(ring, cell, group, path) for cell in cells))


def _exceeds(ring: OrderedRing, cell: Cell, path: Guard, lattice: Lattice) -> sp.Basic:
    if (guard := ring.narrowed(cell.guard, path)) is None:
        return sp.false
    above = [
        AnyOf(*(AllOf(*(_less(ring, own, value, guard) for value in cell.values)) for own in group))
        for group in lattice.groups
    ]
    return AllOf(*above, _all(ring, guard))


def _falls_short(ring: OrderedRing, cell: Cell, group: tuple[Ratio, ...], path: Guard) -> sp.Basic:
    if (guard := ring.narrowed(path, cell.guard)) is None:
        return sp.true
    below = (AllOf(*(_less(ring, value, own, guard) for own in group)) for value in cell.values)
    return AnyOf(_none(ring, cell.guard), *below)


def _less(ring: OrderedRing, low: Ratio, high: Ratio, guard: Guard) -> sp.Basic:
    return ring.claim(ring.constraint(high - low, True, guard, look=False))


def _all(ring: OrderedRing, guard: Guard) -> sp.Basic:
    return AllOf(*map(ring.claim, guard))


def _none(ring: OrderedRing, guard: Guard) -> sp.Basic:
    """That the guard fails."""
    return AnyOf(*(ring.claim(constraint.negated()) for constraint in guard))
