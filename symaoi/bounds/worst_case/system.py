"""From the models to the curves that a worst-case bound is found for, by the route that suits them."""

from __future__ import annotations

from contextlib import suppress
from dataclasses import replace
from typing import NamedTuple

import sympy as sp

from symaoi.bounds.definition import Setting
from symaoi.bounds.worst_case.finiteness import finite_if, stable_if
from symaoi.bounds.worst_case.horizon import needed_horizon
from symaoi.curves.concatenation import Repeated, is_lone
from symaoi.curves.deviations import System
from symaoi.curves.expressions import NotAffineError, steps
from symaoi.curves.linear import have_unrelated_periods, long_run_rate
from symaoi.curves.pace import Pace
from symaoi.errors import EngineError
from symaoi.logic import Assumptions
from symaoi.models.base import Service, Source
from symaoi.models.curve_builder import CurveBuilder, Horizon
from symaoi.models.networks.window import Window
from symaoi.rewrite import Engine
from symaoi.terms.building import compared
from symaoi.variables import TIME


class Prepared(NamedTuple):
    system: System
    conditions: tuple[sp.Basic, ...]
    """Where the bound is finite."""
    pace: Pace | None = None
    """The source's pace, if the service is proved to keep it."""


def system_of(
    engine: Engine, setting: Setting, source: Source, service: Service, lines: Horizon | None
) -> Prepared:
    """With `lines`, every staircase is relaxed to a line."""
    if (envelopes := source.envelopes()) is None:
        raise EngineError(f"{source} has no worst-case envelopes")
    is_age, packet, kinds = setting.metric.tracks_freshness, source.largest_packet, setting.metric.kinds
    flow = System(*envelopes, sp.S.Zero, service.loss.burst * packet if is_age else sp.S.Zero)
    rate = long_run_rate(flow.upper, engine.known)
    sends_for_ever = rate is not None and engine.known.proves(compared(rate, ">", 0))
    if lines:
        horizon: Horizon | None = lines
    elif sends_for_ever and not any(isinstance(part, Window) for part in service.parts()):
        horizon = needed_horizon(flow, packet, service, setting.metric)
    else:
        horizon = None
    builder = CurveBuilder(engine, setting, sends_for_ever, horizon, source.has_equal_packets)
    if lines:
        lower = builder.cut(flow.lower, lines, above=False) if is_age else flow.lower
        flow = replace(flow, upper=builder.cut(flow.upper, lines, above=True), lower=lower)
    parts = builder.parts(service, packet, whole_packets=is_age)

    if is_age and (kept := _kept_pace(flow, parts, engine.known)):
        curve = parts[0][0] if is_lone(parts) else builder.at_pace(parts, *kept)
        return Prepared(replace(flow, service=curve), kept[1], kept[0])
    if sends_for_ever and not is_lone(parts):
        apart = _out_of_step(flow.upper, [curve for curve, _ in parts], engine.known)
        parts = [(builder.line(curve) if curve in apart else curve, count) for curve, count in parts]
    curve, hops = builder.curve_or_hops(parts)
    if _symbols(*flow.curves(kinds)):
        curve = builder.manageable(curve)
    system = replace(flow, service=curve, hops=hops)
    return Prepared(system, finite_if(system, kinds, engine.known))


def _kept_pace(
    flow: System, parts: list[Repeated], known: Assumptions
) -> tuple[Pace, tuple[sp.Basic, ...]] | None:
    """The source's pace, if staircases keep it wherever they are stable, and that stability."""
    curves = [curve for curve, _ in parts]
    if not (steps(*curves) and _symbols(flow.upper, flow.lower, flow.lost, *parts)):
        return None
    conditions = stable_if(flow.upper, curves, known)
    known = known.given(*conditions)
    with suppress(NotAffineError):
        if pace := Pace.of(flow.upper, flow.lower, flow.lost, known):
            kept = pace.age(curves[0], known) if is_lone(parts) else pace.line_below(parts, known)
            return None if kept is None else (pace, conditions)
    return None


def _out_of_step(upper: sp.Expr, curves: list[sp.Expr], known: Assumptions) -> list[sp.Expr]:
    """The hops whose period not even stability orders against the source's. No exact form is sought."""
    apart = []
    for curve in curves:
        if have_unrelated_periods([upper, curve], known):
            periods = _symbols(*steps(upper, curve))
            if not any(claim.free_symbols <= periods for claim in stable_if(upper, [curve], known)):
                apart.append(curve)
    return apart


def _symbols(*terms: sp.Basic | Repeated) -> set[sp.Basic]:
    return sp.Tuple(*terms).free_symbols - {TIME}
