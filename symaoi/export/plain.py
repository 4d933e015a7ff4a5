"""Terms as one line of text: in sympy's notation for programs, and in a lighter one for people."""

from __future__ import annotations

from collections.abc import Callable
from math import isqrt
from typing import Any

import sympy as sp
from sympy.printing.precedence import PRECEDENCE
from sympy.printing.str import StrPrinter

from symaoi.export import order


def plain(term: Any) -> str:
    """sympy's `str` notation, in the order in which a person writes."""
    return _Plain().doprint(term)


def readable(term: Any) -> str:
    """ASCII mathematics, such as sup{s in [0, t] : ...}, ceil(t/w) and [x]_+."""
    return ReadablePrinter().show(term)


def readable_claim(claim: sp.Basic | str) -> str:
    return claim if isinstance(claim, str) else readable(order.oriented(claim))


def readable_run(run: list[sp.Basic], show: Callable[[sp.Basic], str] = readable) -> str:
    """One group of `order.runs`."""
    return " ".join([show(run[0]), *(f"{claim.rel_op} {show(claim.rhs)}" for claim in run[1:])])


def readable_cases(cases: sp.Piecewise, show: Callable[[sp.Basic], str] = readable) -> list[str]:
    rows: list[str] = []
    for value, condition in cases.args:
        when = f"{'else if' if rows else 'if'} {show(order.oriented(condition))}"
        rows.append(f"{show(value)}, {'otherwise' if condition == sp.true else when}")
    return rows


class _Plain(StrPrinter):
    def _print_Add(self, expr: sp.Expr, order_: Any = None) -> str:
        text = ""
        for negative, term in order.signed_terms(expr):
            sign = (" - " if negative else " + ") if text else "-" * negative
            text += sign + self._unsigned(term)
        return text

    def _print_Mul(self, expr: sp.Expr) -> str:
        return "-" * order.is_negative(expr) + self._unsigned(expr)

    def _unsigned(self, term: sp.Expr) -> str:
        above, below = order.fraction(term)
        if len(above) == 1 and not below and not above[0].is_Add:
            return self._print(above[0])
        top, bottom = ("*".join(map(self._factor, factors)) for factors in (above, below))
        if not below:
            return top or "1"
        return f"{top or 1}/({bottom})" if len(below) > 1 else f"{top or 1}/{bottom}"

    def _factor(self, factor: sp.Basic) -> str:
        return self.parenthesize(factor, PRECEDENCE["Mul"])

    def _print_Pow(self, expr: sp.Expr, rational: bool = False) -> str:
        return self._unsigned(expr) if order.fraction(expr)[1] else super()._print_Pow(expr)

    def _print_Max(self, expr: sp.Expr) -> str:
        return f"{type(expr).__name__}({self.stringify(order.alternatives(expr), ', ')})"

    _print_Min = _print_Max

    def _print_Exp1(self, expr: sp.Expr) -> str:
        # A bare E would be read back as a symbol.
        return "exp(1)"

    def _print_Dummy(self, expr: sp.Dummy) -> str:
        return expr.name


