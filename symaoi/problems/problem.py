"""A problem as the user poses it, checked, and turned into a question without units."""

from __future__ import annotations

import re
from collections.abc import Collection, Iterable, Iterator, Mapping
from copy import copy
from dataclasses import replace
from functools import cache
from typing import Any

import sympy as sp

from symaoi.bounds.methods import METHODS
from symaoi.bounds.metrics import METRICS
from symaoi.bounds.result import Question
from symaoi.errors import InputError
from symaoi.laws.component import Argument
from symaoi.lock import cached_property, exclusive
from symaoi.logic import Assumptions
from symaoi.models.base import Service, Source
from symaoi.problems.ranges import assumed, check_hops, check_ranges
from symaoi.problems.reading import (
    ModelReading,
    open_symbol,
    read_epsilon,
    read_values,
    refuse_doubtful_values,
)
from symaoi.problems.symbols import key, ranged, refuse_missing_times, symbols_in
from symaoi.rewrite import Rule
from symaoi.text.dimensions import Dimensions
from symaoi.text.expression import units_written
from symaoi.text.names import choices, did_you_mean, shorten
from symaoi.text.substitution import substitute
from symaoi.text.units import (
    DECIBEL,
    Dimension,
    WorkingUnits,
    base_units,
    has_units,
    refuse_decibels,
    show,
    unit,
)
from symaoi.variables import TIME


