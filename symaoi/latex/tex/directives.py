"""Finding the comments that are directives, and refusing those that only look like one."""

from __future__ import annotations

import re
from dataclasses import dataclass, field
from difflib import get_close_matches

from symaoi.errors import InputError
from symaoi.latex.tex.tokens import Token

KEYWORDS = ("assume", "integer", "real", "function", "let", "bound", "reset")
_DIRECTIVE = re.compile(r"%+\s*symaoi\s*:\s*([A-Za-z]*)", re.IGNORECASE)
_NEAR_MISS = re.compile(rf"%+\s*!?\s*([\w-]{{4,8}})\s*[:;,.]?\s*({'|'.join(KEYWORDS)})\b")
_MODEL = re.compile(r"(?::?=|\\leq?\b|<=)\s*(?=[A-Za-z]{2,}\s*\()")


@dataclass
class Comment:
    """A directive, before its mathematics is read."""

    token: Token
    keyword: str
    notation: tuple[int, int]
    """Where its LaTeX begins and ends in the file."""
    model: str = ""
    tokens: list[Token] = field(default_factory=list)

    def error(self, message: str) -> InputError:
        return InputError(f"{self.token.place}: {self.keyword}: {message}")


def directive_in(token: Token) -> Comment | None:
    found = _DIRECTIVE.match(token.text)
    if not found:
        near = _NEAR_MISS.match(token.text)
        if near and get_close_matches(near[1].lower(), ["symaoi"], cutoff=0.65):
            raise InputError(
                f'{token.place}: this looks like a directive; begin it with "% symaoi: {near[2]}"'
            )
        return None
    keyword = found[1].lower()
    if keyword not in KEYWORDS:
        close = get_close_matches(keyword, KEYWORDS, n=1)
        hint = f'did you mean "{close[0]}"?' if close else f"the directives are {', '.join(KEYWORDS)}"
        raise InputError(f'{token.place}: unknown directive "{found[1]}"; {hint}')
    text = re.split(r"(?<!\\)%" if keyword != "bound" else r"(?<=\))\s*%", token.text[found.end() :])[0]
    start = token.start + found.end()
    comment = Comment(token, keyword, (start, start + len(text)))
    if bool(text.strip(" \t.;")) == (keyword == "reset"):
        raise comment.error("nothing may follow it" if keyword == "reset" else "nothing follows it")
    if keyword == "bound":
        equals = _MODEL.search(text)
        if not equals:
            raise comment.error("write it as in `bound \\Delta = age(Periodic(l, w), Rate(c))`")
        comment.notation = (start, start + equals.start())
        comment.model = text[equals.end() :].strip(" \t.;$")
    return comment
