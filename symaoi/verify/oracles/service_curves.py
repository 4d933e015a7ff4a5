"""The theorems on service curves once more, for numbers."""

from __future__ import annotations

import sympy as sp
from flint import fmpq

from symaoi.curves.deviations import Kind, System, measure
from symaoi.curves.expressions import at
from symaoi.curves.numeric import pointwise, transforms
from symaoi.curves.numeric.closure import subadditive_closure
from symaoi.curves.numeric.pieces import ZERO
from symaoi.curves.numeric.polyline import Polyline
from symaoi.curves.numeric.reading import read_at
from symaoi.evaluate.compiler import Values, exact_at
from symaoi.terms.building import compared
from symaoi.variables import TIME

_NOTHING = Polyline.line(ZERO)


def less(curve: Polyline, amount: fmpq) -> Polyline:
    return _left_of(curve, Polyline.line(amount))


def in_packets(curve: Polyline, size: fmpq) -> Polyline:
    return pointwise.floor(curve.times(1 / size)).times(size)


def in_window(curve: Polyline, window: fmpq) -> Polyline:
    raised = pointwise.add(curve, Polyline.line(window)).anchored()
    return transforms.convolution(curve, subadditive_closure(raised))


def under_priority(curve: Polyline, taken: sp.Expr, point: Values) -> Polyline:
    return transforms.upper_closure(_left_of(curve, read_at(taken, point)))


def under_fifo(curve: Polyline, cross: sp.Expr, lag: sp.Expr, point: Values) -> Polyline:
    left = _left_of(curve, read_at(at(cross, TIME - lag), point))
    return transforms.lower_closure(after(lag, left, point))


def after(start: sp.Expr, curve: Polyline, point: Values) -> Polyline:
    """The curve for t > `start`, and 0 before."""
    return pointwise.select(read_at(compared(TIME, ">", start), point), curve, _NOTHING)


def largest_deviation(flow: System, service: Polyline, kinds: tuple[Kind, ...], point: Values) -> fmpq | None:
    """Of the flow's envelopes from this service curve. None stands for infinity."""
    envelopes = (read_at(envelope, point).anchored() for envelope in flow.curves(kinds)[2:])
    lost = exact_at(flow.lost, point)
    values = [measure(kind, envelope, service, lost) for kind, envelope in zip(kinds, envelopes, strict=True)]
    return None if None in values else max(filter(None, values), default=ZERO)


def _left_of(curve: Polyline, taken: Polyline) -> Polyline:
    return pointwise.maximum(pointwise.add(curve, taken.times(pointwise.MINUS_ONE)), _NOTHING).anchored()
