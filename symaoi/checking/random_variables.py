"""The random variables of one step: which they are, their laws, their independence."""

from __future__ import annotations

from collections.abc import Callable, Collection, Iterable, Sequence
from itertools import product

import sympy as sp
from sympy.core.function import AppliedUndef

from symaoi.checking.facts import Fact
from symaoi.latex.meaning.claims import OCCURS
from symaoi.latex.meaning.uninterpreted import QUOTE
from symaoi.latex.prose.traits import LAWS
from symaoi.latex.statements import Trait
from symaoi.prover.closed_forms.means import Means
from symaoi.prover.proving.goal import names_outside
from symaoi.terms.building import put
from symaoi.terms.parts import COUNTERS, RANDOM, free_in, functions_in, is_sequence, name_of, names_in, parts

_RANDOM_KINDS = {"random", "copies", *LAWS}
_x = sp.Dummy("x", nonnegative=True)
_k = sp.Dummy("k", integer=True, nonnegative=True)
_z = sp.Dummy("z", real=True)
_MEANS: dict[str, Callable[..., sp.Expr]] = {
    "exponential": lambda f, rate: sp.Integral(f(_x) * rate * sp.exp(-rate * _x), (_x, 0, sp.oo)),
    "exponential mean": lambda f, mean: _MEANS["exponential"](f, 1 / mean),
    "erlang": lambda f, m, rate: sp.Integral(
        f(_x) * rate**m * _x ** (m - 1) * sp.exp(-rate * _x) / sp.factorial(m - 1), (_x, 0, sp.oo)
    ),
    "uniform": lambda f, low, high: sp.Integral(f(_z), (_z, low, high)) / (high - low),
    "normal": lambda f, mean, variance: sp.Integral(
        f(mean + sp.sqrt(variance) * _z) * sp.exp(-(_z**2) / 2) / sp.sqrt(2 * sp.pi), (_z, -sp.oo, sp.oo)
    ),
    "bernoulli": lambda f, p: p * f(sp.S.One) + (1 - p) * f(sp.S.Zero),
    "poisson": lambda f, mean: sp.Sum(f(_k) * sp.exp(-mean) * mean**_k / sp.factorial(_k), (_k, 0, sp.oo)),
    "geometric": lambda f, p, start: sp.Sum(f(_k + start) * p * (1 - p) ** _k, (_k, 0, sp.oo)),
    "binomial": lambda f, n, p: sp.Sum(f(_k) * sp.binomial(n, _k) * p**_k * (1 - p) ** (n - _k), (_k, 0, n)),
}
"""The mean of f(X) under each law."""


def random_names(term: sp.Basic, declared: Collection[str]) -> frozenset[str]:
    """In each mean: what the text calls random, and the capitals that occur in means alone.

    Failing those, whatever occurs in means alone; failing that, its capitals, or all its names.
    """
    outside, free = {str(name) for name in names_outside(term)}, names_in(term)
    random = set(free.intersection(declared))
    # What is averaged and what is given each have something random in them.
    for mean in (part for whole in parts(term, *RANDOM) for part in whole.args):
        inside = names_in(mean) & free
        capitals = {name for name in inside if name[0].isupper() or name[0] == QUOTE or name == OCCURS}
        events = inside & names_in(
            sp.Tuple(*(call for call in parts(mean, AppliedUndef) if call.name == OCCURS))
        )
        sure = inside.intersection(declared) | ((capitals | events) - outside)
        random |= sure or capitals or (functions_in(mean) - outside) or (inside - outside) or inside
    return frozenset(random)


class RandomNames:
    """Those of one step."""

    def __init__(self, sides: sp.Basic, traits: Sequence[Trait], definitions: Sequence[Fact]) -> None:
        usual = names_in(sp.Tuple(*parts(sides, *RANDOM))).intersection("XYZ")
        self.declared = usual | {one.subject.name for one in traits if one.kind in _RANDOM_KINDS}
        own = self.within(sides)
        outside = {str(name) for name in names_outside(sides)}
        for fact in reversed(definitions):
            if name_of(fact.subject) in own and fact.kind != "hypothesis":
                own |= _sources_of_chance(fact, own | self.declared, outside)
        self.names = own | self.declared
        special = {one.subject.name for one in traits if one.kind in ("particular", "described")}
        odd = {name for name in names_in(sides) if name[0].isupper() or "star" in name} | functions_in(sides)
        self.suspects = self.declared | ((special | odd) - outside)
        """Names that may be random, such as a stopping time."""

    def within(self, term: sp.Basic) -> frozenset[str]:
        return random_names(term, self.declared)

    def allows(self, fact: Fact, values: Iterable[sp.Expr]) -> bool:
        """Whether the fact's variables may take these values: a law at fixed times fails at random ones."""
        return not fact.claim.has(*RANDOM) or self.suspects.isdisjoint(names_in(sp.Tuple(*values)))


