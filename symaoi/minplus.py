"""Min-plus operations on curves with symbolic parameters.

A curve is a sympy expression in t, text or a `Curve`. It gives the value for t > 0, and is 0 up to t = 0.
Results are sympy expressions in the same symbols. `assume` takes conditions, which remove cases.

Results are exact. Where staircases have unrelated symbolic periods there may be no finite form: that raises
EngineError, unless `relax` asks for a bound on the safe side.
"""

from __future__ import annotations

from collections.abc import Callable
from typing import TYPE_CHECKING

import sympy as sp

from symaoi.api.curves import Curve, Operands
from symaoi.curves import closure, operations
from symaoi.curves.concatenation import concatenation
from symaoi.curves.deviations import System
from symaoi.curves.expressions import Outcome
from symaoi.errors import InputError
from symaoi.lock import exclusive
from symaoi.terms.building import largest, smallest

if TYPE_CHECKING:
    from symaoi.api.steps import Steps

__all__ = [
    "Curve",
    "add",
    "composition",
    "convolution",
    "deconvolution",
    "horizontal_deviation",
    "lower_pseudo_inverse",
    "maximum",
    "minimum",
    "non_decreasing_closure",
    "steps",
    "subadditive_closure",
    "upper_pseudo_inverse",
    "vertical_deviation",
]


@exclusive
def minimum(*curves: object, assume: object = ()) -> sp.Expr:
    given = _several(curves, assume)
    return given.result(Outcome(operations.tidied(smallest(*given.terms), given.known)), "the minimum")


@exclusive
def maximum(*curves: object, assume: object = ()) -> sp.Expr:
    given = _several(curves, assume)
    return given.result(Outcome(operations.tidied(largest(*given.terms), given.known)), "the maximum")


@exclusive
def add(*curves: object, assume: object = ()) -> sp.Expr:
    given = _several(curves, assume)
    return given.result(Outcome(operations.tidied(sp.Add(*given.terms), given.known)), "the sum")


@exclusive
def convolution(*curves: object, assume: object = (), relax: bool = False) -> sp.Expr:
    """inf over 0 <= s <= t of f(s) + g(t - s), for servers in series. Relaxed, a curve below it."""
    given = _several(curves, assume)
    outcome = concatenation([(curve, sp.S.One) for curve in given.rising()], given.known)
    return given.result(outcome, "the convolution", relax)


@exclusive
def deconvolution(f: object, g: object, *, assume: object = (), relax: bool = False) -> sp.Expr:
    """sup over s >= 0 of f(t + s) - g(s), the envelope of f after the server g. Relaxed, a curve above it."""
    given = Operands([f, g], assume)
    first, second = given.rising()
    return given.result(operations.deconvolution(first, second, given.known), "the deconvolution", relax)


@exclusive
def lower_pseudo_inverse(f: object, *, assume: object = (), relax: bool = False) -> sp.Expr:
    """inf{s >= 0 : f(s) >= t}, so t stands for the level. Relaxed, a curve above it."""
    given = Operands([f], assume)
    outcome = operations.pseudo_inverse(given.rising()[0], given.known, upper=False)
    return given.result(outcome, "the pseudo-inverse", relax)


@exclusive
def upper_pseudo_inverse(f: object, *, assume: object = (), relax: bool = False) -> sp.Expr:
    """sup{s >= 0 : f(s) <= t}, so t stands for the level. Relaxed, a curve above it."""
    given = Operands([f], assume)
    outcome = operations.pseudo_inverse(given.rising()[0], given.known, upper=True)
    return given.result(outcome, "the pseudo-inverse", relax)


@exclusive
def non_decreasing_closure(f: object, *, assume: object = (), relax: bool = False) -> sp.Expr:
    """sup over 0 <= s <= t of f(s), which is never negative. Relaxed, a non-decreasing curve below it."""
    given = Operands([f], assume)
    return given.result(operations.upper_closure(given.terms[0], given.known), "the closure", relax)


@exclusive
def subadditive_closure(f: object, *, assume: object = (), relax: bool = False) -> sp.Expr:
    """The infimum of f, f convolved with f, and so on. Relaxed, a curve below it."""
    given = Operands([f], assume)
    return given.result(closure.subadditive_closure(given.rising()[0], given.known), "the closure", relax)


@exclusive
def composition(f: object, g: object, *, assume: object = ()) -> sp.Expr:
    """f(g(t)), which is 0 where g is."""
    given = Operands([f, g], assume)
    outer, inner = given.rising()
    term = operations.composition(outer, inner, given.known)
    return given.result(Outcome(operations.tidied(term, given.known)), "the composition")


@exclusive
def horizontal_deviation(f: object, g: object, *, assume: object = (), relax: bool = False) -> sp.Expr:
    """inf{d >= 0 : f(t) <= g(t + d) for all t}: the delay. Relaxed, a value above it."""
    given = Operands([f, g], assume)
    upper, service = given.rising()
    outcome = System(upper, sp.S.Zero, service).deviation(("horizontal",), given.known, relax=True)
    return given.result(outcome, "the horizontal deviation", relax)


@exclusive
def vertical_deviation(f: object, g: object, *, assume: object = (), relax: bool = False) -> sp.Expr:
    """sup over t >= 0 of f(t) - g(t): the backlog. Relaxed, a value above it."""
    given = Operands([f, g], assume)
    upper, service = given.terms
    outcome = System(upper, sp.S.Zero, service).deviation(("vertical",), given.known, relax=True)
    return given.result(outcome, "the vertical deviation", relax)


@exclusive
def steps(operation: Callable[..., sp.Expr], *curves: object, assume: object = ()) -> Steps:
    """The derivation of `operation(*curves, assume=assume)`, for a function of this module."""
    from symaoi.api.curve_steps import operation_steps

    name = getattr(operation, "__name__", "")
    if name in ("Curve", "steps") or name not in __all__ or globals()[name] is not operation:
        raise InputError(
            f"steps takes an operation of symaoi.minplus, such as convolution, not {operation!r}"
        )
    operation(*curves, assume=assume)  # It refuses what has no exact result, and says why.
    return operation_steps(name, Operands(curves, assume))


def _several(curves: tuple[object, ...], assume: object) -> Operands:
    if not curves:
        raise InputError("give at least one curve")
    return Operands(curves, assume)
