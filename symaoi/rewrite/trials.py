"""Trying a claim at sample points: the value of a term by brute force, with no use of any rule."""

from __future__ import annotations

import random
from collections.abc import Callable, Iterator, Mapping, Sequence
from typing import Any

import mpmath
import sympy as sp
from sympy.core.function import AppliedUndef
from sympy.core.relational import Relational

from symaoi.logic import Assumptions
from symaoi.logic.values import ORDERS
from symaoi.rewrite.terms import Exists, Expectation, Inf, Probability, Sup

Values = Mapping[sp.Basic, Any]
Outcome = Mapping[Any, Callable[..., Any]]
"""One of several equally likely outcomes: a function for each unknown function."""

_DIGITS = 30
_GRID = 48
_MOST_TERMS = 300
_MOST_MOVES = 1500
_TOLERANCE = mpmath.mpf(10) ** -9
_FOLDS: dict[type, Callable[[list[Any]], Any]] = {
    sp.Add: mpmath.fsum,
    sp.Mul: mpmath.fprod,
    sp.Max: max,
    sp.Min: min,
    sp.And: all,
    sp.Or: any,
    sp.Not: lambda parts: not parts[0],
    sp.Implies: lambda parts: not parts[0] or parts[1],
    sp.Pow: lambda parts: parts[0] ** parts[1],
    sp.exp: lambda parts: mpmath.exp(*parts),
    sp.log: lambda parts: mpmath.log(*parts),
    sp.floor: lambda parts: mpmath.floor(*parts),
    sp.ceiling: lambda parts: mpmath.ceil(*parts),
}


class NoValueError(Exception):
    """The term has no value that brute force can find."""


def points(known: Assumptions, symbols: set[sp.Symbol], count: int = 4) -> Iterator[dict[sp.Symbol, Any]]:
    """Up to `count` seeded points of moderate size at which the facts hold."""
    chance = random.Random(0)
    ordered = sorted(symbols.union(*(fact.free_symbols for fact in known.facts)), key=sp.default_sort_key)
    for _ in range(count):
        point = {symbol: _draw(symbol, chance) for symbol in ordered}
        if not _mended(point, known, chance):
            break
        yield point
    else:
        return
    if (example := known.example()) is not None:
        yield {s: value(example[s], {}) if s in example else _draw(s, chance) for s in ordered}


def agrees(
    before: sp.Basic, relation: str, after: sp.Basic, known: Assumptions, outcomes: Sequence[Outcome] = ()
) -> bool | None:
    """Whether the relation holds at every sample point; None if no point could be tried."""
    verdict = None
    with mpmath.workdps(_DIGITS):
        for point in points(known, before.free_symbols | after.free_symbols, 6):
            for outcome in outcomes if _needs_outcome(before) and outcomes else [{}]:
                try:
                    left, right = (value(side, point, outcome, outcomes) for side in (before, after))
                except NoValueError:
                    continue
                if not related(left, relation, right):
                    return False
                verdict = True
    return verdict


def related(left: Any, relation: str, right: Any) -> bool:
    left, right = mpmath.mpf(left), mpmath.mpf(right)
    if left == right:
        return True
    slack = _TOLERANCE * min(abs(left), abs(right)) + _TOLERANCE**2 * (left == 0 or right == 0)
    return bool((relation == ">=" or left <= right + slack) and (relation == "<=" or right <= left + slack))


def value(term: sp.Basic, at: Values, outcome: Outcome | None = None, space: Sequence[Outcome] = ()) -> Any:
    """A real number or a truth value. Probabilities and expectations are taken over `space`."""
    try:
        return _Evaluator(outcome or {}, space).of(term, at)
    except (ZeroDivisionError, TypeError, ValueError, OverflowError, KeyError) as error:
        raise NoValueError(term) from error


