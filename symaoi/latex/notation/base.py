"""The state of a scan, and the operations on it that commands use."""

from __future__ import annotations

from abc import ABC, abstractmethod

from symaoi.latex import vocabulary as known
from symaoi.latex.notation.groups import Group, Item, Queue, first_token
from symaoi.latex.notation.lexemes import Lexeme, awaits_operand, bad, grouped, outermost
from symaoi.latex.tex.tokens import Token

_FUSED = {(":", "="): ":=", ("=", ":"): "=:", ("<", "="): "<=", (">", "="): ">=", ("=", "="): "="}
_TAKE_THEIR_OWN = {*known.STYLES, *known.ACCENTS, *known.TEXTS, *known.FRACTIONS, "\\ensuremath"}


class BaseScanner(ABC):
    def __init__(self, items: list[Item], directive: bool) -> None:
        self.queue = Queue(items)
        self.out: list[Lexeme] = []
        self.directive = directive
        self.spaced = False
        self.lefts: list[Lexeme | None] = []
        """The brackets of each \\left that is still open; None for `\\left.`."""

    @abstractmethod
    def scan(self, items: list[Item]) -> list[Lexeme]:
        """The lexemes of a nested group, from a scanner of its own."""

    def emit(self, *lexemes: Lexeme) -> None:
        if not lexemes:
            return
        first, last = lexemes[0], self.out[-1] if self.out else None
        first.spaced, self.spaced = first.spaced or self.spaced, False
        if last and first.text == "[" and (first.type, last.text) in (("CLOSE", "in"), ("OPEN", "infty")):
            # ]0, 1] and [0, \infty[ are intervals.
            first.type, first.text = "OPEN" if last.text == "in" else "CLOSE", "("
        if last and (fused := self._fused(last, first)):
            self.out[-1:] = [fused, *lexemes[1:]]
        else:
            self.out += lexemes

    def _fused(self, last: Lexeme, first: Lexeme) -> Lexeme | None:
        token, pair = last.token.through(first.token), (last.text, first.text)
        if pair in _FUSED and not first.spaced:
            return Lexeme("REL", _FUSED[pair], token)
        if last.type == first.type == "MID":  # D(p \mid\mid q)
            return Lexeme("MID", "norm", token)
        if pair == ("!", "=") and self.directive and last.token.end == first.token.start:
            return Lexeme("REL", "!=", token)
        if last.type == first.type == "OPERATOR" and "".join(pair) in known.BINDERS:
            is_split_name = last.text == "arg" or last.token.end >= first.token.start - len("\\, ")
            return Lexeme("OPERATOR", "".join(pair), token) if is_split_name else None
        return None

    def argument(self, command: Token) -> list[Lexeme]:
        """The next argument in unprinted brackets."""
        if self.queue.peek() in _TAKE_THEIR_OWN:
            # TeX lets x_\mathrm{a} pass for x_{\mathrm{a}}.
            count = 2 if self.queue.peek() in known.FRACTIONS else 1
            head = self.queue.take() or command
            parts = [part for _ in range(count) if (part := self.queue.argument())]
            last = parts[-1].last if parts else command
            return grouped(self.scan([head, *parts]), first_token(head), last)
        group = self.queue.argument()
        if group is None:
            return grouped([bad(command, "lacks an argument")], command, command)
        return grouped(self.scan(group.items), group.first, group.last)

    def braces(self, group: Group) -> None:
        """Braces are invisible in print, so they group only after an operator or a slash, or before ^."""
        inside = self.scan(group.items)
        types = {lexeme.type for position, lexeme in outermost(inside) if position}
        before, raised = self.out[-1] if self.out else None, self.queue.peek() == "^"
        is_sum = bool(types & {"SIGN", "LATTICE"})
        if [lexeme.text for lexeme in inside] == [","] and before and before.type == "NUMBER":
            self.emit(bad(inside[0].token, "may be a decimal comma or part thousands; write 0.5 or 1000"))
        elif (
            len(inside) > 1
            and awaits_operand(self.out, len(self.out), ("OPERATOR",))
            and not types & {"REL", "ROW", "AMP"}
        ):
            is_bracketed = inside[0].type == "OPEN" and types <= {"POWER", "INDEX"}
            self.emit(*(inside if is_bracketed else grouped(inside, group.first, group.last)))
        elif (raised or (before and before.type == "SLASH")) and len(inside) > 1:
            if is_sum:
                self.emit(bad(group.first, "groups a sum but prints no bracket; write ( )"))
            else:
                must_group = "POWER" in types or not raised
                self.emit(*(grouped(inside, group.first, group.last) if must_group else inside))
        else:
            self.emit(*inside)
