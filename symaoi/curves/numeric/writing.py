"""From a polyline to a sympy expression in t that is right for t > 0."""

from __future__ import annotations

from itertools import pairwise

import sympy as sp
from flint import fmpq

from symaoi.curves.numeric.pieces import ZERO, Piece, Pieces, moved
from symaoi.curves.numeric.polyline import Polyline
from symaoi.curves.numeric.transforms import bends
from symaoi.evaluate.balls import rational
from symaoi.terms.building import by_cases, compared, largest, smallest
from symaoi.variables import TIME


def write(f: Polyline) -> sp.Expr:
    if f.period is None:
        return _formula(f.head, TIME)
    first, head, rise = f.cycle[0], list(f.head), f.rate * f.period
    turns = (TIME - rational(first.x)) / rational(f.period)
    if len(f.cycle) == 1 and first.point == first.line(first.x + f.period) - rise:
        # Each jump comes just after its instant.
        count = sp.ceiling(turns, evaluate=False) - 1
        tail = _line(first, TIME - rational(f.period) * count) + rational(rise) * count
    else:
        count = sp.floor(turns, evaluate=False)
        phase = TIME - rational(first.x) - rational(f.period) * count
        cycle = moved(f.cycle, -first.x, ZERO)
        within = _formula(cycle, phase)
        if first.point != first.right:
            within = by_cases((rational(first.point), compared(phase, "<=", 0)), *_cases(cycle, phase, None))
        tail = rational(rise) * count + within
    if not head:
        return tail
    return by_cases(*_cases(head, TIME, first.x), (tail, True))


def _formula(pieces: Pieces, x: sp.Expr) -> sp.Expr:
    kinds = bends(pieces)
    if len(kinds) > 1 or 0 in kinds:
        return by_cases(*_cases(pieces, x, None))
    return (largest if 1 in kinds else smallest)(*(_line(piece, x) for piece in pieces))


def _cases(pieces: Pieces, x: sp.Expr, end: fmpq | None) -> list[tuple[sp.Expr, sp.Basic]]:
    cases = []
    for piece, following in pairwise(pieces):
        closed = following.point == piece.line(following.x)
        cases.append((_line(piece, x), compared(x, "<=" if closed else "<", rational(following.x))))
        if not closed and following.point != following.right:
            cases.append((rational(following.point), compared(x, "<=", rational(following.x))))
    return [*cases, (_line(pieces[-1], x), sp.true if end is None else compared(x, "<", rational(end)))]


def _line(piece: Piece, x: sp.Expr) -> sp.Expr:
    return rational(piece.slope) * x + rational(piece.line(ZERO))
