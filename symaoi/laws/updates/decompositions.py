"""A metric as a sum of independent times, for each discipline."""

from __future__ import annotations

from dataclasses import dataclass

import sympy as sp

from symaoi.errors import EngineError
from symaoi.laws.distributions import Distribution, Erlang, Exponential, Uniform, certain
from symaoi.laws.updates.stream import UpdateStream
from symaoi.laws.updates.times import Drawn, Preempted, RestIfBusy, Retries, TimeLaw, wait_for
from symaoi.rewrite import Premise
from symaoi.rules.composition import OfMetric
from symaoi.rules.metrics import Metric

LETTERS = ("U", "Y", "U_0", "V", "W", "X", "X_0", "X_2", "R", "L", "F")
"""The times that a decomposition may use. The glossary says what each is."""
Summands = dict[str, TimeLaw | None]
"""By their letters. None is a time that other rules bound."""


@dataclass(frozen=True)
class Decomposition(OfMetric):
    stream: UpdateStream
    metric: Metric
    is_averaged: bool
    """Whether the age is averaged over time, and so over the source's phase."""
    burst: sp.Expr
    probability: sp.Expr
    latency: sp.Expr
    functions: tuple[type, ...]
    """One for each of the `LETTERS`."""

    def summands(self) -> Summands:
        raise NotImplementedError

    def call(self, letter: str, t: sp.Expr) -> sp.Expr:
        return self.functions[LETTERS.index(letter)](t)

    def laws(self, t: sp.Expr) -> dict[sp.Expr, TimeLaw | None]:
        """Of the times that are not certain."""
        return {self.call(name, t): law for name, law in self.summands().items() if not _is_certain(law)}

    def time(self, t: sp.Expr) -> sp.Expr:
        return self._fixed + sp.Add(*self.laws(t))

    def needs(self) -> tuple[sp.Basic | Premise, ...]:
        return (Premise("the source, the service times and the losses are independent"),)

    @property
    def _fixed(self) -> sp.Expr:
        return (
            self.latency
            + self.stream.jitter
            + sum(law.mean for law in self.summands().values() if law and _is_certain(law))
        )

    def _next_update(self) -> Summands:
        stream = self.stream
        if stream.is_paced:
            is_uniform = self.is_averaged and not self.metric.per_delivery
            return {"U": Drawn(Uniform(0, stream.longest) if is_uniform else certain(stream.longest))}
        return {"Y": Drawn(stream.gap)} if self.metric.per_delivery else {"U": wait_for(stream.gap)}

    def _retries(self, *parts: Distribution) -> Summands:
        """Each loss costs a gap, and the `parts`."""
        gap = certain(self.stream.longest) if self.stream.is_paced else self.stream.gap
        is_lossless = self.burst == 0 and self.probability == 0
        return {} if is_lossless else {"L": Retries((gap, *parts), self.burst, self.probability)}


def _is_certain(law: TimeLaw | None) -> bool:
    if isinstance(law, Retries):
        return law.probability == 0 and all(part.is_certain for part in law.parts)
    return isinstance(law, Drawn) and law.law.is_certain


@dataclass(frozen=True)
class NextUpdate(Decomposition):
    """The age is the wait for the next update that gets through, plus its sojourn time.

    With random gaps, the two count as independent in means and MGFs. The delay is at most the latter.
    """

    name = "next-update"
    _lemma = "next-update"
    reason = "the wait for an update that gets through, and its time in the system"
    has_queues: bool

    def summands(self) -> Summands:
        waits = self._next_update() | self._retries() if self.metric.tracks_freshness else {}
        return waits | ({"W": None} if self.has_queues else {})


@dataclass(frozen=True)
class StagedUpdate(Decomposition):
    """The same, with all of the path in W. The updates of a Poisson source that get through are Poisson too,
    and then the wait is independent of W."""

    name = "staged-update"
    _lemma = "thinned"
    reason = "the wait for an update that gets through, and its time on the path"

    @property
    def is_thinned(self) -> bool:
        return self.stream.gap.is_memoryless and self.burst == 0 and not self.metric.per_delivery

    def summands(self) -> Summands:
        if not self.metric.tracks_freshness:
            return {"W": None}
        if self.is_thinned:
            return {"U": Drawn(Exponential((1 - self.probability) / self.stream.gap.mean)), "W": None}
        return self._next_update() | self._retries() | {"W": None}


