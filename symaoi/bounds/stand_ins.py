"""Replacing each random part by a worst-case stand-in, which it obeys but for a share of epsilon.

The worst-case analysis then does the rest, so any deterministic source or service combines with a random one.
"""

from __future__ import annotations

import sympy as sp

from symaoi.bounds.definition import set_up
from symaoi.bounds.epsilon_split import Event
from symaoi.bounds.frame import Frame
from symaoi.bounds.result import Question, Result
from symaoi.models.base import Service, Source
from symaoi.models.sources.envelopes import Envelopes
from symaoi.variables import BITS, TIME


class _EqualPackets(Envelopes):
    has_equal_packets = True


class StandInFrame(Frame):
    def __init__(self, question: Question, method: str) -> None:
        """`published` trusts what the paper trusts."""
        engine, source = question.engine(trust=method == "published"), question.source
        self.setting = set_up(engine, question.metric)
        events = [Event.ARRIVALS_ABOVE_ENVELOPE] if source.is_random else []
        events += [Event.SERVICE_BELOW_CURVE] if question.service.is_random else []
        super().__init__(
            question, engine, method, events, question.metric.tracks_freshness and source.is_random
        )
        self.bound_loss_and_idling(self.setting.A, self.setting.t)

    def finish(self, upper: sp.Expr | None, service: Service) -> Result:
        """`upper` is the statistical envelope of a random source, and `service` is deterministic."""
        source = self.question.source if upper is None else self._source_within(upper)
        if len(shares := [one.bound for one in self.split.bounds.values()]) > 1:
            self.engine.start(sp.Add(*shares), "The probability of any of these events, by the union bound")
            with self.engine.without_users_rules():
                self.split.add_up()
        heading = f"The worst case outside these events, whose probability is at most {self.split.epsilon}"
        conclusion = self.worst_case(self.setting, source, service, heading, at_one_time=True)
        return self.result(conclusion.expr, conclusion.regimes)

    def _source_within(self, upper: sp.Expr) -> Source:
        """Age asks of the lower envelope only when it first exceeds what can be lost."""
        engine, packet = self.engine, self.question.source.largest_packet
        kind = _EqualPackets if self.question.source.has_equal_packets else Envelopes
        if not self.question.metric.tracks_freshness:
            return kind(upper, 0, packet)
        # Any positive amount of fluid is an update, so this level drops out of the result.
        level = (self.lost + 1) * packet if packet != 0 else engine.fresh("l_min", BITS, positive=True)
        # Both envelopes hold together with positive probability, so the lower cannot pass the upper.
        engine.known = engine.known.given(level <= upper.xreplace({TIME: self.idle}))
        return kind(upper, sp.Piecewise((level, self.idle < TIME), (0, True)), packet)
