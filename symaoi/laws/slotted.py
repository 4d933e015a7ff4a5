"""A server with independent slots."""

from __future__ import annotations

from dataclasses import dataclass, replace
from typing import TYPE_CHECKING

import sympy as sp

from symaoi.errors import EngineError
from symaoi.laws.base import Company, Law, define_rate
from symaoi.laws.distributions import Distribution
from symaoi.logic import Assumptions
from symaoi.rewrite import Engine
from symaoi.rules.doob import Supermartingale
from symaoi.rules.mgf import tilt_sign

if TYPE_CHECKING:
    from symaoi.simulation.processes import Process


@dataclass(frozen=True)
class SlottedLaw(Law):
    """An independent amount of data in each slot, spread evenly over the slot."""

    slot: sp.Expr
    amount: Distribution
    lemma = "slots"
    restart_time = property(lambda self: self.slot)
    rate_range = property(lambda self: (self.amount.smallest / self.slot, self.amount.largest / self.slot))

    def mean_rate(self, known: Assumptions, serving: bool) -> sp.Expr:
        return self.amount.mean / self.slot

    def envelope(self, engine: Engine, tilt: sp.Expr, suffix: str) -> tuple[sp.Expr, sp.Expr]:
        if tilt_sign(tilt) > 0:
            raise EngineError("cannot bound the MGF of slotted arrivals")
        # By Jensen's inequality a part of a slot does at least its share, so sigma is 0.
        rate = sp.log(self.amount.mgf(tilt)) / (tilt * self.slot)
        return sp.S.Zero, define_rate(engine, suffix, rate, "the effective capacity of independent slots")

    def process(self) -> Process:
        from symaoi.simulation.draws import double
        from symaoi.simulation.processes import Slots

        return Slots(double(self.slot), self.amount.draw())

    def supermartingale(
        self, engine: Engine, tilt: sp.Expr, suffix: str, company: Company
    ) -> Supermartingale:
        found = self._from_envelope(engine, tilt, suffix)
        if company == "random":
            # Others may reach the level within a slot, whose service is then not counted.
            return replace(found, offset=found.rate * self.slot)
        return replace(found, where="at the ends of slots, where the right side peaks")
