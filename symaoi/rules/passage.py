"""The time T(y) that one hop needs for an amount y of data. docs/tandems.md proves each bound."""

from __future__ import annotations

import random
from dataclasses import dataclass

import mpmath
import sympy as sp
from sympy.core.function import AppliedUndef

from symaoi.laws.processes import MarkovLaw
from symaoi.logic import Assumptions
from symaoi.rewrite import Definition, Expectation, Premise, Probability, Rewrite, Rule, trials
from symaoi.rules import markov
from symaoi.rules.doob_checks import law_symbols, steady_state
from symaoi.rules.moments import tilt_of
from symaoi.rules.probability import tidy_sign
from symaoi.rules.supermartingales import two_state_weight


def censored(law: MarkovLaw, gamma: sp.Expr) -> tuple[sp.ImmutableMatrix, list[sp.Expr]]:
    """The tilted generator in the time of the data sent, for a chain with at most one silent state.

    Also the weights that give an eigenvector's entry in the silent state from its other entries.
    """
    shifted = sp.Matrix(law.generator) + gamma * sp.eye(len(law.rates))
    sending = [i for i, rate in enumerate(law.rates) if rate != 0]
    matrix, exits = shifted[sending, sending], []
    if 0 in law.rates:
        silent = law.rates.index(0)
        exits = [shifted[silent, j] / -shifted[silent, silent] for j in sending]
        matrix += shifted[sending, [silent]] * sp.Matrix([exits])
    return sp.ImmutableMatrix(sp.diag(*(1 / law.rates[i] for i in sending)) * matrix), exits


@dataclass(frozen=True)
class PassageRate(Definition):
    """rho = gamma/theta, where (Q + gamma I) h = theta diag(rates) h has a positive solution h."""

    name = "passage-rate"
    reason = "the effective capacity at which the channel's tail decays at that rate in time"
    law: MarkovLaw
    gamma: sp.Expr

    def value(self) -> sp.Expr:
        if len(self.law.rates) == 2 and 0 in self.law.rates:
            off = self.law.rates.index(0)
            up, down = self.law.generator[off][1 - off], self.law.generator[1 - off][off]
            return self.law.rates[1 - off] * (up - self.gamma) / (sp.factor(up + down) - self.gamma)
        return self.gamma / markov.dominant_eigenvalue(censored(self.law, self.gamma)[0])

    def cross_check(self, before: sp.Basic, rewrite: Rewrite, known: Assumptions) -> bool | None:
        """The usual effective capacity at theta = gamma/rho must be rho."""
        usual = markov.EffectiveRate(self.law, -self.gamma / rewrite.after).value()
        return trials.agrees(usual, "=", rewrite.after, known)


def passage_weight(law: MarkovLaw, gamma: sp.Expr, rate: sp.Expr, known: Assumptions) -> sp.Expr:
    """pi h over the least entry of h in a state that sends."""
    pi = markov.stationary(law)
    if len(law.rates) == 2 and 0 in law.rates:
        off = law.rates.index(0)
        return 1 + pi[off] * gamma / (law.generator[off][1 - off] - gamma)
    if len(law.rates) == 2:
        return two_state_weight(law, -gamma / rate, rate, False, known)
    matrix, exits = censored(law, gamma)
    h = markov.dominant_eigenvector(matrix)
    mean = sp.Add(*(share * entry for share, entry in zip(_sending(pi, law), h, strict=True)))
    if exits:
        mean += pi[law.rates.index(0)] * sp.Add(*(part * entry for part, entry in zip(exits, h, strict=True)))
    return mean / sp.Min(*h, evaluate=False)


def _sending(values: tuple[sp.Expr, ...], law: MarkovLaw) -> list[sp.Expr]:
    return [value for value, rate in zip(values, law.rates, strict=True) if rate != 0]


@dataclass(frozen=True)
class _Passage(Rule):
    """E[exp(gamma T(y))] <= exp(gamma (latency + y/rate))."""

    passage: type
    rate: sp.Expr
    latency: sp.Expr

    def needs(self, gamma: sp.Expr) -> tuple[sp.Basic | Premise, ...]:
        raise NotImplementedError

    def rewrite(self, term: sp.Basic, known: Assumptions) -> Rewrite | None:
        calls = list(term.atoms(AppliedUndef)) if isinstance(term, Expectation) else []
        if [call.func for call in calls] != [self.passage] or (gamma := tilt_of(term, calls[0])) is None:
            return None
        bound = sp.exp(gamma * (self.latency + calls[0].args[0] / self.rate))
        return Rewrite(bound, "<=", self.needs(gamma), exact=False)


