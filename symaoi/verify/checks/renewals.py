"""Second routes for the waits of a renewal source."""

from __future__ import annotations

from functools import partial

import sympy as sp

from symaoi.laws.distributions import Distribution
from symaoi.laws.renewal.lag import RenewalLag
from symaoi.laws.renewal.waits import ExponentialWait, RenewalWait
from symaoi.logic import Assumptions
from symaoi.rewrite import Rewrite
from symaoi.rules.moments import tilt_of
from symaoi.terms.probability import Expectation
from symaoi.verify.checks.registry import second_route
from symaoi.verify.oracles import trials


def wait_mgf_by_quadrature(gap: Distribution, tilt: sp.Expr) -> sp.Expr:
    """The wait for the next arrival is a uniform part of a gap that is picked in proportion to its length."""
    part = sp.Dummy(positive=True)
    return sp.Integral(gap.mgf(part * tilt).diff(part), (part, sp.Rational(1, 10**11), 1)) / (tilt * gap.mean)


@second_route.register
def _renewal_lag(rule: RenewalLag, before: sp.Basic, rewrite: Rewrite, known: Assumptions) -> bool | None:
    """Packet by packet: the deciding one, the first after time 0, and the last before it."""
    gamma, wait = rule.lag.gamma, partial(wait_mgf_by_quadrature, rule.gap)
    if rule.deciding == "last":
        return trials.agrees(wait(-gamma), "<=", rewrite.after, known)
    back, first = rule.gap.mgf(-gamma), wait(gamma) if rule.deciding == "next" else sp.S.One
    terms = [
        first * rule.gap.mgf(gamma) ** rule.lost,
        first / back**rule.lost,
        wait(-gamma) / back ** (rule.lost + 1),
    ]
    return trials.agrees(sp.Max(*terms, evaluate=False), "<=", rewrite.after, known)


@second_route.register
def _exponential_wait(
    rule: ExponentialWait, before: sp.Basic, rewrite: Rewrite, known: Assumptions
) -> bool | None:
    """With Z one of two numbers, Poisson's law gives the probability."""
    values, k = (sp.Rational(1, 50), sp.Rational(3, 2)), sp.Dummy(integer=True)
    means = [sp.Max(0, before.event.rhs - z, evaluate=False) / rule.mean for z in values]
    exact = sum(sp.Sum(sp.exp(-mean) * mean**k / sp.factorial(k), (k, 0, rule.lost)) for mean in means) / 2
    (moment,) = rewrite.after.atoms(Expectation)
    bound = rewrite.after.xreplace({moment: sum(sp.exp(rule.gamma * z) for z in values) / 2})
    return trials.agrees(exact, "<=", bound, known)


@second_route.register
def _renewal_wait(rule: RenewalWait, before: sp.Basic, rewrite: Rewrite, known: Assumptions) -> bool | None:
    gamma = tilt_of(before, rule.wait)
    exact = wait_mgf_by_quadrature(rule.gap, gamma) * rule.gap.mgf(gamma) ** rule.lost
    return trials.agrees(exact, "=", rewrite.after, known)
