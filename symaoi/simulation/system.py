"""From a source and a service with numbers to the processes and queues that are simulated."""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np

from symaoi.errors import InputError, UnboundedError
from symaoi.laws.processes import ClockLaw, MarkovLaw, RenewalLaw, SlottedLaw
from symaoi.models.base import Service, Source
from symaoi.models.networks import FIFO, Lossy, Priority, Tandem, WeightedShare
from symaoi.models.servers import TDMA, LatencyRate, Rate
from symaoi.models.sources import Periodic, Sporadic
from symaoi.simulation.draws import double, draw_of, uniform
from symaoi.simulation.processes import Chain, Clock, Constant, Copies, Cycle, Process, Renewals, Slots

MOST_HOPS = 1000
MOST_FLOWS = 10_000
_ROUNDING = 1e-12


@dataclass(frozen=True)
class Hop:
    """One queue, served in the order of arrival."""

    name: str
    server: Process
    cuts: tuple[float | Process, ...] = ()
    """What is taken from the server's capacity, in order: all but a share of it, or cross traffic."""
    blocking: float = 0.0
    latency: float = 0.0
    joining: tuple[Process, ...] = ()
    """Flows that enter the queues here."""
    leaving: int = 0
    """How many of the flows that entered last go no further."""

    @property
    def processes(self) -> list[Process]:
        return [self.server, *(cut for cut in self.cuts if isinstance(cut, Process)), *self.joining]

    @property
    def capacity(self) -> tuple[float, float]:
        """The mean and the variance, per time, of what the cuts leave."""
        mean, variance = self.server.summary.rate, self.server.summary.variance
        for cut in self.cuts:
            if isinstance(cut, Process):
                mean, variance = mean - cut.summary.rate, variance + cut.summary.variance
            else:
                mean, variance = mean * cut, variance * cut**2
        return mean, variance


@dataclass(frozen=True)
class System:
    source: Process
    hops: tuple[Hop, ...]
    at_updates: bool
    """Whether samples are taken just after each update, which is the worst time, or at random times."""
    loss_burst: int
    loss_probability: float

    @property
    def latency(self) -> float:
        """All that the flow meets is stationary and independent, so the latencies can come last."""
        return sum(hop.latency for hop in self.hops)

    @property
    def spacing(self) -> float:
        """The mean time between samples: that between packets, or between a fluid's changes of rate."""
        summary = self.source.summary
        return self.source.packet / summary.rate if self.source.packet else 1 / summary.events

    @property
    def events(self) -> float:
        """How many packets and changes of rate there are per time."""
        blockers = sum(hop.capacity[0] / hop.blocking for hop in self.hops if hop.blocking)
        return blockers + sum(process.summary.events for process in self._processes)

    @property
    def memory(self) -> float:
        return max(process.summary.memory for process in self._processes)

    @property
    def clocks(self) -> int:
        return sum(process.summary.clocks for process in self._processes)

    @property
    def _processes(self) -> list[Process]:
        return [self.source, *(process for hop in self.hops for process in hop.processes)]

    def settling_time(self) -> float:
        """How long the queues take to forget that they began empty. Refuses an unstable system."""
        flows, time = [self.source], self.latency
        for hop in self.hops:
            flows += hop.joining
            time += _settling_time(hop, flows)
            del flows[len(flows) - hop.leaving :]
        return time


def build(source: Source, service: Service) -> System:
    if missing := sorted(symbol.name for symbol in source.symbols() | service.symbols()):
        raise InputError(f"a simulation needs a value for {', '.join(missing)}")
    arrivals, hops, loss = _arrivals(source), _hops(service), service.loss
    return System(arrivals, hops, not source.is_random, int(loss.burst), double(loss.probability))


