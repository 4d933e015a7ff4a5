"""How far staircases must be followed when their periods have a large common multiple."""

from __future__ import annotations

from collections.abc import Iterator
from functools import partial

import sympy as sp

from symaoi.bounds.definition import set_up
from symaoi.curves.deviations import System
from symaoi.curves.numeric.polyline import common_period
from symaoi.curves.routes import as_polyline
from symaoi.evaluate.balls import rational
from symaoi.models.base import Service, Source
from symaoi.models.curve_builder import LINES, CurveBuilder, Horizon
from symaoi.rewrite import Engine
from symaoi.rules.metrics import Metric
from symaoi.variables import TIME

_FEW_PERIODS = 100
"""Curves that repeat together within so many periods are quicker to take whole."""
_MOST_PERIODS = 3000
"""More take seconds for each operation on curves that are written out."""
_MOST_FOLLOWED = 30_000
"""Likewise for curves that are not."""


def needed_horizon(flow: System, packet: sp.Expr, service: Service, metric: Metric) -> Horizon | None:
    """For a flow with a positive rate. None if the curves are to be taken whole, and worked out.

    Past the horizon each staircase gives way to a line on its safe side. The result is exact once lines on
    the other side give the same, as the true curves lie between the two.
    """
    polylines = [as_polyline(curve) for curve in set(_curves(service))]
    stairs = [own for own in polylines if own is not None and own.period is not None]
    if None in polylines or (cycle := common_period(*stairs)) is None:
        return None
    periods = [rational(own.period) for own in stairs if own.period is not None]
    frequency = sum(1 / period for period in periods)
    if rational(cycle) * frequency <= _FEW_PERIODS:
        return None
    if service.symbols() or sp.Tuple(*flow.curves(metric.kinds), packet).free_symbols - {TIME}:
        return LINES if rational(cycle) * frequency > _MOST_PERIODS else None
    # Only polylines can be computed from the formulas that define them.
    is_rational = all(as_polyline(own) is not None for own in (*flow.curves(metric.kinds), packet)) and all(
        given.value.is_Rational for given in service.arguments() if given.role.variable is None
    )
    outcome = partial(_outcome, flow, packet, service, metric)
    end, hopeful = 2 * max(periods), None
    while 4 * end < rational(cycle) and end * frequency <= (_MOST_FOLLOWED if is_rational else _MOST_PERIODS):
        safe = outcome(Horizon(end, is_long=is_rational))
        # The other side has mostly reached the true value long before, and then need not be followed further.
        if safe != hopeful:
            hopeful = outcome(Horizon(end, hopeful=True, is_long=is_rational))
        if safe == hopeful and None not in safe:
            return Horizon(end, is_long=is_rational and bool(end * frequency > _FEW_PERIODS))
        end *= 3
    if not is_rational:
        return None
    whole = Horizon(sp.oo, is_long=True)
    outcome(whole)  # refuses curves with too many segments, in those words
    return whole


def _curves(service: Service) -> Iterator[sp.Expr]:
    for part in service.parts():
        if isinstance(part, Source) and (envelopes := part.envelopes()) is not None:
            yield envelopes[0]
        elif isinstance(part, Service) and (curve := part.curve()) is not None:
            yield curve


def _outcome(flow: System, packet: sp.Expr, service: Service, metric: Metric, horizon: Horizon) -> list:
    """The deviations, and FIFO's lags: the result is monotone in the curves only if those stay the same."""
    engine = Engine()
    builder = CurveBuilder(engine, set_up(engine, metric), sends_for_ever=True, horizon=horizon)
    system = System(
        flow.upper, flow.lower, builder.curve(service, packet, metric.tracks_freshness), flow.lost
    )
    return [*(system.deviation((kind,), engine.known) for kind in metric.kinds), *builder.lags]
