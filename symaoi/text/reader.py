"""The meaning of model text: exact expressions, conditions, lists and models. Nothing is executed."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from typing import Any

import sympy as sp
from lark import Token, Tree
from sympy.logic.boolalg import Boolean

from symaoi.errors import InputError
from symaoi.limits import MOST_NUMBER_DIGITS
from symaoi.text import numbers
from symaoi.text.base import BaseReader
from symaoi.text.calls import FUNCTION_NAMES, read_call
from symaoi.text.grammar import Node, entries, parse
from symaoi.text.names import LATER_MODELS
from symaoi.text.products import read_product
from symaoi.text.units import LATER_UNITS, LETTER_UNITS, UNITS, Unit
from symaoi.variables import THETA, TIME

_CONSTANTS = {
    **dict.fromkeys(("oo", "inf", "Inf", "infty", "infinity", "Infinity", "∞"), sp.oo),
    **dict.fromkeys(("True", "true", "otherwise"), sp.true),
    **dict.fromkeys(("False", "false"), sp.false),
    **dict.fromkeys(("nan", "NaN"), sp.nan),
    TIME.name: TIME,
    THETA.name: THETA,
}
_RELATIONS = {
    **dict.fromkeys(("<=", "=<", "≤"), sp.Le),
    **dict.fromkeys((">=", "=>", "≥"), sp.Ge),
    **dict.fromkeys(("=", "=="), sp.Eq),
    **dict.fromkeys(("!=", "≠"), sp.Ne),
    "<": sp.Lt,
    ">": sp.Gt,
}


def positive_symbol(name: str) -> sp.Symbol:
    return sp.Symbol(name, positive=True)


class Reader(BaseReader):
    """One piece of text. `symbol` makes the symbol of a name; `constructors` are the models it may call."""

    def __init__(
        self,
        text: str,
        constructors: Mapping[str, Callable[..., Any]] | None = None,
        symbol: Callable[[str], sp.Symbol] = positive_symbol,
        most_digits: int = MOST_NUMBER_DIGITS,
    ) -> None:
        super().__init__(text, constructors or {}, most_digits)
        self._symbol = symbol
        self._tree = parse(text, {*FUNCTION_NAMES, *self.constructors})

    def one(self) -> Any:
        """The single value in the text. A list with commas is an error."""
        nodes = entries(self._tree)
        if len(nodes) > 1:
            self.refuse_decimal_comma(self._tree, certain=True)
            raise self.error("expected one thing here, not a list", nodes[1], nodes[-1])
        value = self.argument(nodes[0])
        if not (isinstance(value, sp.Expr) and not self.names):
            self.refuse_doubtful_units(self.names)
        return value

    def claims(self) -> list[Boolean]:
        """The conditions that the text lists."""
        if not all(isinstance(node, Tree) and node.data != "product" for node in entries(self._tree)):
            self.refuse_decimal_comma(self._tree, certain=True)
        claims = [self.claim(node) for node in entries(self._tree)]
        self.refuse_doubtful_units(self.names)
        return claims

    def _dispatch(self, node: Node) -> Any:
        """Each rule of the grammar has the method of its name."""
        return self._token(node) if isinstance(node, Token) else getattr(self, f"_{node.data}")(node)

    def _token(self, token: Token) -> Any:
        if token.type == "NUMBER":
            return numbers.exact(token.value, self._most_digits)
        if token.type == "QUOTED":
            inner = Reader(token[1:-1], self.constructors, self._symbol, self._most_digits)
            value = inner.one()
            self.names |= inner.names
            self.units += inner.units
            self.has_sure_unit |= isinstance(value, sp.Expr) and value.has(Unit)
            return value
        name = token.value
        if name in _CONSTANTS:
            return _CONSTANTS[name]
        if name in self.constructors.keys() - LATER_MODELS or (name in FUNCTION_NAMES and name not in UNITS):
            raise InputError(f"{name} needs its arguments in brackets: {name}(...)")
        if name in UNITS and name not in LETTER_UNITS and name not in LATER_UNITS:
            raise InputError(f"{name} is a unit: put a number before it, or give the symbol another name")
        self.names.add(name)
        return self._symbol(name)

    def _bracket(self, tree: Tree) -> Any:
        opening, nodes = tree.children[0], entries(tree)
        if opening == "[" or len(nodes) != 1:
            self.refuse_decimal_comma(tree)
            if opening in ("⌈", "⌊"):
                raise InputError("expected one expression between these brackets")
            return tuple(map(self.argument, nodes))
        if opening in ("⌈", "⌊"):
            return (sp.ceiling if opening == "⌈" else sp.floor)(self.number_or_term(nodes[0]))
        return self.read(nodes[0])

    def _call(self, tree: Tree) -> Any:
        return read_call(self, tree)

    def _product(self, tree: Tree) -> Any:
        return read_product(self, tree)

    def _power(self, tree: Tree) -> sp.Expr:
        return self.raised(self.number_or_term(tree.children[0]), tree)

    def _percent(self, tree: Tree) -> sp.Expr:
        return self.number_or_term(tree.children[0]) / 100

    def _positive_part(self, tree: Tree) -> sp.Expr:
        return sp.Max(0, self.number_or_term(tree.children[0]))

    def _signed(self, tree: Tree) -> sp.Expr:
        value = self.number_or_term(tree.children[1])
        return -value if tree.children[0] == "-" else value

    def _sum(self, tree: Tree) -> sp.Expr:
        terms = map(self.number_or_term, tree.children[::2])
        signs = ["+", *tree.children[1::2]]
        return self.combine(sp.Add, [-x if sign == "-" else x for sign, x in zip(signs, terms, strict=True)])

    def _comparison(self, tree: Tree) -> Boolean:
        sides = [self.number_or_term(node) for node in tree.children[::2]]
        links = zip(tree.children[1::2], sides, sides[1:], strict=False)
        return sp.And(*(_RELATIONS[str(relation)](left, right) for relation, left, right in links))

    def _all(self, tree: Tree) -> Boolean:
        return sp.And(*map(self.claim, tree.children))

    def _any(self, tree: Tree) -> Boolean:
        return sp.Or(*map(self.claim, tree.children))

    def _negation(self, tree: Tree) -> Boolean:
        return sp.Not(self.claim(tree.children[0]))
