"""Hold every method's bound against the simulator, on random systems.

    python -m tests.soundness.campaign FIRST_SEED COUNT [SOURCE SERVER STRUCTURE]
    python -m tests.soundness.campaign FIRST_SEED COUNT updates [STRUCTURE]

The kinds are those of `systems`, and - draws one. The exit status is 1 if a bound is violated.
"""

import sys
from collections import Counter
from dataclasses import dataclass

import sympy as sp

from symaoi.bounds.metrics import METRICS
from symaoi.bounds.simulated import network_of
from symaoi.errors import SymaoiError
from symaoi.problems import solving
from symaoi.problems.problem import Problem
from symaoi.simulation.batches import make_plan, run
from symaoi.simulation.probes import PROBES
from tests.soundness.systems import system, update_system

METHODS = ("union", "published", "martingale", "best")
EPSILONS = ("0.6", "0.1", "0.003")
CONFIDENCE = 1 - 1e-6


@dataclass(frozen=True)
class Finding:
    verdict: str
    """holds, violated or refused."""
    method: str
    detail: str


def violates(tail, bound, epsilon):
    """A worst-case bound has no epsilon."""
    if epsilon is None:
        return tail.largest > bound * (1 + 1e-7)
    return tail.probability(bound, CONFIDENCE).low > epsilon


def posed(source, service, metric, **options):
    """The metric may be a mean, as in "mean peak-age"."""
    return Problem(source, service, metric=metric.split()[-1], mean=metric.startswith("mean"), **options)


def simulated(source, service, metric, samples=100_000):
    question = posed(source, service, metric).question
    return run(make_plan(network_of(question), PROBES[question.metric.name], samples, 0))


def examine(source, service, metric, methods=METHODS, epsilons=EPSILONS, tail=None):
    """One finding for each method and epsilon, or one for a method that refuses."""
    question = posed(source, service, metric).question
    try:
        tail = tail or simulated(source, service, metric)
    except SymaoiError as error:
        yield Finding("refused", "simulation", f"{type(error).__name__}: {error}")
        return
    methods, epsilons = (
        methods if question.is_random else methods[:1],
        epsilons if question.needs_epsilon else [None],
    )
    for method in methods:
        problem = posed(source, service, metric, method=method)
        try:
            result = solving.derive(problem)
            bounds = [float(solving.smallest([result], {}, problem.with_values({}, e), 9)) for e in epsilons]
        except SymaoiError as error:
            yield Finding("refused", method, f"{type(error).__name__}: {error}")
            continue
        for epsilon, bound in zip(epsilons, bounds, strict=True):
            chance = None if epsilon is None else float(sp.Rational(epsilon))
            seen = tail.largest if chance is None else tail.quantile(chance, CONFIDENCE).value
            verdict = "violated" if violates(tail, bound, chance) else "holds"
            if question.mean:
                seen, low, _ = tail.mean(CONFIDENCE)
                verdict = "violated" if low > bound * (1 + 1e-7) else "holds"
            yield Finding(verdict, method, f"epsilon {epsilon}: bound {bound:.6g}, simulated {seen:.6g}")


def main(first, count, *kinds):
    verdicts = Counter()
    for seed in range(int(first), int(first) + int(count)):
        chosen = [None if kind == "-" else kind for kind in kinds]
        source, service = (
            update_system(seed, *chosen[1:]) if kinds[:1] == ("updates",) else system(seed, *chosen)
        )
        for metric in (*METRICS, *(f"mean {name}" for name in METRICS)):
            for finding in examine(source, service, metric):
                verdicts[finding.method, finding.verdict] += 1
                if finding.verdict == "violated":
                    flags = f'--source "{source}" --service "{service}" --metric {metric}'
                    print(f"seed {seed}: {flags} --method {finding.method}: {finding.detail}", flush=True)
    for (method, verdict), number in sorted(verdicts.items()):
        print(f"{method:12}{verdict:10}{number:6}")
    return any(verdict == "violated" for _, verdict in verdicts)


if __name__ == "__main__":
    sys.exit(main(*sys.argv[1:]))
