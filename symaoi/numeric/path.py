"""Following the barrier's minimiser as its weight mu goes to 0, where it becomes the true minimiser."""

from __future__ import annotations

from copy import copy

import sympy as sp
from flint import arb

from symaoi.evaluate.balls import Ball, magnitude
from symaoi.numeric.active_set import ActiveSet
from symaoi.numeric.newton import Iterate, QuadraticModel, advance, depth_of, place_at, working_bits
from symaoi.numeric.objective import Objective, Vector

_WEIGHTS = tuple(arb(2) ** -bits for bits in (3, 6, 10))
"""First values of mu, as parts of what the parameters add to the bound."""
_NEGLIGIBLE = arb(2) ** -32
_VANISHED = arb(2) ** -200
_RELEASE = arb(2) ** -14
_HASTY_STEPS = 15
_MOST_STEPS = 40
_PATIENCE = 5
_CENTRED = 0.01
_NEARLY_CENTRED = 4
_NEARBY = 1
_RUNAWAY = 0.05
_MOST_CARRYING_STEPS = 14
"""Newton's method needs 4 to 8 while the same constraints are active. To start afresh costs about 30."""


class Path:
    """One local minimum, known to within `gap` and sharpened on demand."""

    def __init__(self, objective: Objective, place: Iterate, held: int | None = None) -> None:
        """The coordinate `held` stays as it is until it is released, or mu is too small to push it."""
        self.objective, self.place, self.held = objective, place, held
        self.mu = arb.pos_inf()
        self.stalled = False
        self._sensitivities: dict[sp.Symbol, Vector] = {}
        self._stride = 4  # mu falls by so many bits at a time

    def descend(self, others: list[Path]) -> bool:
        """Reach the path from any feasible place. False if that leads to where another one begins."""
        # A light barrier keeps to the nearest valley, but creeps along curved walls; a heavy one does not.
        if not self._settle(_WEIGHTS[-1], _HASTY_STEPS, others):
            for weight in _WEIGHTS:
                self._settle(weight, _MOST_STEPS, others if weight is _WEIGHTS[-1] else [])
        return not any(other._is_near(self._first) for other in others)

    def carried_to(self, objective: Objective) -> Path | None:
        """This minimum, as sharply, of the same program at nearby values. None if it has changed shape."""
        if self.stalled or self.vanishes:
            return None
        depth = depth_of(self.value, self.mu)
        step = [arb(0)] * objective.size
        for symbol, change in self.objective.changes_to(objective.point).items():
            step = [
                part + change * slope for part, slope in zip(step, self._sensitivity(symbol), strict=True)
            ]
        place = ActiveSet(self._last, depth).alike(objective, step, working_bits(depth))
        for _ in range(_MOST_CARRYING_STEPS):
            if place is None:
                break
            model = QuadraticModel(objective, place, self.mu, depth, self.held)
            if model.decrement < (_CENTRED if self.held is None else _NEARLY_CENTRED):
                carried = copy(self)
                carried.objective, carried.place, carried._last = objective, place, model
                carried._sensitivities = {}
                return carried
            place = advance(objective, model, depth, corrected=ActiveSet(model, depth).after)
        return None

    def _sensitivity(self, symbol: sp.Symbol) -> Vector:
        """How the minimiser moves with a value, by a change so small that the place stays feasible."""
        if symbol not in self._sensitivities:
            here, depth = self.objective, depth_of(self.value, self.mu)
            nudged = here.point.given({symbol: here.point.values[symbol] * (1 + sp.S.Half ** (depth + 24))})
            there = Objective(here.program, nudged, here.epsilon)
            slopes = [arb(0)] * here.size
            place = place_at(there, self._last.place.z, working_bits(depth))
            if place and (change := here.changes_to(nudged).get(symbol)):
                model = QuadraticModel(there, place, self._last.mu, depth, self._last.held)
                slopes = [(move / change).mid() for move in self._last.response(model)]
            self._sensitivities[symbol] = slopes
        return self._sensitivities[symbol]

    @property
    def start(self) -> Iterate:
        """Well clear of all walls, which suits the start of another path."""
        return self._first.place

    def _settle(self, weight: Ball, most_steps: int, others: list[Path]) -> bool:
        offset, self.mu = self.objective.offset(), arb.pos_inf()
        # A place pressed against a wall has a decrement near 1, which only a held coordinate can afford.
        enough = _NEARLY_CENTRED if self.held is not None and most_steps == _HASTY_STEPS else _CENTRED
        for _ in range(most_steps):
            varying = max(abs(self.value - offset).mid(), abs(offset) * _NEGLIGIBLE) or arb(1)
            # A power of two, so that paths into one valley meet, and never rising, so that they end.
            self.mu = min(self.mu, weight * arb(2) ** magnitude(varying))
            depth = depth_of(self.value, self.mu)
            model = self._first = self._last = QuadraticModel(
                self.objective, self.place, self.mu, depth, self.held
            )
            if model.decrement < enough or self.vanishes or any(other._is_near(model) for other in others):
                return True
            better = advance(self.objective, model, depth, corrected=ActiveSet(model, depth).after)
            if better is None:
                return False
            self.place = better
        return False

    def _is_near(self, model: QuadraticModel) -> bool:
        """Whether Newton's step ends at this path's start, as far as the merit can tell."""
        end = [z + step for z, step in zip(model.place.z, model.step, strict=True)]
        return bool(model.decrement < _NEARLY_CENTRED and self._first.distance(end) < _NEARBY)

    @property
    def value(self) -> Ball:
        return self.place.value

    @property
    def gap(self) -> Ball:
        """How far the value may lie above the minimum: about mu for each barrier, with room to spare."""
        return 8 * self.mu * (len(self.place.pieces) + len(self.place.slacks) + len(self.place.z))

    def parameters(self, at_start: bool = False) -> dict[sp.Symbol, Ball]:
        place = self.start if at_start else self.place
        return self.objective.parameters(place.z, working_bits(depth_of(self.value, self.mu)))

    def sharpen(self, bits: int) -> None:
        """Go on until the gap is so many bits below the value, or the value has all but vanished."""
        while not self.stalled and not self.vanishes:
            missing = bits + 1 + magnitude(self.gap) - magnitude(self.value)
            if missing <= 0 and self.held is None:
                return
            self._shrink(min(self._stride, max(missing, 4)))

    @property
    def vanishes(self) -> bool:
        """Whether the infimum is 0 to all appearances, so that no digit of it will ever settle."""
        return bool(abs(self.value) < self.objective.natural_value * _VANISHED)

    def _shrink(self, stride: int) -> None:
        if self.mu < self._first.mu * _RELEASE:
            self.held = None
        depth = depth_of(self.value, self.mu) + stride
        # The prediction misses by the square of the distance from the centre.
        model, _ = self._centre(self.place, self.mu, depth, _CENTRED * arb(2) ** -stride)
        if model is None:
            self.stalled = True
            return
        self.place, self._last = model.place, model
        while stride:
            mu = self.mu * arb(2) ** -stride
            guess = self._predict(model, stride, depth) or (self.place if stride <= 2 else None)
            centred, steps = self._centre(guess, mu, depth, arb(_CENTRED)) if guess else (None, 0)
            if centred:
                self.place, self.mu, self._last = centred.place, mu, centred
                self._stride = 2 * stride if steps <= 2 else stride if steps <= 6 else max(stride // 2, 2)
                return
            stride //= 2
        self.stalled = True

    def _predict(self, model: QuadraticModel, stride: int, depth: int) -> Iterate | None:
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
            place_at(self.objective, [z + d for z, d in zip(centre, move, strict=True)], working_bits(depth))
            for move in moves
        ]
        best = min(filter(None, places), key=lambda place: place.merit(mu), default=None)
        return best if best and best.merit(mu) <= model.place.merit(mu) else None

    def _centre(
        self, start: Iterate, mu: Ball, depth: int, tolerance: Ball
    ) -> tuple[QuadraticModel | None, int]:
        place = place_at(self.objective, start.z, working_bits(depth))
        for steps in range(_MOST_STEPS):
            if place is None:
                break
            model = QuadraticModel(self.objective, place, mu, depth, self.held)
            if model.decrement < tolerance:
                return model, steps
            place = advance(self.objective, model, depth, steps >= _PATIENCE, ActiveSet(model, depth).after)
        return None, _MOST_STEPS
