"""Parsing each directive by itself. `scopes` combines them."""

from __future__ import annotations

import re
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field

from symaoi.latex.meaning.reading import LetBody
from symaoi.latex.meaning.usage import Usage
from symaoi.latex.notation.lexemes import Lexeme, UnreadableError, split, typed
from symaoi.latex.notation.parser import Node, parse
from symaoi.latex.notation.scanner import scan
from symaoi.latex.tex.directives import Comment
from symaoi.latex.vocabulary import BINDERS, FUNCTIONS, GREEK
from symaoi.terms.parts import COUNTERS

_UNESCAPED = (GREEK | FUNCTIONS | BINDERS | {"in", "infty", "sqrt", "frac", "le", "ge"}) - {
    "ln",
    "lg",
    "pi",
    "xi",
}


@dataclass(eq=False)
class Declaration:
    comment: Comment
    lexemes: list[Lexeme] = field(default_factory=list)
    usage: Usage = field(default_factory=Usage)
    names: list[str] = field(default_factory=list)
    """The names that it declares."""
    tree: Node = None
    """What is assumed, or the left side of a `bound`."""
    lets: dict[str, LetBody] = field(default_factory=dict)


@contextmanager
def reporting(comment: Comment) -> Iterator[None]:
    """A directive that cannot be read is an error, since every later verdict would be wrong without it."""
    try:
        yield
    except UnreadableError as error:
        raise comment.error(str(error)) from None


def declaration(comment: Comment) -> Declaration:
    result = Declaration(comment)
    if comment.keyword == "reset":
        return result
    with reporting(comment):
        lexemes = _with_words(comment, scan(comment.tokens, directive=True) if comment.tokens else [])
        while lexemes and lexemes[-1].type in ("PERIOD", "COMMA"):
            lexemes.pop()
        if not lexemes:
            raise comment.error("it names nothing")
        result.lexemes = lexemes
        if comment.keyword in ("assume", "bound"):
            result.tree = parse(lexemes)
        else:
            for part in split(lexemes, "COMMA", "AND")[0]:
                _declare(result, [one for one in part if one.type != "GAP"])
        if comment.keyword != "function":
            result.usage.add([*lexemes, Lexeme("PERIOD", ".", comment.token)])
    return result


def _with_words(comment: Comment, lexemes: list[Lexeme]) -> list[Lexeme]:
    """Join the letters of "and" and "or", and refuse other words: `rho` would be read as r h o."""
    start, end = comment.notation
    text = comment.token.source.text[start:end]
    masked = re.sub(
        r"\\(text\w*|math\w+|operatorname\*?|begin|end)\s*\{[^{}]*\}|[_^]\{[^{}]*\}|\\\\|\\[A-Za-z]+",
        lambda m: " " * len(m[0]),
        text,
    )
    for word in re.finditer(r"(?<![_^])[A-Za-z]{2,}", masked):
        inside = [n for n, one in enumerate(lexemes) if word.start() <= one.token.start - start < word.end()]
        if len(inside) < 2:
            continue
        if word[0] in ("and", "or"):
            token = lexemes[inside[0]].token._replace(text=word[0])
            lexemes[inside[0] : inside[-1] + 1] = [Lexeme(word[0].upper(), word[0], token)]
        elif word[0] in _UNESCAPED:
            raise comment.error(f"directives are LaTeX: write \\{word[0]} for {word[0]}")
        elif len(word[0]) > 3 or word[0] in ("is", "for", "all", "not", "if"):
            raise comment.error(
                f'"{word[0]}" is no LaTeX: write \\mathit{{{word[0]}}} for a name, or space the factors'
            )
    return lexemes


def _declare(result: Declaration, part: list[Lexeme]) -> None:
    comment = result.comment
    if comment.keyword == "let":
        return _define(result, part)
    if comment.keyword == "function" and len(part) > 1 and part[1].text == "(" and part[-1].type == "CLOSE":
        part = part[:1]
    if [one.type for one in part] != ["NAME"]:
        raise comment.error(f"it takes names with commas between them, and `{typed(part)}` is no name")
    return result.names.append(part[0].text)


def _define(result: Declaration, part: list[Lexeme]) -> None:
    comment = result.comment
    sides, signs = split(part, "REL")
    if len(signs) != 1 or signs[0].text not in ("=", ":=") or not all(sides) or sides[0][0].type != "NAME":
        raise comment.error("write it as in `let t_0 = l/c` or `let f(x) = x^2`")
    (head, *rest), body = sides
    name, mentioned = head.text, {one.text for one in body if one.type == "NAME"}
    parameters = [one.text for one in rest[1:-1:2]]
    shape = ["OPEN", *(["NAME", "COMMA"] * len(parameters))[:-1], "CLOSE"]
    if rest and (
        [one.type for one in rest] != shape or not parameters or len({*parameters}) < len(parameters)
    ):
        raise comment.error(f"`{typed(sides[0])}` is neither a name nor a function of distinct names")
    index = [one.text for one in head.name.index]
    if not rest and len(index) == 1 and index[0] in COUNTERS & {one.text for one in body}:
        name, parameters = f"{head.name.stem}_", index  # let a_k = 2^k
        mentioned |= {f"{one.name.stem}_" for one in body if one.name.index}
    result.lets[name] = LetBody(tuple(parameters), parse(body), frozenset(mentioned - {*parameters}))
