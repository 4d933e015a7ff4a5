"""Keeping to the constraints on which a minimum rests.

Under a light barrier a minimum lies a hair inside these, and any straight step leaves that narrow valley.
A second-order correction after each step brings it back, so that Newton's method converges from afar.
"""

from __future__ import annotations

from typing import Any

from flint import arb, arb_mat

from symaoi.evaluate.balls import Ball
from symaoi.numeric.newton import Iterate, QuadraticModel, dot, place_at
from symaoi.numeric.objective import Objective, Vector

_TOLERANCE = arb(2) ** -16
"""As a part of the distance to the constraint. The multipliers, and so Newton's steps, are that exact."""
_MOST_CORRECTIONS = 16
"""The secant method takes about 8 from an error of 1 to one of 1e-25."""
_LONGEST_CORRECTION = 2
"""In any coordinate. The slopes say nothing about places further off."""
_MOST_RELEASE = arb(3) / 4
"""How much of its multiplier a constraint may lose in one step."""


class ActiveSet:
    """The pieces that tie for the largest, and the slacks that are all but 0, at a model's place."""

    def __init__(self, model: QuadraticModel, depth: int) -> None:
        self._model = model
        # An active constraint is about 2^-depth away, and any other about 1.
        near, place = arb(2) ** -(depth // 2), model.place
        tops = [i for i, gap in enumerate(model.gaps) if gap * near < 1]
        self._tops = tops if len(tops) > 1 else []
        self._distances = {i: model.mu * model.gaps[i] for i in self._tops}
        self._distances |= {
            i: slack
            for i, slack in enumerate(place.slacks, len(place.pieces))
            if any(slack < near * abs(slope) for slope in model.slopes[i])
        }

    def after(self, objective: Objective, step: Vector, bits: int) -> Iterate | None:
        """Near the end of Newton's step, as far from each active constraint as its new multiplier asks.

        None if there is nothing to correct, or the correction fails.
        """
        return (
            self._corrected(objective, step, self._distances_after(step), bits) if self._distances else None
        )

    def alike(self, objective: Objective, step: Vector, bits: int) -> Iterate | None:
        """Near the end of the step, as far from each active constraint as before."""
        return self._corrected(objective, step, self._distances, bits)

    def _corrected(
        self, objective: Objective, step: Vector, distances: dict[int, Ball], bits: int
    ) -> Iterate | None:
        z = [(a + b).mid() for a, b in zip(self._model.place.z, step, strict=True)]
        if not distances:
            return place_at(objective, z, bits)
        function = objective.functions_for(bits).at
        wanted = self._levels({i: -d if i in self._tops else d for i, d in distances.items()})
        allowed = [_TOLERANCE * distances[i] for i in distances if i not in self._tops[:1]]
        columns = zip(*self._model.slopes, strict=True)
        normals = arb_mat([self._levels(dict(enumerate(column))) for column in columns]).mid()
        gram = normals.transpose() * normals
        inverse = (normals * gram.solve(gram**0, nonstop=True, algorithm="approx")).mid()
        move: Any = None
        last: Any = None
        for _ in range(_MOST_CORRECTIONS):
            levels = self._levels(dict(enumerate(function(*z)[0])))
            misses = [a - b for a, b in zip(levels, wanted, strict=True)]
            if not all(miss.is_finite() for miss in misses):
                break
            if all(abs(miss.mid()) < most for miss, most in zip(misses, allowed, strict=True)):
                return place_at(objective, z, bits)
            missed = arb_mat(len(misses), 1, misses).mid()
            if move is not None:  # Broyden's update
                change = (missed - last).mid()
                row = move.transpose() * inverse
                inverse = (inverse + (move - inverse * change) * row / (row * change)[0, 0]).mid()
            move, last = -(inverse * missed).mid(), missed
            if not all(abs(part) < _LONGEST_CORRECTION for part in move.entries()):
                break
            z = [(a + b).mid() for a, b in zip(z, move.entries(), strict=True)]
        return None

    def _levels(self, outputs: dict[int, Ball]) -> Vector:
        """How far each tied piece lies above the first, and then each active slack."""
        ties = [outputs[i] - outputs[self._tops[0]] for i in self._tops[1:]]
        return ties + [outputs[i] for i in self._distances if i not in self._tops]

    def _distances_after(self, step: Vector) -> dict[int, Ball]:
        """A multiplier is mu over the distance, and it is the multiplier that is linear in the step."""
        changes = {i: dot(self._model.slopes[i], step) for i in self._distances}
        if self._tops:
            weights = [self._distances[i] ** -2 for i in self._tops]
            rise = dot(weights, [changes[i] for i in self._tops]) / sum(weights)
            changes |= {i: rise - changes[i] for i in self._tops}
        return {
            i: (distance / (1 - min((changes[i] / distance).mid(), _MOST_RELEASE))).mid()
            for i, distance in self._distances.items()
        }
