"""Quantities. A quantity is an exact number times powers of the symbols SECOND and BIT."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from functools import cache

import sympy as sp
from sympy.printing.str import StrPrinter

from symaoi.errors import InputError
from symaoi.text.numbers import float_text, number_text, power
from symaoi.text.substitution import substitute

Dimension = tuple[int, int]
"""Powers of (time, data)."""


class Unit(sp.Symbol):
    """A base unit. It never equals a user's symbol."""

    __slots__ = ()


SECOND = Unit("sec", positive=True)
BIT = Unit("bit", positive=True)
DECIBEL = Unit("dB", positive=True)
"""Marks a ratio that was written in dB, until its argument takes it or refuses it."""

_PREFIXES = {"": 1, "k": 10**3, "M": 10**6, "G": 10**9, "T": 10**12}
_PREFIXES |= {"Ki": 2**10, "Mi": 2**20, "Gi": 2**30, "Ti": 2**40}
_BITS = {"b": 1, "bit": 1, "bits": 1, "Bit": 1, "B": 8, "byte": 8, "bytes": 8, "Byte": 8, "Bytes": 8}
_TIMES = {
    "ns nsec nanosecond nanoseconds": (1, 10**9),
    "us usec microsecond microseconds": (1, 10**6),
    "ms msec millisecond milliseconds": (1, 10**3),
    "s sec secs second seconds": (1, 1),
    "min mins minute minutes": (60, 1),
    "hour hours": (3600, 1),
}
_SPELLED_OUT = {"kilo": 10**3, "mega": 10**6, "giga": 10**9, "tera": 10**12}

UNITS: dict[str, tuple[int, int, Dimension]] = {
    **{p + name: (scale * bits, 1, (0, 1)) for p, scale in _PREFIXES.items() for name, bits in _BITS.items()},
    **{
        prefix + name: (scale * _BITS[name], 1, (0, 1))
        for prefix, scale in _SPELLED_OUT.items()
        for name in ("bit", "bits", "byte", "bytes")
    },
    **{p + "bps": (scale, 1, (-1, 1)) for p, scale in _PREFIXES.items()},
    **{p + "Bps": (8 * scale, 1, (-1, 1)) for p, scale in _PREFIXES.items()},
    **{p + "Hz": (_PREFIXES[p], 1, (-1, 0)) for p in ("", "k", "M", "G", "T")},
    **{name: (*scale, (1, 0)) for names, scale in _TIMES.items() for name in names.split()},
    # K is kilo before bits. Before bytes it is 1000 to some and 1024 to others.
    **{"Kb": (1000, 1, (0, 1)), "Kbit": (1000, 1, (0, 1)), "Kbps": (1000, 1, (-1, 1))},
    **{"KHz": (1000, 1, (-1, 0)), DECIBEL.name: (1, 1, (0, 0))},
}
"""Each unit's size in seconds and bits as numerator and denominator, and its dimension."""

LETTER_UNITS = {"s": "sec", "b": "bit", "B": "byte"}
"""The units that are also likely symbols, each with a spelling that is not."""
LATER_UNITS = frozenset({name for name in UNITS if name.startswith(("T", "tera"))} | {"KHz", DECIBEL.name})
"""What was written for the first release may use these as symbols, so they are units only beside a number."""

_TIME_STEPS = ("ns", "us", "ms", "s")
_DATA_STEPS = ("b", "kb", "Mb", "Gb")
_RATE_STEPS = ("b/s", "kb/s", "Mb/s", "Gb/s")
_KINDS = {
    (0, 0): "a plain number",
    (1, 0): "a time",
    (0, 1): "an amount of data",
    (-1, 1): "a data rate",
    (-1, 0): "a frequency",
}


@cache
def unit(name: str) -> sp.Expr:
    """A unit, or two with a slash between them, as a quantity."""
    above, _, below = name.partition("/")
    if below:
        return (1 if above == "1" else unit(above)) / unit(below)
    if name == DECIBEL.name:
        return DECIBEL
    numerator, denominator, (time, data) = UNITS[name]
    return sp.Rational(numerator, denominator) * SECOND**time * BIT**data


@cache
def _size(name: str) -> sp.Expr:
    return split(unit(name))[0]


@cache
def usual_spelling(name: str) -> str:
    """ms for milliseconds, and Mb/s for megabit/sec."""
    spelt = [
        next((usual for usual in UNITS if UNITS[usual] == UNITS.get(part)), part) for part in name.split("/")
    ]
    return "/".join(spelt)


def has_units(term: sp.Basic) -> bool:
    return term.has(Unit)


def split(quantity: sp.Expr) -> tuple[sp.Expr, Dimension]:
    """A product as its size in seconds and bits, and its dimension."""
    powers = quantity.as_powers_dict()
    time, data = powers.get(SECOND, 0), powers.get(BIT, 0)
    if time != int(time) or data != int(data):
        return quantity, (0, 0)
    return quantity / (SECOND**time * BIT**data), (int(time), int(data))


def dimension_of(name: str) -> Dimension:
    return split(unit(name))[1]


def base_units(name: str) -> list[str]:
    """Those of time and data in which a number of this unit has the same digits: s and Mb for Mbps."""
    parts = [part for part in name.split("/") if part != "1"]
    if name.endswith("Hz"):
        return ["s"]
    return ["s", name.removesuffix("ps")] if name.endswith("ps") else parts


