"""How far a source's arrival times d(0, y) can lag behind a line of slope r: its part in a convolution."""

from __future__ import annotations

from dataclasses import dataclass
from functools import partial
from typing import Literal

import sympy as sp

from symaoi.laws.distributions import Distribution
from symaoi.logic import Assumptions
from symaoi.rewrite import Expectation, Premise, Probability, Rewrite, Rule, Span, Sup, trials
from symaoi.rules.waits import wait_mgf, wait_mgf_by_quadrature
from symaoi.variables import TIME


@dataclass(frozen=True)
class Lag:
    """The least C with E[exp(gamma d(first, y))] <= C exp(-gamma y/rate) for all y = variable * step >= 0."""

    departure: type
    first: sp.Expr
    """The number of hops that count as part of the source."""
    gamma: sp.Expr
    rate: sp.Expr
    variable: sp.Symbol
    step: sp.Expr

    @property
    def ahead(self) -> sp.Expr:
        return self.variable * self.step

    @property
    def term(self) -> sp.Expr:
        moment = Expectation(sp.exp(self.gamma * self.departure(self.first, self.ahead)))
        return Sup(sp.exp(self.gamma * self.ahead / self.rate) * moment, self.variable, Span(0))


@dataclass(frozen=True)
class WorstCaseLag(Rule):
    """d(0, y) + y/r is at most the time at which a fluid link of rate r would have sent the deciding data.

    That is the worst case at such a link, less the packet time that it counts.
    """

    name = "worst-case-lag"
    reason = "by the worst case at a link of that rate"
    lag: Lag
    worst: sp.Expr
    packet_time: sp.Expr
    upper: sp.Expr
    """The source's upper envelope in t."""

    def rewrite(self, term: sp.Basic, known: Assumptions) -> Rewrite | None:
        if term != self.lag.term:
            return None
        return Rewrite(
            sp.exp(self.lag.gamma * sp.expand_mul(self.worst - self.packet_time)), "<=", exact=False
        )

    def cross_check(self, before: sp.Basic, rewrite: Rewrite, known: Assumptions) -> bool | None:
        """A greedy source, whose data of the last s time units is all still ahead."""
        lag, spans = self.lag, [sp.Rational(k * k, 37) for k in range(1, 20)]
        leads = [self.upper.xreplace({TIME: s}) / lag.rate - s - self.packet_time for s in spans]
        return trials.agrees(sp.exp(lag.gamma * sp.Max(*leads, evaluate=False)), "<=", rewrite.after, known)


@dataclass(frozen=True)
class RenewalLag(Rule):
    """Let M be the MGF of a gap, W that of the stationary wait, and M(-gamma) = exp(-gamma l/r). The lag is
    at most

    - W(-gamma), if the deciding packet is the "last" before time 0;
    - W(gamma) M(gamma)^eta, if it is number eta + 1 of the "next" packets;
    - W(-gamma)/M(-gamma) M(gamma)^eta, if so and the first of those comes "at once". For exponential gaps
      the quotient is 1; for others it may be less than 1, and then 1 takes its place.
    """

    name = "renewal-lag"
    reason = "the gaps are independent"
    lag: Lag
    gap: Distribution
    deciding: Literal["last", "next", "at once"]
    lost: sp.Expr

    def rewrite(self, term: sp.Basic, known: Assumptions) -> Rewrite | None:
        if term != self.lag.term:
            return None
        gamma, gap = self.lag.gamma, self.gap
        first = wait_mgf(gap, gamma if self.deciding == "next" else -gamma)
        if self.deciding == "at once":
            first /= gap.mgf(-gamma)
            first = first if gap.is_new_better_than_used else sp.Max(1, first, evaluate=False)
        looks_ahead = self.deciding == "next" or self.lost != 0
        domain = (gamma < gap.abscissa,) if looks_ahead and gap.abscissa != sp.oo else ()
        needs = (Premise("the source is stationary"), *domain)
        return Rewrite(first * gap.mgf(gamma) ** self.lost, "<=", needs, exact=False)

    def cross_check(self, before: sp.Basic, rewrite: Rewrite, known: Assumptions) -> bool | None:
        """Packet by packet: the deciding one, the first after time 0, and the last before it."""
        gamma, wait = self.lag.gamma, partial(wait_mgf_by_quadrature, self.gap)
        if self.deciding == "last":
            return trials.agrees(wait(-gamma), "<=", rewrite.after, known)
        back, first = self.gap.mgf(-gamma), wait(gamma) if self.deciding == "next" else sp.S.One
        terms = [
            first * self.gap.mgf(gamma) ** self.lost,
            first / back**self.lost,
            wait(-gamma) / back ** (self.lost + 1),
        ]
        return trials.agrees(sp.Max(*terms, evaluate=False), "<=", rewrite.after, known)


@dataclass(frozen=True)
class LateArrival(Rule):
    """P[d(0, y) > v] <= P[A(v, 0) >= y + q]: if the data y ahead of the last comes after v, so does all that
    follows it, and with packets all of size q so does its own packet. For v >= 0 the left side is 0."""

    name = "late-arrival"
    reason = "data that came late has all later data behind it"
    departure: type
    arrivals: type
    quantum: sp.Expr

    def rewrite(self, term: sp.Basic, known: Assumptions) -> Rewrite | None:
        event = term.event if isinstance(term, Probability) else None
        if not (isinstance(event, sp.Gt) and event.lhs.func == self.departure and event.lhs.args[0] == 0):
            return None
        crowded = sp.Ge(self.arrivals(event.rhs, 0), event.lhs.args[1] + self.quantum, evaluate=False)
        return Rewrite(Probability(crowded), "<=", exact=False)

    def cross_check(self, before: sp.Basic, rewrite: Rewrite, known: Assumptions) -> bool | None:
        """On one path of packets that come ever further apart, counting back from time 0."""
        point = next(trials.points(known, before.free_symbols | rewrite.after.free_symbols), None)
        if point is None:
            return None
        size, times = trials.value(self.quantum, point) or 0.25, [-0.01 * k**1.5 for k in range(1, 1200)]
        path = {
            self.departure: lambda hop, ahead: times[int(ahead / size + 1e-9)],
            self.arrivals: lambda start, end: size * sum(float(start) <= time for time in times) + 1e-9,
        }
        levels = [{**point, before.event.rhs: -(1.3**k) / 100} for k in range(30)]
        sides = [[trials.value(side, at, space=[path]) for side in (before, rewrite.after)] for at in levels]
        return all(left <= right for left, right in sides)
