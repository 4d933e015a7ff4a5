"""The names of the model language: every class of source, service or distribution that is defined."""

from __future__ import annotations

import pkgutil
from collections.abc import Callable, Iterator
from dataclasses import fields
from functools import cache
from importlib import import_module

import symaoi.models
from symaoi.errors import InputError
from symaoi.laws import distributions
from symaoi.laws.component import Component
from symaoi.models.base import Service, Source
from symaoi.models.networks.parallel import Parallel
from symaoi.models.schedulers.scheduler import Scheduler
from symaoi.models.schedulers.shared import Shared
from symaoi.models.sources.sized import Sized
from symaoi.models.wrapper import Wrapper
from symaoi.text.names import LATER_MODELS

_BASES = (Wrapper, Shared, Scheduler, Sized, Parallel)
_DISTRIBUTIONS = (
    distributions.Exponential,
    distributions.Erlang,
    distributions.Gamma,
    distributions.Uniform,
    distributions.Discrete,
    distributions.Bernoulli,
    distributions.Binomial,
    distributions.Geometric,
    distributions.PoissonCount,
)


_REFUSED = {
    **{name: str(distributions.no_mgf(name)) for name in distributions.WITHOUT_MGF},
    "Normal": "a gap or an amount of data cannot be negative, but a Normal variable can",
    "Weibull": "the Weibull distribution has no moment generating function below shape 1, and none in closed "
    "form above it; for shape 1 write Exponential",
}


def _refusal(name: str) -> Callable[..., Component]:
    def refuse(*_: object, **__: object) -> Component:
        raise InputError(_REFUSED[name])

    return refuse


def constructors() -> dict[str, Callable[..., Component]]:
    """Of two users' classes of one name, the later counts. No built-in name but `LATER_MODELS` yields."""
    own, users = built_in(), [model for model in _models() if not model.__module__.startswith("symaoi.")]
    return own | {model.__name__: model for model in users if model.__name__ not in own.keys() - LATER_MODELS}


def by_kind() -> dict[str, list[type[Component]]]:
    """The models that can be used, under their headings."""
    kinds: dict[str, list[type[Component]]] = {
        "Sources": [],
        "Servers": [],
        "Combinations": [],
        "Distributions": [],
    }
    for _, model in sorted(constructors().items()):
        if isinstance(model, type):
            kinds[_kind(model)].append(model)
    return kinds


def _kind(model: type[Component]) -> str:
    if not issubclass(model, Service):
        return "Sources" if issubclass(model, Source) else "Distributions"
    parts = [field.metadata["role"].part for field in fields(model) if "role" in field.metadata]
    return "Combinations" if Service in parts else "Servers"


@cache
def built_in() -> dict[str, Callable[..., Component]]:
    for module in pkgutil.walk_packages(symaoi.models.__path__, "symaoi.models."):
        import_module(module.name)
    own = [model for model in _models() if model.__module__.startswith("symaoi.")]
    return {model.__name__: model for model in (*own, *_DISTRIBUTIONS)} | {n: _refusal(n) for n in _REFUSED}


def _models(bases: tuple[type[Component], ...] = (Source, Service)) -> Iterator[type[Component]]:
    for base in bases:
        for model in base.__subclasses__():
            if model not in _BASES and not model.__module__.startswith("symaoi.bounds."):
                yield model
            yield from _models((model,))
