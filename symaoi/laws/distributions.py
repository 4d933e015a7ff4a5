"""Non-negative distributions, for gaps, sizes, service times and the data served in a slot."""

from __future__ import annotations

from dataclasses import dataclass, replace
from functools import lru_cache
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
    def smallest(self) -> sp.Expr:
        return sp.S.Zero

    @property
    def largest(self) -> sp.Expr:
        return sp.oo

    @property
    def is_new_better_than_used(self) -> bool:
        return self.ages

    @property
    def is_certain(self) -> bool:
        return False

    @property
    def second_moment(self) -> sp.Expr:
        """E[X^2], or more."""
        return self.largest * self.mean

    def survival(self, x: sp.Expr) -> sp.Expr | None:
        """P[X > x] for x > 0, if that has a closed form."""
        return None

    def rest(self) -> tuple[Distribution, ...]:
        """Given X > a, the rest X - a is stochastically at most the sum of these, for every a >= 0."""
        return (self if self.is_new_better_than_used else certain(self.largest),)

    def residual_floor(self, s: sp.Expr) -> sp.Expr:
        """A lower bound on E[exp(-s (X - a)) | X > a] for every a >= 0, where s > 0."""
        return sp.Mul(*(part.mgf(-s) for part in self.rest()))

    def overshoot_floor(self, s: sp.Expr) -> sp.Expr:
        """A lower bound on E[exp(s (X - a)) | X > a] for every real a, where s > 0."""
        return sp.S.One

    def summed(self, count: sp.Expr) -> Distribution | None:
        """The law of the sum of so many independent copies, if it is of a known family."""
        return None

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
    """The gamma distribution, of mean shape * scale.

    Example: Renewal("1 kb", Gamma(2.5, "4 ms"))
    """

    shape: Any = argument(_NUMBER)
    scale: Any = argument(_VALUE)

    def mgf(self, s: sp.Expr) -> sp.Expr:
        return (1 - self.scale * s) ** -self.shape

    def survival(self, x: sp.Expr) -> sp.Expr:
        return sp.uppergamma(self.shape, x / self.scale) / sp.gamma(self.shape)

    # The failure rate tends to 1/scale: from above if the shape is below 1, and else from below.
    def rest(self) -> tuple[Distribution, ...]:
        return (Gamma(sp.Max(1, self.shape), self.scale),)

    def overshoot_floor(self, s: sp.Expr) -> sp.Expr:
        return (1 - self.scale * s) ** -sp.Min(1, self.shape)

    def summed(self, count: sp.Expr) -> Distribution:
        return Gamma(count * self.shape, self.scale)

    second_moment = property(lambda self: self.shape * (self.shape + 1) * self.scale**2)
    abscissa = property(lambda self: 1 / self.scale)
    mean = property(lambda self: self.shape * self.scale)
    is_new_better_than_used = property(lambda self: (self.shape >= 1) == sp.true)

    def draw(self) -> Draw:
        from symaoi.simulation import draws

        return draws.gamma(draws.double(self.shape), draws.double(self.scale))


@dataclass(frozen=True, repr=False)
class Erlang(Distribution):
    """The sum of k exponential times of the given rate.

    Example: ServiceTime(Erlang(2, "1/ms"))
    """

    k: Any = argument(Role("positive count"))
    rate: Any = argument(_RATE)
    ages = True

    def mgf(self, s: sp.Expr) -> sp.Expr:
        return (1 - s / self.rate) ** -self.k

    def survival(self, x: sp.Expr) -> sp.Expr:
        return sp.uppergamma(self.k, x * self.rate) / sp.gamma(self.k)

    def overshoot_floor(self, s: sp.Expr) -> sp.Expr:
        return 1 / (1 - s / self.rate)

    def summed(self, count: sp.Expr) -> Distribution:
        return Erlang(count * self.k, self.rate)

    abscissa = property(lambda self: self.rate)
    mean = property(lambda self: self.k / self.rate)
    second_moment = property(lambda self: self.k * (self.k + 1) / self.rate**2)

    def draw(self) -> Draw:
        from symaoi.simulation import draws

        return draws.gamma(draws.double(self.k), 1 / draws.double(self.rate))


@dataclass(frozen=True, repr=False)
class Exponential(Distribution):
    """The exponential distribution, of mean 1/rate.

    Example: ServiceTime(Exponential("1/ms"))
    """

    rate: Any = argument(_RATE)
    ages = True
    is_memoryless = True

    def mgf(self, s: sp.Expr) -> sp.Expr:
        return 1 / (1 - s / self.rate)

    def overshoot_floor(self, s: sp.Expr) -> sp.Expr:
        return self.mgf(s)

    def summed(self, count: sp.Expr) -> Distribution:
        return self if count == 1 else Erlang(count, self.rate)

    abscissa = property(lambda self: self.rate)
    mean = property(lambda self: 1 / self.rate)
    second_moment = property(lambda self: 2 / self.rate**2)

    def draw(self) -> Draw:
        from symaoi.simulation import draws

        return draws.gamma(1.0, 1 / draws.double(self.rate))


