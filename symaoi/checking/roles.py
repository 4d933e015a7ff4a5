"""Whether a step is a claim, or something that the author posits: a definition, a premise, a condition."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

import sympy as sp
from flint import fmpq
from sympy.core.function import AppliedUndef

from symaoi.checking.memory import Memory
from symaoi.evaluate.compiler import value_at
from symaoi.latex.statements import Claim
from symaoi.logic import Assumptions
from symaoi.prover.algebra.fractions import tidy
from symaoi.prover.algebra.normal_form import normal
from symaoi.prover.proving.goal import random_in
from symaoi.prover.situation import Situation
from symaoi.terms.building import put
from symaoi.terms.claims import negation
from symaoi.terms.linear import line_of
from symaoi.terms.parts import BINDING, KINKED, OPAQUE, RANDOM, free_in, parts, symbols_of

_STRETCHES = [fmpq(3, 2) ** power for power in range(-16, 17)]


@dataclass(frozen=True)
class Standing:
    """Why a step that does not follow from anything may stand all the same."""

    reason: str
    defined: sp.Expr | None = None
    value: sp.Expr | None = None
    is_new: bool = False
    """It defines a name that nothing else speaks of, so there is nothing to prove."""
    is_posited: bool = True
    """Later steps may use it."""


def names_in(term: sp.Basic) -> set[str]:
    return {symbol.name for symbol in free_in(term)} | functions_in(term)


def functions_in(term: sp.Basic) -> set[str]:
    return {call.func.__name__ for call in parts(term, AppliedUndef)}


def role_of(
    step: Claim, chain: Sequence[Claim], stated: Situation, recalled: Situation, memory: Memory
) -> Standing | None:
    """`stated` is the step under the directives alone; `recalled` has the file's definitions put in too."""
    if step.relation == "in":
        return Standing("states a range")
    if not isinstance(step.left, sp.Expr) or not isinstance(step.right, sp.Expr):
        return None
    earlier = {name for link in chain if link.position < step.position for name in names_in(link.left)}
    is_first = step.position == chain[0].position
    conditions_only = all(_is_condition(link.left, link.right) for link in chain)
    for subject, other, may_be in ((step.left, step.right, is_first), (step.right, step.left, True)):
        if (
            may_be
            and _is_subject(subject, stated.sides[subject is step.left], step)
            and not _own_names(subject, step) & earlier
        ) and (role := _about(subject, other, step, recalled, memory)):
            return role
    if {let.left.func.__name__ if let.left.args else let.left.name for let in step.scope.lets} & names_in(
        sp.Tuple(step.left, step.right)
    ) and not _has_own_symbols(stated):
        return None
    left, right = recalled.sides
    if step.relation == "=" and len(chain) == 1 and step.left == left and _is_fixed_point(stated):
        return Standing(f"defines {left} as a solution of this equation")
    if _is_covered(stated):
        return None
    if conditions_only and _is_condition(left, right):
        if not _is_plausible(recalled):
            return None
        return Standing("a condition on symbols that the file does not define")
    if step.relation == "=" and not sp.Tuple(left, right).has(*BINDING):
        return _implicit_definition(left, right, len(chain) == 1)
    return None


def _own_names(subject: sp.Expr, step: Claim) -> set[str]:
    """The names that make the subject what it is: Delta of Delta(t), and X of P[X > x]."""
    if isinstance(subject, RANDOM):
        random = {str(name) for name in random_in(subject)}
        return functions_in(subject) or {name for name in random if name[0].isupper()} or random
    return {subject.func.__name__ if subject.args else subject.name}


def _is_subject(side: sp.Expr, other: sp.Expr, step: Claim) -> bool:
    """Whether the side is one bare name, function value or mean, of which the other side does not speak."""
    if not isinstance(side, (sp.Symbol, AppliedUndef, *RANDOM)):
        return False
    own = _own_names(side, step)
    if own & {let.left.func.__name__ if let.left.args else let.left.name for let in step.scope.lets}:
        return False
    if isinstance(side, AppliedUndef):
        # A recurrence has its subject on the left, and no sum of the same function on the right.
        is_recurrence = side is step.left and not other.has(side, *BINDING)
        return is_recurrence or not own & names_in(other)
    return not own & names_in(other)


