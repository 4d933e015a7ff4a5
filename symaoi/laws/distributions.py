"""Non-negative distributions, for the gaps of a source or the data served in a slot."""

from __future__ import annotations

from dataclasses import dataclass, replace
from typing import TYPE_CHECKING, Any, ClassVar

import sympy as sp

from symaoi.errors import InputError
from symaoi.laws.component import Component, Role, argument

if TYPE_CHECKING:
    from symaoi.simulation.draws import Draw

_VALUE = Role("positive", own=1)
_RATE = Role("positive", own=-1)
_NUMBER = Role("positive")


@dataclass(frozen=True, repr=False)
class Distribution(Component):
    """The law of a non-negative random variable X."""

    ages: ClassVar[bool] = False
    """Whether X is new better than used: given X > a, the rest X - a is stochastically at most X."""
    is_memoryless: ClassVar[bool] = False

    def mgf(self, s: sp.Expr) -> sp.Expr:
        """E[exp(s X)], for s < `abscissa` and s != 0."""
        raise NotImplementedError

    @property
    def abscissa(self) -> sp.Expr:
        return sp.oo

    @property
    def mean(self) -> sp.Expr:
        raise NotImplementedError

    @property
    def largest(self) -> sp.Expr:
        return sp.oo

    @property
    def is_new_better_than_used(self) -> bool:
        return self.ages

    def residual_floor(self, s: sp.Expr) -> sp.Expr:
        """A lower bound on E[exp(-s (X - a)) | X > a] for every a >= 0, where s > 0."""
        return self.mgf(-s) if self.is_new_better_than_used else sp.exp(-s * self.largest)

    def scaled(self, factor: sp.Expr) -> Distribution:
        """The law of factor * X."""
        changed = {
            name: tuple(x * factor for x in value) if role.depth else value * factor**role.own
            for name, value, role in self._fields()
            if role.own
        }
        return replace(self, **changed)

    def draw(self) -> Draw:
        """For the simulator."""
        raise InputError(f"cannot simulate {self}: the simulator has no way to draw from it")


@dataclass(frozen=True, repr=False)
class Gamma(Distribution):
    """The gamma distribution, of mean shape * scale."""

    shape: Any = argument(_NUMBER)
    scale: Any = argument(_VALUE)

    def mgf(self, s: sp.Expr) -> sp.Expr:
        return (1 - self.scale * s) ** -self.shape

    def residual_floor(self, s: sp.Expr) -> sp.Expr:
        # Below shape 1 the failure rate falls towards 1/scale, so the rest is at most exponential.
        return (1 + self.scale * s) ** -sp.Max(1, self.shape)

    abscissa = property(lambda self: 1 / self.scale)
    mean = property(lambda self: self.shape * self.scale)
    is_new_better_than_used = property(lambda self: (self.shape >= 1) == sp.true)

    def draw(self) -> Draw:
        from symaoi.simulation import draws

        return draws.gamma(draws.double(self.shape), draws.double(self.scale))


@dataclass(frozen=True, repr=False)
class Erlang(Distribution):
    """The sum of k exponential times of the given rate."""

    k: Any = argument(Role("positive count"))
    rate: Any = argument(_RATE)
    ages = True

    def mgf(self, s: sp.Expr) -> sp.Expr:
        return (1 - s / self.rate) ** -self.k

    abscissa = property(lambda self: self.rate)
    mean = property(lambda self: self.k / self.rate)

    def draw(self) -> Draw:
        from symaoi.simulation import draws

        return draws.gamma(draws.double(self.k), 1 / draws.double(self.rate))


@dataclass(frozen=True, repr=False)
class Exponential(Distribution):
    """The exponential distribution, of mean 1/rate."""

    rate: Any = argument(_RATE)
    ages = True
    is_memoryless = True

    def mgf(self, s: sp.Expr) -> sp.Expr:
        return 1 / (1 - s / self.rate)

    abscissa = property(lambda self: self.rate)
    mean = property(lambda self: 1 / self.rate)

    def draw(self) -> Draw:
        from symaoi.simulation import draws

        return draws.gamma(1.0, 1 / draws.double(self.rate))


@dataclass(frozen=True, repr=False)
class Uniform(Distribution):
    """Uniform between low and high."""

    low: Any = argument(Role("nonnegative", own=1))
    high: Any = argument(_VALUE)
    ages = True

    def requirements(self) -> dict[str, sp.Basic]:
        return {"Uniform's low must be below its high": self.low < self.high}

    def mgf(self, s: sp.Expr) -> sp.Expr:
        return (sp.exp(s * self.high) - sp.exp(s * self.low)) / (s * (self.high - self.low))

    mean = property(lambda self: (self.low + self.high) / 2)
    largest = property(lambda self: self.high)

    def draw(self) -> Draw:
        from symaoi.simulation import draws

        return draws.uniform(draws.double(self.low), draws.double(self.high))


