"""Choosing a free parameter so that a term is least.

A bound holds for every admissible choice, so its validity never rests on these rules, only its tightness.
"""

from __future__ import annotations

from dataclasses import dataclass

import sympy as sp

from symaoi.lock import cached_property
from symaoi.logic import Assumptions
from symaoi.logic.assumptions import End
from symaoi.rewrite import Definition, Rewrite, Rule
from symaoi.rules.zeros import Zero, is_tractable, rising_zero, sign
from symaoi.terms.binders import Inf


@dataclass(frozen=True)
class BestValue(Definition):
    """The value of `variable` between the ends at which `term` is least. `known` holds those ends too."""

    term: sp.Expr
    variable: sp.Symbol
    lows: tuple[End, ...]
    highs: tuple[End, ...]
    known: Assumptions


def _trend(term: sp.Expr, x: sp.Symbol, known: Assumptions) -> int:
    """1 or -1 if the term is proved never to fall or never to rise with x, else 0."""
    if not is_tractable(term, x):
        return 0
    slope = term.diff(x)
    return next((way for way in (1, -1) if known.proves(sp.Ge(way * slope, 0, evaluate=False))), 0)


@dataclass(frozen=True)
class MonotoneEnd(BestValue):
    """A term that never rises with x is least at the upper end; one that never falls, at the lower."""

    name = "monotone-end"
    reason = "the bound is monotone in this parameter, so an end of its range is best"

    @cached_property
    def ends(self) -> tuple[End, ...]:
        """The ends on the better side, without those that lie beyond another."""
        way = _trend(self.term, self.variable, self.known)
        return _binding(self.lows if way > 0 else self.highs, way, self.variable, self.known) if way else ()

    def value(self) -> sp.Expr:
        return (sp.Max if self.ends[0] in self.lows else sp.Min)(*(end.value for end in self.ends))


def _binding(ends: tuple[End, ...], way: int, x: sp.Symbol, known: Assumptions) -> tuple[End, ...]:
    """The lower (1) or upper (-1) ends that no other end is proved to make needless."""
    kept, others = list(ends), known.without(x)
    for end in ends:
        order = sp.Gt if end.is_open else sp.Ge
        rivals = [other for other in kept if other != end and other.value.is_finite is not False]
        if rivals and (
            end.value.is_infinite or any(others.proves(order(way * (r.value - end.value), 0)) for r in rivals)
        ):
            kept.remove(end)
    return tuple(kept)


@dataclass(frozen=True)
class Crossing(BestValue):
    """The term is least where some function rises through zero, or at the closed end nearest to that."""

    abbreviation: sp.Symbol
    """For a value of Lambert's W."""

    def function(self) -> sp.Expr | None:
        raise NotImplementedError

    @cached_property
    def zero(self) -> Zero | None:
        function = self.function()
        return (
            None if function is None else rising_zero(function, self.variable, self.abbreviation, self.known)
        )

    @cached_property
    def passed_ends(self) -> tuple[list[sp.Expr], list[sp.Expr]]:
        """The closed lower and upper ends that the zero may lie beyond."""
        assert self.zero
        place, known = self.zero.place, self.known.without(self.variable).given(*self.zero.facts)
        return (
            [end.value for end in self.lows if not (end.is_open or known.proves(end.value <= place))],
            [end.value for end in self.highs if not (end.is_open or known.proves(place <= end.value))],
        )

    def value(self) -> sp.Expr:
        assert self.zero
        lows, highs = self.passed_ends
        raised = sp.Max(*lows, self.zero.place, evaluate=False) if lows else self.zero.place
        return sp.Min(*highs, raised, evaluate=False) if highs else raised


@dataclass(frozen=True)
class StationaryPoint(Crossing):
    """A term is least where its derivative changes sign from negative to positive."""

    name = "stationary-point"
    reason = "the minimum, where the derivative changes from negative to positive"

    def function(self) -> sp.Expr | None:
        return self.term.diff(self.variable) if is_tractable(self.term, self.variable) else None


@dataclass(frozen=True)
class Balance(Crossing):
    """max(f, g) with f rising and g falling is least where f = g."""

    name = "balance"
    reason = "the larger of a rising and a falling term is least where they are equal"

    def function(self) -> sp.Expr | None:
        if not isinstance(self.term, sp.Max):
            return None
        parts = [part for part in self.term.args if part.has(self.variable)]
        ways = {_trend(part, self.variable, self.known): part for part in parts}
        return ways[1] - ways[-1] if len(parts) == 2 and set(ways) == {1, -1} else None


@dataclass(frozen=True)
class LambertRoot(Definition):
    """y exp(-y) = a at y = -W(-a), on either real branch, and y exp(y) = a at y = W(a)."""

    name = "lambert-w"
    reason = "solving the equation for the best value with Lambert's W"
    source = "Corless, Gonnet, Hare, Jeffrey and Knuth, On the Lambert W function (1996)"
    crossing: Crossing

    def value(self) -> sp.Expr:
        assert self.crossing.zero
        return self.crossing.zero.lambert


@dataclass(frozen=True)
class MonotoneLimit(Rule):
    """The infimum of a monotone term over an open range is its limit at the better end."""

    name = "monotone-limit"
    reason = "the bound is monotone in this parameter, and holds in the limit too"

    def rewrite(self, term: sp.Basic, known: Assumptions) -> Rewrite | None:
        if not isinstance(term, Inf) or term.condition != sp.true:
            return None
        x, span = term.variable, term.span
        way = _trend(term.body, x, known.given(span.holds(x)))
        if not way:
            return None
        limit = term.body.xreplace({x: span.low if way > 0 else span.high})
        if limit.has(sp.oo, -sp.oo, sp.zoo, sp.nan):
            limit = term.body.xreplace({1 / x: 0}) if way < 0 and span.high == sp.oo else limit
        return None if limit.has(x, sp.oo, -sp.oo, sp.zoo, sp.nan) else Rewrite(limit)


@dataclass(frozen=True)
class PutIn(Rule):
    """A term equals `simplified` once its symbols have these meanings."""

    name = "put-in"
    reason = "with that choice"
    term: sp.Expr
    simplified: sp.Expr
    meanings: tuple[tuple[sp.Symbol, sp.Expr], ...]
    provided: sp.Basic = sp.true

    def rewrite(self, term: sp.Basic, known: Assumptions) -> Rewrite | None:
        return Rewrite(self.simplified, "=", (self.provided,)) if term == self.term else None


def put_in(term: sp.Expr, x: sp.Symbol, value: sp.Expr, known: Assumptions) -> sp.Expr:
    """The term at x = value, with like parts gathered and logarithms turned to have a plus sign."""
    if not term.has(x):
        return term
    if not is_tractable(term, x) or not term.is_Add:
        return term.xreplace({x: value})
    fixed, varying = term.as_independent(x, as_Add=True)
    logarithmic = [part for part in sp.Add.make_args(varying) if part.has(sp.log)]
    plain = sp.factor((varying - sp.Add(*logarithmic)).xreplace({x: value}))
    turned = [_turned(part.xreplace({x: value}), known) for part in logarithmic]
    return fixed + sp.factor_terms(plain + sp.Add(*turned))


def _turned(term: sp.Expr, known: Assumptions) -> sp.Expr:
    logarithm = next((part for part in sp.Mul.make_args(term) if isinstance(part, sp.log)), None)
    if logarithm is None or sp.denom(logarithm.args[0]) == 1 or sign(term / logarithm, known) >= 0:
        return term
    return -term / logarithm * sp.log(1 / logarithm.args[0])
