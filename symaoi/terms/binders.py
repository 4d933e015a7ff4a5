"""Terms with a bound variable. They are inert: only rules give them values."""

from __future__ import annotations

from typing import Any

import sympy as sp
from sympy.logic.boolalg import Boolean


class Span(sp.Basic):
    """The range of a bound variable. Unlike sympy's Interval it never simplifies itself."""

    def __new__(cls, low: Any, high: Any = sp.oo, low_open: Any = False, high_open: Any = False) -> Span:
        low, high = sp.S(low), sp.S(high)
        ends = (sp.S(bool(low_open) or low == -sp.oo), sp.S(bool(high_open) or high == sp.oo))
        return sp.Basic.__new__(cls, low, high, *ends)

    low = property(lambda self: self.args[0])
    high = property(lambda self: self.args[1])
    low_open = property(lambda self: bool(self.args[2]))
    high_open = property(lambda self: bool(self.args[3]))

    def holds(self, value: sp.Expr) -> Boolean:
        """The claim that `value` lies in the range."""
        above = sp.true if self.low == -sp.oo else (sp.Gt if self.low_open else sp.Ge)(value, self.low)
        below = sp.true if self.high == sp.oo else (sp.Lt if self.high_open else sp.Le)(value, self.high)
        return sp.And(above, below)


class Binder(sp.Basic):
    """A term with a bound variable: (body, variable, span, ...). An integer variable runs over integers."""

    body = property(lambda self: self.args[0])
    variable = property(lambda self: self.args[1])
    span = property(lambda self: self.args[2])

    @property
    def bound_symbols(self) -> list[sp.Symbol]:
        return [self.variable]

    @property
    def free_symbols(self) -> set[sp.Basic]:
        inside = set().union(*(part.free_symbols for part in (self.body, *self.args[3:])))
        return (inside - {self.variable}) | self.span.free_symbols

    def _range_text(self, printer: Any) -> str:
        name, span = printer._print(self.variable), self.span
        name = f"integer {name}" if self.variable.is_integer else name
        low, high = printer._print(span.low), printer._print(span.high)
        if span.high == sp.oo:
            return name if span.low == -sp.oo else f"{name} {'>' if span.low_open else '>='} {low}"
        return f"{name} in {'(' if span.low_open else '['}{low}, {high}{')' if span.high_open else ']'}"

    def _eval_subs(self, old: sp.Basic, new: sp.Basic) -> sp.Basic | None:
        if self.variable in old.free_symbols:
            return self.func(self.body, self.variable, self.span._subs(old, new), *self.args[3:])
        if self.variable in new.free_symbols and self.has(old):
            # Rename first, or the binder would capture the variable that is put in.
            other = sp.Dummy(self.variable.name, **self.variable.assumptions0)
            body, *rest = (part.subs(self.variable, other) for part in (self.body, *self.args[3:]))
            return self.func(body, other, self.span, *rest)._subs(old, new)
        return None


class Extremum(Binder, sp.Expr):
    """An extremum of `body` over the values of `variable` in `span` that meet `condition`.

    The set form sup{x in span : condition} has the variable itself as its body.
    """

    is_commutative = True
    is_extended_real = True
    is_number = False

    def __new__(cls, body: Any, variable: sp.Symbol, span: Span, condition: Any = True) -> Extremum:
        return sp.Expr.__new__(cls, sp.S(body), variable, span, sp.S(condition))

    condition = property(lambda self: self.args[3])

    def _sympystr(self, printer: Any) -> str:
        """Here and not in a printer, so that a message shows it as a derivation does."""
        name, scope = type(self).__name__.lower(), self._range_text(printer)
        condition = "" if self.condition == sp.true else printer._print(self.condition)
        if condition and self.body == self.variable:
            return f"{name}{{{scope} : {condition}}}"
        return f"{name}_{{{', '.join(filter(None, (scope, condition)))}}} {{{printer._print(self.body)}}}"


class Sup(Extremum):
    """The least upper bound."""


class Inf(Extremum):
    """The greatest lower bound."""


class Exists(Binder, Boolean):
    """The claim or event that `body` holds for some value of `variable` in `span`."""

    def __new__(cls, body: Any, variable: sp.Symbol, span: Span) -> Exists:
        return sp.Basic.__new__(cls, sp.S(body), variable, span)

    def _sympystr(self, printer: Any) -> str:
        return f"exists {self._range_text(printer)} : {printer._print(self.body)}"


class Finite(Boolean):
    """The claim that a term, such as a series, has a finite value."""

    def __new__(cls, term: sp.Expr) -> Finite:
        return sp.Basic.__new__(cls, term)


class Attained(Boolean):
    """The claim that a supremum is a maximum, or an infimum a minimum."""

    def __new__(cls, extremum: sp.Expr) -> Attained:
        return sp.Basic.__new__(cls, extremum)


def may_be_infinite(term: sp.Basic) -> bool:
    return term.has(Extremum, sp.Integral, sp.Limit) or (
        term.has(sp.Sum, sp.Product) and term.has(sp.oo, -sp.oo)
    )


def bound_by(term: sp.Basic) -> list[sp.Symbol]:
    if isinstance(term, Binder | sp.Limit):
        return [term.args[1]]
    if isinstance(term, sp.Sum | sp.Product | sp.Integral):
        return [limit[0] for limit in term.limits if len(limit) == 3]
    return []


def one_range(term: sp.Basic) -> tuple[sp.Expr, sp.Symbol, sp.Expr, sp.Expr]:
    """The body, variable and ends of the outermost range of a sum, product or integral."""
    *inner, (variable, low, high) = term.limits
    return (term.func(term.function, *inner) if inner else term.function), variable, low, high
