"""Enclosures of the dominant eigenvalue and eigenvector of an irreducible matrix (see `rewrite.perron`).

For any positive v the eigenvalue lies between the least and the largest (A v)_i / v_i (Collatz and
Wielandt). Noda's iteration, which is inverse iteration shifted by the largest, closes that gap quadratically.
"""

from __future__ import annotations

from collections import deque
from functools import reduce
from math import isqrt
from typing import Any

from flint import arb, arb_mat, ctx

from symaoi.lock import cached_property

_MOST_ITERATIONS = 200
_GUARD_BITS = 32


class _Eigenpair:
    def __init__(self, matrix: Any, start: list[Any]) -> None:
        self.matrix, self.size, self.bits = matrix, matrix.nrows(), ctx.prec
        self.middle = matrix.mid()
        ctx.prec += _GUARD_BITS
        try:
            self.guess = self._iterate(start)
            self.root = reduce(arb.union, _ratios(matrix, self.guess))
        finally:
            ctx.prec -= _GUARD_BITS

    def _iterate(self, vector: list[Any]) -> list[Any]:
        tolerance = max(abs(self.middle[i, i]).mid() for i in range(self.size)) * arb(2) ** -self.bits
        identity = arb_mat(self.size, self.size, 1)
        for _ in range(_MOST_ITERATIONS):
            ratios = [ratio.mid() for ratio in _ratios(self.middle, vector)]
            if max(ratios) - min(ratios) <= tolerance:
                break
            shifted = identity * (max(ratios) + tolerance / 16) - self.middle
            column = shifted.solve(arb_mat(self.size, 1, vector), nonstop=True, algorithm="approx").entries()
            total = sum(column)
            better = [(entry / total).mid() for entry in column]
            if not all(entry > 0 for entry in better):
                break
            vector = better
        return vector

    @cached_property
    def vector(self) -> list[Any]:
        """With one entry fixed, the others solve a regular linear system."""
        pivot = max(range(self.size), key=lambda i: self.guess[i])
        rest = [i for i in range(self.size) if i != pivot]
        system = arb_mat([[(self.root if i == j else 0) - self.matrix[i, j] for j in rest] for i in rest])
        entries = system.solve(arb_mat([[self.matrix[i, pivot]] for i in rest]), nonstop=True).entries()
        entries.insert(pivot, arb(1))
        total = sum(entries)
        return [entry / total for entry in entries]

    def answers(self, matrix: Any) -> bool:
        return bool(self.bits == ctx.prec and self.middle == matrix.mid() and self.matrix.contains(matrix))


# A search asks for the root and each entry of the vector, at the same few matrices over and over.
_RECENT: deque[_Eigenpair] = deque(maxlen=12)


def _ratios(matrix: Any, vector: list[Any]) -> list[Any]:
    image = (matrix * arb_mat(len(vector), 1, vector)).entries()
    return [entry / part for entry, part in zip(image, vector, strict=True)]


def _eigenpair(entries: tuple[Any, ...]) -> _Eigenpair | None:
    size = isqrt(len(entries))
    matrix = arb_mat(size, size, entries)
    alike = [pair for pair in _RECENT if pair.size == size]
    for pair in alike:
        if pair.answers(matrix):
            return pair
    if not all(entry.is_finite() and (k % (size + 1) == 0 or entry >= 0) for k, entry in enumerate(entries)):
        return None
    resolved = sum(entry for k, entry in enumerate(entries) if k % (size + 1)) * arb(2) ** ctx.prec
    if size > 1 and any(abs(entry) > resolved for entry in entries[:: size + 1]):
        return None  # The transitions are lost in rounding, and the iteration would crawl.
    starts = [[arb(1)] * size, *(pair.guess for pair in alike[:4])]
    _RECENT.appendleft(_Eigenpair(matrix, min(starts, key=lambda start: _spread(matrix, start))))
    return _RECENT[0]


def _spread(matrix: Any, vector: list[Any]) -> Any:
    return reduce(arb.union, _ratios(matrix, vector)).rad()


def perron_root(*entries: Any) -> Any:
    pair = _eigenpair(entries)
    return pair.root if pair else arb.nan()


def perron_vector(index: Any, *entries: Any) -> Any:
    pair = _eigenpair(entries)
    return pair.vector[int(float(index))] if pair else arb.nan()
