"""Which strategies can answer a question. The tightest is first."""

from __future__ import annotations

from collections.abc import Callable
from functools import partial

from symaoi.bounds import sharpest
from symaoi.bounds.compositions import at_worst, delay, mean, parallel, peak, replacing
from symaoi.bounds.compositions.frame import Derive
from symaoi.bounds.martingale import lone_stage
from symaoi.bounds.martingale import strategy as martingale
from symaoi.bounds.result import Question, Result
from symaoi.bounds.union import single_hop, tandem
from symaoi.bounds.updates import staged
from symaoi.bounds.updates import strategy as updates
from symaoi.bounds.updates.path import servers_on
from symaoi.bounds.worst_case import strategy as worst_case
from symaoi.bounds.worst_case.sharpened import with_lags
from symaoi.curves.concatenation import is_lone
from symaoi.errors import EngineError
from symaoi.laws.markov.law import MarkovLaw
from symaoi.models.base import Loss, Service
from symaoi.models.networks.latest import Latest
from symaoi.models.networks.parallel import Parallel
from symaoi.models.servers.delay import Delay

Routes = list[Callable[[], Result]]


def counts_data(question: Question) -> bool:
    """Whether it goes straight to the methods for amounts of data."""
    is_special = any(one._treats_updates or isinstance(one, Delay) for one in question.service._services())
    return not (is_special or question.mean or question.metric.per_delivery or updates.is_needed(question))


def routes(question: Question, method: str, derive_part: Derive) -> Routes:
    """`derive_part` answers the simpler questions that a composition asks."""
    if counts_data(question):
        return [partial(_by_data, question, method, derive_part)]
    question.refuse_undefined_metric()
    stream, servers, metric = question.source._updates(), servers_on(question.service), question.metric
    only = servers[0][0] if is_lone(servers) else None
    _refuse_misplaced(question, only)
    by_updates = partial(updates.derive, question, method)
    if method != "published" and staged.applies(question) and any(map(_is_random_stretch, dict(servers))):
        by_updates = partial(staged.derive, question, method)
    is_renewal = stream is not None and not stream.is_paced
    if not isinstance(only, Parallel):
        is_replacing = isinstance(only, Latest) and not (
            stream and stream.is_paced and question.loss.probability == 0
        )
        if updates.is_needed(question) or is_replacing or (question.is_random and not servers):
            return [by_updates]
        if is_renewal and metric.per_delivery:
            return [by_updates]
        if is_renewal and question.mean and metric.tracks_freshness:
            by_tail = partial(mean.derive, question, derive_part)
            if question.loss != Loss():
                return [by_updates]
            return [by_tail, by_updates] if question.service.is_random else [by_updates, by_tail]
    has_delay = len(servers) < len(question.service.stages())
    if has_delay and servers and (metric.dimension == (1, 0) or question.is_random):
        return [partial(delay.derive, question, derive_part)]
    found: Routes = [partial(mean.derive, question, derive_part)] if question.mean else []
    if metric.per_delivery:
        return found or [partial(peak.derive, question, derive_part)]
    if isinstance(only, Parallel):
        by_one = partial(parallel.by_one_path, question, only, derive_part)
        if not parallel.are_independent(question, only):
            return [by_one]
        if question.is_random and not question.mean:
            found.append(partial(parallel.by_product, question, only, derive_part))
        return [*found, by_one]
    if isinstance(only, Latest):
        return found or [partial(replacing.derive, question, only, derive_part)]
    return found or [partial(_by_data, question, method, derive_part)]


def sharper_routes(question: Question, derive_part: Derive) -> tuple[Routes, Routes]:
    """What only `best` tries for a random system: before the other methods, and after them."""
    last: Routes = [
        partial(at_worst.derive, question, derive_part, *pair) for pair in at_worst.choices(question)
    ]
    stream, service = question.source._updates(), question.service
    is_packetized = question.metric.tracks_freshness or service._hop_count != 1
    if (
        counts_data(question)
        and question.source.has_equal_packets
        and is_packetized
        and not service.is_random
        and sharpest.has_plateau(service)
    ):
        last.append(partial(_in_whole_packets, question))
    if not gains_by_stages(question):
        return [], last
    is_paced, by_data = bool(stream and stream.is_paced), counts_data(question)
    if by_data and lone_stage.applies(question) and not (is_paced and question.metric.tracks_freshness):
        by_stages = partial(lone_stage.derive, question)
    elif staged.applies(question) and (by_data or not is_paced):
        by_stages = partial(staged.derive, question, "best")
    elif by_data and question.service.is_random:
        by_stages = partial(tandem.derive, question, "best")
    else:
        return [], last
    # Without FIFO or loss it seldom gains for a random source, whose regimes the other methods tell apart.
    is_first = by_data and (sharpest.has_fifo(service) or question.loss.probability != 0 or is_paced)
    return ([by_stages], last) if is_first else ([], [by_stages, *last])


def gains_by_stages(question: Question) -> bool:
    """Whether there is FIFO, a shared stretch, loss to convolve, or a tandem of more than Markov channels."""
    stages = [stage for stage, _ in servers_on(question.service)]
    is_plain = all(isinstance(stage.law(), MarkovLaw) for stage in stages if stage.is_random)
    return (
        sharpest.has_fifo(question.service)
        or (question.loss.probability != 0 and staged.applies(question))
        or (question.service._hop_count != 1 and not is_plain)
    )


def _in_whole_packets(question: Question) -> Result:
    if question.service.lossless().symbols():
        raise EngineError("staircases of whole packets need a service in numbers")
    return martingale.derive(question, with_lags(question.service, {}))


def _is_random_stretch(stage: Service) -> bool:
    return stage.is_random and stage._hop_count != 1


def _refuse_misplaced(question: Question, only: object) -> None:
    dropping = [one for one in question.service._services() if one._drops_updates]
    if dropping and not isinstance(only, Latest | Parallel):
        raise EngineError(
            f"{type(dropping[0]).__name__} must be the only server on its path, beside any Delay: what "
            "comes out of it, or of a queue in front of it, has gaps that are neither independent nor bounded"
        )


def _by_data(question: Question, method: str, derive_part: Derive) -> Result:
    if not question.is_random:
        return sharpest.derive(question, derive_part) if method == "best" else worst_case.derive(question)
    if method == "martingale":
        return martingale.derive(question)
    if not question.service.is_random or question.service._hop_count == 1:
        return single_hop.derive(question, method)
    if method == "published":
        raise EngineError("the paper has no bound for a tandem of random hops: use the method union or best")
    return tandem.derive(question)
