"""Derivations that bound a metric's tail directly."""

from __future__ import annotations

from collections.abc import Callable, Iterable
from dataclasses import replace

import sympy as sp

from symaoi.bounds.definition import Setting, set_up
from symaoi.bounds.epsilon_split import Event
from symaoi.bounds.frame import Frame
from symaoi.bounds.metrics import AGE, DELAY
from symaoi.bounds.result import Question, Result
from symaoi.rules.events import IdleOrDelay
from symaoi.rules.moments import SolveTail
from symaoi.rules.probability import UnionBound
from symaoi.terms.probability import Probability
from symaoi.variables import SECONDS


class TailFrame(Frame):
    """With `by_delay`, age is idling plus delay, and the tail of the delay is bounded."""

    def __init__(self, question: Question, method: str, events: Iterable[Event], by_delay: bool) -> None:
        by_delay = by_delay and question.metric.tracks_freshness
        super().__init__(question, engine := question.engine(), method, events, may_idle=by_delay)
        self.metric = DELAY if by_delay else question.metric
        """The one whose tail is bounded."""
        self.process = engine.function(self.metric.letter)
        self.reference = None if question.source.is_random else self._reference()
        """For a deterministic source, the start of a worst-case analysis."""
        self.time = self.reference.t if self.reference else engine.fresh("t", positive=True)
        self.arrivals = self.reference.A if self.reference else engine.function("A")
        self.level = engine.fresh("x", self.metric.dimension, positive=True)
        self.bound_loss_and_idling(self.arrivals, self.time)
        if by_delay:
            age, packet = engine.function(question.metric.letter), question.source.largest_packet
            engine.start(
                Probability(age(self.time) > self.idle + self.level), "Age as idle waiting plus delay"
            )
            engine.apply(IdleOrDelay(AGE, age, self.lost, packet, self.arrivals, self.process, self.idle))
            engine.attempt(UnionBound())

    def start(self, heading: str) -> None:
        self.engine.start(Probability(self.process(self.time) > self.level), heading)

    def solve(self) -> sp.Expr:
        """The level at which the engine's term, a bound on the tail, meets its share of epsilon."""
        self.split.meet(Event.METRIC_ABOVE_LEVEL, self.level, SolveTail)
        return self.engine.definitions.pop(self.level)

    def result(self, bound: sp.Expr, regimes: dict[str, sp.Expr]) -> Result:
        return super().result(self.idle + bound, regimes)

    def by_regimes(
        self,
        behind: sp.Expr,
        late: sp.Expr,
        congestion: Callable[[sp.Symbol], None],
        idle: Callable[[sp.Symbol], None],
    ) -> Result:
        """For P[age > x] <= `behind` + `late`. The two functions bound these terms at a level of their own.

        Each bound falls with x, so both shares are kept at the larger of the two solutions.
        """
        regimes = {}
        for name, term, bound, event, heading in (
            ("congestion", behind, congestion, Event.CONGESTION, "Congestion"),
            ("idle", late, idle, Event.IDLE_WAITING, "Idle waiting"),
        ):
            level = regimes[name] = self.engine.fresh(f"x_{event.value}", SECONDS, positive=True)
            self.engine.start(term.xreplace({self.level: level}), heading)
            bound(level)
            self.split.meet(event, level, SolveTail)
        return self.result(sp.Max(*regimes.values(), evaluate=False), regimes)

    def _reference(self) -> Setting:
        engine, first = self.engine, len(self.engine.steps)
        setting = set_up(engine, AGE if self.metric.tracks_freshness else DELAY)
        heading = f"The source's share of the bound: its {setting.metric} in a deterministic reference system"
        engine.steps[first] = replace(engine.steps[first], heading=heading)
        return setting


def tail_events(two_regimes: bool) -> list[Event]:
    return [Event.CONGESTION, Event.IDLE_WAITING] if two_regimes else [Event.METRIC_ABOVE_LEVEL]
