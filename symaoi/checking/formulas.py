"""Each step as the author set it, with the author's macros put in. Only the HTML page needs that."""

from __future__ import annotations

from collections import defaultdict, deque
from collections.abc import Iterator, Sequence
from pathlib import Path

from symaoi.errors import warn
from symaoi.latex.layout.chains import Chains
from symaoi.latex.layout.links import Link, links_of
from symaoi.latex.notation.lexemes import Lexeme
from symaoi.latex.notation.scanner import scan
from symaoi.latex.statements import Document, Place
from symaoi.latex.tex.displays import Contents
from symaoi.latex.tex.tokens import SourceFile, Token
from symaoi.text.files import read_text

Formula = list[list[str]]
"""The tokens of each piece of a step. A line may break between two pieces."""

_WORDS = {"forall": "for all"}


def formulas_of(document: Document) -> list[Formula]:
    """One for each step. It is empty if the step is no relation, such as a file that is missing."""
    file = document.files[0]
    if not Path(file).is_file():
        warn(f"{file} cannot be read twice, so its formulas are shown as they were typed")
        return [[] for _ in document.steps]
    chains, homes = Chains(), dict[Lexeme, list[Token]]()
    for display in Contents(SourceFile(file, read_text(file), Path(file))).displays:
        if display.fault:
            chains.interrupt()
        elif not display.is_inline:
            lexemes = scan(display.tokens) if display.tokens else []
            homes |= dict.fromkeys(lexemes, display.tokens)
            chains.add_display(lexemes)
    found: dict[tuple[Place, str], deque[Formula]] = defaultdict(deque)
    for link in (link for chain in chains.all for links in links_of(chain) for link in links):
        found[link.sign.token.place, link.source].append([*_pieces(link, homes)])
    matches = (found[step.place, step.source] for step in document.steps)
    return [match.popleft() if match else [] for match in matches]


def _pieces(link: Link, homes: dict[Lexeme, list[Token]]) -> Iterator[list[str]]:
    left, rest = _tokens(link.left.lexemes, homes), _tokens([link.sign, *link.right.lexemes], homes)
    if {*map(id, left)} & {*map(id, rest)}:  # one macro yields both
        yield _texts(_tokens([*link.left.lexemes, link.sign, *link.right.lexemes], homes))
    else:
        yield from (_texts(left), ["{", "}", *_texts(rest)])
    for clause in link.clauses:
        words = _WORDS.get(clause.keyword, clause.keyword)
        yield ["\\quad", "\\text", "{", *words, "}", "\\;", *_texts(_tokens(clause.lexemes, homes))]


def _tokens(lexemes: Sequence[Lexeme], homes: dict[Lexeme, list[Token]]) -> list[Token]:
    """All that was typed from the first lexeme to the last, display by display."""
    displays = {id(homes[one]): homes[one] for one in lexemes if one in homes}
    found = []
    for tokens in displays.values():
        spans: dict[SourceFile, range] = {}
        for token in (one.token for one in lexemes if homes.get(one) is tokens):
            span = spans.get(token.source, range(token.start, token.end))
            spans[token.source] = range(min(span.start, token.start), max(span.stop, token.end))
        inside = [n for n, token in enumerate(tokens) if token.start in spans.get(token.source, ())]
        found += tokens[inside[0] : inside[-1] + 1] if inside else []
    return found


def _texts(tokens: Sequence[Token]) -> list[str]:
    return [token.text for token in tokens]
