"""Independent paths side by side, of whose updates the receiver keeps the newest."""

from __future__ import annotations

from dataclasses import dataclass
from typing import TYPE_CHECKING, Any, ClassVar

import sympy as sp

from symaoi.errors import InputError
from symaoi.laws.component import Role, argument
from symaoi.limits import MOST_SIMULATED_HOPS
from symaoi.models.base import Service

if TYPE_CHECKING:
    from symaoi.simulation.network import Station
    from symaoi.simulation.routes import Leg


@dataclass(frozen=True, repr=False, init=False)
class Parallel(Service):
    """The whole list of paths is there `repeat` times."""

    paths: Any = argument(Role(part=Service, depth=1))
    repeat: Any = argument(Role("positive count"), 1)

    in_turn: ClassVar[bool]
    _treats_updates = _drops_updates = True
    _between = "; and "
    is_strict = property(lambda self: False)
    is_random = property(lambda self: any(one.is_random or one.loss.probability != 0 for one in self.paths))

    def __init__(self, *paths: Service, repeat: Any = 1) -> None:
        if not paths:
            raise InputError(f"{type(self).__name__} needs at least one path")
        object.__setattr__(self, "paths", paths)
        object.__setattr__(self, "repeat", repeat)
        self.__post_init__()

    def __repr__(self) -> str:
        repeat = "" if self.repeat == 1 else f", repeat={self.repeat}"
        return f"{type(self).__name__}({', '.join(map(repr, self.paths))}{repeat})"

    def stations(self, packet: sp.Expr) -> tuple[Station, ...]:
        raise InputError(f"cannot simulate flows that share the whole of {self.title}: share each path")

    def _legs(self, packet: sp.Expr) -> tuple[Leg, ...]:
        from symaoi.simulation.routes import Fork

        if (count := len(self.paths) * int(self.repeat)) > MOST_SIMULATED_HOPS:
            raise InputError(f"cannot simulate {count} paths: the limit is {MOST_SIMULATED_HOPS}")
        return (Fork(tuple(path._legs(packet) for path in self.paths) * int(self.repeat), self.in_turn),)

    def _paths_in_words(self, how: str) -> str:
        which = "each of them" if len(self.paths) == 1 else "namely"
        count = "<{repeat} >" if len(self.paths) == 1 else "<{repeat} copies of >"
        return f"{count}independent paths that {how}, of which the newest counts, {which} {{paths}}"


class Alternate(Parallel):
    """Independent paths that take the updates in turn. The whole list is there `repeat` times.

    Example: Alternate(Rate("80 kb/s"), repeat=2)
    """

    in_turn = True

    def _words(self) -> str:
        return self._paths_in_words("take the updates in turn")


class Duplicate(Parallel):
    """Independent paths that each carry every update. The whole list is there `repeat` times.

    Example: Duplicate(Rate("1 Mb/s"), LatencyRate("10 Mb/s", "2 ms"))
    """

    in_turn = False

    def _words(self) -> str:
        return self._paths_in_words("each carry every update")
