"""The variables and dimensions that models are written in."""

import sympy as sp

TIME = sp.Symbol("t", real=True)
"""The argument of a curve."""

THETA = sp.Symbol("theta", positive=True)
"""The argument of a user's sigma(theta) and rho(theta)."""

# Dimensions, as powers of (time, data).
SECONDS, BITS, BIT_RATE, PER_BIT, PER_SECOND = (1, 0), (0, 1), (-1, 1), (0, -1), (-1, 0)
