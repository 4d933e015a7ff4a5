"""The method `best` in the worst case: the least of the bounds that use more than the usual curves."""

from __future__ import annotations

from contextlib import suppress
from dataclasses import replace
from functools import partial

import sympy as sp

from symaoi.bounds.compositions import delays
from symaoi.bounds.compositions.frame import Derive
from symaoi.bounds.result import Question, Result
from symaoi.bounds.worst_case import strategy as worst_case
from symaoi.bounds.worst_case.sharpened import sharpened
from symaoi.curves.concatenation import is_lone, latency_rate
from symaoi.curves.numeric.polyline import TooManyPiecesError
from symaoi.errors import EngineError, InputError, UnboundedError
from symaoi.logic import Assumptions
from symaoi.models.base import Service, Source
from symaoi.models.networks.window import Window
from symaoi.models.schedulers.fifo import FIFO
from symaoi.models.schedulers.priority import Priority
from symaoi.terms.building import compared
from symaoi.variables import TIME

_SHARPER = "It uses more than the usual service curves do, and may still be a relaxation."


def derive(question: Question, derive_part: Derive) -> Result:
    others = _by_delays(question, derive_part)
    may_gain = _may_gain_by_curves(question)
    if may_gain and not question.symbols:
        others += [partial(worst_case.derive, service=service) for service in sharpened(question)]
    if not others:
        result = worst_case.derive(question)
    elif not question.symbols:
        result = min((one for _, one in _tried(question, [worst_case.derive, *others])), key=_by_value)
    else:
        result = _in_symbols(question, others[0])
    if result.method == "best":
        result = replace(result, notes=(_SHARPER,) * (not result.exact))
    return replace(result, special_cases=(sp.true,)) if others or may_gain else result


def _by_value(result: Result) -> tuple[sp.Expr, bool]:
    return result.expand(result.expr), not result.exact


def _by_delays(question: Question, derive_part: Derive) -> list[Derive]:
    stages, stream = question.service.lossless().stages(), question.source._updates()
    if question.metric.dimension != (1, 0):
        return []
    if question.metric.tracks_freshness or not is_lone(stages):
        return [partial(delays.hop_by_hop, derive_part=derive_part)] * _may_gain_by_curves(question)
    ((stage, _),) = stages
    if isinstance(stage, FIFO):
        return [partial(delays.aggregate, derive_part=derive_part, stage=stage)]
    is_paced = stream is not None and stream.is_paced and question.symbols
    if stream and is_paced and isinstance(stage, Priority) and stage.service.is_strict and has_plateau(stage):
        return [partial(delays.lone_packet, derive_part=derive_part, stage=stage, gap=stream.closest)]
    return []


def _may_gain_by_curves(question: Question) -> bool:
    """Equal packets gain at a plateau, and for the delay where the last hop is not the slowest."""
    stages, is_age = question.service.lossless().stages(), question.metric.tracks_freshness
    if has_fifo(question.service):
        return True
    is_packetized = is_age or not is_lone(stages)
    return (
        question.source.has_equal_packets and is_packetized and (has_plateau(question.service) or not is_age)
    )


def has_fifo(service: Service) -> bool:
    return any(isinstance(stage, FIFO) for stage, _ in service.stages())


def has_plateau(service: Service) -> bool:
    """Unless its curve is sure to rise steadily after a latency."""
    for part in service.parts():
        if isinstance(part, Source) and (envelopes := part.envelopes()):
            if not envelopes[0].is_polynomial(TIME):
                return True
        elif isinstance(part, Window) or (
            isinstance(part, Service)
            and (curve := part.curve()) is not None
            and not latency_rate(curve, Assumptions())
        ):
            return True
    return False


def _tried(question: Question, routes: list[Derive]) -> list[tuple[Derive, Result]]:
    """The first route's failure is the one to report."""
    found, failures = [], []
    for route in routes:
        try:
            found.append((route, route(question)))
        except (EngineError, UnboundedError, InputError) as failure:
            if (
                isinstance(failure, InputError)
                and not isinstance(failure, TooManyPiecesError)
                and route is routes[0]
            ):
                raise
            failures.append(failure)
    if not found:
        raise failures[0]
    return found


def _in_symbols(question: Question, other: Derive) -> Result:
    is_one_hop = getattr(other, "func", None) in (delays.aggregate, delays.lone_packet)
    if is_one_hop:
        # Where these are finite, no curve does better.
        with suppress(EngineError):
            if not (result := other(question)).expr.has(sp.oo):
                return result
    found = _tried(question, [worst_case.derive, other])
    if len(found) == 1 and found[0][1].expr.has(sp.oo) and found[0][0] is other:
        return worst_case.derive(question)
    if is_one_hop and found[0][1].exact:
        return found[0][1]
    for (_, one), (_, rival) in zip(found, found[::-1], strict=True):
        if one is rival or _is_no_worse(one, rival):
            return one
    return delays.least(question, [route for route, _ in found])


def _is_no_worse(one: Result, rival: Result) -> bool:
    known = rival.known.given(*map(rival.expand, rival.conditions))
    claims = (*one.conditions, compared(one.expr, "<=", rival.expand(rival.expr)))
    return all(known.proves(one.expand(claim)) for claim in claims)
