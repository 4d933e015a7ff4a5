"""The `bound` directive: a claimed bound against the one that the engine derives."""

from __future__ import annotations

import re
from collections.abc import Callable
from dataclasses import replace
from functools import lru_cache, partial

import sympy as sp

from symaoi.bounds.result import Result
from symaoi.budget import within
from symaoi.checking.context import Context
from symaoi.checking.hints import Hints
from symaoi.checking.outcome import Judgement
from symaoi.checking.trial import StepTrial
from symaoi.errors import EngineError, InputError, UnboundedError, warn
from symaoi.export.plain import readable
from symaoi.latex.statements import Claim, ModelBound, Relation
from symaoi.models.base import Service
from symaoi.models.networks.window import Window
from symaoi.models.schedulers.fifo import FIFO
from symaoi.models.schedulers.priority import Priority
from symaoi.problems import remarks, solving
from symaoi.problems.problem import Problem
from symaoi.prover.proving.claims import prove
from symaoi.prover.situation import Situation
from symaoi.prover.trial import STEP_CALLS
from symaoi.terms.building import by_name, put, relation
from symaoi.terms.parts import symbols_of

_CONDITION_CALLS = 300_000
_CALL = re.compile(r"\s*(\w+)\s*\((.*)\)\s*", re.DOTALL)
_OPTION = re.compile(r"\s*(source|service|method|epsilon)\s*=(.*)", re.DOTALL)
_FORM = "write age(SOURCE, SERVICE), or delay or backlog, optionally with method=... and epsilon=..."


def _result(directive: ModelBound, method: str | None = None) -> Result | str:
    """The model's bound, or why there is none."""
    try:
        return _derived(directive.model, method)
    except InputError as error:
        raise InputError(f"{directive.place}: in the bound directive: {error}") from None


@lru_cache(maxsize=100)
def _derived(model: str, method: str | None) -> Result | str:
    if not (call := _CALL.fullmatch(model)):
        raise InputError(_FORM)
    options, positions = {}, ["source", "service"]
    for argument in _arguments(call[2]):
        if option := _OPTION.fullmatch(argument):
            options[option[1]] = option[2].strip().strip("\"'")
        elif positions:
            options[positions.pop(0)] = argument.strip()
        else:
            raise InputError(_FORM)
    if not {"source", "service"} <= options.keys():
        raise InputError(_FORM)
    problem = Problem(
        options["source"],
        options["service"],
        metric=call[1],
        method=method or options.get("method", "union"),
        epsilon=options.get("epsilon"),
    )
    if method is None:
        warn(*remarks.on_model(problem), *remarks.on_epsilon(problem))
    try:
        result = solving.derive(problem)
    except (EngineError, UnboundedError) as error:
        return str(error)
    if any(map(_has_no_tight_curve, problem.question.service._services())):
        result = replace(result, exact=False)
    if result.epsilon is None or problem.epsilon is None:
        return result
    fixed = {result.epsilon: problem.epsilon}
    definitions = {name: put(value, fixed) for name, value in result.definitions.items()}
    conditions = tuple(put(condition, fixed) for condition in result.conditions)
    return replace(result, expr=put(result.expr, fixed), definitions=definitions, conditions=conditions)


def _has_no_tight_curve(service: Service) -> bool:
    """A true bound may lie below the formula for these, so that a claim below it is no slip."""
    return isinstance(service, FIFO | Window) or (isinstance(service, Priority) and service._hop_count != 1)


def _arguments(text: str) -> list[str]:
    arguments, depth = [""], 0
    for character in text:
        depth += (character in "([{") - (character in ")]}")
        if character == "," and depth == 0:
            arguments.append("")
        else:
            arguments[-1] += character
    return arguments


def against_model(step: Claim, context_of: Callable[[Claim], Context], hints: Hints) -> Judgement | None:
    """The verdict on a step that bounds the subject of a `bound` directive from above; else None."""
    for directive in step.scope.bounds[::-1]:
        for subject, claimed, signs in (
            (step.left, step.right, ("<=", "<", "=")),
            (step.right, step.left, (">=", ">", "=")),
        ):
            if str(subject) == str(directive.left) and step.relation in signs:
                sign: Relation = "<" if step.relation == signs[1] else "<="
                posed = replace(step, left=claimed, relation=sign, right=claimed)
                # The author may have used more than the usual curves do, such as equal packets.
                for method in (None, "best"):
                    if isinstance(result := _result(directive, method), str):
                        return Judgement("numeric", f"not checked against the model: {result}")
                    outcome = within(
                        STEP_CALLS, partial(_judged, result, posed, step.relation == "=", context_of, hints)
                    )
                    if outcome is None or outcome.verdict != "refuted":
                        break
                return outcome or Judgement("numeric", "too large to compare with the model's bound")
    return None


