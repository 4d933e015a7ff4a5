"""Distributions for `Renewal` and `Slotted`. A random variable of sympy.stats serves as well."""

from symaoi.laws.distributions import (
    Bernoulli,
    Binomial,
    Discrete,
    Erlang,
    Exponential,
    Gamma,
    Geometric,
    PoissonCount,
    Uniform,
)

__all__ = [
    "Bernoulli",
    "Binomial",
    "Discrete",
    "Erlang",
    "Exponential",
    "Gamma",
    "Geometric",
    "PoissonCount",
    "Uniform",
]
