"""Second routes for the definitions of the metrics."""

from __future__ import annotations

import sympy as sp
from flint import fmpq

from symaoi.curves.expressions import at
from symaoi.curves.operations import convolution
from symaoi.logic import Assumptions
from symaoi.rewrite import Rewrite
from symaoi.rules.metrics import DefineMetric, InsertServiceProcess, Processes
from symaoi.terms.building import by_cases, compared, largest
from symaoi.variables import TIME
from symaoi.verify.checks.registry import second_route
from symaoi.verify.oracles.probing import holds_at

_INSTANTS = tuple(fmpq(n, 4) for n in (13, 19, 31, 35, 39, 47))
_ARRIVALS, _DEPARTURES = (0, 2, 3, 9), (3, 4, 8, 10)
"""The time stamps of four packets, on which the rules are cross-checked."""


def _on_path(
    notation: Processes, term: sp.Basic, arrivals: sp.Expr, departures: sp.Expr, service: sp.Expr
) -> sp.Basic:
    """The term with curves in t for the processes."""
    term = term.replace(
        notation.A, lambda *ends: at(arrivals, ends[-1]) - sum(at(arrivals, x) for x in ends[:-1])
    )
    term = term.replace(notation.D, lambda time: at(departures, time))
    return term.replace(notation.S, lambda start, end: at(service, end - start))


@second_route.register
def _define_metric(rule: DefineMetric, before: sp.Basic, rewrite: Rewrite, known: Assumptions) -> bool | None:
    """Against the definitions by time stamps."""
    term = _on_path(rule.notation, rewrite.after, _count(_ARRIVALS), _count(_DEPARTURES), sp.S.Zero)
    for t in _INSTANTS:
        sent, received = (sum(stamp < t for stamp in stamps) for stamps in (_ARRIVALS, _DEPARTURES))
        values = {
            "age": t - _ARRIVALS[received - 1],
            "delay": max(0, _DEPARTURES[sent - 1] - t),
            "backlog": sent - received,
        }
        if not holds_at(
            [{rule.notation.t: t}], term, "=", sp.Rational(str(values[rule.notation.metric.name]))
        ):
            return False
    return True


@second_route.register
def _insert_service_process(
    rule: InsertServiceProcess, before: sp.Basic, rewrite: Rewrite, known: Assumptions
) -> bool | None:
    arrivals, service = _count(_ARRIVALS), largest(0, TIME - 1) / 2
    departures = convolution(arrivals, service, Assumptions()).expr
    left, right = (
        _on_path(rule.notation, side, arrivals, departures, service) for side in (before, rewrite.after)
    )
    return holds_at([{rule.notation.t: t} for t in _INSTANTS], left, rewrite.relation, right)


def _count(stamps: tuple[int, ...]) -> sp.Expr:
    """The number of stamps before t."""
    return by_cases(
        *((n, compared(TIME, "<=", stamp)) for n, stamp in enumerate(stamps)), (len(stamps), True)
    )
