"""Terms that papers use and the engine has no rules for. They are inert."""

from __future__ import annotations

import sympy as sp


class ConditionalProbability(sp.Expr):
    """P[event | given]; `given` is an event or a tuple of random variables and events."""

    is_commutative = True
    is_nonnegative = True
    is_number = False


class ConditionalExpectation(sp.Expr):
    """E[body | given]; `given` is an event or a tuple of random variables and events."""

    is_commutative = True
    is_extended_real = True
    is_number = False
