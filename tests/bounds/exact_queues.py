"""Exact laws of small queues, and a short way to ask for a bound."""

import warnings
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import sympy as sp
from scipy.linalg import eig, null_space
from scipy.optimize import brentq

from symaoi import simulate
from symaoi.bounds import methods
from symaoi.numeric.optimum import evaluate
from symaoi.problems.problem import Problem

CHANNEL = "OnOff(10/9, 5/4, 5/36)"
CYCLE = [[-1, 1, 0], [0, -2, 2], [3, 0, -3]]
"""A chain that only ever runs one way round, so that its reversal is another chain."""


def derived(source, service, metric="age", method="martingale"):
    return methods.derive(Problem(source, service, metric=metric).question, method)


def bound(source, service, metric="age", epsilon="1e-3", method="martingale", digits=10):
    result = derived(source, service, metric, method)
    return float(evaluate(result, {}, sp.Rational(epsilon), digits).value)


def holds_in_simulation(source, service, metric, method):
    """Whether no bound is exceeded significantly more often than it allows."""
    with warnings.catch_warnings(action="ignore"), ThreadPoolExecutor(1) as executor:
        run = simulate(
            source,
            service,
            metric=metric,
            epsilon="0.1",
            method=None,
            samples=40_000,
            confidence=1 - 1e-6,
            executor=executor,
            progress=False,
        )
    result = derived(source, service, metric, method)
    levels = {epsilon: evaluate(result, {}, sp.Rational(epsilon), 6).value for epsilon in ("0.3", "0.005")}
    return all(run.probability(level).low <= float(epsilon) for epsilon, level in levels.items())


def fluid_backlog(generator, drifts, epsilon):
    """The quantile of a Markov-modulated fluid queue (Anick, Mitra and Sondhi), from its modes."""
    generator, drifts = np.array(generator, float), np.array(drifts, float)
    pi = null_space(generator.T)[:, 0]
    pi /= pi.sum()
    roots, modes = eig(generator.T, np.diag(drifts))
    falling = roots.real < -1e-9
    roots, modes = roots[falling], modes[:, falling]
    weights = np.linalg.solve(modes[drifts > 0], pi[drifts > 0]) * modes.sum(axis=0)
    return brentq(lambda x: (weights * np.exp(roots * x)).sum().real - epsilon, 0, 1e4, xtol=1e-13)


def side_by_side(first, first_rates, second, second_rates):
    """The generator of two independent chains, and the first's rate less the second's."""
    generator = np.kron(first, np.eye(len(second))) + np.kron(np.eye(len(first)), second)
    return generator, np.subtract.outer(first_rates, second_rates).ravel()
