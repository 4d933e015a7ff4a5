"""Random non-decreasing curves, each as a sympy expression and as a function on arrays of whole numbers."""

from dataclasses import dataclass

import numpy as np
import sympy as sp

from symaoi.variables import TIME as t

TICKS = 240
"""Per unit of time or data. With whole parameters and slopes up to 6, breakpoints lie on every fourth."""

LEAVES = {
    "burst": ("x", lambda x: x, lambda n, x: np.full_like(n, x * TICKS)),
    "line": ("r", lambda r: r * t, lambda n, r: r * n),
    "bucket": ("xr", lambda x, r: x + r * t, lambda n, x, r: x * TICKS + r * n),
    "ramp": ("rd", lambda r, d: r * sp.Max(0, t - d), lambda n, r, d: r * np.maximum(0, n - d * TICKS)),
    "late step": (
        "xd",
        lambda x, d: sp.Piecewise((0, t <= d), (x, True)),
        lambda n, x, d: x * TICKS * (n > d * TICKS),
    ),
    "early step": (
        "xd",
        lambda x, d: sp.Piecewise((0, t < d), (x, True)),
        lambda n, x, d: x * TICKS * (n >= d * TICKS),
    ),
    "ceiling": ("xd", lambda x, d: x * sp.ceiling(t / d), lambda n, x, d: x * TICKS * -(-n // (d * TICKS))),
    "floor": ("xd", lambda x, d: x * sp.floor(t / d), lambda n, x, d: x * TICKS * (n // (d * TICKS))),
    "shifted ceiling": (
        "xdd",
        lambda x, d, j: x * sp.ceiling((t + j) / d),
        lambda n, x, d, j: x * TICKS * -(-(n + j * TICKS) // (d * TICKS)),
    ),
    "slots": (
        "rdd",
        lambda r, on, off: (
            r * (on * sp.floor(t / (on + off)) + sp.Max(0, t - (on + off) * sp.floor(t / (on + off)) - off))
        ),
        lambda n, r, on, off: (
            r
            * (n // ((on + off) * TICKS) * on * TICKS + np.maximum(0, n % ((on + off) * TICKS) - off * TICKS))
        ),
    ),
}
JOINS = {"min": (sp.Min, np.minimum), "max": (sp.Max, np.maximum), "sum": (sp.Add, np.add)}
STRAIGHT = ["burst", "line", "bucket", "ramp", "ramp", "late step", "early step"]
ANY = [*STRAIGHT, "ceiling", "floor", "shifted ceiling", "slots"]


@dataclass(frozen=True)
class Shape:
    kind: str
    parts: tuple

    @property
    def expr(self):
        if self.kind in LEAVES:
            return LEAVES[self.kind][1](*self.parts)
        return JOINS[self.kind][0](*(part.expr for part in self.parts), evaluate=self.kind == "sum")

    @property
    def symbols(self):
        return set(self.parts) if self.kind in LEAVES else set().union(*(part.symbols for part in self.parts))

    def values(self, ticks, point):
        """In ticks of data, at ticks of time after 0."""
        if self.kind in LEAVES:
            return LEAVES[self.kind][2](ticks, *(point[symbol] for symbol in self.parts))
        return JOINS[self.kind][1](*(part.values(ticks, point) for part in self.parts))

    def rate(self, point):
        """Every period divides this length, and every transient is over after it."""
        length = np.int64(27720 * TICKS)
        first, second = self.values(np.array([length, 2 * length]), point)
        return sp.Rational(int(second - first), int(length))


def shape(chance, tag, leaves, kinds=ANY):
    """A curve of so many leaves, with symbols of its own."""
    if leaves > 1:
        parts = shape(chance, tag + "a", 1, kinds), shape(chance, tag + "b", leaves - 1, kinds)
        return Shape(chance.choice(list(JOINS)), parts)
    kind = chance.choice(kinds)
    letters = LEAVES[kind][0]
    return Shape(kind, tuple(sp.Symbol(f"{x}_{tag}{n}", positive=True) for n, x in enumerate(letters)))


def point(chance, symbols):
    """Small whole values, which often fall on the borders between cases."""
    ranges = {"r": (1, 2), "e": (0, 2), "m": (0, 2), "l": (1, 3)}
    return {
        symbol: chance.randint(*ranges.get(symbol.name[0], (1, 4))) for symbol in sorted(symbols, key=str)
    }
