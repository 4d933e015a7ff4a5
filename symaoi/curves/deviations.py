"""Backlog, delay and the two parts of the age, from a flow's envelopes and a service curve."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Literal

import sympy as sp
from flint import fmpq

from symaoi.curves.expressions import NotAffineError, Outcome, at, rational, relation
from symaoi.curves.numeric import deviations
from symaoi.curves.numeric.pieces import ZERO
from symaoi.curves.numeric.polyline import Polyline
from symaoi.curves.parametric.supremum import Search, extremum, finite_if
from symaoi.curves.routes import FIRST, SECOND, anchored, as_polyline, outside_the_grammar, solve
from symaoi.logic import AllOf, Assumptions

Kind = Literal["backlog", "delay", "congestion", "idle"]


@dataclass(frozen=True)
class System:
    """Non-decreasing curves, and the amount of data that may be lost in a row."""

    upper: sp.Expr
    lower: sp.Expr
    service: sp.Expr
    lost: sp.Expr = sp.S.Zero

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
        """The source sends for a time s, and the server works for a time tau."""
        s, tau, searches = FIRST, SECOND, [Search(sp.S.Zero)]
        for kind in kinds:
            if kind == "backlog":
                searches.append(Search(at(self.upper, s) - at(self.service, s), (s,), s > 0))
            elif kind == "idle":
                sent = at(anchored(self.service, known), tau) + at(self.lower, s)
                searches.append(
                    Search(tau + s, (tau, s), AllOf(tau >= 0, s > 0, relation(sent, "<=", self.lost)))
                )
            else:
                order = "<" if kind == "delay" else "<="
                behind = relation(at(self.service, tau), order, at(self.upper, s) + self.lost)
                searches.append(Search(tau - s, (tau, s), AllOf(tau > 0, s > 0, behind)))
        return tuple(searches)


def measure(kind: Kind, envelope: Polyline, service: Polyline, lost: fmpq) -> fmpq | None:
    if kind == "backlog":
        return deviations.vertical(envelope, service)
    if kind == "idle":
        return deviations.idle(envelope, service, lost)
    return deviations.horizontal(envelope, service, None if kind == "delay" else lost)
