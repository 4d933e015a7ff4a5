"""The verdicts on a document, as text, as JSON and in a notebook."""

from __future__ import annotations

import re
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from typing import Any, Literal, get_args

import sympy as sp

Verdict = Literal["proved", "refuted", "numeric", "given", "unread"]

_LONGEST_SOURCE = 400


@dataclass(frozen=True)
class CheckedStep:
    """The verdict on one relation of a chain."""

    file: str
    line: int
    verdict: Verdict
    source: str
    """The step as it was typed."""
    reason: str
    """The rules of the proof, or why there is none."""
    label: str | None = None
    reading: str | None = None
    """The step as it was understood."""
    counterexample: Mapping[str, str] | None = None
    """Exact values, by name."""
    sides: tuple[str, str] | None = None
    """The values of the two sides at the counterexample."""
    suggestion: str | None = None
    notes: tuple[str, ...] = ()
    doubt: Mapping[str, Any] | None = None
    """If it fails unless words rule that out: the `counterexample`, their `file`, `line` and `sentence`."""
    _names: Mapping[str, str] = field(default_factory=dict, repr=False, compare=False)
    _term: sp.Basic | None = field(default=None, repr=False, compare=False)

    def __str__(self) -> str:
        lines = [f"{self.file}:{self.line}: {self._heading()}: {self.reason}"]
        if not self._is_settled:
            lines += [f"    {line}" for line in self._explanation()]
        return "\n".join(map(printable, lines))

    @property
    def _is_settled(self) -> bool:
        """Whether it leaves the author nothing to look at."""
        return self.verdict in ("proved", "given")

    def _heading(self) -> str:
        return f"{self.verdict} [{self.label}]" if self.label else self.verdict

    def _explanation(self) -> list[str]:
        return [_shortened(self.source), *self._details()]

    def _details(self) -> list[str]:
        lines = (
            [f"read as: {self.reading}"] if self.reading and (self.verdict == "refuted" or self.doubt) else []
        )
        if point := self.doubt["counterexample"] if self.doubt else self.counterexample:
            lines.append(
                "at " + ", ".join(f"{self._names.get(name, name)} = {value}" for name, value in point.items())
            )
        if self.sides:
            lines.append(f"the left side is {self.sides[0]}, the right side is {self.sides[1]}")
        lines += [f"note: {note}" for note in self.notes]
        if self.doubt:
            sentence = _shortened(self.doubt["sentence"])
            lines.append(f'warning: line {self.doubt["line"]} may rule this point out: "{sentence}"')
        return lines + [f"hint: {self.suggestion}"] * bool(self.suggestion)

    def _json(self) -> dict[str, Any]:
        return {
            "file": self.file,
            "line": self.line,
            "verdict": self.verdict,
            "label": self.label,
            "source": self.source,
            "reading": self.reading,
            "reason": self.reason,
            "counterexample": None if self.counterexample is None else dict(self.counterexample),
            "sides": self.sides and list(self.sides),
            "suggestion": self.suggestion,
            "notes": list(self.notes),
            **({"names": dict(self._names)} if self._names else {}),
            **({"doubt": dict(self.doubt)} if self.doubt else {}),
        }

    def _markdown(self) -> str:
        from symaoi.budget import within
        from symaoi.export.latex import expression_latex
        from symaoi.export.markdown import markdown_math

        tex = None if self._term is None else within(1_000_000, lambda: expression_latex(self._term))
        shown = f"${markdown_math(tex)}$" if tex else _escaped(_shortened(self.source))
        head = f"- {_escaped(self.file)}:{self.line} **{self.verdict}**: {shown}"
        details = [line for line in self._details() if not line.startswith("read as")]
        return "  \n  ".join([head, *map(_escaped, [self.reason, *details])])


@dataclass(frozen=True, repr=False)
class Report:
    """The checked steps in the order of the document. It is true if none is refuted."""

    steps: tuple[CheckedStep, ...]
    warnings: tuple[str, ...] = ()

    @property
    def counts(self) -> dict[str, int]:
        return {verdict: sum(step.verdict == verdict for step in self.steps) for verdict in get_args(Verdict)}

    def passes(self, *, strict: bool = False) -> bool:
        """No step is refuted. With `strict`, none is numeric or unread either, and one at least is proved."""
        if strict and not self.counts["proved"]:
            return False
        failing = ("refuted", "numeric", "unread") if strict else ("refuted",)
        return not any(step.verdict in failing for step in self.steps)

    def __bool__(self) -> bool:
        return self.passes()

    def __iter__(self) -> Iterator[CheckedStep]:
        return iter(self.steps)

    def __repr__(self) -> str:
        return "\n".join([*map(str, self.steps), self._summary()])

    def _summary(self) -> str:
        counted = ", ".join(f"{count} {verdict}" for verdict, count in self.counts.items() if count)
        return f"{len(self.steps)} step{'s' * (len(self.steps) != 1)}{': ' * bool(counted)}{counted}"

    def _json(self) -> dict[str, Any]:
        return {
            "steps": [step._json() for step in self.steps],
            "counts": self.counts,
            "warnings": list(self.warnings),
        }

    def _repr_markdown_(self) -> str:
        blocks = [
            "\n".join(step._markdown() for step in self.steps),
            *map(_escaped, self.warnings),
            self._summary(),
        ]
        return "\n\n".join(filter(None, blocks))


def printable(text: str) -> str:
    """With no character that a terminal would act on."""
    return re.sub(r"[\x00-\x1f\x7f-\x9f]", "?", text)


def _shortened(source: str) -> str:
    text = " ".join(source.split())
    half = _LONGEST_SOURCE // 2
    return text if len(text) <= _LONGEST_SOURCE else f"{text[:half]} ... {text[-half:]}"


def _escaped(text: str) -> str:
    """Text that neither Markdown, HTML nor MathJax acts on. MathJax reads entities, but not across tags."""
    entities = re.sub(r"[^\w ,=;?%'\"]|_", lambda match: f"&#{ord(match[0])};", " ".join(text.split()))
    return re.sub(r"&#(36|92);", r"<span>\g<0></span>", entities)
