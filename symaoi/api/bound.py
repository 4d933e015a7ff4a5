"""Bounds on age, delay and backlog, as users get them."""

from __future__ import annotations

import os
from collections.abc import Callable, Iterable, Mapping
from copy import copy
from typing import TYPE_CHECKING, Any, TypeAlias

import sympy as sp

from symaoi.api.asking import Questions
from symaoi.bounds.result import Result
from symaoi.errors import EngineError, InputError, warn
from symaoi.models.base import Service, Source
from symaoi.problems import remarks, solving
from symaoi.problems.evaluation import Evaluation
from symaoi.problems.general_form import GeneralForm
from symaoi.problems.problem import Problem
from symaoi.problems.symbols import key
from symaoi.terms.building import put
from symaoi.text.names import choices

if TYPE_CHECKING:
    from symaoi.api.steps import Steps
    from symaoi.rewrite import Rule

Assume: TypeAlias = str | sp.Basic | Iterable[str | sp.Basic]


def age(
    source: Source | str,
    service: Service | str,
    *,
    assume: Assume = (),
    method: str = "union",
    rules: Iterable[Rule] = (),
) -> Bound:
    """Derive a bound on the age of information at the receiver.

    `assume` narrows the cases. `method` is union, published, martingale or best, and matters only where
    something is random. `rules` are rules of your own, see symaoi.extend.
    """
    return Bound(Problem(source, service, assume=assume, metric="age", method=method, rules=rules))


def peak_age(
    source: Source | str,
    service: Service | str,
    *,
    assume: Assume = (),
    method: str = "union",
    rules: Iterable[Rule] = (),
) -> Bound:
    """Derive a bound on the age just before each delivery. The arguments are those of `age`."""
    return Bound(Problem(source, service, assume=assume, metric="peak-age", method=method, rules=rules))


def delay(
    source: Source | str,
    service: Service | str,
    *,
    assume: Assume = (),
    method: str = "union",
    rules: Iterable[Rule] = (),
) -> Bound:
    """Derive a bound on the virtual delay. The arguments are those of `age`."""
    return Bound(Problem(source, service, assume=assume, metric="delay", method=method, rules=rules))


def backlog(
    source: Source | str,
    service: Service | str,
    *,
    assume: Assume = (),
    method: str = "union",
    rules: Iterable[Rule] = (),
) -> Bound:
    """Derive a bound on the data in the system. The arguments are those of `age`."""
    return Bound(Problem(source, service, assume=assume, metric="backlog", method=method, rules=rules))


def load(path: str | os.PathLike[str]) -> Bound:
    """Derive the bound of a model file in symbols. Its values and epsilon are `evaluate`'s defaults."""
    from symaoi.problems.model_file import read_problem

    problem = read_problem(path)
    warn(*remarks.on_epsilon(problem))
    return Bound(problem, problem.point)


