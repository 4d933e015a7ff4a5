"""The first chain of every derivation: the metric's definition, with the service process put in."""

from __future__ import annotations

from dataclasses import dataclass

import sympy as sp

from symaoi.rewrite import Engine
from symaoi.rules.metrics import DefineMetric, InsertServiceProcess, Metric, Notation, SplitAtLag

_WORDS = {
    "age": ("Delta", "delta", "The age at time {}"),
    "delay": ("V", "upsilon", "The virtual delay at time {}"),
    "backlog": ("B", "delta", "The backlog at time {}"),
}


@dataclass(frozen=True)
class Setting(Notation):
    term: sp.Expr
    """The bound on the metric in terms of A and S, at which the first chain ends."""


def set_up(engine: Engine, metric: Metric) -> Setting:
    name, lag, heading = _WORDS[metric]
    processes = engine.function("A"), engine.function("D"), engine.function("S")
    times = engine.fresh("t", positive=True), engine.fresh("tau"), engine.fresh(lag)
    notation = Notation(metric, *processes, *times)
    symbol = engine.function(name)(notation.t)
    engine.start(symbol, heading.format(notation.t))
    engine.apply(DefineMetric(notation, symbol), InsertServiceProcess(notation))
    if metric == "age":
        engine.apply(SplitAtLag(notation))
    return Setting(metric, *processes, *times, engine.term)
