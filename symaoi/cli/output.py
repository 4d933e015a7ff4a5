"""Where results and messages go: results to stdout or a file, all else to stderr."""

from __future__ import annotations

import codecs
import io
import os
import sys
from collections.abc import Iterable, Mapping
from contextlib import suppress
from typing import Any

from symaoi.errors import InputError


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


def refuse_overwriting(inputs: Iterable[str | None], outputs: Mapping[str, str | None]) -> None:
    """No output may replace an input or another output. `outputs` are the paths by their flags."""
    taken = {_identity(path): f"the input {path}" for path in inputs if path is not None}
    if outputs.get("--output") in (None, "-"):
        with suppress(OSError, ValueError):
            status = os.fstat(sys.stdout.fileno())
            taken.setdefault((status.st_dev, status.st_ino), "the file that the result is sent to")
    for flag, path in outputs.items():
        # A device or a pipe loses nothing by being written to.
        if path is None or path == "-" or (os.path.exists(path) and not os.path.isfile(path)):
            continue
        if (identity := _identity(path)) in taken:
            raise InputError(f"{flag} would overwrite {taken[identity]}")
        taken[identity] = f"{path}, which {flag} writes"


def _identity(path: str) -> object:
    """The same for every spelling of one file, links included."""
    try:
        status = os.stat(real := os.path.realpath(path))
        return status.st_dev, status.st_ino
    except OSError:
        return os.path.normcase(real)
    except ValueError:  # a zero byte, which is reported when the file is opened
        return path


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
