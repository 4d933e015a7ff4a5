"""The generators of one problem: its parameters, its floors of them, and the variables to eliminate."""

from __future__ import annotations

import math
from collections.abc import Iterable

import sympy as sp
from flint import fmpq, fmpq_mpoly, fmpq_mpoly_ctx

from symaoi.budget import charge
from symaoi.curves.parametric.ratio import Ratio
from symaoi.evaluate.balls import exact, rational
from symaoi.evaluate.compiler import Values
from symaoi.logic import Assumptions, Decision
from symaoi.logic.sampling import guess_at

Factors = tuple[fmpq, tuple[tuple[Ratio, int], ...]]

SAMPLES = 64
BUDGET = 30_000
"""Comparisons in one attempt. A question to the solver counts as many, and an unanswered one as more."""
_QUESTION, _UNANSWERED = 50, 2500
_WORK_OF_A_COMPARISON = 60
"""In the units of `budget`, for callers that have one."""
_SPARE_GENERATORS = 40


class TooLargeError(Exception):
    """The problem is past the budget."""


class Ring:
    """Whatever is not rational in the parameters, such as Min(R1, R2), is a generator of its own."""

    def __init__(self, known: Assumptions, symbols: set[sp.Symbol]) -> None:
        self.known = known
        self._spent = 0
        self.terms: list[sp.Expr] = []
        self.variables: set[int] = set()
        self.points: list[Values] = list(known.samples(symbols, SAMPLES))
        self._context = fmpq_mpoly_ctx.get(("x", len(symbols) + _SPARE_GENERATORS), "lex")
        self._ratios: dict[sp.Expr, Ratio] = {}
        self._exprs: dict[Ratio, sp.Expr] = {}
        self._factors: dict[Ratio, Factors] = {}
        self._rows: list[list[fmpq]] = []
        self._undefined: list[set[int]] = []
        self._filled: list[int] = []
        self._values: dict[Ratio, list[fmpq | None]] = {}
        self._divisors: dict[int, set[Ratio]] = {}
        for symbol in sorted(symbols, key=lambda symbol: symbol.name):
            self.ratio(symbol)

    def spend(self, work: int) -> None:
        charge(_WORK_OF_A_COMPARISON * work)
        self._spent += work
        if self._spent > BUDGET:
            raise TooLargeError

    def renew_budget(self) -> None:
        self._spent = 0

    def refutes(self, claim: sp.Basic) -> Decision:
        """Whether the claim is impossible; if it is not, perhaps a point at which it holds."""
        if claim is sp.false:
            return Decision(True)
        decision = self.known.decide(sp.Not(claim))
        self.spend(_UNANSWERED if decision.truth is None else _QUESTION)
        return decision

    def allows(self, claim: sp.Basic) -> bool:
        return not self.refutes(claim).truth

    def constant(self, value: fmpq | int) -> Ratio:
        return Ratio(self._context.constant(value))

    def generator(self, index: int) -> Ratio:
        return Ratio(self._context.gen(index))

    def variable(self, whole: bool) -> Ratio:
        """A new variable to eliminate."""
        self.variables.add(len(self.terms))
        return self._atom(sp.Symbol(f"#{len(self.terms)}", **{"integer" if whole else "real": True}))

    def is_fixed(self, value: Ratio) -> bool:
        """Whether it depends on parameters alone."""
        return self.variables.isdisjoint(value.generators)

    def is_whole(self, value: Ratio) -> bool:
        return value.bottom.is_one() and self.whole_part(value) == value

    def whole_part(self, value: Ratio) -> Ratio:
        """The terms that are whole numbers by their form."""
        whole = {
            powers: fmpq(factor.floor()) if not any(powers) else factor
            for powers, factor in (value.top // value.bottom).terms()
            if (factor.q == 1 or not any(powers))
            and all(self.terms[index].is_integer for index, power in enumerate(powers) if power)
        }
        return Ratio(self._context.from_dict(whole))

    def ratio(self, term: sp.Expr) -> Ratio:
        if term not in self._ratios:
            self._ratios[term] = self._read(term)
        return self._ratios[term]

    def _read(self, term: sp.Expr) -> Ratio:
        if term.is_Rational:
            return self.constant(exact(term))
        if term.is_Add:
            return sum(map(self.ratio, term.args), self.constant(0))
        if term.is_Mul:
            return math.prod(map(self.ratio, term.args), start=self.constant(1))
        if term.is_Pow and term.exp.is_Integer:
            return self.ratio(term.base) ** int(term.exp)
        return self._atom(term)

    def _atom(self, term: sp.Expr) -> Ratio:
        if len(self.terms) == self._context.nvars():
            raise TooLargeError
        self.terms.append(term)
        return self.generator(len(self.terms) - 1)

    def rounding(self, term: sp.Expr, inside: Ratio) -> Ratio:
        """The generator for `term`, which is the floor or the ceiling of `inside`."""
        if term not in self._ratios:
            self._divisors[len(self.terms)] = self.divisors(inside)
            self._ratios[term] = self._atom(term)
        return self._ratios[term]

    def divisors(self, value: Ratio) -> set[Ratio]:
        """The polynomials that must not vanish if the value is to be defined."""
        own = {factor for factor, power in self.factors(Ratio(value.bottom))[1]}
        return own.union(*(self._divisors.get(index, ()) for index in value.generators))

    def expr(self, value: Ratio) -> sp.Expr:
        if value not in self._exprs:
            self._exprs[value] = self._polynomial(value.top) / self._polynomial(value.bottom)
        return self._exprs[value]

    def _polynomial(self, polynomial: fmpq_mpoly) -> sp.Expr:
        return sp.Add(
            *(
                sp.Mul(rational(factor), *(self.terms[i] ** int(n) for i, n in enumerate(powers) if n))
                for powers, factor in polynomial.terms()
            )
        )

    def factors(self, value: Ratio) -> Factors:
        """A number, and irreducible polynomials with their powers, which are negative below the line."""
        if value not in self._factors:
            (above, top), (below, bottom) = value.top.factor(), value.bottom.factor()
            parts = [(Ratio(f), int(n)) for f, n in top] + [(Ratio(f), -int(n)) for f, n in bottom]
            self._factors[value] = above / below, tuple(parts)
        return self._factors[value]

    def values(self, value: Ratio) -> list[fmpq | None]:
        """At each of the points; None where it is undefined."""
        found = self._values.setdefault(value, [])
        for place in range(len(found), len(self.points)):
            row = self._row(place)
            below = value.bottom(*row)
            defined = below != 0 and self._undefined[place].isdisjoint(value.generators)
            found.append(value.top(*row) / below if defined else None)
        return found

    def _row(self, place: int) -> list[fmpq]:
        while len(self._rows) <= place:
            self._rows.append([fmpq(0)] * self._context.nvars())
            self._undefined.append(set())
            self._filled.append(0)
        for index in range(self._filled[place], len(self.terms)):
            value = None if index in self.variables else guess_at(self.terms[index], self.points[place])
            if value is None:
                self._undefined[place].add(index)
            else:
                self._rows[place][index] = fmpq(value)
        self._filled[place] = len(self.terms)
        return self._rows[place]

    def add_points(self, points: Iterable[Values]) -> None:
        """A symbol that a point leaves open keeps its value at the first point."""
        self.points += [{**(self.points[0] if self.points else {}), **point} for point in points]
