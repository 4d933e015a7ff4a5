"""symaoi models"""

from __future__ import annotations

import textwrap

import click

from symaoi.cli.output import emit, terminal_width
from symaoi.errors import InputError

_INDENT = " " * 6


@click.command()
@click.argument("name", required=False)
def models(name: str | None) -> None:
    """List the models with an example each, or describe the one NAME with its arguments."""
    from symaoi.models.catalogue import by_kind

    kinds = by_kind()
    if name is not None:
        emit(_page(name, [model for listed in kinds.values() for model in listed]))
        return
    sections = ["\n".join([heading, *map(_entry, listed)]) for heading, listed in kinds.items()]
    advice = "Any number may be a symbol instead. For what each argument takes: symaoi models NAME"
    emit("\n\n".join([*sections, advice]))


def _entry(model: type) -> str:
    from symaoi.text.usage import usage

    described = vars(model)["__doc__"]
    summary = " ".join(described.meaning.partition("\n\n")[0].split())
    rows = textwrap.wrap(summary, terminal_width(), initial_indent=_INDENT, subsequent_indent=_INDENT)
    rows += [f"{_INDENT}Example: {described.example_text}"] * bool(described.example)
    return "\n".join([f"  {usage(model.__name__, model)}", *rows])


def _page(name: str, known: list[type]) -> str:
    from symaoi.text.names import did_you_mean, folded, shorten
    from symaoi.text.usage import usage

    for model in known:
        if folded(model.__name__) == folded(name):
            described = vars(model)["__doc__"]
            return f"{usage(model.__name__, model)}\n\n{described.page(model, described.example_text)}"
    advice = did_you_mean(name, [model.__name__ for model in known]) or "; symaoi models lists them all"
    raise InputError(f"unknown model {shorten(name)}{advice}")
