"""The sign of a term in one variable, by bisection in interval arithmetic."""

from __future__ import annotations

import sympy as sp
from flint import arb, fmpq

from symaoi.evaluate.balls import Value, exact, precision, rational
from symaoi.evaluate.compiler import PRECISION, value_at
from symaoi.logic import Assumptions
from symaoi.logic.assumptions import End
from symaoi.prover.algebra.normal_form import is_zero
from symaoi.prover.elementary.calculus import by_monotonicity
from symaoi.prover.proof import Proof, SignProver, every, first
from symaoi.terms.building import put, relation
from symaoi.terms.domain import is_smooth_in
from symaoi.terms.parts import charge_for

_MOST_BOXES = 1500
_HIGHEST_ORDER = 7
_FAR = (1, 2, 4, 8, 32, 128, 1024, 2**14, 2**24)
_NEAR = tuple(sp.Rational(1, n) for n in (4, 64, 2**12))


def by_bisection(term: sp.Expr, known: Assumptions, strict: bool, prove: SignProver) -> Proof | None:
    """Bisect a closed interval. Towards infinity, or an end without a value, rely on monotonicity."""
    if len(term.free_symbols) != 1:
        return None
    (symbol,) = term.free_symbols
    if not is_smooth_in(term, symbol):
        return None
    lows, highs = ([end for end in ends if end.value.is_number] for ends in known.ends(symbol))
    low = _outwards(lows[0], -1) if lows else End(-sp.oo, True)
    high = _outwards(highs[0], 1) if highs else End(sp.oo, True)
    variable = Assumptions().fresh(symbol, low.value)
    curve = _Curve(put(term, {symbol: variable}), variable)
    cuts, tails = [], []
    for end, other, way in ((low, high, -1), (high, low, 1)):
        found = _cut(curve, end, other, way, strict, prove)
        if found is None:
            return None
        cuts.append(found[0])
        tails += found[1]
    start, stop = map(exact, cuts)
    spared = [exact(end.value) for end in (low, high) if end.is_open and end.value.is_Rational]
    covered = start > stop or curve.is_positive(start, stop, strict, spared, bool(symbol.is_integer))
    return every("interval bisection", tails) if covered else None


def _outwards(end: End, way: int) -> End:
    if end.value.is_Rational:
        return end
    value = value_at(end.value, {})
    return End(way * sp.oo if value is None else rational(value) + sp.Rational(way, 10**40), True)


def _cut(
    curve: _Curve, end: End, other: End, way: int, strict: bool, prove: SignProver
) -> tuple[sp.Rational, list[Proof]] | None:
    """How far towards an end the bisection has to go, with the proof for what lies beyond."""
    if end.value.is_Rational:
        if curve.value(0, exact(end.value)) is not None and curve.value(1, exact(end.value)) is not None:
            return end.value, []
        width = min(abs(other.value - end.value), 1)
        cuts = [end.value - way * width * share for share in _NEAR]
    else:
        cuts = [(other.value if other.value.is_Rational else 0) + way * sp.S(far) for far in _FAR]
    hopeful = [cut for index, cut in enumerate(cuts) if curve.looks_settled(cuts[index:])]
    for cut in hopeful[:2]:
        beyond = Assumptions().given(relation(curve.variable, ">=" if way > 0 else "<=", cut))
        if end.value.is_Rational:
            beyond = beyond.given(end.above(curve.variable) if way > 0 else end.below(curve.variable))
        routes = (
            lambda known: prove(curve.term, known, strict),
            lambda known: by_monotonicity(curve.term, curve.term, known, strict, prove),
        )
        if proof := first(route(beyond) for route in routes):
            return cut, [proof]
    return None


class _Curve:
    def __init__(self, term: sp.Expr, variable: sp.Symbol) -> None:
        self.term, self.variable = term, variable
        self._derivatives = [term]
        self._orders: dict[fmpq, int] = {}

    def value(self, order: int, place: Value) -> Value | None:
        return value_at(self._derivative(order), {self.variable: place})

    def looks_settled(self, places: list[sp.Rational]) -> bool:
        """Whether the term is positive at the places, and its first two derivatives keep their signs."""
        for order in range(3):
            values = [value for place in places if (value := self.value(order, exact(place))) is not None]
            if any(value < 0 for value in values) and (order == 0 or any(value > 0 for value in values)):
                return False
        return True

    def is_positive(self, start: fmpq, stop: fmpq, strict: bool, spared: list[fmpq], whole: bool) -> bool:
        """On all of [start, stop], or its integers. It may touch 0 unless `strict`, and at `spared` ends."""
        marks = sorted({start, stop, *(fmpq(k) for k in (0, 1, 2) if start < k < stop)})
        boxes = list(zip(marks, marks[1:] or marks, strict=False))
        with precision(PRECISION):
            for _ in range(_MOST_BOXES):
                if not boxes:
                    return True
                low, high = boxes.pop()
                if self._encloses(low, high) or any(
                    (not strict or anchor in spared) and self._leaves_zero(anchor, way, low, high)
                    for anchor, way in ((low, 1), (high, -1))
                    if anchor in marks
                ):
                    continue
                if whole and high - low <= 1:
                    places = {fmpq(k) for k in (low.ceil(), high.floor()) if low <= k <= high}
                    if all(self._holds_at(place, strict) for place in places):
                        continue
                    return False
                middle = (low + high) / 2
                if not whole and not self._holds_at(middle, True):
                    return False
                boxes += [(low, middle), (middle, high)]
        return False

    def _derivative(self, order: int) -> sp.Expr:
        while len(self._derivatives) <= order:
            charge_for(self._derivatives[-1], 20)
            self._derivatives.append(self._derivatives[-1].diff(self.variable))
        return self._derivatives[order]

    def _holds_at(self, place: fmpq, strict: bool) -> bool:
        value = self.value(0, place)
        return value is not None and (value > 0 or (not strict and self._order_at(place) > 0))

    def _encloses(self, low: fmpq, high: fmpq) -> bool:
        """The value over the box is positive: directly, or by Taylor's formula about the middle."""
        box, middle = arb(low).union(arb(high)), (low + high) / 2
        direct = self.value(0, box)
        if direct is None or direct > 0:
            return direct is not None
        total, offset, power = arb(0), box - middle, arb(1)
        for order in range(4):
            here, anywhere = self.value(order, middle), self.value(order + 1, box)
            if here is None or anywhere is None:
                return False
            total += here * power
            power = power * offset / (order + 1)
            if total + anywhere * power > 0:
                return True
        return False

    def _order_at(self, place: fmpq) -> int:
        """How many derivatives, from the value itself on, are exactly 0 at the place."""
        if place not in self._orders:
            order = 0
            while order < _HIGHEST_ORDER:
                value = self.value(order, place)
                if value is None or value > 0 or value < 0:
                    break
                if not is_zero(put(self._derivative(order), {self.variable: rational(place)}), Assumptions()):
                    break
                order += 1
            self._orders[place] = order
        return self._orders[place]

    def _leaves_zero(self, anchor: fmpq, way: int, low: fmpq, high: fmpq) -> bool:
        """The term is 0 at the anchor, and the first derivative that is not keeps it positive on the box."""
        order, box = self._order_at(anchor), arb(low).union(arb(high))
        values = [self.value(k, box) for k in range(order + 1)]
        return order > 0 and all(value is not None for value in values) and way**order * values[-1] > 0
