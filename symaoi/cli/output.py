"""Where results and messages go: results to stdout or a file, all else to stderr."""

from __future__ import annotations

import codecs
import io
import os
import sys
from collections.abc import Mapping
from contextlib import suppress
from typing import Any


def prepare_streams() -> None:
    """Let a terminal that is not UTF-8 show something readable for every character."""
    codecs.register_error("symaoi", _spell_out)
    for name in ("stdout", "stderr"):
        stream = getattr(sys, name)
        if stream is None:  # closed by the caller
            setattr(sys, name, open(os.devnull, "w"))  # noqa: SIM115
        elif isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="symaoi")


def emit(text: str, path: str | None = None) -> None:
    """Print the result, or write it whole to `path`."""
    if path is None or path == "-":
        print(text)
    else:
        from symaoi.text.files import write_whole

        write_whole(path, text + "\n")


def emit_json(data: Mapping[str, Any], path: str | None = None) -> None:
    import json

    emit(json.dumps(data, indent=2), path)


def report(kind: str, message: str) -> None:
    with suppress(OSError):
        print(f"symaoi: {kind}: {message}", file=sys.stderr)


def terminal_width() -> int:
    """A fixed width unless stdout is a terminal, so that saved output is the same everywhere."""
    import shutil

    return min(shutil.get_terminal_size().columns, 120) if sys.stdout.isatty() else 100


def _spell_out(error: UnicodeError) -> tuple[str, int]:
    """One character for one, so that carets stay under their places."""
    import unicodedata

    assert isinstance(error, UnicodeEncodeError)
    alike = {"−": "-", "–": "-", "≤": "<", "≥": ">", "µ": "u", "μ": "u", "×": "*", "·": "*"}
    characters = error.object[error.start : error.end]
    plain = (alike.get(c) or unicodedata.normalize("NFKD", c)[0] for c in characters)
    return "".join(c if c.isascii() else "?" for c in plain), error.end