@dataclass(frozen=True, repr=False)
class Discrete(Distribution):
    """Finitely many values, each with its probability."""

    values: Any = argument(Role("nonnegative", own=1, depth=1))
    probabilities: Any = argument(Role("probability", depth=1))

    def __post_init__(self) -> None:
        super().__post_init__()
        if len(self.values) != len(self.probabilities):
            raise InputError("Discrete needs one probability for each value")
        if sp.simplify(sum(self.probabilities) - 1) != 0:
            raise InputError(f"Discrete's probabilities must add up to 1, not {sum(self.probabilities)}")

    def mgf(self, s: sp.Expr) -> sp.Expr:
        return sum(p * sp.exp(s * x) for x, p in zip(self.values, self.probabilities, strict=True))

    mean = property(lambda self: sum(p * x for x, p in zip(self.values, self.probabilities, strict=True)))
    largest = property(lambda self: sp.Max(*self.values))
    is_new_better_than_used = property(lambda self: len(set(self.values)) == 1)

    def draw(self) -> Draw:
        from symaoi.simulation import draws

        return draws.discrete(draws.doubles(self.values), draws.doubles(self.probabilities))


@dataclass(frozen=True, repr=False)
class Binomial(Distribution):
    """`size` times the number of successes in n trials that each succeed with probability p."""

    n: Any = argument(Role("positive count"))
    p: Any = argument(Role("probability"))
    size: Any = argument(_VALUE, 1)

    def mgf(self, s: sp.Expr) -> sp.Expr:
        return (1 - self.p + self.p * sp.exp(s * self.size)) ** self.n

    mean = property(lambda self: self.n * self.p * self.size)
    largest = property(lambda self: self.n * self.size)

    def draw(self) -> Draw:
        from symaoi.simulation import draws

        return draws.binomial(
            int(draws.countable("Binomial", self.n)), draws.double(self.p), draws.double(self.size)
        )


@dataclass(frozen=True, repr=False)
class Bernoulli(Distribution):
    """`size` with probability p, else 0."""

    p: Any = argument(Role("probability"))
    size: Any = argument(_VALUE, 1)

    def mgf(self, s: sp.Expr) -> sp.Expr:
        return 1 - self.p + self.p * sp.exp(s * self.size)

    mean = property(lambda self: self.p * self.size)
    largest = property(lambda self: self.size)

    def draw(self) -> Draw:
        from symaoi.simulation import draws

        return draws.binomial(1, draws.double(self.p), draws.double(self.size))


@dataclass(frozen=True, repr=False)
class Geometric(Distribution):
    """`size` times the number of trials up to and including the first success."""

    p: Any = argument(Role("probability"))
    size: Any = argument(_VALUE, 1)
    ages = True

    def requirements(self) -> dict[str, sp.Basic]:
        return {"Geometric's p must be above 0 and below 1": sp.And(self.p > 0, self.p < 1)}

    def mgf(self, s: sp.Expr) -> sp.Expr:
        return self.p / (sp.exp(-s * self.size) - 1 + self.p)

    abscissa = property(lambda self: -sp.log(1 - self.p) / self.size)
    mean = property(lambda self: self.size / self.p)

    def draw(self) -> Draw:
        from symaoi.simulation import draws

        return draws.geometric(1 / draws.countable("Geometric", 1 / self.p), draws.double(self.size))


@dataclass(frozen=True, repr=False)
class PoissonCount(Distribution):
    """`size` times a Poisson number of mean `count`."""

    count: Any = argument(_NUMBER)
    size: Any = argument(_VALUE, 1)

    def mgf(self, s: sp.Expr) -> sp.Expr:
        return sp.exp(self.count * (sp.exp(s * self.size) - 1))

    def residual_floor(self, s: sp.Expr) -> sp.Expr:
        # Past any level, the rest is stochastically at most one more than a new count.
        return sp.exp(-s * self.size) * self.mgf(-s)

    mean = property(lambda self: self.count * self.size)

    def draw(self) -> Draw:
        from symaoi.simulation import draws

        return draws.poisson(draws.countable("PoissonCount", self.count), draws.double(self.size))


@dataclass(frozen=True, repr=False)
class FadingCapacity(Distribution):
    """scale * log2(1 + snr G) with G exponential of mean 1: Shannon's capacity under Rayleigh fading."""

    scale: Any = argument(_VALUE)
    snr: Any = argument(_NUMBER)

    def mgf(self, s: sp.Expr) -> sp.Expr:
        return sp.exp(1 / self.snr) * sp.expint(-s * self.scale / sp.log(2), 1 / self.snr) / self.snr

    mean = property(lambda self: self.scale * sp.exp(1 / self.snr) * sp.expint(1, 1 / self.snr) / sp.log(2))

    def draw(self) -> Draw:
        from symaoi.simulation import draws

        return draws.fading(
            draws.double(self.scale), draws.double(self.snr), draws.double(sp.re(sp.N(self.mean, 20)))
        )


WITHOUT_MGF = ("Pareto", "LogNormal", "Lomax", "Cauchy", "StudentT", "Levy", "Frechet", "LogLogistic", "Zeta")


def no_mgf(name: str) -> InputError:
    return InputError(
        f"the {name} distribution has no moment generating function: its tail is heavier than any "
        "exponential, so E[exp(s X)] is infinite for every s > 0"
    )
