"""The minimum of a task, over its smooth cases and its whole numbers."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass, field, replace
from functools import lru_cache

import sympy as sp
from flint import arb

from symaoi.evaluate import balls
from symaoi.evaluate.balls import Ball
from symaoi.evaluate.point import Point, UndecidedError
from symaoi.numeric.path import Path
from symaoi.numeric.program import programs
from symaoi.numeric.task import Task
from symaoi.numeric.warm_start import WarmStart
from symaoi.terms.parts import parts_with

_INFINITY = arb.pos_inf()
_ROUGH_BITS = 40
_GUIDE_BITS = 20
"""A relaxed task only says where to begin."""
_LOOK_AHEAD = 2
"""Whole numbers are tried this far beyond the best one, since staircases make the minimum uneven."""


@dataclass(frozen=True)
class Candidate:
    """A local minimum: whole numbers, and a path for the other parameters if there are any."""

    path: Path | None
    whole: dict[sp.Symbol, sp.Expr] = field(default_factory=dict)
    constant: Ball = None

    value = property(lambda self: self.path.value if self.path else self.constant)
    gap = property(lambda self: self.path.gap if self.path else arb(0))

    def point(self, base: Point, at_start: bool = False) -> Point:
        found = self.path.parameters(at_start) if self.path else {}
        return base.given({**self.whole, **{symbol: balls.midpoint(x) for symbol, x in found.items()}})


def contenders(candidates: list[Candidate], bits: int, to_beat: Ball = _INFINITY) -> list[Candidate]:
    """Those that may be the least when all are known to so many bits, the least first.

    Once it is clear that none is below `to_beat`, they are left as rough as they are.
    """
    for stage in (*range(0, min(bits, 61), 20), bits):
        for candidate in candidates:
            if candidate.path and stage:
                candidate.path.sharpen(stage)
        candidates = sorted(candidates, key=lambda candidate: candidate.value)
        candidates = [each for each in candidates if not _is_beaten(each, candidates[0])]
        if none_reach(candidates, to_beat):
            break
    return candidates


def none_reach(candidates: list[Candidate], level: Ball) -> bool:
    return all(each.value - each.gap > level for each in candidates)


def _is_beaten(candidate: Candidate, best: Candidate) -> bool:
    """Among paths through one objective, one that got stuck higher up is only a start that failed."""
    path, rival = candidate.path, best.path
    if path and rival and path.stalled and path is not rival and path.objective is rival.objective:
        return True
    return bool(candidate.value - candidate.gap > best.value)


def search(task: Task, point: Point, warm: WarmStart, guide: Point | None = None) -> list[Candidate]:
    """The local minima found, or only those nearest to `guide`. The caller holds `balls.precision`.

    Those that cannot reach `warm.to_beat` may be left out.
    """
    task = task.settled(point)
    if sp.false in task.conditions:
        return []
    if not task.free:
        with balls.precision(point.bits):
            value = point.ball(task.objective)
        return [Candidate(None, constant=value.mid())] if value.is_finite() else []
    whole = _first_whole(task)
    if whole is not None:
        return _search_whole(task, whole, point, warm, guide)
    return [
        Candidate(path)
        for program in programs(task)
        if all(point.holds(each.claim()) for each in program.fixed)
        for path in warm.valleys(program, point, task.epsilon, guide)
    ]


def _staircases(task: Task) -> list[sp.Expr]:
    return [part for part in task.varying_parts if isinstance(part, sp.floor | sp.ceiling)]


def _first_whole(task: Task) -> sp.Expr | None:
    """An integer parameter, or else an innermost floor or ceiling that depends on the parameters."""
    rounded = _staircases(task)
    innermost = [
        term
        for term in rounded
        if not any(part in rounded for part in parts_with(term.args[0], frozenset(task.free)))
    ]
    return next(iter([symbol for symbol in task.free if symbol.is_integer] + innermost), None)


@lru_cache(maxsize=256)
def relaxed(task: Task) -> tuple[Task, dict[sp.Symbol, sp.Symbol]]:
    """The task with real parameters for its integers and straight lines for its staircases."""
    real = {symbol: sp.Symbol(symbol.name, positive=True) for symbol in task.free if symbol.is_integer}
    lines = {
        part: part.args[0] + (sp.S.Half if isinstance(part, sp.ceiling) else -sp.S.Half)
        for part in _staircases(task)
    }
    for line in lines.items():  # outer ones first, since a line holds the staircases within it
        task = task.replace(dict([line]))
    return replace(task.replace(real), free=tuple(real.get(s, s) for s in task.free)), real


@lru_cache(maxsize=256)
def _without(task: Task, count: sp.Symbol) -> Task:
    return replace(task, free=tuple(symbol for symbol in task.free if symbol != count))


@lru_cache(maxsize=256)
def _on_one_step(task: Task, rounded: sp.Expr) -> tuple[Task, sp.Symbol, tuple[sp.Basic, sp.Basic]]:
    """The task with a symbol for the floor or ceiling, and the two conditions under which it is that."""
    step, inner = sp.Dummy("k"), rounded.args[0]
    if isinstance(rounded, sp.floor):
        sides = sp.Lt(inner, step + 1, evaluate=False), sp.Le(step, inner, evaluate=False)
    else:
        sides = sp.Le(inner, step, evaluate=False), sp.Lt(step - 1, inner, evaluate=False)
    return task.replace({rounded: step}), step, sides


def _search_whole(
    task: Task, whole: sp.Expr, point: Point, warm: WarmStart, guide: Point | None
) -> list[Candidate]:
    smooth, real = relaxed(task)
    # Real numbers for integers can only lower the minimum. Lines for staircases can also raise it.
    to_beat = _INFINITY if _staircases(task) else warm.to_beat
    guides = contenders(search(smooth, point, warm.against(to_beat), guide), _GUIDE_BITS, to_beat)
    if none_reach(guides, to_beat):
        return []
    guide = guides[0].point(point, at_start=True)
    guess = int(guides[0].point(point).exact(sp.floor(real[whole]) if whole.is_Symbol else whole))

    tried: dict[int, list[Candidate]] = {}

    def at(number: int) -> list[Candidate]:
        if number not in tried:
            least = min((found[0].value for found in tried.values() if found), default=_INFINITY)
            fixed = _search_count if whole.is_Symbol else _search_step
            tried[number] = fixed(task, whole, number, point, warm.at(whole, number).against(least), guide)
        return tried[number]

    best = _walk(lambda number: at(number)[0].value if at(number) else _INFINITY, guess)
    # Steps that tie are one minimum seen twice, but counts that nearly tie are rivals.
    return [
        each for number in ((best, best - 1, best + 1) if whole.is_Symbol else (best,)) for each in at(number)
    ]


def _search_count(
    task: Task, count: sp.Symbol, number: int, point: Point, warm: WarmStart, guide: Point | None
) -> list[Candidate]:
    if number < (1 if count.is_positive else 0):
        return []
    fixed = {count: sp.Integer(number)}
    found = contenders(
        search(_without(task, count), point.given(fixed), warm, guide), _ROUGH_BITS, warm.to_beat
    )
    return [replace(each, whole=each.whole | fixed) for each in found]


def _search_step(
    task: Task, rounded: sp.Expr, number: int, point: Point, warm: WarmStart, guide: Point | None
) -> list[Candidate]:
    """A step can be a very narrow valley, so first try each of its two walls alone."""
    flat, step, sides = _on_one_step(task, rounded)
    point = point.given({step: sp.Integer(number)})
    for walls in (sides[:1], sides[1:], sides):
        walled = replace(flat, conditions=(*flat.conditions, *walls))
        found = contenders(search(walled, point, warm, guide), _ROUGH_BITS, warm.to_beat)
        if none_reach(found, warm.to_beat):
            return []
        there = found[0].point(point)
        # Off the step is as good if the staircase there costs no more, as when its piece is not the largest.
        no_worse = sp.Le(task.objective, balls.midpoint(found[0].value + found[0].gap), evaluate=False)
        if _meets(sides, there) or _meets((*task.conditions, no_worse), there):
            return found[:1]
    return []


def _meets(claims: tuple[sp.Basic, ...], point: Point) -> bool:
    try:
        return all(map(point.holds, claims))
    except UndecidedError:
        return False


def _walk(cost: Callable[[int], Ball], best: int) -> int:
    """A whole number that none nearby beats, reached from `best` in strides that double while they gain."""
    nearby = [side * distance for distance in range(1, _LOOK_AHEAD + 1) for side in (1, -1)]
    while stride := next((move for move in nearby if _is_less(cost(best + move), cost(best))), 0):
        while _is_less(cost(best + stride), cost(best)):
            best, stride = best + stride, 2 * stride
    return best


def _is_less(left: Ball, right: Ball) -> bool:
    if not right.is_finite():
        return bool(left.is_finite())
    return bool(left < right - abs(right) * arb(2) ** (2 - _ROUGH_BITS))
