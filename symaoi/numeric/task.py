"""A minimisation as the derivation states it, and its split into smooth cases."""

from __future__ import annotations

import dataclasses
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from functools import lru_cache

import sympy as sp
from sympy.core.relational import Relational

from symaoi.bounds.result import Result
from symaoi.errors import EngineError
from symaoi.evaluate.point import Point, UndecidedError
from symaoi.lock import cached_property
from symaoi.terms.building import put, rebuilt_inert, written_out
from symaoi.terms.monotonicity import directions
from symaoi.terms.parts import free_in, parts_with
from symaoi.terms.perron import PerronVector
from symaoi.terms.signs import sign_for_positive_symbols as sign

MOST_CASES = 256


@dataclass(frozen=True)
class Task:
    """Minimise `objective` over the `free` symbols, subject to the `conditions`. It has no abbreviations."""

    objective: sp.Expr
    conditions: tuple[sp.Basic, ...]
    free: tuple[sp.Symbol, ...]
    epsilon: sp.Symbol | None = None
    splits_eigenvectors: bool = False
    """The least entry of an eigenvector seldom changes right at the minimum, and makes many cases."""

    @staticmethod
    def of(result: Result) -> Task:
        terms = (result.expr, *result.conditions)
        return _written_out(terms, tuple(result.definitions.items()), result.free, result.epsilon)

    def replace(self, changes: Mapping[sp.Basic, sp.Basic]) -> Task:
        objective, *conditions = put(sp.Tuple(self.objective, *self.conditions), changes, rebuilt_inert)
        return dataclasses.replace(self, objective=objective, conditions=tuple(conditions))

    def settled(self, point: Point) -> Task:
        """The task at the point's values: claims without free symbols are decided, and zeros put in.

        Other values stay symbols, so that nearly all points share one task and what is compiled for it.
        """
        changes = [(claim, _truth(claim, point)) for claim in self._fixed_claims]
        changes += [(s, point.values[s]) for s in self.inputs if point.compare(s, sp.S.Zero) <= 0]
        return _replaced(self, tuple(changes))

    @cached_property
    def varying_parts(self) -> tuple[sp.Basic, ...]:
        whole = sp.Tuple(self.objective, *self.conditions)
        return tuple(dict.fromkeys(parts_with(whole, frozenset(self.free))))

    @cached_property
    def inputs(self) -> list[sp.Symbol]:
        return sorted(free_in(sp.Tuple(self.objective, *self.conditions)) - set(self.free), key=str)

    @cached_property
    def _fixed_claims(self) -> list[sp.Basic]:
        claims = [*self.conditions, *(part for term in self.varying_parts for part in term.args)]
        return [
            claim
            for claim in dict.fromkeys(claims)
            if isinstance(claim, Relational | sp.And | sp.Or | sp.Not) and not free_in(claim) & {*self.free}
        ]


def _truth(claim: sp.Basic, point: Point) -> sp.Basic:
    try:
        return sp.S(point.holds(claim))
    except UndecidedError:  # as in a case of a Piecewise that is not reached
        return sp.false


@lru_cache(maxsize=1024)
def _written_out(terms: tuple, definitions: tuple, free: tuple, epsilon: sp.Symbol | None) -> Task:
    objective, *conditions = written_out(sp.Tuple(*terms), dict(definitions))
    return Task(objective, tuple(conditions), free, epsilon)


def _directions(cost: sp.Expr, kink: sp.Expr) -> set[int]:
    """The kink will give way to each of its options, which must keep logarithms and powers defined."""
    options_positive = all(sign(option) > 0 for option in kink.args)
    return directions(cost, kink, sign, lambda argument: options_positive and sign(argument) > 0)


@lru_cache(maxsize=1024)
def _replaced(task: Task, changes: tuple) -> Task:
    return task.replace(dict(changes))


@dataclass(frozen=True)
class Inequality:
    """low < high, or low <= high."""

    low: sp.Expr
    high: sp.Expr
    strict: bool
    sources: tuple[Inequality, ...] = field(default=(), compare=False)
    """The stated inequalities from which this one follows, if it is not one of them."""

    @cached_property
    def slack(self) -> sp.Expr:
        return self.high - self.low

    def claim(self) -> sp.Basic:
        return (sp.Lt if self.strict else sp.Le)(self.low, self.high, evaluate=False)


@dataclass(frozen=True)
class Case:
    """Minimise the largest of the smooth `pieces`, subject to smooth inequalities."""

    pieces: tuple[sp.Expr, ...]
    inequalities: tuple[Inequality, ...]


