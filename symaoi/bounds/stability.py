"""Long-run rates, and refusing a system whose mean load leaves nothing to spare."""

from __future__ import annotations

import sympy as sp

from symaoi.curves.linear import affine_above, affine_below
from symaoi.errors import UnboundedError
from symaoi.laws.processes import Law, MarkovLaw, RenewalLaw, SlottedLaw
from symaoi.logic import Assumptions
from symaoi.models.base import Source
from symaoi.models.hops import Hop
from symaoi.rules.supermartingales import markov_mean


def latency_rate(hop: Hop, known: Assumptions) -> tuple[sp.Expr, sp.Expr]:
    """R and T with R [t - T]_+ below the service of a deterministic hop, if R is positive."""
    rate, burst = (hop.share * part for part in affine_below(hop.server.curve(), known))
    for flow in hop.cross:
        envelopes = flow.source.envelopes()
        assert envelopes is not None
        taken, ahead = (flow.share * flow.count * part for part in affine_above(envelopes[0], known))
        rate, burst = rate - taken, burst + ahead
    return rate, (burst + hop.blocking) / rate


def overload(source: Source, hop: Hop, known: Assumptions) -> str | None:
    """The stability condition, if it fails. A law given by a bound on its MGF has no mean, and passes."""
    law = hop.server.law()
    capacity = affine_below(hop.server.curve(), known)[0] if law is None else _mean(law)
    sent, *cross = (_sending_rate(flow, known) for flow in (source, *(flow.source for flow in hop.cross)))
    if capacity is None or sent is None or None in cross:
        return None
    left = hop.share * capacity - sum(f.share * f.count * x for f, x in zip(hop.cross, cross, strict=True))
    if known.allows(sent < left):
        return None
    return (
        f"stability needs the source's mean rate {sent} to be below the mean rate {left} that {hop.server} "
        + ("leaves to it" if hop.cross else "offers")
    )


def refuse_overload(source: Source, hop: Hop, known: Assumptions) -> None:
    if (reason := overload(source, hop, known)) is not None:
        raise UnboundedError(f"no finite bound: {reason}")


def _sending_rate(source: Source, known: Assumptions) -> sp.Expr | None:
    envelopes = source.envelopes()
    return _mean(source.law()) if envelopes is None else affine_above(envelopes[0], known)[0]


def _mean(law: Law | None) -> sp.Expr | None:
    if isinstance(law, MarkovLaw):
        return markov_mean(law)
    if isinstance(law, RenewalLaw):
        return law.packet / law.gap.mean
    return law.amount.mean / law.slot if isinstance(law, SlottedLaw) else None
