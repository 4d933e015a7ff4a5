"""The service curves of packetizers, schedulers and tandems. Each is stated, and then worked out."""

from __future__ import annotations

from dataclasses import dataclass

import sympy as sp

from symaoi.curves import operations
from symaoi.curves.concatenation import Repeated, concatenation
from symaoi.curves.expressions import Outcome, at
from symaoi.curves.pace import Pace
from symaoi.lock import cached_property
from symaoi.logic import Assumptions
from symaoi.rewrite import Premise, Rewrite, Rule
from symaoi.terms.binders import Inf, Span, Sup

_BOOK = "Le Boudec and Thiran, Network Calculus (2001)"


@dataclass(frozen=True)
class StateCurve(Rule):
    """Gives the name `symbol` to the curve that a theorem of the calculus yields."""

    symbol: sp.Expr
    formula: sp.Expr
    premise: str = ""

    def rewrite(self, term: sp.Basic, known: Assumptions) -> Rewrite | None:
        premises = (Premise(self.premise),) if self.premise else ()
        return Rewrite(self.formula, "=", premises) if term == self.symbol else None


class Packetizer(StateCurve):
    """A server with the curve S, and then a packetizer for packets of at most l, offer [S - l]_+."""

    name = "packetizer"
    reason = "the packetizer holds a packet back until its last bit is served"
    source = _BOOK


class PriorityLeftover(StateCurve):
    """Behind an envelope U, a strict server leaves sup over s <= t of [S(s) - U(s) - blocking]_+."""

    name = "priority"
    reason = "what higher priorities leave over"
    source = _BOOK


class FifoLeftover(StateCurve):
    """For each theta >= 0 a FIFO server leaves [S(t) - U(t - theta)]_+ for t > theta, or any lower curve."""

    name = "fifo"
    reason = "what the other flows leave over in FIFO order, once their own worst delay has passed"
    source = _BOOK


class Share(StateCurve):
    """Generalised processor sharing gives a flow at least its share of a strict server."""

    name = "weighted-share"
    reason = "the flow's share of the service"
    source = "Parekh and Gallager (1993)"


class Guarantee(StateCurve):
    """A scheduler that gives a flow share * x - deficit of any x served leaves it [share * S - deficit]_+."""

    name = "scheduler"
    reason = "by the scheduler's guarantee to the flow"


class InSeries(StateCurve):
    """Servers in series offer the convolution of their curves."""

    name = "tandem"
    reason = "hops in series offer the convolution of their curves"
    source = _BOOK


@dataclass(frozen=True)
class Operation(Rule):
    """Works out `stated`, a curve in `t`. Where no finite form is found, it gives a curve below."""

    curve: sp.Expr
    t: sp.Symbol
    s: sp.Symbol
    conditions: tuple[sp.Basic, ...] = ()

    @cached_property
    def stated(self) -> sp.Expr:
        raise NotImplementedError

    def outcome(self, known: Assumptions) -> Outcome:
        raise NotImplementedError

    def rewrite(self, term: sp.Basic, known: Assumptions) -> Rewrite | None:
        if term != self.stated:
            return None
        outcome = self.outcome(known.given(*self.conditions))
        return Rewrite(
            at(outcome.expr, self.t), "=" if outcome.exact else ">=", self.conditions, outcome.exact
        )


class Tidy(Operation):
    """A curve without the cases that cannot occur."""

    name = "simplify"
    reason = "nested cases merged"

    @cached_property
    def stated(self) -> sp.Expr:
        return at(self.curve, self.t)

    def outcome(self, known: Assumptions) -> Outcome:
        return Outcome(operations.tidied(self.curve, known))


class LineBelow(Tidy):
    """A curve is at least the latency-rate curve that touches it at its long-run rate."""

    name = "line-below"
    reason = "too many segments to carry symbols through, so the latency-rate curve below them"

    def outcome(self, known: Assumptions) -> Outcome:
        return Outcome(operations.line_below(self.curve, known), exact=False)


