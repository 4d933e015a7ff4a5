"""The time W of an update on a path of stages, for packets of one size."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any

import sympy as sp

from symaoi.laws.distributions import Distribution
from symaoi.laws.updates.sums import beside, independent
from symaoi.laws.updates.times import TimeLaw
from symaoi.logic import Assumptions
from symaoi.rewrite import Premise, Rewrite, Rule
from symaoi.rules.moments import tilt_of
from symaoi.rules.stages import TimeShape
from symaoi.terms.probability import Expectation


@dataclass(frozen=True)
class TimedStage:
    stage: Any
    count: sp.Expr
    passage: type
    """The time whose shape an earlier chain has shown."""
    shape: TimeShape
    counts_source: bool = False
    """Whether that has the source's earlier packets in it."""


@dataclass(frozen=True)
class PathTime(Rule):
    """E[exp(gamma W)] is at most the product over the stages of exp(gamma latency) m E[exp(gamma Z)] Q.

    m = exp(gamma l/rate). Q = (1 - z)/(1 - z m) is for the flow's own queue, with z the MGF of a gap at
    -gamma to the power drain/rate. It is 1 while the packets keep their pace. For P[W + X > x], the last Z or
    else X counts with its tail, and so without its MGF.
    """

    name = "path-time"
    _lemma = "stages"
    reason = "convolving the times of the stages"
    time: sp.Expr
    stages: tuple[TimedStage, ...]
    packet: sp.Expr
    gap: Distribution
    is_paced: bool
    gamma: sp.Expr
    other: tuple[sp.Expr, TimeLaw] | None = None
    """X and its law, if it is independent and exceeds y with probability at most exp(-gamma y) where its MGF
    is finite. Else X rises with the gaps, and counts with its MGF."""

    def rewrite(self, term: sp.Basic, known: Assumptions) -> Rewrite | None:
        found = beside(term, self.time)
        if not (found or tilt_of(term, self.time) == self.gamma) or (self.other and not found):
            return None
        exponent, factor, needs = self._product(but_last=bool(found))
        if found:
            leading, more = self._leading()
            rest, level = found
            needs += [*more, *(independent(self.time, rest) if self.other else ())]
            if rest != (self.other[0] if self.other else 0):
                leading *= Expectation(sp.exp(self.gamma * rest))
            exponent, factor = exponent - level, factor * leading
        return Rewrite(factor * sp.exp(self.gamma * exponent), "<=", tuple(dict.fromkeys(needs)), exact=False)

    def _product(self, but_last: bool) -> tuple[sp.Expr, sp.Expr, list[sp.Basic | Premise]]:
        gamma, size, keeps_pace = self.gamma, self.packet, self.is_paced
        exponent, factor, needs = sp.S.Zero, sp.S.One, list[sp.Basic | Premise]()
        for number, timed in enumerate(self.stages, 1):
            shape, count = timed.shape, timed.count
            exponent += count * (shape.latency + size / shape.rate)
            is_certain = shape.decay is None and not shape.is_effective
            is_first = keeps_pace and not shape.is_effective
            queues = 0 if timed.counts_source or (keeps_pace and is_certain) else count - int(is_first)
            if is_first:
                needs.append(size / self.gap.mean <= shape.drain)
            keeps_pace &= is_certain
            if queues != 0:
                spacing = self._spacing(shape)
                needs.append(
                    size / shape.rate < spacing if not self.is_paced else size / self.gap.mean < shape.drain
                )
                ratio = sp.exp(gamma * (size / shape.rate - spacing))
                factor *= ((1 - sp.exp(-gamma * spacing)) / (1 - ratio)) ** queues
            if (
                shape.decay is not None
                and (moments := count - int(but_last and number == len(self.stages))) != 0
            ):
                needs.append(gamma < shape.decay)
                factor *= shape.excess(gamma) ** moments
        return exponent, factor, needs

    def _spacing(self, shape: TimeShape) -> sp.Expr:
        """-log(z)/gamma."""
        base, power = self.gap.mgf(-self.gamma).as_base_exp()
        return -power * sp.log(base) / self.gamma * shape.drain / shape.rate

    def _leading(self) -> tuple[sp.Expr, tuple[sp.Basic, ...]]:
        """C with P[Z + X > y] <= C exp(-gamma y) for the last Z, and what that needs."""
        shape, gamma = self.stages[-1].shape, self.gamma
        moment, needs = self.other[1].moment(gamma) if self.other else (sp.S.One, ())
        if shape.decay is None:
            return sp.S.One, needs
        if self.other:
            moment, needs = (
                sp.Min(moment, 1 / (1 - gamma / shape.decay), evaluate=False),
                (*needs, gamma < shape.decay),
            )
        else:
            needs = (gamma <= shape.decay,)
        if shape.weight == 1:
            return moment, needs
        return shape.weight * moment + sp.Max(0, 1 - shape.weight, evaluate=False), needs
