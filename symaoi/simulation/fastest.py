"""Choosing between the kernels in NumPy and the compiled ones."""

from __future__ import annotations

import threading

from symaoi.simulation.kernels import Kernels

_compiling = threading.Lock()


def fastest() -> Kernels:
    """The compiled kernels, if numba is installed."""
    try:
        with _compiling:
            from symaoi.simulation import compiled
    except ImportError:
        return Kernels()
    return Kernels(compiled.turns, compiled.interpolate, compiled.extend, compiled.tally)
