"""LaTeX in the notation of network calculus: extrema, events, sums, cases and matrices."""

from __future__ import annotations

import math
import re
from typing import Any

import sympy as sp

from symaoi.export import measure, order
from symaoi.export.algebra import AlgebraPrinter
from symaoi.export.cases import disjoint_rows
from symaoi.export.measure import DISPLAY, SCRIPT, TEXT
from symaoi.terms.binders import Exists

RELATIONS = {"=": "=", "==": "=", ":=": ":=", "<=": r"\le", ">=": r"\ge", "<": "<", ">": ">", "!=": r"\ne"}


class SquareMatrix(sp.Basic):
    """The entries of a matrix, row by row."""


class Typesetter(AlgebraPrinter):
    _whole: sp.Basic | None = None
    """Cases and matrices are set only where they are the whole term. Elsewhere they are abbreviated."""

    def tex(self, term: sp.Basic, *, inline: bool = False, bound: tuple[sp.Symbol, ...] = ()) -> str:
        """`bound` are the variables of a function that the term defines."""
        self._whole = None if inline else term
        with self._within(TEXT if inline else DISPLAY, *bound):
            return self._print(term if inline else order.with_sign(term))

    def run(self, claims: list[sp.Basic], *, inline: bool = False) -> str:
        """One group of `order.runs`."""
        self._whole = None
        with self._within(TEXT if inline else DISPLAY):
            further = (f"{RELATIONS[claim.rel_op]} {self._print(claim.rhs)}" for claim in claims[1:])
            return " ".join([self._print(claims[0]), *further])

    def _print_Relational(self, expr: Any) -> str:
        return f"{self._print(expr.lhs)} {RELATIONS[expr.rel_op]} {self._print(expr.rhs)}"

    def _print_And(self, expr: sp.Basic) -> str:
        return " ".join(self._clauses(expr))

    _print_Or = _print_And

    def _clauses(self, claim: sp.Basic) -> list[str]:
        """The parts of a conjunction or disjunction, each but the first led by its word."""
        if not isinstance(claim, sp.And | sp.Or):
            return [self._print(claim)]
        parts = order.claims(claim)
        groups = order.runs(parts) if isinstance(claim, sp.And) else []
        if not groups or any(len(group) == 1 and group[0].has(*order.OPERATORS) for group in groups):
            groups = [[part] for part in parts]
        texts = [self.run(g) if g[0].is_Relational else self._fenced(self._print(g[0])) for g in groups]
        return [texts[0], *(rf"\text{{ {type(claim).__name__.lower()} }} {text}" for text in texts[1:])]

    def _print_Not(self, expr: sp.Basic) -> str:
        inside = expr.args[0]
        if isinstance(inside, Exists):
            return self._quantified(r"\forall", inside, sp.Not(inside.body))
        return r"\neg " + self._fenced(self._print(inside))

    def _print_Exists(self, expr: Exists) -> str:
        return self._quantified(r"\exists", expr, expr.body)

    def _quantified(self, word: str, binder: Exists, body: sp.Basic) -> str:
        scope = self._range(binder)
        with self._within(DISPLAY, binder.variable):
            return f"{word} {scope} : {self._print(body)}"

    def _range(self, binder: Any) -> str:
        name, span = self._print(binder.variable), binder.span
        low, high = self._styled(span.low, TEXT), self._styled(span.high, TEXT)
        whole = binder.variable.is_integer
        if span.low == -sp.oo and span.high == sp.oo:
            return rf"{name} \in \mathbb{{{'Z' if whole else 'R'}}}"
        if whole and span.high == sp.oo and (first := span.low + int(span.low_open)) in (0, 1):
            return rf"{name} \in \mathbb{{N}}" + "_0" * (first == 0)
        if whole and span.low.is_integer and span.high.is_integer and not (span.low_open or span.high_open):
            return rf"{name} \in \{{{low}, \dots, {high}\}}"
        if span.high == sp.oo:
            scope = f"{name} {RELATIONS['>' if span.low_open else '>=']} {low}"
        else:
            scope = (
                rf"{name} \in {'(' if span.low_open else '['}{low}, {high}{')' if span.high_open else ']'}"
            )
        return rf"{name} \in \mathbb{{Z}}, {scope}" if whole else scope

    def _print_Extremum(self, expr: Any) -> str:
        word = "\\" + type(expr).__name__.lower()
        with self._within(SCRIPT):
            under = self._range(expr)
        scope = self._range(expr)
        with self._within(DISPLAY, expr.variable):
            body = self._print(expr.body)
            if expr.condition == sp.true and not self._exceeds(under, 0.45, SCRIPT):
                return f"{word}_{{{under}}} " + self._fenced(body, r"\{", r"\}")
            conditions = [] if expr.condition == sp.true else [self._print(expr.condition)]
        if conditions and expr.body == expr.variable and ", " + body not in scope:
            return word + self._fenced(f"{scope} : {conditions[0]}", r"\{", r"\}")
        if isinstance(expr.condition, sp.Or):
            conditions = [self._fenced(conditions[0])]
        return word + self._fenced(f"{body} : {', '.join([scope, *conditions])}", r"\{", r"\}")

    def _print_Probability(self, expr: sp.Expr) -> str:
        return r"\mathsf{P}" + self._fenced(self._print(expr.args[0]), "[", "]")

    def _print_Expectation(self, expr: sp.Expr) -> str:
        return r"\mathsf{E}" + self._fenced(self._print(expr.args[0]), "[", "]")

    def _print_Sum(self, expr: Any) -> str:
        with self._within(DISPLAY, *expr.variables):
            tex = self._print(expr.function)
            if expr.function.is_Add or order.is_negative(expr.function):
                tex = self._fenced(tex)
            for variable, *ends in expr.limits:
                name = self._print(variable)
                low, high = [self._fitted(end, SCRIPT, 0.35) for end in ends] or ("", "")
                if isinstance(expr, sp.Integral):
                    tex = r"\int" + f"_{{{low}}}^{{{high}}}" * bool(ends) + rf" {tex} \,\mathrm{{d}}{name}"
                else:
                    word = r"\sum" if isinstance(expr, sp.Sum) else r"\prod"
                    tex = f"{word}_{{{name}={low}}}^{{{high}}} {tex}"
        return tex

    _print_Integral = _print_Product = _print_Sum

    def _goes_by_name(self, expr: sp.Basic) -> bool:
        return expr is not self._whole and self.room < math.inf

    def _print_Piecewise(self, expr: sp.Piecewise) -> str:
        if self._goes_by_name(expr):
            return self._abbreviated(expr)
        if len(expr.args) > 2:
            self.specials[r"\begin{cases}"] = "cases"
        with self._within(TEXT):
            rows = [row for branch in disjoint_rows(expr) for row in self._case(*branch)]
        spare = 1.17 - (22 + max(measure.width(when, TEXT) for _, when in rows)) / self.room
        cells = [("" if value is None else self._case_value(value, spare), when) for value, when in rows]
        body = " \\\\ ".join(f"{value} & {when}".strip() for value, when in cells)
        return rf"\begin{{cases}} {body} \end{{cases}}"

    def _case_value(self, value: sp.Expr, share: float) -> str:
        """With slashes if that fits, else with small fractions, else abbreviated."""
        if self._exceeds(self._unabbreviated(value, TEXT), share):
            stacked = re.sub(r"\\[bB]igg?([lr])", r"\\big\1", self._unabbreviated(value, DISPLAY))
            if not self._exceeds(stacked, share) and r"\begin" not in stacked:
                return stacked
        return self._fitted(value, TEXT, share)

    def _case(self, value: sp.Expr, condition: sp.Basic) -> list[tuple[sp.Expr | None, str]]:
        """A case whose condition is long takes several rows."""
        if condition == sp.true:
            return [(value, r"\text{otherwise}")]
        lines = [r"\text{if }"]
        for position, clause in enumerate(self._narrow_clauses(order.oriented(condition))):
            if position and self._exceeds(f"{lines[-1]} {clause}", 0.6):
                lines.append(clause.replace(r"\text{ ", r"\text{", 1))
            else:
                lines[-1] += " " + clause
        return [(None if position else value, line) for position, line in enumerate(lines)]

    def _narrow_clauses(self, condition: sp.Basic) -> list[str]:
        clauses = self._clauses(condition)
        if not any(self._exceeds(clause, 0.7) for clause in clauses):
            return clauses
        if condition.is_Relational:
            left, right = (self._fitted(side, TEXT, 0.26) for side in condition.args)
            return [f"{left} {RELATIONS[condition.rel_op]} {right}"]
        clauses = []
        for part in order.claims(condition) if isinstance(condition, sp.And | sp.Or) else ():
            inner = self._narrow_clauses(part)
            if not part.is_Relational:
                inner[0] = "(" + inner[0]
                inner[-1] += ")"
            word = rf"\text{{ {type(condition).__name__.lower()} }} " * bool(clauses)
            clauses += [word + inner[0], *inner[1:]]
        return clauses or self._clauses(condition)

    def _print_SquareMatrix(self, expr: SquareMatrix) -> str:
        if self._goes_by_name(expr):
            return self._abbreviated(expr, "MGQ")
        size = math.isqrt(len(expr.args))
        cells = [self._styled(entry, TEXT) for entry in expr.args]
        if self._exceeds(_pmatrix(cells, size)):
            cells = [self._fitted(entry, TEXT, max(1 / size - 13 / self.room, 0.07)) for entry in expr.args]
        return _pmatrix(cells, size)

    def _print_PerronRoot(self, expr: sp.Expr) -> str:
        return self._special("root", r"\operatorname{pf}", SquareMatrix(*expr.args))

    def _print_PerronVector(self, expr: sp.Expr) -> str:
        name = rf"\operatorname{{pv}}_{{{expr.args[0] + 1}}}"
        return self._special("vector", name, SquareMatrix(*expr.args[1:]))


def _pmatrix(cells: list[str], size: int) -> str:
    rows = (" & ".join(cells[row * size : (row + 1) * size]) for row in range(size))
    return r"\begin{pmatrix} " + " \\\\ ".join(rows) + r" \end{pmatrix}"
