"""Products as people write them: 2t, c (t - T), 10/9 Mb/s. An ambiguous one is refused."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass
from itertools import groupby
from typing import Any

import sympy as sp
from lark import Token, Tree

from symaoi.text.base import BaseReader
from symaoi.text.calls import FUNCTION_NAMES, construct
from symaoi.text.grammar import Node, entries, is_a, span
from symaoi.text.names import LATER_MODELS, closest, did_you_mean, folded, is_word
from symaoi.text.units import (
    DECIBEL,
    LATER_UNITS,
    LETTER_UNITS,
    UNITS,
    from_decibels,
    has_units,
    refuse_decibels,
    unit,
    usual_spelling,
)

_BESIDE = ""
_NOT_UNITS = {
    "KB": "KB is 1000 bytes to some and 1024 to others: write kB or KiB",
    **{
        name: f"{name} is a power, and a model needs the ratio of signal to noise: write it in dB"
        for name in ("dBm", "dBW")
    },
}


@dataclass
class _Factor:
    operator: str
    node: Node
    value: sp.Expr
    is_unit: bool = False


def read_product(reader: BaseReader, tree: Tree) -> Any:
    if (model := _model_called(reader, tree)) is not None:
        return construct(reader, model, tree)
    factors: list[_Factor] = []
    pairs = _with_operators(tree)
    for index, (operator, node) in enumerate(pairs):
        name = _name_in(node)
        if factors and name in UNITS and _stands_as_unit(name, operator, factors[-1]):
            if name in LETTER_UNITS and not factors[-1].is_unit:
                reader.letter_units.append((name, factors[-1].node, node, operator))
            if name in LATER_UNITS:
                reader.later_units.append((name, factors[-1].node, node))
            reader.has_sure_unit |= name not in LETTER_UNITS or factors[-1].is_unit
            size = unit(name) if isinstance(node, Token) else reader.raised(unit(name), node)
            factors.append(_Factor(operator, node, size, is_unit=True))
            continue
        following = pairs[index + 1] if index + 1 < len(pairs) else (None, node)
        if operator == _BESIDE and node == "1" and following[0] == "/" and _name_in(following[1]) in UNITS:
            operator = "*"  # 1.25 1/ms
        elif operator == _BESIDE:
            _check_beside(reader, factors[-1], node)
        if following[0] == _BESIDE and is_a(node, "NAME") and is_a(_base(following[1]), "bracket"):
            _check_not_a_call(reader, node, _base(following[1]))
        factors.append(_Factor(operator, node, reader.number_or_term(node)))
    reader.units += _written_units(factors)
    product = _multiply(reader, factors)
    if factors[-1].value == DECIBEL and (level := _multiply(reader, factors[:-1])).is_number:
        return from_decibels(level)
    refuse_decibels("a part of a formula", sp.Tuple(*(factor.value for factor in factors)))
    return product


def _model_called(reader: BaseReader, node: Node) -> str | None:
    """Periodic for periodic(l, w), OnOff for on_off(c, a, b). Where it can be a product, it is one."""
    if not isinstance(node, Tree) or node.data != "product" or len(node.children) != 2:
        return None
    name, bracket = node.children
    if not (isinstance(name, Token) and isinstance(bracket, Tree) and bracket.data == "bracket"):
        return None
    if bracket.children[0] != "(":
        return None
    model = next((known for known in reader.constructors if folded(known) == folded(name)), None)
    inside = entries(bracket)
    if model is None or len(inside) != 1 or is_a(inside[0], "comparison"):
        return model
    inner = inside[0].children[0] if isinstance(inside[0], Tree) and inside[0].data == "call" else None
    has_model = str(inner) in reader.constructors or _model_called(reader, inside[0])
    is_call = is_word(name) and (span(name)[1] == span(bracket)[0] or model not in LATER_MODELS)
    return model if has_model or is_call else None


def _written_units(factors: list[_Factor]) -> Iterator[str]:
    """The units among the factors, such as ms, Mb/s or 1/ms."""
    for is_unit, group in groupby(factors, key=lambda factor: factor.is_unit):
        run = list(group)
        names = [
            usual_spelling(_name_in(factor.node)) for factor in run if is_unit and is_a(factor.node, "NAME")
        ]
        if len(names) == len(run) == 1:
            yield f"1/{names[0]}" if run[0].operator == "/" else names[0]
        elif len(names) == len(run) == 2 and run[1].operator == "/":
            yield "/".join(names)


def _with_operators(tree: Tree) -> list[tuple[str, Node]]:
    pairs, operator = [], "*"
    for child in tree.children:
        if is_a(child, "TIMES"):
            operator = str(child)
        else:
            pairs.append((operator, child))
            operator = _BESIDE
    return pairs


def _base(node: Node) -> Node:
    return node.children[0] if isinstance(node, Tree) and node.data in ("power", "positive_part") else node


def _name_in(node: Node) -> str:
    return str(_base(node)) if is_a(_base(node), "NAME") else ""


def _is_plain(factor: _Factor) -> bool:
    return bool(factor.value.is_number)


def _stands_as_unit(name: str, operator: str, before: _Factor) -> bool:
    if name in LATER_UNITS:
        return operator == _BESIDE and _is_plain(before)
    if name in LETTER_UNITS:
        return operator != "*" and (_is_plain(before) or before.is_unit)
    return operator == _BESIDE or _is_plain(before) or before.is_unit


def _check_beside(reader: BaseReader, before: _Factor, node: Node) -> None:
    if is_a(_base(node), "NUMBER"):
        advice = "write a number without spaces or second points, or put a comma or * before this one"
        raise reader.error(f"an operator is missing: {advice}", node)
    name = _name_in(node)
    if _is_plain(before) and is_word(name):
        alike = [known for known in UNITS if known.lower() == name.lower()]
        guess = " or ".join(alike) or closest(name, UNITS)
        message = f"unknown unit {name}" + (f"; did you mean {guess}?" if guess else ".")
        product = f"For a product, write {reader.quote(before.node)}*{name}"
        raise reader.error(_NOT_UNITS.get(name, f"{message} {product}"), node)


def _check_not_a_call(reader: BaseReader, name: Node, bracket: Node) -> None:
    """c(t - T) is a product. flor(t/w), f(t) and Periodc(l, w) are not."""
    assert isinstance(bracket, Tree)
    inside, touching = entries(bracket), span(name)[1] == span(bracket)[0]
    wordy = is_word(str(name)) and len(str(name)) > 2
    known = [*reader.constructors, *FUNCTION_NAMES.values()]
    if len(inside) != 1 or (wordy and (touching or closest(str(name), {*known} - LATER_MODELS, 0.75))):
        what = "model or function" if reader.constructors else "function"
        product = f" For a product, write {name}*(...)" if len(inside) == 1 else ""
        raise reader.error(f"unknown {what} {name}{did_you_mean(str(name), known) or '.'}{product}", name)
    if touching and is_a(inside[0], "NAME"):
        message = f"{name} is not a known function. For a product, write {name}*{inside[0]}"
        raise reader.error(message, name, bracket)


def _multiply(reader: BaseReader, factors: list[_Factor]) -> sp.Expr:
    """A unit belongs to the factor before it, or to a whole fraction of plain numbers as in 10/9 Mb/s."""
    parts: list[sp.Expr] = []
    dividing = False
    for index, factor in enumerate(factors):
        before = factors[index - 1]
        if factor.is_unit:
            if dividing and not before.is_unit and _is_plain(before) and _is_plain(factors[index - 2]):
                dividing = False
            elif dividing and factor.operator == "/":
                # 1 kb / 2 Mb/s divides by a rate, but l/2/ms divides twice.
                dividing = before.is_unit and has_units(before.value) and before.operator == _BESIDE
            inverted = (dividing and factor.operator != "*") != (factor.operator == "/")
        elif factor.operator == _BESIDE:
            if dividing:
                divisor, last = reader.quote(before.node), reader.quote(factor.node)
                message = f"is {last} above or below the line? Write /({divisor}*{last}) or /{divisor}*{last}"
                raise reader.error(message, before.node, factor.node)
            inverted = False
        else:
            inverted = dividing = factor.operator == "/"
        if inverted and factor.value == 0:
            raise reader.error("this divides by zero", factor.node)
        parts.append(1 / factor.value if inverted else factor.value)
    return reader.combine(sp.Mul, parts)
