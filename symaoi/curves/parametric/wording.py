"""Writing values, inequalities and formulas as a person would: w + (b + l)/r, not (b + l + r*w)/r."""

from __future__ import annotations

from collections import Counter
from collections.abc import Sequence
from typing import NamedTuple

import sympy as sp
from flint import fmpq_mpoly

from symaoi.curves.expressions import size
from symaoi.curves.parametric.guessing import Branch, Formula, Lattice, leaves
from symaoi.curves.parametric.order import Constraint, OrderedRing
from symaoi.curves.parametric.ratio import Ratio
from symaoi.evaluate.balls import rational
from symaoi.logic.sampling import guess_at
from symaoi.terms.building import by_cases, compared, largest, smallest
from symaoi.terms.signs import NEGATIVE, POSITIVE

_FEW_TERMS = 9
"""Up to this many terms, more than one way to bracket them is tried."""


class _Term(NamedTuple):
    number: sp.Rational
    powers: frozenset[tuple[sp.Expr, int]]

    def expr(self) -> sp.Expr:
        return sp.Mul(self.number, *(base**power for base, power in self.powers))


class Wording:
    """`subject` is the symbol, such as t, that inequalities are solved for."""

    def __init__(self, ring: OrderedRing, subject: sp.Symbol | None = None) -> None:
        self.ring = ring
        self._subject = ring.terms.index(subject) if subject in ring.terms else None

    def value(self, value: Ratio) -> sp.Expr:
        forms = [self._bracketed(self._terms(value))]
        if len(self.ring.factors(Ratio(value.top))[1]) > 1:
            forms.append(self._factored(value).expr())
        return min(forms, key=size)

    def inequality(self, constraint: Constraint) -> sp.Basic:
        polynomial, index = constraint.polynomial, self._subject
        less, more = ("<", ">") if constraint.strict else ("<=", ">=")
        if index is not None and polynomial.top.degrees()[index] == 1:
            signs = self.ring.signs(polynomial.slope(index))
            if signs in (POSITIVE, NEGATIVE):
                order = more if signs == POSITIVE else less
                return compared(self.ring.terms[index], order, self.value(polynomial.root(index)))
        context = polynomial.top.context()
        high = Ratio(context.from_dict({powers: n for powers, n in polynomial.top.terms() if n > 0}))
        return compared(self.value(high - polynomial), less, self.value(high))

    def formula(self, formula: Formula, sign: int = 1) -> sp.Expr:
        """sign * formula, with what all its values share written once."""
        values = [value for _, lattice in leaves(formula) for group in lattice.groups for value in group]
        plain = self._cases(formula, self.ring.constant(0), self.ring.constant(sign))
        if len(set(values)) < 2:
            return plain
        forms = []
        for shift in dict.fromkeys((self._common_summands(values), self.ring.constant(0))):
            rests = [value - shift for value in values if value != shift]
            for scale in dict.fromkeys((self._common_factor(rests), self.ring.constant(1))):
                inside = self._cases(formula, shift, scale**-1 * sign)
                forms.append(self.value(shift * sign) + self.value(scale) * inside)
        return min([*forms, plain], key=size)

    def _cases(self, formula: Formula, shift: Ratio, scale: Ratio) -> sp.Expr:
        pairs = []
        while isinstance(formula, Branch):
            test, first, rest = formula.test, formula.then, formula.otherwise
            if isinstance(first, Branch) and isinstance(rest, Lattice):
                test, first, rest = test.negated(), rest, first
            pairs.append((self._cases(first, shift, scale), self.inequality(test)))
            formula = rest
        rising = self.ring.signs(scale) == POSITIVE
        groups = [[self.value((value - shift) * scale) for value in group] for group in formula.groups]
        outer, inner = (largest, smallest) if rising else (smallest, largest)
        common = [value for value in groups[0] if all(value in group for group in groups)] if groups else []
        last = inner(*common, outer(*(inner(*(v for v in group if v not in common)) for group in groups)))
        return by_cases(*pairs, (last, True))

    def _common_summands(self, values: Sequence[Ratio]) -> Ratio:
        """The summands that all the values share, such as P in P + u and 2*P + v."""
        amounts = []
        for value in values:
            numbers = [(part, part.top.leading_coefficient()) for part in self._parts(value)]
            amounts.append({part * (1 / abs(number)): abs(number) for part, number in numbers})
        shared = [unit for unit in amounts[0] if all(unit in own for own in amounts)]
        return sum((unit * min(own[unit] for own in amounts) for unit in shared), self.ring.constant(0))

    def _common_factor(self, values: Sequence[Ratio]) -> Ratio:
        """The positive factors that every summand of every value has."""
        one = self.ring.constant(1)
        parts = [part for value in values for part in self._parts(value)]
        shared = set.intersection(*(set(self.ring.factors(part)[1]) for part in parts))
        scale = one
        for factor, power in shared:
            signs = self.ring.factor_signs(factor)
            if signs in (POSITIVE, NEGATIVE) and self._subject not in factor.generators:
                scale *= (factor * min(signs)) ** power
        return scale

    def _parts(self, value: Ratio) -> list[Ratio]:
        """The value as a sum of fractions with small denominators."""
        context = value.top.context()
        spread = [
            factor for factor, power in self.ring.factors(value)[1] if power < 0 and len(factor.top) > 1
        ]
        tied = Ratio(value.bottom).generators if spread else frozenset()
        groups: dict[tuple, dict] = {}
        for powers, number in value.top.terms():
            free = tuple(0 if index in tied else power for index, power in enumerate(powers))
            groups.setdefault(free, {})[powers] = number
        parts = [Ratio(context.from_dict(group), value.bottom) for group in groups.values()]
        if len(parts) != 1:
            return [piece for part in parts for piece in self._parts(part)]
        for factor in spread:
            for remainder in _remainders(value.top, factor.top):
                rest = Ratio(remainder, value.bottom)
                length = len(remainder) + len((value - rest).top)
                if rest.bottom != value.bottom or length <= len(value.top):
                    return self._parts(value - rest) + self._parts(rest)
        return parts

    def _terms(self, value: Ratio) -> list[_Term]:
        return [self._factored(part) for part in self._parts(value)]

    def _factored(self, value: Ratio) -> _Term:
        number, factors = self.ring.factors(value)
        powers = []
        own = dict(factors)
        for factor, power in factors:
            if len(factor.top) == 1:
                continue
            if self.ring.leans_negative(factor):
                factor, number = -factor, number * (-1) ** abs(power)
            written = self._bracketed(self._terms(factor))
            # l/(c - l2/w2) is shorter than l*w2/(c*w2 - l2).
            for index in sorted(factor.generators) if power == -1 else ():
                leading = all(powers[index] for powers, n in factor.top.terms() if n > 0)
                symbol = self.ring.generator(index)
                if own.get(symbol, 0) > 0 and leading and self.ring.terms[index].is_positive:
                    shorter = self._bracketed(self._terms(factor * symbol**-1))
                    if size(shorter) <= size(written):
                        factor, written, own[symbol] = factor * symbol**-1, shorter, own[symbol] - 1
            powers.append((written, power))
        powers += [(self.ring.expr(factor), n) for factor, n in own.items() if n and len(factor.top) == 1]
        return _Term(rational(number), frozenset(powers))

    def _bracketed(self, terms: list[_Term]) -> sp.Expr:
        """The sum, with shared factors taken out wherever that is no longer."""
        best = sp.Add(*(term.expr() for term in terms))
        counts = Counter((base, power > 0) for term in terms for base, power in term.powers)
        shared = sorted((p for p in counts if counts[p] > 1), key=lambda p: (-counts[p], p[1], str(p[0])))
        for factor in reversed(shared[: 3 if len(terms) <= _FEW_TERMS else 1]):
            inside = [
                term for term in terms if any((base, power > 0) == factor for base, power in term.powers)
            ]
            form = self._bracketed([self._gathered(inside), *(term for term in terms if term not in inside)])
            if size(form) <= size(best):
                best = form
        return best

    def _gathered(self, terms: list[_Term]) -> _Term:
        """The sum as its shared factors times a bracket, with the sign that makes the bracket positive."""
        shared = _shared_powers(terms)
        number = abs(terms[0].number) if len({abs(term.number) for term in terms}) == 1 else sp.S.One
        rests = [
            _Term(
                term.number / number,
                frozenset((b, n - shared.get(b, 0)) for b, n in term.powers if n != shared.get(b)),
            )
            for term in terms
        ]
        total = sp.Add(*(rest.expr() for rest in rests))
        if all((guess_at(total, point) or 0) <= 0 for point in self.ring.points[:_FEW_TERMS]):
            number, rests = -number, [rest._replace(number=-rest.number) for rest in rests]
        bracket = self._bracketed(rests)
        return _Term(number, frozenset({**shared, bracket: shared.get(bracket, 0) + 1}.items()))


def _remainders(top: fmpq_mpoly, factor: fmpq_mpoly) -> list[fmpq_mpoly]:
    """The intermediate remainders of dividing `top` by `factor`, with each of its terms leading in turn."""
    context, found = top.context(), []
    for lead in factor.terms():
        rest, head = top, context.from_dict(dict([lead]))
        for _ in range(len(top) + 2):
            steps = [rest - (context.from_dict(dict([term])) // head) * factor for term in rest.terms()]
            if not (steps := [step for step in steps if step != rest]):
                break
            found.append(rest := min(steps, key=len))
    return sorted((rest for rest in found if len(rest) < len(top)), key=len)


def _shared_powers(terms: list[_Term]) -> dict[sp.Expr, int]:
    powers = [dict(term.powers) for term in terms]
    bases = [base for base, power in powers[0].items() if all(own.get(base, 0) * power > 0 for own in powers)]
    return {base: min((own[base] for own in powers), key=abs) for base in bases}