@dataclass(frozen=True)
class OneQueue(Decomposition):
    """At one queue, the age has the law of max(U, V) + X, with U the wait for an update and V the work that
    is present. The peak age is max(Y, W) + X, with W the sojourn time of the update before."""

    name = "one-queue"
    _lemma = "one-queue"
    reason = "the next update is served once it has come and the work before it is done"
    service: Distribution
    by_work: bool
    """Whether V stands as it is. If not, it is the last sojourn time less the time since that update."""

    def summands(self) -> Summands:
        older: Summands = {"V" if self.by_work and not self.metric.per_delivery else "W": None}
        if not (self.by_work or self.metric.per_delivery):
            older["U_0"] = wait_for(self.stream.gap)
        return self._next_update() | older | {"X": Drawn(self.service)}

    def time(self, t: sp.Expr) -> sp.Expr:
        wait, older, *since = (self.call(name, t) for name in self.summands() if name != "X")
        own = 0 if self.service.is_certain else self.call("X", t)
        return self._fixed + sp.Max(wait, older - sum(since), evaluate=False) + own


@dataclass(frozen=True)
class WaitingPlace(Decomposition):
    """With one waiting place, the next update waits at most for the rest of one service time, and then it
    or a newer one is served. After a loss, the same begins again at an idle server."""

    name = "replacement"
    _lemma = "replacement"
    reason = "the next update waits at most for one packet, and then it or a newer one is sent"
    service: Distribution | None
    """None for a channel, whose time for two packets is F."""

    def summands(self) -> Summands:
        stream, service, is_peak = self.stream, self.service, self.metric.per_delivery
        is_lossy = bool(self._retries())
        if service is None and (is_peak or is_lossy):
            raise EngineError(_refusal("over a random channel", is_peak))
        if not (stream.is_paced or stream.gap.is_memoryless) and (is_peak or is_lossy):
            raise EngineError(_refusal("with gaps that are neither bounded nor exponential", is_peak))
        if service is None:
            return self._next_update() | {"F": None}
        older: Summands = {"X_0": Drawn(service)} if is_peak and not stream.is_paced else {}
        *shift, rest = (service,) if is_peak else service.rest()
        if self.is_averaged and not is_peak:
            both: Summands = {"R": RestIfBusy(service, stream.gap), "X": Drawn(service)}
        elif rest.is_memoryless and rest == service:
            both = {"X_2": Drawn(Erlang(2, service.abscissa))}
        else:
            both = {"R": Drawn(rest), "X": Drawn(service)}
            older |= {"X_0": Drawn(shift[0])} if shift else {}
        late = (certain(stream.jitter),) * (stream.jitter != 0)
        return self._next_update() | older | both | self._retries(service, *late)


@dataclass(frozen=True)
class Preemption(Decomposition):
    """With preemption, the age is the wait for the first update whose service ends before the next one comes,
    plus that service. An exponential service time is none the longer for starting anew."""

    name = "preemption"
    _lemma = "preemption"
    reason = "the first update that is served before the next one comes"
    service: Distribution

    def summands(self) -> Summands:
        stream, service, is_peak = self.stream, self.service, self.metric.per_delivery
        if self._retries():
            raise EngineError(_refusal("with preemption", False))
        own: Summands = {"X": Drawn(service)}
        before: Summands = {"X_0": Drawn(service)} if is_peak and not stream.is_paced else {}
        if service.is_memoryless and (stream.is_paced or stream.gap.is_memoryless or not is_peak):
            return before | self._next_update() | own
        if stream.gap.is_memoryless:
            return before | {"F": Preempted(stream.gap.abscissa, service)}
        if not stream.is_paced:
            raise EngineError(
                "Latest with preemption needs the chance that a service time ends within a gap, which "
                "has no closed form here: it has one for a Poisson or paced source, and for the age with "
                "exponential service times"
            )
        if (failure := self._failure) is None:
            return self._next_update() | own
        return self._next_update() | own | {"L": Retries((certain(stream.longest),), sp.S.Zero, failure)}

    def needs(self) -> tuple[sp.Basic | Premise, ...]:
        if not self.stream.is_paced or self.service.is_memoryless:
            return super().needs()
        if self._failure is None:
            return *super().needs(), self.service.largest <= self.stream.closest
        return *super().needs(), self.stream.closest > 0, self._failure < 1

    @property
    def _failure(self) -> sp.Expr | None:
        """The chance that a service time exceeds the least gap. None if it is asked to be 0."""
        failure = None if self.service.is_certain else self.service.survival(self.stream.closest)
        fits = self.service.is_certain or (self.service.largest <= self.stream.closest) == sp.true
        if failure is None and not fits:
            raise EngineError(
                f"Latest with preemption needs the tail of {self.service}, which is not known here"
            )
        return None if failure == 0 else failure


def _refusal(where: str, is_peak: bool) -> str:
    if is_peak:
        return (
            f"cannot bound the peak age of Latest {where}: it needs the times after a delivered update to be "
            "independent of its having been delivered. The age has a bound"
        )
    return f"cannot bound Latest {where} under loss: it needs each new attempt to be independent of the last"
