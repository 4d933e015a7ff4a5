"""The base of models and distributions: arguments that each have a range and a dimension."""

from __future__ import annotations

import dataclasses
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from typing import Any, ClassVar, Literal, Self

import sympy as sp

from symaoi.errors import InputError
from symaoi.lock import exclusive
from symaoi.text.expression import to_expression, units_written
from symaoi.text.substitution import substitute
from symaoi.text.units import BIT, DECIBEL, kind, refuse_decibels, show, split
from symaoi.text.usage import ModelHelp
from symaoi.variables import PER_SECOND, THETA, TIME

RangeName = Literal["positive", "nonnegative", "real", "count", "positive count", "probability"]
RANGE_TEXT = {
    "positive": "positive",
    "nonnegative": "zero or more",
    "real": "a real number",
    "count": "a whole number, zero or more",
    "positive count": "a whole number, one or more",
    "probability": "between 0 and 1",
}


@dataclass(frozen=True)
class Role:
    """What an argument is."""

    range: RangeName = "positive"
    dimension: tuple[int, int] = (0, 0)
    """Powers of (time, data)."""
    own: int = 0
    """In a distribution, the power of its variable's dimension, which the enclosing model sets."""
    variable: sp.Symbol | None = None
    """Set where the argument is a function of t or theta."""
    per_cycle: bool = False
    """Set for a bandwidth: a data rate that may be given in Hz, at one bit for each cycle."""
    depth: int = 0
    """1 for a list, 2 for a matrix."""
    part: type | None = None
    """Set where the argument is itself a component of this class."""
    convert: Callable[[str, Any], Any] | None = None
    """Makes such a component of something else, given the argument's label."""
    or_number: bool = False
    """Set where a number may stand in the place of the component."""
    period: bool = False
    """Set for a time that may be given as its frequency."""
    decibels: bool = False
    """Set for a ratio of powers, which may be given in dB."""

    def meant(self, value: sp.Expr) -> sp.Expr:
        """The value in the argument's own dimension, if it is given in another that the role allows."""
        if (self.per_cycle or self.period) and split(value)[1] == PER_SECOND and not value.is_negative:
            return value * BIT if self.per_cycle else 1 / value
        return value / DECIBEL if self.decibels and value.has(DECIBEL) else value

    def __str__(self) -> str:
        """What to give, such as "a time, zero or more"."""
        what = kind(self.dimension)
        if self.part is not None:
            part = f"a {self.part.__name__.lower()}"
            if self.dimension == (0, 0):
                return f"one or more, each {part}" if self.depth else part
            return f"{what}, or {part} of it" if self.or_number else f"{part} of {what}"
        if self.variable is not None:
            return f"{what}, as an expression in {self.variable}"
        if self.own:
            what = "a time or an amount of data" if self.own > 0 else "one over a time or an amount of data"
        if "count" in self.range:
            what = RANGE_TEXT[self.range]
        elif self.range != "real":
            what += f", {RANGE_TEXT[self.range]}"
        what += (
            "; or its frequency" * self.period + "; or in Hz" * self.per_cycle + "; or in dB" * self.decibels
        )
        return ("", "a list, each entry ", "a list of rows, each entry ")[self.depth] + what


def argument(role: Role, default: Any = dataclasses.MISSING, kw_only: bool = False) -> Any:
    return dataclasses.field(default=default, kw_only=kw_only, metadata={"role": role})


@dataclass(frozen=True)
class Argument:
    """One scalar argument, wherever it is nested."""

    label: str
    value: sp.Expr
    role: Role
    dimension: tuple[int, int]

    def claim(self) -> sp.Basic:
        """That the value is in its range, wholeness apart."""
        if self.role.variable is not None or self.role.range == "real" or self.value == sp.oo:
            return sp.true
        if self.role.range == "probability":
            return sp.And(self.value >= 0, self.value <= 1)
        if self.role.range == "positive count":
            return self.value >= 1
        return self.value > 0 if self.role.range == "positive" else self.value >= 0


