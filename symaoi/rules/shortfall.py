"""The probability that a random source sends too little in an interval."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any

import mpmath
import sympy as sp

from symaoi.laws.processes import MarkovLaw, RenewalLaw
from symaoi.logic import Assumptions
from symaoi.rewrite import Premise, Probability, Rewrite, Rule, trials
from symaoi.rules.markov import stationary
from symaoi.variables import TIME


@dataclass(frozen=True)
class _Shortfall(Rule):
    """A bound on P[A(t - u, t) <= k l] for the process A of packets of size l."""

    process: type
    packets: sp.Expr
    size: sp.Expr

    def tail(self, length: sp.Expr) -> Rewrite:
        raise NotImplementedError

    def reference(self, length: sp.Expr) -> sp.Expr:
        """The same probability, or a lower estimate of it, by another route."""
        raise NotImplementedError

    def rewrite(self, term: sp.Basic, known: Assumptions) -> Rewrite | None:
        event = term.event if isinstance(term, Probability) else None
        if not (isinstance(event, sp.LessThan) and event.lhs.func == self.process):
            return None
        return (
            self.tail(event.lhs.args[1] - event.lhs.args[0])
            if event.rhs == self.packets * self.size
            else None
        )

    def cross_check(self, before: sp.Basic, rewrite: Rewrite, known: Assumptions) -> bool | None:
        start, end = before.event.lhs.args
        return trials.agrees(self.reference(end - start), rewrite.relation, rewrite.after, known)


@dataclass(frozen=True)
class PoissonShortfall(_Shortfall):
    """P[at most k Poisson arrivals in u] = Gamma(k + 1, u/w)/k!, which is exp(-u/w) for k = 0."""

    name = "poisson-law"
    reason = "the Poisson distribution"
    mean_gap: sp.Expr

    def tail(self, length: sp.Expr) -> Rewrite:
        mean = length / self.mean_gap
        if self.packets == 0:
            return Rewrite(sp.exp(-mean))
        return Rewrite(sp.uppergamma(self.packets + 1, mean, evaluate=False) / sp.factorial(self.packets))

    def reference(self, length: sp.Expr) -> sp.Expr:
        k, mean = sp.Dummy(integer=True), length / self.mean_gap
        return sp.Sum(sp.exp(-mean) * mean**k / sp.factorial(k), (k, 0, self.packets))


@dataclass(frozen=True)
class RenewalShortfall(_Shortfall):
    """At most k arrivals in u means that the stationary wait R and k gaps take u or more. By Chernoff's
    bound that has probability at most exp(-s u) E[exp(s R)] M(s)^k,
    with E[exp(s R)] = (M(s) - 1)/(s E[gap])."""

    name = "renewal-chernoff"
    reason = "Chernoff's bound on the wait for the next updates"
    law: RenewalLaw
    decay: sp.Symbol

    def tail(self, length: sp.Expr) -> Rewrite:
        s, gap = self.decay, self.law.gap
        bound = sp.exp(-s * length) * (gap.mgf(s) - 1) / (s * gap.mean) * gap.mgf(s) ** self.packets
        domain = () if gap.abscissa == sp.oo else (s < gap.abscissa,)
        return Rewrite(bound, "<=", (*domain, Premise("the source is stationary")), exact=False)

    def reference(self, length: sp.Expr) -> sp.Expr:
        # Jensen's inequality gives the bound's least possible value from the first two moments.
        s, step, gap = self.decay, sp.Rational(1, 10**6), self.law.gap
        second = (gap.mgf(s * step) + gap.mgf(-s * step) - 2) / (s * step) ** 2
        return sp.exp(s * (second / (2 * gap.mean) + self.packets * gap.mean - length)) * (1 - sp.sqrt(step))


@dataclass(frozen=True)
class SilentState(_Shortfall):
    """A fluid Markov source with one silent state i sends nothing in u with probability pi_i exp(q_ii u)."""

    name = "silent-state"
    reason = "the chain stays in its silent state"
    law: MarkovLaw

    def tail(self, length: sp.Expr) -> Rewrite:
        state = self.law.rates.index(0)
        others = tuple(rate > 0 for rate in self.law.rates if rate != 0)
        return Rewrite(
            stationary(self.law)[state] * sp.exp(self.law.generator[state][state] * length), "=", others
        )

    def cross_check(self, before: sp.Basic, rewrite: Rewrite, known: Assumptions) -> bool | None:
        """Kill the chain very fast in the states that send, and see what survives."""
        start, end = before.event.lhs.args
        generator = sp.Matrix(self.law.generator)
        killed = (generator - sp.diag(*(10**15 * (rate != 0) for rate in self.law.rates))) * (end - start)
        with mpmath.workdps(50):
            verdicts = [
                trials.related(
                    sum(_exponential(generator * 10**9, point)[0, :] * _exponential(killed, point)),
                    "=",
                    trials.value(rewrite.after, point),
                )
                for point in trials.points(known, killed.free_symbols | rewrite.after.free_symbols, 2)
            ]
        return all(verdicts) if verdicts else None


@dataclass(frozen=True)
class StatedShortfall(_Shortfall):
    """At most k packets in u leave one of k + 1 equal parts empty, each with the model's idle probability."""

    name = "stated-idle-time"
    reason = "the model's bound on idle times"
    idle: sp.Expr

    def tail(self, length: sp.Expr) -> Rewrite:
        parts = self.packets + 1
        return Rewrite(parts * self.idle.xreplace({TIME: length / parts}), "<=", exact=False)

    def reference(self, length: sp.Expr) -> sp.Expr:
        part = self.idle.xreplace({TIME: length / (self.packets + 1)})
        return sp.Sum(part, (sp.Dummy(integer=True), 0, self.packets))


def _exponential(matrix: sp.Matrix, point: trials.Values) -> Any:
    return mpmath.expm(mpmath.matrix([[trials.value(x, point) for x in row] for row in matrix.tolist()]))
