"""Reading the parts of a problem, each given as text or as objects, into one set of symbols."""

from __future__ import annotations

from collections.abc import Callable, Collection, Iterable, Iterator, Mapping
from contextlib import contextmanager
from typing import TYPE_CHECKING, Any, TypeVar

import sympy as sp
from sympy.logic.boolalg import Boolean

from symaoi.errors import InputError
from symaoi.laws.component import Component, Role
from symaoi.limits import MOST_DIGITS, MOST_EPSILON_DIGITS, MOST_SYMBOLS
from symaoi.models.base import Service, Source
from symaoi.problems.symbols import key, symbols_in
from symaoi.text.expression import to_expression
from symaoi.text.names import did_you_mean, shorten
from symaoi.text.numbers import number_text
from symaoi.text.substitution import substitute
from symaoi.text.units import UNITS, show
from symaoi.variables import THETA, TIME

if TYPE_CHECKING:
    from symaoi.text.reader import Reader

Model = TypeVar("Model", Source, Service)
_EXAMPLES: dict[type, str] = {Source: "Periodic(l, w)", Service: "Rate(c)"}


def open_symbol(name: str) -> sp.Symbol:
    """A name whose range is not settled yet. It may still be 0, so that T > 0 stays a condition."""
    return {TIME.name: TIME, THETA.name: THETA}.get(name, sp.Symbol(name, nonnegative=True))


class ModelReading:
    """A source, a service and assumptions, with units, and with each name one `open_symbol`."""

    def __init__(self, source: object, service: object, assume: object) -> None:
        self.own: dict[str, sp.Symbol] = {}
        """The sympy symbols that the user gave, by name."""
        self._readers: list[tuple[str, Reader]] = []
        self.units: dict[type, list[str]] = {}
        """Those that are written in the source, and in the service."""
        self.source = self._model(source, Source)
        self.service = self._model(service, Service)
        self.assume = tuple(self._claims(assume))
        uses = [*self.source.arguments(), *self.service.arguments()]
        self.names = list(
            dict.fromkeys(key(s) for use in uses for s in symbols_in([use.value]) if s != use.role.variable)
        )
        self.roles: dict[str, list[Role]] = {}
        """For each name, those of the arguments that are just this name."""
        for use in uses:
            if use.value.is_Symbol:
                self.roles.setdefault(key(use.value), []).append(use.role)
        if len(self.names) > MOST_SYMBOLS:
            raise InputError(f"the model has {len(self.names)} symbols, past the limit of {MOST_SYMBOLS}")
        for use in uses:
            if use.role.variable is None and use.value.has(TIME):
                raise InputError(f"{use.label} cannot depend on t, which is the time in a curve")
        if THETA.name in self.names and any(use.role.variable == THETA for use in uses):
            raise InputError("theta is the variable of sigma and rho, so no other argument can use that name")
        while self._readers:  # none is kept, so that a problem can be pickled
            place, reader = self._readers.pop(0)
            with within(place):
                reader.refuse_doubtful_units(self.names)

    def adopt(self, term: sp.Basic) -> sp.Basic:
        """An expression of the user's, in the symbols of this reading."""
        changes = {}
        for symbol in symbols_in([term]):
            known = self.own.setdefault(key(symbol), symbol)
            if known != symbol and isinstance(symbol, sp.Dummy):
                raise InputError(f"two different Dummy symbols are both named {symbol.name}")
            changes[symbol] = open_symbol(key(symbol))
        return substitute(term, changes)

    def _model(self, given: object, kind: type[Model]) -> Model:
        place = kind.__name__.lower()
        if isinstance(given, str):
            from symaoi.models.catalogue import constructors

            with within(f"the {place}"):
                model = self._reader(f"the {place}", given, constructors()).one()
            if isinstance(model, sp.Symbol) and model.name not in constructors():
                raise InputError(
                    f"unknown model {model}{did_you_mean(model.name, constructors()) or _example(kind)}"
                )
        else:
            model = given.map(self.adopt) if isinstance(given, Component) else given
        if isinstance(model, kind):
            self.units[kind] = self._readers[-1][1].units if isinstance(given, str) else model.written_units()
            return model
        if isinstance(model, Source | Service):
            other = "service" if kind is Source else "source"
            raise InputError(f"{type(model).__name__} is a {other}, but was given as the {place}")
        if isinstance(model, sp.Expr) and model.has(TIME):
            wrapper = "Envelopes(upper, lower)" if kind is Source else "ServiceCurve(...)"
            raise InputError(f"the {place} must be a model: put a curve into {wrapper}")
        raise InputError(f"the {place} must be a model, not {shorten(show(model))}{_example(kind)}")

    def _claims(self, given: object) -> Iterator[Boolean]:
        if isinstance(given, str):
            with within("the assumption"):
                claims = self._reader("the assumption", given, {}).claims()
            if sp.false in claims:
                raise InputError(f"the assumption {shorten(given)} cannot hold")
            yield from claims
        elif given is False or given is sp.false:
            raise InputError("an assumption is false as it stands; for an equation, write Eq(a, b) or text")
        elif isinstance(given, Boolean) and not isinstance(given, sp.Expr):
            yield self.adopt(to_expression(given))
        elif isinstance(given, Iterable):
            for part in given:
                yield from self._claims(part)
        elif given is not True and given is not None:
            raise InputError(f'an assumption is a condition such as "r < c", not {shorten(given)}')

    def _reader(self, place: str, text: str, constructors: Mapping[str, Callable[..., Any]]) -> Reader:
        from symaoi.text.reader import Reader

        self._readers.append((place, Reader(text, constructors, open_symbol)))
        return self._readers[-1][1]


