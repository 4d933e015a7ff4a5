"""What would make a refuted step true: one more assumption, or another relation. Each hint is proved."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from functools import lru_cache, partial
from itertools import islice, permutations

import sympy as sp
from sympy.core.relational import Relational

from symaoi.budget import within
from symaoi.checking.memory import Memory
from symaoi.checking.spelling import AuthorPrinter
from symaoi.evaluate.balls import exact
from symaoi.evaluate.compiler import truth_at
from symaoi.evaluate.estimates import estimate_at
from symaoi.logic import Assumptions
from symaoi.prover.algebra.domain import is_defined
from symaoi.prover.algebra.normal_form import signed_core
from symaoi.prover.algebra.roots import branches, switches
from symaoi.prover.closed_forms.closing import close
from symaoi.prover.proving.claims import prove
from symaoi.prover.refuting.refuter import Counterexample
from symaoi.terms.binders import Exists, Extremum, one_range
from symaoi.terms.building import put, relation
from symaoi.terms.claims import at_least_zero, is_inequality, is_strict, slack
from symaoi.terms.linear import line_of
from symaoi.terms.parts import BINDING, KINKED, ROUNDED, outermost, parts, symbols_of

_TRIAL_CALLS = 600_000
_MOST_PROOFS = 5
_OTHER_SIGNS = {
    "<": ["<=", ">", ">="],
    "<=": [">="],
    ">": [">=", "<", "<="],
    ">=": ["<="],
    "==": ["<=", ">="],
}


class Hints:
    """Those of one document. No condition is offered that an earlier hint, or what is known, rules out."""

    def __init__(self, notation: AuthorPrinter, memory: Memory) -> None:
        self._notation, self._memory = notation, memory

    def offer(self, conditions: Sequence[sp.Basic], known: Assumptions) -> str | None:
        """The conditions as a person would state them, such as "r < rho" for theta*(r - rho) < 0."""
        stated = [within(_TRIAL_CALLS, partial(_stated, condition, known)) for condition in conditions]
        shown = [old if new is None else new for old, new in zip(conditions, stated, strict=True)]
        plain = [one for one in shown if not one.has(*BINDING, Exists)]
        if not shown or sp.false in shown or not self._allows(plain, known):
            return None
        self._memory.note_offer(plain)
        return " and ".join(dict.fromkeys(map(self._notation, shown)))

    def _allows(self, conditions: Sequence[sp.Basic], known: Assumptions) -> bool:
        own = {symbol.name: symbol for symbol in symbols_of(*conditions, *known.facts)}
        offered = self._memory.offered
        earlier = [put(one, {s: own.get(s.name, s) for s in one.free_symbols}) for one in offered]
        whole = known.given(*conditions, *earlier).about(*conditions)
        # x <= y here and x >= y there leave only x = y, which nobody means.
        strict = Assumptions().given(
            *(one.strict if is_inequality(one) else one for one in (*conditions, *earlier))
        )
        return not whole.is_contradictory() and not (earlier and strict.about(*conditions).is_contradictory())

    def mend(self, claim: sp.Basic, known: Assumptions, failure: Counterexample) -> str | None:
        found = remedy(claim, known, failure)
        if isinstance(found, str):
            return found
        if isinstance(found, sp.Symbol):
            return f"holds if {self._notation(found)} is an integer"
        text = self.offer(found, known)
        return text and f"holds if {text}"


@lru_cache(maxsize=64)
def _remedy(claim: sp.Basic, known: Assumptions, values: tuple) -> str | sp.Symbol | tuple[sp.Basic, ...]:
    if not isinstance(claim, Relational):
        return ()
    closed = close(claim, known)
    if closed.needs and _holds(claim, known.given(*closed.needs)):
        return closed.needs
    signs = _OTHER_SIGNS.get(claim.rel_op, [])
    point = {symbol: exact(value) for symbol, value in values}
    for symbol in symbols_of(claim) if claim.has(*ROUNDED) else ():
        if not dict(values).get(symbol, sp.S.One).is_Integer:
            whole = {symbol: sp.Symbol(symbol.name, **{**symbol.assumptions0, "integer": True})}
            if _holds(put(claim, whole), known.put(whole)):
                return symbol
    if claim.rel_op in ("<", ">") and _holds(relation(claim.lhs, signs[0], claim.rhs), known):
        return f"holds with {signs[0]} in place of {claim.rel_op}"
    is_smooth_equation = claim.rel_op == "==" and not closed.term.has(*KINKED, *BINDING, *ROUNDED, sp.oo)
    hopeful = (
        condition
        for condition in dict.fromkeys(() if is_smooth_equation else _conditions(closed.term, known))
        if truth_at(condition, point) is False
        and _looks_true(closed.term, known.given(condition))
        and not _has_an_empty_sum(claim, known.given(condition))
    )
    for condition in islice(hopeful, _MOST_PROOFS):
        if _holds(claim, known.given(condition)):
            return (condition,)
    sign = next((sign for sign in signs if _holds(relation(claim.lhs, sign, claim.rhs), known)), None)
    return f"holds with {sign} in place of {claim.rel_op.replace('==', '=')}" if sign else ()


def remedy(
    claim: sp.Basic, known: Assumptions, failure: Counterexample
) -> str | sp.Symbol | tuple[sp.Basic, ...]:
    """Another relation, in words; or a symbol that must be an integer; or the conditions that are missing."""
    return _remedy(claim, known, tuple(failure.point.items()))


def idle_index(claim: sp.Basic) -> sp.Symbol | None:
    """The index of an infinite series whose terms do not depend on it, which nobody means."""
    ranges = map(one_range, parts(claim, sp.Sum))
    return next((index for body, index, _, high in ranges if high == sp.oo and not body.has(index)), None)


def _stated(condition: sp.Basic, known: Assumptions) -> sp.Basic | None:
    if not isinstance(condition, Relational):
        return None
    core = signed_core(slack(condition), known, True)
    summands = sp.Add.make_args(sp.expand_mul(core))
    larger = sp.Add(*(part for part in summands if not part.could_extract_minus_sign()))
    sign = {">": "<", ">=": "<="}.get(condition.rel_op, condition.rel_op)
    stated = relation(larger - sp.Add(*summands), sign, larger)
    if not stated.free_symbols or sp.count_ops(stated) > sp.count_ops(condition) + 1:
        return None
    return stated.reversed if stated.lhs.is_number else stated


def _holds(claim: sp.Basic, known: Assumptions) -> bool:
    return bool(
        within(
            _TRIAL_CALLS, lambda: not known.fails(claim) and is_defined(claim, known) and prove(claim, known)
        )
    )


def _looks_true(claim: sp.Basic, known: Assumptions) -> bool:
    region = known.about(claim).region(claim)
    # A condition that leaves only a border, such as r = R, mends nothing.
    points = list(region.points(3, "generic"))
    if len(points) < 3:
        return False
    if claim.has(*BINDING):
        return all(estimate_at(claim, point) is not False for point in points)
    return not known.fails(claim) and all(truth_at(claim, point) is not False for point in points)


def _has_an_empty_sum(claim: sp.Basic, known: Assumptions) -> bool:
    ranges = (total.limits[-1] for total in outermost(claim, sp.Sum))
    return any(high != sp.oo and known.shows(relation(high, "<", low)) for _, low, high in ranges)


def _conditions(claim: sp.Basic, known: Assumptions) -> Iterator[sp.Basic]:
    """Simple conditions that the claim suggests, the likeliest first."""
    if not isinstance(claim, Relational):
        return
    terms: list[sp.Expr] = []
    for extremum in parts(claim, Extremum):
        # The slopes of the body, with each staircase smoothed to its line.
        smooth = put(extremum.body, {step: step.args[0] for step in parts(extremum.body, *ROUNDED)})
        lines = (line_of(branch, extremum.variable) for branch in branches(smooth, extremum.variable))
        terms += [line[0] for line in lines if line]
    if not claim.has(*BINDING, sp.oo, -sp.oo):
        core = signed_core(slack(claim), known, is_strict(claim))
        terms += [factor for factor in sp.Mul.make_args(core) if sp.count_ops(factor) <= 4]
    terms += [switch for kink in parts(claim, *KINKED) for switch in switches(kink)]
    symbols = symbols_of(claim)
    terms += [1 - symbol for symbol in symbols]
    terms += [1 - part.args[0].as_coeff_Mul()[1] for part in parts(claim, sp.exp)]
    terms += [first - second for first, second in permutations(symbols[:8], 2)]
    for term in terms:
        if term.free_symbols and term.free_symbols <= claim.free_symbols:
            yield from (at_least_zero(sign * term, strict) for sign in (1, -1) for strict in (False, True))
