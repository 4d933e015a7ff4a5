"""From a smooth case to a program in unbounded coordinates.

A condition that is linear in a parameter becomes an end of that parameter's range, and what the ends
ask of the other parameters (Fourier and Motzkin's elimination) takes its place.
"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from functools import lru_cache

import sympy as sp

from symaoi.numeric.task import Case, Inequality, Task, smooth_cases
from symaoi.terms.parts import free_in
from symaoi.terms.signs import sign_for_positive_symbols as sign


@dataclass(frozen=True)
class ParameterRange:
    """low < symbol < high, where the ends may depend on the parameters listed before this one."""

    symbol: sp.Symbol
    low: sp.Expr = sp.S.Zero
    high: sp.Expr = sp.oo


@dataclass(frozen=True)
class Program:
    """Minimise the largest of `pieces`, with each parameter in its range and every slack positive.

    All terms are smooth in the parameters. Their other symbols are the model's, and positive.
    """

    ranges: tuple[ParameterRange, ...]
    pieces: tuple[sp.Expr, ...]
    inequalities: tuple[Inequality, ...]
    """Those in few parameters come first: the others are often undefined until these hold."""
    slacks: tuple[sp.Expr, ...]
    """One for each inequality, free of units where its shape allows."""
    fixed: tuple[Inequality, ...]
    """What the ranges ask of the model's symbols alone."""


@lru_cache(maxsize=256)
def programs(task: Task) -> tuple[Program, ...]:
    """The least of these programs' minima is that of the task, which is settled and has no integers."""
    return tuple(_program(case, task.free, task.epsilon) for case in smooth_cases(task))


def ranges_behind(term: sp.Expr, ranges: Sequence[ParameterRange]) -> tuple[ParameterRange, ...]:
    """The ranges of the parameters in the term, and of those on which their ends depend."""
    needed = free_in(term)
    for span in reversed(ranges):
        if span.symbol in needed:
            needed |= free_in(span.low) | free_in(span.high)
    return tuple(span for span in ranges if span.symbol in needed)


def _program(case: Case, free: tuple[sp.Symbol, ...], epsilon: sp.Symbol | None) -> Program:
    reach = {symbol: {piece for piece in case.pieces if symbol in free_in(piece)} for symbol in free}
    ranges: list[ParameterRange] = []
    kept: list[Inequality] = []
    open_ = [each for each in dict.fromkeys(case.inequalities) if not _is_evident(each)]
    waiting = list(free)
    while waiting:
        options = [s for s in waiting if any(_end(each, s) for each in open_)] or waiting
        symbol = max(options, key=lambda s: (-len(reach[s]), sum(bool(_end(each, s)) for each in open_)))
        waiting.remove(symbol)
        involved = [each for each in open_ if symbol in free_in(each.slack)]
        # The first end on each side becomes the range's. One in epsilon is the tightest by far, and terms
        # tend to blow up at a strict one, which a coordinate handles better than a barrier does. So too
        # with one that moves with other parameters.
        involved.sort(key=lambda each: -len(free_in(each.slack) & {*free}))
        involved.sort(key=lambda each: (epsilon not in free_in(each.slack), not each.strict))
        # A parameter of a piece that is not the largest drifts, and must not drag a deciding one along.
        loose = {other for other in waiting if not reach[symbol] <= reach[other]}
        span, unused, implied = _range(symbol, involved, loose)
        ranges.insert(0, span)
        kept += unused
        open_ = [each for each in dict.fromkeys([*open_, *implied]) if each not in involved]
    open_ += [part for each in kept for part in _fixed_terms(each, frozenset(free))]
    kept += [part for each in kept for part in _term_by_term(each, frozenset(free))]
    kept = sorted(dict.fromkeys(kept[::-1]), key=lambda each: len(ranges_behind(each.slack, ranges)))
    return Program(
        tuple(ranges), case.pieces, tuple(kept), tuple(_slack(each, epsilon) for each in kept), tuple(open_)
    )


