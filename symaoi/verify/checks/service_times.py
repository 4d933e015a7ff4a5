"""Second routes for a hop's service time."""

from __future__ import annotations

import random

import mpmath
import sympy as sp
from sympy.core.function import AppliedUndef

from symaoi.laws.markov.service_time import OptionalStopping, PassageRate
from symaoi.laws.markov.spectrum import EffectiveRate
from symaoi.logic import Assumptions
from symaoi.rewrite import Rewrite
from symaoi.rules.moments import tilt_of
from symaoi.rules.service_time import AverageOverAmount, CertainPassage, UnservedAmount
from symaoi.terms.probability import Expectation
from symaoi.verify.checks.registry import second_route
from symaoi.verify.oracles import trials
from symaoi.verify.oracles.martingales import law_symbols, steady_state

_JUMPS = 200
_PATHS = 200


@second_route.register
def _certain_passage(
    rule: CertainPassage, before: sp.Basic, rewrite: Rewrite, known: Assumptions
) -> bool | None:
    """The longest path spends the surplus y - l at one of the hops."""
    (call,) = before.atoms(AppliedUndef)
    pipeline = sp.Add(*(count * (wait + rule.packet / rate) for rate, wait, count in rule.hops))
    paths = [pipeline + (call.args[0] - rule.packet) / rate for rate, _, _ in rule.hops]
    exact = sp.exp(tilt_of(before, call) * sp.Max(*paths, evaluate=False))
    return trials.agrees(exact, "<=", rewrite.after, known)


@second_route.register
def _average_over_amount(
    rule: AverageOverAmount, before: sp.Basic, rewrite: Rewrite, known: Assumptions
) -> bool | None:
    """With f the identity, the result must be the mean of Y."""
    amount = rule.amount
    (inner,) = rewrite.after.atoms(Expectation)
    (call,) = inner.atoms(AppliedUndef)
    extra = amount.packet / (sp.exp(amount.decay * amount.packet) - 1) if amount.whole else 1 / amount.decay
    return trials.agrees(amount.packet + extra, "=", rewrite.after.xreplace({inner: call.args[0]}), known)


@second_route.register
def _unserved_amount(
    rule: UnservedAmount, before: sp.Basic, rewrite: Rewrite, known: Assumptions
) -> bool | None:
    """Simulate Poisson service against Poisson cross traffic, with just these effective rates."""
    verdict, chance = None, random.Random(0)
    for point in trials.points(known, rewrite.after.free_symbols | rule.amount.decay.free_symbols, 3):
        theta, decay, packet, sigma, serves, takes, wait = (
            float(trials.value(sp.S(term), point))
            for term in (
                *(rule.theta, rule.amount.decay, rule.amount.packet, rule.sigma),
                *(rule.server_rate, rule.cross_rate, before.event.rhs),
            )
        )
        lows = [_least_left(chance, theta, serves, takes, wait) - sigma - packet for _ in range(_PATHS)]
        seen = sum(min(1, mpmath.exp(-decay * low)) for low in lows) / _PATHS
        bound = trials.value(rewrite.after, point)
        if not (verdict := bool(seen <= bound + 5 * mpmath.sqrt(bound / _PATHS) + 2 / _PATHS)):
            break
    return verdict


def _least_left(chance: random.Random, theta: float, serves: float, takes: float, wait: float) -> float:
    """The least of service less cross traffic from `wait` on, where both come in units of 1/theta."""
    up, down = theta * serves / (1 - 1 / mpmath.e), theta * takes / (mpmath.e - 1)
    now, level, least = 0.0, 0, None
    for _ in range(_JUMPS):
        now += chance.expovariate(float(up + down))
        if now >= wait:
            least = level if least is None else min(least, level)
        level += 1 if chance.random() * (up + down) < up else -1
    return float("inf") if least is None else least / theta


@second_route.register
def _passage_rate(rule: PassageRate, before: sp.Basic, rewrite: Rewrite, known: Assumptions) -> bool | None:
    """The usual effective capacity at theta = gamma/rho must be rho."""
    usual = EffectiveRate(rule.law, -rule.gamma / rewrite.after).value()
    return trials.agrees(usual, "=", rewrite.after, known)


@second_route.register
def _optional_stopping(
    rule: OptionalStopping, before: sp.Basic, rewrite: Rewrite, known: Assumptions
) -> bool | None:
    """The exact MGF, with the silent states given a rate that is all but 0."""
    (call,) = before.atoms(AppliedUndef)
    (rate, latency, most), gamma, verdict = rule.written_out, tilt_of(before, call), None
    symbols = sp.Tuple(rate, latency, gamma, call).free_symbols | law_symbols(rule.law)
    with mpmath.workdps(60):
        for point in trials.points(known.given(gamma <= most), symbols, 6):
            generator = mpmath.matrix([[trials.value(x, point) for x in row] for row in rule.law.generator])
            slowness = mpmath.diag(
                [1 / (trials.value(x, point) or mpmath.mpf(10) ** -20) for x in rule.law.rates]
            )
            tilted = slowness * (generator + trials.value(gamma, point) * mpmath.eye(generator.rows))
            exact = sum(steady_state(generator) * mpmath.expm(tilted * trials.value(call.args[0], point)))
            bound = trials.value(sp.exp(gamma * (latency + call.args[0] / rate)), point)
            if not (verdict := trials.related(exact, "<=", bound)):
                break
    return verdict
