"""What is known at one place of a proof, and the quick questions that can be put to it."""

from __future__ import annotations

import time
from dataclasses import dataclass
from functools import lru_cache

import sympy as sp
from sympy.core.relational import Relational

from symaoi.budget import charge
from symaoi.checking.numbers.enclosure import exact, truth_at
from symaoi.checking.numbers.sampling import Point, Region, linear_in
from symaoi.checking.terms import (
    INFINITE,
    KINKED,
    NONNEGATIVE,
    OPAQUE,
    POSITIVE,
    ROUNDED,
    at_least_zero,
    evident_sign,
    free_in,
    is_strict,
    negation,
    outermost,
    parts,
    put,
    relation,
    signed,
    slack,
    stand_in,
    symbols_of,
)
from symaoi.logic import Assumptions
from symaoi.logic.queries import ask
from symaoi.rewrite.terms import Exists

LIGHT, HEAVY = 30_000, 250_000
"""The solver's effort for a side condition and for a whole step."""
_TRIAL_POINTS = 14
_STALLED_SECONDS, _STALLED_CALLS = 5, 10_000_000


@dataclass(frozen=True)
class End:
    """A bound on one symbol that is free of that symbol."""

    value: sp.Expr
    open: bool

    def below(self, term: sp.Expr) -> Relational:
        return relation(self.value, "<" if self.open else "<=", term)

    def above(self, term: sp.Expr) -> Relational:
        return relation(term, "<" if self.open else "<=", self.value)


@dataclass(frozen=True)
class Known:
    """Facts, beside the symbols' own flags."""

    facts: tuple[sp.Basic, ...] = ()

    def given(self, *facts: sp.Basic) -> Known:
        added = [part for fact in facts for part in sp.And.make_args(sp.S(fact)) if not _is_evident(part)]
        return Known(tuple(dict.fromkeys([*self.facts, *added])))

    def without(self, symbol: sp.Symbol) -> Known:
        return Known(tuple(fact for fact in self.facts if symbol not in fact.free_symbols))

    def put(self, values: dict) -> Known:
        """The facts with values put in; the replaced symbols' flags become facts about their values."""
        flags = [
            at_least_zero(value, bool(symbol.is_positive))
            for symbol, value in values.items()
            if symbol.is_Symbol and symbol.is_nonnegative
        ]
        return Known().given(*(put(fact, values) for fact in self.facts), *flags)

    def about(self, *terms: sp.Basic) -> Known:
        """The facts that shared symbols link to the terms."""
        symbols, size = set(symbols_of(*terms)), -1
        while size < len(symbols):
            size = len(symbols)
            symbols.update(*(free for free in map(free_in, self.facts) if free & symbols))
        return Known(tuple(fact for fact in self.facts if free_in(fact) <= symbols))

    def for_engine(self) -> Assumptions:
        return Assumptions().given(*self.facts)

    def shows(self, claim: sp.Basic, effort: int = LIGHT, lemmas: tuple[sp.Basic, ...] = ()) -> bool:
        """Whether the solver proves the claim, taking for granted that its terms have values."""
        claim = sp.S(claim)
        if _is_evident(claim) or claim in self.facts:
            return True
        return _shows(self.about(claim, *lemmas), claim, effort, lemmas)

    def sign(self, term: sp.Expr) -> int:
        """1 or -1 if the term is shown to be positive or negative, else 0."""
        return next((sign for sign in (1, -1) if self.shows(at_least_zero(sign * term, True))), 0)

    def is_contradictory(self) -> bool:
        return not self.points() and _ask(self.facts, LIGHT)[0] is False

    def fails(self, claim: sp.Basic, count: int = _TRIAL_POINTS) -> bool:
        """Whether the claim is false at one of a few trial points, so that no proof need be sought."""
        return any(truth_at(claim, point) is False for point in self.about(claim).points(claim, count=count))

    def region(self, *terms: sp.Basic) -> Region:
        return Region(symbols_of(*terms, *self.facts), self.facts)

    def points(self, *terms: sp.Basic, count: int = _TRIAL_POINTS) -> tuple[Point, ...]:
        return _points(self, tuple(symbols_of(*terms, *self.facts)), count)

    def model(self, claim: sp.Basic, effort: int = LIGHT) -> Point | None:
        """A point that meets the facts, at which the solver expects the claim to hold."""
        found, values = _ask((*self.facts, claim), effort)
        region = self.region(claim)
        point = {symbol: exact(values.get(symbol, sp.S.One)) for symbol in region.symbols}
        return point if found and region.holds(point) else None

    def ends(self, symbol: sp.Symbol) -> tuple[list[End], list[End]]:
        """The lower and the upper bounds that the facts and the flags put on a symbol."""
        lows: list[End] = []
        highs: list[End] = []
        rest = self.without(symbol)
        for fact in self.facts:
            line = linear_in(fact, symbol) if symbol in fact.free_symbols else None
            if line is None or not (sign := rest.sign(line[0])):
                continue
            value = sp.expand_mul(-line[1] / line[0], deep=False)
            if sign > 0 or fact.rel_op == "==":
                lows.append(End(value, is_strict(fact)))
            if sign < 0 or fact.rel_op == "==":
                highs.append(End(value, is_strict(fact)))
        if symbol.is_nonnegative:
            lows.append(End(sp.S.Zero, bool(symbol.is_positive)))
        if symbol.is_nonpositive:
            highs.append(End(sp.S.Zero, bool(symbol.is_negative)))
        if symbol.is_integer:
            lows, highs = [_whole(end, 1) for end in lows], [_whole(end, -1) for end in highs]
        return rest._tightest(lows, 1), rest._tightest(highs, -1)

    def fresh(self, like: sp.Symbol, low: sp.Expr, integer: bool = False, above: bool = False) -> sp.Symbol:
        """A new variable that is never below `low` (with `above`, never at it), and flagged to match."""
        flags = {"integer": True} if integer else {"real": True}
        if low != -sp.oo and self.shows(at_least_zero(low)):
            flags["positive" if above or self.shows(at_least_zero(low, True)) else "nonnegative"] = True
        return sp.Dummy(like.name, **flags)

    def _tightest(self, ends: list[End], way: int) -> list[End]:
        kept = list(dict.fromkeys(ends))
        for end in list(kept):
            if any(
                other != end
                and self.shows(at_least_zero(way * (other.value - end.value), end.open and not other.open))
                for other in kept
            ):
                kept.remove(end)
        return kept


