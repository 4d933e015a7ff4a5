"""Verdicts on earlier versions of a document, for `check --watch`.

A verdict stands in a new version if the step is the same, and all that its hearing asked of the document gets
the same answer. The questions are noted as they are asked, so nothing here knows what a verdict depends on.
"""

from __future__ import annotations

import re
from collections.abc import Hashable
from dataclasses import dataclass, replace
from functools import partial
from typing import Any

from symaoi.budget import within
from symaoi.checking.attempts import Attempts
from symaoi.checking.fingerprint import Fingerprint, Shapes
from symaoi.checking.hearing import READING_CALLS, Hearing, Proceedings
from symaoi.checking.outcome import Judgement
from symaoi.checking.transcript import Call, Transcript
from symaoi.latex.statements import Claim, Place

_MOST_FOR_A_STEP = 8
"""Versions of its surroundings, so that neither an undo nor a half-written file costs a full run."""
_LIKE_A_PLACE = re.compile(r"line \d|\.\w+:\d")


@dataclass(frozen=True)
class _Precedent:
    answers: dict[Call, tuple[int, ...]]
    changes: list[Call]
    judgement: Judgement
    links: list[Hashable]
    """Those of its fingerprint, in order."""


class Precedents:
    def __init__(self) -> None:
        self._shapes = Shapes()
        self._kept: dict[tuple[int, ...], list[_Precedent]] = {}
        self.attempts = Attempts()
        """A step whose surroundings have changed mostly asks the prover the same again."""
        self.heard = 0
        """How many steps of this version had no precedent."""

    def begin_version(self) -> None:
        self._shapes.begin_version()
        self.heard = 0

    def verdict(self, step: Claim, proceedings: Proceedings) -> Judgement:
        """As `Hearing.verdict`, with the same effect on the memory."""
        fingerprint = Fingerprint(self._shapes, step.sentence)
        kept = self._kept.setdefault(fingerprint.of((step, proceedings.chains[step.chain])), [])
        for number, precedent in enumerate(kept):
            if judgement := _followed(precedent, step, proceedings, fingerprint.branch()):
                kept.insert(0, kept.pop(number))
                return judgement
        self.heard += 1
        transcript = Transcript(proceedings)
        judgement = Hearing(step, transcript.proceedings).verdict()
        if transcript.can_be_replayed and not _has_a_name_like_a_place(transcript):
            answers = {call: fingerprint.of(answer) for call, answer in transcript.answers.items()}
            kept.insert(0, _Precedent(answers, transcript.changes, judgement, [*fingerprint.links]))
            del kept[_MOST_FOR_A_STEP:]
        return judgement


def _followed(
    precedent: _Precedent, step: Claim, proceedings: Proceedings, fingerprint: Fingerprint
) -> Judgement | None:
    def has_the_same_answers() -> bool:
        return all(
            fingerprint.of(call.made(step, proceedings)) == answer
            for call, answer in precedent.answers.items()
        )

    if not within(READING_CALLS, has_the_same_answers):
        return None
    for call in precedent.changes:
        within(READING_CALLS, partial(call.made, step, proceedings))
    return _moved(precedent.judgement, dict(zip(precedent.links, fingerprint.links, strict=True)), step)


def _moved(judgement: Judgement, now: dict[Any, Any], step: Claim) -> Judgement:
    """With the lines that it names, and the sentence that it quotes, where they are `now`."""
    places = {
        old.seen_from(step.place): new.seen_from(step.place)
        for old, new in now.items()
        if isinstance(old, Place) and old != new
    }
    pattern = rf"(?<![^ (])(?:{'|'.join(map(re.escape, places))})(?!\d)"

    def moved(text: str) -> str:
        is_fixed = not places or text in step.readings
        return text if is_fixed else re.sub(pattern, lambda found: places[found[0]], text)

    doubt = judgement.doubt
    return replace(
        judgement,
        reason=moved(judgement.reason),
        suggestion=judgement.suggestion and moved(judgement.suggestion),
        notes=tuple(map(moved, judgement.notes)),
        # The hearing makes a sentence of its own for words inside the display.
        doubt=doubt and now.get(doubt, replace(doubt, place=step.place)),
    )


def _has_a_name_like_a_place(transcript: Transcript) -> bool:
    """A \\text{line 3} in a formula must not move with line 3."""
    spelled = (item for item in transcript.answers.items() if item[0].source == "spellings")
    return any(_LIKE_A_PLACE.search(f"{call.arguments} {answer}") for call, answer in spelled)
