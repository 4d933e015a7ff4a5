"""The shape of an optimum: which smooth case it lies in, and which ends and inequalities it rests on.

While that stays the same from point to point, the optimum solves one smooth system of equations.
"""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace
from itertools import product

import numpy as np
import sympy as sp
from sympy.core.relational import Relational

from symaoi.evaluate import balls
from symaoi.evaluate.point import Point
from symaoi.lock import cached_property
from symaoi.numeric.program import ParameterRange, Program, programs
from symaoi.numeric.task import Task
from symaoi.sweeps.arrays import Array, Arrays
from symaoi.terms.building import put, rebuilt_inert
from symaoi.terms.parts import free_in

_NEAR = 1e-5
"""An optimum within this relative distance of an end or of equality may rest on it."""


@dataclass(frozen=True)
class Inputs:
    """The symbols that are not optimised, each as one array over all points."""

    values: Mapping[sp.Symbol, Array]
    logs: Mapping[sp.Symbol, Array]

    def at(self, indices: Array) -> Inputs:
        return Inputs(
            *({s: array[indices] for s, array in kind.items()} for kind in (self.values, self.logs))
        )


@dataclass(frozen=True)
class Regime:
    program: Program
    ends: tuple[int, ...]
    """For each range, -1 or 1 if the optimum is at its low or high end, else 0."""
    whole: tuple[tuple[sp.Symbol, sp.Integer], ...]
    claims: tuple[sp.Basic, ...]
    """What must hold of the inputs alone, for this program to be the right one."""
    top: tuple[int, ...] = ()
    """The pieces that are the largest."""
    tight: tuple[int, ...] = ()
    """The slacks that are zero."""

    @cached_property
    def terms(self) -> tuple[sp.Expr, ...]:
        """The pieces and then the slacks."""
        return tuple(map(self._by_distances, (*self.program.pieces, *self.program.slacks)))

    def arrays(self, inputs: Inputs, coordinates: Array) -> Arrays:
        """Each coordinate runs over all reals. An end is at 0 and is reached quadratically, so that an
        optimum there is a plain stationary point."""
        values, logs = dict(inputs.values), dict(inputs.logs)
        tiny = set(logs)
        for span, end, z in zip(self.program.ranges, self.ends, coordinates, strict=True):
            below, above, _, _ = _helpers(span.symbol)
            if span.high == sp.oo:
                values[below] = z * z if end else np.exp(z)
            elif end:
                near, far = z * z / (1 + z * z), 1 / (1 + z * z)
                values[below], values[above] = (near, far) if end < 0 else (far, near)
            elif free_in(span.high) & tiny:
                logs[below], logs[above] = -np.logaddexp(0, -z), -np.logaddexp(0, z)
                tiny.add(span.symbol)
            else:
                values[below], values[above] = 1 / (1 + np.exp(-z)), 1 / (1 + np.exp(z))
        return Arrays(values, logs, self._definitions)

    @cached_property
    def _definitions(self) -> dict[sp.Symbol, sp.Expr]:
        definitions: dict[sp.Symbol, sp.Expr] = {}
        for span, end in zip(self.program.ranges, self.ends, strict=True):
            below, above, rise, room = _helpers(span.symbol)
            width = span.high - span.low if span.high != sp.oo else span.low if end else sp.S.One
            width = self._by_distances(width)
            definitions |= {rise: width * below} | ({} if span.high == sp.oo else {room: width * above})
            definitions[span.symbol] = self._by_distances(span.low) + rise
        return definitions

    def _by_distances(self, term: sp.Basic) -> sp.Basic:
        """With a difference such as rho - r as a parameter's distance to its end, which cannot cancel."""
        for span in reversed(self.program.ranges):
            _, _, rise, room = _helpers(span.symbol)
            ends = [span.low + rise] + [span.high - room] * (span.high != sp.oo)
            changes: dict[sp.Basic, sp.Basic] = {}
            for part in term.atoms(sp.Add):
                if span.symbol in part.args or -span.symbol in part.args:
                    shortest = min((part.xreplace({span.symbol: end}) for end in ends), key=_length)
                    changes |= {part: shortest} if _length(shortest) < _length(part) else {}
            term = put(term, changes, rebuilt_inert)
        return term


def regimes_at(task: Task, point: Point, inputs: Inputs) -> Iterator[tuple[Regime, Array]]:
    """The regimes in which an optimum may lie, each with its coordinates. The likeliest come first."""
    whole = tuple((symbol, point.values[symbol]) for symbol in task.free if symbol.is_integer)
    smooth = replace(task.replace(dict(whole)), free=tuple(s for s in task.free if not s.is_integer))
    if any(isinstance(part, sp.floor | sp.ceiling) for part in smooth.varying_parts):
        return
    claims = [
        claim if point.holds(claim) else sp.Not(claim)
        for claim in sp.Tuple(smooth.objective, *smooth.conditions).atoms(Relational)
        if claim.free_symbols and claim.free_symbols.isdisjoint(smooth.free)
    ]
    for program in programs(smooth.settled(point)):
        with balls.precision(point.bits):
            places = [_place(span, point) for span in program.ranges]
        fixed = (*sorted(claims, key=str), *(each.claim() for each in program.fixed))
        for choice in product(*places):
            regime = Regime(program, tuple(end for end, _ in choice), whole, fixed)
            coordinates = np.array([z for _, z in choice]).reshape(-1, 1)
            yield from ((each, coordinates) for each in _with_active(regime, inputs, coordinates))


def _place(span: ParameterRange, point: Point) -> list[tuple[int, float]]:
    """The parameter's coordinate: at an end if it is near one, and inside. None if it is out of range."""
    rise = point.ball(span.symbol) - point.ball(span.low)
    room = point.ball(span.low if span.high == sp.oo else span.high - span.symbol)
    if rise < 0 or room < 0:
        return []
    places = [(-1, 0.0)] if span.low != 0 and rise < _NEAR * room else []
    places += [(1, 0.0)] if span.high != sp.oo and room < _NEAR * rise else []
    if rise > 0 and (span.high == sp.oo or room > 0):
        places.append((0, float((rise if span.high == sp.oo else rise / room).log())))
    return places


def _with_active(regime: Regime, inputs: Inputs, coordinates: Array) -> Iterator[Regime]:
    arrays = regime.arrays(inputs, coordinates)
    values = np.array([np.ravel(arrays.value(term))[0] for term in regime.terms])
    pieces, slacks = np.split(values, [len(regime.program.pieces)])
    if not np.isfinite(pieces).all() or not (slacks > -_NEAR).all():
        return
    top = tuple(np.flatnonzero(pieces >= pieces.max() * (1 - _NEAR)).tolist())
    for tight in dict.fromkeys(
        [tuple(np.flatnonzero(slacks < _NEAR**2).tolist()), tuple(np.flatnonzero(slacks < _NEAR).tolist())]
    ):
        yield replace(regime, top=top, tight=tight)


def _helpers(symbol: sp.Symbol) -> tuple[sp.Symbol, ...]:
    """The parts of its range below and above a parameter, as fractions and as distances."""
    return tuple(
        sp.Symbol(f"{symbol.name} {role}", positive=True) for role in ("below", "above", "rise", "room")
    )


def _length(term: sp.Expr) -> int:
    return len(sp.Add.make_args(term))
