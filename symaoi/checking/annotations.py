"""A report as the workflow commands by which GitHub Actions annotates a pull request."""

from __future__ import annotations

import os
import re
from collections.abc import Iterator

from symaoi.checking.report import CheckedStep, Report, printable

_PLACED = re.compile(r"(.+?):(\d+)(?::\d+)?: (.*)", re.DOTALL)
_IN_A_MESSAGE = str.maketrans({"%": "%25", "\r": "%0D", "\n": "%0A"})
_IN_A_PROPERTY = _IN_A_MESSAGE | str.maketrans({":": "%3A", ",": "%2C"})


def commands_for(report: Report, *, strict: bool) -> Iterator[str]:
    """The slips first, since GitHub shows only the first few. An error is what fails the run."""
    for step in sorted(report.steps, key=lambda step: (step.verdict != "refuted", not step.doubt)):
        if not step._is_settled:
            title = f"symaoi: {step._heading()}"
            message = "\n".join(map(printable, [step.reason, *step._explanation()]))
            yield _command(
                _level(step, strict), message, file=_in_repository(step.file), line=step.line, title=title
            )
    for warning in report.warnings:
        yield annotation("warning", warning)


def annotation(level: str, message: str) -> str:
    """At the place that the message begins with, if it does."""
    if (placed := _PLACED.fullmatch(message)) and os.path.isfile(placed[1]):
        return _command(level, placed[3], file=_in_repository(placed[1]), line=placed[2], title="symaoi")
    return _command(level, message, title="symaoi")


def _level(step: CheckedStep, strict: bool) -> str:
    if strict or step.verdict == "refuted":
        return "error"
    return "warning" if step.doubt or step.verdict == "unread" else "notice"


def _command(level: str, message: str, **properties: object) -> str:
    listed = ",".join(f"{name}={str(value).translate(_IN_A_PROPERTY)}" for name, value in properties.items())
    return printable(f"::{level} {listed}::{message.translate(_IN_A_MESSAGE)}")


def _in_repository(file: str) -> str:
    """GitHub wants the path from the repository's root, wherever the job runs the command."""
    root, path = os.path.realpath(os.environ.get("GITHUB_WORKSPACE") or "."), os.path.realpath(file)
    is_inside = path.startswith(os.path.join(root, ""))
    return (os.path.relpath(path, root) if is_inside else file).replace(os.sep, "/")
