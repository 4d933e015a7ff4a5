"""Earlier statements about undefined functions and random variables, and their instances."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass

import sympy as sp
from sympy.core.function import AppliedUndef
from sympy.core.relational import Relational

from symaoi.logic import Assumptions
from symaoi.terms.building import put
from symaoi.terms.claims import at_least_zero
from symaoi.terms.linear import line_of
from symaoi.terms.parts import parts, symbols_of


@dataclass(frozen=True)
class GeneralFact:
    """`claim` holds for all values of the arguments of its functions that meet the `conditions`."""

    claim: Relational
    conditions: tuple[sp.Basic, ...]
    origin: str

    def instances(self, goal: sp.Basic, known: Assumptions) -> Iterator[Relational]:
        """The claim itself, and the claim with its functions' arguments matched to those in the goal."""
        matches: list[dict] = [{}]
        for pattern in parts(self.claim, AppliedUndef):
            for applied in parts(goal, AppliedUndef):
                if (
                    applied.func == pattern.func
                    and (match := _matched(pattern, applied))
                    and match not in matches
                ):
                    matches.append(match)
        for match in matches:
            if all(_is_in_range(symbol, value, known) for symbol, value in match.items()) and all(
                known.shows(put(condition, match)) for condition in self.conditions
            ):
                yield put(self.claim, match)


def _matched(pattern: sp.Expr, applied: sp.Expr) -> dict | None:
    if len(pattern.args) != len(applied.args):
        return None
    names = {symbol: sp.Dummy() for symbol in symbols_of(pattern)}
    values: dict[sp.Basic, sp.Expr] = {}
    for form, argument in sorted(
        zip(pattern.args, applied.args, strict=True), key=lambda pair: sp.count_ops(pair[0])
    ):
        open_ones = [symbol for symbol in symbols_of(form) if symbol not in values]
        values.update({symbol: symbol for symbol in open_ones[1:]})
        if open_ones:
            line = line_of(put(form, {**values, open_ones[0]: names[open_ones[0]]}), names[open_ones[0]])
            if line is None or not line[0].is_nonzero:
                return None
            values[open_ones[0]] = sp.expand((argument - line[1]) / line[0])
    return {symbol: value for symbol, value in values.items() if symbol != value}


def _is_in_range(symbol: sp.Symbol, value: sp.Expr, known: Assumptions) -> bool:
    if symbol.is_integer and not value.is_integer:
        return False
    return not symbol.is_nonnegative or known.shows(at_least_zero(value, bool(symbol.is_positive)))
