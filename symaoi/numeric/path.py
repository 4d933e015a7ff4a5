"""Following the barrier's minimiser as its weight mu goes to 0, where it becomes the true minimiser."""

from __future__ import annotations

import sympy as sp
from flint import arb

from symaoi.numeric.balls import Ball, magnitude
from symaoi.numeric.landscape import Landscape
from symaoi.numeric.newton import Model, Place, advance, depth_of, place_at, working_bits

_FIRST_WEIGHT = arb(2) ** -8
_MOST_FIRST_STEPS = 150
_MOST_STEPS = 40
_CENTRED = 0.01
_NEARBY = 0.05
_RUNAWAY = 0.05


class Path:
    """One local minimum, known to within `gap` and sharpened on demand."""

    def __init__(self, landscape: Landscape, place: Place, mu: Ball) -> None:
        self.landscape, self.place, self.mu = landscape, place, mu
        self.stalled = False
        self._first_value = abs(place.value)
        self._stride = 4  # mu falls by so many bits at a time

    @staticmethod
    def towards_centre(landscape: Landscape, place: Place, others: list[Path]) -> Path | None:
        """Descend from any feasible place; None if that leads to where another path begins."""
        offset, mu = landscape.offset(), None
        for _ in range(_MOST_FIRST_STEPS):
            varying = abs(place.value - offset).mid() or abs(place.value) or arb(1)
            # A power of two, so that paths into one valley meet, and never rising, so that they end.
            fitting = _FIRST_WEIGHT * arb(2) ** magnitude(varying)
            mu = fitting if mu is None else min(mu, fitting)
            depth = depth_of(place.value, mu)
            model = Model(landscape, place, mu, depth)
            if model.decrement < 1 and any(other._is_near(model) for other in others):
                return None
            if model.decrement < _CENTRED or not (better := advance(landscape, model, depth)):
                break
            place = better
            if depth > _MOST_FIRST_STEPS or place.value < arb(2) ** -_MOST_FIRST_STEPS * offset:
                break
        return Path(landscape, place, mu)

    def _is_near(self, model: Model) -> bool:
        ends = zip(self.place.z, model.place.z, model.step, strict=True)
        return all(abs(mine - z - step) < _NEARBY * 4 for mine, z, step in ends)

    @property
    def value(self) -> Ball:
        return self.place.value

    @property
    def gap(self) -> Ball:
        """How far the value may lie above the minimum: about mu for each barrier, with room to spare."""
        return 8 * self.mu * (len(self.place.pieces) + len(self.place.slacks) + len(self.place.z))

    def parameters(self) -> dict[sp.Symbol, Ball]:
        return self.landscape.parameters(self.place.z, working_bits(depth_of(self.value, self.mu)))

    def sharpen(self, bits: int) -> None:
        """Go on until the gap is so many bits below the value, or the value has all but vanished."""
        while not self.stalled and (missing := bits + 1 + magnitude(self.gap) - magnitude(self.value)) > 0:
            if self.vanishes(bits):
                return
            self._shrink(min(self._stride, missing))

    def vanishes(self, bits: int) -> bool:
        return bool(self.value == 0 or abs(self.value) < self._first_value * arb(2) ** (-2 * bits))

    def _shrink(self, stride: int) -> None:
        depth = depth_of(self.value, self.mu) + stride
        # The prediction misses by the square of the distance from the centre.
        model, _ = self._centre(self.place, self.mu, depth, _CENTRED * arb(2) ** -stride)
        if model is None:
            self.stalled = True
            return
        self.place = model.place
        while stride:
            mu = self.mu * arb(2) ** -stride
            guess = self._predict(model, stride, depth) or (self.place if stride <= 2 else None)
            centred, steps = self._centre(guess, mu, depth, arb(_CENTRED)) if guess else (None, 0)
            if centred:
                self.place, self.mu = centred.place, mu
                self._stride = 2 * stride if steps <= 2 else stride if steps <= 6 else max(stride // 2, 2)
                return
            stride //= 2
        self.stalled = True

    def _predict(self, model: Model, stride: int, depth: int) -> Place | None:
        """A coordinate that converges is linear in mu; one that runs off to a limit, in log mu."""
        factor = arb(2) ** -stride
        mu, tangent = self.mu * factor, model.tangent()
        centre = [z + step for z, step in zip(model.place.z, model.step, strict=True)]
        moves = [[slope * (factor - 1) for slope in tangent]]
        if any(abs(slope) > _RUNAWAY for slope in tangent):
            moves.append(
                [slope * (factor.log() if abs(slope) > _RUNAWAY else factor - 1) for slope in tangent]
            )
        places = [
            place_at(self.landscape, [z + d for z, d in zip(centre, move, strict=True)], working_bits(depth))
            for move in moves
        ]
        best = min(filter(None, places), key=lambda place: place.merit(mu), default=None)
        return best if best and best.merit(mu) <= model.place.merit(mu) else None

    def _centre(self, start: Place, mu: Ball, depth: int, tolerance: Ball) -> tuple[Model | None, int]:
        place = place_at(self.landscape, start.z, working_bits(depth))
        for steps in range(_MOST_STEPS):
            if place is None:
                break
            model = Model(self.landscape, place, mu, depth)
            if model.decrement < tolerance:
                return model, steps
            place = advance(self.landscape, model, depth)
        return None, _MOST_STEPS
