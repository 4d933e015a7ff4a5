"""A supremum in one variable as a person finds it: by the periods that matter, and by breakpoints."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import product

import sympy as sp
from sympy.core.relational import Relational

from symaoi.curves.expressions import NotAffineError, size
from symaoi.curves.numeric.pieces import ONE, ZERO, aligned
from symaoi.curves.numeric.polyline import common_period, common_start
from symaoi.curves.numeric.reading import read_at
from symaoi.evaluate.balls import rational
from symaoi.logic import Assumptions
from symaoi.terms.building import compared, put, rebuilt
from symaoi.terms.claims import is_strict, negation, slack
from symaoi.terms.linear import line_of
from symaoi.terms.parts import ROUNDED, parts
from symaoi.terms.signs import possible_signs
from symaoi.variables import TIME

_MOST_PIECES = 16
_STEPS_IN_WINDOW = 4
"""A window is two periods long at most, and may begin within a step."""

Claims = tuple[sp.Basic, ...]
AffinePiece = tuple[sp.Expr, Claims]


@dataclass(frozen=True)
class Breakpoint:
    """The term has this value or one-sided limit at `place`, if the `condition` holds."""

    place: sp.Expr
    value: sp.Expr
    condition: sp.Basic = sp.true


@dataclass(frozen=True)
class DecisiveSpan:
    """Before `low` each period is no higher than the next, and after `high` no higher than the last."""

    period: sp.Expr
    low: sp.Expr | None
    high: sp.Expr | None
    gain: sp.Expr | None
    """What a period adds, if that is the same everywhere."""


class OneVariable:
    """The term `body` where `s` meets `domain`. Raises NotAffineError where it cannot go on."""

    def __init__(self, body: sp.Expr, s: sp.Symbol, domain: sp.Basic, known: Assumptions) -> None:
        self._body, self._s, self._domain, self._known = body, s, domain, known.without(s)
        stairs = (step for step in parts(sp.Tuple(body, domain), *ROUNDED) if step.has(s))
        self._stairs = [
            step for step in stairs if not any(inner.has(s) for inner in parts(step.args[0], *ROUNDED))
        ]
        self._start: sp.Expr | None = None
        self.final_slope: sp.Expr | None = None
        """That of a piece with no end, once `breakpoints` has met one."""

    @property
    def has_stairs(self) -> bool:
        return bool(self._stairs)

    def window(self, first: sp.Expr, last: sp.Expr) -> DecisiveSpan | None:
        """The domain runs from `first` to `last`. The peak is sought at its ends, and at the kinks.

        None if the domain is no longer than a period.
        """
        s, slopes = self._s, {(line_of(step.args[0], self._s) or [None])[0] for step in self._stairs}
        if len(slopes) > 1 or (slope := slopes.pop()) is None or not self._known.shows(slope > 0):
            raise NotAffineError(self._body)
        if last != sp.oo and self._known.shows(compared(last - first, "<=", 1 / slope)):
            self._start = first
            return None
        period, counts = 1 / slope, {step: sp.Dummy(integer=True) for step in self._stairs}
        known = self._known.given(
            *(claim for step, k in counts.items() for claim in _counted(step, step.args[0], k))
        )
        here = put(sp.Tuple(self._body, self._domain), counts)
        later = put(here, {s: s + period, **{k: k + 1 for k in counts.values()}})
        known, gain = known.given(here[1]), sp.expand(later[0] - here[0])
        kinks = (line_of(a - b, s) for kink in parts(self._body, sp.Max, sp.Min) for a, b in [kink.args[:2]])
        for peak in (last, first, *(-line[1] / line[0] for line in kinks if line and line[0] != 0)):
            if peak == sp.oo:
                continue
            falls = peak == last or known.given(s > peak).shows(compared(gain, "<=", 0))
            rises = sp.And(later[1], compared(gain, ">=", 0))
            if falls and (peak == first or known.given(s + period < peak).shows(rises)):
                self._start = first if peak == first else sp.expand(peak - period)
                low, high = (
                    None if peak == first else self._start,
                    None if peak == last else sp.expand(peak + period),
                )
                is_plain = peak in (first, last) and not gain.has(s, *counts.values())
                return DecisiveSpan(period, low, high, gain if is_plain else None)
        raise NotAffineError(self._body)

    def breakpoints(self, inside: sp.Basic) -> list[Breakpoint]:
        """Those ends of the pieces `inside` a part of the domain at which the term can be largest."""
        found: dict[tuple[sp.Expr, sp.Expr], list[sp.Basic]] = {}
        cells = self._feasible(
            (value, own + where)
            for where in self._cases(sp.And(self._domain, inside))
            for value, own in self._pieces(self._body, where)
        )
        for value, claims in cells:
            for place, conditions in self._ends(value, claims):
                reached = sp.expand(put(value, {self._s: place}))
                found.setdefault((sp.expand(place), reached), []).append(
                    sp.And(*self._known.essential(conditions))
                )
        either = ((*key, sp.Or(*conditions)) for key, conditions in found.items())
        return [
            Breakpoint(place, value, sp.true if self._known.shows(when) else when)
            for place, value, when in either
        ]

    def _feasible(self, pieces: Iterator[AffinePiece], given: Claims = ()) -> list[AffinePiece]:
        kept = []
        for value, claims in pieces:
            if sp.false not in claims and not self._known.given(*given, *claims).is_contradictory():
                kept.append((value, claims))
            if len(kept) > _MOST_PIECES:
                raise NotAffineError(self._body)
        return kept

    def _pieces(self, term: sp.Expr, given: Claims = ()) -> list[AffinePiece]:
        if not term.has(self._s) or term == self._s:
            return [(term, ())]
        return self._feasible(self._split(term, given), given)

    def _split(self, term: sp.Expr, given: Claims) -> Iterator[AffinePiece]:
        if isinstance(term, sp.Piecewise):
            earlier: list[sp.Basic] = []
            for value, when in (pair.args for pair in term.args):
                for where in self._cases(sp.And(when, *earlier), given):
                    yield from ((own, where + claims) for own, claims in self._pieces(value, given + where))
                earlier.append(negation(when))
            return
        for choice in product(*(self._pieces(part, given) for part in term.args)):
            values, claims = [value for value, _ in choice], sum((own for _, own in choice), ())
            if not sp.Tuple(*values).has(self._s):
                yield rebuilt(term, values), claims
            elif isinstance(term, sp.Max | sp.Min):
                order = ">=" if isinstance(term, sp.Max) else "<="
                yield from (
                    (v, claims + tuple(compared(v, order, u) for u in values if u != v)) for v in values
                )
            elif isinstance(term, ROUNDED):
                if term not in self._stairs or self._start is None:
                    raise NotAffineError(term)
                least = sp.floor(sp.expand(put(values[0], {self._s: self._start})))
                yield from (
                    (least + n, claims + _counted(term, values[0], least + n))
                    for n in range(_STEPS_IN_WINDOW)
                )
            else:
                yield rebuilt(term, values), claims

    def _cases(self, claim: sp.Basic, given: Claims = ()) -> list[Claims]:
        """The claim as alternatives, each a list of affine inequalities."""
        if not claim.has(self._s):
            return [(claim,)]
        if isinstance(claim, sp.Or):
            return [case for part in claim.args for case in self._cases(part, given)]
        if isinstance(claim, sp.Not) and isinstance(claim.args[0], sp.And | sp.Or):
            return self._cases(claim.to_nnf(simplify=False), given)
        if isinstance(claim, sp.And):
            return [sum(choice, ()) for choice in product(*(self._cases(part, given) for part in claim.args))]
        if not isinstance(claim, Relational) or claim.rel_op in ("==", "!="):
            raise NotAffineError(claim)
        order = ">" if is_strict(claim) else ">="
        return [(compared(gap, order, 0), *claims) for gap, claims in self._pieces(slack(claim), given)]

    def _ends(self, value: sp.Expr, claims: Claims) -> Iterator[tuple[sp.Expr, list[sp.Basic]]]:
        """With the conditions under which the piece is there and has that end."""
        s, fixed = self._s, [claim for claim in claims if not claim.has(self._s)]
        lines = [
            (claim, line_of(sp.expand(slack(claim)), s)) for claim in dict.fromkeys(claims) if claim.has(s)
        ]
        if (own := line_of(sp.expand(value), s)) is None or any(line is None for _, line in lines):
            raise NotAffineError(value)
        cell, sides = self._known.given(*claims), []
        for claim, (slope, offset) in ((claim, line) for claim, line in lines if line):
            signs = [
                n
                for n in sorted(possible_signs(slope), key=(1, -1, 0).index)
                if not cell.given(_signed(slope, n)).is_contradictory()
            ]
            sides.append([(sign, slope, offset, is_strict(claim)) for sign in signs])
        ways = [1] if cell.shows(compared(own[0], "<=", 0)) else [-1] if cell.shows(own[0] >= 0) else [1, -1]
        for choice in product(*sides):
            given = [*fixed, *(_signed(slope, sign) for sign, slope, _, _ in choice)]
            given += [compared(c, ">" if strict else ">=", 0) for sign, _, c, strict in choice if not sign]
            ends = {
                way: [(sp.cancel(-c / a), strict) for sign, a, c, strict in choice if sign == way]
                for way in (1, -1)
            }
            given += [
                compared(a, "<" if p or q else "<=", b) for (a, p), (b, q) in product(ends[1], ends[-1])
            ]
            if not ends[-1] and own[0] != 0 and not self._is_impossible(given):
                if ways != [1]:
                    raise NotAffineError(value)
                self.final_slope = own[0]
            for way in ways:
                places = sorted(dict.fromkeys(place for place, _ in ends[way]), key=size)
                for number, place in enumerate(places):
                    # Of ends that coincide, the simplest counts.
                    orders = [">" if n < number else ">=" for n in range(len(places))]
                    binding = [
                        compared(way * place, o, way * x)
                        for o, x in zip(orders, places, strict=True)
                        if x != place
                    ]
                    if not self._is_impossible([*given, *binding]):
                        yield place, [*given, *binding]

    def _is_impossible(self, claims: Sequence[sp.Basic]) -> bool:
        return sp.false in claims or self._known.given(*claims).is_contradictory()


def numeric_breakpoints(
    body: sp.Expr, s: sp.Symbol, domain: sp.Basic
) -> tuple[DecisiveSpan | None, list[Breakpoint]]:
    """For numbers, whose staircases all repeat together. The domain is an interval that starts at 0."""
    curve, allowed = (read_at(put(term, {s: TIME}), {}) for term in (body, domain))
    period, start = common_period(curve), common_start(curve, allowed)
    end, is_endless = start + (period or ONE), allowed.piece_at(start + ONE).right != 0
    if is_endless and curve.rate > 0:
        raise NotAffineError(body)
    best: dict[sp.Expr, sp.Expr] = {}
    for piece, test, stop in aligned(curve.until(end), allowed.until(end)):
        reached = [(piece.x, piece.point)] * bool(test.point) + [(piece.x, piece.right)] * bool(test.right)
        if test.right and stop is not None and piece.slope > ZERO:
            reached.append((stop, piece.line(stop)))
        for place, value in (map(rational, pair) for pair in reached if pair[0] < end or piece.x < end):
            best[place] = max(value, best.get(place, value))
    window = (
        DecisiveSpan(rational(period), None, rational(end), None if start else rational(curve.rate * period))
        if period and is_endless
        else None
    )
    return window, [Breakpoint(*pair) for pair in best.items()]


def _counted(step: sp.Expr, argument: sp.Expr, count: sp.Expr) -> Claims:
    if isinstance(step, sp.floor):
        return compared(count, "<=", argument), compared(argument, "<", count + 1)
    return compared(count - 1, "<", argument), compared(argument, "<=", count)


def _signed(term: sp.Expr, sign: int) -> sp.Basic:
    return compared(term, {1: ">", -1: "<", 0: "=="}[sign], 0)
