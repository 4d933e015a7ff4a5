"""A verdict before it is tied to its place in a file."""

from __future__ import annotations

from dataclasses import dataclass

from symaoi.checking.report import Verdict
from symaoi.prover.refuting.refuter import Counterexample


@dataclass(frozen=True)
class Judgement:
    verdict: Verdict
    reason: str
    counterexample: Counterexample | None = None
    suggestion: str | None = None
    notes: tuple[str, ...] = ()
