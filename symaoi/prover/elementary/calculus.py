"""The sign of a term from how it changes along one variable."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass

import sympy as sp

from symaoi.logic import Assumptions
from symaoi.logic.assumptions import End
from symaoi.prover.algebra.domain import is_defined
from symaoi.prover.algebra.limits import limit
from symaoi.prover.algebra.normal_form import normal
from symaoi.prover.algebra.roots import roots
from symaoi.prover.proof import Proof, SignProver, by, every, first
from symaoi.terms.building import put, relation
from symaoi.terms.claims import at_least_zero
from symaoi.terms.domain import is_smooth_in
from symaoi.terms.linear import line_of
from symaoi.terms.parts import charge_for, parts, symbols_of

_NO_ENDS = (End(-sp.oo, True), End(sp.oo, True))


@dataclass(frozen=True)
class _Section:
    """A term along one variable, over an interval that holds every value that the facts allow it."""

    term: sp.Expr
    variable: sp.Symbol
    low: End
    high: End
    outside: Assumptions
    """The facts without the variable, and that the interval is not empty."""

    @property
    def inside(self) -> Assumptions:
        ends = [(self.low.value, self.variable), (self.variable, self.high.value)]
        return self.outside.given(*(relation(a, "<", b) for a, b in ends if not {a, b} & {sp.oo, -sp.oo}))

    def derivative(self, order: int, sign: int, strict: bool, prove: SignProver) -> Proof | None:
        charge_for(self.term, 20 * order)
        slope = sign * self.term.diff(self.variable, order)
        if self.inside.fails(at_least_zero(slope, strict)) or not is_defined(self.term, self.inside):
            return None
        return prove(slope, self.inside, strict) if is_defined(slope, self.inside) else None

    def at_end(self, side: int, strict: bool, prove: SignProver) -> Proof | None:
        """The sign of the limit at the lower (1) or upper (-1) end."""
        end = self.low if side > 0 else self.high
        value = limit(self.term, self.variable, end.value, side, self.outside)
        return None if value is None else prove(value, self.outside, strict)


def _lines(
    term: sp.Expr, core: sp.Expr, known: Assumptions, only: sp.Symbol | None = None
) -> Iterator[_Section]:
    for symbol in [only] if only else symbols_of(core):
        lows, highs = known.ends(symbol)
        rest = known.without(symbol)
        for shape in _shapes(term, core, symbol, known):
            for low in lows or _NO_ENDS[:1]:
                for high in highs or _NO_ENDS[1:]:
                    variable = rest.fresh(symbol, low.value, above=True)
                    pairs = [(a, b) for a in lows for b in highs]
                    order = [
                        relation(a.value, "<" if a.is_open or b.is_open else "<=", b.value) for a, b in pairs
                    ]
                    yield _Section(put(shape, {symbol: variable}), variable, low, high, rest.given(*order))


def _shapes(term: sp.Expr, core: sp.Expr, symbol: sp.Symbol, known: Assumptions) -> list[sp.Expr]:
    """Terms whose sign gives the one sought. A logarithm that stands alone is gone after one derivative."""
    shapes = []
    for logarithm in parts(core, sp.log):
        unknown = sp.Dummy()
        line = line_of(put(core, {logarithm: unknown}), unknown) if symbol in logarithm.free_symbols else None
        if line and symbol in line[0].free_symbols and (sign := known.sign(line[0])):
            shapes.append(sign * (logarithm + line[1] / line[0]))
    shapes += [core, normal(term, known)]
    return [shape for shape in dict.fromkeys(shapes) if is_smooth_in(shape, symbol)]


def by_monotonicity(
    term: sp.Expr,
    core: sp.Expr,
    known: Assumptions,
    strict: bool,
    prove: SignProver,
    only: sp.Symbol | None = None,
) -> Proof | None:
    """A term that rises from an end where it is non-negative stays so."""
    return first(
        _monotone(line, side, strict, prove)
        for line in _lines(term, core, known, only)
        if not line.inside.fails(at_least_zero(line.term))
        for side in (1, -1)
    )


def _monotone(line: _Section, side: int, strict: bool, prove: SignProver) -> Proof | None:
    if not (rising := line.derivative(1, side, False, prove)):
        return None
    if start := line.at_end(side, strict, prove):
        return every("monotonicity", [rising, start])
    if (
        strict
        and (line.low if side > 0 else line.high).is_open
        and (start := line.at_end(side, False, prove))
    ):
        return every("monotonicity", [line.derivative(1, side, True, prove), start])
    return None


def by_concavity(
    term: sp.Expr, core: sp.Expr, known: Assumptions, strict: bool, prove: SignProver
) -> Proof | None:
    """A concave term is least at an end."""
    for line in _lines(term, core, known):
        if (
            line.low in _NO_ENDS
            or line.high in _NO_ENDS
            or not is_defined(line.term.diff(line.variable), line.inside)
        ):
            continue
        for bent in (False, True) if strict else (False,):
            if not (bend := line.derivative(2, -1, bent, prove)):
                break
            ends = ((1, line.low), (-1, line.high))
            at_ends = (line.at_end(side, strict and not (bent and end.is_open), prove) for side, end in ends)
            if proof := every("concavity", at_ends):
                return proof + bend
    return None


def by_turning_point(
    term: sp.Expr, core: sp.Expr, known: Assumptions, strict: bool, prove: SignProver
) -> Proof | None:
    """Cut the range where the derivative vanishes; the term is monotone on either side."""
    for symbol in symbols_of(core):
        for shape in _shapes(term, core, symbol, known):
            for place in roots(shape.diff(symbol), symbol, known):
                if not is_defined(place, known.without(symbol)):
                    continue
                halves = [known.given(relation(symbol, sign, place)) for sign in ("<=", ">=")]
                if any(half.is_contradictory() for half in halves):
                    continue
                proofs = (by_monotonicity(shape, shape, half, strict, prove, symbol) for half in halves)
                if proof := every("stationary point", proofs):
                    return proof
    return None


def by_induction(term: sp.Expr, known: Assumptions, strict: bool, prove: SignProver) -> Proof | None:
    for symbol in symbols_of(term):
        for low in known.ends(symbol)[0] if symbol.is_integer else ():
            if not low.value.is_integer:
                continue
            rest = known.without(symbol)
            index = rest.fresh(symbol, low.value, integer=True)
            onward = rest.given(low.below(index))
            here, after = put(term, {symbol: index}), put(term, {symbol: index + 1})
            if not is_defined(here, onward) or not (
                base := prove(put(term, {symbol: low.value}), rest, strict)
            ):
                continue
            hypothesis = onward.given(at_least_zero(here, strict))
            growths = [sp.S.One, *_growths(normal(here, onward), index, onward)]
            step = first(prove(after - growth * here, hypothesis, False) for growth in growths)
            if proof := by("induction", step):
                return proof + base
    return None


def _growths(term: sp.Expr, index: sp.Symbol, known: Assumptions) -> list[sp.Expr]:
    """The positive factors by which the powers and factorials in the term grow in one step."""
    growing = [part for part in parts(term, sp.exp, sp.factorial) if index in part.free_symbols]
    ratios = [normal(put(part, {index: index + 1}) / part, known) for part in growing]
    return [ratio for ratio in ratios if known.sign(ratio) > 0]
