"""Nesting the tokens of a formula by their braces and environments."""

from __future__ import annotations

from collections import deque
from collections.abc import Iterable, Iterator
from typing import NamedTuple

from symaoi.latex import limits
from symaoi.latex.tex.tokens import Token

TOO_DEEP = "{...}"


class Group(NamedTuple):
    first: Token
    items: list[Token | Group]
    last: Token

    @property
    def text(self) -> str:
        return "{}" if self.first.text == "{" else self.first.text

    @property
    def environment(self) -> str:
        return self.first.text[len("\\begin{") : -1].rstrip("*") if self.first.text[0] == "\\" else ""


Item = Token | Group


def nested(tokens: list[Token]) -> list[Item]:
    """A brace that has no partner stays a token, so that it spoils one step only."""
    closers, opened = {}, list[int]()
    for position, token in enumerate(tokens):
        if token.text == "{" or token.text.startswith("\\begin{"):
            opened.append(position)
        elif token.text == "}" and opened and tokens[opened[-1]].text == "{":
            closers[opened.pop()] = position
        elif token.text.startswith("\\end{"):
            while opened and tokens[opened[-1]].text == "{":
                opened.pop()
            if opened and tokens[opened[-1]].text == token.text.replace("end", "begin", 1):
                closers[opened.pop()] = position

    def between(position: int, end: int, depth: int) -> list[Item]:
        items: list[Item] = []
        while position < end:
            token, closer = tokens[position], closers.get(position)
            if closer is None:
                items.append(token)
            elif depth > limits.NESTING:
                items.append(token._replace(text=TOO_DEEP))
            else:
                items.append(Group(token, between(position + 1, closer, depth + 1), tokens[closer]))
            position = (closer or position) + 1
        return items

    return between(0, len(tokens), 0)


def flattened(items: Iterable[Item]) -> Iterator[Token]:
    for item in items:
        yield from [item.first, *flattened(item.items), item.last] if isinstance(item, Group) else [item]


def first_token(item: Item) -> Token:
    return item.first if isinstance(item, Group) else item


class Queue(deque[Item]):
    """The items of one group that are still to be read."""

    def peek(self) -> str:
        """The text of the next item that is no blank."""
        return next((item.text for item in self if item.text not in (" ", "\\par")), "")

    def take(self) -> Item | None:
        while self:
            if (item := self.popleft()).text not in (" ", "\\par"):
                return item
        return None

    def accept(self, text: str) -> bool:
        return self.peek() == text and self.take() is not None

    def argument(self) -> Group | None:
        if self.peek() in ("", "&", "\\\\", "^", "_"):
            return None
        item = self.take()
        if item is None or (isinstance(item, Group) and not item.environment):
            return item
        return Group(first_token(item)._replace(text="{"), [item], [*flattened([item])][-1])

    def optional(self) -> list[Item] | None:
        if self.peek() != "[" or not any(item.text == "]" for item in self):
            return None
        self.take()
        items = []
        while (item := self.popleft()).text != "]":
            items.append(item)
        return items