class ReadablePrinter(_Plain):
    def _print_Symbol(self, expr: sp.Symbol) -> str:
        return "".join(letter if letter.isprintable() else ascii(letter)[1:-1] for letter in expr.name)

    def _factor(self, factor: sp.Basic) -> str:
        return f"({self._print(factor)})" if isinstance(factor, order.OPERATORS) else super()._factor(factor)

    def _unsigned(self, term: sp.Expr) -> str:
        above, below = order.fraction(term)
        if len(above) > 1 and not below and isinstance(above[-1], order.OPERATORS):
            return "*".join(map(self._factor, above[:-1])) + " * " + self._print(above[-1])
        return super()._unsigned(term)

    def _print_Pow(self, expr: sp.Expr, rational: bool = False) -> str:
        if order.fraction(expr)[1] or expr.exp == sp.S.Half:
            return super()._print_Pow(expr)
        return "^".join(self.parenthesize(part, PRECEDENCE["Pow"]) for part in expr.args)

    def _print_Max(self, expr: sp.Expr) -> str:
        parts = order.alternatives(expr)
        if isinstance(expr, sp.Max) and len(parts) == 2 and parts[0] == 0:
            return f"[{self._print(parts[1])}]_+"
        return f"{type(expr).__name__.lower()}({self.stringify(parts, ', ')})"

    _print_Min = _print_Max

    def _print_ceiling(self, expr: sp.Expr) -> str:
        return f"ceil({self._print(expr.args[0])})"

    def _print_log(self, expr: sp.Expr) -> str:
        return f"ln({self._print(expr.args[0])})"

    def _print_LambertW(self, expr: sp.Expr) -> str:
        return f"W_{{{self._print((*expr.args, 0)[1])}}}({self._print(expr.args[0])})"

    def _print_Relational(self, expr: Any) -> str:
        return f"{self._print(expr.lhs)} {expr.rel_op.replace('==', '=')} {self._print(expr.rhs)}"

    def show(self, term: sp.Basic) -> str:
        return self.doprint(order.with_sign(term))

    def _print_And(self, expr: sp.Basic) -> str:
        if isinstance(expr, sp.And) and len(expr.args) == 2 and len(found := order.runs(expr.args)) == 1:
            return readable_run(found[0], self.show)
        return f" {type(expr).__name__.lower()} ".join(map(self._claim, order.claims(expr)))

    _print_Or = _print_And

    def _print_Not(self, expr: sp.Basic) -> str:
        return f"not ({self._print(expr.args[0])})"

    def _claim(self, claim: sp.Basic) -> str:
        return self._print(claim) if claim.is_Relational or claim.is_Atom else f"({self._print(claim)})"

    def _print_Piecewise(self, expr: sp.Piecewise) -> str:
        return "{" + "; ".join(readable_cases(expr, self.show)) + "}"

    def _print_Probability(self, expr: sp.Expr) -> str:
        return f"P[{self._print(expr.args[0])}]"

    def _print_Expectation(self, expr: sp.Expr) -> str:
        return f"E[{self._print(expr.args[0])}]"

    def _print_ConditionalProbability(self, expr: sp.Expr) -> str:
        given = expr.args[1].args if isinstance(expr.args[1], sp.Tuple) else expr.args[1:]
        letter = type(expr).__name__.removeprefix("Conditional")[0]
        return f"{letter}[{self._print(expr.args[0])} | {self.stringify(given, ', ')}]"

    _print_ConditionalExpectation = _print_ConditionalProbability

    def _print_Finite(self, expr: sp.Basic) -> str:
        return f"{self._print(expr.args[0])} is finite"

    def _print_Attained(self, expr: sp.Basic) -> str:
        return f"{self._print(expr.args[0])} is attained"

    def _print_Sum(self, expr: Any) -> str:
        text = self.parenthesize(expr.function, PRECEDENCE["Add"])
        for variable, *ends in expr.limits:
            name, span = self._print(variable), "..".join(map(self._print, ends))
            if isinstance(expr, sp.Integral):
                text = f"integral_{{{span}}} {text} d{name}"
            else:
                text = f"{type(expr).__name__.lower()}_{{{name} = {span}}} {text}"
        return text

    _print_Integral = _print_Product = _print_Sum

    def _matrix(self, entries: tuple[sp.Basic, ...]) -> str:
        size = isqrt(len(entries))
        return self._print([list(entries[row * size : (row + 1) * size]) for row in range(size)])

    def _print_PerronRoot(self, expr: sp.Expr) -> str:
        return f"perron_root({self._matrix(expr.args)})"

    def _print_PerronVector(self, expr: sp.Expr) -> str:
        return f"perron_vector_{expr.args[0] + 1}({self._matrix(expr.args[1:])})"
