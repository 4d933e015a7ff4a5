"""The two variables that models are written in."""

import sympy as sp

TIME = sp.Symbol("t", real=True)
"""The argument of a curve."""

THETA = sp.Symbol("theta", positive=True)
"""The argument of a user's sigma(theta) and rho(theta)."""
