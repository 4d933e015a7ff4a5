"""Limits: by continuity, by l'Hopital's rule, and by sympy once the signs of the rates are settled."""

from __future__ import annotations

import sympy as sp

from symaoi.budget import charge, within
from symaoi.logic import Assumptions
from symaoi.prover.algebra.agreement import agrees
from symaoi.prover.algebra.domain import is_defined
from symaoi.prover.algebra.fractions import cancelled, tidy
from symaoi.prover.algebra.normal_form import is_zero, normal, recombined
from symaoi.terms.building import extreme, put, rebuilt, relation
from symaoi.terms.domain import is_smooth_in
from symaoi.terms.linear import line_of
from symaoi.terms.parts import INFINITE, OPAQUE, ROUNDED, charge_for, parts

_SYMPY_CALLS = 100_000
"""What a typical limit costs sympy, which does not charge for itself."""
_CONTINUOUS = (sp.Max, sp.Min, sp.Abs)


def limit(
    term: sp.Expr, variable: sp.Symbol, target: sp.Expr, side: int, known: Assumptions
) -> sp.Expr | None:
    """The limit from above (side 1) or below (-1), which may be infinite. `known` is free of the variable."""
    if variable not in term.free_symbols:
        return term
    if steps := [step for step in parts(term, *ROUNDED) if variable in step.free_symbols]:
        level = _level_near(steps[-1], variable, target, side, known)
        if level is not None:
            return limit(put(term, {steps[-1]: level}), variable, target, side, known)
        return _squeezed(term, steps[0], variable, target, side, known)
    if not is_smooth_in(term, variable, _CONTINUOUS):
        term = _as_exponentials(term, variable, target, side, known)
        if not is_smooth_in(term, variable, _CONTINUOUS):
            return None
    if (
        target not in (sp.oo, -sp.oo)
        and (value := value_by_continuity(term, variable, target, known)) is not None
    ):
        return value
    # From here on the new variable is positive, and tends to 0 or to infinity.
    small = target not in (sp.oo, -sp.oo)
    step = sp.Dummy("h", positive=True)
    moved = put(term, {variable: target + side * step if small else sp.sign(target) * step})
    return _limit(moved, step, sp.S.Zero if small else sp.oo, known)


def value_by_continuity(
    term: sp.Expr, variable: sp.Symbol, place: sp.Expr, known: Assumptions
) -> sp.Expr | None:
    """The value of a continuous term at a place, if it has one there."""
    free = sp.Dummy(variable.name, real=True)
    if not is_defined(put(term, {variable: free}), known.given(relation(free, "=", place))):
        return None
    value = put(term, {variable: place})
    return None if value.has(*INFINITE) else value


def _limit(term: sp.Expr, step: sp.Symbol, target: sp.Expr, known: Assumptions) -> sp.Expr | None:
    charge_for(term, 3)
    if step not in term.free_symbols:
        return term
    if term == step:
        return target
    if term.has(*_CONTINUOUS) and (settled := _eventually(term, step, target, known)) != term:
        return _limit(settled, step, target, known)
    if (line := line_of(term, step)) and target == sp.oo:
        sign = known.sign(line[0])
        return sign * sp.oo if sign else line[1] if is_zero(line[0], known) else None
    inner = [_limit(part, step, target, known) for part in term.args]
    if all(part is not None for part in inner) and (value := combined(term, inner, known)) is not None:
        return value
    if term.is_Pow and step in term.exp.free_symbols:
        exponent = _limit(term.exp * sp.log(term.base), step, target, known)
        return None if exponent is None else sp.exp(exponent)
    if isinstance(term, sp.exp) or term.has(*_CONTINUOUS):
        return None
    if target == 0 and (value := _by_derivatives(term, step, known)) is not None:
        return value
    return _by_sympy(term, step, target, known)


def _eventually(term: sp.Expr, step: sp.Symbol, target: sp.Expr, known: Assumptions) -> sp.Expr:
    """The term with a maximum or minimum replaced by the branch that holds near the target."""
    for kink in reversed(parts(term, *_CONTINUOUS)):
        first, *rest = (kink.args[0], -kink.args[0]) if isinstance(kink, sp.Abs) else kink.args
        others = extreme(kink.func, rest) if len(rest) > 1 else rest[0]
        lead = _limit(first - others, step, target, known) if step in kink.free_symbols else None
        if lead is not None and (sign := _sign(lead, known)):
            return put(term, {kink: first if (sign > 0) != isinstance(kink, sp.Min) else others})
    return term


def _sign(value: sp.Expr, known: Assumptions) -> int:
    return int(sp.sign(value)) if value in (sp.oo, -sp.oo) else known.sign(value)


