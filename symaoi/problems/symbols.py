"""The user's symbols: making them, finding their ranges, and giving them back in results."""

from __future__ import annotations

import re
from collections.abc import Collection, Iterable, Sequence
from dataclasses import replace
from typing import Any

import sympy as sp
from sympy.core.function import AppliedUndef

from symaoi.errors import InputError
from symaoi.laws.component import Argument
from symaoi.text.names import plain_name
from symaoi.text.substitution import substitute
from symaoi.text.units import Unit
from symaoi.variables import SECONDS, TIME


def symbols(names: str | Iterable[str]) -> Any:
    """Positive sympy symbols, as in `l, w, lam = symbols("l w lambda")`. `t` is the variable of curves.

    One name gives one symbol. Ranges work as in sympy: `symbols("R1:4")` gives R1, R2 and R3.
    """

    def make(name: str) -> sp.Symbol:
        return TIME if name == TIME.name else sp.Symbol(plain_name(name), positive=True)

    try:
        return sp.symbols(names, cls=make)
    except (TypeError, ValueError):
        raise InputError(f'symbols takes names such as "l w lambda", not {names!r}') from None


def key(symbol: object) -> str:
    """The name under which a symbol is known, however it was spelt."""
    return plain_name(symbol.name if isinstance(symbol, sp.Symbol) else str(symbol).strip())


def symbols_in(terms: Iterable[sp.Basic]) -> list[sp.Symbol]:
    """In the order of first use, without units."""
    found: dict[sp.Symbol, None] = {}
    for term in terms:
        for unknown in term.atoms(AppliedUndef, sp.Indexed):
            raise InputError(f"{unknown} is not a plain symbol, and a model cannot say what it is")
        found |= dict.fromkeys(sorted(term.free_symbols, key=str))
    return [symbol for symbol in found if not isinstance(symbol, Unit)]


def ranged(symbol: sp.Symbol, own: sp.Symbol | None, uses: Sequence[Argument]) -> sp.Symbol:
    """The symbol with its range as flags. `uses` are the arguments it is in; `own` is the user's own."""
    if own is not None and own.is_real is False:
        raise InputError(f"the symbol {own} is declared not to be real")
    flags = {"integer": True} if (own is not None and own.is_integer) or _counts(symbol, uses) else {}
    if own is not None and own.is_nonpositive:
        return sp.Symbol(own.name, **{"negative" if own.is_negative else "nonpositive": True}, **flags)
    invited = own is not None and own.is_nonnegative and not own.is_positive
    invited = invited or any(use.value == symbol and _is_latency_or_count(use) for use in uses)
    may_vanish = invited and all(_survives_zero(symbol, use) for use in uses)
    name = key(symbol) if own is None else own.name
    return sp.Symbol(name, **{"nonnegative" if may_vanish else "positive": True}, **flags)


def _counts(symbol: sp.Symbol, uses: Sequence[Argument]) -> bool:
    """Whether a count, such as m or N - 1, is whole just because its symbols are."""
    for use in uses:
        if "count" in use.role.range and not use.value.is_integer:
            whole = {part: sp.Dummy(integer=True, positive=True) for part in use.value.free_symbols}
            if use.value.xreplace(whole).is_integer:
                return True
    return False


def _is_latency_or_count(use: Argument) -> bool:
    return use.role.range == "count" or (use.role.range == "nonnegative" and use.dimension == SECONDS)


def _survives_zero(symbol: sp.Symbol, use: Argument) -> bool:
    try:
        return replace(use, value=substitute(use.value, {symbol: sp.S.Zero})).claim() != sp.false
    except InputError:
        return False


def refuse_missing_times(arguments: Iterable[Argument], names: Collection[str]) -> None:
    """In b + rt, rt is one symbol, and the curve a constant."""
    for use in arguments:
        if use.role.variable == TIME and not use.value.has(TIME):
            for name in sorted(key(symbol) for symbol in use.value.free_symbols):
                if name in names and re.fullmatch("([A-Za-z]|rho|lambda|mu)(_?[0-9])?t", name):
                    raise InputError(
                        f"{use.label} does not depend on t, since {name} is read as one symbol: "
                        f"write {name[:-1]}*t, or give the symbol another name"
                    )
