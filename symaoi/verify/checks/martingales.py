"""Second routes for MGF bounds and supermartingales."""

from __future__ import annotations

import mpmath
import sympy as sp
from sympy.core.function import AppliedUndef

from symaoi.laws.markov.spectrum import EffectiveRate, tilted
from symaoi.logic import Assumptions
from symaoi.rewrite import Rewrite
from symaoi.rules.doob import Doob, Exponentiate, PositivePart, StartingMeans
from symaoi.rules.mgf import MgfEnvelope
from symaoi.terms.binders import Exists, Span
from symaoi.terms.probability import Expectation, Probability
from symaoi.verify.checks.registry import second_route
from symaoi.verify.oracles import exact_mgf, martingales, trials
from symaoi.verify.oracles.martingales import law_symbols
from symaoi.verify.oracles.sample_space import holds_on_paths


@second_route.register
def _positive_part(rule: PositivePart, before: sp.Basic, rewrite: Rewrite, known: Assumptions) -> bool | None:
    return holds_on_paths(before, rewrite, known)


@second_route.register
def _exponentiate(rule: Exponentiate, before: sp.Basic, rewrite: Rewrite, known: Assumptions) -> bool | None:
    """On sample paths, with each M at the least value that it can have."""
    calls = {call.func: call for call in before.atoms(AppliedUndef)}
    least = {}
    for call in rewrite.after.atoms(AppliedUndef):
        (f,) = (factor for factor in rule.factors if factor.name == call.func)
        least[call] = sp.exp(
            f.martingale.tilt * (calls[f.process] - f.count * f.martingale.rate * call.args[0])
        )
    reached = rewrite.after.body
    after = sp.Ge(reached.lhs.xreplace(least), reached.rhs, evaluate=False)
    bodies = before.body.xreplace(dict(rule.abbreviations)), after
    events = [Probability(Exists(body, before.variable, Span(0, 12))) for body in bodies]
    return holds_on_paths(events[0], Rewrite(events[1], "<="), known)


@second_route.register
def _doob(rule: Doob, before: sp.Basic, rewrite: Rewrite, known: Assumptions) -> bool | None:
    """On every outcome of a few fair gambles."""
    event = before.event
    finite = Probability(Exists(event.body, event.variable, Span(0, 4)))
    names = [call.func for call in sp.Mul.make_args(event.body.lhs)]
    return trials.agrees(finite, "<=", rewrite.after, known, martingales.gambles(names))


@second_route.register
def _starting_means(
    rule: StartingMeans, before: sp.Basic, rewrite: Rewrite, known: Assumptions
) -> bool | None:
    """Each supermartingale against its law, and then the product."""
    used = rule._used(before)
    means = {Expectation(f.name(0)): f.martingale.mean**f.count for f in used}
    verdicts = [martingales.suits_law(factor.martingale, known) for factor in used]
    verdicts.append(trials.agrees(before.xreplace(means), "=", rewrite.after, known))
    return False if False in verdicts else None if None in verdicts else True


@second_route.register
def _mgf_envelope(rule: MgfEnvelope, before: sp.Basic, rewrite: Rewrite, known: Assumptions) -> bool | None:
    sigma, rho = rule.bound.written_out
    offset, growth = rule.bound.size * sigma, rule.bound.tilt * rho
    symbols = (offset + growth).free_symbols | law_symbols(rule.bound.law)
    with mpmath.workdps(40):
        verdicts = [
            exact_mgf.within(rule.bound.law, rule.bound.tilt, offset, growth, point)
            for point in trials.points(known, symbols, 2)
        ]
    return all(verdicts) if verdicts else None


@second_route.register
def _effective_rate(
    rule: EffectiveRate, before: sp.Basic, rewrite: Rewrite, known: Assumptions
) -> bool | None:
    """The growth rate of the matrix exponential, far out."""
    matrix, verdict = tilted(rule.law, rule.tilt), None
    with mpmath.workdps(40):
        for point in trials.points(known, matrix.free_symbols | rewrite.after.free_symbols, 2):
            entries = mpmath.matrix([[trials.value(x, point) for x in row] for row in matrix.tolist()])
            far = mpmath.mpf(10) ** 13 / mpmath.mnorm(entries, 1)
            growth = mpmath.log(mpmath.mnorm(mpmath.expm(entries * far), 1)) / far
            verdict = abs(growth - trials.value(rewrite.after * rule.tilt, point)) * far < 1000
            if not verdict:
                break
    return verdict