def _judged(
    result: Result, step: Claim, is_equation: bool, context_of: Callable[[Claim], Context], hints: Hints
) -> Judgement:
    """The bound and its conditions travel as the left side, so that the author's definitions reach them."""
    model = sp.Tuple(*map(result.expand, (result.expr, *result.conditions, *result.known.facts)))
    bound, *conditions = by_name(model, [sp.Symbol(one.name, real=True) for one in model.free_symbols])
    context = context_of(replace(step, left=bound, needs=(*step.needs, *conditions)))
    situation = context.with_numbers(context.opened)
    symbols = _narrowest(symbols_of(situation.claim, *situation.known.facts, *situation.needs, model))
    situation = situation.changed(lambda term: by_name(term, symbols))
    # A name that only the derivation defines, such as its b, is taken to be the derivation's.
    borrowed = {
        symbol: by_name(result.expand(name), symbols)
        for name in result.definitions
        for symbol in situation.claim.free_symbols
        if symbol.name == name.name
    }
    situation = situation.changed(lambda term: put(term, borrowed))
    missing = [
        need
        for need in situation.needs
        if not within(_CONDITION_CALLS, partial(prove, need, situation.known))
    ]
    outcome = _compared(
        result,
        replace(situation, known=situation.known.given(*missing), needs=()),
        is_equation,
        context,
        hints,
    )
    if borrowed:
        outcome = replace(
            outcome, reason=f"{outcome.reason}; with the derivation's {', '.join(map(str, borrowed))}"
        )
    if outcome.verdict != "proved" or not missing:
        return outcome
    text = hints.offer(missing, situation.known)
    hint = text and f"holds if {text}"
    return Judgement(
        "numeric", f"{outcome.reason}, but only under conditions that are not assumed", suggestion=hint
    )


def _narrowest(symbols: list[sp.Symbol]) -> list[sp.Symbol]:
    """One symbol for each name, whose range is what both the author and the model allow."""
    flags: dict[str, dict[str, bool]] = {}
    for symbol in symbols:
        held = {
            flag: True
            for flag in ("real", "integer", "nonnegative", "positive")
            if symbol.assumptions0.get(flag)
        }
        flags.setdefault(symbol.name, {}).update(held)
    return [sp.Symbol(name, **held) for name, held in flags.items()]


def _compared(
    result: Result, situation: Situation, is_equation: bool, context: Context, hints: Hints
) -> Judgement:
    """The situation claims that the derived bound is at most the author's."""
    if situation.known.is_contradictory():
        return Judgement("numeric", "not checked, since the assumptions rule out the model's conditions")
    shown = f"the derived bound {readable(result.expr)}"
    same = StepTrial(replace(situation, claim=relation(situation.sides[0], "=", situation.sides[1])), context)
    is_strict = situation.claim.rel_op == "<"
    if not is_strict and same.proved():
        return Judgement(
            "proved", f"equal to {shown}" + ", which is not exact" * (is_equation and not result.exact)
        )
    trial = same if is_equation and result.exact else StepTrial(situation, context)
    if trial is not same and trial.proved():
        return Judgement("proved", f"valid, but looser than {shown}")
    failure = next(filter(None, trial.failures()), None)
    if failure is None:
        return Judgement("numeric", f"not proved, and nowhere found to lie below {shown}")
    if result.exact and not failure[0].choices:
        differs = "differs from" if is_equation else "is not above" if is_strict else "lies below"
        outcome = trial.refuted(failure, hints)
        notes = ("the left side is the derived bound, and the right side the claimed one", *outcome.notes)
        hint = (
            outcome.suggestion if outcome.suggestion and outcome.suggestion.startswith("holds if") else None
        )
        return replace(outcome, reason=f"{differs} {shown}, which is exact", notes=notes, suggestion=hint)
    at = ", ".join(f"{name} = {value}" for name, value in failure[1].point.items()) or "these values"
    return Judgement(
        "numeric", f"lies below {shown} at {at}; that bound is not exact, so the claim may still hold"
    )
