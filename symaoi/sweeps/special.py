"""The functions that bounds use, on arrays of doubles."""

from __future__ import annotations

from functools import reduce
from math import isqrt
from typing import Any

import numpy as np
import sympy as sp

from symaoi.errors import EngineError
from symaoi.terms.perron import PerronRoot, PerronVector

_ELEMENTARY = {sp.exp: np.exp, sp.floor: np.floor, sp.ceiling: np.ceil, sp.Abs: np.abs}
_ELEMENTARY |= {sp.sinh: np.sinh, sp.cosh: np.cosh, sp.tanh: np.tanh}


def apply(term: sp.Basic, parts: list[Any]) -> Any:
    """The term's function at `parts`."""
    if type(term) in _ELEMENTARY:
        return _ELEMENTARY[type(term)](*parts)
    if isinstance(term, sp.Max | sp.Min):
        return reduce(np.maximum if isinstance(term, sp.Max) else np.minimum, parts)
    if isinstance(term, PerronRoot):
        return _dominant_pair(parts)[0]
    if isinstance(term, PerronVector):
        return _dominant_pair(parts[1:])[1][..., int(term.args[0])]
    if isinstance(term, sp.expint):
        return _exponential_integral(*parts)
    from scipy import special

    if isinstance(term, sp.LambertW):
        root = special.lambertw(parts[0], int(sum(term.args[1:])), tol=1e-15)
        return np.where(root.imag == 0, root.real, np.nan)
    if isinstance(term, sp.gamma | sp.factorial):
        return special.gamma(parts[0] + isinstance(term, sp.factorial))
    if isinstance(term, sp.uppergamma):
        share = special.gammaincc(*parts)
        return np.where(share > 1e-290, share * special.gamma(parts[0]), np.nan)
    raise EngineError(f"{type(term).__name__} has no form for NumPy")


def lambert_of_logged(sign: Any, log: Any, branch: int) -> Any:
    """Lambert's W of sign * exp(log). Far down the lower branch, y = -W solves y = log(y) - log."""
    from scipy import special

    near = special.lambertw(sign * np.exp(log), branch, tol=1e-15)
    y = -log
    for _ in range(8):
        y = np.log(y) - log
    return np.where(
        (branch == -1) & (sign < 0) & (log < -200), -y, np.where(near.imag == 0, near.real, np.nan)
    )


def _dominant_pair(entries: list[Any]) -> tuple[Any, Any]:
    size, stacked = isqrt(len(entries)), np.stack(np.broadcast_arrays(*entries), -1)
    defined = np.isfinite(stacked).all(-1)
    values, vectors = np.linalg.eig(
        np.nan_to_num(stacked, posinf=0, neginf=0).reshape(*defined.shape, size, size)
    )
    best = values.real.argmax(-1)[..., None, None]
    vector = np.take_along_axis(vectors.real, best, -1)[..., 0]
    return np.where(defined, values.real.max(-1), np.nan), vector / vector.sum(-1, keepdims=True)


def _exponential_integral(order: Any, x: Any) -> Any:
    """The integral of exp(-x s) s^-order over s > 1, by the trapezoid rule in log(s - 1).

    SciPy has it for whole orders only. The rule converges geometrically, as the integrand is analytic.
    """
    total, scale = 0.0, 1 / (x + np.maximum(order, 0))
    for node in np.arange(-38, 24, 0.25):
        excess = scale * np.exp(node)
        total = total + excess * np.exp(-x * excess - order * np.log1p(excess))
    return np.where((order >= 0) & (x > 1e-8 * (1 + order)), 0.25 * total * np.exp(-x), np.nan)
