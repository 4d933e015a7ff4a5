"""Warnings about input that is read as written, but was probably meant otherwise or has no effect."""

from __future__ import annotations

from contextlib import suppress

import sympy as sp

from symaoi.errors import SymaoiError
from symaoi.problems import solving
from symaoi.problems.problem import Problem
from symaoi.problems.symbols import key, symbols_in
from symaoi.text.names import shorten
from symaoi.text.numbers import number_text
from symaoi.text.units import show
from symaoi.variables import THETA, TIME

_LOOK_ALIKES = {
    TIME: ("tau", "time", "x", "u", "s", "delta", "Delta", "T", "n", "k"),
    THETA: ("Theta", "th", "s"),
}
"""What people call the variable of a curve, and of sigma and rho; the likeliest first."""


def on_model(problem: Problem) -> list[str]:
    remarks = []
    for use in problem.arguments():
        variable = use.role.variable
        if variable is None or use.value.has(variable):
            continue
        names = [key(symbol) for symbol in symbols_in([use.value])]
        meant = next((name for name in _LOOK_ALIKES[variable] if name in names), None)
        # A constant sigma or rho is usual, and a constant curve is not.
        if (meant and not use.value.is_Symbol) or (names and variable == TIME):
            advice = (
                f"if {meant} is its variable, write {variable} for it"
                if meant
                else "for a rate, multiply by t"
            )
            remarks.append(
                f"{use.label}, {shorten(show(use.value))}, does not depend on {variable}, so it is taken as "
                f"a constant: {advice}"
            )
    if problem.method in ("martingale", "published") and not problem.question.is_random:
        remarks.append(f"the method {problem.method} is not used, since nothing in this system is random")
    return remarks


def on_values(problem: Problem) -> list[str]:
    """One for each value that nothing uses."""
    own = engines_symbols(problem) if problem.unused else {}
    return [
        f"the value of {name} is not used: {own[name]}" if name in own else remark
        for name, remark in zip(problem.unused, problem.remarks(), strict=True)
    ]


def engines_symbols(problem: Problem) -> dict[str, str]:
    """For each name that the derivation brings in, why it takes no value."""
    from symaoi.export.glossary import meaning_of

    reasons = {}
    with suppress(SymaoiError):  # which the command itself reports
        for result in solving.contenders(problem) if problem.question.is_random else ():
            for symbol in (*result.definitions, *result.free):
                what = f" ({words})" if (words := meaning_of(result, symbol)) else ""
                reasons[symbol.name] = (
                    f"it is a free parameter{what}, which symaoi chooses so that the bound is least"
                    if symbol in result.free
                    else f"it is an abbreviation in the bound{what}"
                )
    return reasons


def on_epsilon(problem: Problem, needs_randomness: bool = True) -> list[str]:
    epsilon = problem.epsilon
    if epsilon is None:
        return []
    if problem.mean:
        return ["epsilon is not used, since a mean has none"]
    if needs_randomness and not problem.question.is_random:
        return ["epsilon is not used, since nothing in this system is random"]
    if epsilon <= sp.S.Half:
        return []
    return [
        f"epsilon = {number_text(epsilon, 20)} is the probability of exceeding the bound. "
        f"For a bound that holds with that probability, give epsilon = {number_text(1 - epsilon, 20)}"
    ]
