"""Age-of-Information bounds in min-plus network calculus.

>>> from symaoi import Periodic, Rate, age, symbols
>>> l, w, c = symbols("l w c")
>>> age(Periodic(l, w), Rate(c))
<Bound age <= w + l/c>
"""

# Names are imported on first use, so that `symaoi --help` does not wait for sympy.
from importlib import import_module as _import_module
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from symaoi.api.bound import Bound, age, backlog, delay, load
    from symaoi.api.evaluation import Evaluation
    from symaoi.api.simulate import simulate
    from symaoi.api.simulation import Simulation
    from symaoi.api.sweep import sweep
    from symaoi.api.symbols import symbols
    from symaoi.api.typeset import to_latex
    from symaoi.checking.run import check
    from symaoi.errors import EngineError, InputError, SymaoiError, UnboundedError
    from symaoi.models.channels import GilbertElliott, MarkovChannel, MgfService, OnOff, Rayleigh, Slotted
    from symaoi.models.networks import FIFO, Lossy, Priority, Tandem, WeightedShare
    from symaoi.models.random_sources import MarkovSource, MgfSource, Poisson, Renewal
    from symaoi.models.servers import TDMA, LatencyRate, Rate, ServiceCurve
    from symaoi.models.sources import Envelopes, Periodic, Sporadic

__version__ = "0.1.0"

__all__ = [
    "FIFO",
    "TDMA",
    "Bound",
    "EngineError",
    "Envelopes",
    "Evaluation",
    "GilbertElliott",
    "InputError",
    "LatencyRate",
    "Lossy",
    "MarkovChannel",
    "MarkovSource",
    "MgfService",
    "MgfSource",
    "OnOff",
    "Periodic",
    "Poisson",
    "Priority",
    "Rate",
    "Rayleigh",
    "Renewal",
    "ServiceCurve",
    "Simulation",
    "Slotted",
    "Sporadic",
    "SymaoiError",
    "Tandem",
    "UnboundedError",
    "WeightedShare",
    "age",
    "backlog",
    "check",
    "delay",
    "load",
    "simulate",
    "sweep",
    "symbols",
    "to_latex",
]

_NAMES_BY_MODULE = {
    "api.bound": "Bound age backlog delay load",
    "api.evaluation": "Evaluation",
    "api.simulate": "simulate",
    "api.simulation": "Simulation",
    "api.sweep": "sweep",
    "api.symbols": "symbols",
    "api.typeset": "to_latex",
    "checking.run": "check",
    "errors": "EngineError InputError SymaoiError UnboundedError",
    "models.channels": "GilbertElliott MarkovChannel MgfService OnOff Rayleigh Slotted",
    "models.networks": "FIFO Lossy Priority Tandem WeightedShare",
    "models.random_sources": "MarkovSource MgfSource Poisson Renewal",
    "models.servers": "TDMA LatencyRate Rate ServiceCurve",
    "models.sources": "Envelopes Periodic Sporadic",
}
_SUBMODULES = ("distributions", "extend", "minplus", "paths", "plots")

if not TYPE_CHECKING:  # a type checker would take any misspelt name for one of these

    def __getattr__(name: str) -> object:
        if name in _SUBMODULES:
            return _import_module(f"{__name__}.{name}")
        for module, names in _NAMES_BY_MODULE.items():
            if name in names.split():
                globals()[name] = getattr(_import_module(f"{__name__}.{module}"), name)
                return globals()[name]
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")


def __dir__() -> list[str]:
    return sorted([*__all__, *_SUBMODULES, "__version__"])
