"""Breaking a formula into lines of a given width, at the places where a person would."""

from __future__ import annotations

import math
from dataclasses import dataclass

from symaoi.export import measure

_TIMES = r"\cdot "
_CONNECTIVES = (r"\text{ and }", r"\text{ or }")
# Braces and tall brackets hold long things. Plain ones hold arguments, which belong together.
_BRACES, _TALL_BRACKETS, _BRACKETS = 1.2, 1.6, 3.5
_LINE_COST = 3.0
_OVERFULL_COST = 1000.0


@dataclass(frozen=True)
class _Break:
    atom: int
    """The first atom after it."""
    cost: float
    prefix: str = ""


def broken(tex: str, room: float) -> list[str]:
    """The lines of the formula, each within `room` points if that can be done."""
    if measure.width(tex) <= room:
        return [tex]
    atoms = measure.atoms(tex)
    reach = [0.0]
    for atom in atoms:
        reach.append(reach[-1] + atom.gap + atom.width)
    breaks = [_Break(0, 0), *_breaks(tex, atoms), _Break(len(atoms), 0)]
    best: list[tuple[float, int]] = [(0, 0)]
    for end, stop in enumerate(breaks[1:], 1):
        choice = (math.inf, 0)
        for begin in range(end - 1, -1, -1):
            start = breaks[begin]
            used = reach[stop.atom] - reach[start.atom] + (7.3 if start.prefix else 0)
            slack = 1 - used / room
            if slack < 0 and begin < end - 1:
                break
            raggedness = -slack * _OVERFULL_COST if slack < 0 else 2 * slack**2
            choice = min(choice, (best[begin][0] + _LINE_COST + stop.cost + raggedness, begin))
        best.append(choice)
    lines, end = [], len(breaks) - 1
    while end:
        start, stop = breaks[best[end][1]], breaks[end]
        lines.append(start.prefix + tex[atoms[start.atom].start : atoms[stop.atom - 1].end])
        end = best[end][1]
    return lines[::-1]


def _breaks(tex: str, atoms: list[measure.Atom]) -> list[_Break]:
    """Every place that may be broken. The deeper in brackets and the tighter it binds, the more it costs."""
    found = []
    opened: list[float] = []
    for index in range(1, len(atoms)):
        left, right = atoms[index - 1], atoms[index]
        before, after = tex[left.start : left.end], tex[right.start : right.end]
        if left.kind == "open":
            tall = before.lower().startswith(r"\big")
            opened.append(_BRACES if before.endswith("{") else _TALL_BRACKETS if tall else _BRACKETS)
        elif left.kind == "close":
            del opened[-1:]
        prefix = ""
        if after in _CONNECTIVES or (before == ":" and after != "="):
            cost = 0.0
        elif left.kind == "punct":
            cost = 0.4 if not opened or opened[-1] == _BRACES else 5.0
        elif right.kind == "rel" and left.kind != "rel" and after not in (":", r"\in"):
            # A lone "<= 0" that ends a bracket or a range belongs to the line of its left side.
            beyond = "".join(tex[atom.start : atom.end] for atom in atoms[index + 2 : index + 3])
            cost = 9.0 if beyond.endswith((":", r"\}", "]")) else 0.6
        elif right.kind == "bin":
            cost = 1.0
        elif _is_product(left, right) and not before.startswith(
            (r"\text{ ", r"\exists", r"\forall", r"\neg")
        ):
            cost, prefix = 2.0, _TIMES
        elif left.kind == "open" or (left.kind == "op" and right.start > left.end) or before == "/":
            cost = 5.0
        elif right.kind == "close":
            cost = 12.0
        else:
            continue
        found.append(_Break(index, cost + sum(opened), prefix))
    return found


def _is_product(left: measure.Atom, right: measure.Atom) -> bool:
    """The typesetter puts a space between factors, and none between a function and its bracket."""
    spaced = right.start > left.end
    return spaced and left.kind in ("ord", "close", "inner") and right.kind in ("ord", "open", "op", "inner")
