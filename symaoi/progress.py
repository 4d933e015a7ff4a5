"""Showing on stderr how far a long run has come."""

from __future__ import annotations

import sys
import time
from contextlib import suppress

QUIET_SECONDS = 2.0
"""A run that is over by then shows nothing."""
_PAUSE_ON_A_TERMINAL, _PAUSE_IN_A_LOG = 0.2, 10.0


class ProgressLine:
    """Call it with each number of items done. A terminal gets one line that changes, a log new lines."""

    def __init__(self, total: int, activity: str, items: str) -> None:
        self._activity, self._items = activity, items
        self._total, self._done, self._shown = total, 0, ""
        self._start = time.monotonic()
        self._due = self._start + QUIET_SECONDS
        self._in_place = sys.stderr is not None and (sys.stderr.isatty() or "ipykernel" in sys.modules)

    def __call__(self, count: int) -> None:
        self._done += count
        if (now := time.monotonic()) < self._due:
            return
        self._due = now + (_PAUSE_ON_A_TERMINAL if self._in_place else _PAUSE_IN_A_LOG)
        line = f"{self._activity}: {self._done / self._total:.0%} of {self._total:,} {self._items}"
        if 20 * self._done >= self._total:  # the start-up says little about the rest
            seconds = (now - self._start) * (self._total - self._done) / self._done
            line += f", {seconds:.0f} s left" if seconds < 120 else f", {seconds / 60:.0f} min left"
        self._write(f"\r{line:{len(self._shown)}}" if self._in_place else f"{line}\n")
        self._shown = line

    def close(self) -> None:
        if self._in_place and self._shown:
            self._write(f"\r{' ' * len(self._shown)}\r")

    def _write(self, text: str) -> None:
        if sys.stderr is not None:
            with suppress(OSError):
                print(text, end="", file=sys.stderr, flush=True)
