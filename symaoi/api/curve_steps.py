"""The steps of a min-plus operation on users' curves."""

from __future__ import annotations

from collections.abc import Sequence

import sympy as sp

from symaoi.api.curves import Operands
from symaoi.api.steps import Steps, steps_of
from symaoi.bounds.metrics import BACKLOG, DELAY
from symaoi.bounds.result import Result
from symaoi.bounds.worst_case.working import worked_out
from symaoi.curves.deviations import System
from symaoi.curves.operations import composition
from symaoi.curves.routes import anchored
from symaoi.rewrite import Engine, Rule
from symaoi.rules import minplus
from symaoi.rules.deviations import EliminateDeviation
from symaoi.rules.metrics import Processes
from symaoi.terms.building import largest, put, smallest
from symaoi.variables import TIME

_POINTWISE = {"minimum": smallest, "maximum": largest, "add": sp.Add}
_DEVIATIONS = {"horizontal_deviation": DELAY, "vertical_deviation": BACKLOG}


def operation_steps(name: str, given: Operands) -> Steps:
    """`name` is that of a function in `symaoi.minplus`."""
    known, curves = given.known, given.terms
    symbols = sp.Tuple(*curves, *known.facts).free_symbols - {TIME}
    engine = Engine(known, {symbol.name for symbol in symbols})
    t, s = engine.fresh("t", positive=True), engine.fresh("s")
    heading, metric = f"The {name.replace('_', ' ').replace('add', 'sum')}", _DEVIATIONS.get(name, DELAY)

    def work_out(term: sp.Expr, rule: Rule) -> sp.Expr:
        engine.start(term, heading)
        engine.attempt(rule)
        return put(engine.term, {t: TIME})

    if name in _DEVIATIONS:
        system = System(curves[0], sp.S.Zero, curves[1])
        notation = Processes(metric, None, None, None, t, engine.fresh("tau"), engine.fresh("d"))
        term = metric.worst_case(notation, system, known)
        work_out(term, EliminateDeviation(term, system, metric.kinds))
    elif name == "convolution":
        total, *others = (anchored(curve, known) for curve in curves)
        for other in others:
            rule = minplus.Convolve(anchored(total, known), t, s, other=other)
            total = work_out(rule.stated, rule)
    elif name == "subadditive_closure":
        closure = engine.function("f")(t)
        work_out(closure, minplus.Close(closure, curves[0]))
    else:
        operation = _operation(name, curves, t, s, given)
        work_out(operation.stated, operation)
    result = Result(metric, "union", engine.term, engine.derivation(), known, roles=engine.roles)
    return steps_of(worked_out(result), None, lambda term: given.own(put(term, {t: TIME})))


def _operation(
    name: str, curves: Sequence[sp.Expr], t: sp.Symbol, s: sp.Symbol, given: Operands
) -> minplus.Operation:
    if name in _POINTWISE:
        return minplus.Tidy(_POINTWISE[name](*curves), t, s)
    if name == "composition":
        return minplus.Tidy(composition(curves[0], curves[1], given.known), t, s)
    if name == "deconvolution":
        return minplus.Deconvolve(curves[0], t, s, other=anchored(curves[1], given.known))
    if name == "non_decreasing_closure":
        return minplus.UpperClosure(largest(0, curves[0]), t, s)
    return minplus.Invert(anchored(curves[0], given.known), t, s, upper=name == "upper_pseudo_inverse")
