"""A random source over one random hop: one supermartingale for arrivals less service."""

from __future__ import annotations

from dataclasses import dataclass, replace

import sympy as sp

from symaoi.bounds import tails
from symaoi.bounds.crossing import HopFactors, by_doob, hop_factors
from symaoi.bounds.result import Question, Result
from symaoi.laws.processes import MarkovLaw, RenewalLaw
from symaoi.models.hops import Hop, as_hop
from symaoi.rewrite import Probability, Rule
from symaoi.rules.doob import Factor
from symaoi.rules.events import BusyPeriod, CongestionOrIdle, EitherEvent, LongPassage
from symaoi.rules.moments import MgfFromTail, OneExponential
from symaoi.rules.passage import OptionalStopping
from symaoi.rules.supermartingales import of_flow
from symaoi.rules.waits import after_wait
from symaoi.variables import PER_BIT, PER_SECOND, SECONDS


@dataclass(frozen=True)
class _System:
    frame: tails.Frame
    hop: Hop
    theta: sp.Symbol
    service: type
    served: HopFactors
    source: Factor
    length: sp.Symbol

    def bound_busy_period(self) -> None:
        self.frame.engine.apply(*self.served.rules)
        by_doob(self.frame.engine, self.theta, (self.source, *self.served.factors))


def derive(question: Question) -> Result:
    law = question.source.law()
    gaps = law if question.metric == "age" and isinstance(law, RenewalLaw) else None
    frame = tails.open_frame(question, claims=1 if gaps is None else 2, by_delay=gaps is None)
    engine, hop = frame.engine, as_hop(question.service)
    theta, service = engine.parameter("theta", PER_BIT), engine.function("S")
    served = hop_factors(engine, hop, service, theta, random_source=True)
    sent = Factor(
        frame.arrivals, engine.function("M_A"), of_flow(engine, question.source, theta, "_A", "random")
    )
    system = _System(frame, hop, theta, service, served, sent, engine.fresh("s"))
    if gaps is not None:
        regimes = _regimes(system, gaps)
        return frame.result("martingale", sp.Max(*regimes.values(), evaluate=False), regimes)
    level = frame.start("The tail of the " + frame.metric)
    packet = question.source.largest_packet
    engine.apply(
        BusyPeriod(frame.metric, frame.process, sp.S.Zero, packet, frame.arrivals, service, system.length)
    )
    system.bound_busy_period()
    return frame.result("martingale", frame.solve(level))


def _regimes(system: _System, law: RenewalLaw) -> dict[str, sp.Expr]:
    """Each event's bound falls with x, so both shares are kept at the larger of the two solutions."""
    frame, engine = system.frame, system.frame.engine
    wait, passage = engine.function("G"), engine.function("T")
    level = frame.start("The two ways in which the age can be large")
    shape = (frame.arrivals, system.service, system.length, wait, passage)
    engine.apply(CongestionOrIdle("age", frame.process, frame.lost, law.packet, *shape), EitherEvent())
    late, behind = sorted(engine.term.args, key=lambda part: part.has(system.service))

    congestion, idle = (engine.fresh(name, SECONDS, positive=True) for name in ("x_c", "x_i"))
    engine.start(behind.xreplace({level: congestion}), "Congestion")
    system.bound_busy_period()
    tails.meet(frame.budget, congestion, "c")

    gamma = engine.parameter("gamma", PER_SECOND)
    sending = _sending_time(system, passage, (frame.lost + 1) * law.packet)
    engine.start(late.xreplace({level: idle}), "Idle waiting")
    waited = wait(frame.time - idle)
    engine.apply(*after_wait(waited, law.gap, frame.lost, gamma, sending))
    engine.attempt(OneExponential())
    tails.meet(frame.budget, idle, "i")
    return {"congestion": congestion, "idle": idle}


def _sending_time(system: _System, passage: type, amount: sp.Expr) -> Rule:
    """The rule that bounds the MGF of the time in which the hop serves `amount`."""
    engine, hop, served = system.frame.engine, system.hop, system.served
    law = hop.server.law()
    if isinstance(law, MarkovLaw) and not hop.cross:
        most = system.theta * served.rate
        latency = sp.log(served.factors[0].martingale.weight) / most + hop.blocking / served.rate
        scaled = replace(law, rates=tuple(hop.share * rate for rate in law.rates))
        written_out = (engine.expand(served.rate), engine.expand(latency), engine.expand(most))
        return OptionalStopping(passage, served.rate, latency, scaled, most, written_out)
    level = engine.fresh("v", SECONDS, positive=True)
    engine.start(Probability(passage(amount) > level), "The time to send an update")
    engine.apply(LongPassage(passage, system.service, system.frame.time, system.length), *served.rules)
    return MgfFromTail(passage(amount), level, by_doob(engine, system.theta, served.factors))