class Problem:
    """A source, a service, assumptions and values, each as text or as objects. It never changes.

    `question` has the values put in and the units taken out. Whatever has no value is among `symbols`.
    """

    @exclusive
    def __init__(
        self,
        source: object,
        service: object,
        *,
        assume: object = (),
        values: object = None,
        epsilon: object = None,
        metric: str = "age",
        method: str = "union",
        rules: Iterable[Rule] = (),
        mean: bool = False,
    ) -> None:
        if not isinstance(mean, bool):
            raise InputError(f"mean must be True or False, not {shorten(mean)}")
        self.mean = mean
        self.metric = METRICS[_one_of("metric", metric, tuple(METRICS))]
        self.method: str = _one_of("method", method, METHODS)
        self.epsilon = None if epsilon is None else read_epsilon(epsilon)
        self.rules = _rules(rules)
        self._reading = ModelReading(source, service, assume)
        refuse_missing_times(self.arguments(), set(self._reading.names) - self._reading.own.keys())
        read = {} if values is None else read_values(values)
        self._written = _units_of(values or {})
        self._wanted_units: list[str] = []
        self._settle(read, None)
        refuse_doubtful_values(values or {}, self.symbols)

    @exclusive
    def with_values(self, values: object, epsilon: object = None, *, keep_units: bool = False) -> Problem:
        """With more values, or other ones for the same names, whose units count unless the old are kept."""
        changed, added = copy(self), read_values(values)
        if epsilon is not None:
            changed.epsilon = read_epsilon(epsilon)
        elif "epsilon" in added and "epsilon" not in self._reading.names:
            changed.epsilon = None
        changed._written = self._written if keep_units else self._written | _units_of(values)
        changed._settle({**self.values, **self.unused, **added}, self.units if keep_units else None)
        return changed

    def with_keywords(self, values: Any, named: Mapping[str, Any]) -> Any:
        """The values and Python's keywords as one mapping. A keyword that names nothing is refused."""
        values = {} if values is None else values
        if not named:
            return values
        known = _reachable(self._reading.names, self.values | read_values(values) | read_values(named))
        merged = dict(values)
        for keyword, value in named.items():
            # Python turns the keyword ℓ into l.
            name = "ell" if keyword == "l" and "l" not in known and "ell" in known else key(keyword)
            if name not in (*known, "epsilon"):
                raise InputError(
                    f"{keyword} is neither an argument nor a symbol of the model{choices(name, known)}"
                )
            if name in map(key, merged):
                raise InputError(f"{keyword} is given twice")
            merged[name] = value
        return merged

    def knowing(self, terms: Iterable[object]) -> Problem:
        """With the sympy symbols in these values as the user's own, so that results come back in them."""
        changed = copy(self)
        changed._reading = copy(self._reading)
        given = symbols_in(term for term in terms if isinstance(term, sp.Basic))
        changed._reading.own = {key(symbol): symbol for symbol in given} | self._reading.own
        return changed

    def in_units(self, units: WorkingUnits | None) -> Problem:
        changed = copy(self)
        changed._settle({**self.values, **self.unused}, units)
        return changed

    def answering_in(self, name: str) -> Problem:
        """Worked in this unit, so that an answer of its kind has just the digits that are confirmed."""
        changed = copy(self)
        changed._wanted_units = base_units(name)
        return changed.in_units(None)

    def with_choices(self, metric: object = None, method: object = None) -> Problem:
        changed = copy(self)
        changed.metric = METRICS[_one_of("metric", metric or self.metric, tuple(METRICS))]
        changed.method = _one_of("method", method or self.method, METHODS)
        changed.question = replace(self.question, metric=changed.metric)
        return changed

    def for_mean(self) -> Problem:
        changed = copy(self)
        changed.mean, changed.epsilon, changed.question = True, None, replace(self.question, mean=True)
        return changed

    @property
    def subject(self) -> str:
        """What is bounded, such as "mean age"."""
        return "mean " * self.mean + self.metric.words

    def without_values(self, names: Iterable[str] | None = None) -> Problem:
        """With these names, or all that stand for numbers, as symbols again. The working units stay."""
        dropped = set(self.point if names is None else names)
        changed = copy(self)
        changed._settle(
            {name: value for name, value in self.values.items() if name not in dropped}, self.units
        )
        return changed

    def require_values(self) -> None:
        """Refuse the problem unless every symbol has a value."""
        if not self.symbols:
            return
        message = f"no value for {', '.join(self.symbols)}"
        if "e" in self.symbols or "pi" in self.symbols:
            message += " (e and pi are plain symbols; write exp(x) for a power of Euler's number)"
        raise InputError("; ".join([message, *self.remarks()]))

    def require_epsilon(self) -> None:
        if self.epsilon is None and self.question.needs_epsilon:
            raise InputError(
                "no value for epsilon: a statistical bound needs the probability of exceeding it"
            )

    def remarks(self) -> list[str]:
        """One for each value that nothing uses."""
        known = self._reading.names
        return [f"the value of {name} is not used{did_you_mean(name, known)}" for name in self.unused]

    def dimension(self, term: str | sp.Expr) -> Dimension | None:
        """Of a name in the model, or a term in them. None if the model does not settle it."""
        if isinstance(term, str):
            term = open_symbol(term)
        try:
            return self._dimensions.of(term.xreplace({s: open_symbol(key(s)) for s in symbols_in([term])}))
        except InputError:
            return None

    def unit(self, dimension: Dimension | None) -> str | None:
        """The working unit of that dimension, such as ms or kb/ms, if the problem has units."""
        return None if self.units is None or dimension is None else self.units.name(dimension)

    def written_unit(self, name: str) -> str | None:
        """The unit in which the name was given a value, unless that stood for another: Hz for a period."""
        written = next(iter(self._written.get(name, ())), None)
        return written if written and self._meant(name, unit(written)) == unit(written) else None

    def scale(self, name: str, written: str) -> sp.Expr:
        """What one such unit is as the name's value. The points of a sweep are multiples of it."""
        if written == DECIBEL.name:
            raise InputError(
                f"the points of {name} cannot be in dB: {name}=1:1000:31:log is 0 to 30 dB in steps of 1 dB"
            )
        one, two = (self._meant(name, count * unit(written)) for count in (1, 2))
        if two != 2 * one:
            raise InputError(f"{name} is a period, so give its points as times and not in {written}")
        return one

    def show(self, term: object) -> str:
        """A term with quantities, in the units that the user wrote."""
        return show(term, self._written_units())

    def plain(self, term: sp.Basic) -> sp.Basic:
        """A term with quantities as numbers in the working units."""
        return term if self.units is None else self.units.strip(term)

    @property
    def has_quantities(self) -> bool:
        """Whether a number with a unit is part of the question. `units` may outlive them."""
        return any(map(has_units, self._terms()))

    @property
    def own(self) -> dict[sp.Symbol, sp.Symbol]:
        """For each of `symbols`, the one that the user knows it by."""
        given = self._reading.own
        return {s: given.get(name, sp.Symbol(name, positive=True)) for name, s in self.symbols.items()}

    @exclusive
    def _settle(self, values: dict[str, sp.Expr], units: WorkingUnits | None) -> None:
        self.__dict__.pop("_dimensions", None)
        reading = self._reading
        used = _reachable(reading.names, values)
        if "epsilon" in values and "epsilon" not in used:
            misplaced = values.pop("epsilon")
            self.epsilon = read_epsilon(misplaced) if self.epsilon is None else self.epsilon
        values = {name: self._meant(name, value) for name, value in values.items()}
        self.values = {name: value for name, value in values.items() if name in used}
        """As given: numbers, quantities, or formulas in other names."""
        self.unused = {name: value for name, value in values.items() if name not in used}
        for name, value in self.values.items():
            refuse_decibels(name, value)
        for symbol in symbols_in(reading.assume):
            if symbol == TIME or key(symbol) not in used:
                advice = did_you_mean(key(symbol), used) or f", whose symbols are {', '.join(used) or 'none'}"
                raise InputError(
                    f"an assumption speaks of {symbol}, which is not a symbol of the model{advice}"
                )

        resolved = self.resolved()
        self.units = self._working_units(units)
        """None if no number has a unit."""
        uses = [replace(use, value=substitute(use.value, resolved)) for use in self.arguments()]
        self.symbols = self._ranged([name for name in used if name not in values], uses)
        """By name, with their ranges as flags."""
        flagged = {open_symbol(name): symbol for name, symbol in self.symbols.items()}
        changes = flagged | {
            symbol: self.plain(substitute(value, flagged)) for symbol, value in resolved.items()
        }
        self.point = {key(symbol): changes[symbol] for symbol in resolved if changes[symbol].is_number}
        """The values that are numbers, in the working units."""

        @cache
        def settled(term: sp.Basic) -> Any:
            return self.plain(substitute(term, changes))

        claims = check_ranges(reading, resolved, settled)
        self.assumptions, self.requirements = assumed(reading.assume, claims, resolved, settled)
        """What the user assumed; and what the models need beyond that and the symbols' ranges."""
        known = Assumptions().given(*self.assumptions, *self.requirements)
        source, service = reading.source.map(settled), reading.service.map(settled)
        check_hops(service)
        self.question = Question(source, service, self.metric, known, self.rules, frozenset(used), self.mean)

    @property
    def typed(self) -> tuple[Source, Service]:
        """The models as the user gave them, with their units and without the values."""
        return self._reading.source, self._reading.service

    def resolved(self, without: Collection[str] = ()) -> dict[sp.Symbol, sp.Expr]:
        """The values of the symbols in `typed`, with their units."""
        return _resolved({name: value for name, value in self.values.items() if name not in without})

    def arguments(self) -> Iterator[Argument]:
        yield from self._reading.source.arguments()
        yield from self._reading.service.arguments()

    def _meant(self, name: str, value: sp.Expr) -> sp.Expr:
        """As the arguments read it that are just this name."""
        for role in self._reading.roles.get(name, ()):
            value = role.meant(value)
        return value

    def _ranged(self, names: list[str], uses: list[Argument]) -> dict[str, sp.Symbol]:
        uses_of: dict[sp.Symbol, list[Argument]] = {}
        for use in uses:
            for symbol in use.value.free_symbols:
                uses_of.setdefault(symbol, []).append(use)
        opened = {name: open_symbol(name) for name in names}
        return {n: ranged(s, self._reading.own.get(n), uses_of.get(s, [])) for n, s in opened.items()}

    def _working_units(self, kept: WorkingUnits | None) -> WorkingUnits | None:
        """The source's units come first, since its update interval is the measure of the age."""
        if not self.has_quantities:
            return kept
        self._dimensions  # noqa: B018 - computing them is the check
        return kept or WorkingUnits.as_written([*self._wanted_units, *self._written_units()])

    def _written_units(self) -> list[str]:
        written = []
        for model, kind in ((self._reading.source, Source), (self._reading.service, Service)):
            own = (key(symbol) for symbol in symbols_in(use.value for use in model.arguments()))
            written += self._reading.units[kind]
            written += [
                unit for name in _reachable(list(own), self.values) for unit in self._written.get(name, ())
            ]
        return written

    @cached_property
    def _dimensions(self) -> Dimensions:
        dimensions = Dimensions()
        # Whole arguments first: they fix their symbols, so that a mismatch is found where it is.
        arguments = sorted(self.arguments(), key=lambda use: not use.value.is_Symbol)
        for use in arguments:
            dimensions.demand(use.label, use.value, use.dimension, use.role.variable)
        labels = {key(use.value): use.label for use in reversed(arguments) if use.value.is_Symbol}
        for name, value in self.values.items() if self.has_quantities else ():
            label = f"{name} ({labels[name]})" if name in labels else name
            dimensions.demand_alike(label, open_symbol(name), value)
        for claim in self._reading.assume:
            dimensions.check(f"the assumption {shorten(show(claim))}", claim)
        return dimensions

    def _terms(self) -> list[sp.Basic]:
        return [*(use.value for use in self.arguments()), *self._reading.assume, *self.values.values()]


