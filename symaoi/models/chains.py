"""Checking the generator of a Markov chain that a user gives."""

import sympy as sp

from symaoi.errors import InputError
from symaoi.laws.markov.law import MarkovLaw

Generator = tuple[tuple[sp.Expr, ...], ...]
MOST_STATES = 64


def check_generator(owner: str, generator: Generator, rates: tuple[sp.Expr, ...]) -> None:
    size = len(generator)
    if not 2 <= size <= MOST_STATES or any(len(row) != size for row in generator):
        raise InputError(f"{owner}'s generator must be a square matrix of 2 to {MOST_STATES} states")
    if len(rates) != size:
        raise InputError(f"{owner} has {size} states but {len(rates)} rates")
    if all(rate == 0 for rate in rates):
        raise InputError(f"{owner} needs a positive rate in at least one state")
    for index, row in enumerate(generator, 1):
        if sp.expand(sum(row)) != 0:
            raise InputError(
                f"row {index} of {owner}'s generator adds up to {sum(row)}, not 0: "
                "it holds transition rates, not probabilities"
            )
    if not (_reaches_all(generator) and _reaches_all(tuple(zip(*generator, strict=True)))):
        raise InputError(f"{owner}'s chain must be irreducible: every state must lead to every other")


def transition_requirements(owner: str, generator: Generator) -> dict[str, sp.Basic]:
    return {
        f"the rate from state {i + 1} to state {j + 1} of {owner} cannot be negative": entry > 0
        for i, row in enumerate(generator)
        for j, entry in enumerate(row)
        if i != j and entry != 0
    }


def _reaches_all(generator: Generator) -> bool:
    reached = [0]
    for state in reached:
        reached += [j for j, entry in enumerate(generator[state]) if entry != 0 and j not in reached]
    return len(reached) == len(generator)


def two_states(low: sp.Expr, high: sp.Expr, up: sp.Expr, down: sp.Expr) -> MarkovLaw:
    return MarkovLaw(((-up, up), (down, -down)), (low, high))
