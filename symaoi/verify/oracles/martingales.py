"""Second routes for the martingale rules: numbers from the laws themselves, with no closed form."""

from __future__ import annotations

from collections.abc import Callable
from itertools import product
from math import prod
from typing import Any

import mpmath
import sympy as sp

from symaoi.laws.base import Law
from symaoi.laws.clock import ClockLaw
from symaoi.laws.markov.law import MarkovLaw
from symaoi.laws.markov.spectrum import MarkovChain
from symaoi.logic import Assumptions
from symaoi.rules.doob import Supermartingale
from symaoi.verify.oracles import exact_mgf, trials

Number = Callable[[sp.Expr], Any]
_ROUNDS = 4
_PHASES = 400


def gambles(names: list[type]) -> list[trials.Outcome]:
    """All outcomes of four fair rounds, dealt out to the named martingales, which start at 1."""

    def fortune(stakes: tuple[float, ...]) -> Callable[[Any], float]:
        return lambda time: prod(stakes[: int(time)])

    return [
        {name: fortune(rounds[index :: len(names)]) for index, name in enumerate(names)}
        for rounds in product((0.125, 1.875), repeat=_ROUNDS)
    ]


def suits_law(found: Supermartingale, known: Assumptions) -> bool | None:
    """Whether the rate and the mean are large enough for the law, at sample points."""
    rate, mean = found.written_out
    verdict = None
    with mpmath.workdps(40):
        for point in trials.points(
            known, sp.Tuple(rate, mean, found.tilt).free_symbols | law_symbols(found.law), 2
        ):
            if not _suits(found, point):
                return False
            verdict = True
    return verdict


def law_symbols(law: Law | MarkovChain) -> set[sp.Symbol]:
    parts = [part for part in sp.flatten(vars(law).values()) if part]
    return set().union(*(part.symbols() if hasattr(part, "symbols") else part.free_symbols for part in parts))


def steady_state(generator: Any) -> Any:
    """As a row, from the chain's law after a very long time."""
    return mpmath.expm(generator * (10**9 / mpmath.mnorm(generator, 1)))[0, :]


def _suits(found: Supermartingale, point: trials.Values) -> bool:
    def number(term: sp.Expr) -> Any:
        return trials.value(sp.S(term), point)

    law, (rate, mean) = found.law, found.written_out
    if isinstance(law, MarkovLaw):
        return _suits_chain(found, law, number)
    if isinstance(law, ClockLaw):
        # The lead over the mean rate peaks at the first packet, which comes at a uniform phase.
        leads = (
            number(law.packet - rate * law.period * sp.Rational(2 * k + 1, 2 * _PHASES))
            for k in range(_PHASES)
        )
        return trials.related(
            sum(mpmath.exp(number(found.tilt) * x) for x in leads) / _PHASES, "<=", number(mean)
        )
    return exact_mgf.within(law, found.tilt, sp.log(mean), found.tilt * rate, point)


def _suits_chain(found: Supermartingale, law: MarkovLaw, number: Number) -> bool:
    """Reverse the chain, and get the eigenvector from a long run of the compensated exponential."""
    (rate, mean), tilt, packet = map(number, found.written_out), number(found.tilt), number(law.packet)
    generator = mpmath.matrix([list(map(number, row)) for row in law.generator])
    pi, states = steady_state(generator), range(len(law.rates))
    gain = mpmath.expm1(tilt * packet) / packet if packet else tilt
    drifts = [gain * number(entry) - tilt * rate for entry in law.rates]
    compensated = mpmath.matrix([[pi[j] * generator[j, i] / pi[i] for j in states] for i in states])
    compensated += mpmath.diag(drifts)
    h = mpmath.expm(compensated * (10**9 / mpmath.mnorm(compensated, 1))) * mpmath.ones(len(states), 1)
    if not all(abs(entry) < 10**-12 * max(h) for entry in compensated * h):
        return False
    floor = min((h[i] for i in states if drifts[i] > 0 or not found.where), default=max(h))
    return trials.related((pi * h)[0] / floor, "<=", mean) and (
        found.at_crossings or trials.related(1, "<=", mean)
    )
