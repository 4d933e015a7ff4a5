"""From the processes to curves, and from the curves' infima to a closed form."""

from __future__ import annotations

from dataclasses import dataclass
from functools import partial

import sympy as sp

from symaoi.curves.deviations import Kind, System
from symaoi.curves.expressions import at, by_cases, largest, relation, smallest
from symaoi.curves.pace import Pace
from symaoi.curves.parametric.supremum import simplified
from symaoi.curves.routes import anchored
from symaoi.logic import Assumptions
from symaoi.rewrite import Inf, Premise, Rewrite, Rule, Span, Sup
from symaoi.rules.metrics import Notation
from symaoi.rules.probing import holds_at, holds_at_points, spread_points
from symaoi.variables import TIME

_SOURCE = "Noroozi and Fidler (2021)"


def worst_case_term(notation: Notation, system: System, known: Assumptions) -> sp.Expr:
    tau, lag = notation.tau, notation.lag
    if notation.metric == "age":
        return notation.longest(smallest(*_margins(notation, system, known)), system.lost, sp.oo)
    upper, service = _upper(system, known), anchored(system.service, known)
    if notation.metric == "delay":
        return notation.shortest(Inf(at(service, tau + lag) - at(upper, tau), tau, Span(0)))
    if service.has(sp.Piecewise, sp.floor, sp.ceiling):
        upper = anchored(upper, known)  # the service may jump at 0, where the backlog is still 0
    return Sup(at(upper, tau) - at(service, tau), tau, Span(0))


def regime_terms(notation: Notation, system: System, known: Assumptions) -> tuple[sp.Expr, ...]:
    """The congestion and the idle part of the age."""
    return tuple(notation.longest(margin, system.lost, sp.oo) for margin in _margins(notation, system, known))


def _margins(notation: Notation, system: System, known: Assumptions) -> tuple[sp.Expr, sp.Expr]:
    tau, lag = notation.tau, notation.lag
    service = at(anchored(system.service, known), tau)
    return (
        Inf(service - at(_upper(system, known), tau - lag), tau, Span(lag)),
        Inf(service + at(system.lower, lag - tau), tau, Span(0, lag, high_open=True)),
    )


def _upper(system: System, known: Assumptions) -> sp.Expr:
    """At 0 the formula may stand for the limit from the right, if it is not cut into cases."""
    return anchored(system.upper, known) if system.upper.has(sp.Piecewise) else system.upper


@dataclass(frozen=True)
class InsertCurves(Rule):
    """With lower(t - s) <= A(s, t) <= upper(t - s) and S(s, t) >= service(t - s), count tau back from t and
    let t grow."""

    name = "envelopes"
    reason = "the envelopes and the service curve put in"
    source = _SOURCE
    notation: Notation
    system: System

    def rewrite(self, term: sp.Basic, known: Assumptions) -> Rewrite | None:
        if term != (self.notation.split() if self.notation.metric == "age" else self.notation.served()):
            return None
        return Rewrite(worst_case_term(self.notation, self.system, known), "<=", self._premises())

    def _premises(self) -> tuple[Premise, ...]:
        return ()

    def cross_check(self, before: sp.Basic, rewrite: Rewrite, known: Assumptions) -> bool | None:
        """With processes that are as bad as the curves allow, at finite times."""
        notation, system = self.notation, self.system

        def sent(start: sp.Expr, end: sp.Expr) -> sp.Expr:
            return _over(system.upper if start == notation.tau else system.lower, end - start)

        worst = before.replace(notation.A, sent)
        worst = worst.replace(notation.S, lambda start, end: _over(system.service, end - start) - system.lost)
        return _holds(system, worst, "<=", rewrite.after, known, count=2)


@dataclass(frozen=True)
class InsertCurvesWithLoss(InsertCurves):
    """If at most `lost` data in a row are lost, what is received lags behind what is served by that much."""

    name = "envelopes-with-loss"
    reason = "the envelopes, the service curve and the loss put in"

    def _premises(self) -> tuple[Premise, ...]:
        return (Premise(f"packets of at most {self.system.lost} in all are lost in a row"),)


def _holds(
    system: System, before: sp.Basic, order: str, after: sp.Basic, known: Assumptions, count: int
) -> bool | None:
    if not system.hops:
        return holds_at_points(before, order, after, known, count)
    verdicts = set()
    for point in spread_points(sp.Tuple(before, after, *system.hops).free_symbols - {TIME}, known, count):
        curve = partial(at, system.service_at(point))
        left, right = (side.replace(system.service.func, curve) for side in (before, after))
        verdicts.add(holds_at([point], left, order, right))
    return False not in verdicts if verdicts - {None} else None


