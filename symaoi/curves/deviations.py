"""Backlog, delay and the two parts of the age, from a flow's envelopes and a service curve."""

from __future__ import annotations

from dataclasses import dataclass
from functools import reduce
from typing import Literal

import sympy as sp
from flint import fmpq

from symaoi.curves.expressions import NotAffineError, Outcome, at
from symaoi.curves.numeric import deviations
from symaoi.curves.numeric.pieces import ZERO
from symaoi.curves.numeric.polyline import Polyline
from symaoi.curves.numeric.reading import read_at
from symaoi.curves.numeric.transforms import convolution
from symaoi.curves.numeric.writing import write
from symaoi.curves.parametric.supremum import Search, extremum, finite_if
from symaoi.curves.routes import FIRST, SECOND, anchored, as_polyline, outside_the_grammar, solve
from symaoi.evaluate.balls import rational
from symaoi.evaluate.compiler import Values
from symaoi.logic import Assumptions
from symaoi.terms.building import compared, put
from symaoi.terms.connectives import AllOf

Kind = Literal["vertical", "horizontal", "congestion", "idle"]
AGE_KINDS: tuple[Kind, ...] = ("congestion", "idle")
"""The age is the larger of these two deviations."""


@dataclass(frozen=True)
class System:
    """Non-decreasing curves, and the amount of data that may be lost in a row."""

    upper: sp.Expr
    lower: sp.Expr
    service: sp.Expr
    lost: sp.Expr = sp.S.Zero
    hops: tuple[sp.Expr, ...] = ()
    """If given, `service` only names their convolution, which is harder to find than a deviation."""

    def service_at(self, point: Values) -> sp.Expr:
        """The convolution of the hops for these values of their parameters."""
        return write(reduce(convolution, (read_at(hop, point).anchored() for hop in self.hops)))

    def deviation(
        self, kinds: tuple[Kind, ...], known: Assumptions, *, relax: bool = False
    ) -> Outcome | None:
        """The largest of these deviations. With `relax`, a bound on it where there is no finite form."""

        def numeric(lost: Polyline, service: Polyline, *envelopes: Polyline) -> sp.Expr:
            values = [
                measure(kind, envelope, service, lost.piece_at(ZERO).right)
                for kind, envelope in zip(kinds, envelopes, strict=True)
            ]
            return max(sp.oo if value is None else rational(value) for value in values)

        return solve(
            self.curves(kinds), numeric, lambda: extremum(self._searches(kinds, known), known, relax=relax)
        )

    def finite_if(self, kinds: tuple[Kind, ...], known: Assumptions) -> tuple[sp.Basic, ...]:
        if all(as_polyline(curve) is not None for curve in self.curves(kinds)):
            outcome = self.deviation(kinds, known)
            return (sp.false,) if outcome and outcome.expr is sp.oo else ()
        try:
            return finite_if(self._searches(kinds, known), known)
        except NotAffineError as error:
            raise outside_the_grammar(error) from None

    def curves(self, kinds: tuple[Kind, ...]) -> tuple[sp.Expr, ...]:
        """The loss, the service curve, and the envelope that each kind looks at."""
        return self.lost, self.service, *(self.lower if kind == "idle" else self.upper for kind in kinds)

    def _searches(self, kinds: tuple[Kind, ...], known: Assumptions) -> tuple[Search, ...]:
        """The source sends for a time s, and the hops work for times that add up to tau."""
        s, searches, hops = FIRST, [Search(sp.S.Zero)], self.hops or (self.service,)
        times = tuple(sp.Symbol(f"#hop{n}", real=True) for n in range(len(hops))) if self.hops else (SECOND,)
        tau, working = sp.Add(*times), AllOf(s > 0, *(time >= 0 for time in times))
        served = sp.Add(*(at(anchored(hop, known), time) for hop, time in zip(hops, times, strict=True)))
        for kind in kinds:
            if kind == "vertical":
                rest = {times[0]: s - (tau - times[0])}
                gap = at(self.upper, s) - put(served, rest)
                searches.append(Search(gap, (*times[1:], s), put(working, rest)))
            elif kind == "idle":
                silent = compared(served + at(self.lower, s), "<=", self.lost)
                searches.append(Search(tau + s, (*times, s), AllOf(working, silent)))
            else:
                behind = compared(
                    served, "<" if kind == "horizontal" else "<=", at(self.upper, s) + self.lost
                )
                searches.append(Search(tau - s, (*times, s), AllOf(working, behind)))
        return tuple(searches)


def measure(kind: Kind, envelope: Polyline, service: Polyline, lost: fmpq) -> fmpq | None:
    if kind == "vertical":
        return deviations.vertical(envelope, service)
    if kind == "idle":
        return deviations.idle(envelope, service, lost)
    return deviations.horizontal(envelope, service, None if kind == "horizontal" else lost)