@dataclass(frozen=True, kw_only=True)
class CutOff(Tidy):
    """From `end` on, a curve is replaced by a line beside it. `exact` says that the result cannot tell."""

    name = "cut-off"
    reason = "the staircase gives way to a line at its long-run rate"
    end: sp.Expr
    above: bool
    exact: bool

    def rewrite(self, term: sp.Basic, known: Assumptions) -> Rewrite | None:
        if term != self.stated:
            return None
        cut = operations.cut_off(self.curve, self.end, known, above=self.above)
        return Rewrite(at(cut, self.t), "<=" if self.above else ">=", exact=self.exact)


class UpperClosure(Operation):
    """sup over 0 < s <= t of f(s), for an f that is nowhere negative."""

    name = "closure"
    reason = "the supremum lies at t or at a breakpoint"

    @cached_property
    def stated(self) -> sp.Expr:
        return Sup(at(self.curve, self.s), self.s, Span(0, self.t, low_open=True))

    def outcome(self, known: Assumptions) -> Outcome:
        return operations.upper_closure(self.curve, known)


class LowerClosure(Operation):
    """inf over s >= t of f(s)."""

    name = "lower-closure"
    reason = "the infimum lies at t or at a breakpoint"

    @cached_property
    def stated(self) -> sp.Expr:
        return Inf(at(self.curve, self.s), self.s, Span(self.t))

    def outcome(self, known: Assumptions) -> Outcome:
        return operations.lower_closure(self.curve, known)


@dataclass(frozen=True)
class Convolve(Operation):
    """inf over 0 <= s <= t of f(s) + g(t - s), for formulas that are 0 at 0."""

    name = "convolution"
    reason = "the infimum lies at a breakpoint of one of the curves"
    other: sp.Expr = sp.S.Zero

    @cached_property
    def stated(self) -> sp.Expr:
        return Inf(at(self.curve, self.s) + at(self.other, self.t - self.s), self.s, Span(0, self.t))

    def outcome(self, known: Assumptions) -> Outcome:
        return concatenation([(self.curve, sp.S.One), (self.other, sp.S.One)], known)


@dataclass(frozen=True)
class Concatenate(Rule):
    """The convolution of many curves at once. Latencies add up and the least rate stays; n copies of a convex
    f give n f(t/n); and if f convolved with itself is f delayed, each further copy adds that delay."""

    name = "concatenation"
    reason = "hops in series offer the convolution of their curves"
    source = _BOOK
    symbol: sp.Expr
    parts: tuple[Repeated, ...]

    def rewrite(self, term: sp.Basic, known: Assumptions) -> Rewrite | None:
        if term != self.symbol:
            return None
        outcome = concatenation(self.parts, known)
        return Rewrite(at(outcome.expr, term.args[0]), "=" if outcome.exact else ">=", exact=outcome.exact)


@dataclass(frozen=True)
class KeepPace(Concatenate):
    """Curves that are each at least rho*[t - T_i]_+ convolve to at least rho*[t - sum of T_i]_+. If the T_i
    are their latencies, and a silence is the worst case at the rate rho, the age stays exact."""

    name = "pace"
    reason = (
        "after its latency each hop keeps pace with the source, and faster service would not lower the age"
    )
    pace: Pace
    conditions: tuple[sp.Basic, ...]

    def rewrite(self, term: sp.Basic, known: Assumptions) -> Rewrite | None:
        line = (
            self.pace.line_below(self.parts, known.given(*self.conditions)) if term == self.symbol else None
        )
        return None if line is None else Rewrite(at(line, term.args[0]), ">=", self.conditions)


@dataclass(frozen=True)
class Abbreviate(Rule):
    """Puts defined symbols in the place of what they stand for."""

    name = "abbreviation"
    reason = "with these abbreviations"
    target: sp.Expr
    short: sp.Expr
    meanings: tuple[tuple[sp.Symbol, sp.Expr], ...]

    def rewrite(self, term: sp.Basic, known: Assumptions) -> Rewrite | None:
        return Rewrite(self.short) if term == self.target else None
