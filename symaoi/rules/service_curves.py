"""The theorems that give the service curves of packetizers, schedulers and tandems."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any, ClassVar

import sympy as sp

from symaoi.curves.expressions import at
from symaoi.logic import Assumptions
from symaoi.rewrite import Premise, Rewrite, Rule, Words
from symaoi.rules.minplus import Convolve, LowerClosure, Operation, Tidy, UpperClosure
from symaoi.terms.building import by_cases, compared, largest
from symaoi.variables import TIME

_BOOK = "Le Boudec and Thiran (2001)"


@dataclass(frozen=True)
class CurveTheorem(Rule):
    """Makes the curve `symbol` from the `curve` in t of a server. `s` is a variable that it may bind."""

    _needs_strict: ClassVar[bool] = False
    symbol: sp.Expr
    s: sp.Symbol
    curve: sp.Expr

    def operation(self) -> Operation:
        """The new curve, as the step that works it out."""
        raise NotImplementedError

    def rewrite(self, term: sp.Basic, known: Assumptions) -> Rewrite | None:
        premises = (Premise("the service curve is strict"),) * self._needs_strict
        return Rewrite(self.operation().stated, "=", premises) if term == self.symbol else None

    @property
    def _t(self) -> sp.Symbol:
        return self.symbol.args[0]


@dataclass(frozen=True)
class Packetizer(CurveTheorem):
    """A server with the curve S, and then a packetizer for packets of at most l, offer [S - l]_+."""

    name = "packetizer"
    reason = "a packet is delivered with its last bit"
    source = _BOOK
    _lemma = "packetizer"
    packet: sp.Expr

    def operation(self) -> Operation:
        return Tidy(largest(0, self.curve - self.packet), self._t, self.s)


class EqualPackets(Packetizer):
    """If every packet has the size l, they offer l floor(S/l)."""

    name = "equal-packets"
    reason = "all packets have one size, and each is delivered with its last bit"
    source = ""
    _lemma = "equal-packets"

    def operation(self) -> Operation:
        return Tidy(self.packet * sp.floor(self.curve / self.packet, evaluate=False), self._t, self.s)


@dataclass(frozen=True)
class PriorityLeftover(CurveTheorem):
    """Behind an envelope U, a strict server leaves sup over s <= t of [S(s) - U(s) - blocking]_+."""

    name = "priority"
    reason = "the leftover service under static priority"
    source = _BOOK
    _lemma = "priority"
    _needs_strict = True
    cross: sp.Expr
    blocking: sp.Expr
    conditions: tuple[sp.Basic, ...]

    def operation(self) -> Operation:
        left = largest(0, self.curve - self.cross - self.blocking)
        return UpperClosure(left, self._t, self.s, self.conditions)


class StretchLeftover(PriorityLeftover):
    """The same for strict servers in series that the cross traffic passes too, with S their convolution."""

    name = "shared-stretch"
    reason = "the cross traffic passes all these hops, so its burst counts once"
    source = "Schmitt, Zdarsky and Martinovic (2008)"
    _lemma = "shared-stretch"
    _needs_strict = False


@dataclass(frozen=True)
class FifoLeftover(CurveTheorem):
    """For each lag >= 0 a FIFO server leaves [S(t) - U(t - lag)]_+ for t > lag, or any lower curve."""

    name = "fifo"
    reason = "the leftover service under FIFO"
    source = _BOOK
    _lemma = "fifo"
    cross: sp.Expr
    lag: sp.Expr
    conditions: tuple[sp.Basic, ...]
    scheduler: Any
    """The part of the model that the lag is chosen for."""
    covered: sp.Expr | None = None
    """The part of the flow's own envelope that the lag allows for."""

    def operation(self) -> Operation:
        left = largest(0, self.curve - at(self.cross, TIME - self.lag))
        later = by_cases((left, compared(TIME, ">", self.lag)), (0, True))
        return LowerClosure(later, self._t, self.s, self.conditions)

    def _working(self) -> Words:
        if self.covered is None:
            return "The lag is the cross traffic's own delay bound, ", self.lag, "."
        return (
            "The lag is ",
            self.lag,
            ", the delay bound of the cross traffic plus ",
            at(self.covered, self._t),
            ".",
        )


@dataclass(frozen=True)
class Guarantee(CurveTheorem):
    """A scheduler that gives a flow share * x - deficit of any x served leaves it [share * S - deficit]_+."""

    name = "scheduler"
    reason = "by the scheduler's guarantee to the flow"
    _lemma = "share"
    _needs_strict = True
    share: sp.Expr
    deficit: sp.Expr

    def operation(self) -> Operation:
        part = self.share * self.curve
        return Tidy(part if self.deficit == 0 else largest(0, part - self.deficit), self._t, self.s)


class Share(Guarantee):
    """Generalised processor sharing gives a flow at least its share of a strict server."""

    name = "weighted-share"
    reason = "the flow's share of the service"
    source = "Parekh and Gallager (1993)"


@dataclass(frozen=True)
class InSeries(CurveTheorem):
    """Servers in series offer the convolution of their curves, which here are 0 at 0."""

    name = "tandem"
    reason = "hops in series offer the convolution of their curves"
    source = _BOOK
    _lemma = "series"
    other: sp.Expr

    def operation(self) -> Operation:
        return Convolve(self.curve, self._t, self.s, other=self.other)


@dataclass(frozen=True)
class FasterBehind(CurveTheorem):
    """Hops with the curves R_j [t - T_j]_+ that are no slower than the server before them only delay its
    curve, by the sum of their latencies. So that curve need hold for one end of the interval alone."""

    name = "faster-behind"
    reason = "the faster hops behind add only their latency"
    _lemma = "capping"
    hops: tuple[tuple[sp.Expr, sp.Expr, sp.Expr], ...]
    """R_j, T_j and the number of such hops."""
    packet: sp.Expr
    whole_packets: bool
    """Whether the last hop has a packetizer, as the others have."""

    def operation(self) -> Operation:
        return Tidy(at(self.curve, TIME - self._latency), self._t, self.s)

    def _working(self) -> Words:
        return "That latency, with the times to send a packet, is ", self._latency, "."

    @property
    def _latency(self) -> sp.Expr:
        total = sp.Add(*(count * (wait + self.packet / rate) for rate, wait, count in self.hops))
        return total if self.whole_packets else total - self.packet / self.hops[-1][0]