class _Evaluator:
    def __init__(self, outcome: Outcome, space: Sequence[Outcome]) -> None:
        self.outcome, self.space = outcome, space

    def of(self, term: sp.Basic, at: Values) -> Any:
        if term.is_Symbol:
            return at[term]
        if term.is_Rational:
            return mpmath.mpf(term.p) / term.q
        if term in (sp.oo, -sp.oo):
            return mpmath.inf if term == sp.oo else -mpmath.inf
        if term is sp.true or term is sp.false:
            return bool(term)
        if isinstance(term, Probability | Expectation):
            values = [_Evaluator(outcome, self.space).of(term.args[0], at) for outcome in self.space]
            return mpmath.fsum(values) / len(values)
        if isinstance(term, Exists):
            return any(self.of(term.body, point) for point in self._grid(term, at))
        if isinstance(term, Sup | Inf):
            return self._extremum(term, at)
        if isinstance(term, sp.Sum | sp.Integral):
            return self._total(term, at)
        if isinstance(term, sp.Piecewise):
            return self.of(next((pair.expr for pair in term.args if self.of(pair.cond, at)), sp.nan), at)
        parts = [self.of(part, at) for part in term.args]
        if isinstance(term, AppliedUndef):
            return self.outcome[term.func](*parts)
        if isinstance(term, Relational):
            return ORDERS[term.rel_op](*parts)
        if type(term) in _FOLDS:
            result = _FOLDS[type(term)](parts)
            return result if isinstance(result, bool) else mpmath.mpf(result)
        if not (term.is_Function or term.is_NumberSymbol or term.is_Float):
            raise NoValueError(term)
        exact = [part if part.is_Integer else sp.Float(x) for part, x in zip(term.args, parts, strict=True)]
        return mpmath.mpf((term.func(*exact) if exact else term).evalf(mpmath.mp.dps))

    def _grid(self, term: sp.Basic, at: Values) -> list[Values]:
        low, high = self.of(term.span.low, at), self.of(term.span.high, at)
        if mpmath.isinf(high - low):
            raise NoValueError(term)
        if term.variable.is_integer:
            spots = [mpmath.mpf(k) for k in range(int(mpmath.ceil(low)), int(mpmath.floor(high)) + 1)]
        else:
            spots = mpmath.linspace(low, high, _GRID) if low <= high else []
        shut_out = [low] * term.span.low_open + [high] * term.span.high_open
        return [{**at, term.variable: spot} for spot in spots if spot not in shut_out]

    def _extremum(self, term: sp.Basic, at: Values) -> Any:
        """By a grid and then ever finer looks around its best point, so for continuous bodies only."""
        if term.condition != sp.true or term.body.has(sp.floor, sp.ceiling, sp.Piecewise, AppliedUndef):
            raise NoValueError(term)
        sign, grid = (1 if isinstance(term, Sup) else -1), self._grid(term, at)

        def height(x: Any) -> Any:
            return sign * self.of(term.body, {**at, term.variable: x})

        best = max((point[term.variable] for point in grid), key=height)
        low, high = self.of(term.span.low, at), self.of(term.span.high, at)
        reach = (high - low) / _GRID
        for _ in range(0 if term.variable.is_integer else 50):
            best = max(
                (x for x in (best, best - reach, best + reach) if low < x < high or x == best), key=height
            )
            reach *= 0.6
        return sign * height(best)

    def _total(self, term: sp.Basic, at: Values) -> Any:
        variable, *ends = term.limits[-1]
        body = term.func(term.function, *term.limits[:-1]) if len(term.limits) > 1 else term.function
        low, high = (self.of(end, at) for end in ends)

        def part(x: Any) -> Any:
            return self.of(body, {**at, variable: mpmath.mpf(x)})

        if isinstance(term, sp.Integral):
            marks = (
                [low + 10**k for k in range(-1, 5)] if mpmath.isinf(high) and not mpmath.isinf(low) else []
            )
            scale = abs(part(low)) or 1 if marks else 1
            total, error = mpmath.quad(lambda x: part(x) / scale, [low, *marks, high], error=True)
            if error > _TOLERANCE * abs(total) / 10:
                raise NoValueError(term)
            return total * scale
        if high - low < _MOST_TERMS:
            return mpmath.fsum(part(k) for k in range(int(low), int(high) + 1))
        # Extrapolation would give a divergent series a value too, so the terms must be seen to fall.
        scale, far = abs(part(low)) or 1, [abs(part(low + k)) for k in (_MOST_TERMS, 10 * _MOST_TERMS)]
        if not mpmath.isinf(high) or mpmath.isinf(low) or far[1] > far[0] / 100:
            raise NoValueError(term)
        return scale * mpmath.nsum(lambda k: part(k) / scale, [low, high])


def _mended(point: dict[sp.Symbol, Any], known: Assumptions, chance: random.Random) -> bool:
    """Move one symbol of a failing fact at a time, until all facts hold."""

    def fails(fact: sp.Basic) -> bool:
        try:
            return not value(fact, point)
        except NoValueError:
            return True

    failing = set(filter(fails, known.facts))
    for _ in range(_MOST_MOVES):
        movable = sorted({symbol for fact in failing for symbol in fact.free_symbols}, key=str)
        if not movable:
            break
        symbol = chance.choice(movable)
        before = point[symbol]
        point[symbol] = _draw(symbol, chance, wide=chance.random() < 0.3)
        touched = {fact for fact in known.facts if symbol in fact.free_symbols}
        now = (failing - touched) | set(filter(fails, touched))
        if len(now) <= len(failing):
            failing = now
        else:
            point[symbol] = before
    return not failing


def _draw(symbol: sp.Symbol, chance: random.Random, wide: bool = False) -> Any:
    if symbol.is_integer:
        return mpmath.mpf(chance.randint(1 if symbol.is_positive else 0, 4))
    return mpmath.mpf(2) ** (chance.uniform(-8, 8) if wide else chance.uniform(-2, 2.5))


def _needs_outcome(term: sp.Basic) -> bool:
    """Whether an unknown function stands outside every probability and expectation."""
    if isinstance(term, Probability | Expectation):
        return False
    return isinstance(term, AppliedUndef) or any(map(_needs_outcome, term.args))
