"""What every source and every service can be asked."""

from __future__ import annotations

from dataclasses import dataclass
from typing import TYPE_CHECKING, ClassVar, Self

import sympy as sp

from symaoi.errors import EngineError, InputError
from symaoi.laws.base import Law
from symaoi.laws.component import Component
from symaoi.laws.curve import CurveLaw
from symaoi.laws.updates.stream import UpdateStream
from symaoi.models.curve_builder import CurveBuilder
from symaoi.models.hop import CrossTraffic, Hop
from symaoi.models.stretch import Stretch

if TYPE_CHECKING:
    from symaoi.simulation.network import Station
    from symaoi.simulation.processes import Process
    from symaoi.simulation.routes import Leg

_LONGEST_TITLE = 70


@dataclass(frozen=True)
class Loss:
    """End to end, at most `burst` packets in a row are lost, or else each one with `probability`."""

    burst: sp.Expr = sp.S.Zero
    probability: sp.Expr = sp.S.Zero

    def then(self, second: Loss) -> Loss:
        """A second stage sees only what the first let through, so the runs multiply."""
        both = Loss(
            (self.burst + 1) * (second.burst + 1) - 1, 1 - (1 - self.probability) * (1 - second.probability)
        )
        if both.burst != 0 and both.probability != 0:
            raise EngineError(
                "cannot combine a limit on losses in a row (eta) with random loss (p) on one path"
            )
        return both

    def legs(self) -> tuple[Leg, ...]:
        """For the simulator."""
        from symaoi.simulation.draws import double
        from symaoi.simulation.routes import Thinning

        return () if self == Loss() else (Thinning(int(self.burst), double(self.probability)),)


@dataclass(frozen=True, repr=False)
class Source(Component):
    """A flow of updates. It has worst-case envelopes, a random law, or both."""

    @property
    def largest_packet(self) -> sp.Expr:
        """0 for fluid."""
        raise NotImplementedError

    @property
    def has_equal_packets(self) -> bool:
        """Whether every packet is as large as the largest."""
        return False

    def envelopes(self) -> tuple[sp.Expr, sp.Expr] | None:
        """The most and the least data in any interval of length t > 0."""
        return None

    def law(self) -> Law | None:
        return None

    @property
    def is_random(self) -> bool:
        return self.envelopes() is None

    def law_or_envelope(self) -> Law:
        if (law := self.law()) is not None:
            return law
        if (envelopes := self.envelopes()) is None:
            raise InputError(f"{type(self).__name__} must state envelopes() or law()")
        return CurveLaw(envelopes[0])

    def as_cross_traffic(self, count: sp.Expr) -> CrossTraffic:
        upper, _ = self.envelopes() or (None, None)
        return CrossTraffic(repr(self), self.law_or_envelope(), upper, count)

    def process(self) -> Process:
        """For the simulator."""
        return _process(self, self.law(), "Periodic, Sporadic, Poisson, Renewal or MarkovSource")

    def _updates(self) -> UpdateStream | None:
        """None unless its gaps are independent or bounded."""
        return None

    def _one_in(self, count: sp.Expr) -> Source | None:
        """The flow of every so many of its updates, if that is of a known kind."""
        return None

    def _at_mean_size(self) -> Self:
        return self


@dataclass(frozen=True, repr=False)
class Service(Component):
    """A single server, with a curve or a random law, or a combination of services."""

    _treats_updates: ClassVar[bool] = False
    """Whether it handles updates one by one, and has no capacity in data."""
    _drops_updates: ClassVar[bool] = False
    """Whether it leaves out updates that are stale."""

    def curve(self) -> sp.Expr | None:
        """For a single deterministic server, the least fluid service in any busy interval of length t > 0."""
        return None

    def law(self) -> Law | None:
        return None

    @property
    def is_strict(self) -> bool:
        """Whether the service is owed in every busy interval, which leftover service needs."""
        return True

    @property
    def _is_made_of_strict(self) -> bool:
        """Whether it is strict, or hops in series that are, so that a flow of priority can pass them all."""
        return self.is_strict and not self._treats_updates

    @property
    def _hop_count(self) -> sp.Expr:
        return sp.S.One

    @property
    def is_random(self) -> bool:
        """Whether capacity or cross traffic is random. Random loss is asked of `loss`."""
        return self.law() is not None

    @property
    def loss(self) -> Loss:
        return Loss()

    def lossless(self) -> Service:
        """The same service with every loss taken out."""
        return self

    @property
    def noun(self) -> str:
        """For a heading."""
        return "the channel" if self.is_random else "the server"

    @property
    def title(self) -> str:
        """For a message, in which only a short model is worth reading."""
        brief = sum(len(given.value.args) for given in self.arguments()) < _LONGEST_TITLE
        return text if brief and len(text := repr(self)) <= _LONGEST_TITLE else type(self).__name__

    def notes(self) -> tuple[str, ...]:
        """What a reader should know about its worst-case curve."""
        return ()

    def stages(self) -> list[tuple[Service, sp.Expr]]:
        """The store-and-forward stages, each with how often it is passed. The last one listed comes last."""
        return [(self, sp.S.One)]

    def fluid_curve(self, builder: CurveBuilder, packet: sp.Expr) -> sp.Expr:
        """Of one stage, before its packetizer, for a flow whose largest packet is `packet`."""
        if (curve := self.curve()) is None:
            raise EngineError(f"{self} has no worst-case service curve")
        return builder.cut(curve, builder.horizon, above=False)

    def packet_curve(self, builder: CurveBuilder, packet: sp.Expr) -> sp.Expr:
        """The same, after its packetizer."""
        return builder.packetized(self, packet)

    def hop(self, packet: sp.Expr) -> Hop:
        """One stage, as the statistical methods take it."""
        law, curve = self.law(), self.curve()
        if law is None and curve is None:
            raise EngineError(f"beside random parts, {self} must state curve() or law()")
        return Hop(repr(self), law or CurveLaw(curve))

    def _stretch(self, packet: sp.Expr) -> Stretch:
        """As `hop`, for a stage that may have several."""
        return Stretch.of(self.hop(packet))

    def stations(self, packet: sp.Expr) -> tuple[Station, ...]:
        """The queues that the simulator passes the flow through."""
        from symaoi.simulation.network import Station

        instead = "Rate, LatencyRate, TDMA, OnOff, GilbertElliott, MarkovChannel, Slotted or Rayleigh"
        return (Station(type(self).__name__, _process(self, self.law(), instead)),)

    def _legs(self, packet: sp.Expr) -> tuple[Leg, ...]:
        """The route on which the simulator follows single updates."""
        from symaoi.simulation.routes import Stations

        return Stations(self.stations(packet)), *self.loss.legs()

    def _services(self) -> list[Service]:
        """This one and all within it."""
        return [part for part in self.parts() if isinstance(part, Service)]


def _process(model: Component, law: Law | None, instead: str) -> Process:
    if law is not None and (process := law.process()) is not None:
        return process
    stated = "bounds on its curves" if law is None else "a bound on its moment generating function"
    raise InputError(
        f"cannot simulate {type(model).__name__}: it states only {stated}, which many processes meet. "
        f"Name one of them with {instead}"
    )
