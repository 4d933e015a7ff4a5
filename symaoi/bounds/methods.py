"""Choosing the strategy for a question and a method."""

from __future__ import annotations

from symaoi.bounds import worst_case
from symaoi.bounds.result import Question, Result
from symaoi.bounds.risk import has_random_loss
from symaoi.errors import EngineError, InputError, UnboundedError
from symaoi.models.hops import stages

METHODS = ("union", "published", "martingale", "best")


def is_random(question: Question) -> bool:
    return question.source.is_random or question.service.is_random or has_random_loss(question)


def derive(question: Question, method: str = "union") -> Result:
    """Without numbers to compare, `best` is the method that is usually the tightest of those that apply."""
    if method not in METHODS:
        raise InputError(f"the method must be one of {', '.join(METHODS)}, not {method!r}")
    if not is_random(question):
        return worst_case.derive(question)
    if method == "best":
        return _derived(question, most=1)[0]
    if method == "martingale":
        from symaoi.bounds import martingale

        return martingale.derive(question)
    if not _is_random_tandem(question):
        from symaoi.bounds import statistical

        return statistical.derive(question, method)
    if method == "published":
        raise EngineError("the paper has no bound for a tandem of random hops: use the method union or best")
    from symaoi.bounds import tandem

    return tandem.derive(question)


def candidates(question: Question) -> list[Result]:
    """The result of every sound method that applies, the likely tightest first."""
    return _derived(question, most=2) if is_random(question) else [worst_case.derive(question)]


def tighter_method(question: Question) -> str | None:
    """A method that applies and usually beats `union`, found without deriving anything."""
    if not (question.source.is_random or question.service.is_random):
        return None
    from symaoi.bounds import martingale

    return "martingale" if martingale.obstacle(question) is None else None


def _derived(question: Question, most: int) -> list[Result]:
    results, failures = [], []
    for method in filter(None, (tighter_method(question), "union")):
        try:
            results.append(derive(question, method))
        except (EngineError, UnboundedError) as failure:
            failures.append(failure)
        if len(results) == most:
            break
    if not results:
        raise failures[-1]
    return results


def _is_random_tandem(question: Question) -> bool:
    return question.service.is_random and [count for _, count in stages(question.service)] != [1]
