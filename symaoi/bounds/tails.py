"""The frame of a derivation that bounds a metric's tail directly: the budget, loss, idling and the result."""

from __future__ import annotations

from dataclasses import dataclass, replace

import sympy as sp

from symaoi.bounds import idle, risk
from symaoi.bounds.definition import Setting, set_up
from symaoi.bounds.result import Metric, Question, Result
from symaoi.bounds.worst_case import check_curves
from symaoi.rewrite import Engine, Probability
from symaoi.rules.events import IdleOrDelay
from symaoi.rules.moments import SolveTail
from symaoi.rules.probability import UnionBound
from symaoi.rules.solving import TargetMet
from symaoi.variables import BITS, SECONDS

_NAMES = {"age": "Delta", "delay": "V", "backlog": "B"}
_MOST_CONDITIONS_COMPARED = 12


@dataclass(frozen=True)
class Frame:
    """`metric` is the one whose tail is bounded: the question's, or delay where age is idling plus delay."""

    question: Question
    budget: risk.Budget
    metric: Metric
    process: type
    arrivals: type
    time: sp.Symbol
    level: sp.Symbol
    lost: sp.Expr
    idle: sp.Expr
    reference: Setting | None
    """For a deterministic source, the start of a worst-case analysis."""

    @property
    def engine(self) -> Engine:
        return self.budget.engine

    def start(self, heading: str) -> sp.Symbol:
        self.engine.start(Probability(self.process(self.time) > self.level), heading)
        return self.level

    def solve(self, level: sp.Symbol) -> sp.Expr:
        """The level at which the engine's term, a bound on the tail, meets its share of the budget."""
        meet(self.budget, level, "x")
        return self.engine.definitions.pop(level)

    def result(self, method: str, bound: sp.Expr, regimes: dict[str, sp.Expr] | None = None) -> Result:
        engine, question = self.engine, self.question
        conditions = tuple(dict.fromkeys(engine.conditions))
        return Result(
            question.metric,
            method,
            self.idle + bound,
            engine.derivation(),
            question.known.given(self.budget.epsilon < 1),
            conditions
            if len(conditions) > _MOST_CONDITIONS_COMPARED
            else question.known.essential(conditions),
            dict(engine.definitions),
            tuple(engine.free),
            self.budget.epsilon,
            regimes=regimes or {},
            dimensions=engine.dimensions,
        )


def meet(budget: risk.Budget, unknown: sp.Symbol, label: str) -> None:
    """End the engine's chain, an exponential tail in `unknown`, by solving it for the budget's next share."""
    choice = SolveTail(budget.engine.term, unknown, budget.share(label))
    budget.engine.define_by(unknown, choice)
    budget.engine.apply(TargetMet(choice))


def open_frame(question: Question, claims: int, by_delay: bool) -> Frame:
    """`claims` events share the budget with loss and idling. With `by_delay`, age is idling plus delay."""
    engine, source, loss = question.engine(), question.source, question.service.loss
    check_curves(engine, source, question.service)
    by_delay = by_delay and question.metric == "age"
    metric: Metric = "delay" if by_delay else question.metric
    lossy, idles = risk.has_random_loss(question), by_delay and idle.can_idle(engine, source)
    budget = risk.Budget(engine, lossy + idles + claims)
    process = engine.function(_NAMES[metric])
    reference = None if source.is_random else _reference(engine, metric)
    time = reference.t if reference else engine.fresh("t", positive=True)
    arrivals = reference.A if reference else engine.function("A")
    level = engine.fresh("x", BITS if metric == "backlog" else SECONDS, positive=True)
    lost = loss.burst if question.metric == "age" else sp.S.Zero
    if lossy:
        lost = risk.losses_in_a_row(budget, loss.probability, time)
    wait = idle.idle_time(budget, source, lost, arrivals, time) if idles else sp.S.Zero
    if by_delay:
        age = engine.function(_NAMES["age"])
        engine.start(Probability(age(time) > wait + level), "Age as idle waiting plus delay")
        engine.apply(IdleOrDelay("age", age, lost, source.largest_packet, arrivals, process, wait))
        engine.attempt(UnionBound())
    return Frame(question, budget, metric, process, arrivals, time, level, lost, wait, reference)


def _reference(engine: Engine, metric: Metric) -> Setting:
    first = len(engine.steps)
    setting = set_up(engine, "age" if metric == "age" else "delay")
    heading = f"The source's share of the bound: its {setting.metric} in a deterministic reference system"
    engine.steps[first] = replace(engine.steps[first], heading=heading)
    return setting
