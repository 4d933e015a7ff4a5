"""The service curve of a nested deterministic service, with a chain of steps for each part of it."""

from __future__ import annotations

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass

import sympy as sp

from symaoi.bounds.definition import Setting
from symaoi.bounds.finiteness import refuse_unstable
from symaoi.curves.concatenation import Repeated, latency_rate
from symaoi.curves.deviations import System
from symaoi.curves.expressions import at, by_cases, largest, relation, size, steps, substituted
from symaoi.curves.linear import have_unrelated_periods, long_run_rate
from symaoi.curves.pace import Pace
from symaoi.curves.routes import anchored
from symaoi.errors import EngineError
from symaoi.models.base import Service
from symaoi.models.hops import stages
from symaoi.models.networks import FIFO, Priority, Shared, WeightedShare
from symaoi.rewrite import Engine
from symaoi.rules import minplus
from symaoi.variables import BIT_RATE, SECONDS, TIME

_MOST_RATES_WRITTEN_OUT = 4
_MOST_HOPS_APART = 3
_LONGEST_AGAINST_SYMBOLS = 300
_LONGEST_NAME = 70
_IN_SERIES = "The service curve of the hops in series"


@dataclass(frozen=True)
class Horizon:
    """Past `end`, staircases give way to lines: on their safe side, or on the other if `hopeful`."""

    end: sp.Expr
    exact: bool = True
    hopeful: bool = False


LINES = Horizon(sp.S.Zero, exact=False)


