"""Checking that times, data and rates are used as such, and finding the dimension of each symbol."""

from __future__ import annotations

from fractions import Fraction

import sympy as sp
from sympy.core.relational import Relational

from symaoi.errors import InputError
from symaoi.text.names import shorten
from symaoi.text.numbers import number_text
from symaoi.text.units import BIT, SECOND, Dimension, WorkingUnits, fitting_unit, kind, show
from symaoi.variables import THETA, TIME

Powers = dict[sp.Symbol, Fraction]
"""A dimension, as powers of SECOND, BIT and of the symbols whose own dimension is still open."""


class Dimensions:
    """Each demand is a linear equation in the powers, and is solved for one open symbol as it comes."""

    def __init__(self) -> None:
        self._solved: dict[sp.Symbol, Powers] = {TIME: _powers((1, 0))}
        self._variable: sp.Symbol | None = None

    def demand(self, label: str, term: sp.Expr, wanted: Dimension, variable: sp.Symbol | None = None) -> None:
        """The term, a function of `variable` if that is given, must have this dimension."""
        self._variable = variable
        self._fit(label, term, _powers(wanted))

    def demand_alike(self, label: str, symbol: sp.Symbol, term: sp.Expr) -> None:
        self._variable = None
        self._fit(label, term, {symbol: Fraction(1)})

    def check(self, label: str, claim: sp.Basic) -> None:
        """Both sides of each comparison must be alike."""
        if isinstance(claim, Relational):
            self._common(label, claim.args, "compares")
        else:
            for part in claim.args:
                self.check(label, part)

    def of(self, term: sp.Expr) -> Dimension | None:
        """The term's dimension, or None if the demands leave it open. It adds no demand."""
        scratch = Dimensions()
        scratch._solved = dict(self._solved)
        return _whole(scratch._resolved(scratch._infer(str(term), term)))

    def _fit(self, label: str, term: sp.Expr, wanted: Powers) -> None:
        if term in (0, sp.oo):
            return
        found = self._infer(label, term, wanted)
        if self._equate(found, wanted):
            return
        wanted, found = self._resolved(wanted), self._resolved(found)
        if term.is_number:
            raise _bare(label, term, wanted)
        raise InputError(f"{label} must be {_kind(wanted)}, but {shorten(show(term))} is {_kind(found)}")

    def _infer(self, label: str, term: sp.Basic, hint: Powers | None = None) -> Powers:
        if term.is_number:
            return {}
        if term == THETA == self._variable:
            return _powers((0, -1))
        if term.is_Symbol:
            return {term: Fraction(1)}
        if term.is_Mul:
            return _sum(*((self._infer(label, factor), Fraction(1)) for factor in term.args))
        if term.is_Pow and term.exp.is_Rational:
            return _sum((self._infer(label, term.base), Fraction(term.exp.p, term.exp.q)))
        if term.is_Add or isinstance(term, sp.Max | sp.Min | sp.Abs):
            return self._common(label, term.args, "adds" if term.is_Add else "compares", hint)
        if isinstance(term, sp.Piecewise):
            for _, condition in term.args:
                self.check(label, condition)
            return self._common(label, tuple(value for value, _ in term.args), "joins", hint)
        for argument in term.args:
            self._fit(f"in {label}, the inside of {shorten(show(term), 40)}", argument, {})
        return {}

    def _common(
        self, label: str, terms: tuple[sp.Expr, ...], verb: str, hint: Powers | None = None
    ) -> Powers:
        """Zero and infinity fit any dimension. Bare numbers come last, so that an error names them."""
        sized = sorted((term for term in terms if term not in (0, sp.oo, -sp.oo)), key=lambda x: x.is_number)
        if not sized:
            return hint or {}
        first = self._infer(label, sized[0], hint)
        if hint is not None:
            self._equate(first, hint)
        for term in sized[1:]:
            found = self._infer(label, term, first)
            if not self._equate(found, first):
                if term.is_number:
                    raise _bare(label, abs(term), self._resolved(first))
                one, other = (_kind(self._resolved(powers)) for powers in (first, found))
                raise InputError(
                    f"{label} {verb} {shorten(show(sized[0]))}, {one}, and {shorten(show(term))}, {other}"
                )
        return first

    def _equate(self, one: Powers, other: Powers) -> bool:
        gap = self._resolved(_sum((one, Fraction(1)), (other, Fraction(-1))))
        unknown = min(gap.keys() - {SECOND, BIT}, key=str, default=None)
        if unknown is None:
            return not gap
        scale = -1 / gap.pop(unknown)
        self._solved[unknown] = _sum((gap, scale))
        self._solved = {symbol: self._resolved(powers) for symbol, powers in self._solved.items()}
        return True

    def _resolved(self, powers: Powers) -> Powers:
        return _sum(*((self._solved.get(symbol, {symbol: Fraction(1)}), n) for symbol, n in powers.items()))


def _powers(dimension: Dimension) -> Powers:
    return {base: Fraction(n) for base, n in zip((SECOND, BIT), dimension, strict=True) if n}


def _sum(*weighted: tuple[Powers, Fraction]) -> Powers:
    total: Powers = {}
    for powers, weight in weighted:
        for symbol, n in powers.items():
            total[symbol] = total.get(symbol, Fraction(0)) + n * weight
    return {symbol: n for symbol, n in total.items() if n}


def _whole(powers: Powers) -> Dimension | None:
    if powers.keys() - {SECOND, BIT} or any(n.denominator != 1 for n in powers.values()):
        return None
    return int(powers.get(SECOND, 0)), int(powers.get(BIT, 0))


def _kind(powers: Powers) -> str:
    dimension = _whole(powers)
    return "a quantity of another kind" if dimension is None else kind(dimension)


def _bare(label: str, number: sp.Expr, wanted: Powers) -> InputError:
    dimension, text = _whole(wanted), number_text(number)
    example = ""
    if dimension is not None:
        name = (
            "Mb/s" if fitting_unit(sp.S.One, dimension) == "b/s" else WorkingUnits("ms", "kb").name(dimension)
        )
        example = f", such as {text} {name}"
    return InputError(
        f"{label} has the bare number {text} where {_kind(wanted)} belongs. Other numbers have units, "
        f"so its unit would be a guess: give it one{example}"
    )