def smooth_cases(task: Task) -> list[Case]:
    """Cases whose least minimum is the task's. Floors of free symbols must be gone."""
    free = frozenset(task.free)
    waiting = [Case((task.objective,), option) for option in _alternatives(sp.And(*task.conditions))]
    cases: list[Case] = []
    while waiting:
        case = waiting.pop()
        terms = [*case.pieces, *(inequality.slack for inequality in case.inequalities)]
        kink = next((part for term in terms for part in parts_with(term, free) if _is_kink(part, task)), None)
        if kink is not None:
            waiting += _split(case, kink)
        elif not any(term.has(sp.oo, sp.nan, sp.zoo) for term in case.pieces):
            cases.append(case)
        if len(waiting) + len(cases) > MOST_CASES:
            raise EngineError(f"more than {MOST_CASES} cases to search in {task.objective}")
    return list(dict.fromkeys(reversed(cases)))


def _is_kink(term: sp.Basic, task: Task) -> bool:
    if isinstance(term, sp.Max | sp.Min):
        return task.splits_eigenvectors or not all(map(_is_eigenvector_entry, term.args))
    return isinstance(term, sp.Piecewise) or (isinstance(term, sp.Abs) and not sign(term))


def _is_eigenvector_entry(term: sp.Expr) -> bool:
    return any(isinstance(factor.as_base_exp()[0], PerronVector) for factor in sp.Mul.make_args(term))


def _split(case: Case, kink: sp.Expr) -> Iterator[Case]:
    if isinstance(kink, sp.Abs):
        yield _with(case, kink, sp.Max(kink.args[0], -kink.args[0], evaluate=False))
    elif isinstance(kink, sp.Piecewise):
        for index, (value, condition) in enumerate(kink.args):
            reached = sp.And(condition, *(sp.Not(earlier.cond) for earlier in kink.args[:index]))
            yield from (_with(case, kink, value, option) for option in _alternatives(reached))
    else:
        yield from _split_extreme(case, kink)


def _split_extreme(case: Case, kink: sp.Expr) -> Iterator[Case]:
    costs = [*case.pieces, *(-inequality.slack for inequality in case.inequalities)]
    harm = {way if isinstance(kink, sp.Max) else -way for cost in costs for way in _directions(cost, kink)}
    options = [_with(case, kink, option) for option in kink.args]
    if harm == {1}:  # The worst option counts, so all must be met at once.
        pieces = dict.fromkeys(piece for option in options for piece in option.pieces)
        inequalities = dict.fromkeys(each for option in options for each in option.inequalities)
        yield Case(tuple(pieces), tuple(inequalities))
    elif harm == {-1}:  # The best option counts, so any will do.
        yield from options
    else:
        for chosen in kink.args:
            pairs = [(other, chosen) for other in kink.args if other != chosen]
            order = [Inequality(*(pair if isinstance(kink, sp.Max) else pair[::-1]), False) for pair in pairs]
            yield _with(case, kink, chosen, tuple(order))


def _with(case: Case, old: sp.Expr, new: sp.Expr, added: tuple[Inequality, ...] = ()) -> Case:
    inequalities = [
        Inequality(
            put(each.low, {old: new}, rebuilt_inert), put(each.high, {old: new}, rebuilt_inert), each.strict
        )
        for each in case.inequalities
    ]
    pieces = [put(piece, {old: new}, rebuilt_inert) for piece in case.pieces]
    finite = [piece for piece in pieces if -sp.oo not in sp.Add.make_args(piece)]
    return Case(tuple(finite or pieces), (*inequalities, *added))


def _alternatives(claim: sp.Basic) -> list[tuple[Inequality, ...]]:
    """The claim as alternatives, each a set of inequalities. Equations, which have no interior, fail."""
    if claim == sp.true or isinstance(claim, sp.Ne):
        return [()]
    if claim == sp.false or isinstance(claim, sp.Eq):
        return []
    if isinstance(claim, Relational):
        return [(Inequality(claim.lts, claim.gts, claim.rel_op in ("<", ">")),)]
    if isinstance(claim, sp.Or):
        return [option for part in claim.args for option in _alternatives(part)]
    if not isinstance(claim, sp.And):
        return _alternatives(claim.to_nnf(simplify=False))
    options: list[tuple[Inequality, ...]] = [()]
    for part in claim.args:
        options = [(*option, *more) for option in options for more in _alternatives(part)]
    return options
