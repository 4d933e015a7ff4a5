"""How a model is called."""

import inspect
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
