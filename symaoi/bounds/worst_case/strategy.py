"""The worst-case analysis: from the metric's term and the curves to a closed form."""

from __future__ import annotations

from contextlib import suppress
from dataclasses import dataclass, field, replace

import sympy as sp

from symaoi.bounds.definition import Setting, set_up
from symaoi.bounds.result import Question, Result
from symaoi.bounds.worst_case.system import system_of
from symaoi.curves.deviations import AGE_KINDS, Kind, System
from symaoi.curves.expressions import size
from symaoi.curves.validity import check_order, in_order_if, non_decreasing_if
from symaoi.errors import EngineError, UnboundedError
from symaoi.models.base import Service, Source
from symaoi.models.curve_builder import LINES, ONLY_LINES, Horizon
from symaoi.rewrite import Engine
from symaoi.rules import deviations
from symaoi.rules.extrema import EliminateExtremum
from symaoi.rules.joining import Established, Recall

_SHORT = 12
"""In symbols and numbers: a form of this size is not worth a second derivation."""
_REGIMES = {
    "congestion": (deviations.EliminateCongestion, "Congestion: the update waits behind older data"),
    "idle": (deviations.EliminateIdleWaiting, "Idle waiting: the update comes late"),
}


@dataclass(frozen=True)
class Conclusion:
    expr: sp.Expr
    regimes: dict[str, sp.Expr] = field(default_factory=dict)
    """For age, the two terms of which `expr` is the larger, if each has an exact form."""


def derive(question: Question, service: Service | None = None) -> Result:
    """`service` is the question's own with sharper curves, for a system of numbers."""
    if service is not None:
        return replace(_derived(question, (), service=service), method="best")
    try:
        result = _derived(question, ())
    except EngineError:
        # That lines give no finite bound says nothing about the staircases.
        for lines in (LINES, ONLY_LINES):
            with suppress(EngineError, UnboundedError):
                return _derived(question, (), lines)
        raise
    envelopes = question.source.envelopes()
    if size(result.expr) <= _SHORT or not result.expr.free_symbols or envelopes is None:
        return result
    # The bound holds whether or not a flow fits between the envelopes, but may be shorter where one does.
    with suppress(EngineError, UnboundedError):
        in_order = in_order_if(envelopes[1], envelopes[0], question.known.given(*result.conditions))
        if in_order:
            return min(result, _derived(question, in_order), key=_awkwardness)
    return result


def _awkwardness(result: Result) -> tuple[bool, int]:
    return not result.exact, size(sp.Tuple(result.expr, *result.conditions))


def _derived(
    question: Question,
    in_order: tuple[sp.Basic, ...],
    lines: Horizon | None = None,
    service: Service | None = None,
) -> Result:
    engine = question.engine()
    check_curves(engine, question.source, question.service)
    for condition in in_order:
        engine.require(condition, "a lower envelope that is below the upper one")
    setting = set_up(engine, question.metric)
    conclusion = conclude(engine, setting, question.source, service or question.service, lines=lines)
    users = {rule.name for rule in question.rules}
    exact = engine.exact and not any(step.rule in users and step.relation != "=" for step in engine.steps)
    return Result(
        question.metric,
        "union",
        conclusion.expr,
        engine.derivation(),
        question.known,
        question.known.essential(engine.conditions),
        dict(engine.definitions),
        exact=exact,
        regimes=conclusion.regimes,
        dimensions=engine.dimensions,
        notes=_notes(question, engine.exact),
        special_cases=() if exact else (sp.true,),
        roles=engine.roles,
    )


def check_curves(engine: Engine, source: Source, service: Service) -> None:
    """Refuse falling curves and envelopes in the wrong order. A fall that may be avoided is a condition."""
    for part in (*source.parts(), *service.parts()):
        curves: dict[str, sp.Expr] = {}
        if isinstance(part, Source) and (envelopes := part.envelopes()) is not None:
            curves = dict(zip(("an upper envelope", "a lower envelope"), envelopes, strict=True))
        elif isinstance(part, Service) and (curve := part.curve()) is not None:
            curves = {"a service curve": curve}
        for label, curve in curves.items():
            for condition in non_decreasing_if(curve, label, engine.known):
                engine.require(condition, f"{label} that does not decrease")
        if len(curves) == 2:
            check_order(curves["a lower envelope"], curves["an upper envelope"], engine.known)