def _range(
    symbol: sp.Symbol, involved: list[Inequality], shunned: set[sp.Symbol]
) -> tuple[ParameterRange, list[Inequality], list[Inequality]]:
    """The symbol's range, the inequalities that it does not cover, and those that they all imply."""
    ends = {each: end for each in involved if (end := _end(each, symbol))}
    positive = Inequality(sp.S.Zero, symbol, True)
    lows = [each for each in ends if ends[each][0] > 0] or [positive]
    highs = [each for each in ends if ends[each][0] < 0]
    values = {each: value for each, (_, value) in ends.items()} | {positive: sp.S.Zero}
    implied = [
        Inequality(values[low], values[high], low.strict or high.strict, _stated(low) + _stated(high))
        for low in lows
        for high in highs
    ]
    low = next((each for each in lows if not free_in(values[each]) & shunned), positive)
    high = next((each for each in highs if not free_in(values[each]) & shunned), None)
    unused = [each for each in involved if each not in (low, high)]
    if low != positive and sign(values[low]) <= 0:
        unused.append(positive)
    span = ParameterRange(symbol, values[low], sp.oo if high is None else values[high])
    return span, unused, [each for each in implied if not _is_evident(each)]


def _term_by_term(inequality: Inequality, free: frozenset[sp.Symbol]) -> list[Inequality]:
    """A sum of positive terms is small only if each is. Met one at a time, these lead to a feasible point."""
    terms = sp.Add.make_args(inequality.slack)
    if not all(map(sign, terms)):
        return []
    gains = sp.Add(*(term for term in terms if sign(term) > 0))
    losses = [-term for term in terms if sign(term) < 0 and free_in(term) & free]
    parts = [Inequality(loss, gains, True, _stated(inequality)) for loss in losses]
    return [part for part in parts if free_in(part.slack) & free < free_in(inequality.slack) & free]


def _fixed_terms(inequality: Inequality, free: frozenset[sp.Symbol]) -> list[Inequality]:
    """If the parameters can only lower a slack, it must be positive without them. That needs no search."""
    terms = sp.Add.make_args(inequality.slack)
    fixed = [term for term in terms if not free_in(term) & free]
    if not all(term in fixed or sign(term) < 0 for term in terms):
        return []
    losses = sp.Add(*(-term for term in fixed if sign(term) < 0))
    needed = Inequality(losses, sp.Add(*fixed) + losses, True, _stated(inequality))
    return [] if len(fixed) in (0, len(terms)) or _is_evident(needed) else [needed]


def _stated(inequality: Inequality) -> tuple[Inequality, ...]:
    return inequality.sources or (inequality,)


def _is_evident(inequality: Inequality) -> bool:
    slack = inequality.slack
    return sign(slack) > 0 or inequality.high == sp.oo or (slack == 0 and not inequality.strict)


def _end(inequality: Inequality, symbol: sp.Symbol) -> tuple[int, sp.Expr] | None:
    """(1, low) or (-1, high) if the inequality is linear in the symbol, with a slope of evident sign."""
    slopes, rest = [], []
    for term in sp.Add.make_args(inequality.slack):
        factors = sp.Mul.make_args(term)
        varying = [factor for factor in factors if symbol in free_in(factor)]
        if not varying:
            rest.append(term)
        elif varying == [symbol]:
            slopes.append(sp.Mul(*(factor for factor in factors if factor != symbol)))
        else:
            return None
    slope = sp.Add(*slopes)
    return (sign(slope), -sp.Add(*rest) / slope) if sign(slope) else None


def _slack(inequality: Inequality, epsilon: sp.Symbol | None) -> sp.Expr:
    if inequality.high == epsilon and not all(map(sign, sp.Add.make_args(inequality.slack))):
        return sp.log(epsilon) - sp.log(inequality.low, evaluate=False)  # a tail, which is positive
    slack = inequality.slack
    if slack.is_Mul:
        slack = sp.Mul(*(sign(factor) or factor for factor in slack.args))
    terms = sp.Add.make_args(slack)
    gains = sp.Add(*(term for term in terms if sign(term) > 0))
    losses = sp.Add(*(-term for term in terms if sign(term) < 0))
    if len(terms) == 1 or (gains == 0 and losses == 0):
        return slack
    if gains != 0 and losses != 0 and all(map(sign, terms)):
        return sp.log(gains, evaluate=False) - sp.log(losses, evaluate=False)
    return sp.Mul(slack, 1 / (gains + losses), evaluate=False)