class Bound(Questions):
    """metric <= `expr`, for all values of the `free` parameters that meet the `conditions`.

    A statistical bound holds at each fixed time, except with probability `epsilon`.
    `age`, `delay`, `backlog` and `load` make bounds.
    """

    def __init__(self, problem: Problem, symbolic: Iterable[str] = ()) -> None:
        """The names in `symbolic` stay symbols in the derivation, and their values become defaults."""
        warn(*remarks.on_model(problem))
        self._defaults = problem
        self._worked: tuple[Result, Result] | None = None
        self._problem = problem.without_values(symbolic) if symbolic else problem
        try:
            self._result = self._derive()
        except EngineError:
            if not symbolic:
                raise
            self._problem = problem  # some models have a bound only for numbers
            self._result = self._derive()
        self._general = GeneralForm(self._problem, self._result)
        """Numbers come from this one even after `optimize`, whose closed form can need more conditions."""

    @property
    def expr(self) -> sp.Expr:
        return self._own(self._result.expr)

    @property
    def conditions(self) -> list[sp.Basic]:
        """What the bound needs, beyond the signs of its symbols and the `assumptions`."""
        return [self._own(condition) for condition in self._result.conditions]

    @property
    def assumptions(self) -> list[sp.Basic]:
        """What was given as `assume`, and that epsilon is a probability."""
        return [self._own(fact) for fact in self._result.known.facts]

    @property
    def definitions(self) -> dict[sp.Symbol, sp.Expr]:
        """The abbreviations in `expr` and `conditions`."""
        return {symbol: self._own(value) for symbol, value in self._result.definitions.items()}

    @property
    def expanded(self) -> sp.Expr:
        """`expr` with every abbreviation written out."""
        return self._own(self._result.expand(self._result.expr))

    @property
    def free(self) -> list[sp.Symbol]:
        return list(self._result.free)

    @property
    def symbols(self) -> dict[str, sp.Symbol]:
        """By name, as they are in `expr`: the model's, the free parameters, the abbreviations and epsilon.

        To sympy, Symbol("w") is another symbol than the positive w of a model, so take them from here.
        """
        own = [*self._problem.own.values(), *self.free, *self._result.definitions, self.epsilon]
        return _ByName({key(symbol): symbol for symbol in own if symbol is not None})

    @property
    def epsilon(self) -> sp.Symbol | None:
        """The symbol for the probability of exceeding the bound; None for a worst case or a mean."""
        return self._result.epsilon

    @property
    def exact(self) -> bool:
        """Whether `expr` equals the worst-case sup/inf formula, with no relaxation on the way."""
        return self._result.exact

    @property
    def metric(self) -> str:
        return self._result.metric.name

    @property
    def method(self) -> str:
        return self._result.method

    @property
    def notes(self) -> list[str]:
        return list(self._result.notes)

    @property
    def steps(self) -> Steps:
        """The derivation, a sequence of steps that prints and verifies itself."""
        from symaoi.api.steps import steps_of

        return steps_of(self._shown(), self._problem.question, self._own)

    def mean(self) -> Bound:
        """A bound on the metric's mean: over time, or for the peak age over updates. It has no epsilon."""
        return Bound(self._defaults.for_mean(), self._with_defaults())

    def subs(self, values: Any = None, value: object = None, /, **named: Any) -> Bound:
        """The bound with numbers, quantities or formulas in the place of symbols, derived again.

        Write subs(c=1), subs({c: 1}) or subs(c, 1). A value for epsilon becomes `evaluate`'s default.
        """
        if isinstance(values, str | sp.Symbol):
            values = {values: value}
        elif value is not None:
            raise InputError("subs takes keywords, a mapping, pairs, or one symbol and its value")
        elif isinstance(values, list) and all(isinstance(pair, tuple) and len(pair) == 2 for pair in values):
            values = dict(values)
        self._posed(values, None, named)  # for its errors and warnings
        values = self._defaults.with_keywords(values, named)
        given = self._defaults.knowing(values.values()).with_values(values)
        bound = Bound(given, self._with_defaults() - {*map(key, values)})
        return bound if self._result is self._general.result else bound.optimize()

    def optimize(self) -> Bound:
        """The bound without each free parameter that has an optimum in closed form."""
        from symaoi.bounds.optimize.strategy import optimize

        optimized = copy(self)
        optimized._result = optimize(self._result)
        return optimized

    def evaluate(
        self, values: Mapping[Any, Any] | None = None, epsilon: object = None, digits: int = 15, **named: Any
    ) -> Evaluation:
        """The bound at these values of its symbols, minimised over the free parameters and rounded up.

        Give them as keywords, w="2 ms", or in a mapping by symbols or names. Values are numbers or text,
        such as "10/9". The result is in the unit that the source's times, or its data, are written in.
        """
        given = self._posed(values, epsilon, named)
        solving.check_complete(given, digits)
        return self._general.evaluate(given, digits)

    def numpy(self) -> Callable[..., Any]:
        """The bound as a function of arrays, with its symbols and epsilon as keywords; nan where infinite.

        It is minimised over the free parameters, to 10 digits, unless they are all given too. A quantity is
        text such as "2 ms", or a pair such as (array, "ms"). A model file's values are the defaults.
        """
        from symaoi.sweeps.function import numpy_function

        return numpy_function(self._defaults, self._problem, self._result)

    def latex(
        self,
        *,
        detail: str = "full",
        width: str | float = "article",
        names: Mapping[Any, str] | None = None,
        standalone: bool = False,
    ) -> str:
        """The result as a theorem, with its derivation at the `detail` full, short or none."""
        from symaoi.export.latex import result_latex

        question = self._problem.question
        return result_latex(
            self._shown(detail), question, detail=detail, width=width, names=names, standalone=standalone
        )

    def markdown(self, *, detail: str = "full", names: Mapping[Any, str] | None = None) -> str:
        from symaoi.export.markdown import result_markdown

        return result_markdown(self._shown(detail), self._problem.question, detail=detail, names=names)

    def __str__(self) -> str:
        from symaoi.export.terminal import result_text

        return result_text(self._result, detail="none")

    def __repr__(self) -> str:
        from symaoi.export.plain import plain

        return f"<Bound {self._result.subject} <= {plain(self._result.expr)}>"

    def _repr_markdown_(self) -> str:
        return self.markdown(detail="none")

    def _latex(self, printer: object) -> str:
        """For sympy.latex."""
        from symaoi.export.latex import expression_latex

        return rf"\text{{{self._result.subject}}} \le {expression_latex(self._result.expr)}"

    def _with_defaults(self) -> set[str]:
        """The names that are symbols in the derivation, though a model file gives them values."""
        return self._defaults.point.keys() & self._problem.symbols.keys()

    def _shown(self, detail: str = "full") -> Result:
        """The result with the steps that a reader needs, which take time that a number need not wait for."""
        from symaoi.bounds.worst_case.working import worked_out

        if detail == "none":
            return self._result
        if self._worked is None or self._worked[0] is not self._result:
            self._worked = self._result, worked_out(self._result)
        return self._worked[1]

    def _posed(self, values: Mapping[Any, Any] | None, epsilon: object, named: Mapping[str, Any]) -> Problem:
        free = {symbol.name for symbol in self._general.result.free}
        _refuse_free(free.intersection(map(key, named)))
        given = self._defaults.with_values(self._defaults.with_keywords(values, named), epsilon)
        _refuse_free(free.intersection(given.unused))
        warn(*given.remarks(), *(remarks.on_epsilon(given) if epsilon is not None else ()))
        return given

    def _derive(self) -> Result:
        given = self._defaults
        if given.method != "best" or given.symbols or (given.epsilon is None and not given.mean):
            return solving.derive(self._problem)
        results = solving.contenders(self._problem)
        if given.mean and given is self._problem:  # several of them may be of one method
            return solving.winner(results, given)
        winner = solving.evaluate(given)
        alike = [result for result in results if result.method == winner.method] or results
        return next((one for one in alike if {s.name for s in one.free} == set(winner.parameters)), alike[0])

    def _own(self, term: sp.Basic) -> Any:
        # `put` decides no case by the flags, which matters: a count that may be 0 can come back as positive.
        return put(term, self._problem.own)


class _ByName(dict[str, sp.Symbol]):
    def __missing__(self, name: object) -> sp.Symbol:
        if key(name) in self:  # λ for lambda
            return self[key(name)]
        raise KeyError(f"{name} is not a symbol of the bound{choices(key(name), self)}")


def _refuse_free(names: set[str]) -> None:
    if names:
        what = "is a free parameter" if len(names) == 1 else "are free parameters"
        raise InputError(
            f"{', '.join(sorted(names))} {what}, and evaluate chooses the free parameters itself. "
            "For the bound at values of your own, substitute them into `expanded`"
        )
