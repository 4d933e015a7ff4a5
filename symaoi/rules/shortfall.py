"""The probability that a random source sends too little in an interval."""

from __future__ import annotations

from dataclasses import dataclass

import sympy as sp

from symaoi.logic import Assumptions
from symaoi.rewrite import Rewrite, Rule
from symaoi.terms.probability import Probability


@dataclass(frozen=True)
class Shortfall(Rule):
    """A bound on P[A(t - u, t) <= k l] for the process A of packets of size l."""

    process: type
    packets: sp.Expr
    size: sp.Expr

    def tail(self, length: sp.Expr) -> Rewrite:
        raise NotImplementedError

    def rewrite(self, term: sp.Basic, known: Assumptions) -> Rewrite | None:
        event = term.event if isinstance(term, Probability) else None
        if not (isinstance(event, sp.LessThan) and event.lhs.func == self.process):
            return None
        return (
            self.tail(event.lhs.args[1] - event.lhs.args[0])
            if event.rhs == self.packets * self.size
            else None
        )
