"""A verdict for each step of a document, in order."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from functools import partial

import sympy as sp

from symaoi.budget import metered, within
from symaoi.checking.hearing import READING_CALLS, Hearing, Proceedings
from symaoi.checking.hints import Hints
from symaoi.checking.index import Index
from symaoi.checking.memory import Memory
from symaoi.checking.outcome import Judgement
from symaoi.checking.precedents import Precedents
from symaoi.checking.report import CheckedStep
from symaoi.checking.spelling import AuthorPrinter
from symaoi.errors import InputError, fault, warn
from symaoi.latex.statements import Claim, Document, Mention, Statement, Trait, Unread
from symaoi.lock import exclusive
from symaoi.terms.building import relation


def judged(document: Document, precedents: Precedents | None = None) -> Iterator[CheckedStep]:
    """With `precedents`, a step is heard only if none of them fits it, and then becomes one."""
    notation = AuthorPrinter(document.spellings)
    chains: dict[int, list[Claim]] = {}
    for step in document.steps:
        if isinstance(step, Claim):
            chains.setdefault(step.chain, []).append(step)
    for statements in _between_resets(document.statements):
        index = exclusive(Index)(statements, document.sentences)
        memory = Memory(precedents.attempts if precedents else None)
        proceedings = Proceedings(notation, index, chains, memory, Hints(notation, memory))
        yield from _judged(statements, proceedings, precedents)


def _between_resets(statements: Sequence[Statement]) -> list[list[Statement]]:
    parts: list[list[Statement]] = [[]]
    resets = 0
    for statement in statements:
        if not isinstance(statement, Unread) and statement.scope.resets > resets:
            resets = statement.scope.resets
            parts.append([])
        parts[-1].append(statement)
    return parts


def _judged(
    statements: Sequence[Statement], proceedings: Proceedings, precedents: Precedents | None
) -> Iterator[CheckedStep]:
    waiting: list[Trait | Mention] = []
    for statement in statements:
        if isinstance(statement, Trait | Mention):
            waiting.append(statement)
        elif isinstance(statement, Claim):
            yield _heard(statement, waiting, proceedings, precedents)
            waiting = []
        else:
            if statement.subject:
                proceedings.memory.forget(statement.subject)
            place, where = statement.place, statement.token_place
            reason = f"{statement.reason} (line {where.line}, column {where.column})"
            yield CheckedStep(place.file, place.line, "unread", statement.source, reason, statement.label)


@exclusive
def _heard(
    step: Claim, prose: list[Trait | Mention], proceedings: Proceedings, precedents: Precedents | None
) -> CheckedStep:
    try:
        with metered():
            for said in prose:
                within(READING_CALLS, partial(proceedings.memory.hear, said))
            hearing = Hearing(step, proceedings)
            verdict = partial(precedents.verdict, step, proceedings) if precedents else hearing.verdict
            return _checked(step, hearing.outcome(verdict), proceedings.notation)
    except InputError:
        raise
    except Exception as error:
        # One step's crash must neither cost the author the other verdicts, nor pass for "not proved".
        reason = f"not checked: {fault(error)}"
        warn(f"{step.place}: {reason}")
        return CheckedStep(step.place.file, step.place.line, "numeric", step.source, reason, step.label)


def _checked(step: Claim, outcome: Judgement, notation: AuthorPrinter) -> CheckedStep:
    failure, sentence = outcome.counterexample, outcome.doubt
    point = (
        {one.name.strip(): str(failure.point[one]) for one in sorted(failure.point, key=str)}
        if failure
        else None
    )
    readings = step.readings if failure or outcome.verdict == "proved" else ()
    is_plain = step.relation in ("=", "!=", "<", "<=", ">", ">=") and isinstance(step.left, sp.Expr)
    doubt = None
    if sentence:
        place = sentence.place
        doubt = {"counterexample": point, "line": place.line, "file": place.file, "sentence": sentence.text}
    return CheckedStep(
        step.place.file,
        step.place.line,
        outcome.verdict,
        step.source,
        outcome.reason,
        step.label,
        within(READING_CALLS, lambda: notation.step(step)),
        None if doubt else point,
        failure.sides if failure else None,
        outcome.suggestion,
        tuple(dict.fromkeys((*outcome.notes, *readings))),
        doubt,
        {name: notation.name(name) for name in point or () if notation.name(name) != name},
        relation(step.left, step.relation, step.right) if is_plain and not notation.respells(step) else None,
    )
