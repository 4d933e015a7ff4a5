"""Hops in series."""

from __future__ import annotations

from dataclasses import dataclass
from functools import reduce
from typing import TYPE_CHECKING, Any

import sympy as sp

from symaoi.errors import EngineError, InputError
from symaoi.laws.component import Role, argument
from symaoi.limits import MOST_SIMULATED_HOPS
from symaoi.models.base import Loss, Service
from symaoi.models.hop import Hop
from symaoi.models.servers.delay import Delay
from symaoi.models.stretch import Stretch

if TYPE_CHECKING:
    from symaoi.simulation.network import Station
    from symaoi.simulation.routes import Leg


@dataclass(frozen=True, repr=False, init=False)
class Tandem(Service):
    """Store-and-forward hops, independent where random. The whole list is passed `repeat` times.

    Example: Tandem(Rate("1 Mb/s"), LatencyRate("10 Mb/s", "2 ms"))
    """

    hops: Any = argument(Role(part=Service, depth=1))
    repeat: Any = argument(Role("positive count"), 1)

    def __init__(self, *hops: Service, repeat: Any = 1) -> None:
        if not hops:
            raise InputError("Tandem needs at least one hop")
        object.__setattr__(self, "hops", hops)
        object.__setattr__(self, "repeat", repeat)
        self.__post_init__()

    noun = property(lambda self: "the hops in series")
    is_strict = property(lambda self: len(self.hops) == 1 and self.repeat == 1 and self.hops[0].is_strict)
    is_random = property(lambda self: any(hop.is_random for hop in self.hops))

    _hop_count = property(lambda self: self.repeat * sp.Add(*(hop._hop_count for hop in self.hops)))

    @property
    def _is_made_of_strict(self) -> bool:
        return all(stage._is_made_of_strict or isinstance(stage, Delay) for stage, _ in self.stages())

    @property
    def loss(self) -> Loss:
        once = reduce(Loss.then, (hop.loss for hop in self.hops))
        return Loss((once.burst + 1) ** self.repeat - 1, 1 - (1 - once.probability) ** self.repeat)

    def lossless(self) -> Service:
        return Tandem(*(hop.lossless() for hop in self.hops), repeat=self.repeat)

    def __repr__(self) -> str:
        repeat = "" if self.repeat == 1 else f", repeat={self.repeat}"
        return f"Tandem({', '.join(map(repr, self.hops))}{repeat})"

    def stages(self) -> list[tuple[Service, sp.Expr]]:
        return [(stage, count * self.repeat) for hop in self.hops for stage, count in hop.stages()]

    def hop(self, packet: sp.Expr) -> Hop:
        if len(self.hops) > 1 or self.repeat != 1:
            raise EngineError(f"it needs a single hop, but flows share the whole of {self}")
        return self.hops[0].hop(packet)

    def _stretch(self, packet: sp.Expr) -> Stretch:
        return Stretch.in_series([(stage._stretch(packet), count) for stage, count in self.stages()], packet)

    def stations(self, packet: sp.Expr) -> tuple[Station, ...]:
        return self._repeated(tuple(station for hop in self.hops for station in hop.stations(packet)))

    def _legs(self, packet: sp.Expr) -> tuple[Leg, ...]:
        return self._repeated(tuple(leg for hop in self.hops for leg in hop._legs(packet)))

    def _repeated(self, once: tuple[Any, ...]) -> tuple[Any, ...]:
        if (count := len(once) * int(self.repeat)) > MOST_SIMULATED_HOPS:
            raise InputError(f"cannot simulate {count} hops: the limit is {MOST_SIMULATED_HOPS}")
        return once * int(self.repeat)

    def _words(self) -> str:
        if len(self.hops) == 1:
            return "<{repeat} store-and-forward hops in series, each of them >{hops}"
        return "store-and-forward hops in series<, all passed {repeat} times>: first {hops}"
