"""Writing sympy claims as SMT-LIB real arithmetic.

What the theory lacks (exp, log, floor, unknown functions) becomes a fresh variable with true axioms.
The encoding therefore has more models than the claim: "unsatisfiable" carries over, a model may not.
"""

from itertools import combinations

import sympy as sp
from flint import fmpz
from sympy.core.relational import Relational

from symaoi.terms.connectives import AllOf, AnyOf

_RELATIONS = {"<": "<", "<=": "<=", ">": ">", ">=": ">=", "==": "=", "!=": "distinct"}
_CONNECTIVES = {
    sp.And: "and",
    sp.Or: "or",
    AllOf: "and",
    AnyOf: "or",
    sp.Not: "not",
    sp.Implies: "=>",
    sp.ITE: "ite",
}
_LARGEST_EXPANDED_POWER = 12


class UnencodableError(Exception):
    """The claim has a part, such as infinity, that no real variable can stand for."""


class Encoding:
    """The declarations and axioms of one query. Whole numbers are reals that keep their distance."""

    def __init__(self) -> None:
        self.variables: dict[sp.Basic, str] = {}
        self.whole: list[str] = []
        """The variables that stand for whole numbers."""
        self._lines: list[str] = []
        self._texts: dict[sp.Basic, str] = {}
        self._increasing: dict[type, list[tuple[str, str, str]]] = {}

    def script(self, claims: tuple[sp.Basic, ...]) -> str:
        asserted = [f"(assert {self.claim(claim)})" for claim in claims]
        return "\n".join([*self._lines, *self._order_axioms(), *asserted])

    def claim(self, claim: sp.Basic) -> str:
        if claim is sp.true or claim is sp.false:
            return "true" if claim else "false"
        if isinstance(claim, Relational):
            return f"({_RELATIONS[claim.rel_op]} {self.term(claim.lhs)} {self.term(claim.rhs)})"
        if type(claim) in _CONNECTIVES:
            return f"({_CONNECTIVES[type(claim)]} {' '.join(map(self.claim, claim.args))})"
        raise UnencodableError(claim)

    def term(self, term: sp.Basic) -> str:
        if term not in self._texts:
            self._texts[term] = self._encode(term)
        return self._texts[term]

    def _encode(self, term: sp.Basic) -> str:
        if term.is_Rational:
            return numeral(term.p) if term.q == 1 else f"(/ {numeral(term.p)} {numeral(term.q)})"
        if term.is_Add or term.is_Mul:
            return f"({'+' if term.is_Add else '*'} {' '.join(map(self.term, term.args))})"
        if term.is_Pow:
            return self._power(term)
        if isinstance(term, sp.Max | sp.Min):
            return self._extreme(term)
        if isinstance(term, sp.Abs):
            inner = self.term(term.args[0])
            return f"(ite (>= {inner} 0.0) {inner} (- {inner}))"
        if isinstance(term, sp.Piecewise):
            return self._piecewise(term)
        if isinstance(term, sp.floor | sp.ceiling):
            return self._rounded(term)
        if isinstance(term, sp.exp | sp.log):
            return self._exp_or_log(term)
        if isinstance(term, sp.NumberSymbol):
            name, below = self._declare(term), sp.Rational(int(term.evalf(40) * 10**30), 10**30)
            self._axiom(f"(< {self.term(below)} {name} {self.term(below + sp.Rational(1, 10**30))})")
            return name
        if term.is_Symbol or (term.is_Function and term.is_finite is not False and not term.has(sp.oo)):
            return self._unknown(term)
        raise UnencodableError(term)

    def _declare(self, term: sp.Basic, whole: bool = False) -> str:
        name = self.variables[term] = f"x{len(self.variables)}"
        self._lines.append(f"(declare-const {name} Real)")
        if whole:
            self.whole.append(name)
            gaps = " ".join(
                f"(or (<= {name} {k}) (>= {name} (+ {k} 1.0)))" for k in ("(- 1.0)", "0.0", "1.0")
            )
            self._axiom(f"(and {gaps})")
        return name

    def _axiom(self, text: str) -> None:
        self._lines.append(f"(assert {text})")

    def _unknown(self, term: sp.Basic) -> str:
        name = self._declare(term, whole=bool(term.is_integer))
        if term.is_positive or term.is_nonnegative:
            self._axiom(f"({'>' if term.is_positive else '>='} {name} 0.0)")
        elif term.is_negative or term.is_nonpositive:
            self._axiom(f"({'<' if term.is_negative else '<='} {name} 0.0)")
        return name

    def _extreme(self, term: sp.Basic) -> str:
        parts = [self.term(part) for part in term.args]
        name, order = self._declare(term), ">=" if isinstance(term, sp.Max) else "<="
        self._axiom(f"(and {' '.join(f'({order} {name} {part})' for part in parts)})")
        self._axiom(f"(or {' '.join(f'(= {name} {part})' for part in parts)})")
        return name

    def _piecewise(self, term: sp.Basic) -> str:
        text = "" if term.args[-1].cond == sp.true else self._declare(term)
        for value, condition in reversed(term.args):
            text = f"(ite {self.claim(condition)} {self.term(value)} {text})" if text else self.term(value)
        return text

    def _rounded(self, term: sp.Basic) -> str:
        """A quotient is multiplied out, which keeps the degree of the axiom low."""
        top, bottom = map(self.term, sp.fraction(term.args[0], exact=True))
        name = self._declare(term, whole=True)
        side = "1.0" if isinstance(term, sp.floor) else "(- 1.0)"
        rest = f"(* {side} (- {top} (* {name} {bottom})))"
        self._axiom(f"(=> (> {bottom} 0.0) (and (<= 0.0 {rest}) (< {rest} {bottom})))")
        self._axiom(f"(=> (< {bottom} 0.0) (and (>= 0.0 {rest}) (> {rest} {bottom})))")
        return name

    def _power(self, term: sp.Basic) -> str:
        base, exponent = self.term(term.base), term.exp
        if not exponent.is_Rational or max(abs(exponent.p), exponent.q) > _LARGEST_EXPANDED_POWER:
            name = self._declare(term)
            self._axiom(f"(=> (> {base} 0.0) (> {name} 0.0))")
            return name
        if exponent.q > 1 and exponent.p != 1:
            base = self.term(sp.Pow(term.base, sp.Rational(1, exponent.q), evaluate=False))
        elif exponent.q > 1:
            root = self._declare(term)
            self._axiom(f"(=> (>= {base} 0.0) (and (>= {root} 0.0) (= {_repeat(root, exponent.q)} {base})))")
            return root
        product = _repeat(base, abs(exponent.p))
        if exponent.p >= 0:
            return product
        inverse = self._declare(term)
        self._axiom(f"(or (= {product} 0.0) (= (* {inverse} {product}) 1.0))")
        return inverse

    def _exp_or_log(self, term: sp.Basic) -> str:
        inner, name = self.term(term.args[0]), self._declare(term)
        x, y = (inner, name) if isinstance(term, sp.exp) else (name, inner)
        defined = "true" if isinstance(term, sp.exp) else f"(> {inner} 0.0)"
        # y = exp(x) lies above its tangent at 0, and so does 1/y = exp(-x).
        tangents = f"(ite (= {x} 0.0) (= {y} 1.0) (and (> {y} (+ 1.0 {x})) (< (* {y} (- 1.0 {x})) 1.0)))"
        self._axiom(f"(=> {defined} (and (> {y} 0.0) {tangents}))")
        self._increasing.setdefault(type(term), []).append((inner, name, defined))
        return name

    def _order_axioms(self) -> list[str]:
        axioms = [
            f"(=> (and {here} {there}) (and (= (< {x} {y}) (< {fx} {fy})) (= (= {x} {y}) (= {fx} {fy}))))"
            for points in self._increasing.values()
            for (x, fx, here), (y, fy, there) in combinations(points, 2)
        ]
        axioms += [
            f"(or (= {j} {k}) (>= {j} (+ {k} 1.0)) (>= {k} (+ {j} 1.0)))"
            for j, k in combinations(self.whole, 2)
        ]
        return [f"(assert {axiom})" for axiom in axioms]


def numeral(number: int) -> str:
    """Through flint, since Python refuses to print more than 4,300 digits."""
    return f"{fmpz(number)}.0" if number >= 0 else f"(- {fmpz(-number)}.0)"


def _repeat(factor: str, count: int) -> str:
    return f"(* 1.0 {' '.join([factor] * count)})" if count else "1.0"
