"""The MGF of the time d(h, y) at which data leaves a tandem, from that of its source and of each hop."""

from __future__ import annotations

import random
from dataclasses import dataclass

import sympy as sp
from sympy.core.function import AppliedUndef

from symaoi.logic import Assumptions
from symaoi.rewrite import Expectation, Premise, Rewrite, Rule, trials
from symaoi.rules.lags import Lag
from symaoi.rules.moments import tilt_of

_INDEPENDENT = Premise("the hops are stationary, and independent of each other and of the source")


@dataclass(frozen=True)
class MgfConvolution(Rule):
    """E[exp(gamma d(H, y))] <= exp(-gamma y/r) C times the product over the hops of E[exp(gamma T_h(Y))].

    C is the source's `Lag` at the rate r. T_h(Y) is the time that hop h needs for one packet plus an
    exponential amount of mean r/gamma. There is no sampling, and equal rates need no case of their own.
    """

    name = "mgf-convolution"
    reason = "convolving the moment generating functions, hop by hop"
    lag: Lag
    hops: tuple[tuple[sp.Expr, sp.Expr, sp.Expr], ...]
    """For each run of hops: its T_h(Y), how often it is passed, and the number of hops in it."""

    def rewrite(self, term: sp.Basic, known: Assumptions) -> Rewrite | None:
        lag = self.lag
        calls = list(term.atoms(AppliedUndef)) if isinstance(term, Expectation) else []
        if [call.func for call in calls] != [lag.departure] or tilt_of(term, calls[0]) != lag.gamma:
            return None
        last, ahead = calls[0].args
        if sp.expand(last - lag.first - sum(count * size for _, count, size in self.hops)) != 0:
            return None
        factors = [Expectation(sp.exp(lag.gamma * time)) ** count for time, count, _ in self.hops]
        needs = (_INDEPENDENT, Premise("each hop stores a whole packet before it forwards it"))
        bound = sp.exp(-lag.gamma * ahead / lag.rate) * lag.term * sp.Mul(*factors)
        return Rewrite(bound, "<=", needs, exact=False)

    def cross_check(self, before: sp.Basic, rewrite: Rewrite, known: Assumptions) -> bool | None:
        """Against Burke's theorem: lightly loaded M/M/1 queues in series have independent sojourn times."""
        lag, (call,) = self.lag, before.atoms(AppliedUndef)
        exact, load = sp.exp(-lag.gamma * call.args[1] / lag.rate), sp.Rational(1, 1000)
        values = {lag.term: sp.S.One}
        for speed, (time, count, _) in enumerate(self.hops, 2):
            # All rates are multiples of gamma.
            z, one = load / (load + 1), sp.Rational(speed, speed - 1)
            values[Expectation(sp.exp(lag.gamma * time))] = (1 - z) * one / (1 - z * one)
            exact *= ((speed - load) / (speed - load - 1)) ** count
        return trials.agrees(exact, "<=", rewrite.after.xreplace(values), known)


@dataclass(frozen=True)
class EmptyTandem(Rule):
    """E[exp(gamma Z)] is at most the product over the hops of E[exp(gamma T_h)], for the time Z that a packet
    takes if no other of its flow is in its way, and T_h no less than hop h's time for one packet."""

    name = "empty-tandem"
    reason = "a lone packet passes the hops one after the other"
    alone: sp.Expr
    hops: tuple[tuple[sp.Expr, sp.Expr], ...]
    """Each T_h, with how often the hop is passed."""

    def rewrite(self, term: sp.Basic, known: Assumptions) -> Rewrite | None:
        if (gamma := tilt_of(term, self.alone)) is None:
            return None
        factors = [Expectation(sp.exp(gamma * time)) ** count for time, count in self.hops]
        return Rewrite(sp.Mul(*factors), "<=", (_INDEPENDENT,), exact=False)

    def cross_check(self, before: sp.Basic, rewrite: Rewrite, known: Assumptions) -> bool | None:
        """If each pass takes 0 or 1/gamma at the toss of a coin, their sum is binomial."""
        passes, k = sp.Add(*(count for _, count in self.hops)), sp.Dummy(integer=True)
        exact = sp.Sum(sp.binomial(passes, k) * sp.exp(k) / 2**passes, (k, 0, passes))
        coin = dict.fromkeys(rewrite.after.atoms(Expectation), (1 + sp.E) / 2)
        return trials.agrees(exact, "<=", rewrite.after.xreplace(coin), known)


