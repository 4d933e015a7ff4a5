"""The `% symaoi:` comments by which `symaoi check` reads an export as it was meant."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Mapping

import sympy as sp

from symaoi.export.typesetter import PERRON_ROOT, PERRON_VECTOR, Typesetter

RESET = "% symaoi: reset"


def directives(
    typesetter: Typesetter, facts: Iterable[sp.Basic], definitions: Mapping[sp.Symbol, sp.Expr]
) -> list[str]:
    """`typesetter` has set the document, and so knows its abbreviations."""
    return [RESET, *(f"% symaoi: {line}" for line in _lines(typesetter, facts, definitions))]


def _lines(
    typesetter: Typesetter, facts: Iterable[sp.Basic], definitions: Mapping[sp.Symbol, sp.Expr]
) -> Iterator[str]:
    notation = typesetter.notation
    whole = Typesetter(notation)
    functions = [notation.spell(name) for name in sorted({*notation.functions, *notation.arguments})]
    functions += [short.name for short in typesetter.abbreviations if short.arguments]
    functions += [name for name in typesetter.specials if name.startswith((PERRON_ROOT, PERRON_VECTOR))]
    symbols = [symbol for _, symbol in sorted(notation.symbols.items()) if symbol not in definitions]
    signs = [
        f"{whole.tex(symbol)} " + (">" if symbol.is_positive else r"\ge") + " 0"
        for symbol in symbols
        if symbol.is_nonnegative
    ]
    for word, names in (
        ("function", functions),
        ("integer", [whole.tex(symbol) for symbol in symbols if symbol.is_integer]),
        ("real", [whole.tex(symbol) for symbol in symbols if not symbol.is_nonnegative]),
        ("assume", signs),
    ):
        if names:
            yield f"{word} {', '.join(names)}"
    for symbol, value in definitions.items():
        yield f"let {whole.tex(symbol)} = {whole.tex(value, inline=True)}"
    for short in typesetter.abbreviations:
        yield f"let {whole.call(short.name, short.arguments)} = {whole.tex(short.term, inline=True)}"
    for fact in dict.fromkeys(facts):
        yield f"assume {whole.tex(fact, inline=True)}"
