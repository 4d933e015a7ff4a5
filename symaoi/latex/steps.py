"""Reading one link of a chain into a claim, under the directives and the conditions that hold for it."""

from __future__ import annotations

from dataclasses import dataclass, replace
from typing import cast

import sympy as sp
from lark import Tree
from sympy.core.function import AppliedUndef

from symaoi.latex.layout.chains import Clause
from symaoi.latex.layout.links import Link
from symaoi.latex.meaning.claims import membership
from symaoi.latex.meaning.dispatch import TreeReading
from symaoi.latex.meaning.ranges import REAL, Range
from symaoi.latex.meaning.reading import Reading, SymbolTable
from symaoi.latex.notation.lexemes import UnreadableError
from symaoi.latex.notation.parser import Node, as_name, kind, members, parse
from symaoi.latex.notation.prose import is_qualifier
from symaoi.latex.scopes import bounded, ranges_in, widened
from symaoi.latex.statements import Let, Relation

_RELATIONS = {
    "to": "approx",
    "down": "approx",
    "up": "approx",
    "notin": "in",
    "subset": "=>",
    "superset": "<==",
}
_UNDEFINED = (sp.nan, sp.zoo, sp.I)


@dataclass(frozen=True)
class Version:
    """A link under one choice for each ambiguity."""

    left: sp.Basic
    relation: Relation
    right: sp.Basic
    conditions: tuple[sp.Basic, ...]
    needs: tuple[sp.Basic, ...]


@dataclass(frozen=True)
class Read:
    table: SymbolTable
    versions: list[Version]
    """The likeliest first."""
    notes: tuple[str, ...]


def read_link(link: Link, table: SymbolTable) -> Read:
    trees = link.trees()
    return bounded(link.sign, lambda: _read(link, trees, table))


def _read(link: Link, trees: tuple[Node, Node], table: SymbolTable) -> Read:
    conditions = []
    for clause in link.clauses:
        if (tree := _condition(clause)) is not None:
            conditions.append(tree)
            table = widened(widened(table, ranges_in(tree, table)), _defined_by(clause, tree))
    if link.sign.type == "IMPLIES":
        for tree in trees if link.sign.text == "<=>" else trees[link.sign.text == "<==" :][:1]:
            table = widened(table, ranges_in(tree, table))
    version = _version(reading := TreeReading(table), link, trees, conditions)
    if reading.families:
        table = replace(table, families=table.families | reading.families)
        version = _version(reading := TreeReading(table), link, trees, conditions)
    versions = [version]
    for topic in dict(reading.doubts):
        try:
            versions.append(_version(TreeReading(table, topic), link, trees, conditions))
        except UnreadableError:
            continue
    notes = [one.note for one in (*link.left.lexemes, *link.right.lexemes) if one.type != "REL"]
    if link.left.is_resumed:
        notes.append("the left side is taken from the display before")
    if any(not clause.keyword for clause in link.clauses):
        notes.append("what stands beside the formula is read as its condition")
    return Read(
        table, list(dict.fromkeys(versions)), tuple(filter(None, dict.fromkeys(notes + reading.notes)))
    )


def definition_in(link: Link, read: Read) -> Let | None:
    left, relation = read.versions[0].left, read.versions[0].relation
    if relation not in ("=", ":=") or not isinstance(left, AppliedUndef):
        return None
    names = {part.name for part in left.args if isinstance(part, sp.Symbol)} - read.table.lets.keys()
    if len(names) < len(left.args):
        return None
    try:
        real = read_link(link, widened(read.table, dict.fromkeys(names, REAL))).versions[0]
    except UnreadableError:
        return None
    return Let(link.sign.token.place, real.left, real.right, real.needs)


def _condition(clause: Clause) -> Node:
    """None for "for all t", which restricts nothing."""
    parts = members(parse(clause.lexemes))
    while parts and clause.keyword == "forall" and as_name(parts[-1]) and not _is_last_value(parts):
        parts.pop()
    separated = [item for part in parts for item in (clause.lexemes[0], part)][1:]
    return Tree("items", separated) if parts else None


def _is_last_value(parts: list[Node]) -> bool:
    return len(parts) > 1 and kind(parts[-2]) == "dots"


def _defined_by(clause: Clause, tree: Node) -> dict[str, Range]:
    """In "where x = a - b" nothing says that x is positive."""
    pairs = [part.children for part in members(tree) if kind(part) == "comparison"]
    names = [as_name(pair[0]) for pair in pairs if pair[1].text in ("=", ":=") and clause.keyword == "where"]
    return {name.text: REAL for name in names if name}


def _version(reading: Reading, link: Link, trees: tuple[Node, Node], conditions: list[Node]) -> Version:
    sign = link.sign.text
    claims = [claim for tree in conditions for claim in reading.claims(tree) if claim != sp.true]
    if link.sign.type == "IMPLIES" or sign in ("subset", "superset"):
        left = reading.claim(trees[0], event=link.sign.type == "REL")
        with reading.supposing(left if sign in ("=>", "subset") else sp.true):
            right = reading.claim(trees[1], event=link.sign.type == "REL")
    elif sign in ("in", "notin"):
        left = reading.value(trees[0])
        right = sp.And(*membership(reading, left, trees[1]))
        right = right if sign == "in" else sp.Not(right)
    else:
        left, right = map(reading.side, trees)
    if left.has(*_UNDEFINED) or right.has(*_UNDEFINED):
        raise UnreadableError(link.sign, "has a side with no real value")
    remarks = (note for row in link.rows for note in row.notes)
    is_loose = link.sign.type == "REL" and (reading.is_asymptotic or any(map(is_qualifier, remarks)))
    relation = cast(Relation, "approx" if is_loose else _RELATIONS.get(sign, sign))
    needs = tuple(dict.fromkeys(need for need in reading.needs if need != sp.true))
    return Version(left, relation, right, tuple(claims), needs)
