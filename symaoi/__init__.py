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
    from symaoi.api.bound import Bound, age, backlog, delay, load, peak_age
    from symaoi.api.simulate import simulate
    from symaoi.api.simulation import Simulation
    from symaoi.api.sweep import sweep
    from symaoi.api.typeset import to_latex
    from symaoi.checking.run import check
    from symaoi.errors import EngineError, InputError, SymaoiError, UnboundedError
    from symaoi.models.networks.latest import Latest
    from symaoi.models.networks.lossy import Lossy
    from symaoi.models.networks.parallel import Alternate, Duplicate
    from symaoi.models.networks.tandem import Tandem
    from symaoi.models.networks.window import Window
    from symaoi.models.schedulers.deficit_round_robin import DeficitRoundRobin
    from symaoi.models.schedulers.fifo import FIFO
    from symaoi.models.schedulers.priority import Priority
    from symaoi.models.schedulers.weighted_share import WeightedShare
    from symaoi.models.servers.delay import Delay
    from symaoi.models.servers.gilbert_elliott import GilbertElliott
    from symaoi.models.servers.latency_rate import LatencyRate
    from symaoi.models.servers.markov import MarkovChannel
    from symaoi.models.servers.mgf import MgfService
    from symaoi.models.servers.on_off import OnOff
    from symaoi.models.servers.rate import Rate
    from symaoi.models.servers.rayleigh import Rayleigh
    from symaoi.models.servers.service_curve import ServiceCurve
    from symaoi.models.servers.service_time import ServiceTime
    from symaoi.models.servers.slotted import Slotted
    from symaoi.models.servers.tdma import TDMA
    from symaoi.models.sources.envelopes import Envelopes
    from symaoi.models.sources.markov import MarkovSource
    from symaoi.models.sources.mgf import MgfSource
    from symaoi.models.sources.periodic import Periodic
    from symaoi.models.sources.poisson import Poisson
    from symaoi.models.sources.renewal import Renewal
    from symaoi.models.sources.sporadic import Sporadic
    from symaoi.models.sources.token_bucket import TokenBucket
    from symaoi.problems.evaluation import Evaluation
    from symaoi.problems.symbols import symbols

__version__ = "0.1.0"

__all__ = [
    "FIFO",
    "TDMA",
    "Alternate",
    "Bound",
    "DeficitRoundRobin",
    "Delay",
    "Duplicate",
    "EngineError",
    "Envelopes",
    "Evaluation",
    "GilbertElliott",
    "InputError",
    "LatencyRate",
    "Latest",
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
    "ServiceTime",
    "Simulation",
    "Slotted",
    "Sporadic",
    "SymaoiError",
    "Tandem",
    "TokenBucket",
    "UnboundedError",
    "WeightedShare",
    "Window",
    "age",
    "backlog",
    "check",
    "delay",
    "load",
    "peak_age",
    "simulate",
    "sweep",
    "symbols",
    "to_latex",
]

_NAMES_BY_MODULE = {
    "api.bound": "Bound age backlog delay load peak_age",
    "problems.evaluation": "Evaluation",
    "api.simulate": "simulate",
    "api.simulation": "Simulation",
    "api.sweep": "sweep",
    "problems.symbols": "symbols",
    "api.typeset": "to_latex",
    "checking.run": "check",
    "errors": "EngineError InputError SymaoiError UnboundedError",
    "models.networks.latest": "Latest",
    "models.networks.parallel": "Alternate Duplicate",
    "models.networks.lossy": "Lossy",
    "models.networks.tandem": "Tandem",
    "models.networks.window": "Window",
    "models.schedulers.deficit_round_robin": "DeficitRoundRobin",
    "models.schedulers.fifo": "FIFO",
    "models.schedulers.priority": "Priority",
    "models.schedulers.weighted_share": "WeightedShare",
    "models.servers.delay": "Delay",
    "models.servers.gilbert_elliott": "GilbertElliott",
    "models.servers.latency_rate": "LatencyRate",
    "models.servers.markov": "MarkovChannel",
    "models.servers.mgf": "MgfService",
    "models.servers.on_off": "OnOff",
    "models.servers.rate": "Rate",
    "models.servers.rayleigh": "Rayleigh",
    "models.servers.service_curve": "ServiceCurve",
    "models.servers.service_time": "ServiceTime",
    "models.servers.slotted": "Slotted",
    "models.servers.tdma": "TDMA",
    "models.sources.envelopes": "Envelopes",
    "models.sources.markov": "MarkovSource",
    "models.sources.mgf": "MgfSource",
    "models.sources.periodic": "Periodic",
    "models.sources.poisson": "Poisson",
    "models.sources.renewal": "Renewal",
    "models.sources.sporadic": "Sporadic",
    "models.sources.token_bucket": "TokenBucket",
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
