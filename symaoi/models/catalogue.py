"""The names of the model language."""

from collections.abc import Callable

from symaoi.errors import InputError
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


CONSTRUCTORS: dict[str, Callable[..., Component]] = {
    **{model.__name__: model for model in (*SOURCES, *SERVERS, *CHANNELS, *NETWORKS, *DISTRIBUTIONS)},
    **{name: _refusal(name) for name in _REFUSED},
}