def read_values(given: object) -> dict[str, sp.Expr]:
    """Values by name, from a mapping whose keys are names or symbols."""
    if not isinstance(given, Mapping):
        raise InputError(f'values are a mapping such as {{"w": "2 ms"}}, not {shorten(repr(given))}')
    values: dict[str, sp.Expr] = {}
    for symbol, value in given.items():
        if not isinstance(symbol, str | sp.Symbol):
            raise InputError(f"a value belongs to a name or a symbol, not to {shorten(repr(symbol))}")
        name = key(symbol)
        with within(f"the value of {shorten(name)}"):
            term = to_expression(value, MOST_EPSILON_DIGITS) if name == "epsilon" else to_expression(value)
        if not isinstance(term, sp.Expr) or term.has(sp.oo, -sp.oo, TIME):
            raise InputError(f"the value of {name} must be a finite number or quantity, not {show(term)}")
        term = substitute(term, {symbol: open_symbol(key(symbol)) for symbol in symbols_in([term])})
        if values.setdefault(name, term) != term:
            raise InputError(f"{name} is given two different values")
    return values


def refuse_doubtful_values(given: Any, symbols: Collection[str]) -> None:
    """P = 2s could be a formula as long as s is a symbol without a value."""
    for name, value in given.items():
        if isinstance(value, str) and any(unit in value for unit in UNITS.keys() & symbols):
            from symaoi.text.reader import Reader

            with within(f"the value of {key(name)}"):
                reader = Reader(value)
                reader.one()
                reader.refuse_doubtful_units(symbols)


def read_epsilon(given: object) -> sp.Expr:
    with within("epsilon"):
        epsilon = to_expression(given, MOST_EPSILON_DIGITS)
    if epsilon == 0 and isinstance(given, float):
        raise InputError(
            'epsilon is 0. A float below 5e-324 is 0 to Python: give it as text, such as "1e-400"'
        )
    if not isinstance(epsilon, sp.Expr) or not epsilon.is_number or not 0 < epsilon < 1:
        shown = number_text(epsilon) if epsilon.is_Rational else show(epsilon)
        raise InputError(f"epsilon must be a probability above 0 and below 1, not {shorten(shown)}")
    if epsilon.is_Rational:
        return epsilon
    # Rounding down keeps the bound a bound, and these digits are more than any value shows.
    return sp.Rational(epsilon.evalf(MOST_DIGITS + 30)) * (1 - sp.Rational(1, 10 ** (MOST_DIGITS + 20)))


def read_digits(given: Any, most: int, advice: str = "") -> int:
    if isinstance(given, bool) or not hasattr(given, "__index__") or not 1 <= given <= most:
        raise InputError(f"digits must be a whole number from 1 to {most}, not {shorten(given)}{advice}")
    return int(given)


def check_executor(executor: object) -> None:
    if executor is not None and (isinstance(executor, type) or not hasattr(executor, "submit")):
        raise InputError(f"executor must be a concurrent.futures.Executor, not {shorten(repr(executor))}")


@contextmanager
def within(place: str) -> Iterator[None]:
    """Say where an InputError arose."""
    try:
        yield
    except InputError as error:
        raise InputError(f"in {place}: {error}") from None


def _example(kind: type) -> str:
    return f"; for example {_EXAMPLES[kind]}. The command symaoi models lists them all"
