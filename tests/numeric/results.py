"""Bounds written out by hand, so that the numbers are tested apart from the derivations."""

import sympy as sp

from symaoi.bounds.result import Result
from symaoi.logic import Assumptions
from symaoi.rewrite import Derivation

l, w, c, lam, mu, c_bad, p = sp.symbols("l w c lambda mu c_bad p", positive=True)
theta, r, tau, eps, share, u, x = sp.symbols("theta r tau_0 epsilon epsilon_u u x", positive=True)
theta_a, tau_a, eps_a = sp.symbols("theta_A tau_A epsilon_A", positive=True)
b, rho, sigma, b_a, rho_a = sp.symbols("b rho sigma b_A rho_A", real=True)
m, eta = sp.symbols("m eta", integer=True, nonnegative=True)

CHANNEL = {c: sp.Rational(10, 9), lam: sp.Rational(5, 4), mu: sp.Rational(5, 36)}
ON_OFF = (lam + mu + theta * c - sp.sqrt((lam - mu - theta * c) ** 2 + 4 * lam * mu)) / (2 * theta)
POISSON = (sp.exp(theta * l) - 1) / (theta * w)


def result(expr, conditions=(), definitions=None, free=(), epsilon=eps, **more):
    return Result(
        "age",
        "union",
        expr,
        Derivation(()),
        Assumptions(),
        tuple(conditions),
        definitions or {},
        tuple(free),
        epsilon,
        **more,
    )


def random_service(
    rate=ON_OFF, burst=sp.S.Zero, expr=w + (b + l) / r, sampled=0, budget=eps, more=(), free=()
):
    margin = burst + (r + sampled) * tau
    definitions = {b: margin - sp.log(theta * (rho - r) * tau * budget) / theta, rho: rate}
    return result(expr, [r < rho, b >= margin, l / w <= r, *more], definitions, (theta, r, tau, *free))


def priority(sound):
    k = sp.exp(theta * l) - 1
    burst = m * (sp.log(k / (theta * l)) - 1 + theta * l / k) / theta
    return random_service(ON_OFF - m * l / w, burst, sampled=m * l / w if sound else 0)


def random_source(expr, budget=eps, free=(), more=(), definitions=None, **rest):
    definitions = {b: r * tau - sp.log(theta * (r - rho) * tau * budget) / theta, rho: POISSON} | (
        definitions or {}
    )
    return result(expr, [rho < r, b >= r * tau, r <= c, *more], definitions, (theta, r, tau, *free), **rest)


def poisson_age():
    regimes = {"congestion": (b + l) / c, "idle": u + l / c}
    return random_source(
        sp.Max(b / c, u) + l / c,
        eps - share,
        [share],
        [share < eps],
        {u: -w * sp.log(share)},
        regimes=regimes,
    )


def poisson_age_with_free_wait():
    rest = eps - sp.exp(-u / w)
    return random_source(sp.Max(b / c, u) + l / c, rest, [u], [rest > 0])


def both_random():
    definitions = {
        b: r * tau - sp.log(theta * (rho - r) * tau * (eps - share - eps_a)) / theta,
        b_a: r * tau_a - sp.log(theta_a * (r - rho_a) * tau_a * eps_a) / theta_a,
        rho: ON_OFF,
        rho_a: POISSON.subs(theta, theta_a),
        u: -w * sp.log(share),
    }
    conditions = [rho_a < r, r < rho, b >= r * tau, b_a >= r * tau_a, share + eps_a < eps]
    free = (theta, theta_a, r, tau, tau_a, share, eps_a)
    return result(sp.Max(b_a / r, u) + (b + l) / r, conditions, definitions, free)


def lossy_channel():
    rest = eps - p ** (eta + 1)
    return random_service(expr=(eta + 1) * w + (b + l) / r, budget=rest, more=[rest > 0], free=[eta])


def gilbert_elliott():
    gap = theta * (c - c_bad)
    return random_service(
        c_bad + (lam + mu + gap - sp.sqrt((lam - mu - gap) ** 2 + 4 * lam * mu)) / (2 * theta)
    )
