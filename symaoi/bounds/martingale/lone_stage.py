"""The delay of any flow at one FIFO hop or shared stretch, and with it the age of a deterministic one."""

from __future__ import annotations

from symaoi.bounds.epsilon_split import Event
from symaoi.bounds.frame import Frame
from symaoi.bounds.martingale.stages import StageRules
from symaoi.bounds.result import Question, Result
from symaoi.bounds.stability import refuse_overload
from symaoi.bounds.worst_case.finiteness import longest_silence
from symaoi.curves.concatenation import is_lone
from symaoi.laws.curve import CurveLaw
from symaoi.rules.composition import exceeds
from symaoi.rules.moments import SolveTail, SolveTailFromZero
from symaoi.rules.stages import LoneStage
from symaoi.variables import SECONDS


def applies(question: Question) -> bool:
    is_alone = is_lone(question.service.stages())
    waits = question.metric.tracks_freshness and (question.source.is_random or question.loss.probability != 0)
    return is_alone and not waits and question.metric.dimension == (1, 0)


def derive(question: Question) -> Result:
    ((stage, _),), source = question.service.lossless().stages(), question.source
    refuse_overload(question, [stage])
    frame = Frame(question, engine := question.engine(), "best", [Event.METRIC_ABOVE_LEVEL], may_idle=False)
    envelopes, passage = source.envelopes(), engine.function("T_1")
    law = source.law_or_envelope() if envelopes is None else CurveLaw(envelopes[0])
    rule = StageRules(question, engine).rule(stage, passage, "1", law)
    silence = longest_silence(question, engine.known)
    beyond, metric = engine.fresh("x", SECONDS, nonnegative=True), engine.function(question.metric.letter)
    fixed = silence + rule.shape.latency
    engine.start(
        exceeds(metric(engine.fresh("t", positive=True)), fixed + beyond),
        f"The tail of the {question.metric}",
    )
    engine.apply(LoneStage(metric, silence, passage), rule)
    frame.split.meet(
        Event.METRIC_ABOVE_LEVEL, beyond, SolveTail if rule.shape.weight == 1 else SolveTailFromZero
    )
    return frame.result(fixed + engine.definitions.pop(beyond), {})