def from_decibels(level: sp.Expr) -> sp.Expr:
    """100 for 20, marked as written in dB."""
    tens = sp.floor(level / 10)
    # Apart, since `power` limits the size of the one, and would refuse the decimals of the other.
    return power(sp.Integer(10), tens) * 10 ** (level / 10 - tens) * DECIBEL


def refuse_decibels(label: str, term: sp.Basic) -> None:
    if term.has(DECIBEL):
        raise InputError(
            f"{label} cannot be in dB. That is for a signal-to-noise ratio, as one number by itself: "
            "Rayleigh(1 MHz, 20 dB, 1 ms)"
        )


def kind(dimension: Dimension) -> str:
    return _KINDS.get(dimension) or f"a quantity in {WorkingUnits('s', 'b').name(dimension)}"


def show(term: object, written: Sequence[str] = ()) -> str:
    """A term in the model language. A quantity is in a `written` unit, or one that suits its size."""
    if isinstance(term, sp.Rational):
        return number_text(term)
    return _QuantityPrinter(written).doprint(term) if isinstance(term, sp.Basic) else str(term)


def quantity_text(number: sp.Rational, name: str) -> str:
    """Text that reads as exactly so many of the unit."""
    return f"({number}){name[1:]}" if name.startswith("1/") else f"({number}) {name}"


def fitting_unit(size: sp.Expr, dimension: Dimension) -> str | None:
    """The largest everyday unit that a time, an amount of data or a rate (in s and b) is at least one of."""
    steps = {(1, 0): _TIME_STEPS, (0, 1): _DATA_STEPS, (-1, 1): _RATE_STEPS}.get(dimension)
    if steps is None:
        return None
    return next((name for name in reversed(steps) if abs(size) >= _size(name)), steps[0])


@dataclass(frozen=True)
class WorkingUnits:
    """The units in which a problem's quantities are plain numbers."""

    time: str
    data: str
    rate: str | None = field(default=None, compare=False)
    """As the user wrote it."""

    @classmethod
    def as_written(cls, written: Iterable[str]) -> WorkingUnits:
        """The first unit of time and of data among these. A rate or a frequency stands in for either.

        The choice ignores the numbers, so a result keeps its unit when a value changes.
        """
        first: dict[Dimension, str] = {}
        for name in written:
            first.setdefault(dimension_of(name), name)
        time, data, rate, frequency = map(first.get, ((1, 0), (0, 1), (-1, 1), (-1, 0)))
        if time is None:
            size = _size(data) / _size(rate) if data and rate else 1 / _size(frequency or "Hz")
            time = fitting_unit(size, (1, 0)) or "s"
        data = data or fitting_unit(_size(rate) * _size(time) if rate else sp.S.One, (0, 1)) or "b"
        return cls(time, data, rate)

    def __str__(self) -> str:
        return f"times in {self.time}, data in {self.data}"

    def strip(self, term: sp.Basic) -> sp.Basic:
        """The term with its quantities as plain numbers in these units."""
        return substitute(term, {SECOND: 1 / _size(self.time), BIT: 1 / _size(self.data)})

    def quantity(self, number: sp.Expr, dimension: Dimension) -> sp.Expr:
        return number * unit(self.time) ** dimension[0] * unit(self.data) ** dimension[1]

    def everyday_name(self, dimension: Dimension) -> str | None:
        """As `name`, but Mb/s for kb/ms."""
        if dimension != (-1, 1):
            return self.name(dimension)
        return self.rate or fitting_unit(_size(self.data) / _size(self.time), dimension)

    def name(self, dimension: Dimension) -> str | None:
        """Such as ms, kb/ms or 1/kb; None for a plain number."""
        powers = ((self.data, dimension[1]), (self.time, dimension[0]))
        above = [name if power == 1 else f"{name}^{power}" for name, power in powers if power > 0]
        below = [name if power == -1 else f"{name}^{-power}" for name, power in powers if power < 0]
        return "/".join([" ".join(above) or "1", *below]) if above or below else None


class _QuantityPrinter(StrPrinter):
    def __init__(self, written: Sequence[str]) -> None:
        super().__init__()
        self._written = written

    def _print(self, expr: object, **options: object) -> str:
        if isinstance(expr, Unit | sp.Mul | sp.Pow) and has_units(expr):
            product, rest = expr.as_independent(*(s for s in expr.free_symbols if not isinstance(s, Unit)))
            if expr.has(DECIBEL) and (expr / DECIBEL).is_number:
                return f"{float_text(float(10 * sp.log(expr / DECIBEL, 10)))} dB"
            size, dimension = split(product)
            if size.is_Rational and dimension != (0, 0):
                own = [name for name in self._written if dimension_of(name) == dimension and name[0] != "1"]
                name = min(own, key=lambda name: len(number_text(product / unit(name))), default=None)
                name = name or fitting_unit(size, dimension)
                size = size if name is None else product / unit(name)
                name = name or ("Hz" if dimension == (-1, 0) else WorkingUnits("sec", "bit").name(dimension))
                text = f"{number_text(size)} {name}"
                return text if rest == 1 else f"{text} * {self.parenthesize(rest, 49)}"
        return super()._print(expr, **options)
