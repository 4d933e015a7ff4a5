"""Random formulas of the kinds that derivations hold."""

import random

import sympy as sp

from symaoi.terms.binders import Exists, Inf, Span, Sup
from symaoi.terms.probability import Expectation, Probability

SYMBOLS = sp.symbols("l w c R T theta lambda mu tau_0 l_max rho_A rate", positive=True)
SERVICE = sp.Function("S", real=True)


def formula(rng: random.Random, depth: int, symbols=SYMBOLS, binders: bool = False) -> sp.Expr:
    """It has a real value wherever the symbols are positive, unless it has binders."""

    def part(*more):
        return formula(rng, depth - rng.randint(1, 2), (*symbols, *more * 4), binders)

    if depth <= 0:
        return (
            rng.choice(symbols) if rng.random() < 0.85 else sp.Rational(rng.randint(1, 12), rng.randint(1, 3))
        )
    s, k = sp.Symbol(f"s_{depth}", real=True), sp.Symbol(f"k_{depth}", integer=True)
    shapes = [
        lambda: part() + part() - part(),
        lambda: part() + part(),
        lambda: part() * part(),
        lambda: -part() * rng.choice(symbols),
        lambda: part() / (part() ** 2 + rng.choice(SYMBOLS)),
        lambda: part() / rng.choice(SYMBOLS),
        lambda: sp.sqrt(part() ** 2 + rng.choice(SYMBOLS)),
        lambda: sp.exp(-(part() ** 2) / 50),
        lambda: sp.log(1 + part() ** 2),
        lambda: sp.Max(0, part(), evaluate=False),
        lambda: sp.Min(part(), part(), evaluate=False),
        lambda: rng.choice((sp.floor, sp.ceiling))(part() / rng.choice(SYMBOLS), evaluate=False),
        lambda: sp.Piecewise((part(), rng.choice(SYMBOLS) <= rng.choice(SYMBOLS) + 1), (part(), True)),
    ]
    if binders:
        shapes += [
            lambda: Sup(part(s), s, Span(0, part(), True)),
            lambda: Inf(s, s, Span(0), sp.Le(part(s) + SERVICE(s), part(), evaluate=False)),
            lambda: Probability(Exists(sp.Lt(SERVICE(s), part(s), evaluate=False), s, Span(0, part()))),
            lambda: Expectation(SERVICE(part())),
            lambda: sp.Sum(part(k), (k, 0, sp.oo)),
        ]
    return rng.choice(shapes)()
