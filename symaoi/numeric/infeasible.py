"""Why no parameters meet a bound's conditions: an unstable system, or only a search that failed."""

from __future__ import annotations

from dataclasses import replace
from itertools import pairwise
from math import log

import sympy as sp
from flint import arb
from sympy.core.relational import Relational

from symaoi.bounds.result import Result
from symaoi.errors import EngineError, SymaoiError, UnboundedError
from symaoi.evaluate import balls, decimals
from symaoi.evaluate.point import Point, UndecidedError
from symaoi.limits import MOST_NUMBER_DIGITS
from symaoi.logic import Assumptions
from symaoi.numeric.objective import Objective, Vector
from symaoi.numeric.program import Program, programs, ranges_behind
from symaoi.numeric.search import relaxed
from symaoi.numeric.task import Inequality, Task
from symaoi.terms.building import put, rebuilt_inert, written_out
from symaoi.terms.parts import free_in
from symaoi.text.numbers import size_in_digits

_FAR = 256
_RUNGS = sorted({k / 2 for k in range(-24, 25)} | {side * 2**k for side in (-1, 1) for k in range(4, 9)})


def check_fixed_conditions(result: Result, point: Point) -> None:
    """Refuse values that break a condition in which no free parameter occurs."""
    for condition, written in zip(result.conditions, Task.of(result).conditions, strict=True):
        if not free_in(written) & set(result.free) and not point.holds(condition):
            raise UnboundedError(f"no finite bound: {_broken(condition, point)}")


def explain(result: Result, task: Task, point: Point) -> SymaoiError:
    """An UnboundedError only if every case of the task has a condition that cannot hold."""
    settled = task.settled(point)
    # Without the conditions that hold staircases, more points are feasible and never fewer.
    steps = [part for part in settled.varying_parts if isinstance(part, sp.floor | sp.ceiling)]
    kept = tuple(condition for condition in settled.conditions if not condition.has(*steps))
    loose = relaxed(replace(settled, objective=sp.S.One, conditions=kept))[0]
    names = _abbreviations(result)
    reasons = [_obstacle(program, point, names) for program in programs(loose)]
    if reasons and all(reasons):
        return UnboundedError(f"no finite bound: {reasons[0]}")
    return EngineError(
        f"found no values of {', '.join(map(str, result.free))} at which {result.expr} is finite and "
        f"{', '.join(map(str, result.conditions))}; there may be some all the same"
    )


def _abbreviations(result: Result) -> dict[sp.Basic, sp.Basic]:
    written = {written_out(symbol, result.definitions): symbol for symbol in result.definitions}
    return {term: symbol for term, symbol in written.items() if term.args}


def _broken(claim: sp.Basic, point: Point) -> str:
    if isinstance(claim, sp.And):
        return _broken(next(part for part in claim.args if not point.holds(part)), point)
    terms = claim.args if isinstance(claim, Relational) else sorted(claim.free_symbols, key=str)
    numbers = [f"{term} = {decimals.brief(term, point)}" for term in terms if not term.is_Number]
    return f"it needs {claim}" + (f", but {' and '.join(numbers)}" if numbers else ", which is false")


