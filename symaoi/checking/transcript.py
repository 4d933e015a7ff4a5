"""What a hearing asks of the document and adds to its memory, noted so that it can be done again."""

from __future__ import annotations

from collections.abc import Hashable
from copy import copy
from dataclasses import replace
from functools import partial
from typing import Any, NamedTuple

from symaoi.checking.hearing import Proceedings
from symaoi.checking.hints import Hints
from symaoi.checking.spelling import AuthorPrinter
from symaoi.latex.statements import Claim, Sentence

_CHANGES = ("add", "forget", "note_offer")
"""The methods by which a hearing changes the memory."""


class Call(NamedTuple):
    """The classes Claim and Sentence stand for the step and its sentence, so that it fits any version."""

    source: str
    name: str
    arguments: tuple | None = None
    """None for an attribute."""
    keywords: tuple[tuple[str, Hashable], ...] = ()

    def made(self, step: Claim, proceedings: Proceedings) -> Any:
        member = getattr(_sources(proceedings)[self.source], self.name)
        if self.arguments is None:
            return member
        own: dict[Hashable, object] = {Claim: step, Sentence: step.sentence}
        keywords = {name: own.get(value, value) for name, value in self.keywords}
        return member(*(own.get(one, one) for one in self.arguments), **keywords)


class Transcript:
    def __init__(self, proceedings: Proceedings) -> None:
        self.answers: dict[Call, Any] = {}
        self.changes: list[Call] = []
        self.can_be_replayed = True
        """With all questions before all changes. Not if the memory was asked in between, or was cut short."""
        noted: dict[str, Any] = {
            name: _Noted(self, name, source) for name, source in _sources(proceedings).items()
        }
        notation = AuthorPrinter(noted["spellings"])
        self.proceedings = replace(
            proceedings,
            notation=notation,
            index=noted["index"],
            memory=noted["memory"],
            hints=Hints(notation, noted["memory"]),
        )
        """For the hearing, in place of the given ones."""

    def note(self, call: Call, answer: Any) -> None:
        if call.name in _CHANGES:
            self.changes.append(call)
        elif self.changes and call.source == "memory":
            self.can_be_replayed = False
        else:
            self.answers.setdefault(call, copy(answer) if isinstance(answer, list | set) else answer)


class _Noted:
    """Stands in for one source."""

    def __init__(self, transcript: Transcript, name: str, source: object) -> None:
        self._transcript, self._name, self._source = transcript, name, source

    def __getattr__(self, name: str) -> Any:
        member = getattr(self._source, name)
        if callable(member):
            return partial(self._call, name, member)
        if name != "attempts":  # which the document has no part in
            self._transcript.note(Call(self._name, name), member)
        return member

    def _call(self, name: str, method: Any, *arguments: Any, **keywords: Any) -> Any:
        try:
            answer = method(*arguments, **keywords)
        except BaseException:
            self._transcript.can_be_replayed = False
            raise
        named = tuple((keyword, _held(value)) for keyword, value in keywords.items())
        self._transcript.note(Call(self._name, name, tuple(map(_held, arguments)), named), answer)
        return answer


def _sources(proceedings: Proceedings) -> dict[str, object]:
    return {
        "memory": proceedings.memory,
        "index": proceedings.index,
        "spellings": proceedings.notation.spellings,
    }


def _held(argument: Any) -> Any:
    if isinstance(argument, Claim | Sentence):
        return type(argument)
    if isinstance(argument, set):
        return frozenset(argument)
    return tuple(argument) if isinstance(argument, list) else argument
