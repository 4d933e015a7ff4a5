"""Drawing from distributions, in doubles."""

from __future__ import annotations

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import partial
from typing import Any

import numpy as np
import sympy as sp
from numpy.random import Generator

from symaoi.errors import InputError
from symaoi.simulation.traces import Array

_LARGEST = 1e50
_MOST_COUNTED = 1e15


@dataclass(frozen=True)
class Draw:
    """A distribution in doubles. It can be pickled, for workers in other processes."""

    sample: Callable[[Generator, int], Array]
    mean: float
    variance: float
    """It only sizes the warm-up, so an upper bound will do."""
    lattice: bool = False


def double(value: sp.Expr) -> float:
    number = float(value)
    if value != 0 and not 1 / _LARGEST < abs(number) < _LARGEST:
        raise InputError(
            f"cannot simulate with the value {sp.N(value, 3)!s}: "
            f"the simulator takes magnitudes from {1 / _LARGEST:g} to {_LARGEST:g}"
        )
    return number


def doubles(values: Sequence[Any]) -> Array:
    """Of a list, or of a list of rows."""
    return np.array([doubles(value) if isinstance(value, tuple) else double(value) for value in values])


def countable(name: str, count: sp.Expr) -> float:
    if count > _MOST_COUNTED:
        raise InputError(f"cannot simulate {name} with counts above {_MOST_COUNTED:g}")
    return double(count)


def uniform(low: float, high: float) -> Draw:
    return Draw(partial(_uniform, low, high), (low + high) / 2, (high - low) ** 2 / 12, low == high)


def gamma(shape: float, scale: float) -> Draw:
    return Draw(partial(_gamma, shape, scale), shape * scale, shape * scale**2)


def discrete(values: Array, chances: Array) -> Draw:
    mean = float(chances @ values)
    return Draw(partial(_discrete, values, chances), mean, float(chances @ (values - mean) ** 2), True)


def binomial(n: int, p: float, size: float) -> Draw:
    return Draw(partial(_binomial, n, p, size), n * p * size, n * p * (1 - p) * size**2, True)


def geometric(p: float, size: float) -> Draw:
    return Draw(partial(_geometric, p, size), size / p, (1 - p) * (size / p) ** 2, True)


def poisson(mean: float, size: float) -> Draw:
    return Draw(partial(_poisson, mean, size), mean * size, mean * size**2, True)


def fading(scale: float, snr: float, mean: float) -> Draw:
    return Draw(partial(_fading, scale, snr), mean, mean**2)


def _gamma(shape: float, scale: float, rng: Generator, count: int) -> Array:
    return (rng.standard_exponential(count) if shape == 1 else rng.standard_gamma(shape, count)) * scale


def _uniform(low: float, high: float, rng: Generator, count: int) -> Array:
    return rng.uniform(low, high, count)


def _discrete(values: Array, chances: Array, rng: Generator, count: int) -> Array:
    return rng.choice(values, count, p=chances)


def _binomial(n: int, p: float, size: float, rng: Generator, count: int) -> Array:
    return rng.binomial(n, p, count) * size


def _geometric(p: float, size: float, rng: Generator, count: int) -> Array:
    return rng.geometric(p, count) * size


def _poisson(mean: float, size: float, rng: Generator, count: int) -> Array:
    return rng.poisson(mean, count) * size


def _fading(scale: float, snr: float, rng: Generator, count: int) -> Array:
    return np.log1p(snr * rng.standard_exponential(count)) * (scale / math.log(2))
