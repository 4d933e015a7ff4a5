"""Mean rates, and refusing a system whose mean load leaves nothing to spare."""

from __future__ import annotations

from collections.abc import Iterable
from contextlib import suppress

import sympy as sp

from symaoi.bounds.result import Question
from symaoi.errors import EngineError, UnboundedError
from symaoi.logic import Assumptions
from symaoi.models.base import Service, Source
from symaoi.models.hop import Hop
from symaoi.terms.building import compared


def overload(source: Source, hop: Hop, known: Assumptions) -> str | None:
    """The stability condition, if it fails. A law that states no mean passes."""
    sent, left = _sending_rate(source, known), hop.mean_rate(known)
    if sent is None or left is None or known.allows(sent < left):
        return None
    return (
        f"stability needs the source's mean rate {sent} to be below the mean rate {left} that {hop.name} "
        + ("leaves to it" if hop.cross else "offers")
    )


def refuse_overload(question: Question, stages: Iterable[Service]) -> None:
    for stage in dict.fromkeys(stages):
        for hop, _ in question.stretch(stage).hops:
            if (reason := overload(question.source, hop, question.known)) is not None:
                raise UnboundedError(f"no finite bound: {reason}")


def overloads(question: Question) -> list[sp.Basic]:
    """Claims under each of which a stage gets more than it can serve, so that no bound is finite."""
    claims, known = [], question.known
    for stage, _ in question.service.stages():
        with suppress(EngineError, UnboundedError):
            for hop, _ in question.stretch(stage).hops:
                sent, left = _sending_rate(question.source, known), hop.mean_rate(known)
                if sent is not None and left is not None:
                    claims.append(sp.And(compared(sent, ">", 0), compared(sent, ">", left)))
    return claims


def _sending_rate(source: Source, known: Assumptions) -> sp.Expr | None:
    return source.as_cross_traffic(sp.S.One).at_worst().law.mean_rate(known, serving=False)
