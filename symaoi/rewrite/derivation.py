"""A finished derivation."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass

from symaoi.rewrite.step import Step


@dataclass(frozen=True)
class Derivation:
    """The steps that led to a result, in order."""

    steps: tuple[Step, ...]

    def __iter__(self) -> Iterator[Step]:
        return iter(self.steps)

    def __len__(self) -> int:
        return len(self.steps)

    def __getitem__(self, index: int) -> Step:
        return self.steps[index]