def conclude(
    engine: Engine,
    setting: Setting,
    source: Source,
    service: Service,
    *,
    heading: str = "The worst case",
    lines: Horizon | None = None,
    at_one_time: bool = False,
) -> Conclusion:
    """Go on from `setting.term` for a deterministic source and service, or for stand-ins `at_one_time`."""
    with engine.without_users_rules():
        system, conditions, pace = system_of(engine, setting, source, service, lines)
    kinds = setting.metric.kinds
    engine.start(setting.term, heading)
    insert = deviations.InsertCurvesWithLoss if system.lost != 0 else deviations.InsertCurves
    engine.apply(insert(setting, system, at_one_time))
    if engine.term != setting.metric.worst_case(setting, system, engine.known):
        return _after_users_rules(engine, conditions)
    with engine.without_users_rules():
        if pace is not None:
            silence = deviations.FirstSilence(engine.term, system, kinds, conditions, pace=pace)
            conclusion = Conclusion(engine.apply(silence))
        elif setting.metric.tracks_freshness:
            conclusion = _age(engine, setting, system, conditions)
        else:
            conclusion = Conclusion(_eliminate(engine, system, kinds, conditions))
    while engine.try_users_rules():
        pass
    return conclusion if engine.term == conclusion.expr else Conclusion(engine.term)


def _age(engine: Engine, setting: Setting, system: System, conditions: tuple[sp.Basic, ...]) -> Conclusion:
    engine.apply(deviations.SplitRegimes(system))
    stable, both, results = engine.known.given(*conditions), engine.term, []
    idle, congestion = (system.deviation((kind,), stable) for kind in ("idle", "congestion"))
    # Congestion may have no form of its own, and yet be proved the smaller part.
    if idle is None or congestion is None:
        return Conclusion(_eliminate(engine, system, setting.metric.kinds, conditions))
    regimes = zip(deviations.regime_terms(setting, system, engine.known), AGE_KINDS, strict=True)
    for term, kind in regimes:
        rule, heading = _REGIMES[kind]
        engine.start(term, heading)
        results.append(Established(term, engine.apply(rule(term, system, (kind,), conditions))))
    engine.start(both, "Both cases together")
    engine.apply(Recall(tuple(results), "="))
    if size(engine.term) > 1:
        engine.attempt(deviations.DropCases(engine.term))
    return Conclusion(engine.term, {"congestion": congestion.expr, "idle": idle.expr})


def _eliminate(
    engine: Engine, system: System, kinds: tuple[Kind, ...], conditions: tuple[sp.Basic, ...]
) -> sp.Expr:
    outcome = system.deviation(kinds, engine.known.given(*conditions), relax=True)
    if outcome is None:
        raise EngineError(
            f"found no closed form for the worst case between the upper envelope {system.upper} and the "
            f"service curve {system.service}: give some parameters as numbers, or assume more"
        )
    rule = deviations.EliminateDeviation if outcome.exact else deviations.BoundDeviation
    return engine.apply(rule(engine.term, system, kinds, conditions))


def _after_users_rules(engine: Engine, conditions: tuple[sp.Basic, ...]) -> Conclusion:
    """A rule of the user's has changed the term, so it is no longer that of the system's curves."""
    for condition in conditions:
        engine.require(condition, "stability")
    return Conclusion(engine.apply(EliminateExtremum()))


def _notes(question: Question, exact: bool) -> tuple[str, ...]:
    notes = []
    if not exact:
        notes.append(
            "No finite exact form was found, so this is a relaxation. With numbers the bound is exact."
        )
    notes += [note for part in question.service.parts() if isinstance(part, Service) for note in part.notes()]
    return tuple(dict.fromkeys(notes))
