"""Finding feasible points, and from them every valley of a landscape."""

from __future__ import annotations

from collections.abc import Callable
from math import inf
from sys import float_info

from flint import arb

from symaoi.numeric.balls import Ball
from symaoi.numeric.landscape import Landscape, Vector
from symaoi.numeric.newton import Place, place_at, working_bits
from symaoi.numeric.path import Path

_LEAPS = tuple(sign * 2.0**k for k in range(8) for sign in (-1, 1))
_MOST_ROUNDS = 40
_FARTHEST = 300
_FINEST = 2.0**-21
_HOP = 4
_MOST_VALLEYS = 6

Violation = tuple[int, float]
Measure = Callable[[Vector], Violation]
_NONE = (0, 0.0)


def valleys(landscape: Landscape) -> list[Path]:
    """A path for each local minimum met from the natural sizes, or from a hop away from another minimum."""
    paths: list[Path] = []

    def descend(place: Place | None) -> None:
        if place and (path := Path.towards_centre(landscape, place, paths)):
            paths.append(path)

    origin = [arb(0)] * landscape.size
    descend(_feasible(landscape, origin, _first_violation) or _feasible(landscape, origin, _total_violation))
    for path in paths:
        for j in range(landscape.size):
            for hop in (-_HOP, _HOP):
                if len(paths) < _MOST_VALLEYS:
                    descend(place_at(landscape, _moved(path.place.z, j, hop), working_bits(8)))
    return paths


def _feasible(landscape: Landscape, z: Vector, measure: Measure) -> Place | None:
    """Move one coordinate at a time, by leaps of all sizes, so as to violate the conditions less."""

    def violation_at(z: Vector) -> Violation:
        violation = measure(landscape.slacks(z))
        return (0, inf) if violation == _NONE and landscape.inside(z, 20) is None else violation

    violation, fineness = violation_at(z), 1.0
    for _ in range(_MOST_ROUNDS):
        before = violation
        for j in range(landscape.size):
            start = z
            for there in (_moved(start, j, leap * fineness) for leap in _LEAPS):
                if violation == _NONE:
                    break
                count, amount = violation_at(there) if abs(there[j]) <= _FARTHEST else violation
                # A leap must be clearly better, or coordinates drift to where nothing responds any more.
                if (count, amount * (1 + 0.001 * fineness)) < violation:
                    z, violation = there, (count, amount)
        if violation == _NONE:
            return place_at(landscape, z, working_bits(8))
        if violation == before and (fineness := fineness / 128) < _FINEST:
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
