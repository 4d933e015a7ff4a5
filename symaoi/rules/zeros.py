"""Where a function crosses zero from below, in closed form: by radicals, or by Lambert's W."""

from __future__ import annotations

from dataclasses import dataclass, field

import sympy as sp

from symaoi.logic import Assumptions

_LARGEST = 120
"""Operations in a function worth trying; larger ones take the solver long and have no closed form."""


@dataclass(frozen=True)
class Zero:
    """The function rises through zero at `place`, which may be in terms of the symbol for `lambert`."""

    place: sp.Expr
    is_only: bool = True
    """False if the function may also fall through zero, at the other branch of W."""
    lambert: sp.Expr | None = None
    exists: sp.Basic = sp.true
    facts: tuple[sp.Basic, ...] = ()
    """What is known of the symbol for `lambert`."""
    logarithm: dict[sp.Expr, sp.Expr] = field(default_factory=dict)
    """The value there of the function's logarithm, which the equation gives without a logarithm."""


def kernels(term: sp.Expr, x: sp.Symbol) -> set[sp.Expr]:
    """The parts that keep the term from being a rational function of x."""
    return {
        part
        for part in sp.preorder_traversal(term)
        if part.has(x)
        and not (part == x or part.is_Add or part.is_Mul or (part.is_Pow and part.exp.is_Integer))
    }


def is_tractable(term: sp.Expr, x: sp.Symbol) -> bool:
    """Rational in x, and in logarithms and exponentials of rational functions of x."""
    simple = all(isinstance(k, sp.log | sp.exp) and not kernels(k.args[0], x) for k in kernels(term, x))
    return simple and sp.count_ops(term) <= _LARGEST


def sign(term: sp.Expr, known: Assumptions) -> int:
    """1 or -1 if the term is proved to be positive or negative, else 0."""
    if known.proves(sp.Gt(term, 0, evaluate=False)):
        return 1
    return -1 if known.proves(sp.Lt(term, 0, evaluate=False)) else 0


def rising_zero(function: sp.Expr, x: sp.Symbol, y: sp.Symbol, known: Assumptions) -> Zero | None:
    """`known` holds the range of x. `y` stands for the value of W, should one be needed."""
    plain, meanings = _held(function, x)
    zero = _rising_zero(
        plain, x, y, known.given(*(sp.Eq(*pair, evaluate=False) for pair in meanings.items()))
    )
    if zero is None:
        return None
    logarithm = {log.xreplace(meanings): value.xreplace(meanings) for log, value in zero.logarithm.items()}
    lambert = None if zero.lambert is None else zero.lambert.xreplace(meanings)
    place, exists = zero.place.xreplace(meanings), zero.exists.xreplace(meanings)
    return Zero(place, zero.is_only, lambert, exists, zero.facts, logarithm)


def value_at(zero: Zero, term: sp.Expr, x: sp.Symbol) -> sp.Expr:
    """A term at the zero, freed of the logarithm whose value is known there."""
    fixed, varying = term.xreplace(zero.logarithm).as_independent(x, as_Add=True)
    return fixed + sp.factor(varying.xreplace({x: zero.place}))


def _held(term: sp.Expr, x: sp.Symbol) -> tuple[sp.Expr, dict[sp.Symbol, sp.Expr]]:
    """The term with a symbol for each compound part without x, which algebra would only tear apart."""
    names: dict[sp.Expr, sp.Symbol] = {}

    def hold(part: sp.Expr) -> sp.Expr:
        if part.is_Atom or part.is_Mul or (part.is_Pow and part.exp.is_Integer) or part.has(x):
            return part.func(*map(hold, part.args)) if part.args else part
        return names.setdefault(part, sp.Dummy(real=True, positive=part.is_positive))

    return hold(term), {symbol: part for part, symbol in names.items()}


