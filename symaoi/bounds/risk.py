"""Dividing the probability epsilon among the ways in which a bound can fail, and the share of loss."""

from __future__ import annotations

from dataclasses import dataclass

import sympy as sp

from symaoi.bounds.result import Question
from symaoi.errors import InputError
from symaoi.logic import Assumptions
from symaoi.rewrite import Engine, Premise, Probability, Rewrite, Rule, trials
from symaoi.rules.solving import SolveForTarget, TargetMet


class Budget:
    """epsilon, handed out to `claims` events whose probabilities add up by the union bound."""

    def __init__(self, engine: Engine, claims: int) -> None:
        self.engine = engine
        self.epsilon = engine.fresh("epsilon", positive=True)
        engine.known = engine.known.given(self.epsilon < 1)
        self._waiting = claims
        self._spent: list[sp.Expr] = []

    @property
    def is_last(self) -> bool:
        return self._waiting == 1

    def share(self, label: str) -> sp.Expr:
        """The next event's probability: a free parameter, or for the last event all that is left."""
        name, engine = f"epsilon_{label}", self.engine
        if not self.is_last:
            self.spend(engine.parameter(name))
            return self._spent[-1]
        if not self._spent:
            return self.epsilon
        engine.require(sp.Add(*self._spent) < self.epsilon, "dividing the probability")
        rest = self.epsilon - sp.Add(*self._spent)
        return engine.define(engine.fresh(name, positive=True), rest, "what is left of the probability")

    def spend(self, probability: sp.Expr) -> None:
        """Count an event whose probability is set by parameters of its own."""
        self._spent.append(probability)
        if self.is_last:
            self.engine.require(sp.Add(*self._spent) <= self.epsilon, "dividing the probability")
        self._waiting -= 1

    def meet(self, unknown: sp.Symbol, label: str) -> sp.Expr:
        """End the engine's chain, a bound that falls with `unknown`, by solving it for the next share."""
        target = self.share(label)
        choice = SolveForTarget(self.engine.term, unknown, target)
        self.engine.define_by(unknown, choice)
        self.engine.apply(TargetMet(choice))
        return target


@dataclass(frozen=True)
class RunOfLosses(Rule):
    """P[N > k] = p^(k + 1) for the number N of independent losses in a row before a given packet."""

    name = "run-of-losses"
    reason = "that many losses in a row"
    run: sp.Expr
    probability: sp.Expr

    def rewrite(self, term: sp.Basic, known: Assumptions) -> Rewrite | None:
        event = term.event if isinstance(term, Probability) else None
        if not (isinstance(event, sp.StrictGreaterThan) and event.lhs == self.run and event.rhs.is_integer):
            return None
        premise = Premise("losses are independent of each other and of the queue")
        return Rewrite(self.probability ** (event.rhs + 1), "=", (premise,))

    def cross_check(self, before: sp.Basic, rewrite: Rewrite, known: Assumptions) -> bool | None:
        k, p = sp.Dummy(integer=True), self.probability
        return trials.agrees(1 - sp.Sum(p**k * (1 - p), (k, 0, before.event.rhs)), "=", rewrite.after, known)


def has_random_loss(question: Question) -> bool:
    """Loss concerns age alone: for delay and backlog, what is sent is gone."""
    if question.metric != "age" or question.service.loss.probability == 0:
        return False
    if question.source.largest_packet == 0:
        raise InputError("Lossy loses packets, but the source is fluid: give its packet size")
    return True


def losses_in_a_row(budget: Budget, probability: sp.Expr, time: sp.Symbol) -> sp.Symbol:
    """A limit on the losses in a row that fails only with a share of the budget."""
    engine = budget.engine
    make = engine.fresh if budget.is_last else engine.parameter
    limit = make("eta", integer=True, nonnegative=True)
    run = engine.function("N")(time)
    engine.start(Probability(run > limit), f"The number {run} of packets lost in a row")
    engine.apply(RunOfLosses(run, probability))
    if budget.is_last:
        engine.require(probability > 0, "random loss")
        budget.meet(limit, "L")
    else:
        budget.spend(engine.term)
    return limit
