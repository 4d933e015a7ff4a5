"""Random systems: each is derived by the package, and evaluated by brute force."""

from dataclasses import dataclass

import sympy as sp

from symaoi.bounds.definition import set_up
from symaoi.bounds.metrics import METRICS
from symaoi.bounds.result import Question
from symaoi.bounds.worst_case.strategy import conclude
from symaoi.errors import UnboundedError
from symaoi.models.networks.lossy import Lossy
from symaoi.models.networks.tandem import Tandem
from symaoi.models.schedulers.priority import Priority
from symaoi.models.servers.service_curve import ServiceCurve
from symaoi.models.sources.envelopes import Envelopes
from tests.curves import brute_force
from tests.curves.brute_force import SENDING, SERVING, Held, Series, Table
from tests.curves.shapes import ANY, Shape, shape

PACKET = sp.Symbol("l", positive=True)
LOSSES = sp.Symbol("eta", nonnegative=True, integer=True)


@dataclass(frozen=True)
class RandomSystem:
    metric: str
    upper: Shape
    lower: Shape
    hops: tuple
    cross: Shape | None
    packet: sp.Expr
    losses: sp.Expr

    @classmethod
    def draw(cls, chance, kinds=ANY, most_leaves=2, network=None):
        def curve(tag, most=most_leaves):
            return shape(chance, tag, chance.randint(1, most), kinds)

        metric = chance.choice(["age", "age", "delay"] + ["backlog"] * (network is None))
        hops = (curve("s", 1 if network else most_leaves), curve("z", 1))
        cross = curve("c", 1) if network == "priority" else None
        packet, losses = chance.choice([(0, 0), (PACKET, 0), (PACKET, LOSSES)])
        upper, lower = curve("u"), curve("v", 1)
        return cls(metric, upper, lower, hops[: 1 + (network == "tandem")], cross, sp.S(packet), sp.S(losses))

    @property
    def symbols(self):
        shapes = [self.upper, self.lower, *self.hops, *filter(None, [self.cross])]
        return {PACKET, LOSSES}.union(*(own.symbols for own in shapes))

    def derive(self, point=None):
        """(bound, conditions, exact), with these numbers put in first. The envelopes may be in any order."""
        service = Tandem(*(ServiceCurve(hop.expr) for hop in self.hops))
        if self.cross:
            service = Priority(service, Envelopes(self.cross.expr, 0))
        models = [Envelopes(self.upper.expr, self.lower.expr, self.packet), Lossy(service, self.losses)]
        if point:
            numbers = {symbol: sp.Integer(value) for symbol, value in point.items()}
            models = [model.map(lambda term: term.xreplace(numbers)) for model in models]
        engine = Question(*models).engine()
        try:
            return (
                conclude(engine, set_up(engine, METRICS[self.metric]), *models).expr,
                engine.conditions,
                engine.exact,
            )
        except UnboundedError:
            return sp.oo, [], True

    def true_value(self, point):
        taken = self.cross.rate(point) if self.cross else 0
        if self.upper.rate(point) > max(0, min(hop.rate(point) for hop in self.hops) - taken):
            return sp.oo

        def table(curve, horizon, less=None):
            return Table(lambda n: curve.values(n, point) - (less.values(n, point) if less else 0), horizon)

        packet = int(self.packet.subs(point))
        upper = table(self.upper, SENDING // len(self.hops))
        hops = [table(hop, SERVING, self.cross) for hop in self.hops]
        if self.metric == "backlog":
            return brute_force.backlog(upper, hops[0])
        held = [Held(hop, packet) for hop in hops[:-1]] + [Held(hops[-1], packet * (self.metric == "age"))]
        server = held[0] if len(held) == 1 else Series(*held, upper.levels[-1] // brute_force.LEVEL + 10)
        if self.metric == "delay":
            return brute_force.delay(upper, server)
        return brute_force.age(
            upper, table(self.lower, SENDING), server, packet * int(self.losses.subs(point))
        )


def value_at(bound, conditions, point):
    """Infinite where a condition fails."""
    numbers = {symbol: sp.S(value) for symbol, value in point.items()}
    return _put(bound, numbers) if all(_put(claim, numbers) for claim in conditions) else sp.oo


def _put(term, numbers):
    """A branch that is not taken may divide by zero."""
    if isinstance(term, sp.Piecewise):
        return next(_put(value, numbers) for value, when in term.args if _put(when, numbers))
    return term.func(*(_put(part, numbers) for part in term.args)) if term.args else numbers.get(term, term)
