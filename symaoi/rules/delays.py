"""Worst cases that follow a flow's own data, and so know more than its leftover curve does."""

from __future__ import annotations

from dataclasses import dataclass

import sympy as sp

from symaoi.curves.expressions import at
from symaoi.curves.first_passage import first_passage
from symaoi.logic import Assumptions
from symaoi.rewrite import Premise, Words
from symaoi.rules.composition import OfMetric
from symaoi.terms.building import smallest


@dataclass(frozen=True)
class HopByHop(OfMetric):
    """The delay is at most the sum of the hops' delays, each for the source itself. The age is at most that
    plus the longest silence."""

    name = "hop-by-hop"
    _lemma = "hop-by-hop"
    reason = "each hop delays the source's data no more than it would alone"
    silence: sp.Expr
    hops: tuple[tuple[type, sp.Expr], ...]
    """The delay of each kind of hop, and how often it is passed."""

    def time(self, t: sp.Expr) -> sp.Expr:
        return self.silence + sp.Add(*(count * delay(t) for delay, count in self.hops))


@dataclass(frozen=True)
class Aggregate(OfMetric):
    """In the order of arrival, a flow's delay is at most that of all the flows together."""

    name = "aggregate"
    _lemma = "hop-by-hop"
    reason = "only what came before the flow's data is ahead of it"
    part: type

    def time(self, t: sp.Expr) -> sp.Expr:
        return self.part(t)


@dataclass(frozen=True)
class LonePacket(OfMetric):
    """At a strict server, the delay is at most the first time at which the server's curve, less the cross
    traffic, reaches one packet, if that is within the least gap. Else this says nothing."""

    name = "lone-packet"
    _lemma = "lone-packet"
    reason = "the busy period ends before the next packet comes"
    source = "Joseph and Pandya (1986)"
    net: sp.Expr
    packet: sp.Expr
    gap: sp.Expr
    known: Assumptions

    def time(self, t: sp.Expr) -> sp.Expr:
        passage = first_passage(self.net, self.packet, self.gap, self.known)
        return sp.oo if passage is None else passage

    def needs(self) -> tuple[sp.Basic | Premise, ...]:
        return (Premise("the service curve is strict"),)

    def _working(self) -> Words:
        t = sp.Symbol("t", positive=True)
        return (
            "That is the first time up to ",
            self.gap,
            " at which ",
            at(self.net, t),
            " reaches ",
            self.packet,
            ".",
        )


@dataclass(frozen=True)
class Least(OfMetric):
    """Of several bounds on one metric, the least holds."""

    name = "least"
    reason = "each of these bounds holds"
    parts: tuple[type, ...]

    def time(self, t: sp.Expr) -> sp.Expr:
        return smallest(*(part(t) for part in self.parts))


@dataclass(frozen=True)
class AtWorst(OfMetric):
    """A bound that holds for all behaviour within some curves holds for a random process within them."""

    name = "at-worst"
    _lemma = "at-worst"
    reason = "what is random here stays within worst-case curves"
    part: type

    def time(self, t: sp.Expr) -> sp.Expr:
        return self.part(t)