@dataclass(frozen=True, repr=False)
class Uniform(Distribution):
    """Uniform between low and high.

    Example: Renewal("1 kb", Uniform("5 ms", "15 ms"))
    """

    low: Any = argument(Role("nonnegative", own=1))
    high: Any = argument(_VALUE)
    ages = True

    def requirements(self) -> dict[str, sp.Basic]:
        return {"Uniform's low must be below its high": self.low < self.high}

    def mgf(self, s: sp.Expr) -> sp.Expr:
        return (sp.exp(s * self.high) - sp.exp(s * self.low)) / (s * (self.high - self.low))

    def survival(self, x: sp.Expr) -> sp.Expr:
        return sp.Min(1, sp.Max(0, (self.high - x) / (self.high - self.low)))

    mean = property(lambda self: (self.low + self.high) / 2)
    second_moment = property(lambda self: (self.low**2 + self.low * self.high + self.high**2) / 3)
    smallest = property(lambda self: self.low)
    largest = property(lambda self: self.high)

    def draw(self) -> Draw:
        from symaoi.simulation import draws

        return draws.uniform(draws.double(self.low), draws.double(self.high))


@dataclass(frozen=True, repr=False)
class Discrete(Distribution):
    """Finitely many values, each with its probability.

    Example: Periodic(Discrete(["64 B", "1500 B"], [0.9, 0.1]), "10 ms")
    """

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
    smallest = property(lambda self: sp.Min(*self.values))
    largest = property(lambda self: sp.Max(*self.values))
    is_new_better_than_used = is_certain = property(lambda self: len(set(self.values)) == 1)

    @property
    def second_moment(self) -> sp.Expr:
        return sum(p * x**2 for x, p in zip(self.values, self.probabilities, strict=True))

    def survival(self, x: sp.Expr) -> sp.Expr:
        pairs = zip(self.values, self.probabilities, strict=True)
        return sum(p * sp.Piecewise((1, value > x), (0, True)) for value, p in pairs)

    def draw(self) -> Draw:
        from symaoi.simulation import draws

        return draws.discrete(draws.doubles(self.values), draws.doubles(self.probabilities))


@lru_cache(maxsize=1024)
def certain(value: sp.Expr) -> Distribution:
    return Discrete([value], [1])


@dataclass(frozen=True, repr=False)
class Binomial(Distribution):
    """`size` times the number of successes in n trials that each succeed with probability p.

    Example: Slotted(Binomial(4, 0.9, "1 kb"), "1 ms")
    """

    n: Any = argument(Role("positive count"))
    p: Any = argument(Role("probability"))
    size: Any = argument(_VALUE, 1)

    def mgf(self, s: sp.Expr) -> sp.Expr:
        return (1 - self.p + self.p * sp.exp(s * self.size)) ** self.n

    mean = property(lambda self: self.n * self.p * self.size)
    largest = property(lambda self: self.n * self.size)
    second_moment = property(lambda self: self.mean * (self.mean + (1 - self.p) * self.size))

    def draw(self) -> Draw:
        from symaoi.simulation import draws

        return draws.binomial(
            int(draws.countable("Binomial", self.n)), draws.double(self.p), draws.double(self.size)
        )


@dataclass(frozen=True, repr=False)
class Bernoulli(Distribution):
    """`size` with probability p, else 0.

    Example: Slotted(Bernoulli(0.9, "1 kb"), "1 ms")
    """

    p: Any = argument(Role("probability"))
    size: Any = argument(_VALUE, 1)

    def mgf(self, s: sp.Expr) -> sp.Expr:
        return 1 - self.p + self.p * sp.exp(s * self.size)

    def survival(self, x: sp.Expr) -> sp.Expr:
        return sp.Piecewise((self.p, self.size > x), (0, True))

    mean = property(lambda self: self.p * self.size)
    largest = property(lambda self: self.size)

    def draw(self) -> Draw:
        from symaoi.simulation import draws

        return draws.binomial(1, draws.double(self.p), draws.double(self.size))


@dataclass(frozen=True, repr=False)
class Geometric(Distribution):
    """`size` times the number of trials up to and including the first success.

    Example: ServiceTime(Geometric(0.9, "1 ms"))
    """

    p: Any = argument(Role("probability"))
    size: Any = argument(_VALUE, 1)
    ages = True

    def requirements(self) -> dict[str, sp.Basic]:
        return {"Geometric's p must be above 0 and below 1": sp.And(self.p > 0, self.p < 1)}

    def mgf(self, s: sp.Expr) -> sp.Expr:
        return self.p / (sp.exp(-s * self.size) - 1 + self.p)

    def survival(self, x: sp.Expr) -> sp.Expr:
        return (1 - self.p) ** sp.floor(x / self.size)

    def overshoot_floor(self, s: sp.Expr) -> sp.Expr:
        # The least overshoot is that of a level just below a whole number of trials.
        return self.p / (1 - (1 - self.p) * sp.exp(s * self.size))

    second_moment = property(lambda self: (2 - self.p) * self.mean**2)
    abscissa = property(lambda self: -sp.log(1 - self.p) / self.size)
    mean = property(lambda self: self.size / self.p)
    smallest = property(lambda self: self.size)

    def draw(self) -> Draw:
        from symaoi.simulation import draws

        return draws.geometric(1 / draws.countable("Geometric", 1 / self.p), draws.double(self.size))


@dataclass(frozen=True, repr=False)
class PoissonCount(Distribution):
    """`size` times a Poisson number of mean `count`.

    Example: Slotted(PoissonCount(2, "1 kb"), "1 ms")
    """

    count: Any = argument(_NUMBER)
    size: Any = argument(_VALUE, 1)

    def mgf(self, s: sp.Expr) -> sp.Expr:
        return sp.exp(self.count * (sp.exp(s * self.size) - 1))

    def rest(self) -> tuple[Distribution, ...]:
        return certain(self.size), self

    second_moment = property(lambda self: self.mean * (self.mean + self.size))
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