class CurveBuilder:
    """`sends_for_ever` says that the flow has a positive rate, so that each hop must leave it one."""

    def __init__(
        self, engine: Engine, setting: Setting, sends_for_ever: bool, horizon: Horizon | None = None
    ) -> None:
        self._engine, self._t, self._s = engine, setting.t, setting.tau
        self._sends_for_ever, self._horizon = sends_for_ever, horizon
        self.lags: list[sp.Expr] = []
        """The theta chosen for each FIFO hop."""
        self._built: dict[tuple[Service, sp.Expr, bool], sp.Expr] = {}

    def curve(self, service: Service, packet: sp.Expr, whole_packets: bool) -> sp.Expr:
        """With `whole_packets` the last hop is followed by a packetizer, as all the others are."""
        with self._engine.without_users_rules():
            return self._in_series(self.parts(service, packet, whole_packets))

    def curve_or_hops(self, parts: Sequence[Repeated]) -> tuple[sp.Expr, tuple[sp.Expr, ...]]:
        """The curve; or, for a few hops with symbolic staircases, a name for it and their curves."""
        stairs = [(curve, count) for curve, count in parts if curve.has(sp.floor, sp.ceiling)]
        others = [part for part in parts if part not in stairs]
        length = sp.Add(*(count for _, count in stairs), int(bool(others)))
        symbolic = sp.Tuple(*parts).free_symbols - {TIME}
        if not (symbolic and length.is_Integer and 1 < length <= _MOST_HOPS_APART) or not all(
            self._engine.known.proves(count > 0) for _, count in others
        ):
            return self._in_series(parts), ()
        hops = [curve for curve, count in stairs for _ in range(count)] + (
            [self._in_series(others)] if others else []
        )
        total = hops[0]
        for hop in hops[1:]:
            symbol = self._start(_IN_SERIES)
            self._engine.apply(minplus.InSeries(symbol, self._convolution(total, hop).stated))
            total = symbol.func(TIME)
        return total, tuple(hops)

    def manageable(self, curve: sp.Expr) -> sp.Expr:
        """The curve, or a simple one below it if it is too long to be set against symbols."""
        repeats = curve.has(sp.floor, sp.ceiling) and curve.free_symbols <= {TIME}
        return curve if size(curve) <= _LONGEST_AGAINST_SYMBOLS // (5 if repeats else 1) else self.line(curve)

    def line(self, curve: sp.Expr) -> sp.Expr:
        line = minplus.LineBelow(curve, self._t, self._s)
        self._engine.start(line.stated, "A simpler service curve")
        self._engine.apply(line)
        return self._reached()

    def cut(self, curve: sp.Expr, horizon: Horizon | None, *, above: bool) -> sp.Expr:
        """The safe side is `above` for traffic, and below for service."""
        if horizon is None or not steps(curve):
            return curve
        cut = minplus.CutOff(
            curve, self._t, self._s, end=horizon.end, above=above != horizon.hopeful, exact=horizon.exact
        )
        self._engine.start(cut.stated, "A curve as far as it matters" if horizon.exact else "A simpler curve")
        self._engine.attempt(cut)
        return self._reached()

    def at_pace(self, parts: Sequence[Repeated], pace: Pace, conditions: tuple[sp.Basic, ...]) -> sp.Expr:
        """The line that gives the same age as the hops do."""
        self._engine.apply(minplus.KeepPace(self._start(_IN_SERIES), tuple(parts), pace, conditions))
        return self._reached()

    def parts(self, service: Service, packet: sp.Expr, whole_packets: bool) -> list[Repeated]:
        """The curves of the hops, each with how often it comes."""
        hops = stages(service)
        counts: Counter[sp.Expr] = Counter()
        for index, (hop, count) in enumerate(hops):
            fluid = int(index == len(hops) - 1 and not whole_packets)
            if count != fluid:
                counts[self._hop(hop, packet, whole_packets=True)] += count - fluid
            if fluid:
                counts[self._hop(hop, packet, whole_packets=False)] += sp.S.One
        return list(counts.items())

    def _hop(self, hop: Service, packet: sp.Expr, whole_packets: bool) -> sp.Expr:
        key = hop, packet, whole_packets and packet != 0
        if key not in self._built:
            self._built[key] = self._packetized(hop, packet) if key[2] else self._fluid(hop, packet)
        return self._built[key]

    def _packetized(self, hop: Service, packet: sp.Expr) -> sp.Expr:
        whole = largest(0, self._hop(hop, packet, whole_packets=False) - packet)
        heading = f"The service curve of {_named(hop)} for whole packets"
        return self._worked_out(heading, minplus.Packetizer, minplus.Tidy(whole, self._t, self._s))

    def _fluid(self, hop: Service, packet: sp.Expr) -> sp.Expr:
        heading = f"The service curve of {_named(hop)}"
        if isinstance(hop, Shared):
            return self._leftover(hop, packet, heading)
        if isinstance(hop, WeightedShare):
            share = hop.weight / hop.total * self.curve(hop.service, packet, whole_packets=False)
            return self._worked_out(
                heading, minplus.Share, minplus.Tidy(share, self._t, self._s), strict=True
            )
        if (curve := hop.curve()) is None:
            raise EngineError(f"{hop} has no worst-case service curve")
        return self.cut(curve, self._horizon, above=False)

    def _leftover(self, hop: Shared, packet: sp.Expr, heading: str) -> sp.Expr:
        sharers = [hop]
        # What is left of a leftover is what is left behind both, and that takes one closure.
        while isinstance(hop, Priority) and isinstance(sharers[-1].service, Priority):
            sharers.append(sharers[-1].service)
        flows = [(sharer.m, sharer.cross) for sharer in sharers if sharer.m != 0]
        if any(flow.is_random for _, flow in flows):
            raise EngineError(f"the cross traffic in {hop} has no worst-case envelope")
        longest = largest(packet, *(flow.largest_packet for _, flow in flows))
        total = self.curve(sharers[-1].service, longest, whole_packets=False)
        envelopes, horizon = [flow.envelopes()[0] for _, flow in flows], self._horizon
        if self._sends_for_ever and have_unrelated_periods([total, *envelopes], self._engine.known):
            total, horizon = self.cut(total, LINES, above=False), LINES
        cross = sp.Add(
            *(m * self.cut(own, horizon, above=True) for (m, _), own in zip(flows, envelopes, strict=True))
        )
        spare = self._spare_rate(cross, total, hop)
        if isinstance(hop, Priority):
            left = minplus.UpperClosure(largest(0, total - cross - hop.blocking), self._t, self._s, spare)
            return self._worked_out(heading, minplus.PriorityLeftover, left, strict=True)
        assert isinstance(hop, FIFO)
        self.lags.append(theta := self._fifo_lag(cross, total, spare))
        later = by_cases((largest(0, total - at(cross, TIME - theta)), relation(TIME, ">", theta)), (0, True))
        return self._worked_out(
            heading, minplus.FifoLeftover, minplus.LowerClosure(later, self._t, self._s, spare)
        )

    def _spare_rate(self, cross: sp.Expr, total: sp.Expr, hop: Service) -> tuple[sp.Basic, ...]:
        """That the cross traffic leaves some rate, if stability will ask for it anyway."""
        known = self._engine.known
        taken, offered = long_run_rate(cross, known), long_run_rate(total, known)
        if not self._sends_for_ever or taken is None or offered is None:
            return ()
        refuse_unstable(taken, "<", offered, known, f"the cross traffic in {_named(hop)}")
        return (relation(taken, "<", offered),)

    def _fifo_lag(self, cross: sp.Expr, total: sp.Expr, spare: tuple[sp.Basic, ...]) -> sp.Expr:
        """Any theta is sound. The cross traffic's own delay is the least that covers its burst."""
        wait = System(cross, sp.S.Zero, total).deviation(
            ("delay",), self._engine.known.given(*spare), relax=True
        )
        return sp.S.Zero if wait is None else substituted(wait.expr, {sp.oo: sp.S.Zero})

    def _in_series(self, parts: Sequence[Repeated]) -> sp.Expr:
        once = all(count == 1 for _, count in parts)
        if once and len(parts) == 1:
            return parts[0][0]
        if once and len(parts) == 2:
            return self._worked_out(_IN_SERIES, minplus.InSeries, self._convolution(parts[0][0], parts[1][0]))
        self._engine.apply(minplus.Concatenate(self._start(_IN_SERIES), tuple(parts)))
        self._abbreviate()
        return self._reached()

    def _convolution(self, first: sp.Expr, second: sp.Expr) -> minplus.Convolve:
        known = self._engine.known
        return minplus.Convolve(anchored(first, known), self._t, self._s, other=anchored(second, known))

    def _abbreviate(self) -> None:
        """With many unlike hops, names for the bottleneck and the total latency keep the result short."""
        engine, target = self._engine, self._engine.term
        if all(len(least.args) <= _MOST_RATES_WRITTEN_OUT for least in target.atoms(sp.Min)):
            return
        if (shape := latency_rate(self._reached(), engine.known)) is None:
            return
        rate = engine.define(engine.fresh("R_min", BIT_RATE, positive=True), shape[0], "the least rate")
        latency = engine.define(
            engine.fresh("T_sum", SECONDS, nonnegative=True), shape[1], "the total latency"
        )
        meanings = tuple(zip((rate, latency), shape, strict=True))
        engine.apply(minplus.Abbreviate(target, rate * largest(0, self._t - latency), meanings))

    def _worked_out(
        self,
        heading: str,
        theorem: type[minplus.StateCurve],
        operation: minplus.Operation,
        strict: bool = False,
    ) -> sp.Expr:
        engine, premise = self._engine, "the service curve is strict" if strict else ""
        engine.apply(theorem(self._start(heading), operation.stated, premise))
        engine.attempt(operation)
        return self._reached()

    def _start(self, heading: str) -> sp.Expr:
        symbol = self._engine.function("beta")(self._t)
        self._engine.start(symbol, heading)
        return symbol

    def _reached(self) -> sp.Expr:
        return substituted(self._engine.term, {self._t: TIME})


def _named(hop: Service) -> str:
    """Only a short model is worth reading in a heading. A long curve would also take long to print."""
    kind = type(hop).__name__
    if kind == "ServiceCurve":
        return "the server"
    brief = sum(len(given.value.args) for given in hop.arguments()) < _LONGEST_NAME
    return text if brief and len(text := repr(hop)) <= _LONGEST_NAME else kind
