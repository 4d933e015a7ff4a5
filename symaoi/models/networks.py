"""Services made of other services: loss, schedulers and tandems."""

from __future__ import annotations

from dataclasses import dataclass, replace
from functools import reduce
from typing import Any

import sympy as sp

from symaoi.errors import EngineError, InputError
from symaoi.laws.component import Role, argument
from symaoi.models.base import COUNT, DATA_OR_ZERO, Loss, Service, Source

_SERVICE = Role(part=Service)
_SOURCE = Role(part=Source)


@dataclass(frozen=True, repr=False)
class Wrapper(Service):
    """A service built on one other."""

    service: Any = argument(_SERVICE)

    is_strict = property(lambda self: self.service.is_strict)
    is_random = property(lambda self: self.service.is_random)
    loss = property(lambda self: self.service.loss)

    def lossless(self) -> Service:
        return replace(self, service=self.service.lossless())

    def _need_strict(self) -> None:
        if not self.service.is_strict:
            raise InputError(
                f"{type(self).__name__} needs a strict (work-conserving) service, and {self.service} is not "
                f"one: put {type(self).__name__} directly around each server"
            )


@dataclass(frozen=True, repr=False)
class Lossy(Wrapper):
    """Of the packets that `service` sends, at most eta in a row are lost, or each one with probability p."""

    eta: Any = argument(COUNT, None)
    p: Any = argument(Role("probability"), None, kw_only=True)

    def __post_init__(self) -> None:
        if (self.eta is None) == (self.p is None):
            raise InputError("Lossy takes either eta, the most losses in a row, or p=, the loss probability")
        super().__post_init__()

    def lossless(self) -> Service:
        return self.service.lossless()

    def requirements(self) -> dict[str, sp.Basic]:
        return {} if self.p is None else {"Lossy's p must be below 1": self.p < 1}

    @property
    def loss(self) -> Loss:
        return _in_series(self.service.loss, Loss(self.eta) if self.p is None else Loss(probability=self.p))


@dataclass(frozen=True, repr=False)
class Shared(Wrapper):
    """A service that m independent flows like `cross` use too."""

    cross: Any = argument(_SOURCE)
    m: Any = argument(COUNT, 1)

    is_random = property(lambda self: self.service.is_random or (self.m != 0 and self.cross.is_random))


@dataclass(frozen=True, repr=False)
class Priority(Shared):
    """What m flows of higher priority leave over.

    It is preemptive, unless `blocking` gives the largest packet of lower priority that must be waited for.
    """

    blocking: Any = argument(DATA_OR_ZERO, 0, kw_only=True)

    is_strict = property(lambda self: self.blocking == 0)

    def __post_init__(self) -> None:
        super().__post_init__()
        self._need_strict()


@dataclass(frozen=True, repr=False)
class FIFO(Shared):
    """What is left when the flow and m others are served in the order of arrival."""

    is_strict = property(lambda self: False)


@dataclass(frozen=True, repr=False)
class WeightedShare(Wrapper):
    """The share weight/total of `service` that generalised processor sharing guarantees."""

    weight: Any = argument(Role("positive"))
    total: Any = argument(Role("positive"), 1)

    def __post_init__(self) -> None:
        super().__post_init__()
        self._need_strict()

    def requirements(self) -> dict[str, sp.Basic]:
        return {"WeightedShare's weight cannot exceed the total": self.weight <= self.total}


@dataclass(frozen=True, repr=False, init=False)
class Tandem(Service):
    """Store-and-forward hops, independent where random. The whole list is passed `repeat` times."""

    hops: Any = argument(Role(part=Service, depth=1))
    repeat: Any = argument(Role("positive count"), 1)

    def __init__(self, *hops: Service, repeat: Any = 1) -> None:
        if not hops:
            raise InputError("Tandem needs at least one hop")
        object.__setattr__(self, "hops", hops)
        object.__setattr__(self, "repeat", repeat)
        self.__post_init__()

    is_strict = property(lambda self: len(self.hops) == 1 and self.repeat == 1 and self.hops[0].is_strict)
    is_random = property(lambda self: any(hop.is_random for hop in self.hops))

    @property
    def loss(self) -> Loss:
        once = reduce(_in_series, (hop.loss for hop in self.hops))
        return Loss((once.burst + 1) ** self.repeat - 1, 1 - (1 - once.probability) ** self.repeat)

    def lossless(self) -> Service:
        return Tandem(*(hop.lossless() for hop in self.hops), repeat=self.repeat)

    def __repr__(self) -> str:
        repeat = "" if self.repeat == 1 else f", repeat={self.repeat}"
        return f"Tandem({', '.join(map(repr, self.hops))}{repeat})"


def _in_series(first: Loss, second: Loss) -> Loss:
    """The second stage sees only what the first let through, so the runs multiply."""
    both = Loss(
        (first.burst + 1) * (second.burst + 1) - 1, 1 - (1 - first.probability) * (1 - second.probability)
    )
    if both.burst != 0 and both.probability != 0:
        raise EngineError("cannot combine a limit on losses in a row (eta) with random loss (p) on one path")
    return both
