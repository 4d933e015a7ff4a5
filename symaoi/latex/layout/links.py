"""Cutting a chain at its relations, and finding the label, the reason and the conditions of each link."""

from __future__ import annotations

from dataclasses import dataclass

from symaoi.latex.layout.chains import Chain, Clause
from symaoi.latex.notation.lexemes import Lexeme, Row, UnreadableError, split, typed
from symaoi.latex.notation.parser import Node, parse
from symaoi.lock import cached_property


class Side:
    """One side of a relation. Neighbouring links share it, so that it is parsed once."""

    def __init__(self, lexemes: list[Lexeme]) -> None:
        self.is_resumed = bool(lexemes) and lexemes[-1].type == "RESUMED"
        self.lexemes = [lexeme for lexeme in lexemes if lexeme.type != "RESUMED"]

    @cached_property
    def tree(self) -> Node:
        return parse(self.lexemes)


@dataclass
class Link:
    left: Side
    sign: Lexeme
    right: Side
    clauses: list[Clause]
    label: str | None = None

    @property
    def rows(self) -> list[Row]:
        rows = {id(lexeme.row): lexeme.row for lexeme in (self.sign, *self.right.lexemes)}
        return [row for row in rows.values() if row]

    @property
    def source(self) -> str:
        left, rest = self.left.lexemes, [self.sign, *self.right.lexemes]
        # What lies between two rows, such as a remark, is no part of the step.
        is_apart = left and left[-1].row is not self.sign.row and left[-1].token.end != self.sign.token.end
        return f"{typed(left)} {typed(rest)}" if is_apart else typed(left + rest)

    @property
    def annotation(self) -> str | None:
        notes = [self.sign.note, *(note for row in self.rows for note in row.notes)]
        return "; ".join(filter(None, notes)) or None

    def trees(self) -> tuple[Node, Node]:
        for side, name in ((self.left, "left"), (self.right, "right")):
            if not side.lexemes:
                raise UnreadableError(self.sign, f"has no {name} side")
        return self.left.tree, self.right.tree


def links_of(chain: Chain) -> list[list[Link]]:
    """The links of a chain. A derivation over several rows that ends in an implication makes two lists."""
    parts, arrows = split(chain.lexemes, "IMPLIES")
    if not arrows:
        sides, signs = split(chain.lexemes, "REL")
        if signs and split(chain.lexemes, "QUANTIFIER", "OR", "COLON")[1]:
            # No relation of "there is an x > 0 with x = y" is claimed on its own.
            sides, signs = [sides[0], chain.lexemes[len(sides[0]) + 1 :]], signs[:1]
        return [_links(chain, sides, signs)]
    sides, signs = split(parts[0], "REL")
    is_derivation = len({id(sign.row) for sign in signs}) > 1 and not split(parts[0], "COMMA", "AND", "OR")[1]
    return [*([_links(chain, sides, signs)] if is_derivation else []), _links(chain, parts, arrows)]


def _links(chain: Chain, parts: list[list[Lexeme]], signs: list[Lexeme]) -> list[Link]:
    sides = [Side(part) for part in parts]
    links = [Link(left, sign, right, []) for left, sign, right in zip(sides, signs, sides[1:], strict=False)]
    is_shared = len({id(clause.row) for clause in chain.clauses}) < 2
    for link in links:
        own = [] if is_shared else [one for one in chain.clauses if any(one.row is row for row in link.rows)]
        link.clauses = own or chain.clauses
        link.label = next((row.label for row in link.rows if row.label), None)
    # A row with no number of its own takes the next label of its chain, or else the previous one.
    opening = next((one.row.label for one in parts[0] if one.row and one.row.label), None)
    for order, label in ((links[::-1], None), (links, opening)):
        for link in order:
            label = link.label = link.label or label
    return links
