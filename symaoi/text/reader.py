"""The meaning of model text: exact expressions, conditions, lists and models. Nothing is executed."""

from __future__ import annotations

from collections.abc import Callable, Collection, Mapping
from typing import Any

import sympy as sp
from lark import Token, Tree
from sympy.logic.boolalg import Boolean

from symaoi.errors import InputError
from symaoi.limits import MOST_NUMBER_DIGITS
from symaoi.terms.domain import is_undefined
from symaoi.text import numbers
from symaoi.text.calls import FUNCTION_NAMES, read_call, refuse_decimal_comma
from symaoi.text.grammar import Node, entries, is_a, parse, span
from symaoi.text.names import shorten
from symaoi.text.places import PlacedError
from symaoi.text.products import LETTER_UNITS, read_product
from symaoi.text.units import UNITS, Unit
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
_SUPERSCRIPTS = str.maketrans("⁺⁻⁰¹²³⁴⁵⁶⁷⁸⁹", "+-0123456789")


def positive_symbol(name: str) -> sp.Symbol:
    return sp.Symbol(name, positive=True)


class Reader:
    """One piece of text. `symbol` makes the symbol of a name; `constructors` are the models it may call."""

    def __init__(
        self,
        text: str,
        constructors: Mapping[str, Callable[..., Any]] | None = None,
        symbol: Callable[[str], sp.Symbol] = positive_symbol,
        most_digits: int = MOST_NUMBER_DIGITS,
    ) -> None:
        self.text = text
        self.constructors = constructors or {}
        self.names: set[str] = set()
        """The symbols read so far."""
        self.letter_units: list[tuple[str, Node, Node, str]] = []
        """Each s, b or B taken as a unit: the letter, the number's node, its own, and the operator."""
        self.units: list[str] = []
        """The units read so far, as they were written."""
        self.has_sure_unit = False
        self._among_symbols: list[tuple[str, Node, Node, str]] = []
        self._symbol = symbol
        self._most_digits = most_digits
        self._tree = parse(text, {*FUNCTION_NAMES, *self.constructors})

    def one(self) -> Any:
        """The one thing that the text says."""
        nodes = entries(self._tree)
        if len(nodes) > 1:
            refuse_decimal_comma(self, self._tree, certain=True)
            raise self.error("expected one thing here, not a list", nodes[1], nodes[-1])
        value = self.argument(nodes[0])
        if not (isinstance(value, sp.Expr) and not self.names):
            self.refuse_doubtful_units(self.names)
        return value

    def claims(self) -> list[Boolean]:
        """The conditions that the text lists."""
        if not all(isinstance(node, Tree) and node.data != "product" for node in entries(self._tree)):
            refuse_decimal_comma(self, self._tree, certain=True)
        claims = [self.claim(node) for node in entries(self._tree)]
        self.refuse_doubtful_units(self.names)
        return claims

    def refuse_doubtful_units(self, symbols: Collection[str]) -> None:
        """2 s is a guess where s is also a symbol, or where it is the only sign of units in a formula."""
        for use in self.letter_units:
            letter, number, node, operator = use
            if letter in symbols or (use in self._among_symbols and not self.has_sure_unit):
                size = self.quote(number)
                quantity = f"{size}{operator or ' '}{LETTER_UNITS[letter]}"
                product = f"{size}/({letter})" if operator else f"{size}*{letter}"
                message = f"is {letter} a unit or a symbol here? Write {quantity} or {product}"
                raise self.error(message, number, node)

    def argument(self, node: Node) -> Any:
        first, outer, self.names = len(self.letter_units), self.names, set()
        value = self.read(node)
        if isinstance(value, sp.Expr) and self.names:
            self._among_symbols += self.letter_units[first:]
        self.names |= outer
        return value

    def read(self, node: Node) -> Any:
        try:
            value = self._token(node) if isinstance(node, Token) else getattr(self, f"_{node.data}")(node)
        except PlacedError:
            raise
        except InputError as error:
            raise self.error(str(error), node) from None
        except (TypeError, ValueError, ArithmeticError):  # sympy met a complex or undefined value
            value = sp.nan
        if isinstance(value, sp.Expr) and (is_undefined(value) or value.has(sp.I, sp.zoo, sp.nan)):
            raise self.error(f"{self.quote(node)} is not a real number", node)
        return value

    def number_or_term(self, node: Node) -> sp.Expr:
        value = self.read(node)
        if isinstance(value, tuple) and isinstance(node, Tree) and node.data == "bracket":
            if len(value) == 1 and isinstance(value[0], sp.Expr):
                return value[0]  # square brackets that only group
            refuse_decimal_comma(self, node, certain=True)
        if not isinstance(value, sp.Expr):
            raise self.error(f"expected a number or an expression, not {self.quote(node)}", node)
        return value

    def claim(self, node: Node) -> Boolean:
        value = self.read(node)
        if not isinstance(value, Boolean) or isinstance(value, sp.Expr):
            raise self.error(f"expected a condition such as r < c, not {self.quote(node)}", node)
        return value

    def raised(self, base: sp.Expr, power: Tree) -> sp.Expr:
        if power.data != "power":
            raise self.error("a unit has no positive part", power)
        node = power.children[1]
        if is_a(node, "SUPERSCRIPT"):
            exponent = numbers.exact(str(node).translate(_SUPERSCRIPTS))
        else:
            exponent = self.number_or_term(node)
        return numbers.power(base, exponent, self._most_digits)

    def combine(self, operation: type, parts: list[sp.Expr]) -> sp.Expr:
        """A sum or a product. The numbers go in one by one, so that they cannot grow unseen."""
        constant = operation()
        for part in parts:
            factor = part if operation is sp.Add else part.as_coeff_Mul()[0]
            if factor.is_Rational:
                constant = numbers.within_limit(operation(constant, factor), self._most_digits)
        return numbers.within_limit(operation(*parts), self._most_digits)

    def callable_names(self) -> list[str]:
        return [*self.constructors, *FUNCTION_NAMES.values()]

    def quote(self, node: Node) -> str:
        return shorten(self.text[slice(*span(node))], 40)

    def error(self, message: str, first: Node, last: Node | None = None) -> InputError:
        return PlacedError(message, self.text, span(first)[0], span(first if last is None else last)[1])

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
        if name in self.constructors or (name in FUNCTION_NAMES and name not in UNITS):
            raise InputError(f"{name} needs its arguments in brackets: {name}(...)")
        if name in UNITS and name not in LETTER_UNITS:
            raise InputError(f"{name} is a unit: put a number before it, or give the symbol another name")
        self.names.add(name)
        return self._symbol(name)

    def _bracket(self, tree: Tree) -> Any:
        opening, nodes = tree.children[0], entries(tree)
        if opening == "[" or len(nodes) != 1:
            refuse_decimal_comma(self, tree)
            if opening in ("⌈", "⌊"):
                raise InputError("expected one expression between these brackets")
            return tuple(map(self.argument, nodes))
        if opening in ("⌈", "⌊"):
            return (sp.ceiling if opening == "⌈" else sp.floor)(self.number_or_term(nodes[0]))
        return self.read(nodes[0])

    def _call(self, tree: Tree) -> Any:
        return read_call(self, tree)

    def _product(self, tree: Tree) -> sp.Expr:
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
