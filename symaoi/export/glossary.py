"""The model in a paper's words, and what each symbol of a derivation stands for."""

from __future__ import annotations

import re
from collections.abc import Iterable
from dataclasses import MISSING, fields
from typing import Any

import sympy as sp
from sympy.core.function import AppliedUndef

from symaoi.bounds.result import Question, Result
from symaoi.laws.component import Component
from symaoi.rewrite import Words

# Both tables go by the name that a strategy asked for, whatever name it got.
_PROCESSES = {
    ("Delta", 1): "(t) is the age at time t",
    ("V", 1): "(t) is the virtual delay at time t",
    ("B", 1): "(t) is the backlog at time t",
    ("Psi", 1): "(t) is the peak age that follows the delivered update t",
    ("undelayed", 1): "(t) is the same without the constant delay",
    ("plain age", 1): "(t) is the age at time t",
    ("worst phase", 1): "(t) is the same at the worst phase, without any losses that are counted apart",
    ("path", 1): "(t) is the age on one path by itself",
    ("burst", 1): "(t) is the virtual delay of a burst",
    ("hop", 1): "(t) is the virtual delay that the source would have at one kind of hop alone",
    ("aggregate", 1): "(t) is the virtual delay of the flow and its cross traffic together",
    ("one way", 1): "(t) is the same, as one of two derivations names it",
    ("at worst", 1): "(t) is the same with worst cases in place of random parts",
    ("time U", 1): "(t) is the wait for the next update",
    ("time Y", 1): "(t) is the gap to the next update",
    ("time U_0", 1): "(t) is the time since the last update",
    ("time V", 1): "(t) is the work that is present",
    ("time W", 1): "(t) is an update's time in the queues, its service included",
    ("time X(_0)?", 1): "(t) is a service time",
    ("time X_2", 1): "(t) is the sum of two service times",
    ("time R", 1): "(t) is at least the rest of the service in progress",
    ("time L", 1): "(t) is the time spent on updates that do not get through",
    ("time F", 1): "(t) is the time until a fresh update has been sent",
    ("reference", 1): "(t) is the age or the delay in a reference system",
    ("A", 1): "(t) is the data that has arrived by time t",
    ("A", 2): "(tau, t) is the data that arrives between tau and t",
    ("D", 1): "(t) is the data that has departed by time t",
    ("S", 2): "(tau, t) is the service of the whole system, packetizers included",
    ("C", 2): "(tau, t) is non-negative, and is the capacity of the server",
    ("S_R", 2): "(tau, t) is the service that the random hop leaves to the flow",
    ("S_C", 2): "(tau, t) is the same with its server's rate capped",
    ("X", 2): "(tau, t) is the cross traffic that arrives between tau and t",
    ("M(_[ASX])?", 1): "(s) is a supermartingale that looks back over the last s units of time",
    ("N", 1): "(t) is the number of updates lost in a row, from the first that would be fresh enough at t",
    ("G", 1): "(t) is the wait from t for as many updates as one of them is sure to get through",
    ("T", 1): "(y) is the longest time before t in which at most y could be served",
    (r"T_\d+", 1): "(y) is the time that a stage of this kind needs for the amount y",
    ("Z", 1): "(y) is the time of one packet of size y through the empty tandem",
    ("d", 2): "(h, y) is the time at which the data that is y ahead of the deciding data leaves hop h",
    ("e", 2): "(h, y) is the same had the next update come at once",
}
_SYMBOLS = {
    r"theta\w*": "the parameter of an exponential bound",
    r"gamma\w*|s": "a rate at which a tail decays in time",
    "r": "the rate of an envelope",
    r"r_\d+": "the rate that a shared stretch is taken to leave to the flow",
    r"tau_\w+": "a sampling interval",
    "b": "the burst of a statistical envelope",
    "b_A": "the burst of the source's statistical envelope",
    r"rho|rho_\d+": "an effective rate",
    "rho_[Au]": "the source's effective rate",
    "rho_S": "the server's effective rate",
    r"rho_X\d*": "a cross flow's effective rate",
    r"sigma\w*": "the burst that goes with an effective rate",
    r"K\w*": "the weight in front of an exponential tail",
    "x": "the time beyond what is certain",
    "k": "the number of further paths that the bound counts on",
    "a": "the exponent of a path's factor of the probability",
    "epsilon": "the probability at which the bound of a simpler system is taken",
    r"h_\w+": "an entry of the chain's eigenvector",
    "eta": "the most packets lost in a row that the bound allows for",
    "u": "the longest wait for an update that the bound allows for",
    "epsilon_u": "the share of the probability for a longer wait",
    "epsilon_A": "the share of the probability for a burst of arrivals",
    "epsilon_S": "the share of the probability for a lack of service",
    "epsilon_[cx]": "the share of the probability for congestion",
    "epsilon_i": "the share of the probability for idle waiting",
    "epsilon_L": "the share of the probability for a run of losses",
    "x_c": "the age that congestion can cause",
    "x_i": "the age that idle waiting can cause",
    "t_0": "the time that the source adds",
    r"t_\d+": "the time that one kind of hop adds",
    r"u_\d+": "the time that one kind of hop adds for a lone packet",
    "y": "a value of Lambert's function",
    "R_min": "the least rate of the hops",
    "T_sum": "the total latency of the hops",
}


