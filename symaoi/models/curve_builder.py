"""The service curve of a nested deterministic service, with a chain of steps for each part of it."""

from __future__ import annotations

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any, Protocol

import sympy as sp

from symaoi.curves.concatenation import Repeated, latency_rate
from symaoi.curves.expressions import size, steps
from symaoi.curves.linear import long_run_rate, refuse_unstable
from symaoi.curves.pace import Pace
from symaoi.curves.routes import anchored
from symaoi.rewrite import Engine
from symaoi.rules import minplus, service_curves
from symaoi.rules.metrics import Processes
from symaoi.terms.building import compared, largest, put
from symaoi.variables import BIT_RATE, SECONDS, TIME

_MOST_RATES_WRITTEN_OUT = 4
_MOST_HOPS_APART = 3
"""Each hop with a symbolic staircase adds a variable to the elimination, which takes minutes past this."""
_LONGEST_AGAINST_SYMBOLS = 300
"""In symbols and numbers. Against a symbolic source, a longer curve gives too many cases to read."""
_IN_SERIES = "The service curve of the hops in series"


class Served(Protocol):
    """What the builder asks of a service."""

    @property
    def title(self) -> str: ...

    @property
    def noun(self) -> str: ...

    def stages(self) -> Sequence[tuple[Served, sp.Expr]]: ...

    def fluid_curve(self, builder: CurveBuilder, packet: sp.Expr) -> sp.Expr: ...

    def packet_curve(self, builder: CurveBuilder, packet: sp.Expr) -> sp.Expr: ...


@dataclass(frozen=True)
class Horizon:
    """Past `end`, staircases give way to lines: on their safe side, or on the other if `hopeful`."""

    end: sp.Expr
    exact: bool = True
    hopeful: bool = False
    cuts_kinks: bool = False
    """Whether a minimum of lines gives way to one line too."""
    is_long: bool = False
    """Whether curves have too many segments to list, so that each stays the formula that defines it."""


LINES = Horizon(sp.S.Zero, exact=False)
ONLY_LINES = Horizon(sp.S.Zero, exact=False, cuts_kinks=True)


