"""A server given by its service curve."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any

import sympy as sp

from symaoi.laws.component import argument
from symaoi.models.base import Service
from symaoi.models.roles import CURVE


@dataclass(frozen=True, repr=False, init=False)
class ServiceCurve(Service):
    """Any service curve in t. Under a scheduler it is taken to be strict.

    Example: ServiceCurve("1 Mb/s * [t - 2 ms]^+")
    """

    curve_: Any = argument(CURVE)

    def __init__(self, curve: Any) -> None:
        object.__setattr__(self, "curve_", curve)
        self.__post_init__()

    def curve(self) -> sp.Expr:
        return self.curve_

    def _words(self) -> str:
        return "a server with the service curve {curve_}"
