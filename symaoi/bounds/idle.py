"""How long a random source can stay without a usable update."""

from __future__ import annotations

import sympy as sp

from symaoi.bounds.risk import Budget
from symaoi.errors import UnboundedError
from symaoi.laws.distributions import Exponential
from symaoi.laws.processes import MarkovLaw, MomentLaw, RenewalLaw
from symaoi.models.base import Source
from symaoi.rewrite import Engine, Probability
from symaoi.rules.mgf import MgfEnvelope, service_mgf
from symaoi.rules.probability import Chernoff
from symaoi.rules.shortfall import PoissonShortfall, RenewalShortfall, SilentState, StatedShortfall
from symaoi.rules.solving import solve_exponential
from symaoi.variables import PER_BIT, PER_SECOND, SECONDS


def can_idle(engine: Engine, source: Source) -> bool:
    """False for a fluid source that sends in every state."""
    law = source.law()
    if isinstance(law, MarkovLaw) and law.packet == 0 and 0 not in law.rates:
        engine.require(sp.And(*(rate > 0 for rate in law.rates)), "a source that never rests")
        return False
    return True


def idle_time(budget: Budget, source: Source, lost: sp.Expr, arrivals: type, time: sp.Symbol) -> sp.Symbol:
    """A time in which the source sends more than `lost` packets, but for a share of the budget."""
    engine, wait = budget.engine, budget.engine.fresh("u", SECONDS, positive=True)
    tail = _shortfall(engine, source, lost, arrivals(time - wait, time))
    if solve_exponential(tail, wait, budget.epsilon) is None:
        engine.free.append(wait)
        budget.spend(tail)
        return wait
    share = budget.meet(wait, "u")
    at_once = tail.xreplace({wait: 0})
    if at_once != 1:
        engine.require(share < at_once, "a positive idle time")
    return wait


def _shortfall(engine: Engine, source: Source, lost: sp.Expr, sent: sp.Expr) -> sp.Expr:
    law, size = source.law(), source.largest_packet
    lost = lost if size != 0 else sp.S.Zero
    shape = (sent.func, lost, size)
    if isinstance(law, RenewalLaw) and isinstance(law.gap, Exponential):
        rules: list = [PoissonShortfall(*shape, law.gap.mean)]
    elif isinstance(law, RenewalLaw):
        rules = [RenewalShortfall(*shape, law, engine.parameter("s", PER_SECOND))]
    elif isinstance(law, MarkovLaw) and size == 0 and law.rates.count(0) == 1:
        rules = [SilentState(*shape, law)]
    elif isinstance(law, MarkovLaw):
        theta = engine.parameter("theta_u", PER_BIT)
        rules = [Chernoff(theta), MgfEnvelope(sent.func, service_mgf(engine, law, theta, "_u"))]
    elif isinstance(law, MomentLaw) and law.idle is not None:
        rules = [StatedShortfall(*shape, law.idle)]
    else:
        raise UnboundedError(
            "no finite bound on age: an upper bound on the MGF does not say that the source ever sends. "
            "Give it idle=, a bound in t on the probability that nothing arrives in a time t"
        )
    engine.start(Probability(sp.Le(sent, lost * size)), "The lower envelope of the arrivals")
    return engine.apply(*rules)
