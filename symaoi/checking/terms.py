"""Taking terms apart and putting values in, without sympy's slow or hasty evaluation."""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence
from functools import lru_cache
from itertools import chain

import sympy as sp
from sympy.core.function import AppliedUndef
from sympy.core.relational import Relational

from symaoi.latex.terms import ConditionalExpectation, ConditionalProbability
from symaoi.rewrite.terms import Binder, Expectation, Extremum, Probability

RANDOM = (Probability, Expectation, ConditionalProbability, ConditionalExpectation)
BINDING = (sp.Sum, sp.Product, sp.Integral, sp.Limit, sp.Derivative, sp.Subs, Extremum)
OPAQUE = (*RANDOM, *BINDING, AppliedUndef)
KINKED = (sp.Max, sp.Min, sp.Abs, sp.Piecewise)
ROUNDED = (sp.floor, sp.ceiling)
INFINITE = (sp.oo, -sp.oo, sp.zoo, sp.nan)

UNKNOWN, NONNEGATIVE, POSITIVE = range(3)

_MOST_BITS = 200_000
_LARGEST_FACTORIAL = 5000


def relation(left: sp.Basic, sign: str, right: sp.Basic) -> Relational:
    return Relational(left, right, "==" if sign == "=" else sign, evaluate=False)


def negation(claim: sp.Basic) -> sp.Basic:
    return claim.negated if isinstance(claim, Relational) else sp.Not(claim)


def slack(claim: Relational) -> sp.Expr:
    """The difference of the sides, turned so that it is non-negative where an inequality holds."""
    return claim.rhs - claim.lhs if claim.rel_op in ("<", "<=") else claim.lhs - claim.rhs


def signed(claim: Relational, term: sp.Expr) -> Relational:
    """The relation to 0 that the claim asks of its slack, asked of the term."""
    return relation(term, {"<": ">", "<=": ">="}.get(claim.rel_op, claim.rel_op), sp.S.Zero)


def is_strict(claim: Relational) -> bool:
    return claim.rel_op in ("<", ">")


def at_least_zero(term: sp.Expr, strict: bool = False) -> Relational:
    return relation(term, ">" if strict else ">=", sp.S.Zero)


@lru_cache(maxsize=50_000)
def evident_sign(term: sp.Expr) -> int:
    """What the form of a term shows of its sign. sympy's own test is far slower on sums."""
    if not term.args:
        return POSITIVE if term.is_extended_positive else NONNEGATIVE if term.is_nonnegative else UNKNOWN
    if isinstance(term, sp.exp | sp.cosh):
        return POSITIVE
    if term.is_Pow:
        return max(
            evident_sign(term.base), NONNEGATIVE if term.exp.is_Integer and term.exp.is_even else UNKNOWN
        )
    if isinstance(term, sp.Abs | Probability | ConditionalProbability):
        return NONNEGATIVE
    if isinstance(term, sp.ceiling | Expectation):
        return evident_sign(term.args[0])
    if isinstance(term, sp.floor):
        return min(evident_sign(term.args[0]), NONNEGATIVE)
    if isinstance(term, sp.factorial | sp.gamma):
        return (
            POSITIVE
            if evident_sign(term.args[0] + int(isinstance(term, sp.factorial))) == POSITIVE
            else UNKNOWN
        )
    if isinstance(term, AppliedUndef):
        return POSITIVE if term.is_positive else NONNEGATIVE if term.is_nonnegative else UNKNOWN
    if not isinstance(term, sp.Add | sp.Mul | sp.Max | sp.Min):
        return UNKNOWN
    signs = [evident_sign(part) for part in term.args]
    return max(signs) if isinstance(term, sp.Max) or (term.is_Add and min(signs)) else min(signs)


@lru_cache(maxsize=50_000)
def free_in(term: sp.Basic) -> frozenset[sp.Symbol]:
    """The free symbols, which sympy finds anew each time, and slowly under a binder."""
    if isinstance(term, sp.Add | sp.Mul | sp.Pow | sp.Function | sp.Tuple | Relational):
        return frozenset().union(*map(free_in, term.args))
    return frozenset(term.free_symbols)


def symbols_of(*terms: sp.Basic) -> list[sp.Symbol]:
    """The free symbols, in an order that is the same on every run."""
    found = set().union(*map(free_in, terms))
    return sorted(found, key=lambda symbol: (symbol.name, getattr(symbol, "dummy_index", 0)))


def parts(term: sp.Basic, *kinds: type) -> list[sp.Basic]:
    """The subterms of these kinds, outer ones first, each once."""
    return [part for part in _subterms(term) if isinstance(part, kinds)]


@lru_cache(maxsize=20_000)
def _subterms(term: sp.Basic) -> tuple[sp.Basic, ...]:
    return tuple(dict.fromkeys([term, *chain.from_iterable(map(_subterms, term.args))]))


