"""Kinds of terms, and finding the parts of a term."""

from __future__ import annotations

from collections.abc import Iterator
from functools import lru_cache
from itertools import chain

import sympy as sp
from sympy.core.function import AppliedUndef

from symaoi.budget import charge
from symaoi.terms.binders import Binder, Extremum
from symaoi.terms.probability import ConditionalExpectation, ConditionalProbability, Expectation, Probability

RANDOM = (Probability, Expectation, ConditionalProbability, ConditionalExpectation)
BINDING = (sp.Sum, sp.Product, sp.Integral, sp.Limit, sp.Derivative, sp.Subs, Extremum)
OPAQUE = (*RANDOM, *BINDING, AppliedUndef)
"""What algebra cannot look into."""
KINKED = (sp.Max, sp.Min, sp.Abs, sp.Piecewise)
ROUNDED = (sp.floor, sp.ceiling)
JUMPS = (*ROUNDED, sp.Piecewise, sp.Mod)
COUNTERS = frozenset("ijkmn")
"""The letters that authors count with."""
INFINITE = (sp.oo, -sp.oo, sp.zoo, sp.nan)
_WORK_OF_A_NODE = 40
"""About the Python calls that sympy makes to build one node of a sum or product."""


@lru_cache(maxsize=50_000)
def free_in(term: sp.Basic) -> frozenset[sp.Symbol]:
    """The free symbols. Cached: sympy finds them anew each time, and slowly under a binder."""
    if type(term).free_symbols is sp.Basic.free_symbols:
        return frozenset().union(*map(free_in, term.args))
    return frozenset(term.free_symbols)


@lru_cache(maxsize=50_000)
def node_count(term: sp.Basic) -> int:
    """The size of the term as a tree, which is what it costs to work on."""
    return 1 + sum(map(node_count, term.args))


def symbols_of(*terms: sp.Basic) -> list[sp.Symbol]:
    """The free symbols, in an order that is the same on every run."""
    found = set().union(*map(free_in, terms))
    return sorted(found, key=lambda symbol: (symbol.name, getattr(symbol, "dummy_index", 0)))


@lru_cache(maxsize=50_000)
def functions_in(term: sp.Basic) -> frozenset[str]:
    return frozenset(call.name for call in parts(term, AppliedUndef))


@lru_cache(maxsize=50_000)
def names_in(term: sp.Basic) -> frozenset[str]:
    """Those of its free symbols and undefined functions."""
    return frozenset(symbol.name for symbol in free_in(term)) | functions_in(term)


def name_of(term: sp.Basic | None) -> str:
    """That of a symbol or of an undefined function's value. Any other term has the empty name."""
    return term.name if isinstance(term, sp.Symbol | AppliedUndef) else ""


def is_sequence(name: str) -> bool:
    """The member a_k is the value at k of the undefined function `a_`, and x^(k) is that of `x^`."""
    return name.endswith(("_", "^"))


def parts(term: sp.Basic, *kinds: type) -> list[sp.Basic]:
    """The subterms of these kinds, outer ones first, each once."""
    return [part for part in _subterms(term) if isinstance(part, kinds)]


@lru_cache(maxsize=20_000)
def _subterms(term: sp.Basic) -> tuple[sp.Basic, ...]:
    return tuple(dict.fromkeys([term, *chain.from_iterable(map(_subterms, term.args))]))


def outermost(term: sp.Basic, *kinds: type) -> Iterator[sp.Basic]:
    """The subterms of these kinds that lie inside no binder and no other such subterm."""
    if isinstance(term, kinds):
        yield term
    elif not isinstance(term, (*OPAQUE, Binder)):
        for part in term.args:
            yield from outermost(part, *kinds)


def parts_with(term: sp.Basic, symbols: frozenset[sp.Symbol]) -> Iterator[sp.Basic]:
    """The subterms that depend on one of the symbols, outermost first."""
    if free_in(term) & symbols:
        yield term
        for part in term.args:
            yield from parts_with(part, symbols)


def charge_for(term: sp.Basic, passes: int = 1) -> None:
    """Charge the budget for sympy's arithmetic on the term, so many times over."""
    charge(_WORK_OF_A_NODE * passes * node_count(term))
