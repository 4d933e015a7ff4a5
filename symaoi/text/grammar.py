"""The syntax of model text."""

from __future__ import annotations

import re
from collections.abc import Container
from functools import cache

from lark import Lark, Token, Tree
from lark.exceptions import UnexpectedCharacters, UnexpectedToken

from symaoi.errors import InputError
from symaoi.limits import MOST_CHARACTERS, MOST_NESTING
from symaoi.text.names import GREEK, UPRIGHT, plain_name, shorten
from symaoi.text.numbers import NUMBER
from symaoi.text.places import PlacedError

Node = Tree | Token

_INDEX = r"(?:_\{\\?[A-Za-z0-9]+\}|_\\?[A-Za-z0-9]+|[0-9]+|_?[₀-₉]+)*"
_LETTERS = "A-Za-zÀ-ÖØ-öø-ÿ"
# A Greek letter is a name by itself, so that λt is a product.
_NAME = rf"[µμ]s(?:ec)?\b|[{''.join(GREEK)}]{_INDEX}|\\?[{_LETTERS}][{_LETTERS}0-9]*{_INDEX}(?:_(?!\+))?|∞"

_GRAMMAR = rf"""
items: any (COMMA any?)*
?any: all (_OR all)*
?all: claim (_AND claim)*
?claim: _NOT claim -> negation | comparison
?comparison: sum (RELATION sum)*
?sum: product (SIGN product)*
?product: signed (TIMES signed | power)*
?signed: SIGN signed | power
?power: atom | atom _POWER signed | atom SUPERSCRIPT | atom _PERCENT -> percent | atom _PLUS -> positive_part
?atom: NUMBER | NAME | QUOTED | bracket | FUNCTION bracket -> call
bracket: OPEN items? CLOSE
%declare FUNCTION _OR _AND _NOT
NUMBER: /{NUMBER}/
NAME: /{_NAME}/
QUOTED: /"[^"]*"|'[^']*'/
RELATION: /[<>=!]=|=<|=>|[<>=≤≥≠]/
LOGIC: /&&?|\|\|?|~/
SIGN: /[+-]/
TIMES: /\*(?!\*)|\//
_PLUS.2: /_\+|_\{{\+\}}|\^\{{\+\}}|\^\+(?![\w(.])|[⁺₊](?![⁰¹²³⁴-⁹])/
_POWER: /\*\*|\^/
SUPERSCRIPT: /[⁺⁻]?[⁰¹²³⁴-⁹]+/
_PERCENT: "%"
COMMA: ","
OPEN: /[(\[{{⌈⌊]/
CLOSE: /[)\]}}⌉⌋]/
%ignore /\s+/
"""

# One character for one, so that places in the text stay the same.
_PASTED = (
    str.maketrans(
        {
            **dict.fromkeys("−–‐‑‒﹣－", "-"),
            **dict.fromkeys("×·⋅∙∗", "*"),
            **dict.fromkeys("÷∕⁄", "/"),
            **dict.fromkeys("“”„", '"'),
            **dict.fromkeys("‘’", "'"),
            **dict.fromkeys("⩽≦", "≤"),
            **dict.fromkeys("⩾≧", "≥"),
            **dict.fromkeys("\u200b\u2060\ufeff", " "),
            **{"（": "(", "）": ")", "，": ","},
        }
    )
    | UPRIGHT
)
_CLOSING = {"(": ")", "[": "]", "{": "}", "⌈": "⌉", "⌊": "⌋"}
_LOGIC = {"&": "_AND", "&&": "_AND", "and": "_AND", "|": "_OR", "||": "_OR", "or": "_OR"}
_LOGIC |= {"~": "_NOT", "not": "_NOT"}
_COMMANDS = {"\\le": "<=", "\\leq": "<=", "\\ge": ">=", "\\geq": ">=", "\\cdot": "*", "\\times": "*"}
_ADVICE = {
    ";": "; separate arguments with commas, and write decimals with a point",
    ":": "; name an argument as in jitter=1",
    '"': ": this quote is never closed",
    "'": ": this quote is never closed",
    ".": "; a number has at most one point, and a name has none",
}


@cache
def _parser() -> Lark:
    # LOGIC is in no rule: `_tokens` gives it the type of its word.
    return Lark(_GRAMMAR + "unused: LOGIC", start=["items", "unused"], parser="lalr", lexer="basic",
                propagate_positions=True, maybe_placeholders=False)  # fmt: skip


