"""The spectrum of a Markov-modulated flow: E[exp(s X(t))] = pi exp(M t) 1 for the tilted generator M."""

from __future__ import annotations

from dataclasses import dataclass
from functools import lru_cache
from itertools import combinations

import mpmath
import sympy as sp
from sympy.polys.matrices import DomainMatrix

from symaoi.laws.processes import MarkovLaw
from symaoi.logic import Assumptions
from symaoi.rewrite import Definition, Rewrite, trials
from symaoi.rewrite.perron import PerronRoot, PerronVector


def tilted(law: MarkovLaw, tilt: sp.Expr) -> sp.ImmutableMatrix:
    gain = tilt if law.packet == 0 else (sp.exp(tilt * law.packet) - 1) / law.packet
    return sp.ImmutableMatrix(sp.Matrix(law.generator) + sp.diag(*(gain * rate for rate in law.rates)))


@lru_cache(maxsize=64)
def stationary(law: MarkovLaw) -> tuple[sp.Expr, ...]:
    balance = sp.Matrix(law.generator).T
    balance[-1, :] = sp.ones(1, balance.cols)
    system = DomainMatrix.from_Matrix(balance.row_join(sp.eye(balance.rows)[:, -1])).to_field()
    return tuple(sp.factor(entry) for entry in system.rref()[0].to_Matrix()[:, -1])


def is_reversible(law: MarkovLaw) -> bool:
    pi, q = stationary(law), law.generator
    return all(sp.cancel(pi[i] * q[i][j] - pi[j] * q[j][i]) == 0 for i, j in combinations(range(len(q)), 2))


def dominant_eigenvalue(matrix: sp.ImmutableMatrix) -> sp.Expr:
    """In closed form for two states, as the larger root of the characteristic polynomial."""
    if matrix.rows > 2:
        return PerronRoot(*matrix)
    gap = matrix[0, 0] - matrix[1, 1]
    gap = -gap if gap.could_extract_minus_sign() else gap
    return sp.Mul(
        sp.S.Half, matrix.trace() + sp.sqrt(gap**2 + 4 * matrix[0, 1] * matrix[1, 0]), evaluate=False
    )


def dominant_eigenvector(matrix: sp.ImmutableMatrix) -> tuple[sp.Expr, ...]:
    return tuple(PerronVector(index, *matrix) for index in range(matrix.rows))


@dataclass(frozen=True)
class EffectiveRate(Definition):
    """rho = (dominant eigenvalue of Q + s diag(rates))/s; s is theta for arrivals, -theta for service."""

    name = "dominant-eigenvalue"
    reason = "from the dominant eigenvalue of the tilted generator"
    source = "Kesidis, Walrand and Chang (1993); Kelly (1996)"
    law: MarkovLaw
    tilt: sp.Expr

    def value(self) -> sp.Expr:
        factor, root = dominant_eigenvalue(tilted(self.law, self.tilt)).as_coeff_Mul()
        sign = -1 if self.tilt.could_extract_minus_sign() else 1
        return factor / (sign * self.tilt) * (sign * root)

    def cross_check(self, before: sp.Basic, rewrite: Rewrite, known: Assumptions) -> bool | None:
        """The growth rate of the matrix exponential, far out."""
        matrix, verdict = tilted(self.law, self.tilt), None
        with mpmath.workdps(40):
            for point in trials.points(known, matrix.free_symbols | rewrite.after.free_symbols, 2):
                entries = mpmath.matrix([[trials.value(x, point) for x in row] for row in matrix.tolist()])
                far = mpmath.mpf(10) ** 13 / mpmath.mnorm(entries, 1)
                growth = mpmath.log(mpmath.mnorm(mpmath.expm(entries * far), 1)) / far
                verdict = abs(growth - trials.value(rewrite.after * self.tilt, point)) * far < 1000
                if not verdict:
                    break
        return verdict
