"""From a LaTeX file to its steps."""

from __future__ import annotations

import os
from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path

from symaoi.latex.declarations import declaration
from symaoi.latex.layout.chains import Chain, Chains
from symaoi.latex.layout.links import Link, links_of
from symaoi.latex.meaning.usage import Usage
from symaoi.latex.notation.lexemes import Lexeme, UnreadableError, typed
from symaoi.latex.notation.scanner import scan
from symaoi.latex.scopes import Scopes
from symaoi.latex.statements import Claim, Document, Mention, Step, Unread
from symaoi.latex.steps import definition_in, read_link
from symaoi.latex.tex.displays import Contents, Display
from symaoi.latex.tex.tokens import SourceFile, Token
from symaoi.latex.vocabulary import VARIANTS, as_command
from symaoi.lock import exclusive
from symaoi.text.files import read_text


@exclusive
def read_document(
    path: str | os.PathLike[str] | None = None, *, text: str | None = None, name: str = "<text>"
) -> Document:
    """Read the file at `path`, or else `text`, whose \\input is looked for in the working directory.

    Raises InputError for a faulty directive, a recursive macro, a cycle of inputs or an unreadable file.
    """
    if (path is None) == (text is None):
        raise TypeError("give a path or a text")
    source = (
        SourceFile(name, text or "")
        if path is None
        else SourceFile(os.fspath(path), read_text(path), Path(path))
    )
    return _Reader(Contents(source)).document()


class _Reader:
    def __init__(self, contents: Contents) -> None:
        _merge_variants([one.tokens for one in contents.displays] + [one.tokens for one in contents.comments])
        self._comments, self._files = contents.comments, contents.files
        self._formulas = [(one, scan(one.tokens) if one.tokens else []) for one in contents.displays]
        declarations = [declaration(comment) for comment in contents.comments]
        usage = Usage()
        for _, lexemes in self._formulas:
            usage.add(lexemes)
        for one in declarations:
            usage.add(one.lexemes if one.comment.keyword != "function" else [])
        self._scopes = Scopes(declarations, usage)
        self._warnings: list[str] = []
        self._chain_count = 0

    def document(self) -> Document:
        chains = Chains()
        home: dict[Lexeme, int] = {}
        for number, (display, lexemes) in enumerate(self._formulas):
            if display.fault:
                chains.interrupt()
            elif not display.is_inline:
                home |= dict.fromkeys(lexemes, number)
                chains.add_display(lexemes)
        steps: list[list[Step]] = [[] for _ in self._formulas]
        for chain in chains.all:
            for number, step in self._steps(chain, home):
                steps[number].append(step)
        ordered: list[Step] = []
        mentions: list[Mention] = []
        for (display, lexemes), own in zip(self._formulas, steps, strict=True):
            if display.fault:
                own.append(self._fault(display))
            elif display.is_inline:
                mentions += self._mentions(display, lexemes, len(ordered))
            ordered += own
        return Document(tuple(ordered), tuple(self._warnings), tuple(mentions), self._files)

    def _steps(self, chain: Chain, home: dict[Lexeme, int]) -> Iterator[tuple[int, Step]]:
        """The steps of a chain, each with the number of its display."""
        number = next((home[lexeme] for lexeme in chain.lexemes if lexeme in home), 0)
        nearby = Usage().add(chain.lexemes)
        groups = links_of(chain)
        if not groups[0] and chain.lexemes:
            yield from ((number, step) for step in self._without_relation(chain))
        for links in groups:
            self._chain_count += 1
            for position, link in enumerate(links):
                number = home.get(link.sign, number)
                yield number, self._step(link, position, self._formulas[number][0], nearby)

    def _step(self, link: Link, position: int, display: Display, nearby: Usage) -> Step:
        heading = (link.sign.token.place, link.source, link.label, self._chain_count, position)
        count = self._directives_at(display, link.sign.token)
        try:
            read = read_link(link, replace(self._scopes.table(count), nearby=nearby))
        except UnreadableError as error:
            return Unread(*heading, error.shown, error.token.place, str(error))
        scope = self._scopes.scope(count, read.table)
        claim, *rivals = (
            Claim(*heading, one.left, one.relation, one.right, scope, one.conditions, one.needs)
            for one in read.versions
        )
        return replace(
            claim,
            readings=read.notes + scope.readings,
            annotation=link.annotation,
            rivals=tuple(rivals),
            definition=definition_in(link, read),
            section=display.section,
        )

    def _directives_at(self, display: Display, token: Token) -> int:
        """A directive holds from its line on, so also for what stands before it on that line."""
        count = display.directives_before
        while count < len(self._comments):
            comment = self._comments[count].token
            is_later = comment.source is token.source and comment.start >= display.opener.start
            if not is_later or comment.place.line > token.place.line:
                break
            count += 1
        return count

    def _without_relation(self, chain: Chain) -> Iterator[Unread]:
        """Only a warning, unless the chain has an unknown command: that could be a relation."""
        place, text = chain.lexemes[0].token.place, typed(chain.lexemes)
        unknown = next((lexeme for lexeme in chain.lexemes if lexeme.type == "BAD"), None)
        if unknown:
            error = UnreadableError(unknown, unknown.note)
            yield Unread(
                place, text, None, self._chain_count + 1, 0, error.shown, error.token.place, str(error)
            )
        else:
            self._warnings.append(f"{place}: nothing to check, since it states no relation: {text[:60]}")

    def _fault(self, display: Display) -> Unread:
        self._chain_count += 1
        opener = display.opener
        return Unread(
            opener.place,
            opener.text,
            None,
            self._chain_count,
            0,
            opener.text,
            opener.place,
            display.fault or "",
        )

    def _mentions(self, display: Display, lexemes: list[Lexeme], after_step: int) -> Iterator[Mention]:
        if not any(lexeme.type == "REL" for lexeme in lexemes):
            return
        chains = Chains()
        chains.add_display(lexemes)
        table = self._scopes.table(display.directives_before)
        for link in (link for chain in chains.all for links in links_of(chain) for link in links):
            try:
                one = read_link(link, table).versions[0]
            except UnreadableError:
                continue
            yield Mention(
                link.sign.token.place, one.left, one.relation, one.right, after_step, display.section
            )


def _merge_variants(formulas: list[list[Token]]) -> None:
    """\\varepsilon is the model language's epsilon, unless the document has an \\epsilon as well."""
    used = {as_command(text) for text in {token.text for tokens in formulas for token in tokens}}
    plain = {variant: letter for variant, letter in VARIANTS.items() if letter not in used}
    for tokens in formulas:
        for position, token in enumerate(tokens):
            if letter := plain.get(as_command(token.text)):
                tokens[position] = token._replace(text=letter)
