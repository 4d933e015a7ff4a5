"""The `% symaoi:` comments by which `symaoi check` reads an export as it was meant."""

from __future__ import annotations

import re
from collections.abc import Iterable, Iterator, Mapping

import sympy as sp

from symaoi.bounds.result import Question, Result
from symaoi.export.notation import GREEK, Notation, spelling
from symaoi.export.typesetter import Typesetter
from symaoi.models.catalogue import built_in

RESET = "% symaoi: reset"
_OPAQUE = ("root", "vector", "expint")
_PLAIN_NAME = re.compile(r"([A-Za-z]+)(_([A-Za-z0-9]|max|min))?")


def directives(
    typesetter: Typesetter, facts: Iterable[sp.Basic], definitions: Mapping[sp.Symbol, sp.Expr]
) -> list[str]:
    """`typesetter` has set the document, and so knows its abbreviations."""
    return [RESET, *(f"% symaoi: {line}" for line in _lines(typesetter, facts, definitions))]


def bound_directive(name: str, result: Result, question: Question, notation: Notation) -> list[str]:
    """The directive that checks a worst-case theorem against its model, if model text can express that."""
    parts = [*question.source.parts(), *question.service.parts()]
    symbols = question.symbols
    is_built_in = all(built_in().get(type(part).__name__) is type(part) for part in parts)
    if (
        not result.is_worst_case
        or result.metric.per_delivery
        or not is_built_in
        or not all(_reads_back(s.name, notation) for s in symbols)
    ):
        return []
    method = ", method=best" * (result.method == "best")
    return [f"% symaoi: bound {name} = {result.metric}({question.source}, {question.service}{method})"]


def _reads_back(name: str, notation: Notation) -> bool:
    match = _PLAIN_NAME.fullmatch(name)
    return bool(
        match and (len(match[1]) == 1 or match[1] in GREEK) and notation.spell(name) == spelling(name)
    )


def _lines(
    typesetter: Typesetter, facts: Iterable[sp.Basic], definitions: Mapping[sp.Symbol, sp.Expr]
) -> Iterator[str]:
    notation = typesetter.notation
    whole = Typesetter(notation)
    functions = [notation.spell(name) for name in sorted({*notation.functions, *notation.arguments})]
    functions += [short.name for short in typesetter.abbreviations if short.arguments]
    functions += [name for name, kind in typesetter.specials.items() if kind in _OPAQUE]
    symbols = [symbol for _, symbol in sorted(notation.symbols.items()) if symbol not in definitions]
    signs = [
        f"{whole.tex(symbol)} " + (">" if symbol.is_positive else r"\ge") + " 0"
        for symbol in symbols
        if symbol.is_nonnegative
    ]
    # Only a declaration keeps a symbol e from being read as Euler's number.
    for word, names in (
        ("function", functions),
        ("integer", [whole.tex(symbol) for symbol in symbols if symbol.is_integer]),
        (
            "real",
            [whole.tex(symbol) for symbol in symbols if not symbol.is_nonnegative or symbol.name == "e"],
        ),
        ("assume", signs),
    ):
        if names:
            yield f"{word} {', '.join(names)}"
    for symbol, value in definitions.items():
        yield f"let {whole.tex(symbol)} = {whole.tex(value, inline=True)}"
        if symbol.is_positive and symbol.name not in notation.arguments:
            yield f"assume {whole.tex(symbol)} > 0"
    for short in typesetter.abbreviations:
        yield f"let {whole.call(short.name, short.arguments)} = {whole.tex(short.term, inline=True)}"
    for fact in dict.fromkeys(facts):
        yield f"assume {whole.tex(fact, inline=True)}"
