"""Points that meet the assumptions: round ones, ones on their borders, and ones of extreme size."""

from __future__ import annotations

import math
import random
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from functools import lru_cache

import sympy as sp
from flint import arb, fmpq
from sympy.core.relational import Relational

from symaoi.checking.numbers.enclosure import Value, truth_at, value_at
from symaoi.checking.terms import POSITIVE, evident_sign, free_in, is_strict, slack

Point = dict[sp.Basic, fmpq]

_PATIENCE = 48
_WHOLE = [fmpq(n) for n in (1, 2, 3, 4, 5)]
_ROUND = [*_WHOLE, *_WHOLE[:3], fmpq(1, 2), fmpq(1, 2), fmpq(3, 2), fmpq(1, 4), fmpq(1, 3), fmpq(3, 4)]
_SHARES = [fmpq(1, 2), fmpq(1, 2), fmpq(1, 4), fmpq(3, 4), fmpq(1, 3), fmpq(2, 3), fmpq(1, 10), fmpq(9, 10)]


@dataclass(frozen=True)
class Range:
    """Where one symbol may lie once the earlier ones have values. None is no end."""

    low: fmpq | None
    high: fmpq | None
    low_open: bool
    high_open: bool

    def holds(self, value: fmpq) -> bool:
        above = self.low is None or value > self.low or (value == self.low and not self.low_open)
        return above and (
            self.high is None or value < self.high or (value == self.high and not self.high_open)
        )

    def at(self, reach: fmpq, downward: bool = False) -> fmpq:
        """A point inside for each reach above 0: near one end if that is small, near the other if large."""
        if self.low is not None and self.high is not None:
            return self.low + (self.high - self.low) * reach / (1 + reach)
        if self.low is not None:
            return self.low + reach
        if self.high is not None:
            return self.high - reach
        return -reach if downward else reach


Chooser = Callable[[sp.Symbol, Range], fmpq]


@lru_cache(maxsize=20_000)
def linear_in(fact: sp.Basic, symbol: sp.Symbol) -> tuple[sp.Expr, sp.Expr] | None:
    """(a, b), free of the symbol, such that the slack of the fact has the sign of a*symbol + b."""
    if not isinstance(fact, Relational) or fact.rel_op == "!=" or fact.has(sp.oo, -sp.oo):
        return None
    term = slack(fact)
    if (line := line_of(term, symbol)) is not None:
        return line
    top, bottom = term.as_numer_denom()
    return line_of(top, symbol) if evident_sign(bottom) == POSITIVE else None


def line_of(term: sp.Expr, symbol: sp.Symbol) -> tuple[sp.Expr, sp.Expr] | None:
    """(a, b), free of the symbol, such that the term is a*symbol + b."""
    if term == symbol:
        return sp.S.One, sp.S.Zero
    if symbol not in free_in(term):
        return sp.S.Zero, term
    if term.is_Add:
        lines = [line for part in term.args if (line := line_of(part, symbol))]
        if len(lines) == len(term.args):
            return sp.Add(*(a for a, _ in lines)), sp.Add(*(b for _, b in lines))
    if term.is_Mul:
        factor, rest = term.as_independent(symbol, as_Add=False)
        if not rest.is_Mul and (line := line_of(rest, symbol)):
            return factor * line[0], factor * line[1]
    return None