@dataclass(frozen=True)
class CertainPassage(_Passage):
    """Store-and-forward hops with the service curves R_j [t - T_j]_+ pass y >= l within the sum of the
    T_j + l/R_j, plus (y - l)/min R_j."""

    name = "certain-passage"
    reason = "the latency-rate guarantee"
    source = "Le Boudec and Thiran (2001)"
    hops: tuple[tuple[sp.Expr, sp.Expr, sp.Expr], ...]
    """R_j, T_j and the number of such hops."""
    packet: sp.Expr

    def needs(self, gamma: sp.Expr) -> tuple[sp.Basic | Premise, ...]:
        return (gamma > 0,)

    def cross_check(self, before: sp.Basic, rewrite: Rewrite, known: Assumptions) -> bool | None:
        """The longest path spends the surplus y - l at one of the hops."""
        (call,) = before.atoms(AppliedUndef)
        pipeline = sp.Add(*(count * (wait + self.packet / rate) for rate, wait, count in self.hops))
        paths = [pipeline + (call.args[0] - self.packet) / rate for rate, _, _ in self.hops]
        exact = sp.exp(tilt_of(before, call) * sp.Max(*paths, evaluate=False))
        return trials.agrees(exact, "<=", rewrite.after, known)


@dataclass(frozen=True)
class OptionalStopping(_Passage):
    """E[exp(gamma T(y))] <= K^(gamma/(theta rho)) exp(gamma y/rho) for 0 < gamma <= theta rho.

    The martingale h(state) exp(theta (rho s - S(s))) is stopped when S reaches y, which it does in a state
    that sends; K is at least the mean of h over its least entry there. Jensen's inequality lowers the power.
    """

    name = "optional-stopping"
    reason = "optional stopping of the channel's martingale"
    source = "Wald (1944)"
    law: MarkovLaw
    most: sp.Expr
    """theta rho."""
    written_out: tuple[sp.Expr, sp.Expr, sp.Expr]
    """The rate, the latency and theta rho with no abbreviation in them."""

    def needs(self, gamma: sp.Expr) -> tuple[sp.Basic | Premise, ...]:
        return gamma <= self.most, Premise(
            "the channel is stationary, and independent of when the data comes"
        )

    def cross_check(self, before: sp.Basic, rewrite: Rewrite, known: Assumptions) -> bool | None:
        """The exact MGF, with the silent states given a rate that is all but 0."""
        (call,) = before.atoms(AppliedUndef)
        (rate, latency, most), gamma, verdict = self.written_out, tilt_of(before, call), None
        symbols = sp.Tuple(rate, latency, gamma, call).free_symbols | law_symbols(self.law)
        with mpmath.workdps(60):
            for point in trials.points(known.given(gamma <= most), symbols, 2):
                generator = mpmath.matrix(
                    [[trials.value(x, point) for x in row] for row in self.law.generator]
                )
                slowness = mpmath.diag(
                    [1 / (trials.value(x, point) or mpmath.mpf(10) ** -20) for x in self.law.rates]
                )
                tilted = slowness * (generator + trials.value(gamma, point) * mpmath.eye(generator.rows))
                exact = sum(steady_state(generator) * mpmath.expm(tilted * trials.value(call.args[0], point)))
                bound = trials.value(sp.exp(gamma * (latency + call.args[0] / rate)), point)
                if not (verdict := trials.related(exact, "<=", bound)):
                    break
        return verdict


@dataclass(frozen=True)
class Amount:
    """The random amount Y of the convolution: with `decay` a, it is `packet` plus an exponential variable
    of rate a, which is rounded down to whole packets if `whole`."""

    symbol: sp.Symbol
    decay: sp.Expr
    packet: sp.Expr
    whole: bool

    def describe(self) -> Premise:
        rest = f"an independent exponential amount of mean {1 / self.decay}"
        rest += ", rounded down to whole packets" * self.whole
        return Premise(
            f"{self.symbol} is {rest}" if self.packet == 0 else f"{self.symbol} is {self.packet} plus {rest}"
        )


