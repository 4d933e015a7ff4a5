"""Age and virtual delay on one sample path, in exact arithmetic.

With the lower pseudo-inverse f^(y) = inf{t : f(t) >= y}, the age is t - A^(D(t)) and the virtual delay
is max(0, D^(A(t)) - t).
"""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Sequence
from collections.abc import Set as AbstractSet
from itertools import accumulate, pairwise
from typing import Any

import sympy as sp
from flint import fmpq

from symaoi.curves.expressions import NotAffineError, at
from symaoi.curves.numeric.composition import compose
from symaoi.curves.numeric.deviations import place_above, place_of_fall
from symaoi.curves.numeric.pieces import ONE, ZERO, Piece
from symaoi.curves.numeric.pointwise import MINUS_ONE, add, maximum
from symaoi.curves.numeric.polyline import Polyline
from symaoi.curves.numeric.reading import read
from symaoi.curves.numeric.transforms import final_level, inverse
from symaoi.curves.numeric.writing import write
from symaoi.curves.routes import outside_the_grammar
from symaoi.errors import InputError
from symaoi.evaluate.balls import rational
from symaoi.lock import cached_property
from symaoi.problems.reading import within
from symaoi.terms.building import by_cases, compared
from symaoi.text.expression import to_expression
from symaoi.text.names import shorten
from symaoi.text.substitution import substitute
from symaoi.variables import TIME

_IDENTITY = Polyline.line(ZERO, ONE)


class SamplePath:
    """The cumulative arrivals A(t) and departures D(t) of a first-come first-served system.

    Each is a curve in t and plain numbers, as text or as a sympy expression.
    """

    def __init__(self, arrivals: object, departures: object) -> None:
        self._arrivals, self._departures = (
            _curve("the arrivals", arrivals),
            _curve("the departures", departures),
        )
        if (time := place_above(self._departures, self._arrivals)) is not None:
            raise InputError(
                f"data cannot leave before it arrives, but at t = {time} the departures are "
                f"{_value(self._departures, time)} and the arrivals {_value(self._arrivals, time)}"
            )

    @classmethod
    def from_time_stamps(
        cls, arrivals: Iterable[Any], departures: Iterable[Any], *, lengths: object = 1
    ) -> SamplePath:
        """Packet n is generated at arrivals[n] and delivered at departures[n]. None or nan means never.

        `lengths` is one length, or one for each packet. A(t) counts the packets generated before t, and
        D(t) those up to the newest that has been delivered by t.
        """
        generated = [_number("an arrival time", time) for time in _listed("arrivals", arrivals)]
        delivered = [_departure(time) for time in _listed("departures", departures)]
        sizes = _lengths(lengths) * (1 if _is_list(lengths) else len(generated))
        if len(delivered) > len(generated) or len(sizes) != len(generated):
            what = f"{len(sizes)} lengths" if len(sizes) != len(generated) else f"{len(delivered)} departures"
            raise InputError(f"there are {len(generated)} arrivals but {what}")
        for earlier, later in pairwise(generated):
            if later < earlier:
                raise InputError(f"the arrivals must be in order, but {later} comes after {earlier}")
        for arrival, departure in zip(generated, delivered, strict=False):
            if departure is not None and departure < arrival:
                raise InputError(f"the packet that arrives at {arrival} cannot depart at {departure}")
        totals = list(accumulate(sizes))
        left = [(time, total) for time, total in zip(delivered, totals, strict=False) if time is not None]
        path = cls.__new__(cls)
        path._arrivals = Polyline.of(_steps(zip(generated, totals, strict=True), at_once=False))
        path._departures = Polyline.of(_steps(sorted(left), at_once=True))
        return path

    @property
    def arrivals(self) -> sp.Expr:
        return write(self._arrivals)

    @property
    def departures(self) -> sp.Expr:
        return write(self._departures)

    def age(self, t: object = TIME) -> sp.Expr:
        """sup{delta in [0, t] : D(t) <= A(t - delta)} at a number t; at a symbol, its formula for t > 0."""
        time = _time(t)
        if isinstance(time, fmpq):
            return rational(time - _value(self._generated, _value(self._departures, time)))
        return at(write(add(_IDENTITY, compose(self._generated, self._departures).times(MINUS_ONE))), time)

    def delay(self, t: object = TIME) -> sp.Expr:
        """inf{v >= 0 : D(t + v) >= A(t)}, likewise. It is oo where that data never leaves."""
        time, last = _time(t), final_level(self._departures)
        if isinstance(time, fmpq):
            level = _value(self._arrivals, time)
            if last is not None and level > last:
                return sp.oo
            return rational(max(ZERO, _value(self._left, level) - time))
        wait = add(compose(self._left, self._arrivals), _IDENTITY.times(MINUS_ONE))
        formula = write(maximum(wait, Polyline.line(ZERO)))
        if last is not None and last != final_level(self._arrivals):
            stuck = _value(inverse(self._arrivals, upper=True), last)
            order = ">=" if _value(self._arrivals, stuck) > last else ">"
            formula = by_cases((sp.oo, compared(TIME, order, rational(stuck))), (formula, True))
        return at(formula, time)

    def __repr__(self) -> str:
        return f"SamplePath({shorten(self.arrivals)}, {shorten(self.departures)})"

    @cached_property
    def _generated(self) -> Polyline:
        return inverse(self._arrivals, upper=False)

    @cached_property
    def _left(self) -> Polyline:
        return inverse(self._departures, upper=False)


