"""Finding feasible points, and from them every valley of an objective."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from itertools import product
from math import inf
from sys import float_info

import sympy as sp
from flint import arb

from symaoi.evaluate.balls import Ball
from symaoi.evaluate.point import Point
from symaoi.numeric.newton import Iterate, place_at, working_bits
from symaoi.numeric.objective import Objective, Vector
from symaoi.numeric.path import Path
from symaoi.terms.parts import free_in

_LEAPS = tuple(sign * 2.0**k for k in range(8) for sign in (-1, 1))
_FIRST_LEAPS = 8
_MOST_ROUNDS = 40
_FARTHEST = 300
_FINEST = 2.0**-21
_HOP = 4
_FAR_HOP = 12
_MOST_VALLEYS = 6
_FEW = 3
"""With more coordinates, only those that act on every piece are hopped."""

Violation = tuple[int, float]
Measure = Callable[[Vector], Violation]
_NONE = (0, 0.0)


def valleys(objective: Objective, guide: Point | None, hasty: bool = False) -> list[Path]:
    """A path for each local minimum met from the natural sizes, or from a hop away from another minimum.

    With a guide, which is the minimum of a like task, one path from there will do. A `hasty` search soon
    gives up looking for a feasible point.
    """
    origin, every = [arb(0)] * objective.size, range(objective.size)
    place = guide and _feasible(objective, objective.coordinates(guide), _first_violation, every, 1)
    place = place or _feasible(objective, origin, _first_violation, every, 1 if hasty else _FINEST)
    if not hasty:
        place = place or _feasible(objective, origin, _total_violation, every, _FINEST)
    if place is None:
        return []
    paths = [Path(objective, place)]
    paths[0].descend([])
    if guide or paths[0].vanishes:
        return paths
    program = objective.program
    deciding = [j for j in every if all(program.ranges[j].symbol in free_in(p) for p in program.pieces)]
    for path in paths:
        for j, hop in product(deciding if objective.size > _FEW else every, (-_HOP, _HOP)):
            if len(paths) < _MOST_VALLEYS and (other := _hopped(path, j, hop)):
                other.held = None
                paths += [other] if other.descend(paths) else []
    unlimited = [j for j in deciding if program.ranges[j].high == sp.oo]
    # Held far out, a coordinate shows whether a limit at infinity beats the minima found.
    return paths + [far for j in unlimited if (far := _hopped(paths[0], j, _FAR_HOP))]


def restarted(path: Path, objective: Objective) -> Path | None:
    """A path through the same program at other values, from where this one began."""
    return _descended(objective, path.start.z, path.held)


def _hopped(path: Path, j: int, hop: float) -> Path | None:
    """With one coordinate moved and held, and the others adapted to it."""
    return _descended(path.objective, _moved(path.place.z, j, hop), j)


def _descended(objective: Objective, z: Vector, held: int | None) -> Path | None:
    movable = [j for j in range(objective.size) if j != held]
    place = _feasible(objective, z, _first_violation, movable, 1)
    if place is None:
        return None
    path = Path(objective, place, held)
    path.descend([])
    return path


def _feasible(
    objective: Objective, z: Vector, measure: Measure, movable: Sequence[int], finest: float
) -> Iterate | None:
    """Move one coordinate at a time, by leaps of all sizes, so as to violate the conditions less."""

    def violation_at(z: Vector) -> Violation:
        violation = measure(objective.slacks(z))
        return (0, inf) if violation == _NONE and objective.inside(z, 20) is None else violation

    violation, fineness, leaps = violation_at(z), 1.0, _FIRST_LEAPS
    for _ in range(_MOST_ROUNDS):
        before = violation
        for j in movable:
            start = z
            for there in (_moved(start, j, leap * fineness) for leap in _LEAPS[:leaps]):
                if violation == _NONE:
                    break
                count, amount = violation_at(there) if abs(there[j]) <= _FARTHEST else violation
                # A leap must be clearly better, or coordinates drift to where nothing responds any more.
                if (count, amount * (1 + 0.001 * fineness)) < violation:
                    z, violation = there, (count, amount)
        if violation == _NONE:
            return place_at(objective, z, working_bits(8))
        if leaps < len(_LEAPS):
            leaps += 4  # Long leaps come late: they end where digits cancel and functions are slow.
        elif violation == before and (fineness := fineness / 128) < finest:
            break
    return None


def _first_violation(slacks: Vector) -> Violation:
    """How many slacks there are from the first that is not positive, and by how much that one falls short."""
    for index, slack in enumerate(slacks):
        if not slack > 0:
            return len(slacks) - index, _shortfall(slack) if slack < 0 else inf
    return _NONE


def _total_violation(slacks: Vector) -> Violation:
    """How many slacks are undefined, and by how much the others fall short."""
    short = [_shortfall(slack) for slack in slacks if slack < 0]
    return sum(not slack > 0 for slack in slacks) - len(short), sum(short)


def _shortfall(slack: Ball) -> float:
    return max(float((-slack).log1p().log1p()), float_info.min)


def _moved(z: Vector, j: int, by: float) -> Vector:
    return [(part + by).mid() if i == j else part for i, part in enumerate(z)]
