"""Where a term has a real value."""

from __future__ import annotations

from collections.abc import Callable, Iterator

import sympy as sp

from symaoi.checking.known import Known, between
from symaoi.checking.terms import POSITIVE, at_least_zero, evident_sign, negation, one_range, put, relation
from symaoi.rewrite.terms import Binder

Test = Callable[[sp.Basic, Known], object]

_SMOOTH = (
    sp.Add,
    sp.Mul,
    sp.Pow,
    sp.exp,
    sp.log,
    sp.atan,
    sp.erf,
    sp.erfc,
    sp.sin,
    sp.cos,
    sp.sinh,
    sp.cosh,
    sp.tanh,
)


def gaps(term: sp.Basic, known: Known, holds: Test | None = None) -> Iterator[sp.Basic]:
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
        for need in _needs(term):
            if not (known.shows(need) or (holds and holds(need, known))):
                yield need


def is_defined(term: sp.Basic, known: Known, holds: Test | None = None) -> bool:
    return next(gaps(term, known, holds), None) is None


def is_smooth_in(term: sp.Basic, variable: sp.Symbol, also: tuple[type, ...] = ()) -> bool:
    """Whether the term is continuous in the variable wherever it has a value, and can be differentiated."""
    if term == variable or variable not in term.free_symbols:
        return True
    if term.is_Pow and variable in term.exp.free_symbols and evident_sign(term.base) != POSITIVE:
        return False
    return type(term) in (*_SMOOTH, *also) and all(is_smooth_in(part, variable, also) for part in term.args)


def _has_ends(term: sp.Basic) -> bool:
    return len(term.limits[-1]) == 3


def _gaps_under(term: sp.Basic, known: Known, holds: Test | None) -> Iterator[sp.Basic]:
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


def _needs(term: sp.Basic) -> list[sp.Basic]:
    if term in (sp.I, sp.nan, sp.zoo):
        return [sp.false]
    if isinstance(term, sp.log | sp.gamma):
        return [at_least_zero(term.args[0], True)]
    if isinstance(term, sp.factorial):
        return [at_least_zero(term.args[0] + 1, True)]
    if isinstance(term, sp.LambertW):
        lower_branch = [at_least_zero(-term.args[0], True)] if len(term.args) > 1 else []
        return [at_least_zero(term.args[0] + sp.exp(-1)), *lower_branch]
    if isinstance(term, sp.tan):
        return [relation(sp.cos(term.args[0]), "!=", sp.S.Zero)]
    if isinstance(term, sp.Mod):
        return [relation(term.args[1], "!=", sp.S.Zero)]
    if not term.is_Pow or evident_sign(term.base) == POSITIVE:
        return []
    base, exponent = term.args
    if exponent.is_Rational:
        if exponent.is_Integer:
            return [relation(base, "!=", sp.S.Zero)] if exponent < 0 else []
        return [at_least_zero(base, bool(exponent < 0))]
    harmless = sp.Or(relation(base, "!=", sp.S.Zero), at_least_zero(exponent))
    return [harmless] if exponent.is_integer else [at_least_zero(base), harmless]
