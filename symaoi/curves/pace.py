"""The age over a service that, once its latency has passed, keeps pace with the source.

Let T be the latency and q the longest silence at the receiver, sup{s : lower(s) <= lost}. The age is at least
T + q. Over the line from T at the source's own rate it is T plus the age over that rate alone. So if that is
no more than q, and the service is no slower than the line, the age is T + q, however the periods are related.
"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

import sympy as sp

from symaoi.curves.concatenation import Repeated, latency_rate
from symaoi.curves.deviations import AGE_KINDS, System
from symaoi.curves.expressions import at, size
from symaoi.curves.linear import long_run_rate
from symaoi.curves.operations import last_time_within
from symaoi.curves.parametric.supremum import Search, is_finite, simplified
from symaoi.curves.routes import FIRST
from symaoi.logic import Assumptions
from symaoi.terms.building import compared, largest
from symaoi.terms.connectives import AllOf
from symaoi.variables import TIME

_LONGEST_CURVE = 150


@dataclass(frozen=True)
class Pace:
    """A source whose age over its own `rate` is its longest `silence`."""

    rate: sp.Expr
    silence: sp.Expr
    step: sp.Expr | None
    """The envelopes and the loss are whole multiples of it."""

    @classmethod
    def of(cls, upper: sp.Expr, lower: sp.Expr, lost: sp.Expr, known: Assumptions) -> Pace | None:
        rate = long_run_rate(upper, known)
        if rate is None or rate.has(sp.oo, sp.Min, sp.Max) or not known.proves(compared(rate, ">", 0)):
            return None
        if (silence := last_time_within(lower, lost, known)) is None:
            return None
        age = System(upper, lower, rate * TIME, lost).deviation(AGE_KINDS, known)
        if age is None or age.expr.has(sp.oo):
            return None
        if not known.proves(AllOf(compared(silence, ">", 0), compared(age.expr, "<=", silence))):
            return None
        step = upper.as_independent(TIME, as_Add=False)[0]
        whole = step.is_positive and all(_is_whole(term / step) for term in (upper, lower, lost))
        return cls(rate, silence, step if whole else None)

    def line_below(self, parts: Sequence[Repeated], known: Assumptions) -> sp.Expr | None:
        """The line that starts where the convolution of the curves does, if none of them falls behind it."""
        total = sp.S.Zero
        for curve, count in parts:
            if (latency := _latency(curve, known)) is None or not self._stays_above(curve, latency, known):
                return None
            total += count * latency
        return self.rate * largest(0, TIME - total)

    def age(self, curve: sp.Expr, known: Assumptions) -> sp.Expr | None:
        """Latency plus silence, if the curve keeps pace. It may do so in whole steps, one each step/rate."""
        if (latency := _latency(curve, known)) is None:
            return None
        if self.step is None:
            keeps_pace = self._stays_above(curve, latency, known)
        else:
            now, later = at(curve, FIRST), at(curve, FIRST + self.step / self.rate)
            keeps_pace = _never(
                AllOf(compared(FIRST, ">", latency), compared(later, "<", now + self.step)), known
            )
        return simplified(latency + self.silence, known) if keeps_pace else None

    def _stays_above(self, curve: sp.Expr, latency: sp.Expr, known: Assumptions) -> bool:
        behind = compared(at(curve, FIRST), "<", self.rate * (FIRST - latency))
        return _never(AllOf(compared(FIRST, ">", latency), behind), known)


def _latency(curve: sp.Expr, known: Assumptions) -> sp.Expr | None:
    if (shape := latency_rate(curve, known)) is not None:
        return shape[1]
    return last_time_within(curve, sp.S.Zero, known) if size(curve) <= _LONGEST_CURVE else None


def _never(fault: sp.Basic, known: Assumptions) -> bool:
    return is_finite((Search(sp.oo, (FIRST,), fault),), known)


def _is_whole(term: sp.Expr) -> bool:
    if isinstance(term, sp.Add | sp.Mul | sp.Max | sp.Min):
        return all(map(_is_whole, term.args))
    return isinstance(term, sp.floor | sp.ceiling) or bool(term.is_integer)