def _sources_of_chance(definition: Fact, random: frozenset[str], outside: set[str]) -> frozenset[str]:
    """What defines a random variable has something random in it, most likely its capitals and sequences."""
    value = definition.value
    names = frozenset(map(str, names_outside(value))) & names_in(value) - names_in(definition.subject)
    likely = {name for name in names - outside if name[0].isupper() or name in functions_in(value)}
    return frozenset(likely) or (frozenset() if names & random else (names - outside or names) - COUNTERS)


class RandomVariables(Means):
    def __init__(
        self, random: frozenset[str], traits: Sequence[Trait], narrowed: Callable[..., sp.Basic]
    ) -> None:
        super().__init__()
        self.random, self._traits, self._narrowed = set(random), traits[::-1], narrowed
        self.used: list[Trait] = []

    def is_random(self, name: str) -> bool:
        return name in self.random and name != OCCURS

    def are_independent(self, first: Sequence[sp.Expr], second: Sequence[sp.Expr]) -> bool:
        if not all(_are_distinct(*pair) for pair in product(first, second)):
            return False
        for trait in self._traits:
            if trait.kind == "apart":
                ours, theirs = [trait.subject], trait.values
                orders = ((first, second), (second, first))
                holds = any(_all_among(a, ours) and _all_among(b, theirs) for a, b in orders)
            else:
                holds = trait.kind == "independent" and _all_among([*first, *second], trait.values)
            if holds:
                self.used.append(trait)
                return True
        return False

    def original_of(self, variable: sp.Expr) -> sp.Expr:
        if trait := self._trait(variable, "copies"):
            self.used.append(trait)
            self.random.add(trait.values[0].name)
            return self._narrowed(trait.values[0])
        trait = self._trait(variable, "identical")
        if trait is None or len(variable.args) != 1 or not is_sequence(variable.name):
            return variable
        self.used.append(trait)
        stem = variable.name[:-1]
        return self._narrowed(sp.Symbol(stem, real=True)) if stem in self.random else variable.func(1)

    def averaged(self, body: sp.Expr, variable: sp.Expr) -> sp.Expr | None:
        trait = self._trait(variable, *LAWS, "mean", "spread", body=body)
        if trait is None:
            return None
        own = {old: new for old, new in zip(trait.subject.args, variable.args, strict=False) if old != new}
        values = [self._narrowed(value, own) for value in trait.values]
        if trait.kind == "geometric":
            # Some authors count the failures, and others the trials.
            listed = self._trait(variable, "values")
            values += [one.rhs for one in listed.values if isinstance(one, sp.Ge)] if listed else []
        if trait.kind == "geometric" and len(values) != 2:
            return None
        if any(names_in(value) & self.random for value in values):
            return None
        self.used.append(trait)
        if trait.kind in ("mean", "spread"):
            return values[0] if trait.kind == "mean" else values[1] + values[0] ** 2
        self.rules["the law of the variable"] = None
        whole = _MEANS[trait.kind](lambda value: put(body, {variable: value}), *values)
        return _at_one_value(whole)

    def _trait(self, variable: sp.Expr, *kinds: str, body: sp.Expr | None = None) -> Trait | None:
        moments = {"mean": variable, "spread": variable**2}
        fitting = (one for one in self._traits if one.kind in kinds and moments.get(one.kind, body) == body)
        return next(
            (one for one in fitting if _covers(one.subject, variable) or _is_typical(variable, one)), None
        )


def _are_distinct(first: sp.Expr, second: sp.Expr) -> bool:
    if isinstance(first, RANDOM) or isinstance(second, RANDOM):
        return False
    if first.name != second.name:
        return True
    return is_sequence(first.name) and any(
        (a - b).is_nonzero for a, b in zip(first.args, second.args, strict=True)
    )


def _all_among(variables: Sequence[sp.Expr], subjects: Sequence[sp.Expr]) -> bool:
    return all(any(_covers(subject, variable) for subject in subjects) for variable in variables)


def _covers(subject: sp.Expr, variable: sp.Expr) -> bool:
    if name_of(variable) != subject.name or len(subject.args) != len(variable.args):
        return False
    return all(own.is_Symbol or own == other for own, other in zip(subject.args, variable.args, strict=True))


def _is_typical(variable: sp.Expr, law: Trait) -> bool:
    """X stands for any of the X_i if they all have one law."""
    is_same = law.kind in LAWS and not free_in(law.subject) & free_in(sp.Tuple(*law.values))
    return (
        is_same
        and variable.is_Symbol
        and law.subject.name == f"{variable.name}_"
        and bool(free_in(law.subject))
    )


def _at_one_value(total: sp.Expr) -> sp.Expr:
    """P[N = n] is one term of its sum."""
    if not isinstance(total, sp.Sum):
        return total
    for cases in parts(total.function, sp.Piecewise):
        event = cases.args[0].cond
        if (
            isinstance(event, sp.Eq)
            and event.lhs == _k
            and _k not in free_in(event.rhs)
            and event.rhs.is_integer
        ):
            term = put(put(total.function, {cases: cases.args[0].expr}), {_k: event.rhs})
            return sp.Piecewise((term, sp.And(event.rhs >= 0, event.rhs <= total.limits[0][2])), (0, True))
    return total
