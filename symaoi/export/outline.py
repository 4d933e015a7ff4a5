"""What every format says about a result, before any notation: its chains, definitions and conditions."""

from __future__ import annotations

import re
from collections.abc import Iterable
from dataclasses import MISSING, dataclass, field, fields, replace
from typing import Any

import sympy as sp
from sympy.core.function import AppliedUndef

from symaoi.bounds.result import Result
from symaoi.errors import InputError
from symaoi.laws.component import Component
from symaoi.rewrite import Hypothesis, Step
from symaoi.terms.claims import at_least_zero

DETAILS = ("full", "short", "none")
_PROCESSES = {
    ("A", 1): "A(t) is the data that has arrived by time t",
    ("A", 2): "A(tau, t) is the data that arrives between tau and t",
    ("D", 1): "D(t) is the data that has departed by time t",
    ("S", 2): "S(tau, t) is the service offered between tau and t",
    ("S_R", 2): "S_R(tau, t) is the service of the random hop",
    ("C", 2): "C(tau, t) is the service of the shared server to all its flows",
    ("X", 2): "X(tau, t) is the cross traffic that arrives between tau and t",
    ("M", 1): "M(s) is the exponential supermartingale of the last s units of time",
    ("M_A", 1): "M_A(s) is the exponential supermartingale of the arrivals in the last s units of time",
    ("M_S", 1): "M_S(s) is the exponential supermartingale of the service in the last s units of time",
    ("M_X", 1): "M_X(s) is the exponential supermartingale of the cross traffic in the last s units of time",
}
_SYMBOLS = ("theta", "rho", "sigma", "epsilon", "eta", "tau", "delta", "lambda", "mu")


@dataclass
class ProofLine:
    """One row of a chain: a step, or in the short form several in one."""

    relation: str
    term: sp.Basic
    reasons: list[str]
    hypotheses: list[Hypothesis]


@dataclass
class ProofChain:
    """`start` and the lines that follow from it. A definition is a chain with the one relation ":="."""

    heading: str
    start: sp.Basic
    lines: list[ProofLine] = field(default_factory=list)
    continued: bool = False
    """It goes on from where an earlier chain was interrupted by a definition."""

    @property
    def is_definition(self) -> bool:
        return self.lines[0].relation == ":="

    def defines_alike(self, other: ProofChain) -> bool:
        mine, theirs = self.lines[0], other.lines[0]
        same = (mine.reasons, mine.hypotheses) == (theirs.reasons, theirs.hypotheses)
        return same and other.is_definition and not other.heading


def chains(result: Result, detail: str) -> list[ProofChain]:
    if detail not in DETAILS:
        raise InputError(f"detail must be one of {', '.join(DETAILS)}, not {detail!r}")
    found: list[ProofChain] = []
    reached = None
    unclaimed = set(result.conditions)
    for step in result.derivation if detail != "none" else ():
        defines = step.relation == ":="
        goes_on = not defines and not step.heading and step.before == reached
        if not goes_on or found[-1].is_definition:
            found.append(ProofChain(step.heading, step.before, continued=goes_on))
        hypotheses = [needed for needed in dict.fromkeys(step.hypotheses) if not _is_trivial(needed.claim)]
        for position, needed in enumerate(hypotheses):
            # A condition may have been imposed before the step that needs it, which then finds it proved.
            if needed.claim in unclaimed and needed.status != "trusted":
                unclaimed.remove(needed.claim)
                hypotheses[position] = replace(needed, status="condition")
        found[-1].lines.append(ProofLine(step.relation, step.after, [step.reason], hypotheses))
        reached = reached if defines else step.after
    if detail == "short":
        for chain in found:
            chain.lines = _shortened(chain.lines)
    return found


def _is_trivial(claim: sp.Basic | str) -> bool:
    return claim == sp.true or (isinstance(claim, sp.Le | sp.Ge) and claim.lhs == claim.rhs)


def _shortened(lines: list[ProofLine]) -> list[ProofLine]:
    """Keep the first line, each inequality and the last line. Other equalities join the next one kept."""
    kept: list[ProofLine] = []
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


def is_silently_relaxed(result: Result) -> bool:
    """Whether a worst-case bound is not exact, and no note of its own says so."""
    return result.epsilon is None and not result.exact and "relaxation" not in " ".join(result.notes)


def free_ranges(result: Result) -> list[sp.Basic]:
    """The range that each free parameter has by its flags."""
    return [at_least_zero(symbol, strict=bool(symbol.is_positive)) for symbol in result.free]


def model(component: Component) -> list[str | sp.Basic]:
    """A model as it is typed, such as Periodic(l, w), in words and terms."""
    parts: list[str | sp.Basic] = []
    in_order = True
    for argument in fields(component):
        value = getattr(component, argument.name)
        if "role" not in argument.metadata or value is None or value == argument.default:
            in_order = False
            continue
        name = argument.name.rstrip("_")
        usual = in_order and not argument.kw_only and argument.default in (None, MISSING)
        parts += [", "] * bool(parts) + [f"{name}="] * (not usual and getattr(value, "name", "") != name)
        parts += _argument(value, bracketed=not argument.metadata["role"].part)
    return [f"{type(component).__name__}(", *parts, ")"]


def _argument(value: Any, bracketed: bool = True) -> list[str | sp.Basic]:
    if isinstance(value, Component):
        return model(value)
    if not isinstance(value, tuple):
        return [value]
    parts = [part for item in value for part in (", ", *_argument(item))][1:]
    return ["[", *parts, "]"] if bracketed else parts


def legend(found: list[ProofChain]) -> str:
    """What the processes in the chains stand for."""
    terms = [term for chain in found for term in (chain.start, *(line.term for line in chain.lines))]
    used = {(call.name, len(call.args)) for term in terms for call in term.atoms(AppliedUndef)}
    # A process is numbered if there are several of its kind, or if a user's symbol has its name.
    meanings = [
        name + meaning.removeprefix(usual)
        for (usual, count), meaning in _PROCESSES.items()
        for name, arguments in sorted(used)
        if arguments == count and re.fullmatch(usual + r"(_?\d+)?", name)
    ]
    return f"Notation: {'; '.join(meanings)}." if meanings else ""


def capitalised(text: str) -> str:
    """A first word that is a symbol, such as theta or b, keeps its case."""
    first = text.partition(" ")[0].rstrip(",;:")
    is_word = first.replace("-", "").isalpha() and (len(first) > 1 or first == "a") and first not in _SYMBOLS
    return text[:1].upper() + text[1:] if is_word else text