def _rising_zero(function: sp.Expr, x: sp.Symbol, y: sp.Symbol, known: Assumptions) -> Zero | None:
    inner = kernels(function, x)
    if not inner:
        return _by_radicals(function, x, known)
    if len(inner) > 1:
        return None
    (kernel,), unknown = inner, sp.Dummy(real=True)
    linear = function.xreplace({kernel: unknown})
    weight, rest = sp.factor(linear.diff(unknown)), linear.xreplace({unknown: 0})
    if weight.has(unknown) or not (side := sign(weight, known)):
        return None
    level = sp.cancel(-rest / weight)  # The function has the sign of side * (kernel - level).
    if isinstance(kernel, sp.log):
        return _of_logarithm(kernel, level, side, x, y, known)
    if sign(level, known) <= 0:
        return None
    return rising_zero(side * (kernel.args[0] - sp.log(sp.factor(level))), x, y, known)


def _by_radicals(function: sp.Expr, x: sp.Symbol, known: Assumptions) -> Zero | None:
    for factor in sp.Mul.make_args(sp.factor(sp.numer(sp.together(function)))):
        polynomial = factor.as_poly(x)
        if polynomial is None or polynomial.degree() not in (1, 2):
            continue
        for root in map(sp.factor, sp.roots(polynomial)):
            if not root.has(sp.I) and known.proves(sp.Ge(function * (x - root), 0, evaluate=False)):
                return Zero(root)
    return None


def _of_logarithm(
    kernel: sp.Expr, level: sp.Expr, side: int, x: sp.Symbol, y: sp.Symbol, known: Assumptions
) -> Zero | None:
    """With v the varying factor of the argument, or its inverse, try for log(v) = alpha v + beta."""
    factor, varying = sp.factor(kernel.args[0]).as_independent(x, as_Add=False)
    if sign(factor, known) < 0:
        factor, varying = -factor, -varying
    v = sp.Dummy(positive=True)
    for power in (1, -1):
        top, bottom = sp.fraction(sp.together(varying**power))
        equation = (top - v * bottom).as_poly(x)
        if equation is None or equation.degree() != 1 or sign(factor, known) <= 0:
            return None
        inverse = sp.factor(-equation.nth(0) / equation.nth(1))
        line = sp.cancel(power * level.xreplace({x: inverse})).as_poly(v)
        if line is None or line.degree() > 1:
            continue
        alpha, beta = sp.factor(line.nth(1)), sp.expand(line.nth(0) - power * sp.log(factor))
        # The function has the sign of -side * power * (alpha v + beta - log v).
        rising = -side * power * sign(sp.factor((varying**power).diff(x)), known)
        root = _root_of_line_and_logarithm(alpha, beta, rising, y, known)
        if root is None:
            return None
        place = sp.factor(inverse.xreplace({v: root.place}))
        logarithm = {kernel: level.xreplace({x: place})}
        return Zero(place, root.is_only, root.lambert, root.exists, root.facts, logarithm)
    return None


def _root_of_line_and_logarithm(
    alpha: sp.Expr, beta: sp.Expr, rising: int, y: sp.Symbol, known: Assumptions
) -> Zero | None:
    """The v at which the convex alpha v + beta - log(v) rises (1) or falls (-1) through zero."""
    slope = 0 if alpha == 0 else sign(alpha, known)
    argument = -alpha * sp.exp(beta)
    if alpha == 0 and rising < 0:
        return Zero(sp.exp(beta))
    if slope < 0 and rising < 0:
        return Zero(-y / alpha, lambert=sp.LambertW(argument))
    if slope <= 0 or not rising:
        return None
    exists = sp.Le(1, -beta - sp.expand_log(sp.log(alpha)))
    if rising > 0:
        # Not written -W: sympy takes this branch for non-real, and then refuses to compare it.
        return Zero(y / alpha, False, sp.Abs(sp.LambertW(argument, -1), evaluate=False), exists, (y >= 1,))
    return Zero(y / alpha, False, -sp.LambertW(argument), exists, (y <= 1,))
