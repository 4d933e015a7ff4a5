"""The envelopes of a source and the curve of its service, with the deviations between them."""

from __future__ import annotations

from collections.abc import Mapping
from decimal import ROUND_CEILING
from itertools import pairwise
from typing import Any

import sympy as sp
from flint import fmpq

from symaoi.api.curves import Curve
from symaoi.bounds.definition import set_up
from symaoi.bounds.metrics import AGE
from symaoi.bounds.worst_case.strategy import check_curves
from symaoi.curves.numeric.pieces import ONE, ZERO
from symaoi.curves.numeric.polyline import Polyline
from symaoi.curves.routes import as_polyline
from symaoi.errors import InputError, warn
from symaoi.evaluate.balls import exact
from symaoi.laws.component import Component
from symaoi.models.curve_builder import CurveBuilder
from symaoi.models.servers.service_curve import ServiceCurve
from symaoi.models.sources.envelopes import Envelopes
from symaoi.plots.figure import File, canvas, finished, label, legend_above
from symaoi.plots.marks import Mark, age_mark, backlog_mark, delay_mark
from symaoi.plots.polylines import draw, end_of_view, settled
from symaoi.problems import remarks
from symaoi.problems.problem import Problem
from symaoi.text.expression import to_expression
from symaoi.text.names import shorten
from symaoi.text.numbers import float_text
from symaoi.variables import BITS, SECONDS

_MARGIN = 0.07
"""The share of the height that is left below 0, where an idle wait is drawn."""


def curves(
    source: object,
    service: object,
    path: File = None,
    *,
    values: Mapping[Any, Any] | None = None,
    until: object = None,
    axes: Any = None,
) -> Any:
    """Draw the worst-case curves up to the time `until`, and mark delay, backlog and age where finite.

    In the place of a model, a curve in t is taken as the upper envelope, or as the service curve.
    """
    assume = [given._assume for given in (source, service) if isinstance(given, Curve)]
    problem = Problem(
        _model(source, Envelopes, 0), _model(service, ServiceCurve), assume=assume, values=values
    )
    problem.require_values()
    warn(*problem.remarks(), *remarks.on_model(problem))
    upper, lower, fluid, whole = _polylines(problem)
    loss, packet = problem.question.loss, problem.question.source.largest_packet
    lost = exact(sp.Rational(loss.burst * packet))
    age = None if loss.probability else age_mark(upper, lower, whole, lost)
    marks = [mark for mark in (age, delay_mark(upper, fluid), backlog_mark(upper, fluid)) if mark]

    drawn = [(upper, "upper envelope", "C0", "-"), (fluid, "service curve", "C1", "-")]
    if lower != Polyline.line(ZERO):
        drawn.insert(1, (lower, "lower envelope", "C2", "--"))
    if age and whole != fluid:
        drawn.append((whole, "for whole packets", "C1", "--"))
    time_unit, data_unit = problem.unit(SECONDS), problem.unit(BITS)
    sights = [*(mark.points[-1][0] for mark in marks), *(settled(curve, 2) for curve, *_ in drawn)]
    end = (max(sights) * fmpq(13, 10) or ONE) if until is None else end_of_view(until, time_unit)

    axes = canvas(axes, tall=True)
    for curve, *look in drawn:
        draw(axes, curve, end, *look)
    top = 1.06 * float(max(curve.piece_at(end).right for curve, *_ in drawn)) or 1
    for mark in marks:
        height = -top * _MARGIN / 2 if mark.look.below_axis else 0
        _arrow(axes, mark, height, data_unit if mark.look.measures_data else time_unit)
    axes.set(xlim=(-0.03 * float(end), float(end)), ylim=(-top * _MARGIN, top))
    axes.set(xlabel=label("length $t$ of the interval", time_unit), ylabel=label("data", data_unit))
    legend_above(axes, 2)
    return finished(axes, path)


def _model(given: object, kind: type, *rest: object) -> object:
    if isinstance(given, Component):
        return given
    if isinstance(given, Curve):
        return kind(given.expr, *rest)
    try:
        curve = to_expression(given)
    except InputError:  # model text, or a mistake that the model's reader will point at
        return given
    return kind(curve, *rest)


def _polylines(problem: Problem) -> list[Polyline]:
    """The upper and lower envelope, and the service curve for fluid and for whole packets."""
    question, engine = problem.question, problem.question.engine()
    source, service = question.source, question.service
    if (envelopes := source.envelopes()) is None or service.is_random:
        model = type(source if envelopes is None else service).__name__
        raise InputError(f"only a worst case has curves to draw, and this {model} is random")
    check_curves(engine, source, service)
    builder = CurveBuilder(engine, set_up(engine, AGE), sends_for_ever=False)
    served = [builder.curve(service, source.largest_packet, whole) for whole in (False, True)]
    polylines = []
    for curve in (*envelopes, *served):
        if (polyline := as_polyline(curve)) is None:
            raise InputError(f"only curves with rational numbers can be drawn, not {shorten(curve)}")
        polylines.append(polyline.anchored())
    return polylines


def _arrow(axes: Any, mark: Mark, lift: float, unit: str | None) -> None:
    """The size goes into the legend, where it cannot cover a curve. It is a bound, so it is rounded up."""
    look, color = mark.look, mark.look.color
    size = " ".join(filter(None, [float_text(float(mark.size), ROUND_CEILING, 4), unit]))
    points = [(float(x), float(y) + lift) for x, y in mark.points]
    axes.plot(
        *zip(*points, strict=True), color=color, lw=look.width, label=look.legend.format(size), zorder=4
    )
    heads = {"arrowstyle": "<|-|>", "color": color, "shrinkA": 0, "shrinkB": 0, "mutation_scale": 8}
    for start, stop in pairwise(dict.fromkeys(points)):
        axes.annotate("", stop, start, arrowprops=heads, zorder=4)
