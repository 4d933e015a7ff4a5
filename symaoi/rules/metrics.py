"""The definitions of age, delay and backlog, and what a service process makes of them."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any, Literal

import sympy as sp
from flint import fmpq

from symaoi.curves.expressions import at, by_cases, largest, relation, smallest
from symaoi.curves.operations import convolution
from symaoi.logic import Assumptions
from symaoi.rewrite import Inf, Premise, Rewrite, Rule, Span, Sup
from symaoi.rules.probing import holds_at
from symaoi.variables import TIME

Metric = Literal["age", "delay", "backlog"]

_SOURCE = "Noroozi and Fidler (2021)"
_ARRIVALS, _DEPARTURES = (0, 2, 3, 9), (3, 4, 8, 10)
"""The time stamps of four packets, on which the rules are cross-checked."""
_INSTANTS = tuple(fmpq(n, 4) for n in (13, 19, 31, 35, 39, 47))


@dataclass(frozen=True)
class Notation:
    """The arrivals A, departures D and service process S; the time t, an earlier time tau, and a lag."""

    metric: Metric
    A: Any
    D: Any
    S: Any
    t: sp.Symbol
    tau: sp.Symbol
    lag: sp.Symbol

    def longest(self, gap: sp.Expr, level: sp.Expr, high: sp.Expr) -> sp.Expr:
        return Sup(self.lag, self.lag, Span(0, high), relation(gap, "<=", level))

    def shortest(self, gap: sp.Expr) -> sp.Expr:
        return Inf(self.lag, self.lag, Span(0), relation(gap, ">=", 0))

    def definition(self) -> sp.Expr:
        A, D, t, lag = self.A, self.D, self.t, self.lag
        if self.metric == "age":
            return self.longest(D(t) - A(t - lag), 0, t)
        return self.shortest(D(t + lag) - A(t)) if self.metric == "delay" else A(t) - D(t)

    def served(self) -> sp.Expr:
        A, S, t, tau, lag = self.A, self.S, self.t, self.tau, self.lag
        if self.metric == "age":
            return self.longest(Inf(S(tau, t) + A(tau) - A(t - lag), tau, Span(0, t)), 0, t)
        if self.metric == "delay":
            return self.shortest(Inf(S(tau, t + lag) - A(tau, t), tau, Span(0, t)))
        return Sup(A(tau, t) - S(tau, t), tau, Span(0, t))

    def split(self) -> sp.Expr:
        A, S, t, tau, lag = self.A, self.S, self.t, self.tau, self.lag
        earlier = Inf(S(tau, t) - A(tau, t - lag), tau, Span(0, t - lag))
        later = Inf(S(tau, t) + A(t - lag, tau), tau, Span(t - lag, t, low_open=True))
        return self.longest(smallest(earlier, later), 0, t)

    def on_path(self, term: sp.Basic, arrivals: sp.Expr, departures: sp.Expr, service: sp.Expr) -> sp.Basic:
        """The term with curves in t for the processes."""
        term = term.replace(
            self.A, lambda *ends: at(arrivals, ends[-1]) - sum(at(arrivals, x) for x in ends[:-1])
        )
        term = term.replace(self.D, lambda time: at(departures, time))
        return term.replace(self.S, lambda start, end: at(service, end - start))


@dataclass(frozen=True)
class DefineMetric(Rule):
    """Age is sup{d in [0, t] : D(t) <= A(t - d)}, delay is inf{v >= 0 : D(t + v) >= A(t)}, and backlog is
    A(t) - D(t)."""

    name = "metric"
    reason = "definition"
    source = _SOURCE
    notation: Notation
    symbol: sp.Expr

    def rewrite(self, term: sp.Basic, known: Assumptions) -> Rewrite | None:
        return Rewrite(self.notation.definition()) if term == self.symbol else None

    def cross_check(self, before: sp.Basic, rewrite: Rewrite, known: Assumptions) -> bool | None:
        """Against the definitions by time stamps."""
        term = self.notation.on_path(rewrite.after, _count(_ARRIVALS), _count(_DEPARTURES), sp.S.Zero)
        for t in _INSTANTS:
            sent, received = (sum(stamp < t for stamp in stamps) for stamps in (_ARRIVALS, _DEPARTURES))
            values = {
                "age": t - _ARRIVALS[received - 1],
                "delay": max(0, _DEPARTURES[sent - 1] - t),
                "backlog": sent - received,
            }
            if not holds_at(
                [{self.notation.t: t}], term, "=", sp.Rational(str(values[self.notation.metric]))
            ):
                return False
        return True


@dataclass(frozen=True)
class InsertServiceProcess(Rule):
    """D(t) >= inf over 0 <= s <= t of A(s) + S(s, t), and each metric falls as D rises."""

    name = "service-process"
    reason = "the service process put in"
    source = _SOURCE
    notation: Notation

    def rewrite(self, term: sp.Basic, known: Assumptions) -> Rewrite | None:
        if term != self.notation.definition():
            return None
        premise = Premise(
            f"the system offers the service process {self.notation.S(self.notation.tau, self.notation.t)}"
        )
        return Rewrite(self.notation.served(), "<=", (premise,))

    def cross_check(self, before: sp.Basic, rewrite: Rewrite, known: Assumptions) -> bool | None:
        arrivals, service = _count(_ARRIVALS), largest(0, TIME - 1) / 2
        departures = convolution(arrivals, service, Assumptions()).expr
        left, right = (
            self.notation.on_path(side, arrivals, departures, service) for side in (before, rewrite.after)
        )
        return holds_at([{self.notation.t: t} for t in _INSTANTS], left, rewrite.relation, right)


@dataclass(frozen=True)
class SplitAtLag(InsertServiceProcess):
    """An infimum over [0, t] is the smaller of those over [0, t - d] and (t - d, t]."""

    name = "split-infimum"
    reason = "the infimum split where the update was sent"

    def rewrite(self, term: sp.Basic, known: Assumptions) -> Rewrite | None:
        return Rewrite(self.notation.split()) if term == self.notation.served() else None


def _count(stamps: tuple[int, ...]) -> sp.Expr:
    """The number of stamps before t."""
    return by_cases(
        *((n, relation(TIME, "<=", stamp)) for n, stamp in enumerate(stamps)), (len(stamps), True)
    )