def _one_of(what: str, given: object, options: tuple[str, ...]) -> Any:
    name = re.sub("[ _]", "-", str(given).strip().lower())
    if name not in options:
        raise InputError(f"unknown {what} {shorten(given)}{choices(name, options)}")
    return name


def _rules(given: object) -> tuple[Rule, ...]:
    rules = tuple(given) if isinstance(given, Iterable) and not isinstance(given, str) else (given,)
    for rule in rules:
        if not isinstance(rule, Rule):
            raise InputError(f"rules takes instances of symaoi.extend.Rule, not {shorten(repr(rule))}")
    return rules


def _reachable(names: list[str], values: Mapping[str, sp.Expr]) -> list[str]:
    """The model's names, and those that their values are written in."""
    reached = list(names)
    for name in reached:
        if name in values:
            reached += [key(symbol) for symbol in symbols_in([values[name]]) if key(symbol) not in reached]
    return reached


def _resolved(values: Mapping[str, sp.Expr]) -> dict[sp.Symbol, sp.Expr]:
    """The values with none written in terms of another."""
    pending = {open_symbol(name): value for name, value in values.items()}
    resolved: dict[sp.Symbol, sp.Expr] = {}
    while pending:
        ready = [symbol for symbol, value in pending.items() if not value.free_symbols & pending.keys()]
        if not ready:
            raise InputError(f"the values of {', '.join(map(key, pending))} are defined in a circle")
        resolved |= {symbol: substitute(pending.pop(symbol), resolved) for symbol in ready}
    return resolved


def _units_of(values: Any) -> dict[str, tuple[str, ...]]:
    return {key(name): units_written(value) for name, value in values.items()}