@dataclass(frozen=True)
class AverageOverAmount(Rule):
    """E[f(Y)] is (1 - exp(-a l)) times the sum over k >= 0 of exp(-a l k) E[f((k + 1) l)] for whole packets,
    and else a times the integral over y > 0 of exp(-a y) E[f(l + y)]."""

    name = "average-over-amount"
    reason = "averaging over the data that is served in one go"
    amount: Amount
    variable: sp.Symbol

    def rewrite(self, term: sp.Basic, known: Assumptions) -> Rewrite | None:
        amount, k = self.amount, self.variable
        if not (isinstance(term, Expectation) and term.has(amount.symbol)):
            return None
        extra = k * amount.packet if amount.whole else k
        body = sp.exp(-amount.decay * extra) * term.xreplace(
            {amount.symbol: sp.factor(amount.packet + extra)}
        )
        if amount.whole:
            after = (1 - sp.exp(-amount.decay * amount.packet)) * sp.Sum(body, (k, 0, sp.oo))
        else:
            after = amount.decay * sp.Integral(body, (k, 0, sp.oo))
        return Rewrite(after, "=", (amount.describe(),))

    def cross_check(self, before: sp.Basic, rewrite: Rewrite, known: Assumptions) -> bool | None:
        """With f the identity, the result must be the mean of Y."""
        amount = self.amount
        (inner,) = rewrite.after.atoms(Expectation)
        (call,) = inner.atoms(AppliedUndef)
        extra = (
            amount.packet / (sp.exp(amount.decay * amount.packet) - 1) if amount.whole else 1 / amount.decay
        )
        return trials.agrees(amount.packet + extra, "=", rewrite.after.xreplace({inner: call.args[0]}), known)


@dataclass(frozen=True)
class UnservedAmount(Rule):
    """P[T(Y) > v] <= (rho_S/rho) exp(theta (l + sigma - rho v)) for 0 < theta <= a.

    The server has the MGF bound (sigma_S, rho_S) and its cross traffic (sigma_X, rho_X); sigma is their sum,
    and rho = rho_S - rho_X > 0.

    T(Y) > v leaves less than Y in some interval that is at least v long. Since the server's and the cross
    traffic's exponentials are monotone in its start, their largest product is below a Stieltjes integral.
    """

    name = "unserved-amount"
    reason = "Chernoff's bound on the least service left in any longer interval"
    source = "Chernoff (1952); Fidler (2006)"
    passage: type
    amount: Amount
    theta: sp.Expr
    sigma: sp.Expr
    server_rate: sp.Expr
    cross_rate: sp.Expr

    def rewrite(self, term: sp.Basic, known: Assumptions) -> Rewrite | None:
        event = term.event if isinstance(term, Probability) else None
        if not (isinstance(event, sp.Gt) and event.lhs == self.passage(self.amount.symbol)):
            return None
        rate = self.server_rate - self.cross_rate
        bound = (
            self.server_rate
            / rate
            * sp.exp(self.theta * (self.amount.packet + self.sigma - rate * event.rhs))
        )
        needs = (
            self.amount.describe(),
            Premise("the hop is work-conserving, and its server and cross flows are independent"),
            self.theta <= self.amount.decay,
            tidy_sign(rate, known),
        )
        return Rewrite(bound, "<=", needs, exact=False)

    def cross_check(self, before: sp.Basic, rewrite: Rewrite, known: Assumptions) -> bool | None:
        """Simulate Poisson service against Poisson cross traffic, with just these effective rates."""
        verdict, chance = None, random.Random(0)
        for point in trials.points(known, rewrite.after.free_symbols | self.amount.decay.free_symbols, 3):
            theta, decay, packet, sigma, serves, takes, wait = (
                float(trials.value(sp.S(term), point))
                for term in (
                    *(self.theta, self.amount.decay, self.amount.packet, self.sigma),
                    *(self.server_rate, self.cross_rate, before.event.rhs),
                )
            )
            lows = [_least_left(chance, theta, serves, takes, wait) - sigma - packet for _ in range(_PATHS)]
            seen = sum(min(1, mpmath.exp(-decay * low)) for low in lows) / _PATHS
            bound = trials.value(rewrite.after, point)
            if not (verdict := bool(seen <= bound + 5 * mpmath.sqrt(bound / _PATHS) + 2 / _PATHS)):
                break
        return verdict


_PATHS = 200
_JUMPS = 200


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
