"""Earlier statements about undefined functions and random variables, and their instances."""

from __future__ import annotations

from collections.abc import Collection, Iterator, Mapping
from dataclasses import dataclass, field
from itertools import permutations

import sympy as sp
from sympy.core.function import AppliedUndef
from sympy.core.relational import Relational

from symaoi.logic import Assumptions
from symaoi.terms.building import put, relation
from symaoi.terms.claims import between
from symaoi.terms.linear import line_of
from symaoi.terms.parts import COUNTERS, RANDOM, free_in, is_sequence, names_in, parts


@dataclass(frozen=True)
class GeneralFact:
    """`claim` holds for all values of the `variables` that meet the `conditions`."""

    claim: Relational
    conditions: tuple[sp.Basic, ...]
    origin: str
    variables: Mapping[sp.Symbol, sp.Symbol] = field(default_factory=dict, compare=False)
    """Each with the symbol that it stands for where no argument fixes it."""
    barred: frozenset[str] = frozenset()
    """Names that may be random. What holds at each fixed time need not hold at a random one."""

    def instances(self, goal: sp.Basic, known: Assumptions) -> Iterator[Relational]:
        """The claim with its functions' arguments, or its one mean, matched to those in the goal."""
        matches: list[dict] = []
        for pattern in parts(self.claim, AppliedUndef, *RANDOM) if self.variables else ():
            for applied in parts(goal, pattern.func):
                if (match := matched(pattern, applied, self.variables)) is not None:
                    matches.append(match)
        found = (
            self._instance(match, known)
            for match in (*_joined(matches, self.variables), dict(self.variables))
        )
        yield from dict.fromkeys(one for one in found if one is not None)

    def _instance(self, match: dict, known: Assumptions) -> Relational | None:
        if self.claim.has(*RANDOM) and any(names_in(value) & self.barred for value in match.values()):
            return None
        if not all(known.shows(put(condition, match)) for condition in self.conditions):
            return None
        return relation(put(self.claim.lhs, match), self.claim.rel_op, put(self.claim.rhs, match))


@dataclass(frozen=True)
class Monotone:
    """A function that never falls (`way` 1) or never rises (-1) in one of its arguments."""

    claim: sp.Expr
    """The function's value at its variables."""
    position: int
    way: int
    origin: str
    ends: tuple[sp.Expr, ...] = ()
    """Of the interval on which it does so, if that is not the whole line."""

    def instances(self, goal: sp.Basic, known: Assumptions) -> Iterator[Relational]:
        calls = [call for call in parts(goal, AppliedUndef) if call.name == self.claim.name]
        for low, high in permutations((call for call in calls if len(call.args) == len(self.claim.args)), 2):
            differ = [n for n, pair in enumerate(zip(low.args, high.args, strict=True)) if pair[0] != pair[1]]
            if differ != [self.position]:
                continue
            first, last = self.ends or (-sp.oo, sp.oo)
            start, end = low.args[self.position], high.args[self.position]
            if all(map(known.shows, (*between(start, first, end), *between(end, -sp.oo, last)))):
                yield relation(low, "<=" if self.way > 0 else ">=", high)


Premise = GeneralFact | Monotone


def matched(pattern: sp.Basic, term: sp.Basic, variables: Collection[sp.Symbol]) -> dict | None:
    """Values of the variables that make the pattern the term. An argument such as n + 1 is solved for."""
    values: dict[sp.Symbol, sp.Expr] = {}

    def fits(form: sp.Basic, target: sp.Basic, is_index: bool = False) -> bool:
        unknown = [symbol for symbol in free_in(form) if symbol in variables and symbol not in values]
        if not unknown:
            given = put(form, values)
            are_terms = isinstance(given, sp.Expr) and isinstance(target, sp.Expr)
            return given == target or (
                are_terms and (given.is_Add or target.is_Add) and sp.expand(given - target) == 0
            )
        line = line_of(form, unknown[0]) if len(unknown) == 1 and isinstance(target, sp.Expr) else None
        if line and line[0].is_number and line[0] != 0:
            value = target if form.is_Symbol else sp.expand((target - put(line[1], values)) / line[0])
            values[unknown[0]] = value
            # What is said of a_{2n} says nothing of a_3.
            skips = abs(line[0]) != 1 and (is_index or unknown[0].name in COUNTERS)
            return not skips or all(term.as_coeff_Mul()[0].is_Integer for term in sp.Add.make_args(value))
        if form.func != target.func or len(form.args) != len(target.args):
            return False
        pairs = sorted(zip(form.args, target.args, strict=True), key=lambda pair: len(free_in(pair[0])))
        is_index = isinstance(form, AppliedUndef) and is_sequence(form.name)
        return all(fits(*pair, is_index) for pair in pairs)

    return values if fits(pattern, term) else None


def _joined(matches: list[dict], variables: Mapping[sp.Symbol, sp.Symbol]) -> Iterator[dict]:
    """Matches of all variables. One that no call fixes takes its value from another call."""
    for match in matches:
        for other in matches:
            if len(match) < len(variables) and all(
                match.get(name, value) == value for name, value in other.items()
            ):
                match = {**other, **match}
        yield {**variables, **match}