def packetize(data: object, lengths: object, *, received: Iterable[Any] | None = None) -> sp.Expr:
    """The packetizer P_L of a curve or a number: the data up to the end of the last whole packet.

    With `received`, true or false for each packet, it is P_LI: up to the last whole packet that is received.
    `lengths` is a list, or one length for packets without end, and `received` then repeats.
    """
    sizes = _lengths(lengths)
    flags = [True] * len(sizes) if received is None else _listed("received", received)
    if not flags or any(flag not in (0, 1) for flag in flags):
        raise InputError("received must be True or False for each packet")
    if not _is_list(lengths):
        sizes *= len(flags)
    elif len(flags) != len(sizes):
        raise InputError(f"there are {len(sizes)} lengths, but received has {len(flags)} entries")
    if _is_list(lengths) or not any(flags):
        packetizer = Polyline.of(_whole_packets(sizes, flags))
    else:
        period = sizes[0] * len(sizes)
        packetizer = Polyline.of(_whole_packets(sizes * 2, flags * 2), period, period, ONE)
    return write(compose(packetizer, _curve("the data", data)))


def _whole_packets(sizes: Sequence[fmpq], flags: Sequence[Any]) -> list[Piece]:
    return _steps(
        ((end, end) for end, flag in zip(accumulate(sizes), flags, strict=True) if flag), at_once=True
    )


def _steps(jumps: Iterable[tuple[fmpq, fmpq]], at_once: bool) -> list[Piece]:
    """A staircase from (time, level) in the order of time. It takes a level at that time, or just after."""
    pieces = [Piece(ZERO, ZERO, ZERO, ZERO)]
    for time, level in jumps:
        level = max(level, pieces[-1].right)
        before = pieces.pop().point if pieces[-1].x == time else pieces[-1].right
        pieces.append(Piece(time, level if at_once else before, level, ZERO))
    return pieces


def _value(curve: Polyline, x: fmpq) -> fmpq:
    return curve.piece_at(x).point


def _curve(label: str, given: object) -> Polyline:
    if _is_list(given):
        raise InputError(f"{label} must be a curve in t; for lists of times, use SamplePath.from_time_stamps")
    with within(label):
        term = to_expression(given)
    term = substitute(term, {symbol: TIME for symbol in term.free_symbols if symbol.name == TIME.name})
    if not isinstance(term, sp.Expr) or term.free_symbols - {TIME}:
        raise InputError(
            f"{label} must be a curve in t and plain numbers, with no units, not {shorten(given)}"
        )
    try:
        curve = read(term)
    except NotAffineError as error:
        raise InputError(f"in {label}: {outside_the_grammar(error)}") from None
    if (time := place_of_fall(curve)) is not None:
        raise InputError(f"{label} must start from 0 and never decrease, but there is a fall at t = {time}")
    return curve


def _time(given: object) -> fmpq | sp.Symbol:
    with within("t"):
        time = to_expression(given)
    return time if type(time) in (sp.Symbol, sp.Dummy) else _number("t", given)


def _number(label: str, given: object) -> fmpq:
    with within(label):
        number = to_expression(given)
    if not isinstance(number, sp.Rational) or number < 0:
        raise InputError(f"{label} must be a plain number, zero or more, not {shorten(given)}")
    return fmpq(number.p, number.q)


def _departure(given: object) -> fmpq | None:
    return None if given is None or given != given else _number("a departure time", given)


def _lengths(given: Any) -> list[fmpq]:
    sizes = [
        _number("a length", size) for size in (_listed("lengths", given) if _is_list(given) else [given])
    ]
    if ZERO in sizes:
        raise InputError("a packet's length must be above 0")
    return sizes


def _is_list(given: object) -> bool:
    return isinstance(given, Iterable) and not isinstance(given, str | bytes | Mapping | AbstractSet)


def _listed(label: str, given: Any) -> list[Any]:
    if not _is_list(given):
        raise InputError(f"{label} must be a list, not {shorten(repr(given))}")
    return list(given)
