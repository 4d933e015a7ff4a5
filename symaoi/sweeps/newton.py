"""Newton's method on the optimality conditions of one regime, at many points at once."""

from __future__ import annotations

from dataclasses import dataclass, fields
from itertools import combinations

import numpy as np

from symaoi.sweeps.arrays import Array
from symaoi.sweeps.regime import Inputs, Regime
from symaoi.sweeps.rounding import Rounding

_MOST_ROUNDS = 60
_PROBE = 5e-5
"""The step of the finite differences where the curvature is moderate."""
_LONGEST_STEP = 2.0
_LEAST_WEIGHT = 1e-9
_CURVATURE_NOISE = 1e-6


@dataclass
class State:
    """Arrays whose last axis runs over the points."""

    coordinates: Array
    probes: Array
    weights: Array
    """The Lagrange multipliers of the top pieces and then of the tight slacks."""

    @staticmethod
    def first(regime: Regime, coordinates: Array) -> State:
        weights = [1 / len(regime.top)] * len(regime.top) + [0.0] * len(regime.tight)
        return State(coordinates, np.full_like(coordinates, _PROBE), np.array(weights).reshape(-1, 1))

    def at(self, indices: Array) -> State:
        return State(*(getattr(self, field.name)[:, indices] for field in fields(self)))

    def put(self, indices: Array, other: State) -> None:
        for field in fields(self):
            getattr(self, field.name)[:, indices] = getattr(other, field.name)


def certified(regime: Regime, inputs: Inputs, state: State, tolerance: float) -> Array:
    """The bound at the state with its rounding error added; nan where doubles cannot be trusted that far."""
    arrays = regime.arrays(inputs, state.coordinates)
    rounding, count = Rounding(arrays), len(regime.program.pieces)
    values = [arrays.value(term) for term in regime.terms]
    errors = [rounding.absolute(term) for term in regime.terms]
    plain = upper = np.zeros(state.coordinates.shape[1])
    for value, error in zip(values[:count], errors[:count], strict=True):
        plain, upper = np.maximum(plain, value), np.maximum(upper, value + error)
    # If another piece has overtaken the regime's own, the value is a bound but not the least.
    sound = np.isfinite(upper) & (plain <= values[regime.top[0]] * (1 + tolerance))
    for index, (slack, error) in enumerate(zip(values[count:], errors[count:], strict=True)):
        if index in regime.tight:
            # Stepping to the feasible side costs the multiplier times the distance.
            weight = state.weights[len(regime.top) + regime.tight.index(index)]
            upper = upper + 2 * np.abs(weight) * plain * np.maximum(error - slack, 0)
        else:
            sound &= slack > error
    for claim in regime.claims:
        sound &= arrays.holds(claim) & rounding.is_clear(claim)
    return np.where(sound & (upper - plain <= tolerance * plain), upper, np.nan)


def minimise(regime: Regime, inputs: Inputs, state: State, tolerance: float) -> tuple[Array, Array]:
    """Move the state to the optimum. Gives the bound there or nan, and whether the start was as good."""
    count = state.coordinates.shape[1]
    converged, at_once = np.zeros(count, bool), np.zeros(count, bool)
    running, previous = np.arange(count), np.full_like(state.coordinates, np.nan)
    for round_ in range(_MOST_ROUNDS):
        here = state.at(running)
        inside, smooth, gap, step, minimal = _examine(regime, inputs.at(running), here)
        done = smooth & (gap < tolerance / 4)
        converged[running[done & minimal]] = True
        at_once[running[done & minimal]] = round_ == 0
        moving = smooth & ~done
        previous[:, running[moving]] = here.coordinates[:, moving]
        here.coordinates[:, moving] += step[:, moving]
        here.coordinates[:, ~inside] = (here.coordinates + previous[:, running])[:, ~inside] / 2
        here.probes[:, inside & ~smooth] /= 10
        state.put(running, here)
        running = running[~done & np.isfinite(here.coordinates).all(0) & (here.probes > 1e-11).all(0)]
        if not running.size:
            break
    return np.where(converged, certified(regime, inputs, state, tolerance), np.nan), at_once