def _about(
    subject: sp.Expr, other: sp.Expr, step: Claim, recalled: Situation, memory: Memory
) -> Standing | None:
    known, name = Assumptions(step.scope.assumptions), " and ".join(sorted(_own_names(subject, step)))
    is_equation = step.relation == "="
    if is_equation and any(isinstance(fact, sp.Eq) and fact.has(subject) for fact in known.facts):
        return None
    old = memory.definition_of(subject)
    opened = recalled.sides[subject == step.left]
    if old is None and is_equation and subject.is_Symbol and subject.name in names_in(opened):
        # An earlier definition solved for one of its symbols is a claim, if it still has them all.
        is_whole = names_in(opened) <= names_in(sp.Tuple(subject, other))
        return None if is_whole and len(names_in(opened)) > 1 else Standing(f"defines {name}", subject, other)
    if old is None and is_equation:
        return Standing(
            f"defines {_title(subject, name)}",
            subject,
            other,
            not any(fact.has(subject) for fact in known.facts)
            and not isinstance(subject, RANDOM)
            and not _own_names(subject, step) & names_in(other),
        )
    if old is None:
        bounded = any(fact.has(subject) for fact in known.facts)
        if bounded and names_in(other) <= names_in(sp.Tuple(*known.about(subject).facts)):
            return None
        return Standing(f"a premise about {name}, which the file does not define")
    if not all(argument.is_Symbol for argument in subject.args) and not isinstance(subject, RANDOM):
        return None
    value, against = recalled.sides[:: 1 if subject == step.left else -1]
    if is_equation:
        return Standing(
            f"defines {_title(subject, name)} anew, not as in line {old.place.line}", subject, other
        )
    if against.free_symbols and names_in(against) <= names_in(value):
        return None
    if against.free_symbols or _is_condition(value, against):
        return Standing(f"a condition on {name}; its definition in line {old.place.line} does not imply it")
    return None


def _title(subject: sp.Expr, name: str) -> str:
    return f"a probability or mean of {name}" if isinstance(subject, RANDOM) else name


def _is_condition(left: sp.Basic, right: sp.Basic) -> bool:
    """Whether the sides share no symbol, and one symbol occurs just once, so that it is being constrained."""
    both = sp.Tuple(left, right)
    if names_in(left) & names_in(right) or both.has(sp.Integral, sp.Limit, *BINDING[-1:]):
        return False
    if any(not total.has(AppliedUndef) for total in parts(both, sp.Sum, sp.Product)):
        return False
    return both.has(AppliedUndef, *RANDOM) or any(both.count(symbol) == 1 for symbol in both.free_symbols)


def _is_plausible(condition: Situation) -> bool:
    """Nobody posits what can never hold; and shares of a whole that add up to 1 are claimed, not posited."""
    claim = condition.claim
    if claim.has(*OPAQUE):
        return True
    if isinstance(claim, sp.Eq) and 1 in claim.args and any(claim.count(s) > 1 for s in claim.free_symbols):
        return False
    return not Assumptions().shows(negation(claim))


def _has_own_symbols(stated: Situation) -> bool:
    """Whether each side has a symbol that the other lacks."""
    left, right = map(names_in, stated.sides)
    return bool(left - right and right - left)


def _is_covered(stated: Situation) -> bool:
    """Whether the assumptions speak of every symbol of the step, which then is meant to follow from them."""
    return names_in(stated.claim) <= names_in(sp.Tuple(*stated.known.facts))


def _is_fixed_point(equation: Situation) -> bool:
    """Whether it is x = f(x) with a solution, and not an identity gone wrong, whose f would undo itself."""
    unknown, side = equation.sides
    if not unknown.is_Symbol or side.has(*OPAQUE, *KINKED) or side.count(unknown) != 1:
        return False
    value, line = normal(side, equation.known), line_of(side, unknown)
    if (line and line[0].is_number) or value.has(sp.log(unknown)) or not value.has(sp.Add, sp.exp):
        return False
    region, gap = equation.known.about(side).region(side), side - unknown
    for point in region.points(6, "generic"):
        moved = ({**point, unknown: point[unknown] * factor} for factor in _STRETCHES)
        gaps = [size for at in moved if region.holds(at) and (size := value_at(gap, at)) is not None]
        if any(size > 0 for size in gaps) and any(size < 0 for size in gaps):
            return True
    return False


def _implicit_definition(left: sp.Expr, right: sp.Expr, alone: bool) -> Standing | None:
    """An equation whose sides each have a symbol of their own is no identity, unless one is a misprint."""
    ours, theirs = (
        [s for s in symbols_of(a) if s not in b.free_symbols] for a, b in ((left, right), (right, left))
    )
    if not ours or not theirs or any(tidy(put(left, {a: b}) - right) == 0 for a in ours for b in theirs):
        return None
    for symbol in ours if len(ours) == 1 else ():
        if (
            (line := line_of(left - right, symbol))
            and (value := tidy(-line[1] / line[0])).free_symbols == set(theirs)
            and len(theirs) > 1
        ):
            return Standing(f"defines {symbol} as {value}", symbol, value)
    return Standing("an equation that relates symbols which the file does not define") if alone else None
