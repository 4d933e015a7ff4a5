"""Comparing parts of two versions of a document, whose lines, sentences and formulas are numbered apart."""

from __future__ import annotations

import re
from collections.abc import Hashable, Mapping
from dataclasses import fields
from typing import Any

import sympy as sp

from symaoi.checking.facts import SENTENCES_NEAR
from symaoi.latex.statements import Place, Sentence

Shape = tuple[int, list[Hashable]]
"""A number for what a value holds, and the lines, chains and objects that it refers to."""

_MARK_NUMBER = re.compile(r"(?<=[⟨⟦⟪])\d+")
_FAR = SENTENCES_NEAR + 1
"""The checker tells no larger distances between sentences apart."""


class Shapes:
    """Numbers the contents of values, alike in all versions."""

    def __init__(self) -> None:
        self._numbers: dict[Hashable, int] = {}
        self._of_objects: dict[Hashable, Shape] = {}

    def begin_version(self) -> None:
        self._of_objects = {}

    def of_value(self, value: object) -> Shape:
        links: list[Hashable] = []
        return self._numbers.setdefault(_content(value, links), len(self._numbers)), links

    def of_object(self, whole: Hashable) -> Shape:
        if whole not in self._of_objects:
            self._of_objects[whole] = self.of_value(_parts(whole))
        return self._of_objects[whole]


class Fingerprint:
    """Values give the same prints if they differ only in where they stand, as seen from one sentence.

    Lines, chains and objects are numbered as they turn up, which keeps which of them are one and the same.
    """

    def __init__(self, shapes: Shapes, here: Sentence) -> None:
        self._shapes, self._here = shapes, here
        self.links: dict[Hashable, int] = {}

    def branch(self) -> Fingerprint:
        """One that goes on from here, and leaves this one as it is."""
        other = Fingerprint(self._shapes, self._here)
        other.links = dict(self.links)
        return other

    def of(self, value: object) -> tuple[int, ...]:
        shape, waiting = self._shapes.of_value(value)
        numbers = [shape]
        for link in waiting:
            is_new = link not in self.links
            numbers.append(self.links.setdefault(link, len(self.links)))
            if is_new and not isinstance(link, Place | int):
                shape, further = self._shapes.of_object(link)
                numbers.append(shape)
                waiting += further
                if isinstance(link, Sentence):
                    numbers.append(max(-_FAR, min(link.number - self._here.number, _FAR)))
        return tuple(numbers)


def _content(value: Any, links: list[Hashable]) -> Any:
    if isinstance(value, _ChainNumber):
        links.append(int(value))
        return _ChainNumber
    if value is None or isinstance(value, str | int | sp.Basic):
        return value
    if isinstance(value, tuple | list):
        return tuple(_content(part, links) for part in value)
    if isinstance(value, set | frozenset):
        return frozenset(value)
    if isinstance(value, Mapping):
        return _content([*value.items()], links)
    if isinstance(value, Place):
        links.append(Place(value.file, value.line))
        return Place, value.file
    if type(value).__eq__ is object.__eq__:  # a fact, a sentence or the like, which is told by identity
        links.append(value)
        return type(value)
    return type(value), _content(_parts(value), links)


class _ChainNumber(int):
    """It tells chains apart, and means nothing itself."""


def _parts(whole: Any) -> list[object]:
    parts = {one.name: getattr(whole, one.name) for one in fields(whole)}
    if isinstance(whole, Sentence):
        parts |= {"number": None, "words": _MARK_NUMBER.sub("", whole.words)}
    if parts.get("chain") is not None:
        parts["chain"] = _ChainNumber(parts["chain"])
    return [*parts.values()]