def _examine(regime: Regime, inputs: Inputs, state: State) -> tuple[Array, Array, Array, Array, Array]:
    """Whether each point is feasible, and its probes too; how far it is from the optimum's value, the step
    towards that, and whether the conditions of a minimum hold. The probes and weights are updated."""
    size, tops = len(state.coordinates), len(regime.top)
    inside, values, slopes, curvatures = _derivatives(regime, inputs, state)
    smooth = inside & np.isfinite(curvatures).all((0, 1, 2))
    weights = state.weights.copy()
    weights[:tops] = np.maximum(weights[:tops], _LEAST_WEIGHT)
    hessian = np.where(smooth, np.einsum("kp,ijkp->ijp", weights, curvatures), np.eye(size)[..., None])
    values, slopes = np.where(smooth, values, 0), np.where(smooth, slopes, 0)
    # Stretching each coordinate by its curvature keeps the system well scaled next to a steep wall.
    stretch = np.sqrt(np.maximum(np.abs(np.einsum("iip->ip", hessian)), 1))
    hessian, slopes = hessian / stretch / stretch[:, None], slopes / stretch[:, None]

    rows = np.concatenate([slopes[:, 1:tops] - slopes[:, :1], slopes[:, tops:]], axis=1)
    misses = np.concatenate([values[1:tops] - values[:1], values[tops:]])
    step, multipliers, convex = _solve(hessian, slopes[:, 0], rows, misses)
    weights = np.concatenate([1 - multipliers[: tops - 1].sum(0, keepdims=True), multipliers])
    gap = np.abs(np.einsum("ip,ijp,jp->p", step, hessian, step)) + np.abs(misses).sum(0)
    state.weights[:, smooth] = weights[:, smooth]
    state.probes[:, smooth] = (_PROBE / stretch)[:, smooth]
    step = step / stretch
    step /= np.maximum(np.abs(step).max(0, initial=0) / _LONGEST_STEP, 1)
    return inside, smooth & np.isfinite(gap), gap, step, convex & (weights > -_CURVATURE_NOISE).all(0)


def _derivatives(regime: Regime, inputs: Inputs, state: State) -> tuple[Array, Array, Array, Array]:
    """Of the top pieces, relative to the bound, and of minus the tight slacks; by central differences."""
    size, count = len(state.coordinates), len(regime.program.pieces)
    axes, pairs = np.eye(size), list(combinations(range(size), 2))
    stencil = np.array([np.zeros(size), *axes, *-axes, *(axes[i] + axes[j] for i, j in pairs)])
    arrays = regime.arrays(inputs, state.coordinates[:, None] + stencil.T[..., None] * state.probes[:, None])
    shape = (len(stencil), state.coordinates.shape[1])
    terms = np.array([np.broadcast_to(arrays.value(term), shape) for term in regime.terms])
    inside = np.isfinite(terms[:count, 0]).all(0) & ~np.isnan(terms[count:, 0]).any(0)
    top = terms[list(regime.top)]
    active = np.concatenate([top / np.abs(top[0, 0]), -terms[count:][list(regime.tight)]]).swapaxes(0, 1)

    centre, ahead, behind = active[0], active[1 : size + 1], active[size + 1 : 2 * size + 1]
    probes = state.probes[:, None]
    curvatures = np.empty((size, size, *centre.shape))
    curvatures[range(size), range(size)] = (ahead - 2 * centre + behind) / probes**2
    for (i, j), corner in zip(pairs, active[2 * size + 1 :], strict=True):
        curvatures[i, j] = curvatures[j, i] = (corner - ahead[i] - ahead[j] + centre) / (
            probes[i] * probes[j]
        )
    return inside, centre, (ahead - behind) / (2 * probes), curvatures


def _solve(hessian: Array, slope: Array, rows: Array, misses: Array) -> tuple[Array, Array, Array]:
    """The step that minimises the quadratic model with rows . step = -misses, its multipliers, and whether
    the model is convex along those constraints."""
    size, bound = rows.shape[:2]
    hessian, rows = hessian.transpose(2, 0, 1), rows.transpose(2, 0, 1)
    normals = rows / np.maximum(np.linalg.norm(rows, axis=1, keepdims=True), 1e-300)
    least = np.linalg.eigvalsh(hessian + 1e4 * normals @ normals.swapaxes(1, 2)).min(1, initial=1)
    system = np.zeros((len(hessian), size + bound, size + bound))
    system[:, :size, :size] = hessian + (1e-10 + 2 * np.maximum(-least, 0))[:, None, None] * np.eye(size)
    system[:, :size, size:], system[:, size:, :size] = rows, rows.swapaxes(1, 2)
    system[:, size:, size:] = -1e-18 * np.eye(bound)  # never singular, so no point fails the others
    solution = np.linalg.solve(system, -np.concatenate([slope, misses]).T[..., None])[..., 0].T
    return solution[:size], solution[size:], least > -_CURVATURE_NOISE
