"""Seeded rational points that meet the assumptions. They suggest answers, and never prove one."""

from __future__ import annotations

import random
import zlib
from collections.abc import Iterable
from functools import lru_cache

import sympy as sp
from flint import fmpq

from symaoi.logic.assumptions import Assumptions
from symaoi.logic.values import Values, from_point, to_point, value_at

_TRIES_PER_POINT = 12


def samples(known: Assumptions, symbols: Iterable[sp.Symbol], count: int) -> tuple[Values, ...]:
    """Up to `count` points. Many have small whole coordinates, so as to fall on the borders between cases."""
    every = set(symbols).union(*(fact.free_symbols for fact in known.facts))
    return _walk(known, tuple(sorted(every, key=lambda symbol: symbol.name)), count)


def estimate(term: sp.Basic, point: Values) -> fmpq | bool | None:
    """The value, rounded where it is not rational; None where it is undefined."""
    try:
        return value_at(term, point, lambda part: _rounded(part, point))
    except ZeroDivisionError:
        return None


@lru_cache(maxsize=256)
def _walk(known: Assumptions, symbols: tuple[sp.Symbol, ...], count: int) -> tuple[Values, ...]:
    """Fresh draws where the facts allow it, and else changes of a few coordinates of the last point."""
    chance = random.Random(0)
    numbers = sorted({abs(n) for fact in known.facts for n in fact.atoms(sp.Rational)} - {0, 1})
    scales = [fmpq(number.p, number.q) for number in numbers]
    found: list[Values] = []
    for attempt in range(count * _TRIES_PER_POINT if symbols else 1):
        redrawn = symbols
        if found and attempt % 4 == 3:
            redrawn = tuple(chance.sample(symbols, min(len(symbols), chance.randint(1, 3))))
        style = chance.random() if attempt > 8 else 0
        point = {**(found[-1] if found else {}), **{s: _draw(s, style, scales, chance) for s in redrawn}}
        if all(estimate(fact, point) for fact in known.facts):
            found.append(point)
        elif not found and attempt == 40 and (example := known.example()) is not None:
            found.append({**point, **from_point(example)})
        if len(found) == count:
            break
    return tuple(found)


def _draw(symbol: sp.Symbol, style: float, scales: list[fmpq], chance: random.Random) -> fmpq:
    if style < 0.35 or symbol.is_integer:
        size = fmpq(chance.choice((1, 1, 2, 2, 3, 4, 5, 6, 8)))
    else:
        size = fmpq(chance.randint(8, 15), 8) * fmpq(2) ** chance.randint(-3, 4)
    if scales and style > 0.8 and not symbol.is_integer:
        size *= chance.choice(scales)
    if not (symbol.is_positive or symbol.is_negative) and chance.random() < 0.12:
        return fmpq(0)
    negative = symbol.is_nonpositive or (not symbol.is_nonnegative and chance.random() < 0.3)
    return -size if negative else size


def _rounded(term: sp.Basic, point: Values) -> fmpq:
    """What has no value, such as an unknown function, gets an arbitrary one that is the same on every run."""
    there = to_point({symbol: point[symbol] for symbol in term.free_symbols if symbol in point})
    if term.is_Pow or isinstance(term, sp.exp | sp.log | sp.NumberSymbol):
        value = term.evalf(15, subs=there)
        if value.is_Float and 1e-100 < abs(value) < 1e100:
            return fmpq(*float(value).as_integer_ratio())
    return fmpq(1 + zlib.crc32(f"{term}{sorted(there.values())}".encode()) % 16, 2)
