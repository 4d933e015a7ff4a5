"""Newton's method on an objective with a barrier of weight mu.

The merit is max(pieces), smoothed by a barrier of its own, plus mu log(1 + 1/slack) for each slack, plus
mu log(2 + 2 cosh z) for each coordinate. The last keeps the minimiser finite even where the infimum is only
approached. Derivatives are differences over tiny steps, which ample precision makes as good as exact.
"""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass

from flint import arb, arb_mat

from symaoi.evaluate.balls import Ball, magnitude
from symaoi.numeric.objective import Objective, Vector

_FIRST_RADIUS = 3
_MOST_HALVINGS = 40
_LONGEST = 64
_SUFFICIENT = 0.05
_ZERO, _ONE = arb(0), arb(1)


@dataclass(frozen=True)
class Iterate:
    """A feasible point with its pieces and slacks."""

    z: Vector
    pieces: Vector
    slacks: Vector

    @property
    def value(self) -> Ball:
        return max(self.pieces)

    def merit(self, mu: Ball) -> Ball:
        gaps = _gaps(self.pieces, mu)
        product = _ONE
        for gap in gaps:
            product /= gap
        for slack in self.slacks:
            product *= _ONE + _ONE / slack
        for coordinate in self.z:
            product *= _ONE + coordinate.cosh()
        return (self.value + mu * (min(gaps) + product.log())).mid()


def place_at(objective: Objective, z: Vector, bits: int) -> Iterate | None:
    z = [coordinate.mid() for coordinate in z]
    outputs = objective.inside(z, bits)
    return None if outputs is None else Iterate(z, outputs[: objective.pieces], outputs[objective.pieces :])


def _gaps(pieces: Vector, mu: Ball) -> Vector:
    """(t - piece)/mu for the t that minimises t - mu sum log(t - piece); their inverses add up to 1."""
    if len(pieces) == 1:
        return [_ONE]
    top = max(pieces)
    below = [((top - piece) / mu).mid() for piece in pieces]
    lift = _ONE
    while True:
        inverses = [_ONE / (lift + depth) for depth in below]
        total = sum(inverses)
        excess = total - _ONE
        if not excess > 0:
            return [(lift + depth).mid() for depth in below]
        lift = (lift + total * excess / sum(inverse * inverse for inverse in inverses)).mid()


class QuadraticModel:
    """The merit near a place, to second order. `depth` is the number of bits of the value that matter."""

    def __init__(
        self, objective: Objective, place: Iterate, mu: Ball, depth: int, held: int | None = None
    ) -> None:
        """Steps leave the coordinate `held` alone."""
        self.place, self.mu, self.held = place, mu, held
        # Differences must stay well clear of the nearest wall.
        depth = max([depth, *(-magnitude(slack) for slack in place.slacks)])
        gaps = self.gaps = _gaps(place.pieces, mu)
        pulls = [-mu / (slack * (_ONE + slack)) for slack in place.slacks]
        weights = [_ONE / gap for gap in gaps]
        slopes, self.hessian = _derivatives(objective, place.z, weights + pulls, depth)
        self.slopes, size, count = slopes, objective.size, len(gaps)
        self.gradient = [_ZERO] * size
        self._drift = [_ZERO] * size  # the gradient's derivative in log mu
        squares = [weight * weight for weight in weights]
        mean = [dot(squares, [slope[j] for slope in slopes[:count]]) / sum(squares) for j in range(size)]
        for weight, slope in zip(weights, slopes, strict=False):
            spread = [a - b for a, b in zip(slope, mean, strict=True)]
            self._add(weight, slope, spread, weight * weight / mu if count > 1 else None)
        for slack, pull, slope in zip(place.slacks, pulls, slopes[count:], strict=True):
            self._add(pull, slope, slope, pull * pull * (_ONE + 2 * slack) / mu)
        for j, coordinate in enumerate(place.z):
            pull = mu * (coordinate / 2).tanh()
            self.gradient[j] += pull
            self._drift[j] += pull
            self.hessian[j][j] += mu / (_ONE + coordinate.cosh())
        if held is not None:
            self.gradient[held] = self._drift[held] = _ZERO
            self.hessian[held] = [_ZERO] * held + [mu]
            for row in self.hessian[held + 1 :]:
                row[held] = _ZERO
        self._factors = _Factors(self.hessian, _ZERO)
        self.step = self._factors.descend(self.gradient)
        self.decrement = (-dot(self.gradient, self.step) / mu).mid()

    def _add(self, weight: Ball, slope: Vector, spread: Vector, stiffness: Ball | None) -> None:
        for j, row in enumerate(self.hessian):
            self.gradient[j] += weight * slope[j]
            if stiffness is not None:
                self._drift[j] += weight * spread[j]
                scaled = stiffness * spread[j]
                for k in range(j + 1):
                    row[k] += scaled * spread[k]

    def distance(self, z: Vector) -> Ball:
        """The square of the way to z, measured by the merit's curvature, in units of mu."""
        return self._factors.square([a - b for a, b in zip(z, self.place.z, strict=True)]) / self.mu

    def tangent(self) -> Vector:
        """How the minimiser moves with log mu."""
        return self._factors.descend(self._drift)

    def response(self, other: QuadraticModel) -> Vector:
        """How far the minimiser moves if the merit changes slightly, to that of the other model here."""
        return self._factors.descend([a - b for a, b in zip(other.gradient, self.gradient, strict=True)])

    def step_within(self, radius: float) -> Vector:
        """Newton's step, damped until no coordinate moves further than `radius`."""
        step, damping = self.step, _ZERO
        while (length := max(abs(part).mid() for part in step)) > radius:
            damping = (2 * damping - dot(self.gradient, step) / (length * radius)).mid()
            step = _Factors(self.hessian, damping).descend(self.gradient)
        return step


