"""Reading documents again whenever one of their files changes."""

from __future__ import annotations

import os
import re
import time
from collections.abc import Sequence
from contextlib import suppress
from pathlib import Path

from symaoi.errors import InputError
from symaoi.latex.document import read_document
from symaoi.latex.statements import Document, Unread
from symaoi.limits import MOST_FILE_BYTES

_POLL_SECONDS = 0.05
"""Twice this is the longest wait for a save, which must look the same two times in a row."""
_RETRY_SECONDS = 1.0
"""After an error, whose cause may lie in a file that was never read to its end."""
_NOT_FOUND = re.compile(r"[^{]*\{(.*)\} names a file that was not found")


class Sources:
    """It compares contents by name: times are too coarse on some disks, and a save may replace the file."""

    def __init__(self, files: Sequence[str]) -> None:
        for file in files:
            if not os.path.isfile(file):
                if os.path.exists(file):
                    raise InputError(f"cannot watch {file}, which is not a regular file")
                read_document(file)  # says what is wrong
        self._roots = files
        self._files = {*map(Path, files)}
        self._missing: set[Path] = set()
        self._seen: object = None
        self._looked = 0.0
        self._is_broken = False

    def read(self) -> list[Document]:
        self._is_broken = True
        while True:
            self._seen = self._state()
            documents = [read_document(file) for file in self._roots]
            files = {Path(file) for document in documents for file in document.files}
            missing = {path for document in documents for path in _not_found(document)}
            if (files, missing) == (self._files, self._missing):
                self._is_broken = False
                return documents
            # Read once more: a file that was not watched yet may have changed meanwhile.
            self._files, self._missing = files, missing

    def has_changed(self) -> bool:
        """Since `read`. It looks no more often than `wait` does."""
        if time.monotonic() - self._looked >= _POLL_SECONDS and self._state() != self._seen:
            self._seen = None  # the caller stops, so `wait` must return even if the change is undone
        return self._seen is None

    def wait(self) -> None:
        """Until a save is over."""
        retry, last = time.monotonic() + _RETRY_SECONDS, self._seen
        while True:
            time.sleep(_POLL_SECONDS)
            state = self._state()
            if state == last and (state != self._seen or (self._is_broken and time.monotonic() > retry)):
                return
            last = state

    def _state(self) -> object:
        self._looked = time.monotonic()
        sought = {path.name.lower() for path in self._missing}
        folders = {path.parent for path in self._files | self._missing}
        # A new file may be an \input that was missing, or a package of the author's with macros.
        names = {
            (folder, name)
            for folder in folders
            for name in _names_in(folder)
            if name.lower().endswith(".sty") or name.lower().removesuffix(".tex") in sought
        }
        return {path: _content(path) for path in self._files}, names


def _not_found(document: Document) -> set[Path]:
    """Where the files would be that the document names in vain, without their .tex."""
    unread = (step for step in document.steps if isinstance(step, Unread))
    return {
        Path(beside).parent / re.sub(r"(?i)\.tex$", "", found[1])
        for step in unread
        if (found := _NOT_FOUND.match(step.reason))
        for beside in (document.files[0], step.place.file)
    }


def _names_in(folder: Path) -> list[str]:
    with suppress(OSError, ValueError):
        return os.listdir(folder)
    return []


def _content(path: Path) -> bytes | None:
    with suppress(OSError), path.open("rb") as file:
        return file.read(MOST_FILE_BYTES + 1)
    return None
