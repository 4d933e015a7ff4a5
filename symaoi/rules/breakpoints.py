"""The steps from an extremum over curves to its value, one thought at a time."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

import sympy as sp

from symaoi.curves.breakpoints import Breakpoint, DecisiveSpan
from symaoi.curves.deviations import Kind, System
from symaoi.curves.expressions import at
from symaoi.logic import Assumptions
from symaoi.rewrite import Rewrite, Rule, Words
from symaoi.rules.probability import tidy_sign
from symaoi.terms.binders import Extremum, Span, Sup
from symaoi.terms.building import by_cases, compared, extreme, largest, put, relation
from symaoi.terms.claims import is_inequality, is_strict, slack

_MOST_LISTED = 8


@dataclass(frozen=True)
class ByInverse(Rule):
    """With I the upper pseudo-inverse of the service curve and x the loss, congestion is the supremum over
    s > 0 of I(U(s) + x) - s, and idle waiting that of s + I(x - L(s)) where L(s) <= x. For the delay, I is
    the lower one."""

    name = "pseudo-inverse"
    reason = "by the pseudo-inverse of the service curve"
    _lemma = "inverse"
    target: sp.Expr
    system: System
    kind: Kind
    s: sp.Symbol
    y: sp.Symbol
    inverse: sp.Expr
    """In y."""

    def rewrite(self, term: sp.Basic, known: Assumptions) -> Rewrite | None:
        system, s, later = self.system, self.s, Span(0, low_open=True)
        if term != self.target:
            return None
        if self.kind != "idle":
            return Rewrite(Sup(put(self.inverse, {self.y: at(system.upper, s) + system.lost}) - s, s, later))
        sent = at(system.lower, s)
        wait = put(self.inverse, {self.y: system.lost - sent if system.lost != 0 else sp.S.Zero})
        return Rewrite(Sup(s + wait, s, later, compared(sent, "<=", system.lost)))

    def _working(self) -> Words:
        verb = "reaches" if self.kind == "horizontal" else "passes"
        return f"The service curve {verb} a level ", self.y, " at the time ", self.inverse, "."


@dataclass(frozen=True)
class DecisivePeriod(Rule):
    """If f(s + P) <= f(s) from some s on, and f(s) <= f(s + P) before, the periods beside that s decide."""

    name = "decisive-period"
    reason = "no other period is worse"
    window: DecisiveSpan
    conditions: tuple[sp.Basic, ...]

    def rewrite(self, term: sp.Basic, known: Assumptions) -> Rewrite | None:
        if not isinstance(term, Sup):
            return None
        low, high, span = self.window.low, self.window.high, term.span
        if low is not None and not known.given(*self.conditions).proves(compared(low, ">=", span.low)):
            low = largest(low, span.low)
        is_open = span.low_open and (low is None or low == span.low or isinstance(low, sp.Max))
        narrow = Span(span.low if low is None else low, span.high if high is None else high, is_open)
        return Rewrite(Sup(term.body, term.variable, narrow, term.condition), "=", self.conditions)

    def _working(self) -> Words:
        return periods_in_words(self.window, 1)


@dataclass(frozen=True)
class AtBreakpoints(Rule):
    """A term that is affine between its breakpoints has its supremum at one of them, as a one-sided limit."""

    name = "breakpoints"
    reason = "an affine piece is largest at one of its ends, perhaps as a limit"
    variable: sp.Symbol
    points: tuple[Breakpoint, ...]
    final_slope: sp.Expr | None
    conditions: tuple[sp.Basic, ...]

    def rewrite(self, term: sp.Basic, known: Assumptions) -> Rewrite | None:
        if not isinstance(term, Extremum):
            return None
        first = next((point.value for point in self.points if point.condition == sp.true), sp.S.Zero)
        stable = known.given(*self.conditions)
        certain = largest(*(point.value for point in self.points if point.condition == sp.true), first)
        values = [
            point.value
            if stable.given(sp.Not(point.condition)).proves(compared(point.value, "<=", certain))
            else by_cases((point.value, point.condition), (first, True))
            for point in self.points
        ]
        return Rewrite(extreme(sp.Max, values), "=", self.conditions)

    def _working(self) -> Words:
        return points_in_words(self.variable, self.points, self.final_slope, 1)


@dataclass(frozen=True)
class Largest(Rule):
    """A maximum gives way to a shorter form that the solver proves equal to it."""

    name = "largest"
    reason = "comparing these values"
    shorter: sp.Expr
    points: tuple[Breakpoint, ...]
    known: Assumptions

    def rewrite(self, term: sp.Basic, known: Assumptions) -> Rewrite | None:
        return Rewrite(self.shorter) if known.proves(compared(term, "==", self.shorter)) else None

    def _working(self) -> Words:
        return winners_in_words(self.points, self.known)


def tidied(claim: sp.Basic, known: Assumptions) -> sp.Basic:
    """Without factors whose sign is known, and without minus signs."""
    if isinstance(claim, sp.And | sp.Or):
        return claim.func(*(tidied(part, known) for part in claim.args))
    if not is_inequality(claim):
        return claim
    factors = sp.Mul.make_args(sp.factor(slack(claim)))
    return tidy_sign(
        sp.Mul(*(known.sign(one) or one for one in factors)), known, sp.Lt if is_strict(claim) else sp.Le
    )


def periods_in_words(window: DecisiveSpan, sign: int) -> Words:
    """`sign` is -1 where the window is that of the negated term."""
    words: list[str | sp.Basic] = ["The period is ", window.period, "."]
    if window.gain is not None and window.gain != 0:
        order = "<=" if (window.low is None) == (sign > 0) else ">="
        which = "first" if window.low is None else "last"
        return *words, " Each adds ", relation(sign * window.gain, order, 0), f", so the {which} one decides."
    verb = "raises" if sign > 0 else "lowers"
    if window.high is not None:
        words += [" Beyond ", window.high, f", going back by a period {verb} the term or keeps it."]
    if window.low is not None:
        words += [" Before ", window.low, f", going on by a period {verb} the term or keeps it."]
    return tuple(words)


def points_in_words(
    s: sp.Symbol, points: Sequence[Breakpoint], final_slope: sp.Expr | None, sign: int
) -> Words:
    words: list[str | sp.Basic] = ["The ends that can win give "]
    if len(points) > _MOST_LISTED:
        words = [f"Of {len(points)} breakpoints, the best give "]
        points = sorted(points, key=lambda point: -point.value)[: _MOST_LISTED // 2]
    for number, point in enumerate(points):
        words += ["; "] * bool(number) + [sign * point.value, " at ", relation(s, "=", point.place)]
        words += [" if ", point.condition] * (point.condition != sp.true)
    if final_slope is not None:
        words += [". Beyond that the slope is ", relation(sign * final_slope, "<=" if sign > 0 else ">=", 0)]
    return *words, "."


def winners_in_words(points: Sequence[Breakpoint], known: Assumptions) -> Words:
    """Which value is the largest, and when or why."""
    words: list[str | sp.Basic] = []
    for point in points if len(points) > 1 else ():
        own = known.given(point.condition)
        rivals = [
            other
            for other in points
            if other != point and known.allows(sp.And(point.condition, other.condition))
        ]
        leads = [(other, compared(point.value, ">=", other.value)) for other in rivals]
        open_ = [other for other, claim in leads if not own.given(other.condition).proves(claim)]
        if not open_ and point.condition == sp.true:
            needed = known.needed_for(sp.And(*(sp.Implies(other.condition, claim) for other, claim in leads)))
            return "The largest is ", point.value, *([", since ", sp.And(*needed)] if needed else []), "."
        wins = [
            tidied(compared(point.value, ">=", other.value), own.given(other.condition)) for other in open_
        ]
        if own.allows(sp.And(*wins)):
            words += ["; "] * bool(words) + [
                point.value,
                " if ",
                sp.And(*known.essential([point.condition, *wins])),
            ]
    return ("The largest is ", *words, ".") if words else ()