class CurveBuilder:
    """`sends_for_ever` says that the flow has a positive rate, so that each hop must leave it one."""

    def __init__(
        self,
        engine: Engine,
        setting: Processes,
        sends_for_ever: bool,
        horizon: Horizon | None = None,
        has_equal_packets: bool = False,
    ) -> None:
        self.engine, self.t, self.s = engine, setting.t, setting.tau
        self.sends_for_ever, self.horizon = sends_for_ever, horizon
        self.has_equal_packets = has_equal_packets
        """Of all that passes the service whose curve is being built."""
        self.lags: list[sp.Expr] = []
        """The theta chosen for each FIFO hop."""
        self._built: dict[tuple[Served, sp.Expr, bool, bool], sp.Expr] = {}

    def curve(self, service: Served, packet: sp.Expr, whole_packets: bool) -> sp.Expr:
        """With `whole_packets` the last hop is followed by a packetizer, as all the others are."""
        with self.engine.without_users_rules():
            return self._in_series(self.parts(service, packet, whole_packets))

    def shared_curve(self, service: Served, packet: sp.Expr) -> sp.Expr:
        """For the flow and its cross traffic together."""
        alone, self.has_equal_packets = self.has_equal_packets, False
        try:
            return self.curve(service, packet, whole_packets=False)
        finally:
            self.has_equal_packets = alone

    def windowed(self, curve: sp.Expr, window: sp.Expr) -> sp.Expr:
        self.engine.apply(
            minplus.FlowControl(self._start("The service curve within the window"), curve, window)
        )
        return self._reached()

    def curve_or_hops(self, parts: Sequence[Repeated]) -> tuple[sp.Expr, tuple[sp.Expr, ...]]:
        """The curve; or, for a few hops with symbolic staircases, a name for it and their curves."""
        stairs = [(curve, count) for curve, count in parts if curve.has(sp.floor, sp.ceiling)]
        others = [part for part in parts if part not in stairs]
        length = sp.Add(*(count for _, count in stairs), int(bool(others)))
        symbolic = sp.Tuple(*parts).free_symbols - {TIME}
        if not (symbolic and length.is_Integer and 1 < length <= _MOST_HOPS_APART) or not all(
            self.engine.known.proves(count > 0) for _, count in others
        ):
            return self._in_series(parts), ()
        hops = [curve for curve, count in stairs for _ in range(count)] + (
            [self._in_series(others)] if others else []
        )
        total = hops[0]
        for hop in hops[1:]:
            symbol = self._start(_IN_SERIES)
            self.engine.apply(service_curves.InSeries(symbol, self.s, *self._anchored(total, hop)))
            total = symbol.func(TIME)
        return total, tuple(hops)

    def manageable(self, curve: sp.Expr) -> sp.Expr:
        """The curve, or a simple one below it if it is too long to be set against symbols."""
        repeats = curve.has(sp.floor, sp.ceiling) and curve.free_symbols <= {TIME}
        return curve if size(curve) <= _LONGEST_AGAINST_SYMBOLS // (5 if repeats else 1) else self.line(curve)

    def line(self, curve: sp.Expr) -> sp.Expr:
        line = minplus.LineBelow(curve, self.t, self.s)
        self.engine.start(line.stated, "A simpler service curve")
        self.engine.apply(line)
        return self._reached()

    def cut(self, curve: sp.Expr, horizon: Horizon | None, *, above: bool) -> sp.Expr:
        """The safe side is `above` for traffic, and below for service."""
        if (
            horizon is None
            or horizon.end is sp.oo
            or not (steps(curve) or (horizon.cuts_kinks and curve.has(sp.Min)))
        ):
            return curve
        cut = minplus.CutOff(
            curve, self.t, self.s, end=horizon.end, above=above != horizon.hopeful, exact=horizon.exact
        )
        self.engine.start(cut.stated, "A curve as far as it matters" if horizon.exact else "A simpler curve")
        self.engine.attempt(cut)
        return self._reached()

    def at_pace(self, parts: Sequence[Repeated], pace: Pace, conditions: tuple[sp.Basic, ...]) -> sp.Expr:
        """The line that gives the same age as the hops do."""
        self.engine.apply(minplus.KeepPace(self._start(_IN_SERIES), tuple(parts), pace, conditions))
        return self._reached()

    def parts(self, service: Served, packet: sp.Expr, whole_packets: bool) -> list[Repeated]:
        """The curves of the hops, each with how often it comes."""
        hops = service.stages()
        counts: Counter[sp.Expr] = Counter()
        for index, (hop, count) in enumerate(hops):
            fluid = int(index == len(hops) - 1 and not whole_packets)
            if count != fluid:
                counts[self._hop(hop, packet, whole_packets=True)] += count - fluid
            if fluid:
                counts[self._hop(hop, packet, whole_packets=False)] += sp.S.One
        return list(counts.items())

    def _hop(self, hop: Served, packet: sp.Expr, whole_packets: bool) -> sp.Expr:
        key = hop, packet, whole_packets and packet != 0, self.has_equal_packets
        if key not in self._built:
            self._built[key] = (hop.packet_curve if key[2] else hop.fluid_curve)(self, packet)
        return self._built[key]

    def packetized(
        self,
        hop: Served,
        packet: sp.Expr,
        theorem: type[service_curves.Packetizer] = service_curves.Packetizer,
    ) -> sp.Expr:
        fluid = self._hop(hop, packet, whole_packets=False)
        heading = f"The service curve of {hop.noun} for whole packets"
        return self.worked_out(heading, theorem, fluid, packet)

    def spare_rate(self, cross: sp.Expr, total: sp.Expr, hop: Served) -> tuple[sp.Basic, ...]:
        """That the cross traffic leaves some rate, if stability will ask for it anyway."""
        known = self.engine.known
        taken, offered = long_run_rate(cross, known), long_run_rate(total, known)
        if not self.sends_for_ever or taken is None or offered is None:
            return ()
        refuse_unstable(taken, "<", offered, known, f"the cross traffic in {hop.title}")
        return (compared(taken, "<", offered),)

    def _in_series(self, parts: Sequence[Repeated]) -> sp.Expr:
        once = all(count == 1 for _, count in parts)
        if once and len(parts) == 1:
            return parts[0][0]
        if once and len(parts) == 2:
            return self.worked_out(
                _IN_SERIES, service_curves.InSeries, *self._anchored(parts[0][0], parts[1][0])
            )
        self.engine.apply(minplus.Concatenate(self._start(_IN_SERIES), tuple(parts)))
        self._abbreviate()
        return self._reached()

    def _anchored(self, *curves: sp.Expr) -> list[sp.Expr]:
        return [anchored(curve, self.engine.known) for curve in curves]

    def _abbreviate(self) -> None:
        """With many unlike hops, names for the bottleneck and the total latency keep the result short."""
        engine, target = self.engine, self.engine.term
        if all(len(least.args) <= _MOST_RATES_WRITTEN_OUT for least in target.atoms(sp.Min)):
            return
        if (shape := latency_rate(self._reached(), engine.known)) is None:
            return
        rate = engine.define(engine.fresh("R_min", BIT_RATE, positive=True), shape[0], "the least rate")
        latency = engine.define(
            engine.fresh("T_sum", SECONDS, nonnegative=True), shape[1], "the total latency"
        )
        meanings = tuple(zip((rate, latency), shape, strict=True))
        engine.apply(minplus.Abbreviate(target, rate * largest(0, self.t - latency), meanings))

    def worked_out(self, heading: str, kind: type[service_curves.CurveTheorem], *given: Any) -> sp.Expr:
        """A chain that states a curve by a theorem, from what is `given` to it, and then works it out."""
        is_kept = self.horizon is not None and self.horizon.is_long and kind is not service_curves.InSeries
        # A formula that is kept goes into others, which bind the usual variable themselves.
        variable = self.engine.fresh("s", SECONDS, **self.s.assumptions0) if is_kept else self.s
        theorem = kind(self._start(heading), variable, *given)
        self.engine.apply(theorem)
        if not is_kept:
            self.engine.attempt(theorem.operation())
        return self._reached()

    def _start(self, heading: str) -> sp.Expr:
        symbol = self.engine.function("beta")(self.t)
        self.engine.start(symbol, heading)
        return symbol

    def _reached(self) -> sp.Expr:
        return put(self.engine.term, {self.t: TIME})
