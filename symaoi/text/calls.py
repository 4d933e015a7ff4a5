"""Calls in model text: the mathematical functions, and the models."""

from __future__ import annotations

import inspect
import re
from collections.abc import Callable
from typing import Any

import sympy as sp
from lark import Token, Tree

from symaoi.errors import InputError
from symaoi.text.base import BaseReader
from symaoi.text.grammar import Node, entries, is_a
from symaoi.text.names import choices
from symaoi.text.substitution import build
from symaoi.text.usage import usage

_RELATIONS = {"Eq": sp.Eq, "Ne": sp.Ne, "Lt": sp.Lt, "Le": sp.Le, "Gt": sp.Gt, "Ge": sp.Ge}
_MANY = 10**9
# Each with the least and the most arguments.
_FUNCTIONS: dict[str, tuple[Callable[..., sp.Basic], int, int]] = {
    "Max": (lambda *terms: build(sp.Max, terms), 2, _MANY),
    "Min": (lambda *terms: build(sp.Min, terms), 2, _MANY),
    "floor": (sp.floor, 1, 1),
    "ceiling": (sp.ceiling, 1, 1),
    "Abs": (lambda x: sp.Max(x, -x), 1, 1),
    "exp": (lambda x: build(sp.exp, [x]), 1, 1),
    "log": (sp.log, 1, 2),
    "log2": (lambda x: sp.log(x, 2), 1, 1),
    "log10": (lambda x: sp.log(x, 10), 1, 1),
    "sqrt": (sp.sqrt, 1, 1),
    "Rational": (lambda above, below=1: above / below, 1, 2),
    **{name: (relation, 2, 2) for name, relation in _RELATIONS.items()},
}
_CONNECTIVES = {"And": (sp.And, 1, _MANY), "Or": (sp.Or, 1, _MANY), "Not": (sp.Not, 1, 1)}
_USUAL = (*_FUNCTIONS, *_CONNECTIVES, "Piecewise", "Matrix")

FUNCTION_NAMES = {
    **{
        spelling: name
        for name in _USUAL
        for spelling in (name.lower(), name.upper(), name.capitalize(), name)
    },
    **{"ceil": "ceiling", "Ceil": "ceiling", "ln": "log", "maximum": "Max", "minimum": "Min"},
}
"""Every spelling of a function, with its usual one."""
for _name in _RELATIONS:
    del FUNCTION_NAMES[_name.lower()], FUNCTION_NAMES[_name.upper()]


def read_call(reader: BaseReader, tree: Tree) -> Any:
    name, bracket = tree.children
    assert isinstance(bracket, Tree)
    if name in reader.constructors:
        return construct(reader, str(name), tree)
    usual, nodes = FUNCTION_NAMES[str(name)], entries(bracket)
    if usual == "Piecewise":
        return _piecewise(reader, tree, nodes)
    if usual == "Matrix" and len(nodes) == 1:
        return reader.read(nodes[0])
    function, least, most = (_FUNCTIONS | _CONNECTIVES).get(usual, (None, 1, 1))
    if len(nodes) > least:
        reader.refuse_decimal_comma(bracket, certain=len(nodes) > most)
    if function is None or not least <= len(nodes) <= most:
        wanted = f"at least {least}" if most == _MANY else f"{least} or {most}" if least < most else least
        raise reader.error(f"{name} takes {wanted} argument{'s' * (most > 1)}, not {len(nodes)}", tree)
    return function(*map(reader.claim if usual in _CONNECTIVES else reader.number_or_term, nodes))


def _piecewise(reader: BaseReader, tree: Tree, nodes: list[Node]) -> sp.Expr:
    pieces = []
    for node in nodes:
        pair = entries(node) if isinstance(node, Tree) and node.data == "bracket" else []
        if isinstance(node, Tree) and len(pair) > 2:
            reader.refuse_decimal_comma(node, certain=True)
        if len(pair) != 2:
            raise reader.error("each piece of a Piecewise is a pair, (value, condition)", node)
        pieces.append(sp.functions.elementary.piecewise.ExprCondPair(
            reader.number_or_term(pair[0]), reader.claim(pair[1])
        ))  # fmt: skip
    if not pieces:
        raise reader.error("Piecewise needs at least one pair, (value, condition)", tree)
    return build(sp.Piecewise, pieces)


def construct(reader: BaseReader, name: str, call: Tree) -> Any:
    """The model of that name, however the call spells it."""
    constructor, bracket = reader.constructors[name], call.children[1]
    assert isinstance(bracket, Tree)
    signature = inspect.signature(constructor)
    keys = {key.rstrip("_"): p for key, p in signature.parameters.items() if p.kind != p.VAR_POSITIONAL}
    takes_any_key = any(p.kind == p.VAR_KEYWORD for p in keys.values())
    positional, named = _split_arguments(reader, bracket)
    for key, (token, _) in named.items():
        if key not in keys and not takes_any_key:
            raise reader.error(f"{name} has no argument {key}{choices(key, keys)}", token)
    nodes = {keys[key].name if key in keys else key: node for key, (_, node) in named.items()}
    if _binds(signature, positional[1:], nodes):
        reader.refuse_decimal_comma(bracket, certain=not _binds(signature, positional, nodes))
    try:
        places = signature.bind(*positional, **nodes).arguments
    except TypeError as error:
        problem = re.sub(r"'(\w+?)_?'", r"\1", str(error)).replace("positional ", "")
        raise reader.error(f"{problem}: it is {usage(name, constructor)}", call) from None
    arguments = [reader.argument(node) for node in positional]
    keywords = {key: reader.argument(node) for key, node in nodes.items()}
    try:
        return constructor(*arguments, **keywords)
    except InputError as error:
        for key, node in places.items():
            if isinstance(node, Tree | Token) and re.match(rf"{name}'s {key.rstrip('_')}\b", str(error)):
                raise reader.error(str(error), node) from None
        raise reader.error(str(error), call) from None


def _split_arguments(reader: BaseReader, bracket: Tree) -> tuple[list[Node], dict[str, tuple[Node, Node]]]:
    positional: list[Node] = []
    named: dict[str, tuple[Node, Node]] = {}
    for node in entries(bracket):
        parts = node.children if isinstance(node, Tree) and node.data == "comparison" else []
        if len(parts) == 3 and is_a(parts[0], "NAME") and parts[1] == "=":
            if parts[0] in named:
                raise reader.error(f"{parts[0]} is given twice", parts[0])
            named[str(parts[0])] = parts[0], parts[2]
        elif named:
            reader.refuse_decimal_comma(bracket, certain=True)
            raise reader.error("an argument without a name cannot follow one with a name", node)
        else:
            positional.append(node)
    return positional, named


def _binds(signature: inspect.Signature, positional: list[Node], named: dict[str, Node]) -> bool:
    try:
        signature.bind(*positional, **named)
    except TypeError:
        return False
    return True
