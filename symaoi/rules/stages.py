"""The time T(y) that a packet spends in one stage, given its flow's arrivals there.

y is the data of the flow that a link of the rate `drain` would hold once the packet has come.
"""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any, NamedTuple

import sympy as sp
from sympy.core.function import AppliedUndef

from symaoi.logic import Assumptions
from symaoi.rewrite import Premise, Rewrite, Rule
from symaoi.rules.composition import OfMetric
from symaoi.rules.doob import Supermartingale
from symaoi.rules.mgf import MgfBound
from symaoi.rules.moments import tilt_of
from symaoi.rules.probability import tidy_sign
from symaoi.terms.probability import Expectation, Probability


class TimeShape(NamedTuple):
    """T(y) is at most latency + y/rate + Z, where Z >= 0 exceeds v with probability weight exp(-decay v)."""

    rate: sp.Expr
    drain: sp.Expr
    latency: sp.Expr
    decay: sp.Expr | None = None
    """None if Z is 0."""
    weight: sp.Expr = sp.S.One
    is_effective: bool = False
    """Whether the time is random, and the rate and latency are those of its MGF at one gamma."""

    def excess(self, gamma: sp.Expr) -> sp.Expr:
        """E[exp(gamma Z)], for gamma below the decay."""
        if self.decay is None:
            return sp.S.One
        return (
            1 / (1 - gamma / self.decay)
            if self.weight == 1
            else 1 + self.weight * gamma / (self.decay - gamma)
        )


@dataclass(frozen=True)
class StageTime(Rule):
    """Bounds the tail of T(y) beyond latency + y/rate, or its MGF."""

    passage: type
    stage: Any
    """The part of the model."""

    @property
    def shape(self) -> TimeShape:
        raise NotImplementedError

    def needs(self, known: Assumptions) -> tuple[sp.Basic | Premise, ...]:
        return (tidy_sign(self.shape.drain, known),)

    def rewrite(self, term: sp.Basic, known: Assumptions) -> Rewrite | None:
        calls = list(term.atoms(AppliedUndef)) if isinstance(term, Expectation | Probability) else []
        if [call.func for call in calls] != [self.passage]:
            return None
        shape, needs = self.shape, self.needs(known)
        certain = shape.latency + calls[0].args[0] / shape.rate
        if (gamma := tilt_of(term, calls[0])) is not None:
            needs += () if shape.decay is None else (gamma < shape.decay,)
            return Rewrite(sp.exp(gamma * certain) * shape.excess(gamma), "<=", needs, exact=False)
        if not (
            isinstance(term, Probability)
            and (beyond := sp.expand_mul(term.event.rhs - certain, deep=False)).is_nonnegative
        ):
            return None
        tail = sp.S.Zero if shape.decay is None else shape.weight * sp.exp(-shape.decay * beyond)
        return Rewrite(tail, "<=", needs, exact=False)


@dataclass(frozen=True)
class CertainStage(StageTime):
    """With the service curve r [t - T]_+ as the lowest priority, T(y) <= (y + r T)/(r + rho), where rho is
    the rate of the flows that are served with it in the order of arrival."""

    name = "certain-stage"
    _lemma = "stage"
    reason = "by the lines beside the curves"
    left: sp.Expr
    wait: sp.Expr
    in_order: sp.Expr

    @property
    def shape(self) -> TimeShape:
        rate = self.left + self.in_order
        return TimeShape(rate, self.left, self.left * self.wait / rate)


