"""A verdict before it is tied to its place in a file."""

from __future__ import annotations

from dataclasses import dataclass

from symaoi.checking.refuting.refuter import Counterexample
from symaoi.checking.report import Verdict


@dataclass(frozen=True)
class Outcome:
    verdict: Verdict
    reason: str
    counterexample: Counterexample | None = None
    suggestion: str | None = None
    notes: tuple[str, ...] = ()
