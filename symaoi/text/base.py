"""The state of reading one piece of model text, and the operations that products and calls use."""

from __future__ import annotations

import re
from abc import ABC, abstractmethod
from collections.abc import Callable, Collection, Mapping
from typing import Any

import sympy as sp
from lark import Token, Tree
from sympy.logic.boolalg import Boolean

from symaoi.budget import is_refusal
from symaoi.errors import InputError
from symaoi.terms.domain import is_undefined
from symaoi.text import numbers
from symaoi.text.grammar import Node, is_a, span
from symaoi.text.names import shorten
from symaoi.text.places import PlacedError
from symaoi.text.units import LETTER_UNITS, refuse_decibels

_SUPERSCRIPTS = str.maketrans("⁺⁻⁰¹²³⁴⁵⁶⁷⁸⁹", "+-0123456789")


class BaseReader(ABC):
    def __init__(self, text: str, constructors: Mapping[str, Callable[..., Any]], most_digits: int) -> None:
        self.text = text
        self.constructors = constructors
        self.names: set[str] = set()
        """The symbols read so far."""
        self.letter_units: list[tuple[str, Node, Node, str]] = []
        """Each s, b or B taken as a unit: the letter, the number's node, its own, and the operator."""
        self.later_units: list[tuple[str, Node, Node]] = []
        """Likewise each of those that may also be symbols, such as Tb."""
        self.units: list[str] = []
        """The units read so far, as they were written."""
        self.has_sure_unit = False
        self._among_symbols: list[tuple[str, Node, Node, str]] = []
        self._most_digits = most_digits

    @abstractmethod
    def _dispatch(self, node: Node) -> Any:
        """What the node stands for: an expression, a condition, a list or a model."""

    def refuse_doubtful_units(self, symbols: Collection[str]) -> None:
        """Refuse "2 s" as ambiguous if s is also a symbol, or is the only unit in a formula with symbols."""
        for use in self.letter_units:
            letter, number, node, operator = use
            if letter in symbols or (use in self._among_symbols and not self.has_sure_unit):
                size = self.quote(number)
                quantity = f"{size}{operator or ' '}{LETTER_UNITS[letter]}"
                product = f"{size}/({letter})" if operator else f"{size}*{letter}"
                message = f"is {letter} a unit or a symbol here? Write {quantity} or {product}"
                raise self.error(message, number, node)
        for name, number, node in self.later_units:
            if name in symbols:
                advice = f"Write {self.quote(number)}*{name} for a product, or give the symbol another name"
                raise self.error(f"is {name} a unit or a symbol here? {advice}", number, node)

    def argument(self, node: Node) -> Any:
        first, outer, self.names = len(self.letter_units), self.names, set()
        value = self.read(node)
        if isinstance(value, sp.Expr) and self.names:
            self._among_symbols += self.letter_units[first:]
        self.names |= outer
        return value

    def read(self, node: Node) -> Any:
        try:
            value = self._dispatch(node)
        except PlacedError:
            raise
        except InputError as error:
            raise self.error(str(error), node) from None
        except (TypeError, ValueError, ArithmeticError) as error:
            if not is_refusal(error):
                raise
            value = sp.nan  # sympy met a complex or undefined value
        if isinstance(value, sp.Expr) and (is_undefined(value) or value.has(sp.I, sp.zoo, sp.nan)):
            raise self.error(f"{self.quote(node)} is not a real number", node)
        return value

    def number_or_term(self, node: Node) -> sp.Expr:
        value = self.read(node)
        if isinstance(value, tuple) and isinstance(node, Tree) and node.data == "bracket":
            if len(value) == 1 and isinstance(value[0], sp.Expr):
                return value[0]  # square brackets that only group
            self.refuse_decimal_comma(node, certain=True)
        if not isinstance(value, sp.Expr):
            raise self.error(f"expected a number or an expression, not {self.quote(node)}", node)
        refuse_decibels("a part of a formula", value)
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
        """A sum or a product. The size limit is checked after each number, before a huge one can form."""
        constant = operation()
        for part in parts:
            factor = part if operation is sp.Add else part.as_coeff_Mul()[0]
            if factor.is_Rational:
                constant = numbers.within_limit(operation(constant, factor), self._most_digits)
        return numbers.within_limit(operation(*parts), self._most_digits)

    def refuse_decimal_comma(self, node: Tree, certain: bool = False) -> None:
        """A comma between two digits is suspect if the list's other commas have a space after them."""
        lists = [node] if node.data == "items" else node.children[1:-1]
        places = [span(child)[0] for items in lists for child in items.children if is_a(child, "COMMA")]
        tight = [place for place in places if re.fullmatch("[0-9].[0-9]", self.text[place - 1 : place + 2])]
        if tight and (certain or any(self.text[place + 1 : place + 2].isspace() for place in places)):
            start = len(self.text[: tight[0]].rstrip("0123456789."))
            number = re.match("[0-9.]+.[0-9]+", self.text[start:])
            assert number is not None
            whole, part = self.text[start : tight[0]], self.text[tight[0] + 1 : start + number.end()]
            readings = [f"{whole}.{part} for a decimal"] if "." not in whole else []
            readings += [f"{whole}{part} for thousands"] if len(part) == 3 else []
            readings += [] if certain and readings else [f"'{whole}, {part}' for two numbers"]
            message = f"{number[0]} looks like a number with a decimal comma: write {', or '.join(readings)}"
            raise self.error(message, Token("NUMBER", "", start, end_pos=start + number.end()))

    def quote(self, node: Node) -> str:
        return shorten(self.text[slice(*span(node))], 40)

    def error(self, message: str, first: Node, last: Node | None = None) -> InputError:
        return PlacedError(message, self.text, span(first)[0], span(first if last is None else last)[1])
