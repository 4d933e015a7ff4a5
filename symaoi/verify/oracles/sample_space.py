"""A small probability space of cumulative processes, on which the probability rules are cross-checked."""

from __future__ import annotations

import random
from bisect import bisect
from itertools import accumulate, product
from typing import Any

import sympy as sp
from sympy.core.function import AppliedUndef

from symaoi.logic import Assumptions
from symaoi.rewrite import Rewrite
from symaoi.verify.oracles import trials

_REACH = 40
_MOST_PROCESSES = 6


class _Path:
    """A random non-decreasing function with plateaus; with two arguments, its increment."""

    def __init__(self, chance: random.Random) -> None:
        self.times = sorted(chance.uniform(-_REACH, _REACH) for _ in range(4 * _REACH))
        scale = chance.choice([0.1, 0.5, 2])
        self.levels = [0.0, *accumulate(scale * chance.expovariate(1) for _ in self.times)]

    def __call__(self, *times: Any) -> Any:
        levels = [self.levels[bisect(self.times, float(time))] for time in times]
        return levels[-1] - (levels[0] if len(levels) > 1 else 0)


def holds_on_paths(before: sp.Basic, rewrite: Rewrite, known: Assumptions) -> bool | None:
    """Try a step with independent processes that each follow one of a few paths."""
    processes = sorted({call.func for call in before.atoms(AppliedUndef)}, key=str)
    if len(processes) > _MOST_PROCESSES:
        return None
    chance = random.Random(0)
    choices = [[_Path(chance) for _ in range(6 if len(processes) == 1 else 2)] for _ in processes]
    outcomes = [dict(zip(processes, paths, strict=True)) for paths in product(*choices)]
    return trials.agrees(before, rewrite.relation, rewrite.after, known, outcomes)
