"""Sentences with mathematics in them."""

from __future__ import annotations

import dataclasses
import re
from dataclasses import dataclass
from typing import Any

import sympy as sp

from symaoi.export.notation import GREEK
from symaoi.export.typesetter import RELATIONS, Typesetter
from symaoi.laws.component import Component


@dataclass(frozen=True)
class Math:
    tex: str


Phrase = list[str | Math]

_TOKEN = re.compile(r"[^\W\d]\w*(?:['’]s\b)?|\d+|[<>]=|.", re.DOTALL)
_BETWEEN = re.compile(r"(?:[<>]=?|[-+*/=,()]|\d+| )+")


def mixed(text: str, typesetter: Typesetter) -> Phrase:
    """A rule's plain words, with the document's symbols and the formulas made of them set as mathematics."""
    tokens = _TOKEN.findall(text)
    phrase: Phrase = []
    at = 0
    while at < len(tokens):
        end = _formula_end(tokens, at, typesetter)
        if end:
            phrase.append(Math("".join(_tex(token, typesetter) for token in tokens[at:end]).strip()))
        else:
            phrase.append(tokens[at])
        at = end or at + 1
    return phrase


def _is_symbol(tokens: list[str], at: int, typesetter: Typesetter) -> bool:
    word, notation = tokens[at], typesetter.notation
    rest = "".join(tokens[at + 1 : at + 5])
    if word in ("a", "A", "I") and re.match(r" (?!(is|has|and|does|never|grows)\b)[A-Za-z]", rest):
        return False
    if word not in notation.symbols and word not in notation.functions:
        return word in GREEK
    return len(word) == 1 or word in GREEK or not word.isalpha()


def _formula_end(tokens: list[str], start: int, typesetter: Typesetter) -> int:
    """Where the longest formula from `start` ends, with its brackets closed; 0 if none starts there."""
    if not _is_symbol(tokens, start, typesetter):
        return 0
    end, depth = start + 1, 0
    for at in range(start + 1, len(tokens)):
        token = tokens[at]
        operand = token.isdigit() or _is_symbol(tokens, at, typesetter)
        depth += (token == "(") - (token == ")")
        if depth < 0 or (token == "," and not depth) or not (operand or _BETWEEN.fullmatch(token)):
            break
        if not depth and (operand or token == ")"):
            end = at + 1
    return end


def _tex(token: str, typesetter: Typesetter) -> str:
    if token == "*":
        return " "
    if _BETWEEN.fullmatch(token):
        return RELATIONS.get(token, token) + " " * (len(token) > 1 and not token.isdigit())
    return typesetter.notation.spell(token)


def model_phrase(model: Component, typesetter: Typesetter) -> Phrase:
    """A model as it is typed, such as Periodic(l, w), with its arguments as mathematics."""
    phrase: Phrase = []
    positional = True
    for field in dataclasses.fields(model):
        value = getattr(model, field.name)
        if "role" not in field.metadata or value is None or value == field.default:
            positional = False
            continue
        # An argument that is usually left out is named, as is one that follows a gap.
        named = not positional or field.kw_only or field.default not in (None, dataclasses.MISSING)
        keyword = [f"{field.name.rstrip('_')}="] if named and str(value) != field.name else []
        spread = bool(field.metadata["role"].part)
        phrase += [", "] * bool(phrase) + keyword + _argument(value, typesetter, spread)
    return [type(model).__name__ + "(", *phrase, ")"]


def _argument(value: Any, typesetter: Typesetter, spread: bool = False) -> Phrase:
    if isinstance(value, Component):
        return model_phrase(value, typesetter)
    if not isinstance(value, tuple):
        return [Math(typesetter.tex(sp.S(value), inline=True))]
    parts = [part for item in value for part in (", ", *_argument(item, typesetter))][1:]
    return parts if spread else ["[", *parts, "]"]
