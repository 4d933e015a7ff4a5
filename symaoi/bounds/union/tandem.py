"""Tandems with a random hop, by convolving the MGFs of the times that the hops take.

Each hop adds a time to the bound, so H like hops add H times as much. See docs/theory/tandems.md.
"""

from __future__ import annotations

from dataclasses import replace

import sympy as sp

from symaoi.bounds.result import Question, Result
from symaoi.bounds.stability import refuse_overload
from symaoi.bounds.stages import StageRules
from symaoi.bounds.tails import TailFrame, tail_events
from symaoi.bounds.union import entries
from symaoi.bounds.union.hop_times import HopTime, HopTimes
from symaoi.laws.distributions import Distribution
from symaoi.laws.renewal.waits import after_wait
from symaoi.models.base import Loss, Service
from symaoi.models.networks.tandem import Tandem
from symaoi.rewrite import Engine
from symaoi.rules.convolution import EmptyTandem, MgfConvolution, OwnOrOlder
from symaoi.rules.events import LateDeparture
from symaoi.rules.lags import Lag
from symaoi.rules.moments import ProvedAbove, SolveTail, SolveTailFromZero
from symaoi.rules.probability import UnionBound
from symaoi.rules.service_time import Amount
from symaoi.variables import PER_SECOND

Runs = list[tuple[Service, sp.Expr]]
Passed = list[tuple[HopTime, sp.Expr, sp.Expr]]
"""Each kind of run, how often it is passed, and the number of hops in it."""


def derive(question: Question, method: str = "union") -> Result:
    """With the method best, hops with cross traffic or slots count by Doob's inequality."""
    source = question.source
    runs = _runs(question.service.lossless())
    front = runs.pop(0)[0] if runs[0][1] == 1 and not (source.is_random or runs[0][0].is_random) else None
    refuse_overload(question, (stage for run, _ in runs for stage, _ in run.stages()))

    gaps = source.law_or_envelope().gaps
    two_regimes = gaps is not None and question.metric.tracks_freshness and question.loss == Loss()
    # Under FIFO, what is ahead of a packet depends on when it comes, so it cannot be brought forward.
    two_regimes &= method == "union" and all(run._hop_count == 1 for run, _ in runs if run.is_random)
    frame = TailFrame(question, method, tail_events(two_regimes), by_delay=source.is_random and gaps is None)
    engine, whole, packet = frame.engine, source.has_equal_packets, source.largest_packet
    gamma, departure = engine.parameter("gamma", PER_SECOND), engine.function("d")
    index, size, quantum = engine.fresh("k", integer=True), engine.fresh("y"), packet if whole else sp.S.Zero
    lag = Lag(departure, _hops_in(front), gamma, sp.nan, *((index, packet) if whole else (size, sp.S.One)))
    if gaps is not None:
        entry = entries.renewal(frame, lag, gaps, two_regimes)
    elif frame.reference is not None:
        entry = entries.deterministic(frame, frame.reference, lag, front)
    else:
        entry = entries.by_mgf(frame, lag, quantum)

    idle_gamma = engine.parameter("gamma_i", PER_SECOND) if two_regimes else None
    times = HopTimes(
        question,
        engine,
        gamma,
        idle_gamma,
        index,
        size,
        engine.fresh("v"),
        StageRules(question, engine),
        method == "best",
    )
    amount = Amount(engine.fresh("Y", positive=True), gamma / entry.lag.rate, packet, whole)
    passed = [
        (times.bound(run, served, str(number)), count, _hops_in(run))
        for number, ((run, served), count) in enumerate(_kinds(frame, runs, amount).items(), 1)
    ]

    frame.start(f"The tail of the {frame.metric} across the tandem")
    hops = _hops_in(question.service)
    engine.apply(LateDeparture(frame.metric, frame.process, frame.lost, packet, departure, hops, quantum))
    if gaps is not None and idle_gamma is not None:
        return _by_regimes(frame, departure, entry, passed, gaps, idle_gamma)
    _convolve(engine, entry, passed)
    # The last packet may have left long before, but neither delay nor backlog is ever negative.
    bound = frame.solve(
        SolveTailFromZero if source.is_random and not frame.metric.tracks_freshness else SolveTail
    )
    return frame.result(bound, {name: bound + gap for name, gap in entry.regimes.items()})


def _convolve(engine: Engine, entry: entries.Entry, passed: Passed) -> None:
    hops = tuple((hop.queued.time, count, size) for hop, count, size in passed)
    runs = tuple(hop.run for hop, _, _ in passed)
    bounds = ((entry.lag.term, entry.bound), *((hop.queued.moment, hop.queued.bound) for hop, _, _ in passed))
    engine.apply(*entry.to_moment, MgfConvolution(entry.lag, hops, runs), ProvedAbove(bounds))


def _by_regimes(
    frame: TailFrame,
    departure: type,
    entry: entries.Entry,
    passed: Passed,
    gaps: Distribution,
    gamma: sp.Symbol,
) -> Result:
    engine = frame.engine
    wait, alone = engine.function("G")(0), engine.function("Z")(frame.question.source.largest_packet)
    engine.apply(OwnOrOlder(departure, wait, entry.lag.departure, alone), UnionBound())
    behind, late = sorted(engine.term.args, key=lambda part: part.has(wait))

    def idle_waiting(_: sp.Symbol) -> None:
        lone = [(hop.alone, count) for hop, count, _ in passed if hop.alone]
        in_turn = EmptyTandem(alone, tuple((hop.time, count) for hop, count in lone))
        proved = ProvedAbove(tuple((hop.moment, hop.bound) for hop, _ in lone))
        engine.apply(*after_wait(wait, gaps, sp.S.Zero, gamma, in_turn, proved))

    return frame.by_regimes(behind, late, lambda _: _convolve(engine, entry, passed), idle_waiting)


def _runs(service: Service) -> Runs:
    """Random hops and stretches of deterministic ones, each with how often it is passed, in order."""
    if not (isinstance(service, Tandem) and service.is_random):
        return [(service, sp.S.One)]
    runs: Runs = []
    for run, count in (entry for hop in service.hops for entry in _runs(hop)):
        if runs and count == runs[-1][1] == 1 and not (run.is_random or runs[-1][0].is_random):
            run = Tandem(runs.pop()[0], run)
        runs.append((run, count))
    return [(run, count * service.repeat) for run, count in runs]


def _hops_in(service: Service | None) -> sp.Expr:
    return sp.Add(*(count for _, count in service.stages())) if service else sp.S.Zero


def _kinds(frame: TailFrame, runs: Runs, amount: Amount) -> dict[tuple[Service, Amount], sp.Expr]:
    """Like runs together. For delay and backlog, the last hop need not wait for the end of a packet."""
    listed = [(run, amount, count) for run, count in runs]
    last, count = runs[-1]
    if not frame.metric.tracks_freshness and not amount.whole and amount.packet != 0 and _hops_in(last) == 1:
        fluid = replace(amount, symbol=frame.engine.fresh("Y", positive=True), packet=sp.S.Zero)
        listed[-1:] = [(last, amount, count - 1), (last, fluid, sp.S.One)]
    kinds: dict[tuple[Service, Amount], sp.Expr] = {}
    for run, served, count in listed:
        kinds[run, served] = kinds.get((run, served), 0) + count
    return {kind: count for kind, count in kinds.items() if count != 0}