@dataclass(frozen=True)
class OwnOrOlder(Rule):
    """d(H, 0) > x implies e(H, 0) > x or G + Z > x: the longest path starts at an older packet or at the
    deciding one. G is the wait for it, Z its time alone, and e is d with it brought forward to time 0."""

    name = "own-or-older"
    reason = "the next update is held up by older ones, or is late by itself"
    departure: type
    wait: sp.Expr
    moved: type
    alone: sp.Expr

    def rewrite(self, term: sp.Basic, known: Assumptions) -> Rewrite | None:
        if not (isinstance(term, sp.Gt) and term.lhs.func == self.departure and term.lhs.args[1] == 0):
            return None
        paths = (self.moved(*term.lhs.args), self.wait + self.alone)
        meaning = Premise(
            f"{self.wait} is the wait for the update, {self.alone} its time through an empty tandem, and "
            f"{self.moved} is {self.departure} had it come at once"
        )
        either = sp.Or(*(sp.Gt(path, term.rhs, evaluate=False) for path in paths))
        return Rewrite(either, "<=", (meaning,), exact=False)

    def cross_check(self, before: sp.Basic, rewrite: Rewrite, known: Assumptions) -> bool | None:
        def holds(older: list[float], wait: float) -> bool:
            values = {
                self.wait: wait,
                self.alone: _leaves([0.0]),
                self.moved(*before.lhs.args): _leaves([*older, 0.0]),
            }
            return bool(rewrite.after.xreplace({**values, before.rhs: _leaves([*older, wait]) - 1e-9}))

        return all(holds(*case) for case in _histories())


@dataclass(frozen=True)
class WaitApart(Rule):
    """d(H, 0) <= G + e(H, 0), where G is the wait for the first update after time 0 and e is d for a source
    whose older packets all come G later, with times counted from G on: no packet leaves earlier for that."""

    name = "wait-apart"
    reason = "counting the wait for the next update apart, with older packets moved up to it"
    departure: type
    wait: sp.Expr
    moved: type

    def rewrite(self, term: sp.Basic, known: Assumptions) -> Rewrite | None:
        if term.func != self.departure:
            return None
        meaning = Premise(f"{self.wait} is that wait, and {self.moved} is {self.departure} without it")
        return Rewrite(self.wait + self.moved(*term.args), "<=", (meaning, _INDEPENDENT), exact=False)

    def cross_check(self, before: sp.Basic, rewrite: Rewrite, known: Assumptions) -> bool | None:
        def holds(older: list[float], wait: float) -> bool:
            values = {self.wait: wait, self.moved(*before.args): _leaves([*older, 0.0])}
            return bool(_leaves([*older, wait]) <= rewrite.after.xreplace(values) + 1e-9)

        return all(holds(*case) for case in _histories())


def _histories() -> list[tuple[list[float], float]]:
    """The arrival times of a few packets before time 0, and the wait for the next."""
    chance = random.Random(0)
    return [(sorted(-chance.expovariate(0.5) for _ in range(4)), chance.expovariate(0.5)) for _ in range(20)]


def _leaves(times: list[float]) -> float:
    """When the last packet has passed two links."""
    for sending in (0.7, 1.0):
        times = [
            max(t + sending * (n + 1 - k) for k, t in enumerate(times[: n + 1])) for n in range(len(times))
        ]
    return times[-1]
