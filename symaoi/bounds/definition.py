"""The first chain of every derivation: the metric's definition, and the service guarantee."""

from __future__ import annotations

from dataclasses import dataclass

import sympy as sp

from symaoi.rewrite import Engine
from symaoi.rules.metrics import DefineMetric, InsertServiceProcess, Metric, Processes, SplitAtLag


@dataclass(frozen=True)
class Setting(Processes):
    term: sp.Expr
    """The bound on the metric in terms of A and S, at which the first chain ends."""


def set_up(engine: Engine, metric: Metric) -> Setting:
    processes = engine.function("A"), engine.function("D"), engine.function("S")
    times = engine.fresh("t", positive=True), engine.fresh("tau"), engine.fresh(metric.lag_letter)
    notation = Processes(metric, *processes, *times)
    symbol = engine.function(metric.letter)(notation.t)
    engine.start(symbol, f"{metric.title} at time {notation.t}")
    engine.apply(DefineMetric(notation, symbol), InsertServiceProcess(notation))
    if metric.tracks_freshness:
        engine.apply(SplitAtLag(notation))
    return Setting(metric, *processes, *times, engine.term)
