"""The supremum of piecewise-affine expressions over piecewise-affine regions, as a formula."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cached_property, lru_cache

import sympy as sp

from symaoi.curves.expressions import NotAffineError, Outcome, by_cases, largest, size, smallest
from symaoi.curves.parametric.cells import Cell, Cutter
from symaoi.curves.parametric.elimination import Eliminator
from symaoi.curves.parametric.guessing import Lattice, heights
from symaoi.curves.parametric.merging import Merged, dominates, merge, outside
from symaoi.curves.parametric.order import OrderedRing
from symaoi.curves.parametric.ring import TooLargeError
from symaoi.curves.parametric.wording import Wording
from symaoi.errors import EngineError
from symaoi.logic import Assumptions

_DEEPEST_PEEL = 3


@dataclass(frozen=True)
class Search:
    """The values of `body` for all values of the `variables` that meet `condition`."""

    body: sp.Expr
    variables: tuple[sp.Symbol, ...] = ()
    condition: sp.Basic = sp.true


def extremum(
    searches: tuple[Search, ...],
    known: Assumptions,
    *,
    sign: int = 1,
    subject: sp.Symbol | None = None,
    relax: bool = False,
    opened: tuple[sp.Basic, ...] = (),
) -> Outcome | None:
    """The supremum (sign 1) or infimum (-1) over all the searches; None if no finite form is found.

    With `relax` it may be a bound instead, from above for a supremum. The result is worded as a function of
    `subject`. Raises NotAffineError for a term outside the grammar.
    """
    try:
        problem = _problem(searches, known, sign, subject, opened)
        outcome = problem.exact
        if relax and outcome is None:
            return problem.relaxed
    except TooLargeError:
        return None
    return outcome if relax or (outcome and outcome.exact) else None


def finite_if(
    searches: tuple[Search, ...], known: Assumptions, *, relax: bool = True
) -> tuple[sp.Basic, ...]:
    """Conditions under which the supremum is not oo.

    Where periods are unrelated they are only sufficient with `relax`, and only necessary without.
    """
    try:
        problem = _problem(searches, known, 1, None, ())
        return problem.sufficient if relax else problem.finite_if(problem.cells)
    except TooLargeError:
        raise EngineError("the curves have too many cases: give some parameters as numbers") from None


def is_finite(searches: tuple[Search, ...], known: Assumptions) -> bool:
    """Whether the supremum is proved not to be oo."""
    try:
        problem = _problem(searches, known, 1, None, ())
        cells = problem.cells + problem.eliminator.relaxed(problem.stuck)
        return dominates(problem.ring, Lattice(()), [cell for cell in cells if not cell.values])
    except TooLargeError:
        return False


def simplified(expr: sp.Expr, known: Assumptions, subject: sp.Symbol | None = None) -> sp.Expr:
    """An equal expression without the cases that cannot occur, if that is no longer."""
    below_the_line = {part for power in expr.atoms(sp.Pow) for part in power.atoms(sp.Max, sp.Min)}
    cases = () if subject is not None else tuple(expr.atoms(sp.Max, sp.Min, sp.Piecewise) - below_the_line)
    try:
        outcome = extremum((Search(expr),), known, subject=subject, opened=cases)
    except NotAffineError:
        return expr
    return min(*([outcome.expr] if outcome else []), _hoisted(expr), expr, key=size)


def _hoisted(expr: sp.Expr) -> sp.Expr:
    """Max(a + b, a + c) as a + Max(b, c)."""
    if not isinstance(expr, sp.Max):
        return expr
    shared = sp.Add(*set.intersection(*(set(sp.Add.make_args(part)) for part in expr.args)))
    return shared + largest(*(part - shared for part in expr.args))


class _Problem:
    def __init__(
        self,
        searches: Sequence[Search],
        known: Assumptions,
        sign: int,
        subject: sp.Symbol | None,
        opened: tuple[sp.Basic, ...],
    ) -> None:
        variables = list(dict.fromkeys(variable for search in searches for variable in search.variables))
        symbols = set().union(*(s.body.free_symbols | s.condition.free_symbols for s in searches))
        known = Assumptions(tuple(fact for fact in known.facts if fact.free_symbols.isdisjoint(variables)))
        known = known.about(symbols)
        self.sign = sign
        self.ring = OrderedRing(known, symbols - set(variables))
        self.wording = Wording(self.ring, subject)
        self.eliminator = Eliminator(self.ring)
        cutter = Cutter(self.ring, variables, (*opened, *([subject] if subject is not None else [])))
        cut = [
            c
            for s in searches
            for c in cutter.within(cutter.regions(s.condition), cutter.cells(s.body, sign))
        ]
        self.cells, self.stuck = self.eliminator.run(cut)

    @cached_property
    def sufficient(self) -> tuple[sp.Basic, ...]:
        return self.finite_if(self.cells + self.eliminator.relaxed(self.stuck))

    def finite_if(self, cells: list[Cell]) -> tuple[sp.Basic, ...]:
        guards = outside(self.ring, [cell.guard for cell in cells if not cell.values])
        return tuple(sp.Or(*(self.wording.inequality(c.negated()) for c in guard)) for guard in guards)

    @cached_property
    def exact(self) -> Outcome | None:
        try:
            return self._exact()
        except TooLargeError:
            return None

    def _exact(self) -> Outcome | None:
        if not self.stuck:
            return self._written(merge(self.ring, self.cells))
        # The supremum may lie within the first few periods, and the solver may see that the rest is lower.
        for preference in (min, max):
            depth = self._settling_depth(preference)
            if depth is not None:
                cells, rest = self._peeled(preference, depth)
                merged = merge(self.ring, cells)
                if merged and not merged.extra and dominates(self.ring, merged.formula, rest):
                    return self._written(merged)
        cells, stuck = self.eliminator.run(self.stuck, "residues")
        return None if stuck else self._written(merge(self.ring, self.cells + cells))

    def _settling_depth(self, preference: Callable[[list[int]], int]) -> int | None:
        """After how many periods the next one raises the value at no sample point."""
        last = heights(self.ring, self._peeled(preference, 1)[0])
        for depth in range(1, _DEEPEST_PEEL):
            if last == (last := heights(self.ring, self._peeled(preference, depth + 1)[0])):
                return depth
        return None

    @cached_property
    def relaxed(self) -> Outcome | None:
        self.ring.questions = 0
        cells = self.cells + self.eliminator.relaxed(self.stuck)
        outcome = self._written(merge(self.ring, cells)) if self.stuck else None
        if outcome is None:
            return Outcome(self._listed(cells, -sp.oo * self.sign), exact=not self.stuck)
        return Outcome(outcome.expr, exact=False)

    def _peeled(self, preference: Callable[[list[int]], int], depth: int) -> tuple[list[Cell], list[Cell]]:
        cells, rest = list(self.cells), []
        for cell in self.stuck:
            slices, beyond = self.eliminator.peel(cell, preference(self.eliminator.variables(cell)), depth)
            done, stuck = self.eliminator.run(slices)
            cells += done
            rest += stuck + beyond
        return cells, rest

    def _written(self, merged: Merged | None) -> Outcome | None:
        if merged is None:
            return None
        expr = self.wording.formula(merged.formula, self.sign)
        return Outcome(self._listed(merged.extra, expr), merged.attained)

    def _listed(self, cells: Sequence[Cell], otherwise: sp.Expr) -> sp.Expr:
        """The cells one by one, as the last resort."""
        outer, inner = (largest, smallest)[:: self.sign]
        parts = []
        for guard, values in cells:
            value = inner(*(self.wording.value(value * self.sign) for value in values))
            parts.append(by_cases((value, sp.And(*map(self.wording.inequality, guard))), (otherwise, True)))
        return outer(otherwise, *parts)


_problem = lru_cache(maxsize=256)(_Problem)
