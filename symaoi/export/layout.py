"""Equations as the rows of an alignment of a given width."""

from __future__ import annotations

import re
from dataclasses import dataclass

from symaoi.export import measure
from symaoi.export.breaking import broken

CONTINUATION = r"&\quad "
_RELATION_ROOM = 20.0
"""What a relation with its mark takes, and a little more than the indent of a continued line."""
_SHORT_SIDE = 30.0


@dataclass(frozen=True)
class EquationRow:
    left: str
    relation: str
    right: str


def aligned(rows: list[EquationRow], width: float) -> list[str]:
    """Lines with one ampersand each. Left sides get a column of their own if that saves lines."""
    widest = max(measure.width(row.left) for row in rows)
    below = []
    for row in rows:
        for relation, tex in (("", row.left), (row.relation, row.right)):
            below += _lines("", relation, broken(tex, width - _RELATION_ROOM)) if tex else []
    room = width - widest - _RELATION_ROOM
    parts = [broken(row.right, room) for row in rows] if widest < width / 2 else []
    if not parts or any(measure.width(part) > room for row in parts for part in row):
        return below
    pairs = zip(rows, parts, strict=True)
    beside = [line for row, right in pairs for line in _lines(row.left, row.relation, right)]
    return beside if widest < _SHORT_SIDE or len(beside) < len(below) else below


def punctuated(tex: str, mark: str) -> str:
    """The formula with a full stop or comma, which goes into the last row of cases."""
    body, closing, rest = tex.rpartition(r" \end{cases}")
    return body + mark + closing if closing and not rest else tex + mark


def _lines(left: str, relation: str, parts: list[str]) -> list[str]:
    first = re.sub("^& ", "&", f"{left} &{relation} {parts[0]}".strip())
    return [first, *(CONTINUATION + part for part in parts[1:])]
