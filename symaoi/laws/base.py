"""What every stationary process of data or capacity can be asked."""

from __future__ import annotations

from typing import TYPE_CHECKING, ClassVar, Literal

import sympy as sp

from symaoi.errors import EngineError
from symaoi.laws.distributions import Distribution
from symaoi.logic import Assumptions
from symaoi.rewrite import Engine, Rule
from symaoi.rules.doob import Supermartingale
from symaoi.rules.mgf import MgfBound
from symaoi.variables import BIT_RATE, BITS

if TYPE_CHECKING:
    from symaoi.simulation.processes import Process


Company = Literal["alone", "constants", "random"]
"""What a process is added to: lines, lines of random height, or processes that vary at random."""


class Law:
    """The law of a cumulative process. A `tilt` is theta for arrivals, and -theta for service.

    The methods record their steps in the engine, and name new symbols with the `suffix`.
    """

    is_random: ClassVar[bool] = True
    has_supermartingale: ClassVar[bool] = True
    lemma: ClassVar[str] = ""
    """The key of the lemma that proves its MGF bound and its supermartingale."""

    @property
    def gaps(self) -> Distribution | None:
        """If it is a stream of packets with independent gaps, their distribution."""
        return None

    @property
    def has_random_phase(self) -> bool:
        """Whether it is deterministic but for a phase that is drawn once."""
        return False

    @property
    def gains_at_crossings(self) -> bool:
        """Whether its supermartingale has a weight below 1 if nothing else varies at random."""
        return False

    @property
    def rate_range(self) -> tuple[sp.Expr, sp.Expr] | None:
        """The least and the largest rate, if it is a fluid."""
        return None

    @property
    def restart_time(self) -> sp.Expr:
        """The longest wait until its future has the same law whenever the data came."""
        return sp.S.Zero

    def mean_rate(self, known: Assumptions, serving: bool) -> sp.Expr | None:
        """Data per time in the long run; None if the law does not say."""
        return None

    def envelope(self, engine: Engine, tilt: sp.Expr, suffix: str) -> tuple[sp.Expr, sp.Expr]:
        """Its (sigma, rho)."""
        raise NotImplementedError

    def mgf_bound(self, engine: Engine, tilt: sp.Expr, suffix: str = "") -> MgfBound:
        sigma, rho = self.envelope(engine, tilt, suffix)
        return MgfBound(sigma, rho, tilt, self.lemma)

    def supermartingale(
        self, engine: Engine, tilt: sp.Expr, suffix: str, company: Company
    ) -> Supermartingale:
        """One that runs backwards from a fixed time."""
        raise NotImplementedError

    def can_idle(self, engine: Engine) -> bool:
        """As a source, whether it may send nothing for a while."""
        return True

    def shortfall(self, engine: Engine, process: type, packets: sp.Expr, size: sp.Expr) -> list[Rule]:
        """As a source, the rules that bound the probability of at most so many packets in an interval."""
        raise EngineError(f"cannot bound the idle time of {self}")

    def capped(self, most: sp.Expr, known: Assumptions) -> Law | None:
        """As a server, its law if it is slowed to at most this rate; None if that has none here."""
        return None

    def service_time(
        self, engine: Engine, passage: type, gamma: sp.Expr, share: sp.Expr, blocking: sp.Expr, label: str
    ) -> Rule | None:
        """As a server without cross traffic, a rule for the MGF of its service time, if it has one."""
        return None

    def service_time_by(
        self, engine: Engine, passage: type, own: Supermartingale, share: sp.Expr, blocking: sp.Expr
    ) -> Rule | None:
        """As `service_time`, from a supermartingale that is at hand."""
        return None

    def process(self) -> Process | None:
        """For the simulator; None if many processes have this law."""
        return None

    def _from_envelope(self, engine: Engine, tilt: sp.Expr, suffix: str) -> Supermartingale:
        sigma, rho = self.envelope(engine, tilt, suffix)
        return Supermartingale(self.lemma, tilt, rho, offset=sigma)


def define_rate(engine: Engine, suffix: str, value: sp.Expr, reason: str) -> sp.Symbol:
    return engine.define(engine.fresh(f"rho{suffix}", BIT_RATE, positive=True), value, reason)


def define_burst(engine: Engine, suffix: str, value: sp.Expr, reason: str) -> sp.Symbol:
    return engine.define(engine.fresh(f"sigma{suffix}", BITS, nonnegative=True), value, reason)


def slower(rate: sp.Expr, most: sp.Expr, known: Assumptions) -> sp.Expr:
    return rate if known.proves(rate <= most) else most if known.proves(most <= rate) else sp.Min(rate, most)
