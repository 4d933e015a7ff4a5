"""Where a term has a real value."""

from __future__ import annotations

from collections.abc import Callable, Iterator

import sympy as sp

from symaoi.logic import Assumptions
from symaoi.terms.binders import Binder, one_range
from symaoi.terms.building import put
from symaoi.terms.claims import between, negation
from symaoi.terms.domain import needs

Test = Callable[[sp.Basic, Assumptions], object]


def gaps(term: sp.Basic, known: Assumptions, holds: Test | None = None) -> Iterator[sp.Basic]:
    """The conditions for a value that could not be shown."""
    if isinstance(term, sp.Piecewise):
        for value, condition in term.args:
            yield from gaps(condition, known, holds)
            yield from gaps(value, known.given(condition), holds)
            known = known.given(negation(condition))
        if term.args[-1].cond != sp.true and not known.is_contradictory():
            yield sp.Or(*(condition for _, condition in term.args))
    elif isinstance(term, Binder) or (
        isinstance(term, sp.Sum | sp.Product | sp.Integral) and _has_ends(term)
    ):
        yield from _gaps_under(term, known, holds)
    elif not isinstance(term, sp.Limit):
        for part in term.args:
            yield from gaps(part, known, holds)
        for need in needs(term):
            if not (known.shows(need) or (holds and holds(need, known))):
                yield need


def is_defined(term: sp.Basic, known: Assumptions, holds: Test | None = None) -> bool:
    return next(gaps(term, known, holds), None) is None


def _has_ends(term: sp.Basic) -> bool:
    return len(term.limits[-1]) == 3


def _gaps_under(term: sp.Basic, known: Assumptions, holds: Test | None) -> Iterator[sp.Basic]:
    if isinstance(term, Binder):
        body, old, low, high = term.body, term.variable, term.span.low, term.span.high
        new = sp.Dummy(old.name, **old.assumptions0)
        inside = known.given(term.span.holds(new), *(put(part, {old: new}) for part in term.args[3:]))
    else:
        body, old, low, high = one_range(term)
        new = sp.Dummy(old.name, **old.assumptions0)
        inside = known.given(*between(new, low, high, strict=isinstance(term, sp.Integral)))
        if isinstance(term, sp.Integral) and high != sp.oo and low != -sp.oo:
            backwards = known.given(*between(new, high, low, strict=True))
            if not backwards.is_contradictory():
                yield from gaps(put(body, {old: new}), backwards, holds)
    yield from gaps(sp.Tuple(low, high), known, holds)
    yield from gaps(put(body, {old: new}), inside, holds)