def _over(curve: sp.Expr, length: sp.Expr) -> sp.Expr:
    return at(by_cases((curve, relation(TIME, ">", 0)), (0, True)), length)


@dataclass(frozen=True)
class SplitRegimes(Rule):
    """sup{d : min(f(d), g(d)) <= x} = max(sup{d : f(d) <= x}, sup{d : g(d) <= x})."""

    name = "regimes"
    reason = "either infimum may be the smaller, that of congestion or that of idle waiting"
    system: System

    def rewrite(self, term: sp.Basic, known: Assumptions) -> Rewrite | None:
        if not (isinstance(term, Sup) and isinstance(term.condition, sp.Le)):
            return None
        least, level = term.condition.args
        if not isinstance(least, sp.Min):
            return None
        return Rewrite(
            largest(
                *(
                    Sup(term.body, term.variable, term.span, relation(part, "<=", level))
                    for part in least.args
                )
            )
        )

    def cross_check(self, before: sp.Basic, rewrite: Rewrite, known: Assumptions) -> bool | None:
        return _holds(self.system, before, "=", rewrite.after, known, count=2)


@dataclass(frozen=True)
class EliminateDeviation(Rule):
    """`target` is the largest of the deviations `kinds` of the system and of the terms `kept`.

    On affine pieces an extremum lies at a breakpoint or is a one-sided limit there, and under the
    `conditions` it lies within the first periods.
    """

    name = "deviation"
    reason = "the extremum lies at a breakpoint"
    target: sp.Expr
    system: System
    kinds: tuple[Kind, ...]
    conditions: tuple[sp.Basic, ...] = ()
    kept: tuple[sp.Expr, ...] = ()

    def rewrite(self, term: sp.Basic, known: Assumptions) -> Rewrite | None:
        if term != self.target:
            return None
        outcome = self.system.deviation(self.kinds, known.given(*self.conditions), relax=True)
        if outcome is None:
            return None
        after = largest(outcome.expr, *self.kept)
        return Rewrite(after, "=" if outcome.exact else "<=", self.conditions, outcome.exact)

    def cross_check(self, before: sp.Basic, rewrite: Rewrite, known: Assumptions) -> bool | None:
        return _holds(self.system, before, rewrite.relation, rewrite.after, known, count=4)


@dataclass(frozen=True)
class EliminateIdleWaiting(EliminateDeviation):
    """sup{s + u : lower(s) + service(u) <= lost}."""

    name = "idle-waiting"
    reason = "the infimum of idle waiting eliminated at its breakpoints"


@dataclass(frozen=True)
class EliminateCongestion(EliminateDeviation):
    """sup{u - s : service(u) <= upper(s) + lost}."""

    name = "congestion"
    reason = "the infimum of congestion eliminated at its breakpoints"


@dataclass(frozen=True)
class BoundDeviation(EliminateDeviation):
    """A supremum over whole numbers of periods is at most that over real ones."""

    name = "deviation-bound"
    reason = "the periods are unrelated, so their counts are taken as real numbers"


@dataclass(frozen=True, kw_only=True)
class FirstSilence(EliminateDeviation):
    """If the service keeps pace with the source after its latency, the age is that latency plus
    sup{s : lower(s) <= lost}, provided that this is so for a constant rate equal to the source's."""

    name = "first-silence"
    reason = "after its latency the service keeps pace with the source, so the longest silence is the worst"
    pace: Pace

    def rewrite(self, term: sp.Basic, known: Assumptions) -> Rewrite | None:
        age = (
            self.pace.age(self.system.service, known.given(*self.conditions)) if term == self.target else None
        )
        return None if age is None else Rewrite(age, "=", self.conditions)


@dataclass(frozen=True)
class DropCases(Rule):
    """max(a, b) = a where a >= b, and likewise for minima and cases."""

    name = "simplify"
    reason = "the larger term"
    target: sp.Expr

    def rewrite(self, term: sp.Basic, known: Assumptions) -> Rewrite | None:
        return Rewrite(simplified(term, known)) if term == self.target else None

    def cross_check(self, before: sp.Basic, rewrite: Rewrite, known: Assumptions) -> bool | None:
        return holds_at_points(before, "=", rewrite.after, known)
