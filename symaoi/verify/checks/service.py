"""Second routes for leftover and capped service processes."""

from __future__ import annotations

import random
from itertools import accumulate

import sympy as sp
from sympy.core.function import AppliedUndef

from symaoi.logic import Assumptions
from symaoi.rewrite import Rewrite
from symaoi.rules.capping import CapRate
from symaoi.rules.leftover import LeftoverProcess
from symaoi.verify.checks.registry import second_route
from symaoi.verify.oracles import trials

_QUEUE_SLOTS = 40
_CAPPED_SLOTS = 12


@second_route.register
def _cap_rate(rule: CapRate, before: sp.Basic, rewrite: Rewrite, known: Assumptions) -> bool | None:
    """On a channel whose rate changes at whole times, where the infimum lies too."""
    chance, verdict = random.Random(0), None
    for point in trials.points(known, before.free_symbols):
        most = trials.value(rule.rate, point)
        rates = [most * chance.choice([0, 0.5, 3]) for _ in range(_CAPPED_SLOTS)]
        totals = {
            process: [0, *accumulate(min(rate, cap) for rate in rates)]
            for process, cap in ((rule.process, 4 * most), (rule.capped, most))
        }
        paths = {f: lambda s, t, sums=sums: sums[int(t)] - sums[int(s)] for f, sums in totals.items()}
        at = {**point, before.span.low: 0, before.span.high: _CAPPED_SLOTS}
        least = min(
            trials.value(before.body, {**at, before.variable: u}, paths) for u in range(_CAPPED_SLOTS + 1)
        )
        if not (verdict := trials.related(least, ">=", trials.value(rewrite.after, at, paths))):
            break
    return verdict


@second_route.register
def _leftover_process(
    rule: LeftoverProcess, before: sp.Basic, rewrite: Rewrite, known: Assumptions
) -> bool | None:
    """Run a slotted queue with the flow at lowest priority: it must get what the formula promises."""
    start, end = sp.Dummy(), sp.Dummy()
    formula = rewrite.after.xreplace({c: c.func(start, end) for c in rewrite.after.atoms(AppliedUndef)})
    point = next(iter(trials.points(known, formula.free_symbols)), None)
    if point is None:
        return None
    chance = random.Random(0)
    slots = {
        f: [chance.expovariate(1) for _ in range(_QUEUE_SLOTS)] for f in (rule.process, *dict(rule.cross))
    }
    slots[rule.server] = [chance.expovariate(1) * 3 * len(slots) for _ in range(_QUEUE_SLOTS)]
    paths = {f: lambda s, t, data=data: sum(data[int(s) : int(t)]) for f, data in slots.items()}
    arrived, ahead, sent = paths[rule.process], 0, 0
    for now in range(_QUEUE_SLOTS):
        capacity = trials.value(rule.share, point) * slots[rule.server][now]
        ahead += sum(trials.value(part, point) * slots[flow][now] for flow, part in rule.cross)
        sent = min(arrived(0, now + 1), sent + max(0, capacity - ahead))
        ahead = max(0, ahead - capacity)
        promised = min(
            arrived(0, s) + trials.value(formula, {**point, start: s, end: now + 1}, paths)
            for s in range(now + 2)
        )
        if not trials.related(promised, "<=", sent):
            return False
    return True
