"""LaTeX for sums, products, powers and functions, in parts that fit a line."""

from __future__ import annotations

import math
import re
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from typing import Any

import sympy as sp
from sympy.core.function import AppliedUndef
from sympy.printing.latex import LatexPrinter

from symaoi.export import measure, order
from symaoi.export.measure import DISPLAY, SCRIPT, TEXT
from symaoi.export.notation import Notation
from symaoi.terms.probability import Expectation, Probability

_TALL = re.compile(r"\\(frac|sum|int|prod|binom|bigg[lr])(?![a-z])")
_RAISED = re.compile(r"\\(sup|inf)_|\\Big[lr]")
_UNFIT_FOR_FRACTIONS = (*order.OPERATORS, sp.log, sp.Piecewise, Probability, Expectation)


@dataclass(frozen=True)
class NamedPart:
    """A name for a part that was too wide and could not be broken."""

    name: str
    arguments: tuple[sp.Symbol, ...]
    term: sp.Basic


class AlgebraPrinter(LatexPrinter):
    """Brackets get explicit sizes, since a line cannot be broken between \\left and \\right."""

    def __init__(self, notation: Notation, room: float = math.inf) -> None:
        """No unbreakable part is to be wider than `room` points."""
        super().__init__()
        self.notation = notation
        self.room = room
        self.abbreviations: list[NamedPart] = []
        self.specials: dict[str, str] = {}
        """The spellings of the special functions that were set, and the kind of each."""
        self._style = DISPLAY
        self._bound: tuple[sp.Symbol, ...] = ()

    @contextmanager
    def _within(self, style: int = DISPLAY, *variables: sp.Symbol) -> Iterator[None]:
        outer = self._style, self._bound
        self._style, self._bound = max(style, self._style), (*self._bound, *variables)
        try:
            yield
        finally:
            self._style, self._bound = outer

    def _styled(self, term: sp.Basic, style: int) -> str:
        with self._within(style):
            return self._print(term)

    def _unabbreviated(self, term: sp.Basic, style: int) -> str:
        """The LaTeX without a width limit, so that measuring it introduces no abbreviations."""
        room, self.room = self.room, math.inf
        try:
            return self._styled(term, style)
        finally:
            self.room = room

    def _exceeds(self, tex: str, share: float = 1, style: int = TEXT) -> bool:
        # No character of source sets wider than 11 pt, which spares short parts the measuring.
        return 11 * len(tex) > share * self.room and measure.width(tex, style) > share * self.room

    def _fitted(self, term: sp.Basic, style: int, share: float) -> str:
        """The LaTeX of the term, or an abbreviation if it is wider than this share of a line."""
        tex = self._unabbreviated(term, style)
        if term.args and self._exceeds(tex, share, style):
            return self._abbreviated(term)
        return self._styled(term, style) if r"\begin" in tex else tex

    def _abbreviated(self, term: sp.Basic, letters: str = "zZQY") -> str:
        used = term.free_symbols
        used |= {self.notation.arguments.get(symbol.name) for symbol in used}
        variables = (*self.notation.arguments.values(), *self._bound)
        arguments = tuple(dict.fromkeys(variable for variable in variables if variable in used))
        found = next((a for a in self.abbreviations if (a.term, a.arguments) == (term, arguments)), None)
        if found is None:
            found = NamedPart(self.notation.numbered(letters), arguments, term)
            self.abbreviations.append(found)
        return self.call(found.name, arguments)

    def call(self, name: str, arguments: tuple[sp.Basic, ...]) -> str:
        return name + self._fenced(", ".join(map(self._print, arguments))) if arguments else name

    def _special(self, kind: str, name: str, *arguments: sp.Basic) -> str:
        self.specials[name] = kind
        return self.call(name, arguments)

    def _fenced(self, tex: str, opening: str = "(", closing: str = ")") -> str:
        if r"\begin" in tex:
            left, right = r"\left", r"\right"
        else:
            size = self._size_for(tex, opening)
            left, right = (f"\\{size}l", f"\\{size}r") if size else ("", "")
        space = " " * opening[-1].isalpha()
        return f"{left}{opening}{space}{tex}{space}{right}{closing}"

    def _size_for(self, tex: str, opening: str) -> str:
        if self._style != DISPLAY:
            return ""
        if _TALL.search(tex):
            return "bigg"
        if _RAISED.search(tex) or r"\bigl" + opening in tex:
            return "Big"
        nested = opening in re.sub(r"\((\\?\w+(, )?)*\)", "", tex)
        return "big" if nested or r"\bigl" in tex or "^{" in tex or r"\sqrt" in tex else ""

    def _print_Symbol(self, expr: sp.Symbol, style: str = "plain") -> str:
        argument = self.notation.arguments.get(expr.name)
        name = self.notation.spell(expr.name)
        return name if argument is None else f"{name}({self._print(argument)})"

    _print_Dummy = _print_Symbol

    def _print_AppliedUndef(self, expr: AppliedUndef) -> str:
        return self.call(self.notation.spell(expr.name), expr.args)

    def _print_Add(self, expr: sp.Expr, order_: Any = None) -> str:
        tex = ""
        for negative, term in order.signed_terms(expr):
            tex += ((" - " if negative else " + ") if tex else "-" * negative) + self._unsigned(term)
        return tex

    def _print_Mul(self, expr: sp.Expr) -> str:
        return "-" * order.is_negative(expr) + self._unsigned(expr)

    def _print_Rational(self, expr: sp.Rational) -> str:
        return str(expr.p) if expr.q == 1 and _in_powers_of_ten([expr]) == [expr] else self._print_Mul(expr)

    def _unsigned(self, term: sp.Expr) -> str:
        above, below = map(_in_powers_of_ten, order.fraction(term))
        if not below:
            return self._product(above)
        if self._style != DISPLAY:
            return self._slashed(above, below)
        # A tall or long factor stands beside the fraction, where it keeps its size and can be broken.
        beside = [factor for factor in above if self._stands_beside(factor, len(below))]
        above = [factor for factor in above if factor not in beside]
        if self._exceeds(self._unabbreviated(_joined(above), TEXT), 0.9):
            above, beside = [], [*above, *beside]
        top, bottom = self._styled(_joined(above), TEXT), self._fitted(_joined(below), TEXT, 0.9)
        return " ".join([rf"\frac{{{top}}}{{{bottom}}}", *self._factors(beside)])

    def _stands_beside(self, factor: sp.Basic, divisors: int) -> bool:
        if isinstance(factor, sp.exp):
            return not self._as_power(factor)
        return factor.has(*_UNFIT_FOR_FRACTIONS) or (
            divisors == 1 and self._unabbreviated(factor, TEXT).count("/") > 1
        )

    def _slashed(self, above: list[sp.Basic], below: list[sp.Basic]) -> str:
        bottom = self._product(below) if len(below) == 1 else self._fenced(self._product(below))
        return f"{self._product(above, closed=True)}/{bottom}"

    def _product(self, factors: list[sp.Basic], closed: bool = False) -> str:
        tex = ""
        for part in self._factors(factors, closed):
            tex += (r" \cdot " if part[0].isdigit() else " ") + part if tex else part
            # Words that stand side by side would run into one.
            tex += r"\," * bool(re.search(r"\\(mathit|text)\{[^{}]*\}$", tex) and len(factors) > 1)
        return re.sub(r"(?<=\w) (?=\\(mathit|text)\{\S)", r"\\, ", tex.removesuffix(r"\,")) or "1"

    def _factors(self, factors: list[sp.Basic], closed: bool = False) -> Iterator[str]:
        for position, factor in enumerate(factors, 1):
            reaches = isinstance(factor, order.OPERATORS) and (closed or position < len(factors))
            loose = factor.is_Add or factor.is_Mul or order.is_negative(factor)
            tex = self._print(factor)
            yield self._fenced(tex) if loose or reaches else tex

    def _print_Pow(self, expr: sp.Expr) -> str:
        if order.fraction(expr)[1]:
            return self._unsigned(expr)
        base, exponent = expr.args
        if exponent == sp.S.Half:
            return rf"\sqrt{{{self._fitted(base, TEXT, 0.72)}}}"
        tex = self._print(base)
        whole = base.is_Symbol or (base.is_Integer and 0 <= base < 10**6) or isinstance(base, AppliedUndef)
        if not whole or "^" in tex or "'" in tex:
            tex = self._fenced(tex)
        power = self._fitted(exponent, SCRIPT, 0.5)
        return f"{tex}^{power}" if len(power) == 1 else f"{tex}^{{{power}}}"

    def _as_power(self, term: sp.exp) -> str | None:
        if (
            self._style == SCRIPT
            or self.notation.is_taken("e")
            or term.exp.has(*_UNFIT_FOR_FRACTIONS, sp.exp)
        ):
            return None
        power = self._unabbreviated(term.exp, SCRIPT)
        return None if measure.width(power, SCRIPT) > min(0.7 * self.room, 150) else f"e^{{{power}}}"

    def _print_ExpBase(self, expr: sp.exp, exp: Any = None) -> str:
        return self._as_power(expr) or self.call(r"\exp", expr.args)

    def _print_Exp1(self, expr: sp.Expr, exp: Any = None) -> str:
        return r"\exp(1)" if self.notation.is_taken("e") else "e"

    def _print_log(self, expr: sp.Expr, exp: Any = None) -> str:
        return self.call(r"\ln", expr.args)

    def _print_LambertW(self, expr: sp.Expr, exp: Any = None) -> str:
        letter = r"\operatorname{W}" if self.notation.is_taken("W") else "W"
        branch = self._print((*expr.args, 0)[1])
        return self._special("lambert", f"{letter}_{{{branch}}}", expr.args[0])

    def _print_uppergamma(self, expr: sp.Expr, exp: Any = None) -> str:
        return self._special("gamma", r"\Gamma", *expr.args)

    def _print_expint(self, expr: sp.Expr, exp: Any = None) -> str:
        return self._special("expint", r"\operatorname{expint}", *expr.args)

    def _print_floor(self, expr: sp.Expr, exp: Any = None) -> str:
        shape = "floor" if isinstance(expr, sp.floor) else "ceil"
        inside = expr.args[0]
        flat = self._unabbreviated(inside, TEXT)
        simple = flat.count("/") == 1 and not inside.is_Add and measure.width(flat, TEXT) < 65
        return self._fenced(self._styled(inside, TEXT if simple else DISPLAY), rf"\l{shape}", rf"\r{shape}")

    _print_ceiling = _print_floor

    def _print_Abs(self, expr: sp.Expr, exp: Any = None) -> str:
        return self._fenced(self._print(expr.args[0]), r"\lvert", r"\rvert")

    def _print_Max(self, expr: sp.Expr, exp: Any = None) -> str:
        parts = order.alternatives(expr)
        if isinstance(expr, sp.Max) and len(parts) == 2 and parts[0] == 0:
            return self._fenced(self._print(parts[1]), "[", "]") + "_+"
        word = r"\max" if isinstance(expr, sp.Max) else r"\min"
        return word + self._fenced(", ".join(map(self._print, parts)), r"\{", r"\}")

    _print_Min = _print_Max

    def _print_binomial(self, expr: sp.Expr, exp: Any = None) -> str:
        return r"\binom" + "".join(f"{{{self._fitted(part, TEXT, 0.7)}}}" for part in expr.args)


def _in_powers_of_ten(factors: list[sp.Basic]) -> list[sp.Basic]:
    """A leading number that ends in six zeros or more, as two factors."""
    if not (factors and factors[0].is_Integer and factors[0] != 0 and factors[0] % 10**6 == 0):
        return factors
    zeros = sp.multiplicity(10, factors[0])
    rest = factors[0] // 10**zeros
    return [*[rest] * (rest != 1), sp.Pow(10, zeros, evaluate=False), *factors[1:]]


def _joined(factors: list[sp.Basic]) -> sp.Basic:
    return sp.Mul(*factors, evaluate=False)
