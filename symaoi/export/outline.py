"""What every format says about a result, before any notation: its chains, definitions and conditions."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import dataclass, field

import sympy as sp

from symaoi.bounds.result import Result
from symaoi.errors import InputError
from symaoi.rewrite import Hypothesis, Step

DETAILS = ("full", "short", "none")


@dataclass
class Line:
    """One row of a chain: a step, or in the short form several in one."""

    relation: str
    term: sp.Basic
    reasons: list[str]
    hypotheses: list[Hypothesis]


@dataclass
class Chain:
    """`start` and the lines that follow from it. A definition is a chain with the one relation ":="."""

    heading: str
    start: sp.Basic
    lines: list[Line] = field(default_factory=list)
    continued: bool = False
    """It goes on from where an earlier chain was interrupted by a definition."""

    @property
    def is_definition(self) -> bool:
        return self.lines[0].relation == ":="


def chains(steps: Iterable[Step], detail: str) -> list[Chain]:
    if detail not in DETAILS:
        raise InputError(f"detail must be one of {', '.join(DETAILS)}, not {detail!r}")
    found: list[Chain] = []
    reached = None
    for step in steps if detail != "none" else ():
        defines = step.relation == ":="
        goes_on = not defines and not step.heading and step.before == reached
        if not goes_on or found[-1].is_definition:
            found.append(Chain(step.heading, step.before, continued=goes_on))
        hypotheses = [needed for needed in dict.fromkeys(step.hypotheses) if needed.claim != sp.true]
        found[-1].lines.append(Line(step.relation, step.after, [step.reason], hypotheses))
        reached = reached if defines else step.after
    if detail == "short":
        for chain in found:
            chain.lines = _shortened(chain.lines)
    return found


def _shortened(lines: list[Line]) -> list[Line]:
    """Keep the first line, each inequality and the last line. Other equalities join the next one kept."""
    kept: list[Line] = []
    for line in lines:
        line.hypotheses = [needed for needed in line.hypotheses if needed.status in ("condition", "trusted")]
        if len(kept) > 1 and kept[-1].relation == "=":
            last = kept.pop()
            line.reasons = list(dict.fromkeys(last.reasons + line.reasons))
            line.hypotheses = list(dict.fromkeys(last.hypotheses + line.hypotheses))
        kept.append(line)
    return kept


def definitions(result: Result) -> dict[sp.Symbol, sp.Expr]:
    """The abbreviations that the result uses, each before those that it uses in turn."""
    found: dict[sp.Symbol, sp.Expr] = {}
    terms = [result.expr, *result.conditions]
    for term in terms:
        for symbol, value in result.definitions.items():
            if symbol not in found and symbol in term.free_symbols:
                found[symbol] = value
                terms.append(value)
    return found


def trusted(steps: Iterable[Step]) -> list[sp.Basic | str]:
    claims = (needed.claim for step in steps for needed in step.hypotheses if needed.status == "trusted")
    return list(dict.fromkeys(claims))


def free_ranges(result: Result) -> list[sp.Basic]:
    """The range that each free parameter has by its flags."""
    return [(sp.Gt if symbol.is_positive else sp.Ge)(symbol, 0, evaluate=False) for symbol in result.free]


def listed(items: list[str]) -> str:
    return " and ".join(filter(None, (", ".join(items[:-1]), *items[-1:])))


def capitalised(text: str) -> str:
    """A first word that is a symbol, such as theta or b, keeps its case."""
    first = text.partition(" ")[0]
    is_word = first.replace("-", "").isalpha() and (len(first) > 1 or first == "a") and first not in _SYMBOLS
    return text[:1].upper() + text[1:] if is_word else text


_SYMBOLS = ("theta", "rho", "sigma", "epsilon", "eta", "tau", "delta", "lambda", "mu")
