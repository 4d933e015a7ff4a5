"""Min-plus operations on curves, as steps."""

from __future__ import annotations

from dataclasses import dataclass

import sympy as sp

from symaoi.curves import closure, operations
from symaoi.curves.concatenation import Repeated, concatenation
from symaoi.curves.expressions import Outcome, at
from symaoi.curves.pace import Pace
from symaoi.lock import cached_property
from symaoi.logic import Assumptions
from symaoi.rewrite import Rewrite, Rule
from symaoi.terms.binders import Inf, Span, Sup
from symaoi.terms.building import compared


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
class Deconvolve(Operation):
    """sup over s >= 0 of f(t + s) - g(s), for a g that is 0 at 0."""

    name = "deconvolution"
    reason = "the supremum lies at a breakpoint of one of the curves"
    other: sp.Expr = sp.S.Zero

    @cached_property
    def stated(self) -> sp.Expr:
        return Sup(at(self.curve, self.t + self.s) - at(self.other, self.s), self.s, Span(0))

    def outcome(self, known: Assumptions) -> Outcome:
        return operations.deconvolution(self.curve, self.other, known)


@dataclass(frozen=True)
class Invert(Operation):
    """sup{s >= 0 : f(s) <= t} for the upper pseudo-inverse, and with < for the lower. f is 0 at 0."""

    name = "inversion"
    reason = "the curve passes the level on one of its pieces"
    upper: bool = True

    @cached_property
    def stated(self) -> sp.Expr:
        return Sup(
            self.s, self.s, Span(0), compared(at(self.curve, self.s), "<=" if self.upper else "<", self.t)
        )

    def outcome(self, known: Assumptions) -> Outcome:
        return operations.pseudo_inverse(self.curve, known, upper=self.upper)


@dataclass(frozen=True)
class Concatenate(Rule):
    """The convolution of many curves at once. Latencies add up and the least rate stays; n copies of a convex
    f give n f(t/n); and if f convolved with itself is f delayed, each further copy adds that delay."""

    name = "concatenation"
    reason = "hops in series offer the convolution of their curves"
    source = "Le Boudec and Thiran (2001)"
    _lemma = "series"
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
    _lemma = "pace"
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
class Close(Rule):
    """The sub-additive closure of f is the infimum over n of the convolution of n copies."""

    name = "subadditive-closure"
    reason = "the infimum over the number of copies"
    symbol: sp.Expr
    curve: sp.Expr

    def outcome(self, known: Assumptions) -> Outcome:
        return closure.subadditive_closure(self.curve, known)

    def rewrite(self, term: sp.Basic, known: Assumptions) -> Rewrite | None:
        if term != self.symbol:
            return None
        outcome = self.outcome(known)
        return Rewrite(at(outcome.expr, term.args[0]), "=" if outcome.exact else ">=", exact=outcome.exact)


@dataclass(frozen=True)
class FlowControl(Close):
    """A window W around the curve S offers S convolved with the sub-additive closure of S + W."""

    name = "window"
    reason = "window flow control, by the infimum over the number of round trips"
    source = "Chang (2000); Le Boudec and Thiran (2001)"
    _lemma = "window"
    window: sp.Expr

    def outcome(self, known: Assumptions) -> Outcome:
        return closure.windowed(self.curve, self.window, known)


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
