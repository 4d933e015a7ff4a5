"""What must hold of a problem's arguments: checked where they are numbers, and assumed where not."""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace

import sympy as sp

from symaoi.errors import InputError
from symaoi.laws.component import RANGE_TEXT
from symaoi.limits import MOST_LOSSY_HOPS
from symaoi.logic import Assumptions
from symaoi.models.base import Service
from symaoi.models.networks.lossy import Lossy
from symaoi.models.networks.tandem import Tandem
from symaoi.problems.reading import ModelReading
from symaoi.problems.symbols import key, symbols_in
from symaoi.text.names import shorten
from symaoi.text.units import show, split

Values = Mapping[sp.Symbol, sp.Expr]
Settle = Callable[[sp.Basic], sp.Basic]
"""Puts in the values and the symbols' ranges, and takes out the units."""


def check_ranges(reading: ModelReading, values: Values, settled: Settle) -> list[tuple[str, sp.Basic]]:
    """Refuse an argument or a value that is out of range. Return the open claims, each with its words."""
    claims: list[tuple[str, sp.Basic, sp.Basic]] = []
    for model in (reading.source, reading.service):
        for use in model.arguments():
            words = f"{use.label} must be {RANGE_TEXT[use.role.range]}"
            value = settled(use.value)
            claims.append((words, use.value, replace(use, value=value).claim()))
            if "count" in use.role.range and not value.is_integer:
                # A quotient such as P/s may be whole. Roots and logarithms are past the solver.
                is_quotient = not value.has(sp.exp, sp.log) and all(
                    p.exp.is_integer for p in value.atoms(sp.Pow)
                )
                claims.append((words, use.value, sp.Eq(value, sp.floor(value)) if is_quotient else sp.false))
            if use.role.variable is None and value.has(sp.oo, -sp.oo) and "theta_max" not in use.label:
                raise InputError(f"{use.label} must be finite")
        for part in model.parts():
            claims += [(words, claim, settled(sp.S(claim))) for words, claim in part.requirements().items()]
    for words, term, claim in claims:
        if claim == sp.false:
            raise InputError(words + _but(term, values))
    for symbol, value in values.items():
        own = reading.own.get(key(symbol))
        if split(value)[0].is_negative and not (own is not None and own.is_nonpositive):
            raise InputError(f"{symbol} cannot be {show(value)}: symbols stand for positive numbers")
        if own is not None and own.is_integer and value.is_number and not value.is_integer:
            raise InputError(f"{symbol} is declared an integer, and cannot be {show(value)}")
    return [(words, claim) for words, _, claim in claims if claim != sp.true]


def check_hops(service: Service) -> None:
    for part in service.parts():
        if isinstance(part, Tandem) and any(isinstance(inner, Lossy) for inner in part.parts()):
            hops = sum(count for _, count in part.stages() if count.is_number)
            if hops > MOST_LOSSY_HOPS:
                raise InputError(f"a tandem with loss has more hops than the limit of {MOST_LOSSY_HOPS}")


def assumed(
    assume: Sequence[sp.Basic], claims: Sequence[tuple[str, sp.Basic]], values: Values, settled: Settle
) -> tuple[tuple[sp.Basic, ...], tuple[sp.Basic, ...]]:
    """The user's assumptions, and the fewest of the models' claims that must be assumed with them."""
    stated = [(f"it is assumed that {shorten(show(fact))}", fact, settled(fact)) for fact in assume]
    for words, fact, claim in stated:
        if claim == sp.false:
            raise InputError(words + (_but(fact, values) or ", which cannot hold"))
    labelled = [*claims, *((words, claim) for words, _, claim in stated if claim != sp.true)]
    if labelled and _contradict(labelled):
        for candidate in list(labelled):
            if _contradict(rest := [other for other in labelled if other is not candidate]):
                labelled = rest
        reasons = "; ".join(words for words, _ in labelled)
        raise InputError(
            f"this cannot hold{' together' * (len(labelled) > 1)} for positive symbols: {reasons}"
        )

    users = Assumptions().given(*(claim for _, _, claim in stated))
    needed = list(Assumptions().given(*(claim for _, claim in claims)).facts)
    for claim in list(needed):
        if users.given(*(other for other in needed if other != claim)).proves(claim):
            needed.remove(claim)
    return users.facts, tuple(needed)


def _contradict(labelled: Sequence[tuple[str, sp.Basic]]) -> bool:
    return Assumptions().given(*(claim for _, claim in labelled)).consistent() is False


def _but(term: sp.Basic, values: Values) -> str:
    given = [
        f"{symbol} = {shorten(show(values[symbol]))}"
        for symbol in symbols_in([sp.S(term)])
        if symbol in values
    ]
    if given:
        return f", but {' and '.join(given)}"
    return f", not {shorten(show(term))}" if isinstance(term, sp.Expr) else ""
