"""How a model is called, from its own class: its signature, its docstring and its arguments."""

import dataclasses
import inspect
import re
from collections.abc import Callable
from typing import Any


def usage(name: str, constructor: Callable[..., Any]) -> str:
    """Such as Periodic(l, w, jitter=0)."""

    def shown(parameter: inspect.Parameter) -> str:
        if parameter.kind == parameter.VAR_POSITIONAL:
            return f"{parameter.name}..."
        key = parameter.name.rstrip("_")
        if parameter.default in (parameter.empty, None):
            return f"{key}=" if parameter.kind == parameter.KEYWORD_ONLY else key
        return f"{key}={parameter.default}"

    return f"{name}({', '.join(map(shown, inspect.signature(constructor).parameters.values()))})"


class ModelHelp:
    """A model's `__doc__`. It is put together when read, since the fields come after the docstring."""

    def __init__(self, docstring: str | None) -> None:
        self.meaning, _, example = inspect.cleandoc(docstring or "").partition("Example:")
        self.meaning, self.example = self.meaning.strip(), example.strip()

    def __get__(self, _instance: object, model: type) -> str:
        return self.page(model, self.example)

    @property
    def example_text(self) -> str:
        """The example is Python. Model text needs no quotes, which a shell would take for its own."""
        return re.sub(r"\s+", " ", self.example.replace('"', ""))

    def page(self, model: type, example: str) -> str:
        fields = {field.name.rstrip("_"): field for field in dataclasses.fields(model)}
        width = max(map(len, fields), default=0)
        rows = [
            f"    {name:<{width}}  {field.metadata.get('role') or _without_role(field.default)}".rstrip()
            for name, field in fields.items()
        ]
        arguments = "\n".join(["Arguments:", *rows]) if rows else ""
        return "\n\n".join(filter(None, [self.meaning, arguments, example and f"Example: {example}"]))


def _without_role(default: object) -> str:
    return "True or False" if isinstance(default, bool) else ""
