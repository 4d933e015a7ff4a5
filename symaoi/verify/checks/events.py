"""Second routes for the rules on events and probabilities."""

from __future__ import annotations

from dataclasses import replace
from functools import singledispatch

import sympy as sp

from symaoi.logic import Assumptions
from symaoi.rewrite import Rewrite
from symaoi.rules.events import BusyPeriod, CongestionOrIdle, Excess, IdleOrDelay, LateDeparture, LongPassage
from symaoi.rules.probability import (
    Chernoff,
    DropPositiveParts,
    ImpossibleFirstEvent,
    Independence,
    UnionBound,
)
from symaoi.rules.sampling import Sampling
from symaoi.terms.binders import Span
from symaoi.verify.checks.registry import second_route
from symaoi.verify.oracles.queue_paths import implied_in_queues
from symaoi.verify.oracles.sample_space import holds_on_paths


@singledispatch
def _roles(rule: Excess) -> dict[type, str]:
    """What each other process is, by the names of `PacketQueue`."""
    raise NotImplementedError


@_roles.register
def _roles_of_busy_period(rule: BusyPeriod) -> dict[type, str]:
    return {rule.arrivals: "arrivals", rule.service: "service"}


@_roles.register
def _roles_of_congestion_or_idle(rule: CongestionOrIdle) -> dict[type, str]:
    return {**_roles_of_busy_period(rule), rule.wait: "wait", rule.passage: "passage"}


@_roles.register
def _roles_of_idle_or_delay(rule: IdleOrDelay) -> dict[type, str]:
    return {rule.arrivals: "arrivals", rule.delay: "delay"}


@_roles.register
def _roles_of_late_departure(rule: LateDeparture) -> dict[type, str]:
    kind = "update" if rule.metric.tracks_freshness else "fluid" if rule.quantum == 0 else "packet"
    return {rule.departure: f"{kind}_departure"}


@second_route.register
def _excess(rule: Excess, before: sp.Basic, rewrite: Rewrite, known: Assumptions) -> bool | None:
    roles = {rule.process: rule.metric.name, **_roles(rule)}
    return implied_in_queues(before, rewrite.after, roles, rule.lost, rule.packet, known)


@second_route.register
def _idle_or_delay(rule: IdleOrDelay, before: sp.Basic, rewrite: Rewrite, known: Assumptions) -> bool | None:
    roles = {rule.process: rule.metric.name, **_roles(rule)}
    return implied_in_queues(before, rewrite.after, roles, rule.lost, rule.packet, known, rule.idle == 0)


@second_route.register
def _long_passage(rule: LongPassage, before: sp.Basic, rewrite: Rewrite, known: Assumptions) -> bool | None:
    roles = {rule.passage: "passage", rule.service: "service"}
    return implied_in_queues(before, rewrite.after, roles, sp.S.Zero, sp.S.One, known, now=rule.time)


@second_route.register
def _on_paths(
    rule: UnionBound | ImpossibleFirstEvent | DropPositiveParts | Chernoff | Independence,
    before: sp.Basic,
    rewrite: Rewrite,
    known: Assumptions,
) -> bool | None:
    """An event that looks back without end is cut short."""
    shorter = {Span(0): Span(0, 12)}
    return holds_on_paths(
        before.xreplace(shorter), replace(rewrite, after=rewrite.after.xreplace(shorter)), known
    )


@second_route.register
def _sampling(rule: Sampling, before: sp.Basic, rewrite: Rewrite, known: Assumptions) -> bool | None:
    return holds_on_paths(before, rewrite, known.given(before.span.low < before.span.high))