def outermost(term: sp.Basic, *kinds: type) -> Iterator[sp.Basic]:
    """The subterms of these kinds that lie inside no binder and no other such subterm."""
    if isinstance(term, kinds):
        yield term
    elif not isinstance(term, (*OPAQUE, Binder)):
        for part in term.args:
            yield from outermost(part, *kinds)


@lru_cache(maxsize=20_000)
def stand_in(term: sp.Basic) -> sp.Symbol:
    """A symbol for a term whose inside does not matter."""
    flag = ("real", "nonnegative", "positive")[evident_sign(term)]
    return sp.Dummy("u", **{flag: True})


def bound_by(term: sp.Basic) -> list[sp.Symbol]:
    if isinstance(term, Binder | sp.Limit):
        return [term.args[1]]
    if isinstance(term, sp.Sum | sp.Product | sp.Integral):
        return [limit[0] for limit in term.limits if len(limit) == 3]
    return []


def one_range(term: sp.Basic) -> tuple[sp.Expr, sp.Symbol, sp.Expr, sp.Expr]:
    """The body, variable and ends of the outermost range of a sum, product or integral."""
    *inner, (variable, low, high) = term.limits
    return (term.func(term.function, *inner) if inner else term.function), variable, low, high


def rebuilt(term: sp.Basic, arguments: list[sp.Basic]) -> sp.Basic:
    """The term with other arguments. Raises OverflowError in place of computing an enormous number."""
    if all(new is old for new, old in zip(arguments, term.args, strict=True)):
        return term
    return _built(term.func, tuple(arguments))


@lru_cache(maxsize=50_000)
def _built(kind: type[sp.Basic], arguments: tuple[sp.Basic, ...]) -> sp.Basic:
    if kind in (sp.Max, sp.Min):
        return extreme(kind, arguments)
    if issubclass(kind, Relational):
        return kind(*arguments, evaluate=all(side.is_Number for side in arguments))
    _refuse_enormous(kind, arguments)
    return kind(*arguments)


def extreme(kind: type[sp.Max | sp.Min], arguments: Sequence[sp.Basic]) -> sp.Expr:
    """Max or Min, with only the numbers among the arguments compared."""
    numbers = [argument for argument in arguments if argument.is_Number]
    others = list(dict.fromkeys(argument for argument in arguments if not argument.is_Number))
    if numbers:
        best = kind(*numbers)
        if best == kind.zero or not others:
            return best
        others += [] if best == kind.identity else [best]
    return others[0] if len(others) == 1 else kind(*others, evaluate=False)


def put(term: sp.Basic, values: Mapping[sp.Basic, sp.Basic]) -> sp.Basic:
    """The term with subterms replaced all at once. Bound variables are neither replaced nor captured."""
    if term in values:
        return values[term]
    if not term.args:
        return term
    if isinstance(term, sp.Derivative) and any(variable in values for variable in term.variables):
        raise NotImplementedError("a derivative at a point")
    for variable in bound_by(term):
        if any(variable in free_in(side) for pair in values.items() for side in pair):
            term = renamed(term, variable, sp.Dummy(variable.name, **variable.assumptions0))
    return rebuilt(term, [put(part, values) for part in term.args])


def renamed(term: sp.Basic, old: sp.Symbol, new: sp.Symbol) -> sp.Basic:
    """A binder with another name for its variable. The ends of its range lie outside its scope."""
    if isinstance(term, Binder | sp.Limit):
        body, _, span, *rest = term.args
        return term.func(put(body, {old: new}), new, span, *(put(part, {old: new}) for part in rest))
    place = next(index for index, limit in enumerate(term.limits) if limit[0] == old)
    inner = [put(limit, {old: new}) for limit in term.limits[:place]]
    own = (new, *term.limits[place][1:])
    return term.func(put(term.function, {old: new}), *inner, own, *term.limits[place + 1 :])


def _refuse_enormous(kind: type[sp.Basic], arguments: Sequence[sp.Basic]) -> None:
    if kind is sp.Pow and arguments[1].is_Rational:
        bits = sum(max(abs(n.p), n.q).bit_length() - 1 for n in arguments[0].atoms(sp.Rational))
        if bits * abs(arguments[1]) > _MOST_BITS:
            raise OverflowError("an enormous power")
    if kind is sp.exp and arguments[0].has(sp.log):
        for summand in sp.Add.make_args(arguments[0]):
            if summand.has(sp.log) and abs(summand.as_coeff_Mul()[0]) > _MOST_BITS // 10:
                raise OverflowError("an enormous power")
    if kind in (sp.factorial, sp.gamma, sp.binomial, sp.harmonic) and any(
        argument.is_Rational and abs(argument) > _LARGEST_FACTORIAL for argument in arguments
    ):
        raise OverflowError("an enormous factorial")
