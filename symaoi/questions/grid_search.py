"""Searching the whole numbers, or the decimals of so many digits, for where a function is small."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import cache

import sympy as sp

from symaoi.evaluate.decimals import log10

_GOLDEN = 0.381966
_SCAN = 12


@dataclass(frozen=True)
class NumberGrid:
    """Numbers indexed by the integers `first` to `last`, in rising order."""

    digits: int | None
    """None for whole numbers."""
    first: int
    last: int

    @staticmethod
    def of_decimals(digits: int, low_exponent: int, high_exponent: int) -> NumberGrid:
        """From 10^low_exponent up to, but without, 10^high_exponent."""
        decade = 9 * 10 ** (digits - 1)
        return NumberGrid(digits, low_exponent * decade, high_exponent * decade - 1)

    @property
    def stride(self) -> int:
        """A first step of moderate size."""
        return 1 if self.digits is None else 10 ** (self.digits - 1)

    def number(self, index: int) -> sp.Rational:
        if self.digits is None:
            return sp.Integer(index)
        exponent, rest = divmod(index, 9 * self.stride)
        return (1 + sp.Rational(rest, self.stride)) * sp.Integer(10) ** exponent

    def index(self, number: sp.Rational) -> int:
        if self.digits is None:
            return self.clip(int(number))
        exponent = math.floor(log10(number))
        return self.clip(int((number / sp.Integer(10) ** exponent - 1 + 9 * exponent) * self.stride))

    def clip(self, index: int) -> int:
        return min(max(index, self.first), self.last)

    def onward(self, index: int, direction: int) -> Iterator[int]:
        """Ever longer steps, up to the end."""
        step = self.stride
        while (following := self.clip(index + direction * step)) != index:
            yield (index := following)
            step += max(step // 2, 1)


class GridSearch:
    """For a function that falls and then rises, and is infinite outside one interval."""

    def __init__(self, grid: NumberGrid, function: Callable[[sp.Rational], float], has_steps: bool) -> None:
        self.grid, self._has_steps = grid, has_steps
        self.height = cache(lambda index: function(grid.number(index)))

    def finite(self, start: int) -> int | None:
        """The index nearest to `start`, among those tried, at which the function is finite."""
        tried = [start, *self.grid.onward(start, 1), *self.grid.onward(start, -1)]
        tried.sort(key=lambda index: abs(index - start))
        return next((index for index in tried if self.height(index) < math.inf), None)

    def lowest(self, start: int, enough: float = -math.inf) -> int:
        """Where the function is least, or the first place found at which it is at most `enough`."""
        low, best, high = self._downhill(start, enough)
        if self.height(best) <= enough:
            return best
        if self._has_steps:  # these have local minima, so the bracket is looked over before it is narrowed
            scan = sorted({best, *(low + (high - low) * k // _SCAN for k in range(_SCAN + 1))})
            place = min(range(len(scan)), key=lambda k: self.height(scan[k]))
            low, best, high = scan[max(place - 1, 0)], scan[place], scan[min(place + 1, len(scan) - 1)]
        tried, moves = {low, best, high}, [math.inf, math.inf]
        while max(best - low, high - best) > 1 and self.height(best) > enough:
            room = max(low - best, high - best, key=abs)
            probe = None if self._has_steps else self._vertex(sorted(tried, key=self.height)[:3])
            # As in Brent's method, a parabola is trusted only while its steps shrink.
            if probe is not None and low <= probe <= high and abs(probe - best) < moves[-2] / 2:
                moves.append(max(abs(probe - best), 1))
                probe = best + (1 if room > 0 else -1) if probe in (low, best, high) else probe
            else:
                moves.append(abs(room))
                probe = best + (int(room * _GOLDEN) or (1 if room > 0 else -1))
            tried.add(probe)
            if self.height(probe) < self.height(best):
                best, probe = probe, best
            low, high = (probe, high) if probe < best else (low, probe)
        return best

    def edge(self, inside: int, direction: int, level: float) -> int:
        """The last index, going on from `inside`, at which the function is at most `level`."""
        for outside in self.grid.onward(inside, direction):
            if self.height(outside) > level:
                break
            inside = outside
        else:
            return inside
        last, moves = (inside, outside), [math.inf, math.inf]
        while abs(outside - inside) > 1:
            low, high = sorted((inside, outside))
            probe = self._crossing(*last, level)
            # Likewise a secant. It must be strictly inside, so that the bracket closes from both sides.
            if probe is None or not (low <= probe <= high and abs(probe - last[1]) < moves[-2] / 2):
                probe = (low + high) // 2
            probe = min(max(probe, low + 1), high - 1)
            moves.append(abs(probe - last[1]))
            last = last[1], probe
            inside, outside = (probe, outside) if self.height(probe) <= level else (inside, probe)
        return inside

    def _vertex(self, indices: list[int]) -> int | None:
        """Of the parabola through three points, if it opens upwards."""
        if len(indices) < 3 or math.inf in (heights := list(map(self.height, indices))):
            return None
        (a, b, c), (at_a, at_b, at_c) = indices, heights
        slope = (at_b - at_a) / (b - a)
        bend = ((at_c - at_b) / (c - b) - slope) / (c - a)
        return round((a + b) / 2 - slope / (2 * bend)) if bend > 0 else None

    def _crossing(self, a: int, b: int, level: float) -> int | None:
        """Where the line through two points has that height."""
        rise = self.height(b) - self.height(a)
        share = (level - self.height(a)) / rise if 0 < abs(rise) < math.inf else math.inf
        return a + round(share * (b - a)) if abs(share) < 2**53 else None

    def _downhill(self, start: int, enough: float) -> tuple[int, int, int]:
        """Three indices, of which the middle one is the lowest."""
        behind, best = start, start
        for direction in (1, -1):
            ahead = best
            for ahead in self.grid.onward(start, direction):
                if self.height(best) <= enough or self.height(ahead) > self.height(best):
                    break
                behind, best = best, ahead
            if self.height(best) < self.height(start):
                break
            behind, best = (ahead, start) if direction > 0 else (behind, best)
        return min(behind, ahead), best, max(behind, ahead)