def advance(
    objective: Objective,
    model: QuadraticModel,
    depth: int,
    may_climb: bool = False,
    corrected: Callable[[Objective, Vector, int], Iterate | None] | None = None,
) -> Iterate | None:
    """A place of lower merit along Newton's direction, straight or `corrected`; None if there is none."""
    start, mu, bits = model.place, model.mu, working_bits(depth)
    step = model.step_within(_FIRST_RADIUS)
    slope, merit = dot(model.gradient, step), start.merit(mu)

    def along(length: float) -> Iterate | None:
        move = [length * part for part in step]
        straight = place_at(objective, [z + d for z, d in zip(start.z, move, strict=True)], bits)
        bent = corrected and corrected(objective, move, bits)
        return (
            min(straight, bent, key=lambda place: place.merit(mu)) if straight and bent else straight or bent
        )

    farthest = None
    for halvings in range(_MOST_HALVINGS):
        length = 0.5**halvings
        place = along(length)
        if place and (reached := place.merit(mu)) <= merit + _SUFFICIENT * length * slope:
            break
        farthest = farthest or place
    else:
        return _back_down(objective, farthest, model, depth, merit) if may_climb and farthest else None
    if may_climb and farthest:
        return _back_down(objective, farthest, model, depth, reached) or place
    # On an exponential slope Newton's step is far too short, and gains more than it promised.
    if halvings == 0 and reached < merit + 0.6 * slope:
        while length < _LONGEST and (further := along(2 * length)) and (lower := further.merit(mu)) < reached:
            place, reached, length = further, lower, 2 * length
    return place


def _back_down(
    objective: Objective, place: Iterate, origin: QuadraticModel, depth: int, target: Ball
) -> Iterate | None:
    """In a narrow curved valley a long step climbs the wall, yet may come down well ahead of a short one."""
    for _ in range(4 + depth.bit_length()):
        model = QuadraticModel(objective, place, origin.mu, depth, origin.held)
        lower = advance(objective, model, depth)
        if lower is None or lower.merit(origin.mu) < target:
            return lower
        place = lower
    return None


def working_bits(depth: int) -> int:
    """Second differences over steps of 2^-depth lose twice that, and must be good to `depth` bits."""
    return 3 * depth + 72


def depth_of(value: Ball, mu: Ball) -> int:
    return max(magnitude(value) - magnitude(mu), 8)


def _derivatives(
    objective: Objective, z: Vector, weights: Vector, depth: int
) -> tuple[list[Vector], list[Vector]]:
    """Each output's gradient, and the lower half of the Hessian of the outputs' weighted sum."""
    size = len(z)
    objective.inside(z, working_bits(depth))
    step = arb(2) ** -(depth + 24)
    rows = objective.functions().around(step, *z)
    ups, downs, table = rows[1 : size + 1], rows[size + 1 : 2 * size + 1], arb_mat(rows).mid()
    centre, *sums = (table * arb_mat(len(weights), 1, weights).mid()).entries()
    up, down, corner = sums[:size], sums[size : 2 * size], iter(sums[2 * size :])
    inverse, half = _ONE / (step * step), _ONE / (2 * step)
    hessian = [
        [((next(corner) - up[j] - up[k] + centre) * inverse).mid() for k in range(j)]
        + [((up[j] + down[j] - 2 * centre) * inverse).mid()]
        for j in range(size)
    ]
    slopes = [[((ups[j][i] - downs[j][i]) * half).mid() for j in range(size)] for i in range(len(weights))]
    return slopes, hessian


class _Factors:
    """L D L^T of a symmetric matrix plus damping, with D made positive so that every step descends."""

    def __init__(self, lower: list[Vector], damping: Ball) -> None:
        self._rows: list[Vector] = []
        self._pivots: Vector = []
        for j, entries in enumerate(lower):
            scaled: Vector = []
            for k in range(j):
                scaled.append(entries[k] - dot(scaled, self._rows[k]))
            row = [(entry / pivot).mid() for entry, pivot in zip(scaled, self._pivots, strict=True)]
            pivot = entries[j] + damping - dot(scaled, row)
            self._rows.append(row)
            self._pivots.append(pivot.abs_upper())

    def square(self, move: Vector) -> Ball:
        """move^T L D L^T move."""
        parts = list(move)
        for row, length in zip(self._rows, move, strict=True):
            for k, entry in enumerate(row):
                parts[k] += entry * length
        return dot(self._pivots, [part * part for part in parts])

    def descend(self, gradient: Vector) -> Vector:
        """Minus the inverse times the gradient."""
        step: Vector = []
        for row, entry in zip(self._rows, gradient, strict=True):
            step.append(-entry - dot(row, step))
        step = [entry / pivot for entry, pivot in zip(step, self._pivots, strict=True)]
        for j in reversed(range(len(step))):
            for k, entry in enumerate(self._rows[j]):
                step[k] -= entry * step[j]
        return [entry.mid() for entry in step]


def dot(left: Vector, right: Vector) -> Ball:
    return sum(map(arb.__mul__, left, right), _ZERO)
