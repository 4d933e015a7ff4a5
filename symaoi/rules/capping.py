"""A random hop and the deterministic ones behind it, as one server."""

from __future__ import annotations

import random
from dataclasses import dataclass
from itertools import accumulate

import sympy as sp

from symaoi.logic import Assumptions
from symaoi.rewrite import Inf, Premise, Rewrite, Rule, Span, trials

_SLOTS = 12


@dataclass(frozen=True)
class CapRate(Rule):
    """The infimum over u in [s, t] of S(s, u) + R (t - u) is at least S'(s, t), where S' is S with its server
    slowed to at most R at every instant. So S' may take the place of S before a link of rate R."""

    name = "cap-rate"
    reason = "at every instant, the slower of the two sets the pace"
    process: type
    capped: type
    rate: sp.Expr

    def rewrite(self, term: sp.Basic, known: Assumptions) -> Rewrite | None:
        if not isinstance(term, Inf) or term.condition != sp.true:
            return None
        u, start, end = term.variable, term.span.low, term.span.high
        if term != Inf(self.process(start, u) + self.rate * (end - u), u, Span(start, end)):
            return None
        meaning = Premise(
            f"{self.capped} is {self.process} with the rate that it serves at capped at {self.rate}"
        )
        return Rewrite(self.capped(start, end), ">=", (meaning,), exact=False)

    def cross_check(self, before: sp.Basic, rewrite: Rewrite, known: Assumptions) -> bool | None:
        """On a channel whose rate changes at whole times, where the infimum lies too."""
        chance, verdict = random.Random(0), None
        for point in trials.points(known, before.free_symbols):
            most = trials.value(self.rate, point)
            rates = [most * chance.choice([0, 0.5, 3]) for _ in range(_SLOTS)]
            totals = {
                process: [0, *accumulate(min(rate, cap) for rate in rates)]
                for process, cap in ((self.process, 4 * most), (self.capped, most))
            }
            paths = {f: lambda s, t, sums=sums: sums[int(t)] - sums[int(s)] for f, sums in totals.items()}
            at = {**point, before.span.low: 0, before.span.high: _SLOTS}
            least = min(
                trials.value(before.body, {**at, before.variable: u}, paths) for u in range(_SLOTS + 1)
            )
            if not (verdict := trials.related(least, ">=", trials.value(rewrite.after, at, paths))):
                break
        return verdict
