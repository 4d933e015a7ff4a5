"""The names of the model language."""

from collections.abc import Callable

from symaoi.laws import distributions
from symaoi.laws.component import Component
from symaoi.models.channels import GilbertElliott, MarkovChannel, MgfService, OnOff, Rayleigh, Slotted
from symaoi.models.networks import FIFO, Lossy, Priority, Tandem, WeightedShare
from symaoi.models.random_sources import MarkovSource, MgfSource, Poisson, Renewal
from symaoi.models.servers import TDMA, LatencyRate, Rate, ServiceCurve
from symaoi.models.sources import Envelopes, Periodic, Sporadic

SOURCES = (Periodic, Sporadic, Envelopes, Poisson, Renewal, MarkovSource, MgfSource)
SERVERS = (Rate, LatencyRate, ServiceCurve, TDMA)
CHANNELS = (OnOff, GilbertElliott, MarkovChannel, Slotted, Rayleigh, MgfService)
NETWORKS = (Lossy, Priority, FIFO, WeightedShare, Tandem)
DISTRIBUTIONS = (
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


def _refusal(name: str) -> Callable[..., Component]:
    def refuse(*_: object, **__: object) -> Component:
        raise distributions.no_mgf(name)

    return refuse


CONSTRUCTORS: dict[str, Callable[..., Component]] = {
    **{model.__name__: model for model in (*SOURCES, *SERVERS, *CHANNELS, *NETWORKS, *DISTRIBUTIONS)},
    **{name: _refusal(name) for name in distributions.WITHOUT_MGF},
}
