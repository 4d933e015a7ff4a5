"""Eliminating each free parameter of a bound whose best value has a closed form."""

from __future__ import annotations

from dataclasses import replace

import sympy as sp
from sympy.core.relational import Relational

from symaoi.bounds.result import Result
from symaoi.logic import Assumptions
from symaoi.rewrite import Derivation, Engine, Inf, Span, position
from symaoi.rules.optimisation import (
    Balance,
    Choice,
    Crossing,
    End,
    LambertRoot,
    MonotoneEnd,
    MonotoneLimit,
    PutIn,
    StationaryPoint,
    put_in,
    without,
)
from symaoi.rules.zeros import sign, value_at

_JUMPS = (sp.floor, sp.ceiling, sp.Piecewise)


def optimize(result: Result) -> Result:
    """The same bound in fewer free parameters. The chosen ones become definitions.

    Elementary choices are made first, since they leave room for others.
    """
    for lambert in (False, True, False):
        while better := next(
            filter(None, (_Attempt(result, x).run(lambert) for x in result.free[::-1])), None
        ):
            result = better
    return result


class _Attempt:
    """The elimination of one parameter, with the abbreviations that do not depend on it left opaque."""

    def __init__(self, result: Result, x: sp.Symbol) -> None:
        self.result, self.x = result, x
        self.dependents = {s: value for s, value in result.definitions.items() if result.expand(s).has(x)}
        plain = [
            sp.Eq(symbol, value, evaluate=False)
            for symbol, value in result.definitions.items()
            if symbol not in self.dependents and value.is_polynomial()
        ]
        compared = {s for claim in result.conditions if claim.has(x) for s in claim.free_symbols}
        signs = [
            symbol > 0
            for symbol, value in result.definitions.items()
            if symbol in compared and symbol not in self.dependents and sign(value, result.known) > 0
        ]
        self.given = result.known.given(*plain, *signs)
        self.conditions = [self.written_out(condition) for condition in result.conditions]

    def written_out(self, term: sp.Basic) -> sp.Basic:
        while term.free_symbols & self.dependents.keys():
            term = term.xreplace(self.dependents)
        return term

    def run(self, lambert: bool) -> Result | None:
        if self.x.is_integer or (found := self._carrier()) is None:
            return None
        path, carrier = found
        lows, highs, stated = self._ends()
        implied = [_between(low, high) for low in lows for high in highs if high.value != sp.oo]
        unrelated = [condition for condition in self.conditions if not condition.has(self.x)]
        shape = (
            self.written_out(carrier),
            self.x,
            lows,
            highs,
            self.given.given(*unrelated, *stated, *implied),
        )
        engine = self._engine()
        monotone = MonotoneEnd(*shape)
        if monotone.applies():
            return self._choose(engine, monotone, path, carrier, implied)
        if monotone.ends:
            return self._approach(engine, monotone, path, carrier, implied, stated)
        y = engine.fresh("y", positive=True)
        for rule in (StationaryPoint(*shape, y), Balance(*shape, y)):
            if rule.zero and (lambert or rule.zero.lambert is None):
                return self._choose(engine, rule, path, carrier, implied)
        return None

    def _engine(self) -> Engine:
        result = self.result
        terms = [side for step in result.derivation for side in (step.before, step.after)]
        terms += [result.expr, *result.conditions, *result.definitions.values(), *result.known.facts]
        names = {symbol.name for term in terms for symbol in term.atoms(sp.Symbol)}
        return Engine(result.known.given(*result.conditions), names | {s.name for s in result.definitions})

    def _carrier(self) -> tuple[position.Path | None, sp.Expr] | None:
        """The least part of the bound through which x acts, such that the bound rises with that part."""
        expr, known = self.result.expr, self.result.known.given(*self.result.conditions)
        acting = {self.x, *self.dependents} & expr.free_symbols
        if not acting:
            return None
        path: position.Path = ()
        part = expr
        while len(inner := [i for i, arg in enumerate(part.args) if arg.free_symbols & acting]) == 1:
            if position.direction(expr, (*path, inner[0]), known) <= 0:
                break
            path, part = (*path, inner[0]), part.args[inner[0]]
        if len(acting) == 1 and not part.is_Symbol and self.x not in acting:
            (symbol,) = acting
            larger = sp.Dummy(**symbol.assumptions0)
            if known.given(symbol <= larger).proves(
                sp.Le(expr, expr.xreplace({symbol: larger}), evaluate=False)
            ):
                return None, symbol
        return path, part

    def _ends(self) -> tuple[tuple[End, ...], tuple[End, ...], list[sp.Basic]]:
        """The ends that conditions linear in x give it, and those conditions."""
        lows, highs, stated = [End(sp.S.Zero, True)], [End(sp.oo, True)], []
        for condition in self.conditions:
            if not (_is_inequality(condition) and condition.has(self.x)):
                continue
            slack = condition.gts - condition.lts
            slope = slack.diff(self.x)
            if not slope.has(self.x) and not slack.has(*_JUMPS) and (way := sign(slope, self.given)):
                value = sp.factor_terms(-slack.xreplace({self.x: 0}) / slope)
                (lows if way > 0 else highs).append(End(value, _is_strict(condition)))
                stated.append(condition)
        return tuple(lows), tuple(highs), stated

    def _choose(
        self, engine: Engine, rule: Choice, path: position.Path | None, carrier: sp.Expr, implied: list
    ) -> Result | None:
        result, x, value = self.result, self.x, rule.value()
        zero = rule.zero if isinstance(rule, Crossing) else None
        facts, needed, notes = zero.facts if zero else (), [*implied, value > 0], result.notes
        if not without(rule.known, x).given(*facts).allows(sp.And(*needed)):
            return None
        if isinstance(rule, Crossing) and zero and zero.lambert is not None:
            engine.define_by(rule.abbreviation, LambertRoot(rule))
            needed.append(zero.exists)
        engine.define_by(x, rule)
        if (zero and zero.lambert is not None) or value.has(sp.Max, sp.Min):
            chosen = self._kept_as_symbol(engine, rule, path, carrier)
            conditions = [*needed, *result.conditions]
        else:
            chosen = self._put_in_everywhere(engine, value, rule.known)
            conditions = [*needed, *(self._at(condition, value) for condition in result.conditions)]
        if zero and not zero.is_only:
            notes += (f"{x} is at the only local minimum inside its range; an end of it may give less.",)
        identity = sp.Eq(x, value, evaluate=False)
        return self._finish(engine, replace(chosen, notes=notes), conditions, (identity, *facts), facts)

    def _put_in_everywhere(self, engine: Engine, value: sp.Expr, known: Assumptions) -> Result:
        result, x = self.result, self.x
        definitions = {s: put_in(term, x, value, known) for s, term in result.definitions.items()}
        expr = put_in(result.expr, x, value, known)
        changes = [(s, result.definitions[s], term) for s, term in definitions.items()]
        for name, before, after in [*changes, ("the bound", result.expr, expr)]:
            if before != after and (name == "the bound" or result.expand(result.expr).has(x)):
                engine.start(before, f"Putting {x} into {name}")
                engine.apply(PutIn(before, after, ((x, value),)))
        regimes = {name: term.xreplace({x: value}) for name, term in result.regimes.items()}
        return replace(result, expr=expr, definitions=definitions, regimes=regimes)

    def _kept_as_symbol(
        self, engine: Engine, rule: Choice, path: position.Path | None, carrier: sp.Expr
    ) -> Result:
        """x stays, as an abbreviation. The bound is shown in closed form where no end is in the way."""
        result, x = self.result, self.x
        if not (isinstance(rule, Crossing) and rule.zero and path is not None) or isinstance(rule, Balance):
            return result
        zero, (lows, highs) = rule.zero, rule.passed_ends
        expr = position.replace(result.expr, path, value_at(zero, rule.term, x))
        inside = [*(low <= zero.place for low in lows), *(zero.place <= high for high in highs)]
        if inside:
            at_end = result.expr.xreplace({x: (lows + highs)[0]}) if len(inside) == 1 else result.expr
            expr = sp.Piecewise((expr, sp.And(*inside)), (at_end, True), evaluate=False)
        engine.start(result.expr, f"Putting {x} into the bound")
        engine.attempt(
            PutIn(result.expr, expr, (*self.dependents.items(), *engine.definitions.items()), zero.exists)
        )
        return replace(result, expr=expr)

    def _approach(
        self,
        engine: Engine,
        rule: MonotoneEnd,
        path: position.Path | None,
        carrier: sp.Expr,
        implied: list,
        stated: list,
    ) -> Result | None:
        """The limit of bounds at one probability is a bound, if only the range limits the approach."""
        result, x, end = self.result, self.x, rule.ends[0]
        others = [
            old for old, new in zip(result.conditions, self.conditions, strict=True) if new not in stated
        ]
        if len(rule.ends) > 1 or result.expr.has(*_JUMPS) or any(self.written_out(c).has(x) for c in others):
            return None
        is_low = end in rule.lows
        opposite = [each.value for each in (rule.highs if is_low else rule.lows)]
        sides = (end.value, sp.Min(*opposite)) if is_low else (sp.Max(*opposite), end.value)
        engine.known = without(rule.known, x)
        engine.start(Inf(rule.term, x, Span(*sides, True, True)), f"The best {x} for {carrier}")
        if not engine.attempt(MonotoneLimit()):
            return None
        definitions = {s: value for s, value in result.definitions.items() if s not in self.dependents}
        if carrier in self.dependents:
            expr, definitions[carrier] = result.expr, engine.term
        else:
            expr = position.replace(result.expr, path or (), engine.term)
        gone = {x, *self.dependents} - definitions.keys()
        regimes = {} if any(term.free_symbols & gone for term in result.regimes.values()) else result.regimes
        limit = replace(result, expr=expr, definitions=definitions, regimes=regimes)
        return self._finish(engine, limit, [*implied, *others], (), ())

    def _at(self, condition: sp.Basic, value: sp.Expr) -> sp.Basic:
        """The condition at the chosen value, without the factors and logarithms that hide what it says."""
        written = self.written_out(condition)
        if not (written.has(self.x) and _is_inequality(written)):
            return written.xreplace({self.x: value}) if written.has(self.x) else condition
        slack = sp.factor_terms((written.gts - written.lts).xreplace({self.x: value}))
        slack = sp.Mul(*(sign(factor, self.given) or factor for factor in sp.Mul.make_args(slack)))
        way, inner = slack.as_coeff_Mul()
        if isinstance(inner, sp.log):
            top, bottom = sp.fraction(inner.args[0])
            if sign(bottom, self.given) > 0:
                return (sp.Lt if _is_strict(written) else sp.Le)(
                    *((bottom, top) if way > 0 else (top, bottom))
                )
        return written.xreplace({self.x: value}) if written == condition else condition

    def _finish(
        self, engine: Engine, result: Result, conditions: list, identities: tuple, facts: tuple
    ) -> Result:
        """Drop the conditions that the choice meets by itself. Its sign flag is no evidence for the choice."""
        kept = [condition for condition in dict.fromkeys(conditions) if condition != sp.true]
        for condition in kept[::-1]:
            rest = [other for other in kept if other != condition]
            if condition.has(self.x):
                known = self.given.given(*identities, *(other for other in rest if not other.has(self.x)))
            else:
                known = self.given.given(*facts, *(other for other in rest if not other.has(self.x)))
            if known.proves(condition):
                kept = rest
        return replace(
            result,
            derivation=Derivation((*result.derivation.steps, *engine.steps)),
            conditions=tuple(kept),
            definitions=result.definitions | engine.definitions,
            free=tuple(symbol for symbol in result.free if symbol != self.x),
        )


def _between(low: End, high: End) -> sp.Basic:
    return (sp.Lt if low.is_open or high.is_open else sp.Le)(low.value, high.value)


def _is_inequality(claim: sp.Basic) -> bool:
    return isinstance(claim, Relational) and claim.rel_op not in ("==", "!=")


def _is_strict(claim: sp.Basic) -> bool:
    return claim.rel_op in ("<", ">")