@dataclass(frozen=True, repr=False)
class Component:
    """Subclass as a frozen dataclass whose fields are made by `argument`."""

    _written_units: ClassVar[tuple[str, ...]] = ()
    """Of the arguments that were given as text."""

    def __init_subclass__(cls, **options: Any) -> None:
        super().__init_subclass__(**options)
        cls.__doc__ = ModelHelp(cls.__doc__)  # type: ignore[assignment]

    @exclusive
    def __post_init__(self) -> None:
        for name, value, role in list(self._fields()):
            object.__setattr__(self, name, self._read(self._label(name), value, role, role.depth))
            self.__dict__["_written_units"] = self._written_units + units_written(value)
        for given in self.arguments():
            whole = "count" not in given.role.range or not given.value.is_number or given.value.is_integer
            if not whole or given.claim() == sp.false:
                raise InputError(
                    f"{given.label} must be {RANGE_TEXT[given.role.range]}, not {show(given.value)}"
                )

    def requirements(self) -> dict[str, sp.Basic]:
        """Relations between this component's own arguments, each under the words for it."""
        return {}

    def parts(self) -> Iterator[Component]:
        """This component and all that are nested in it."""
        yield self
        for _, value, _ in self._fields():
            for part in _leaves(value):
                yield from part.parts() if isinstance(part, Component) else ()

    def arguments(self, own: tuple[int, int] = (0, 0)) -> Iterator[Argument]:
        for name, value, role in self._fields():
            dimension = (role.dimension[0] + role.own * own[0], role.dimension[1] + role.own * own[1])
            for leaf in _leaves(value):
                if isinstance(leaf, Component):
                    yield from leaf.arguments(dimension)
                else:
                    yield Argument(self._label(name), leaf, role, dimension)

    def written_units(self) -> list[str]:
        return [name for part in self.parts() for name in part._written_units]

    def symbols(self) -> set[sp.Symbol]:
        return {
            symbol
            for given in self.arguments()
            for symbol in given.value.free_symbols
            if symbol != given.role.variable
        }

    def map(self, change: Callable[[sp.Expr], sp.Expr]) -> Self:
        """A copy with `change` applied to every scalar argument."""

        def changed(value: Any) -> Any:
            if isinstance(value, tuple):
                return tuple(map(changed, value))
            return value.map(change) if isinstance(value, Component) else change(value)

        copy = object.__new__(type(self))
        copy.__dict__.update(self.__dict__, **{name: changed(value) for name, value, _ in self._fields()})
        copy.__post_init__()
        return copy

    def __repr__(self) -> str:
        """The component in the model language."""
        shown: list[str] = []
        for index, field in enumerate(dataclasses.fields(self)):
            value = getattr(self, field.name)
            usual = field.default in (dataclasses.MISSING, None) and not field.kw_only
            if usual and value is not None and len(shown) == index:
                shown.append(_text(value))
            elif value is not None and value != field.default:
                shown.append(f"{field.name.rstrip('_')}={_text(value)}")
        return f"{type(self).__name__}({', '.join(shown)})"

    def _words(self) -> str:
        """As a paper says it, with each {argument}. A <clause> whose arguments are not given is left out."""
        return ""

    def _fields(self) -> Iterator[tuple[str, Any, Role]]:
        for field in dataclasses.fields(self):
            value = getattr(self, field.name)
            if "role" in field.metadata and not (value is None and field.default is None):
                yield field.name, value, field.metadata["role"]

    def _label(self, name: str) -> str:
        return f"{type(self).__name__}'s {name.rstrip('_')}"

    def _read(self, label: str, value: Any, role: Role, depth: int) -> Any:
        if depth:
            if hasattr(value, "tolist"):
                value = sp.flatten(value.tolist()) if depth == 1 else value.tolist()
            if not isinstance(value, list | tuple) or not value:
                raise InputError(f"{label} must be a list{' of rows' * (role.depth - 1)}, not {_text(value)}")
            return tuple(self._read(label, entry, role, depth - 1) for entry in value)
        if role.part and not (role.or_number and _is_plain(value)):
            if not (isinstance(value, role.part) or role.convert):
                raise InputError(f"{label} must be a {role.part.__name__.lower()}, not {_text(value)}")
            return role.convert(label, value) if role.convert and not isinstance(value, role.part) else value
        if isinstance(value, Component | list | tuple):
            raise InputError(f"{label} must be a number or an expression, not {_text(value)}")
        return _scalar(label, value, role)


def is_random_expression(value: Any) -> bool:
    """Whether it has a variable of sympy.stats."""
    return isinstance(value, sp.Basic) and any(hasattr(atom, "pspace") for atom in value.free_symbols)


def _is_plain(value: Any) -> bool:
    return not isinstance(value, Component) and not is_random_expression(value)


def _scalar(label: str, value: Any, role: Role) -> sp.Expr:
    try:
        expr = to_expression(value)
    except InputError as error:
        raise InputError(f"{label}: {error}") from None
    if not isinstance(expr, sp.Expr):
        raise InputError(f"{label} must be a number or an expression, not {show(expr)}")
    expr, variable = role.meant(expr), role.variable
    refuse_decibels(label, expr)
    if variable is None:
        return expr
    if variable == THETA and any(symbol.name == TIME.name for symbol in expr.free_symbols):
        raise InputError(f"{label} is a function of theta and cannot depend on t")
    return substitute(
        expr, {s: variable for s in expr.free_symbols if s.name == variable.name and s != variable}
    )


def _leaves(value: Any) -> Iterator[Any]:
    if isinstance(value, tuple):
        for entry in value:
            yield from _leaves(entry)
    else:
        yield value


def _text(value: Any) -> str:
    return f"[{', '.join(map(_text, value))}]" if isinstance(value, tuple) else show(value)
