"""The times that an update meets, read from the model by code that the strategies do not share."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass

import sympy as sp

from symaoi.laws import distributions
from symaoi.laws.distributions import Distribution, Exponential, certain
from symaoi.models.base import Service, Source
from symaoi.models.servers.delay import Delay
from symaoi.models.sources.periodic import Periodic
from symaoi.models.sources.poisson import Poisson
from symaoi.models.sources.renewal import Renewal
from symaoi.models.sources.sporadic import Sporadic
from symaoi.verify.reference import Stages, stages_of

_STEP = sp.Rational(1, 10**7)
"""Of a difference quotient, in units of the mean. Its square lies below the tolerance of a comparison."""


@dataclass(frozen=True)
class Gaps:
    """Independent, or if `most` is set, between the certain `law` and that."""

    law: Distribution
    most: sp.Expr | None = None
    late: sp.Expr = sp.S.Zero

    is_poisson = property(lambda self: isinstance(self.law, Exponential))


def gaps_in(source: Source) -> Gaps | None:
    match source:
        case Periodic():
            return Gaps(certain(source.w), source.w, source.jitter)
        case Sporadic():
            return Gaps(certain(source.w_min), source.w_max)
        case Poisson():
            return Gaps(Exponential(1 / source.w if source.rate is None else source.rate))
        case Renewal():
            return Gaps(source.gap)
    return None


def sizes_in(source: Source) -> Distribution:
    size = getattr(source, "l", source.largest_packet)
    return size if isinstance(size, Distribution) else certain(size)


def delay_and_servers(service: Service) -> tuple[sp.Expr, Stages]:
    stages = stages_of(service)
    delay = sp.Add(*(count * stage.D for stage, count in stages if isinstance(stage, Delay)))
    return delay, [(stage, count) for stage, count in stages if not isinstance(stage, Delay)]


@dataclass(frozen=True)
class KnownTime:
    mgf: Callable[[sp.Expr], sp.Expr]
    mean: sp.Expr
    is_finite: Callable[[sp.Expr], sp.Basic]
    """Where its MGF is."""
    tail: Callable[[sp.Expr], tuple[sp.Expr, sp.Basic]] | None = None
    """A factor for its tail that is below the MGF, and where that holds."""
    is_certain: bool = False


def drawn(law: Distribution) -> KnownTime:
    rate = law.abscissa

    def of_two(s: sp.Expr) -> tuple[sp.Expr, sp.Basic]:
        highest = s / (rate * (rate - s))
        return (1 + rate * highest) * sp.exp((s - rate) * highest), s < rate

    tail = of_two if isinstance(law, distributions.Erlang) and law.k == 2 else None
    tail = (lambda s: (sp.S.One, s <= rate)) if isinstance(law, Exponential) else tail
    return KnownTime(
        law.mgf, law.mean, lambda s: sp.true if rate == sp.oo else s < rate, tail, law.is_certain
    )


def residual(gap: Distribution) -> KnownTime:
    if isinstance(gap, Exponential):
        return drawn(gap)
    h = _STEP / gap.mean
    mean = (gap.mgf(h) + gap.mgf(-h) - 2) / h**2 / (2 * gap.mean)
    return KnownTime(lambda s: (gap.mgf(s) - 1) / s / gap.mean, mean, drawn(gap).is_finite)


def rest_if_busy(service: Distribution, gaps: Gaps) -> KnownTime:
    """For its mean only. After a service without a Poisson arrival, the server idles for a gap."""
    load = service.mean / gaps.law.mean
    chance = sp.Min(1, load)
    if gaps.is_poisson:
        transforms = [law.mgf(-1 / gaps.law.mean) for law in (service, *service.rest())]
        chance = load / (load + transforms[0]) * (1 - sp.Mul(*transforms))
    return KnownTime(lambda _: sp.oo, chance * sum(law.mean for law in service.rest()), lambda _: sp.false)


def repeated(parts: list[Distribution], among: sp.Expr, chance: sp.Expr) -> KnownTime:
    """Before the first success: one in `among` is sure to be one, or each is with that `chance`."""

    def once(s: sp.Expr) -> sp.Expr:
        return sp.Mul(*(part.mgf(s) for part in parts))

    def is_finite(s: sp.Expr) -> sp.Basic:
        return sp.And(*(drawn(part).is_finite(s) for part in parts), (1 - chance) * once(s) < 1)

    mean = (among / chance - 1) * sp.Add(*(part.mean for part in parts))
    is_certain = chance == 1 and all(part.is_certain for part in parts)
    return KnownTime(
        lambda s: once(s) ** (among - 1) * chance / (1 - (1 - chance) * once(s)),
        mean,
        is_finite,
        None,
        is_certain,
    )


def preempted(rate: sp.Expr, service: Distribution) -> KnownTime:
    """A wait, the gaps of the failed attempts, and the service that succeeds."""

    def failed(s: sp.Expr) -> sp.Expr:
        return rate / (rate - s) * (1 - service.mgf(s - rate))

    def ends(s: sp.Expr) -> sp.Expr:
        return rate / (rate - s) * service.mgf(s - rate)

    success = service.mgf(-rate)
    return KnownTime(
        lambda s: ends(s) / (1 - failed(s)),
        1 / rate / success,
        lambda s: sp.And(s < rate, failed(s) < 1),
        lambda s: (ends(s) / success, sp.And(s < rate, failed(s) <= 1)),
    )


def overshoot_weight(service: Distribution, theta: sp.Expr) -> sp.Expr:
    """Where the failure rate is monotone, the least overshoot is at the level 0 or at a very high one."""
    match service:
        case Exponential() | distributions.Erlang():
            return 1 - theta / service.rate
        case distributions.Gamma():
            return sp.Max(1 - theta * service.scale, 1 / service.mgf(theta), evaluate=False)
        case distributions.Geometric():
            return sp.exp(theta * service.size) / service.mgf(theta)
    return sp.S.One