def _settling_time(hop: Hop, flows: list[Process]) -> float:
    capacity, variance = hop.capacity
    load = sum(flow.summary.rate for flow in flows)
    variance += sum(flow.summary.variance for flow in flows)
    slack, margin = capacity - load, _ROUNDING * load
    if slack < -margin or (slack <= margin and variance > 0):
        share = f"it is {load / capacity:.6g} times that" if capacity > 0 else "no capacity is left"
        raise UnboundedError(
            f"the system is unstable, so there is nothing steady to measure: at {hop.name} the mean "
            f"arrival rate must be below the mean capacity, and {share}"
        )
    memory = max(process.summary.memory for process in (*flows, *hop.processes))
    # Ten relaxation times of the Brownian motion that the queue resembles under heavy load.
    diffusion = 20 * variance / slack**2 if variance else 0.0
    return diffusion + memory * (20 + load / max(slack, load / 100)) + hop.blocking / capacity


def _arrivals(source: Source) -> Process:
    if isinstance(source, Periodic):
        return Clock(double(source.w), double(source.jitter), packet=double(source.l))
    if isinstance(source, Sporadic):
        return Renewals(uniform(double(source.w_min), double(source.w_max)), packet=double(source.l))
    return _process(source)


def _process(model: Source | Service) -> Process:
    match law := model.law():
        case ClockLaw():
            return Clock(double(law.period), 0.0, packet=double(law.packet))
        case RenewalLaw():
            return Renewals(draw_of(law.gap), packet=double(law.packet))
        case SlottedLaw():
            return Slots(double(law.slot), draw_of(law.amount))
        case MarkovLaw():
            generator = np.array([[double(entry) for entry in row] for row in law.generator])
            return Chain(generator, np.array([double(rate) for rate in law.rates]), packet=double(law.packet))
    stated = "bounds on its curves" if law is None else "a bound on its moment generating function"
    instead = (
        "Periodic, Sporadic, Poisson, Renewal or MarkovSource"
        if isinstance(model, Source)
        else "Rate, LatencyRate, TDMA, OnOff, GilbertElliott, MarkovChannel, Slotted or Rayleigh"
    )
    raise InputError(
        f"cannot simulate {type(model).__name__}: it states only {stated}, which many processes meet. "
        f"Name one of them with {instead}"
    )


def _cross_traffic(service: Priority | FIFO) -> tuple[Process, ...]:
    if service.m > MOST_FLOWS:
        raise InputError(f"cannot simulate {service.m} flows of cross traffic: the limit is {MOST_FLOWS}")
    if service.m == 0:
        return ()
    one = _arrivals(service.cross)
    return (one if service.m == 1 else Copies(one, int(service.m), packet=one.packet),)


def _hops(service: Service) -> tuple[Hop, ...]:
    name = type(service).__name__
    match service:
        case Tandem():
            once = tuple(hop for part in service.hops for hop in _hops(part))
            if (count := len(once) * int(service.repeat)) > MOST_HOPS:
                raise InputError(f"cannot simulate {count} hops: the limit is {MOST_HOPS}")
            return once * int(service.repeat)
        case Lossy():
            return _hops(service.service)
        case FIFO():
            hops, cross = list(_hops(service.service)), _cross_traffic(service)
            hops[0] = replace(hops[0], joining=cross + hops[0].joining)
            hops[-1] = replace(hops[-1], leaving=hops[-1].leaving + len(cross))
            return tuple(hops)
        case Priority():
            (hop,) = _hops(service.service)
            cuts = hop.cuts + _cross_traffic(service)
            return (replace(hop, name=f"{name}({hop.name})", cuts=cuts, blocking=double(service.blocking)),)
        case WeightedShare():
            (hop,) = _hops(service.service)
            cuts = (*hop.cuts, double(service.weight / service.total))
            return (replace(hop, name=f"{name}({hop.name})", cuts=cuts),)
        case Rate():
            return (Hop(name, Constant(double(service.c))),)
        case LatencyRate():
            return (Hop(name, Constant(double(service.R)), latency=double(service.T)),)
        case TDMA():
            return (Hop(name, Cycle(double(service.c), double(service.s), double(service.P))),)
    return (Hop(name, _process(service)),)
