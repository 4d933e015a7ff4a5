"""Showing that a long run is alive and how far it has come: one line on stderr, if a person is watching."""

from __future__ import annotations

import os
import sys
import threading
import time
from collections.abc import Iterator
from contextlib import contextmanager, redirect_stderr, redirect_stdout, suppress
from typing import Any

QUIET_SECONDS = 2.0
"""A run that is over by then shows nothing."""
_PAUSE = 0.2
"""Between two drawings: quick enough to look alive, and slow enough to read."""
_IDLE = 0.05
"""A process that uses less of a core waits for something, such as an edit, and is not working."""


class _StatusLine:
    """The line itself. `detail` is the last word of whoever counts the work."""

    def __init__(self) -> None:
        self.lock = threading.RLock()
        self.detail, self.quiet_since = "", 0.0
        self._width = 0

    def show(self, text: str) -> None:
        with self.lock:
            self._write(f"\r{text:{self._width}}")
            self._width = len(text)

    def erase(self) -> None:
        with self.lock:
            if self._width:
                self._write(f"\r{' ' * self._width}\r")
            self._width = 0

    def _write(self, text: str) -> None:
        stream = sys.stderr.stream if isinstance(sys.stderr, _Erasing) else sys.stderr
        with suppress(OSError, ValueError):
            print(text, end="", file=stream, flush=True)


_LINE = _StatusLine()

if hasattr(os, "register_at_fork"):
    # A worker would inherit the lock from a thread that it does not have.
    os.register_at_fork(
        before=_LINE.lock.acquire, after_in_parent=_LINE.lock.release, after_in_child=_LINE.lock.release
    )


class ProgressLine:
    """Call it with each number of items done."""

    def __init__(self, total: int | None, activity: str, items: str) -> None:
        self._activity, self._items = activity, items
        self._total, self._done = total, 0
        self._start = time.monotonic()
        self._due = self._start + QUIET_SECONDS
        self._is_watched = _is_watched()

    def __call__(self, count: int) -> None:
        self._done += count
        if not self._is_watched:
            return
        _LINE.detail = self._text()
        if (now := time.monotonic()) >= self._due:
            self._due = now + _PAUSE
            _LINE.show(_LINE.detail)

    def close(self) -> None:
        if self._is_watched:
            _LINE.detail = ""
            _LINE.erase()

    def _text(self) -> str:
        if self._total is None:
            return f"{self._activity}: {self._done:,} {self._items}"
        text = f"{self._activity}: {self._done / self._total:.0%} of {self._total:,} {self._items}"
        if 20 * self._done < self._total:  # the start-up says little about the rest
            return text
        seconds = (time.monotonic() - self._start) * (self._total - self._done) / self._done
        return f"{text}, {_duration(seconds)} left"


@contextmanager
def working() -> Iterator[None]:
    """For a whole command: show the time spent on whatever does not count its own progress.

    The line gives way to all that the command prints.
    """
    if not _is_watched():
        yield
        return
    done = threading.Event()
    clock = threading.Thread(target=_keep_time, args=(done,), daemon=True)
    _LINE.quiet_since = time.monotonic()
    with redirect_stderr(_Erasing(sys.stderr)), redirect_stdout(_Erasing(sys.stdout)):
        clock.start()
        try:
            yield
        finally:
            done.set()
            clock.join()
            _LINE.erase()


def _keep_time(done: threading.Event) -> None:
    used = time.process_time()
    while not done.wait(_PAUSE):
        before, used = used, time.process_time()
        with _LINE.lock:
            seconds = time.monotonic() - _LINE.quiet_since
            if not _LINE.detail and used - before < _IDLE * _PAUSE:
                _LINE.erase()
                _LINE.quiet_since = time.monotonic()
            elif seconds >= QUIET_SECONDS:
                _LINE.show(_LINE.detail or f"working: {_duration(seconds)}")


class _Erasing:
    """A stream that takes the line away before it writes."""

    def __init__(self, stream: Any) -> None:
        self.stream = stream

    def write(self, text: str) -> int:
        with _LINE.lock:
            _LINE.erase()
            _LINE.quiet_since = time.monotonic()
            return self.stream.write(text)

    def __getattr__(self, name: str) -> Any:
        return getattr(self.stream, name)


def _is_watched() -> bool:
    return sys.stderr is not None and (sys.stderr.isatty() or "ipykernel" in sys.modules)


def _duration(seconds: float) -> str:
    return f"{seconds:.0f} s" if seconds < 120 else f"{seconds / 60:.0f} min"
