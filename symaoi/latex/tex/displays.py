"""Walking through a document for its displays, its inline mathematics and its directives."""

from __future__ import annotations

from dataclasses import dataclass, field

from symaoi.latex import limits
from symaoi.latex.tex.directives import Comment, directive_in
from symaoi.latex.tex.expansion import Expander
from symaoi.latex.tex.tokens import Cursor, SourceFile, Token
from symaoi.latex.vocabulary import words

_ENVIRONMENTS = words(
    "equation align alignat flalign xalignat xxalignat gather multline eqnarray IEEEeqnarray "
    "displaymath dmath empheq subeqnarray numcases subnumcases"
)
_CLOSERS = {
    "\\[": "\\]",
    **{f"\\begin{{{name}{star}}}": f"\\end{{{name}{star}}}" for name in _ENVIRONMENTS for star in ("", "*")},
}
_INLINE_CLOSERS = {"$": "$", "\\(": "\\)", "\\begin{math}": "\\end{math}"}
# These stand inside a display, but a fragment may hold one on its own.
_INNER = {f"\\begin{{{name}}}": f"\\end{{{name}}}" for name in ("aligned", "alignedat", "gathered", "split")}
_END = "\\end{document}"


@dataclass
class Display:
    """A formula, displayed or inline."""

    opener: Token
    directives_before: int
    section: int
    is_inline: bool = False
    tokens: list[Token] = field(default_factory=list)
    fault: str | None = None
    """Why none of it can be read."""


class Contents:
    """What a document holds, in the order of reading."""

    def __init__(self, source: SourceFile) -> None:
        self.displays: list[Display] = []
        self.comments: list[Comment] = []
        self._expander = Expander(source)
        self._expanded = self._section = 0
        while (token := self._next(math=False)) and token.text != _END:
            self._visit(token)
        self._expand_directives()

    def _next(self, *, math: bool) -> Token | None:
        while True:
            token = self._expander.next(math=math)
            while self._expander.inputs.missing:
                call, name = self._expander.inputs.missing.pop()
                fault = f"{call.text}{{{name}}} names a file that was not found, so nothing in it is checked"
                self.displays.append(Display(call, len(self.comments), self._section, fault=fault))
            if token is None or not token.is_comment:
                return token
            if comment := directive_in(token):
                self.comments.append(comment)

    def _visit(self, token: Token) -> None:
        if token.text == "$" and self._expander.stream.accept("$", after_space=False):
            self._display(token._replace(text="$$"), "$$")
        elif token.text in _CLOSERS or token.text in _INNER:
            self._display(token, _CLOSERS.get(token.text) or _INNER[token.text])
        elif token.text in _INLINE_CLOSERS:
            tokens, closed = self._until(_INLINE_CLOSERS[token.text])
            if closed and len(tokens) <= limits.SIDE_SYMBOLS:
                self.displays.append(Display(token, len(self.comments), self._section, True, tokens))
        elif token.text in ("\\section", "\\chapter"):
            self._section += 1

    def _display(self, opener: Token, closer: str) -> None:
        self._expand_directives()
        display = Display(opener, len(self.comments), self._section)
        tokens, closed = self._until(closer)
        self._expand_directives()
        if not closed:
            display.fault = f"{opener.text} is never closed by {closer}"
        elif len(tokens) > limits.DISPLAY_TOKENS:
            display.fault = f"{opener.text} holds more than {limits.DISPLAY_TOKENS:,} tokens"
        else:
            is_environment = closer.startswith("\\end")
            display.tokens = [opener, *tokens, closed] if is_environment else tokens
        self.displays.append(display)

    def _until(self, closer: str) -> tuple[list[Token], Token | None]:
        stream = self._expander.stream
        tokens: list[Token] = []
        while token := self._next(math=True):
            if token.text == closer or (
                closer == "$$" and token.text == "$" and stream.accept("$", after_space=False)
            ):
                return tokens, token
            if token.text in _CLOSERS or token.text == _END or (token.text == "\\par" and "$" in closer):
                stream.put_back([token])
                break
            if len(tokens) <= limits.DISPLAY_TOKENS:
                tokens.append(token)
        return tokens, None

    def _expand_directives(self) -> None:
        """This waits for the next display, so that a directive may stand above the macros that it uses."""
        for comment in self.comments[self._expanded :]:
            if comment.keyword != "reset":
                comment.tokens = self._expander.expanded(Cursor(comment.token.source, *comment.notation))
        self._expanded = len(self.comments)

    @property
    def files(self) -> tuple[str, ...]:
        return tuple(map(str, self._expander.inputs.files))