def between(variable: sp.Symbol, low: sp.Expr, high: sp.Expr, strict: bool = False) -> list[sp.Basic]:
    sign = "<" if strict else "<="
    pairs = [(low, variable)] * (low != -sp.oo) + [(variable, high)] * (high != sp.oo)
    return [relation(left, sign, right) for left, right in pairs]


def _whole(end: End, way: int) -> End:
    if end.value.is_integer:
        return End(end.value + way * end.open, False)
    if end.value.is_Rational:
        return End(way * sp.ceiling(way * end.value), False)
    return end


@lru_cache(maxsize=20_000)
def _is_evident(claim: sp.Basic) -> bool:
    """Whether the flags alone give the claim."""
    if not isinstance(claim, Relational):
        return bool(claim == sp.true)
    if claim.has(*INFINITE):
        return False
    difference = slack(claim)
    if claim.rel_op == "==":
        return bool(difference == 0)
    if not difference.free_symbols:
        return bool(truth_at(claim, {}))
    if claim.rel_op == "!=":
        return POSITIVE in (evident_sign(difference), evident_sign(-difference))
    return evident_sign(difference) >= (POSITIVE if is_strict(claim) else NONNEGATIVE)


@lru_cache(maxsize=20_000)
def _shows(known: Known, claim: sp.Basic, effort: int, lemmas: tuple[sp.Basic, ...]) -> bool:
    if known.fails(claim):
        return False
    return _ask((*known.facts, *lemmas, negation(claim)), effort)[0] is False


@lru_cache(maxsize=2000)
def _points(known: Known, symbols: tuple[sp.Symbol, ...], count: int) -> tuple[Point, ...]:
    if any(fact.has(*OPAQUE, Exists) for fact in known.facts):
        return ()
    return tuple(Region(symbols, known.facts).points(count))


def _ask(claims: tuple[sp.Basic, ...], effort: int) -> tuple[bool | None, dict]:
    whole = sp.Tuple(*claims)
    unknowns = {part: stand_in(part) for part in outermost(whole, *OPAQUE)}
    claims = tuple(put(_sharpened(claim), unknowns) for claim in (*claims, *_whole_quotients(whole)))
    started = time.thread_time()
    answer = ask(claims, effort)
    charge(2000 if answer[0] is not None else effort)
    if time.thread_time() - started > _STALLED_SECONDS:
        # The solver's own count missed its work; more such queries would add up to a hang.
        charge(_STALLED_CALLS)
    return answer


def _whole_quotients(claims: sp.Basic) -> list[sp.Basic]:
    """A quotient of integers lies at least 1/q below the integer after its floor."""
    lemmas = []
    for rounded in parts(claims, *ROUNDED):
        top, bottom = rounded.args[0].as_numer_denom()
        if top.is_integer and bottom.is_integer and bottom.is_positive:
            remainder = (top - rounded * bottom) * (1 if isinstance(rounded, sp.floor) else -1)
            lemmas.append(relation(remainder, "<=", bottom - 1))
    return lemmas


@lru_cache(maxsize=20_000)
def _sharpened(claim: sp.Basic) -> sp.Basic:
    """The claim without positive denominators, which slow the solver. A positive integer is at least 1."""
    if not isinstance(claim, Relational) or claim.has(*INFINITE, *KINKED):
        return claim
    top, bottom = slack(claim).as_numer_denom()
    if evident_sign(bottom) != POSITIVE:
        return claim
    if is_strict(claim) and top.is_integer:
        return relation(top, ">=", sp.S.One)
    return claim if bottom.is_number else signed(claim, top)
