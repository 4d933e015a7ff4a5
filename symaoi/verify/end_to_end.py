"""The whole bound against oracles that ignore the steps: the curves' deviations, and the simulator."""

from __future__ import annotations

from contextlib import suppress
from dataclasses import replace
from functools import partial

import sympy as sp

from symaoi.bounds.simulated import network_of
from symaoi.curves.deviations import System
from symaoi.errors import SymaoiError
from symaoi.evaluate.balls import rational
from symaoi.evaluate.compiler import Values, exact_at, value_at
from symaoi.logic.sampling import Sample
from symaoi.models.base import Loss
from symaoi.rules.delays import LonePacket
from symaoi.simulation.batches import make_plan, run
from symaoi.simulation.probes import PROBES
from symaoi.terms.building import put
from symaoi.verify.audit import Audit
from symaoi.verify.instances.curves import PathCurve, at_points
from symaoi.verify.oracles import trials
from symaoi.verify.oracles.service_curves import largest_deviation
from symaoi.verify.reference import thinning
from symaoi.verify.steps import Judged, failed

_SAMPLES = 20_000
_MOST_EVENTS = 4e6
"""In one simulation, which then takes about a second."""
_CONFIDENCE = 1 - 1e-6
_ROUNDING = 1e-6
"""The simulator works in doubles."""


def bound_holds(audit: Audit) -> Judged | None:
    """None if no oracle applies, as to a model that states only a bound on its MGF."""
    passed = []
    if audit.result.is_worst_case and not audit.result.parts and not audit.rules(LonePacket):
        wanted = "equal" if audit.result.exact else "bound"
        if (holds := at_points(audit, partial(_meets_deviations, audit))) is False:
            return failed(f"it does not {wanted} the worst case of the model's curves")
        passed += [f"{wanted}s the worst case of the model's curves at sample points"] * bool(holds)
    for point in audit.points:
        if (holds := _holds_in_simulation(audit, point)) is False:
            at = ", ".join(f"{symbol} = {point[symbol]}" for symbol in audit.symbols)
            return failed("a simulation exceeds it" + f" at {at}" * bool(at))
        if holds:
            passed.append("holds in a simulation")
            break
    return ("confirmed", f"it {', and '.join(passed)}", "tested") if passed else None


def _meets_deviations(audit: Audit, point: Values) -> bool:
    metric, (upper, lower) = audit.question.metric, audit.question.source.envelopes() or (None, None)
    flow = System(upper, lower, sp.S.Zero, (thinning(audit.question.service)[0] - 1) * audit.packet)
    service = PathCurve(audit, whole_packets=metric.tracks_freshness).at(point)
    worst, bound = largest_deviation(flow, service, metric.kinds, point), exact_at(audit.result.expr, point)
    return worst is not None and (bound == worst if audit.result.exact else bound >= worst)


def _holds_in_simulation(audit: Audit, point: Sample) -> bool | None:
    question, epsilon = audit.question, audit.result.epsilon
    if value_at(audit.result.expr, point) is None or (
        epsilon is not None and point[epsilon] * _SAMPLES < 100
    ):
        return None
    numbers = partial(put, values={symbol: rational(point[symbol]) for symbol in question.symbols})
    among, chance = map(numbers, thinning(question.service))
    with suppress(SymaoiError):
        loss = Loss(among - 1, 1 - chance) if question.metric.tracks_freshness else Loss()
        network = network_of(
            replace(question, source=question.source.map(numbers), service=question.service.map(numbers)),
            loss,
        )
        plan = make_plan(network, PROBES[question.metric.name], _SAMPLES, seed=0)
        if (plan.batches * plan.settling + _SAMPLES) * network.spacing * network.events > _MOST_EVENTS:
            return None
        tail, level = run(plan), float(trials.value(audit.result.expr, point)) * (1 + _ROUNDING)
        if question.mean:
            return tail.mean(_CONFIDENCE).low <= level
        if epsilon is None:
            return tail.largest <= level + _ROUNDING * plan.unit
        return tail.probability(level, _CONFIDENCE).low <= float(point[epsilon])
    return None