def parse(text: str, functions: Container[str]) -> Tree:
    """The tree of a comma-separated list. A name before a bracket is a call if it is among `functions`."""
    if len(text) > MOST_CHARACTERS:
        raise InputError(f"the text is longer than the limit of {MOST_CHARACTERS} characters")
    tokens = _tokens(text, functions)
    if not tokens:
        raise InputError("the text is empty")
    _check_brackets(text, tokens)
    _check_positive_parts(text, tokens)
    parser = _parser().parse_interactive(start="items")
    try:
        for token in tokens:
            parser.feed_token(token)
        tree = parser.feed_eof(tokens[-1])
    except UnexpectedToken as error:
        if error.token.type == "$END":
            message = f"something is missing after '{tokens[-1]}'"
            raise PlacedError(message, text, len(text)) from None
        missing = "NUMBER" in error.expected and "COMMA" not in error.expected
        message = "a number or a name is missing before" if missing else "did not expect"
        raise PlacedError(f"{message} '{shorten(error.token)}'", text, *span(error.token)) from None
    _check_depth(text, tree)
    return tree


def span(node: Node) -> tuple[int, int]:
    place = node.meta if isinstance(node, Tree) else node
    return place.start_pos or 0, place.end_pos or 0


def is_a(node: Node | None, kind: str) -> bool:
    """Whether the node is of this rule or terminal."""
    return node is not None and (node.data if isinstance(node, Tree) else node.type) == kind


def entries(node: Tree) -> list[Node]:
    """What the commas of a list or a bracket separate."""
    if node.data == "bracket":
        return [entry for child in node.children if isinstance(child, Tree) for entry in entries(child)]
    return [child for child in node.children if not is_a(child, "COMMA")]


def _tokens(text: str, functions: Container[str]) -> list[Token]:
    try:
        # Lark.lex would build its lexer anew for each text.
        tokens = list(_parser().parse_interactive(text.translate(_PASTED), "items").lexer_thread.lex(None))
    except UnexpectedCharacters as error:
        place = error.pos_in_stream or 0
        message = f"did not expect the character {text[place]!r}{_ADVICE.get(error.char, '')}"
        raise PlacedError(message, text, place) from None
    for index, token in enumerate(tokens):
        following = tokens[index + 1] if index + 1 < len(tokens) else ""
        if token in _LOGIC:
            token.type = _LOGIC[token]
        elif token in _COMMANDS:
            tokens[index] = token.update("TIMES" if _COMMANDS[token] == "*" else "RELATION", _COMMANDS[token])
        elif token.type == "NAME":
            name = plain_name(token)
            if token.startswith("\\") and name not in functions and not _is_letter(name):
                raise PlacedError(f"model text is not LaTeX, and has no {token}", text, *span(token))
            called = name in functions and following in ("(", "{", "[")
            tokens[index] = token.update("FUNCTION" if called else "NAME", name)
        elif token == "," and following == ",":
            raise PlacedError("something is missing between these commas", text, *span(tokens[index + 1]))
    return tokens


def _is_letter(name: str) -> bool:
    return re.split("[_0-9]", name)[0] in (*GREEK.values(), "infty")


def _check_brackets(text: str, tokens: list[Token]) -> None:
    opened: list[Token] = []
    for token in tokens:
        if token.type == "OPEN":
            opened.append(token)
            if len(opened) > MOST_NESTING:
                raise _too_deep(text, token)
        elif token.type == "CLOSE":
            if not opened:
                raise PlacedError(f"this '{token}' closes nothing", text, *span(token))
            if (expected := _CLOSING[opened.pop()]) != token:
                raise PlacedError(f"expected '{expected}', not '{token}'", text, *span(token))
    if opened:
        message = f"this '{opened[-1]}' is never closed: a '{_CLOSING[opened[-1]]}' is missing"
        raise PlacedError(message, text, *span(opened[-1]))


def _check_positive_parts(text: str, tokens: list[Token]) -> None:
    """(t - T)+ is how a positive part comes out of a PDF. Before a sign, it would pass for an addition."""
    for closing, plus, following in zip(tokens, tokens[1:], [*tokens[2:], None], strict=False):
        if closing.type != "CLOSE" or plus != "+":
            continue
        touches = closing.end_pos == plus.start_pos
        is_stranded = following is None or following.type in ("TIMES", "CLOSE", "COMMA", "RELATION")
        # A program that writes a + (-b) as a+-b leaves no space.
        is_spaced_minus = following == "-" and following is not None and following.start_pos != plus.end_pos
        if following == "+" or (touches and (is_stranded or is_spaced_minus)):
            message = f"is this + a positive part? Write {closing}^+ for that, or else leave it out"
            raise PlacedError(message, text, *span(plus))


def _check_depth(text: str, tree: Tree) -> None:
    """Signs and powers nest without brackets. One bracket takes up to four levels of an ordinary tree."""
    level = [tree]
    for _ in range(4 * MOST_NESTING + 4):
        level = [child for node in level for child in node.children if isinstance(child, Tree)]
    if level:
        raise _too_deep(text, level[0])


def _too_deep(text: str, node: Node) -> InputError:
    return PlacedError(f"this is nested deeper than the limit of {MOST_NESTING} levels", text, *span(node))
