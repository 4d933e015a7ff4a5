"""The service process that a work-conserving server leaves to one flow."""

from __future__ import annotations

import random
from dataclasses import dataclass

import sympy as sp
from sympy.core.function import AppliedUndef

from symaoi.logic import Assumptions
from symaoi.rewrite import Premise, Rewrite, Rule, trials

_SLOTS = 40


@dataclass(frozen=True)
class LeftoverProcess(Rule):
    """A server C that is shared with cross traffic X offers S(s, t) = [share C(s, t) - X(s, t) - blocking]_+,
    in whatever order it serves the flows."""

    name = "leftover-process"
    reason = "the service that is left over"
    source = "Fidler and Rizk (2015)"
    process: type
    server: type
    share: sp.Expr
    cross: tuple[tuple[type, sp.Expr], ...]
    """Each cross flow's process, with the part of its data that is at this flow's cost."""
    blocking: sp.Expr

    def rewrite(self, term: sp.Basic, known: Assumptions) -> Rewrite | None:
        if term.func != self.process:
            return None
        taken = sum(part * flow(*term.args) for flow, part in self.cross) + self.blocking
        left = self.share * self.server(*term.args) - taken
        premise = Premise(f"the server {self.server} is work-conserving")
        return Rewrite(left if taken == 0 else sp.Max(0, left, evaluate=False), "=", (premise,))

    def cross_check(self, before: sp.Basic, rewrite: Rewrite, known: Assumptions) -> bool | None:
        """Run a slotted queue with the flow at lowest priority: it must get what the formula promises."""
        start, end = sp.Dummy(), sp.Dummy()
        formula = rewrite.after.xreplace({c: c.func(start, end) for c in rewrite.after.atoms(AppliedUndef)})
        point = next(trials.points(known, formula.free_symbols), None)
        if point is None:
            return None
        chance = random.Random(0)
        slots = {f: [chance.expovariate(1) for _ in range(_SLOTS)] for f in (self.process, *dict(self.cross))}
        slots[self.server] = [chance.expovariate(1) * 3 * len(slots) for _ in range(_SLOTS)]
        paths = {f: lambda s, t, data=data: sum(data[int(s) : int(t)]) for f, data in slots.items()}
        arrived, ahead, sent = paths[self.process], 0, 0
        for now in range(_SLOTS):
            capacity = trials.value(self.share, point) * slots[self.server][now]
            ahead += sum(trials.value(part, point) * slots[flow][now] for flow, part in self.cross)
            sent = min(arrived(0, now + 1), sent + max(0, capacity - ahead))
            ahead = max(0, ahead - capacity)
            promised = min(
                arrived(0, s) + trials.value(formula, {**point, start: s, end: now + 1}, paths)
                for s in range(now + 2)
            )
            if not trials.related(promised, "<=", sent):
                return False
        return True
