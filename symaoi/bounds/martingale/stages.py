"""Choosing the rule that bounds a packet's time in each stage."""

from __future__ import annotations

from dataclasses import dataclass, field
from functools import cache

import sympy as sp

from symaoi.bounds.martingale.crossing import hop_factors
from symaoi.bounds.result import Question
from symaoi.curves.linear import affine_above
from symaoi.laws.base import Law
from symaoi.models.base import Service
from symaoi.models.stretch import Stretch
from symaoi.rewrite import Engine
from symaoi.rules.mgf import MgfBound
from symaoi.rules.stages import CertainStage, HopStage, StageTime, StretchStage
from symaoi.variables import BIT_RATE, PER_BIT

_MOST_THETAS = 3
"""Further kinds of hops share the last theta, so that the search stays small."""


@dataclass
class StageRules:
    """For the stages of one path."""

    question: Question
    engine: Engine
    _thetas: list[sp.Symbol] = field(default_factory=list)

    def theta(self, label: str) -> sp.Symbol:
        if len(self._thetas) < _MOST_THETAS:
            self._thetas.append(self.engine.parameter(f"theta_{label}", PER_BIT))
        elif self.question.symbols:
            self.engine.special_cases.append(sp.true)  # with numbers, two kinds of hop may be one
        return self._thetas[-1]

    def rule(self, stage: Service, passage: type, label: str, source: Law | None = None) -> StageTime:
        """With the law of the `source`, its data is part of the bound."""
        engine, stretch = self.engine, self.question.stretch(stage)
        if not stage.is_random:
            stretch = stretch.at_worst()
            if source is None:
                rates = (flow.weight * affine_above(flow.upper, engine.known)[0] for flow in stretch.in_order)
                return CertainStage(passage, stage, *stretch.latency_rate(engine.known), sp.Add(*rates))
        theta, hop = self.theta(label), stretch.as_one_hop(engine.known)
        if hop is None or not hop.has_supermartingale or (source and not source.has_supermartingale):
            sent = source.mgf_bound(engine, theta, "_A") if source else None
            return self._by_moments(stage, stretch, passage, theta, label, sent)
        server, *cross = hop_factors(
            engine, hop, passage, theta, random_source=bool(source and source.is_random)
        ).factors
        own = source.supermartingale(engine, theta, "_A", "random") if source else None
        others = tuple((one.martingale, one.count) for one in cross)
        return HopStage(
            passage, stage, theta, server.martingale, others, len(stretch.in_order), hop.blocking, own
        )

    def _by_moments(
        self,
        stage: Service,
        stretch: Stretch,
        passage: type,
        theta: sp.Symbol,
        label: str,
        sent: MgfBound | None,
    ) -> StretchStage:
        @cache
        def bound(law: Law, part: sp.Expr, suffix: str) -> MgfBound:
            return law.mgf_bound(self.engine, theta * part, suffix)

        def rate_of(flows: tuple) -> sp.Expr:
            return sp.Add(*(flow.weight * bound(flow.law, flow.share, "_X").rho for flow in flows))

        hops = tuple((bound(hop.server, -hop.share, "_S"), rate_of(hop.cross), n) for hop, n in stretch.hops)
        flows = tuple((bound(flow.law, flow.share, "_X"), n * flow.count) for flow, n in stretch.entering)
        fixed = stretch.held + sp.Add(*(count * hop.blocking for hop, count in stretch.hops))
        drain = self.engine.parameter(f"r_{label}", BIT_RATE)
        return StretchStage(passage, stage, theta, drain, hops, flows, fixed, rate_of(stretch.in_order), sent)
