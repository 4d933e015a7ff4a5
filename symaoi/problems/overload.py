"""Which server is overloaded, in words and mean rates. It explains a failure, and decides nothing."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import suppress

import sympy as sp

from symaoi.errors import SymaoiError
from symaoi.export.plain import plain
from symaoi.models.base import Service
from symaoi.models.networks.parallel import Parallel
from symaoi.models.servers.service_time import ServiceTime
from symaoi.problems.echo import model_text
from symaoi.problems.problem import Problem
from symaoi.text.numbers import float_text, number_text
from symaoi.text.units import Dimension, unit

_LONGEST = 12
"""A longer number, such as the mean rate of a fading channel, is rounded."""


def overload(problem: Problem) -> str | None:
    """None if the mean rates are unknown, or leave something to spare everywhere."""
    for typed, stage, share in _stages(problem.typed[1], problem.question.service, sp.S.One):
        with suppress(SymaoiError):  # a stage without a mean rate
            explain = _too_slow if isinstance(stage, ServiceTime) else _too_narrow
            if reason := explain(problem, stage, share):
                return f"{model_text(problem, typed)} is overloaded.\n{reason}"
    return None


def _stages(typed: Service, service: Service, share: sp.Expr) -> Iterator[tuple[Service, Service, sp.Expr]]:
    """Each server as it was typed and in plain numbers, with the share of the updates that it gets."""
    written, stages = typed.stages(), service.stages()
    for (own, _), (stage, _) in zip(written if len(written) == len(stages) else stages, stages, strict=True):
        if isinstance(own, Parallel) and isinstance(stage, Parallel):
            turns = len(stage.paths) * stage.repeat if stage.in_turn else 1
            for paths in zip(own.paths, stage.paths, strict=True):
                yield from _stages(*paths, share / turns)
        elif not stage._drops_updates:
            yield own, stage, share


def _too_narrow(problem: Problem, stage: Service, share: sp.Expr) -> str | None:
    source, known = problem.question.source, problem.question.known
    sent = source._at_mean_size().as_cross_traffic(sp.S.One).at_worst().law.mean_rate(known, serving=False)
    if not sent:
        return None
    sent = share * sent
    words, relation = ("below", "<") if source.is_random or stage.is_random else ("at most", "<=")
    for hop, _ in stage._stretch(source._at_mean_size().largest_packet).hops:
        left = hop.mean_rate(known)
        if left is not None and not known.allows(sp.Rel(sent, left, relation)):
            offers = "leaves to the source" if hop.is_shared else "offers"
            claim = _but(problem, sent, relation, sp.Max(0, left) if left.is_number else left, (-1, 1))
            return f"Stability needs the source's mean rate to be {words} the mean rate it {offers}{claim}"
    return None


def _too_slow(problem: Problem, stage: Service, share: sp.Expr) -> str | None:
    assert isinstance(stage, ServiceTime)
    updates, service = problem.question.source._updates(), stage.distribution.mean
    if updates is None or problem.question.known.allows(service < updates.gap.mean / share):
        return None
    claim = _but(problem, service, "<", updates.gap.mean / share, (1, 0))
    return f"Stability needs its mean service time to be below the mean gap between its updates{claim}"


def _but(problem: Problem, low: sp.Expr, relation: str, high: sp.Expr, dimension: Dimension) -> str:
    if low.is_number and high.is_number:
        return f", but these are {' and '.join(_quantity(problem, x, dimension) for x in (low, high))}"
    units = f" ({problem.units})" if problem.has_quantities else ""
    return f", but {plain(low)} {relation} {plain(high)} cannot hold{units}"


def _quantity(problem: Problem, term: sp.Expr, dimension: Dimension) -> str:
    name = problem.units and problem.units.everyday_name(dimension)
    number = term / problem.plain(unit(name)) if name else term
    text = number_text(number) if number.is_Rational else ""
    text = text if 0 < len(text) <= _LONGEST else float_text(float(number), digits=6)
    return f"{text} {name}" if name else text
