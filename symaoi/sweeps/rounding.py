"""How far rounding can have moved a value of `Arrays`: a running error bound, to first order."""

from __future__ import annotations

from functools import reduce

import numpy as np
import sympy as sp
from sympy.core.relational import Relational

from symaoi.sweeps import special
from symaoi.sweeps.arrays import Array, Arrays, conjugate_form, expm1_form
from symaoi.terms.perron import PerronRoot, PerronVector

ULP = float(np.finfo(float).eps)
_LIBRARY_ULPS = 100
"""Allowed to a special function or an eigenvalue, beyond what its arguments' errors cause."""
_PROBE = 1e-7


class Rounding:
    def __init__(self, arrays: Arrays) -> None:
        self.arrays = arrays
        self._absolute: dict[sp.Basic, Array] = {}
        self._relative: dict[sp.Basic, Array] = {}

    def absolute(self, term: sp.Basic) -> Array:
        """The error of `Arrays.value`."""
        if term not in self._absolute:
            self._absolute[term] = self._inherited(term) + ULP * np.abs(self.arrays.value(term))
        return self._absolute[term]

    def relative(self, term: sp.Basic) -> Array:
        """The error of the logarithm from `Arrays.logged`."""
        if term not in self._relative:
            self._relative[term] = self._inherited_by_log(term) + ULP * np.abs(self.arrays.logged(term)[1])
        return self._relative[term]

    def is_clear(self, claim: sp.Basic) -> Array:
        """Whether rounding cannot have changed the claim's truth."""
        if not isinstance(claim, Relational):
            return reduce(np.logical_and, map(self.is_clear, claim.args), True)
        return self.relative(claim.lhs - claim.rhs) < 0.1

    def _inherited(self, term: sp.Basic) -> Array:
        arrays = self.arrays
        value = arrays.value(term)
        if term.is_Atom and not term.is_Symbol:
            return 0.0
        if arrays.is_tiny(term) and arrays.needs_log(term):
            return np.abs(value) * self.relative(term)
        if term.is_Symbol:
            return ULP * np.abs(value) if term in arrays.inputs else self.absolute(arrays.definitions[term])
        if term.is_Add:
            return self._of_sum(term)
        if isinstance(term, sp.log):
            return self.relative(term.args[0])
        if term.is_Mul:
            product, error = 1.0, 0.0
            for part in term.args:
                size = np.abs(arrays.value(part))
                product, error = product * size, error * size + product * self.absolute(part)
            return error
        if term.is_Pow or isinstance(term, sp.exp):
            return np.where(value == 0, 0, np.abs(value) * self._of_power(term))
        if isinstance(term, sp.Max | sp.Min | sp.Abs):
            return reduce(np.maximum, map(self.absolute, term.args))
        if isinstance(term, sp.Piecewise):
            clear = reduce(np.logical_and, (self.is_clear(piece.cond) for piece in term.args))
            return np.where(
                clear, reduce(np.fmax, (self.absolute(piece.expr) for piece in term.args)), np.inf
            )
        if isinstance(term, sp.floor | sp.ceiling):
            inner = arrays.value(term.args[0])
            return np.where(np.abs(inner - np.round(inner)) > 2 * self.absolute(term.args[0]), 0, np.inf)
        return self._of_function(term)

    def _of_sum(self, term: sp.Add) -> Array:
        arrays = self.arrays
        if shape := expm1_form(term):
            return abs(shape[0]) * np.exp(arrays.value(shape[1])) * self.absolute(shape[1])
        plain = sum(self.absolute(part) + ULP * np.abs(arrays.value(part)) for part in term.args)
        if not (parts := conjugate_form(term)):
            return plain
        rest, root = arrays.value(parts[0]), arrays.value(parts[1])
        conjugate = (self.absolute(parts[2]) + np.abs(arrays.value(term)) * plain) / np.abs(rest - root)
        return np.where(rest * root < 0, conjugate, plain)

    def _of_power(self, term: sp.Basic) -> Array:
        if isinstance(term, sp.exp):
            return self.absolute(term.args[0])
        error = np.abs(self.arrays.value(term.exp)) * self.relative(term.base)
        return (
            error
            if term.exp.is_Integer
            else error + np.abs(self.arrays.logged(term.base)[1]) * self.absolute(term.exp)
        )

    def _of_function(self, term: sp.Basic) -> Array:
        value = self.arrays.value(term)
        if isinstance(term, sp.LambertW):
            return np.abs(value / (1 + value)) * (self.relative(term.args[0]) + _LIBRARY_ULPS * ULP)
        if isinstance(term, PerronRoot):
            # An eigenvalue is as accurate as the largest entry, however small it is itself.
            return _LIBRARY_ULPS * reduce(np.maximum, map(self.absolute, term.args))
        if isinstance(term, PerronVector):
            return _LIBRARY_ULPS * ULP
        parts = [self.arrays.value(part) for part in term.args]
        error = _LIBRARY_ULPS * ULP * np.abs(value)
        for index, part in enumerate(term.args):
            if not part.is_Integer:
                moved = special.apply(
                    term, [*parts[:index], parts[index] * (1 + _PROBE), *parts[index + 1 :]]
                )
                error = error + np.abs(moved - value) / _PROBE * self.relative(part)
        return error

    def _inherited_by_log(self, term: sp.Basic) -> Array:
        arrays = self.arrays
        if term.is_Rational:
            return ULP * (np.log(2.0) * term.q.bit_length())
        if not arrays.needs_log(term):
            return self.absolute(term) / np.abs(arrays.value(term))
        if term.is_Symbol:
            return ULP if term in arrays.inputs else self.relative(arrays.definitions[term])
        if term.is_Mul:
            return sum(map(self.relative, term.args))
        if not term.is_Add:
            return self._of_power(term)
        log = arrays.logged(term)[1]
        weights = [np.exp(arrays.logged(part)[1] - log) for part in term.args]
        return sum(
            np.where(w > 0, w * (self.relative(part) + ULP), w)
            for w, part in zip(weights, term.args, strict=True)
        )