class Region:
    """The points at which the facts hold. Symbols get values in turn, each within what the facts leave."""

    def __init__(self, symbols: Sequence[sp.Symbol], facts: Sequence[sp.Basic]) -> None:
        self.symbols, self.facts = list(symbols), list(facts)
        self._lines = {
            symbol: [
                (fact, free_in(fact) - {symbol}, line)
                for fact in facts
                if symbol in free_in(fact) and (line := linear_in(fact, symbol))
            ]
            for symbol in symbols
        }

    def holds(self, point: Point) -> bool:
        return all(
            self._flagged(symbol).holds(value) and (value.q == 1 or not symbol.is_integer)
            for symbol, value in point.items()
        ) and all(truth_at(fact, point) for fact in self.facts)

    def points(self, count: int, style: str = "mixed", seed: int = 0) -> Iterator[Point]:
        """Up to `count` different points. The styles are "round", "generic" and "mixed"."""
        source, seen = random.Random(seed), set()
        orders: list[list[sp.Symbol]] = []
        for attempt in range(3 * count + _PATIENCE):
            if attempt == _PATIENCE and not orders:
                return
            # Some orders run into an empty range, so those that worked are used again.
            reuse = orders and source.random() < 0.5
            order = source.choice(orders) if reuse else source.sample(self.symbols, len(self.symbols))
            wildness = 0.0 if style != "mixed" else (0.0, 0.3, 0.0, 0.8)[attempt % 4]
            generic = style == "generic" or (style == "mixed" and attempt % 4 == 2)
            point = self.point(order, _chooser(source, generic, wildness))
            if point is not None and (key := str([point[symbol] for symbol in self.symbols])) not in seen:
                seen.add(key)
                orders.append(order)
                yield point
                if len(seen) == count or not self.symbols:
                    return

    def point(self, order: Sequence[sp.Symbol], choose: Chooser) -> Point | None:
        point: Point = {}
        for symbol in order:
            allowed = self._range(symbol, point)
            value = choose(symbol, allowed)
            if symbol.is_integer:
                value = fmpq(value.floor() if allowed.holds(fmpq(value.floor())) else value.floor() + 1)
            if not allowed.holds(value):
                return None
            point[symbol] = value
        return point if all(truth_at(fact, point) for fact in self.facts) else None

    @staticmethod
    @lru_cache(maxsize=2000)
    def _flagged(symbol: sp.Symbol) -> Range:
        low, high = (fmpq(0) if flag else None for flag in (symbol.is_nonnegative, symbol.is_nonpositive))
        return Range(low, high, bool(symbol.is_positive), bool(symbol.is_negative))

    def _range(self, symbol: sp.Symbol, point: Point) -> Range:
        flagged = self._flagged(symbol)
        low, high, low_open, high_open = flagged.low, flagged.high, flagged.low_open, flagged.high_open
        for fact, others, line in self._lines[symbol]:
            if not others <= point.keys():
                continue
            slope, offset = (value_at(part, point) for part in line)
            if slope is None or offset is None or not (slope > 0 or slope < 0):
                continue
            end, strict = -offset / slope, is_strict(fact)
            if isinstance(end, arb):
                end, strict = short(end), True
            if end is None:
                continue
            if (slope > 0 or fact.rel_op == "==") and (low is None or (end, strict) > (low, low_open)):
                low, low_open = end, strict
            if (slope < 0 or fact.rel_op == "==") and (high is None or (-end, strict) > (-high, high_open)):
                high, high_open = end, strict
        return Range(low, high, low_open, high_open)


def short(value: Value) -> fmpq | None:
    """A nearby rational with the digits of a double."""
    number = float(value)
    return fmpq(*number.as_integer_ratio()) if math.isfinite(number) else None


def _chooser(source: random.Random, generic: bool, wildness: float) -> Chooser:
    def choose(symbol: sp.Symbol, allowed: Range) -> fmpq:
        downward = source.random() < 0.5
        if generic:
            scale = 6 if symbol.is_integer else 1
            return allowed.at(fmpq(scale * source.randint(40, 290), 101), downward)
        ends = [end for end in (allowed.low, allowed.high) if end is not None and allowed.holds(end)]
        if ends and source.random() < 0.35:
            return source.choice(ends)
        if source.random() < wildness:
            digits = source.choice((1, 1, 1, 2, 2, 3, 4, 6, 9, 20)) * source.choice((-1, 1))
            if symbol.is_integer:
                digits = min(abs(digits), source.choice((2, 2, 2, 9)))
            return allowed.at(fmpq(10) ** digits * source.choice((1, 1, 2, 5)), downward)
        if allowed.low is None and source.random() < 0.15 and allowed.holds(fmpq(0)):
            return fmpq(0)
        value = source.choice(_WHOLE if symbol.is_integer else _ROUND)
        value = -value if downward and allowed.holds(-value) else value
        if allowed.holds(value):
            return value
        if allowed.low is None or allowed.high is None:
            return allowed.at(abs(value))
        return allowed.low + (allowed.high - allowed.low) * source.choice(_SHARES)

    return choose