@dataclass(frozen=True)
class HopStage(StageTime):
    """P[T(y) > v] <= K exp(theta (y + sigma - R v)), where the supermartingales start at K exp(theta sigma).

    R is the server's rate less that of the flows that overtake. The drain is R less that of the others.
    """

    name = "hop-stage"
    _lemma = "stage"
    reason = "Doob's inequality, with cross traffic counted only as long as it gets ahead of the packet"
    theta: sp.Expr
    server: Supermartingale
    cross: tuple[tuple[Supermartingale, sp.Expr], ...]
    """Each with its number of flows."""
    in_order: int
    """How many of the last of these do not overtake."""
    blocking: sp.Expr
    own: Supermartingale | None = None
    """The source's, if its data comes on top of y."""

    def _lemmas(self) -> tuple[str, ...]:
        return tuple(dict.fromkeys((self._lemma, *(one.lemma for one, _ in self._parts))))

    @property
    def _parts(self) -> list[tuple[Supermartingale, sp.Expr]]:
        return [(self.server, sp.S.One), *self.cross, *([(self.own, sp.S.One)] if self.own else [])]

    @property
    def shape(self) -> TimeShape:
        parts = self._parts
        rates = [-count * one.tilt / self.theta * one.rate for one, count in parts[: 1 + len(self.cross)]]
        rate, weight = (
            sp.Add(*rates[: len(rates) - self.in_order]),
            sp.Mul(*(one.weight**n for one, n in parts)),
        )
        offset = self.blocking + sp.Add(*(count * one.size / self.theta * one.offset for one, count in parts))
        if not any(one.at_crossings for one, _ in parts):
            offset, weight = offset + sp.log(weight) / self.theta, sp.S.One
        return TimeShape(rate, sp.Add(*rates), offset / rate, self.theta * rate, weight)

    def needs(self, known: Assumptions) -> tuple[sp.Basic | Premise, ...]:
        spare = tidy_sign(self.shape.drain - self.own.rate, known, sp.Le) if self.own else True
        return spare, *super().needs(known), _INDEPENDENT


@dataclass(frozen=True)
class StretchStage(StageTime):
    """P[T(y) > v] <= K exp(theta (y + sigma - R v)), for any drain r below what each hop leaves over.

    K is the product over the hops of rho_S/(rho_S - rho_X - r). sigma has each server's and each flow's burst
    once, and the parts of packets between hops. R is r plus the rate of the flows that do not overtake.
    """

    name = "stretch-stage"
    _lemma = "stretch"
    reason = "convolving moment generating functions, with each cross flow's burst counted once"
    theta: sp.Expr
    drain: sp.Expr
    hops: tuple[tuple[MgfBound, sp.Expr, sp.Expr], ...]
    """Each server, the rate of all cross traffic there, and how often it comes."""
    flows: tuple[tuple[MgfBound, sp.Expr], ...]
    """Each with the number of such flows that enter."""
    fixed: sp.Expr
    """Blocking, and the parts of packets."""
    in_order: sp.Expr
    own: MgfBound | None = None

    def _lemmas(self) -> tuple[str, ...]:
        laws = (one.lemma for one, *_ in (*self.hops, *self.flows, [self.own]) if one)
        return tuple(filter(None, dict.fromkeys((self._lemma, *laws))))

    @property
    def shape(self) -> TimeShape:
        rate = self.drain + self.in_order
        bursts = (count * one.size / self.theta * one.sigma for one, *_, count in (*self.hops, *self.flows))
        weights = (count * sp.log(offered / (offered - used)) for offered, used, count in self._loads())
        offset = (
            self.fixed + (self.own.sigma if self.own else 0) + sp.Add(*bursts) + sp.Add(*weights) / self.theta
        )
        return TimeShape(rate, self.drain, offset / rate, self.theta * rate)

    def needs(self, known: Assumptions) -> tuple[sp.Basic | Premise, ...]:
        own = (self.own.rho <= self.drain,) if self.own else ()
        return *(used < offered for offered, used, _ in self._loads()), *own, _INDEPENDENT

    def _loads(self) -> list[tuple[sp.Expr, sp.Expr, sp.Expr]]:
        return [(one.size / self.theta * one.rho, taken + self.drain, n) for one, taken, n in self.hops]


@dataclass(frozen=True)
class LoneStage(OfMetric):
    """At a single stage the virtual delay is T(0), with the source's data in the bound. The age of a
    deterministic source is at most its longest silence more."""

    name = "lone-stage"
    _lemma = "stage"
    reason = "the time until all that has come is sent"
    silence: sp.Expr
    passage: type

    def time(self, t: sp.Expr) -> sp.Expr:
        return self.silence + self.passage(0)


_INDEPENDENT = Premise("the servers are work-conserving, and they and all flows are independent")
