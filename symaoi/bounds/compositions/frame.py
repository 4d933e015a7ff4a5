"""What every composition has: the derivations of its parts, and a last chain that joins them."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import replace
from typing import Any

import sympy as sp

from symaoi.bounds.result import Part, Question, Result
from symaoi.rewrite import Derivation, Rule
from symaoi.rules.composition import ByParts, PartBound, exceeds
from symaoi.rules.growth import Growth, Shrinking
from symaoi.terms.building import written_out
from symaoi.terms.probability import Expectation

Derive = Callable[[Question], Result]


class Composition:
    def __init__(self, question: Question, derive: Derive) -> None:
        self.question, self._derive = question, derive
        self.engine = replace(question, rules=()).engine()
        self.process = self.engine.function(question.metric.letter)
        self.parts: list[Part] = []
        self.bounds: list[PartBound] = []

    def part(self, role: str, heading: str, by: Derive | None = None, **changes: Any) -> PartBound:
        """Derives the bound of the question with these changes. The glossary has words for the `role`."""
        engine, question = self.engine, replace(self.question, taken=self.engine.names, **changes)
        result = (by or self._derive)(question)
        first, *steps = result.derivation
        opening = replace(first, heading=". ".join(filter(None, (heading, first.heading))))
        result = replace(result, derivation=Derivation((opening, *steps)))
        name = next(name for name, role in result.roles.items() if role == question.metric.letter)
        engine.avoid(result.engine(result.known).names)
        engine.roles |= result.roles | {name: role}
        engine.known = engine.known.given(*result.conditions)
        self.parts.append(Part(question, result))
        self.bounds.append(PartBound(sp.Function(name, real=True), result.expr, result.epsilon))
        return self.bounds[-1]

    def start(self, heading: str, level: sp.Expr | None = None) -> None:
        """At the mean; at the tail beyond the level, if there is one; or else at the metric itself."""
        metric = self.process(sp.Symbol("t", positive=True))
        term = Expectation(metric) if self.question.mean else metric
        self.engine.start(term if level is None else exceeds(metric, level), heading)

    def join(self, *rules: Rule) -> sp.Expr:
        return self.engine.apply(*rules, ByParts(tuple(self.bounds)))

    def result(self, bound: sp.Expr, epsilon: sp.Symbol | None, **fields: Any) -> Result:
        engine, results = self.engine, [part.result for part in self.parts]
        known = self.question.known if epsilon is None else self.question.known.given(epsilon < 1)
        methods = [one.method for one in results if one.epsilon is not None or one.free or one.mean]

        def joined(name: str) -> tuple[Any, ...]:
            return tuple(dict.fromkeys(item for one in (*results, engine) for item in getattr(one, name, ())))

        def merged(name: str) -> dict[Any, Any]:
            return {key: value for one in (*results, engine) for key, value in getattr(one, name, {}).items()}

        whole = Result(
            self.question.metric,
            min(methods, default="union"),
            bound,
            Derivation((*(step for one in results for step in one.derivation), *engine.steps)),
            known,
            joined("conditions"),
            merged("definitions"),
            joined("free"),
            epsilon,
            dimensions=merged("dimensions"),
            notes=joined("notes"),
            special_cases=joined("special_cases"),
            roles=engine.roles,
            mean=self.question.mean,
            shares=merged("shares"),
            parts=tuple(self.parts),
        )
        return replace(whole, **fields)


def growth_of(result: Result) -> Growth | None:
    """Of a bound, as its probability and all shares of that shrink. None unless its conditions stay met."""
    assert result.epsilon is not None
    known = result.known.given(*result.conditions)
    whole = Shrinking({result.epsilon: sp.S.One}, known)
    degrees = {share: whole.degree(result.expand(of)) for share, of in result.shares.items()}
    if None in degrees.values():
        return None
    shrinking = Shrinking({**whole.degrees, **degrees}, known)
    moving = {s: value for s, value in result.definitions.items() if result.expand(s).has(*shrinking.degrees)}
    if not all(shrinking.keeps(written_out(claim, moving)) for claim in result.conditions):
        return None
    return shrinking.growth(written_out(result.expr, moving))
