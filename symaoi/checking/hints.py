"""What would make a refuted step true: one more assumption, or another relation. Each hint is proved."""

from __future__ import annotations

from collections.abc import Iterator
from functools import partial
from itertools import islice, permutations

import sympy as sp
from sympy.core.relational import Relational

from symaoi.budget import within
from symaoi.evaluate.balls import exact
from symaoi.evaluate.compiler import truth_at
from symaoi.evaluate.estimates import estimate_at
from symaoi.export.plain import readable
from symaoi.logic import Assumptions
from symaoi.prover.algebra.domain import is_defined
from symaoi.prover.algebra.normal_form import signed_core
from symaoi.prover.algebra.roots import branches, switches
from symaoi.prover.closed_forms.closing import close
from symaoi.prover.proving.claims import prove
from symaoi.prover.refuting.refuter import Counterexample
from symaoi.terms.binders import Extremum
from symaoi.terms.building import put, relation
from symaoi.terms.claims import at_least_zero, is_strict, slack
from symaoi.terms.linear import line_of
from symaoi.terms.parts import BINDING, KINKED, ROUNDED, parts, symbols_of

_TRIAL_CALLS = 600_000
_MOST_PROOFS = 5
_OTHER_SIGNS = {
    "<": ["<=", ">", ">="],
    "<=": [">="],
    ">": [">=", "<", "<="],
    ">=": ["<="],
    "==": ["<=", ">="],
}


def mend(claim: sp.Basic, known: Assumptions, failure: Counterexample) -> str | None:
    if not isinstance(claim, Relational):
        return None
    closed = close(claim, known)
    if closed.needs and _holds(claim, known.given(*closed.needs)):
        return f"holds if {conditions_text(closed.needs, known)}"
    signs = _OTHER_SIGNS.get(claim.rel_op, [])
    point = {symbol: exact(value) for symbol, value in failure.point.items()}
    for symbol in symbols_of(claim) if claim.has(*ROUNDED) else ():
        if not failure.point.get(symbol, sp.S.One).is_Integer:
            whole = {symbol: sp.Symbol(symbol.name, **{**symbol.assumptions0, "integer": True})}
            if _holds(put(claim, whole), known.put(whole)):
                return f"holds if {symbol} is an integer"
    if claim.rel_op in ("<", ">") and _holds(relation(claim.lhs, signs[0], claim.rhs), known):
        return f"holds with {signs[0]} in place of {claim.rel_op}"
    hopeful = (
        condition
        for condition in dict.fromkeys(_conditions(closed.term, known))
        if truth_at(condition, point) is False and _looks_true(closed.term, known.given(condition))
    )
    for condition in islice(hopeful, _MOST_PROOFS):
        if _holds(claim, known.given(condition)):
            return f"holds if {conditions_text([condition], known)}"
    sign = next((sign for sign in signs if _holds(relation(claim.lhs, sign, claim.rhs), known)), None)
    return sign and f"holds with {sign} in place of {claim.rel_op.replace('==', '=')}"


def conditions_text(conditions: list[sp.Basic] | tuple[sp.Basic, ...], known: Assumptions) -> str:
    """The conditions as a person would state them, such as "r < rho" for theta*(r - rho) < 0."""
    stated = [within(_TRIAL_CALLS, partial(_stated, condition, known)) for condition in conditions]
    texts = (readable(old if new is None else new) for old, new in zip(conditions, stated, strict=True))
    return " and ".join(dict.fromkeys(texts))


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