def _obstacle(program: Program, point: Point, names: dict[sp.Basic, sp.Basic]) -> str | None:
    def short(term: sp.Basic) -> sp.Basic:
        return put(term, names, rebuilt_inert)

    def needed(inequality: Inequality) -> str:
        return " and ".join(str(short(each.claim())) for each in inequality.sources or [inequality])

    for each in program.fixed:
        if not point.holds(each.claim()):
            sides = [side for side in (each.low, each.high) if not side.is_Number]
            numbers = " and ".join(f"{short(side)} = {decimals.brief(side, point)}" for side in sides)
            return f"it needs {needed(each)}, " + (f"but {numbers}" if sides else "which cannot be")
    for each, slack in zip(program.inequalities, program.slacks, strict=True):
        alone = Program(ranges_behind(slack, program.ranges), (sp.S.One,), (each,), (slack,), ())
        possible = _solver_finds_possible(alone, point)
        closest = None if possible else _closest_approach(alone, point)
        if closest is None and possible is False:
            return f"it needs {needed(each)}, but {short(each.claim())} holds for no value of its parameters"
        if closest is not None:
            free = {span.symbol for span in alone.ranges}
            numbers = " and ".join(
                f"{short(side)} {word if free_in(side) & free else '='} {decimals.brief(side, closest)}"
                for side, word in ((each.low, "is at least"), (each.high, "is at most"))
                if not side.is_Number
            )
            return f"it needs {needed(each)}, but {numbers}, for all {', '.join(sorted(map(str, free)))}"
    return None


def _solver_finds_possible(program: Program, point: Point) -> bool | None:
    claims = [program.inequalities[0].claim()]
    claims += [sp.Le(span.low, span.symbol, evaluate=False) for span in program.ranges]
    claims += [sp.Le(span.symbol, span.high, evaluate=False) for span in program.ranges if span.high != sp.oo]
    values = {symbol: point.exact(symbol) for symbol in _inputs(program)}
    if any(size_in_digits(value) > MOST_NUMBER_DIGITS for value in values.values()):
        return None
    return Assumptions(tuple(put(claim, values, rebuilt_inert) for claim in claims)).consistent()


def _inputs(program: Program) -> frozenset[sp.Symbol]:
    ends = [end for span in program.ranges for end in (span.low, span.high)]
    return free_in(sp.Tuple(*program.slacks, *ends)) - {span.symbol for span in program.ranges}


def _closest_approach(program: Program, point: Point) -> Point | None:
    """The far corner where the one slack is largest, if it is negative and monotone all the way there.

    Effective bandwidths and capacities are monotone in theta, so they take this form when a system is
    unstable. Any other form is not judged.
    """
    objective = Objective(program, point, None)
    z = [arb(0)] * objective.size
    for j in [*range(objective.size)] * min(objective.size, 2):
        ladder = [[arb(rung) if i == j else part for i, part in enumerate(z)] for rung in _RUNGS]
        slacks = [objective.slacks(there)[0] for there in ladder]
        top = _top_of(slacks)
        if top is None:
            return None
        z = ladder[top]
    halfway, far = (objective.slacks([part / k for part in z])[0] for k in (2, 1))
    if not (abs(halfway / far - 1) < 1e-5 or _is_beyond_doubt(program, point)):
        return None
    return _point_at(objective, z, point)


def _top_of(slacks: Vector) -> int | None:
    """The end towards which negative slacks rise. The other end may overflow."""
    for top, outward in ((0, slacks), (-1, slacks[::-1])):
        known = [slack for slack in outward if slack < 0]
        falling = not any(later > earlier for earlier, later in pairwise(known))
        unbroken = all(slack < 0 for slack in outward[: len(known)]) and not any(s > 0 for s in outward)
        if falling and unbroken and len(known) > len(outward) // 3:
            return top
    return None


def _is_beyond_doubt(program: Program, point: Point) -> bool:
    """A slack that still tends to 0 at the corner turns positive only by a margin finer than the data."""
    terms = sp.Tuple(*program.slacks, *map(point.exact, _inputs(program)))
    return all(2 * log(max(abs(number.p), number.q)) < _FAR - 30 for number in terms.atoms(sp.Rational))


def _point_at(objective: Objective, z: Vector, point: Point) -> Point | None:
    with balls.precision(4 * _FAR):
        found = objective.functions().at(*z)[1]
    values = {span.symbol: balls.midpoint(x) for span, x in zip(objective.program.ranges, found, strict=True)}
    corner = point.given(values)
    try:
        return None if corner.holds(objective.program.inequalities[0].claim()) else corner
    except UndecidedError:
        return None
