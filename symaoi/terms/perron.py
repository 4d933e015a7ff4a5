"""The dominant eigenvalue and eigenvector of a matrix, as terms.

The matrix is irreducible with non-negative entries off its diagonal, so by Perron and Frobenius its
eigenvalue of largest real part is real and simple, and has a positive right eigenvector.
"""

from __future__ import annotations

from math import isqrt
from typing import Any

import mpmath
import sympy as sp

from symaoi.lock import LOCK


class PerronRoot(sp.Function):
    """PerronRoot(*entries): the dominant eigenvalue of the square matrix with these entries, row by row."""

    is_real = True

    def _eval_evalf(self, prec: int) -> sp.Expr | None:
        return _evaluate(self.args, None, prec)


class PerronVector(sp.Function):
    """PerronVector(i, *entries): entry i (from 0) of the dominant right eigenvector, scaled to sum 1."""

    is_positive = True

    def _eval_evalf(self, prec: int) -> sp.Expr | None:
        return _evaluate(self.args[1:], int(self.args[0]), prec)


def dominant_pair(entries: list[Any]) -> tuple[Any, list[Any]]:
    """The eigenvalue and eigenvector at mpmath's working precision."""
    size = isqrt(len(entries))
    values, vectors = mpmath.eig(mpmath.matrix([entries[i * size : (i + 1) * size] for i in range(size)]))
    best = max(range(size), key=lambda i: mpmath.re(values[i]))
    total = sum(vectors[i, best] for i in range(size))
    return mpmath.re(values[best]), [mpmath.re(vectors[i, best] / total) for i in range(size)]


def _evaluate(entries: tuple[sp.Expr, ...], index: int | None, prec: int) -> sp.Expr | None:
    if not all(entry.is_number for entry in entries):
        return None
    # The root can be far smaller than the entries, which cancels leading digits.
    working = 2 * prec + 128
    with LOCK, mpmath.workprec(working):
        root, vector = dominant_pair([entry._to_mpmath(working) for entry in entries])
        return sp.Float(root if index is None else vector[index], precision=prec)
