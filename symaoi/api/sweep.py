"""A bound over a range of one parameter."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from concurrent.futures import Executor
from typing import TYPE_CHECKING, Any

from symaoi.errors import InputError
from symaoi.sweeps.run import sweep_problem
from symaoi.sweeps.tables import Sweep

if TYPE_CHECKING:
    from symaoi.api.bound import Bound


def sweep(
    bound: Bound,
    over: str | Mapping[Any, Any],
    values: Mapping[Any, Any] | None = None,
    *,
    epsilon: object = None,
    series: str | Iterable[str] | Mapping[Any, Any] | None = None,
    digits: int = 10,
    executor: Executor | None = None,
    progress: bool = True,
    **named: Any,
) -> Sweep:
    """The bound, optimised and rounded up, at each point of `over`: "w=1.2:10:200", or {w: points}.

    `series` lists values of other symbols, of epsilon, or of "metric" or "method", as in {"epsilon": [1e-3,
    1e-6]}; every combination is one series. The `executor` takes the points that need full precision.
    Values may be keywords, as for `evaluate`.
    """
    if not hasattr(bound, "_posed"):
        raise InputError("sweep takes a bound, such as age(source, service)")
    return sweep_problem(bound._posed(values, epsilon, named), over, series, digits, executor, progress)
