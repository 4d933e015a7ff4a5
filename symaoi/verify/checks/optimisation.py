"""Second routes for the choice of free parameters."""

from __future__ import annotations

import sympy as sp

from symaoi.logic import Assumptions
from symaoi.rewrite import Rewrite
from symaoi.rules.optimisation import BestValue, Crossing, LambertRoot, MonotoneLimit, PutIn
from symaoi.verify.checks.registry import second_route
from symaoi.verify.oracles import trials


def _beats(rule: BestValue, chosen: sp.Expr, rival: sp.Expr, known: Assumptions) -> bool | None:
    least, other = (rule.term.xreplace({rule.variable: x}) for x in (chosen, rival))
    return trials.agrees(least, "<=", other, known)


@second_route.register
def _best_value(rule: BestValue, before: sp.Basic, rewrite: Rewrite, known: Assumptions) -> bool | None:
    return _beats(rule, rewrite.after, rule.variable, rule.known)


@second_route.register
def _crossing(rule: Crossing, before: sp.Basic, rewrite: Rewrite, known: Assumptions) -> bool | None:
    """Against points all over the range, or nearby ones if the minimum is claimed only as a local one."""
    if rule.zero is None:
        return False
    chosen = rewrite.after.xreplace({rule.abbreviation: rule.zero.lambert or rule.abbreviation})
    known = rule.known.given(rule.zero.exists)
    nearby = _beats(rule, chosen, chosen + (rule.variable - chosen) / 100, known)
    return nearby and (not rule.zero.is_only or _beats(rule, chosen, rule.variable, known))


@second_route.register
def _lambert_root(rule: LambertRoot, before: sp.Basic, rewrite: Rewrite, known: Assumptions) -> bool | None:
    crossing, zero, function = rule.crossing, rule.crossing.zero, rule.crossing.function()
    if zero is None or function is None:
        return False
    residual = function.xreplace({crossing.variable: zero.place.xreplace({before: rewrite.after})})
    return trials.agrees(1 + residual, "=", sp.S.One, crossing.known.given(zero.exists))


@second_route.register
def _monotone_limit(
    rule: MonotoneLimit, before: sp.Basic, rewrite: Rewrite, known: Assumptions
) -> bool | None:
    x, span, tiny = before.variable, before.span, sp.Rational(1, 10**15)
    near = [end + (x - end) * tiny if end.is_finite else x / tiny for end in (span.low, span.high)]
    closest = sp.Min(*(before.body.xreplace({x: place}) for place in near), evaluate=False)
    inside = known.given(span.holds(x))
    below = trials.agrees(rewrite.after, "<=", before.body, inside)
    return below and trials.agrees(1 + closest, "=", 1 + rewrite.after, inside)


@second_route.register
def _put_in(rule: PutIn, before: sp.Basic, rewrite: Rewrite, known: Assumptions) -> bool | None:
    meanings, sides = dict(rule.meanings), sp.Tuple(before, rewrite.after)
    while sides.free_symbols & meanings.keys():
        sides = sides.xreplace(meanings)
    return trials.agrees(sides[0], "=", sides[1], known)