def legend(result: Result, terms: Iterable[sp.Basic]) -> str:
    """What the processes in the terms stand for."""
    used = sorted({(call.name, len(call.args)) for term in terms for call in term.atoms(AppliedUndef)})
    meanings = [
        name + meaning
        for (role, count), meaning in _PROCESSES.items()
        for name, arguments in used
        if arguments == count and re.fullmatch(role, result.roles.get(name, ""))
    ]
    return f"Notation: {'; '.join(meanings)}." if meanings else ""


def meaning_of(result: Result, symbol: sp.Symbol) -> str | None:
    role = result.roles.get(symbol.name, "")
    return next((text for name, text in _SYMBOLS.items() if re.fullmatch(name, role)), None)


def meanings(result: Result, symbols: Iterable[sp.Symbol]) -> Words:
    """A sentence on those of the symbols that the derivation brought in."""
    alike: dict[str, list[sp.Symbol]] = {}
    for symbol in symbols:
        if meaning := meaning_of(result, symbol):
            alike.setdefault(meaning, []).append(symbol)
    words: list[str | sp.Basic] = []
    for meaning, (first, *others) in alike.items():
        words += ["; " if words else "Here ", first, *(part for other in others for part in (" and ", other))]
        words.append(f" {'are each' if others else 'is'} {meaning}")
    return (*words, ".") if words else ()


def setting(question: Question) -> Words:
    chance = " All that is random is stationary and independent." * question.is_random
    drops = any(part._drops_updates for part in question.service._services())
    passes = f". It is served {'' if drops else 'in the order of arrival '}by "
    return "Consider ", *in_words(question.source), passes, *in_words(question.service), f".{chance}"


def in_words(component: Component) -> Words:
    """A model of your own has no words, and stands as it is typed."""
    template = component._words() if "_words" in vars(type(component)) else ""
    if not template:
        return tuple(as_typed(component))
    defaults = {field.name: field.default for field in fields(component)}

    def unless_default(clause: re.Match[str]) -> str:
        names = re.findall(r"\{(\w+)\}", clause[1])
        return "" if all(getattr(component, name) == defaults[name] for name in names) else clause[1]

    words: list[str | sp.Basic] = []
    for number, part in enumerate(re.split(r"\{(\w+)\}", re.sub("<(.*?)>", unless_default, template))):
        value = getattr(component, part) if number % 2 else part
        if isinstance(value, tuple) and isinstance(value[0], Component):
            words += [
                piece
                for hop in value
                for piece in (getattr(component, "_between", "; then "), *in_words(hop))
            ][1:]
        else:
            words += in_words(value) if isinstance(value, Component) else _argument(value)
    return tuple(words)


def as_typed(component: Component) -> list[str | sp.Basic]:
    """Such as Periodic(l, w), in words and terms."""
    parts: list[str | sp.Basic] = []
    in_order = True
    for argument in fields(component):
        value = getattr(component, argument.name)
        if value is True:
            parts.append(f", {argument.name}=True")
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
        return as_typed(value)
    if not isinstance(value, tuple):
        return [value]
    parts = [part for item in value for part in (", ", *_argument(item))][1:]
    return ["[", *parts, "]"] if bracketed else parts
