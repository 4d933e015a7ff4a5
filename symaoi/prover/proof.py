"""A proof is kept as the names of its rules, the leading one first."""

from collections.abc import Callable, Iterable

import sympy as sp

from symaoi.logic import Assumptions

Proof = tuple[str, ...]
"""Never empty, so that a proof is true and its absence (None) is false."""

SignProver = Callable[[sp.Expr, Assumptions, bool], Proof | None]
"""Proves that a term is non-negative or, if the flag is set, positive."""

ALGEBRA: Proof = ("algebra",)


def every(rule: str, proofs: Iterable[Proof | None]) -> Proof | None:
    """The rule with all the proofs that it needs. Pass a generator to stop at the first that is missing."""
    names = [rule]
    for proof in proofs:
        if proof is None:
            return None
        names += proof
    return tuple(dict.fromkeys(names))


def first(proofs: Iterable[Proof | None]) -> Proof | None:
    return next((proof for proof in proofs if proof), None)


def by(rule: str, proof: Proof | None) -> Proof | None:
    return every(rule, [proof])
