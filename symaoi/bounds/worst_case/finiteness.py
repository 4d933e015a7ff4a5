"""The conditions under which a worst-case bound is finite, and the words for why it is not."""

from __future__ import annotations

from collections.abc import Sequence

import sympy as sp

from symaoi.bounds.result import Question
from symaoi.curves.deviations import Kind, System
from symaoi.curves.expressions import at, size
from symaoi.curves.linear import long_run_rate, refuse_unstable
from symaoi.curves.operations import last_time_within
from symaoi.curves.parametric import supremum
from symaoi.curves.parametric.supremum import Search, extremum
from symaoi.curves.routes import FIRST
from symaoi.errors import EngineError, UnboundedError
from symaoi.logic import Assumptions
from symaoi.terms.building import compared, smallest
from symaoi.terms.connectives import AllOf


def finite_if(system: System, kinds: tuple[Kind, ...], known: Assumptions) -> tuple[sp.Basic, ...]:
    """Stability, and what curves that stop growing need besides. Raises if that cannot be."""
    conditions = list(stable_if(system.upper, system.hops or (system.service,), known))
    for kind in kinds:
        further = system.finite_if((kind,), known.given(*conditions))
        if further and not known.given(*conditions).allows(AllOf(*further)):
            raise UnboundedError(f"no finite bound: {_reason(system, kind, known.given(*conditions))}")
        conditions += further
    return tuple(conditions)


def longest_silence(question: Question, known: Assumptions) -> sp.Expr:
    """The longest time without an update that gets through; 0 for a metric that does not wait for one."""
    if not question.metric.tracks_freshness:
        return sp.S.Zero
    _, lower = question.source.envelopes() or (None, None)
    silence = last_time_within(lower, question.loss.burst * question.source.largest_packet, known)
    if silence is None:
        raise EngineError("found no closed form for the source's longest silence")
    return silence


def stable_if(upper: sp.Expr, hops: Sequence[sp.Expr], known: Assumptions) -> tuple[sp.Basic, ...]:
    """That no hop's long-run rate is below the source's, as far as their forms show the rates."""
    arriving, rates = long_run_rate(upper, known), [long_run_rate(hop, known) for hop in hops]
    if arriving is None or None in rates or sp.Tuple(arriving, served := smallest(*rates)).has(sp.oo):
        return ()
    refuse_unstable(arriving, "<=", served, known, "the source")
    return tuple(claim for claim in _at_most(arriving, served, known) if not claim.is_Atom)


def _at_most(low: sp.Expr, high: sp.Expr, known: Assumptions) -> list[sp.Basic]:
    """low <= high as a list of plain inequalities, where it is a conjunction."""
    if isinstance(low, sp.Max):
        return [claim for part in low.args for claim in _at_most(part, high, known)]
    if isinstance(high, sp.Min):
        return [claim for part in high.args for claim in _at_most(low, part, known)]
    if isinstance(high, sp.Max):
        possible = [part for part in high.args if known.allows(compared(low, "<=", part))]
        if len(possible) == 1:
            return _at_most(low, possible[0], known)
    if low == 0:
        return []
    natural = compared(low, "<=", high)
    # Without denominators it may be shorter: P <= w for l/w <= l/P.
    cleared = supremum.finite_if((Search(sp.oo, (), compared(low, ">", high)),), known)
    if len(cleared) != 1:
        return [natural]
    return [cleared[0] if len(natural.free_symbols) == 1 else min(natural, *cleared, key=size)]


def _reason(system: System, kind: Kind, known: Assumptions) -> str:
    def final(curve: sp.Expr) -> sp.Expr:
        outcome = extremum((Search(at(curve, FIRST), (FIRST,), FIRST > 0),), known)
        return sp.oo if outcome is None else outcome.expr

    if kind == "idle" and not (least := final(system.lower)).has(sp.oo):
        if system.lost == 0:
            return "the age needs a lower envelope that rises above 0, or the source may stay silent for ever"
        return (
            f"the lower envelope must rise above the {system.lost} that may be lost, but it stops at {least}"
        )
    if not (capacity := smallest(*map(final, system.hops or (system.service,)))).has(sp.oo):
        verb = "reach" if kind == "horizontal" else "exceed"
        most = final(system.upper) + system.lost
        return f"the service curve must {verb} the {most} that may be waiting, but it stops at {capacity}"
    return "stability needs the arrivals to grow no faster than the service, and they do"
