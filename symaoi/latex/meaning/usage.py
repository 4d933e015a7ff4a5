"""How a document uses each name, which decides whether r(t - s) is a product or a call."""

from __future__ import annotations

from collections import Counter, defaultdict
from collections.abc import Sequence

from symaoi.latex.notation.lexemes import Lexeme, partners, split


class Usage:
    def __init__(self) -> None:
        self.called: Counter[str] = Counter()
        """Uses that can only be calls: f(x), f(0) or f(s, t)."""
        self.alone: Counter[str] = Counter()
        """Uses as a quantity."""
        self.arities: dict[str, set[int]] = defaultdict(set)
        self.numbered: set[str] = set()
        """The stems that have an upper index somewhere, as in x^{(k)}."""

    def add(self, lexemes: Sequence[Lexeme]) -> Usage:
        pairs = partners(lexemes)
        for position, lexeme in enumerate(lexemes):
            if lexeme.type != "NAME":
                continue
            if lexeme.name.upper_index:
                self.numbered.add(lexeme.name.stem)
            after = position + 1
            if after + 1 in pairs and lexemes[after].type == "POWER":
                after = pairs[after + 1] + 1
            neighbours = {
                one.type for one in (*lexemes[max(position - 1, 0) : position], *lexemes[after : after + 1])
            }
            if after in pairs and lexemes[after].text == "(":
                arguments = split(lexemes[after + 1 : pairs[after]], "COMMA")[0]
                if after == position + 1 and (len(arguments) > 1 or len(arguments[0]) == 1):
                    self.called[lexeme.text] += 1
                    if "CONVOLVE" not in neighbours:
                        self.arities[lexeme.text].add(len(arguments))
            elif len(lexemes) == 1 or "CONVOLVE" in neighbours:
                continue
            elif not _is_set(lexemes[after : after + 2]) and not _has_square_argument(lexemes, position):
                self.alone[lexeme.text] += 1
        return self


def _has_square_argument(lexemes: Sequence[Lexeme], position: int) -> bool:
    """E[X] and x[n] are no evidence of a call or of a product."""
    following = [(one.type, one.text) for one in lexemes[position + 1 : position + 4]]
    if lexemes[position].text in ("E", "P"):
        return following[:1] in ([("OPEN", "[")], [("OPEN", "\\{")])
    return following[::2] == [("OPEN", "["), ("CLOSE", "[")]


def _is_set(following: Sequence[Lexeme]) -> bool:
    """Whether `\\in \\mathcal{F}` follows. A function can be in such a set, so it is no evidence."""
    return bool(following) and following[0].text == "in" and following[-1].name.style in ("cal", "scr")