def combined(term: sp.Expr, inner: list[sp.Expr], known: Assumptions) -> sp.Expr | None:
    """The limit from those of the arguments; None for an indeterminate form."""
    infinite = [part for part in inner if part in (sp.oo, -sp.oo)]
    if not infinite:
        if isinstance(term, sp.log) and is_zero(inner[0], known):
            return -sp.oo
        if term.is_Pow and term.exp.is_negative and term.base.is_positive and is_zero(inner[0], known):
            return sp.oo
        if term.is_Pow and not term.exp.is_Rational and known.sign(inner[0]) <= 0:
            return sp.S.Zero if inner[0] == 0 and term.base.is_positive and known.sign(inner[1]) > 0 else None
        if not is_defined(term.func(*inner, evaluate=False), known):
            return None
        return rebuilt(term, inner)
    if term.is_Add:
        return infinite[0] if len(set(infinite)) == 1 else None
    if term.is_Mul:
        sign = sp.Mul(*(_sign(part, known) for part in inner))
        return sign * sp.oo if sign else None
    if term.is_Pow:
        sign = _sign(inner[1], known)
        if inner[0] == sp.oo and sign:
            return sp.oo if sign > 0 else sp.S.Zero
        return inner[0] ** inner[1] if term.exp.is_Integer else None
    value = rebuilt(term, inner)
    return value if value in (sp.oo, -sp.oo) or not value.has(*INFINITE, sp.AccumBounds, sp.I) else None


def _by_derivatives(term: sp.Expr, step: sp.Symbol, known: Assumptions) -> sp.Expr | None:
    top, bottom = cancelled(term)
    for _ in range(5):
        up, down = (value_by_continuity(part, step, sp.S.Zero, known) for part in (top, bottom))
        if up is None or down is None:
            return None
        if known.sign(down) or known.shows(relation(down, "!=", sp.S.Zero)):
            return tidy(normal(up / down, known))
        if not is_zero(down, known):
            return None
        if not is_zero(up, known):
            lead = value_by_continuity(bottom.diff(step), step, sp.S.Zero, known)
            sign = 0 if lead is None else known.sign(up * lead)
            return sign * sp.oo if sign else None
        top, bottom = top.diff(step), bottom.diff(step)
    return None


def _by_sympy(term: sp.Expr, step: sp.Symbol, target: sp.Expr, known: Assumptions) -> sp.Expr | None:
    """sympy knows only the symbols' flags, so each rate of growth becomes a symbol with its proved sign."""
    if term.has(*OPAQUE):
        return None
    rates: dict[sp.Expr, sp.Symbol] = {}
    growing = [
        p for p in parts(term, sp.Pow) if line_of(p.exp, step) and p.exp.has(step) and p.base.is_positive
    ]
    term, swaps = recombined(put(term, {p: sp.exp(p.exp * sp.log(p.base)) for p in growing})), {}
    for part in parts(term, sp.exp):
        line = line_of(part.exp, step)
        if line and line[0].free_symbols and not (line[0].is_positive or line[0].is_negative):
            if not (sign := known.sign(line[0])):
                return None
            size = rates.setdefault(sp.expand(sign * line[0]), sp.Dummy("a", positive=True))
            swaps[part] = sp.exp(sign * size * step + line[1])
    charge(_SYMPY_CALLS)
    value = within(_SYMPY_CALLS, lambda: sp.limit(put(term, swaps), step, target))
    if value is None or value.has(sp.Limit, sp.sign, sp.AccumBounds, sp.Order, sp.I):
        return None
    value = put(value, {size: rate for rate, size in rates.items()})
    if value not in (sp.oo, -sp.oo) and (value.has(*INFINITE) or not is_defined(value, known)):
        return None
    return value if agrees(sp.Limit(term, step, target), value, known, ties=True) else None


def _as_exponentials(
    term: sp.Expr, variable: sp.Symbol, target: sp.Expr, side: int, known: Assumptions
) -> sp.Expr:
    """b^x is exp(x log b) near the target if b tends to something positive."""
    for power in parts(term, sp.Pow):
        if variable in power.exp.free_symbols:
            base = limit(power.base, variable, target, side, known)
            if base is not None and _sign(base, known) > 0:
                term = put(term, {power: sp.exp(power.exp * sp.log(power.base))})
    return term


def _level_near(
    step: sp.Expr, variable: sp.Symbol, target: sp.Expr, side: int, known: Assumptions
) -> sp.Expr | None:
    """The value that the floor or ceiling of a line keeps on one side of a finite target."""
    line = line_of(step.args[0], variable)
    if target in INFINITE or line is None or not (sign := known.sign(line[0])):
        return None
    end = tidy(line[0] * target + line[1])
    above = sp.floor(end) if sign * side > 0 else sp.ceiling(end) - 1
    return above + int(isinstance(step, sp.ceiling))


def _squeezed(
    term: sp.Expr, step: sp.Expr, variable: sp.Symbol, target: sp.Expr, side: int, known: Assumptions
) -> sp.Expr | None:
    """A term that is linear in floor(u) or ceil(u) lies between its values for u - 1 and u + 1."""
    unknown = sp.Dummy()
    if not line_of(put(term, {step: unknown}), unknown):
        return None
    low, high = (
        limit(put(term, {step: step.args[0] + shift}), variable, target, side, known) for shift in (-1, 1)
    )
    return (
        low if low is not None and high is not None and (low == high or is_zero(low - high, known)) else None
    )
