"""Proving that a constant is exactly zero, which no enclosure can."""

from __future__ import annotations

from math import gcd

import sympy as sp


def is_zero(number: sp.Expr) -> bool:
    """True only if proved. Rational numbers, their roots and their logarithms are covered."""
    if number.is_Rational:
        return number == 0
    if number.has(sp.LambertW, sp.expint, sp.uppergamma):
        return False
    return sp.expand(sp.numer(sp.together(_independent_logarithms(number)))) == 0


def _independent_logarithms(number: sp.Expr) -> sp.Expr:
    """Write logarithms of rationals over pairwise coprime integers, so that relations among them cancel."""
    logarithms = [term for term in number.atoms(sp.log) if term.args[0].is_Rational and term.args[0] > 0]
    basis = _coprime_basis([part for term in logarithms for part in (term.args[0].p, term.args[0].q)])
    names = {factor: sp.Dummy(positive=True) for factor in basis}
    return number.xreplace(
        {
            term: sp.Add(*(sp.multiplicity(factor, term.args[0].p) * name for factor, name in names.items()))
            - sp.Add(*(sp.multiplicity(factor, term.args[0].q) * name for factor, name in names.items()))
            for term in logarithms
        }
    )


def _coprime_basis(numbers: list[int]) -> list[int]:
    basis: list[int] = []
    while numbers:
        number = numbers.pop()
        if number == 1:
            continue
        other = next((factor for factor in basis if gcd(factor, number) > 1), None)
        if other is None:
            basis.append(number)
            continue
        basis.remove(other)
        common = gcd(other, number)
        numbers += [common, *(part // common ** sp.multiplicity(common, part) for part in (other, number))]
    return basis
