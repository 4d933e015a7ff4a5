"""A report as one HTML page that needs no other file, no script and no network."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from html import escape
from importlib.resources import files

from symaoi.checking.formulas import Formula, formulas_of
from symaoi.checking.mathml import mathml
from symaoi.checking.report import CheckedStep, Report, printable
from symaoi.latex.statements import Document

_POLICY = "default-src 'none'; style-src 'unsafe-inline'"
_SECTIONS = ("Slips", "Doubts", "Steps")
_MEANINGS = {
    "refuted": "fails at the point shown",
    "numeric": "neither proved nor refuted",
    "unread": "not understood",
    "proved": "follows from the facts named",
    "given": "a definition or premise, not checked",
}


def page(report: Report, documents: Sequence[Document], *, quiet: bool) -> str:
    """The report has the steps of the documents, in order. `quiet` leaves out the proved and given ones."""
    formulas = [formula for document in documents for formula in formulas_of(document)]
    sections: dict[str, list[str]] = {heading: [] for heading in _SECTIONS}
    for step, formula in zip(report.steps, formulas, strict=True):
        if not (quiet and step._is_settled):
            heading = _SECTIONS[0 if step.verdict == "refuted" else 1 if step.doubt else 2]
            sections[heading].append("\n".join(_step(step, formula)))
    if report.warnings:
        sections["Warnings"] = [f"<p>{_text(warning)}</p>" for warning in report.warnings]
    title = _text(", ".join(document.files[0] for document in documents))
    lines = [
        '<!DOCTYPE html>\n<html lang="en">\n<head>\n<meta charset="utf-8">',
        f'<meta http-equiv="Content-Security-Policy" content="{_POLICY}">',
        '<meta name="viewport" content="width=device-width, initial-scale=1">',
        f"<title>{title}: {report._summary()}</title>",
        f"<style>\n{files('symaoi.checking').joinpath('page.css').read_text(encoding='utf-8')}</style>",
        f"</head>\n<body>\n<h1>{title}</h1>",
        '<ul class="counts">',
        *(
            f'<li class="{verdict}"><b class="verdict">{count} {verdict}</b> {meaning}</li>'
            for verdict, meaning in _MEANINGS.items()
            if (count := report.counts[verdict]) or verdict == "refuted"
        ),
        "</ul>",
        *(line for heading, own in sections.items() if own for line in (f"<h2>{heading}</h2>", *own)),
        "</body>\n</html>",
    ]
    # In ASCII, it is the same page through any terminal and pipe.
    return "\n".join(lines).encode("ascii", "xmlcharrefreplace").decode()


def _step(step: CheckedStep, formula: Formula) -> Iterator[str]:
    pieces = [mathml(piece) for piece in formula if piece]
    source = f"<code>{_text(step.source)}</code>"
    yield f'<article class="{step.verdict}">'
    yield f'<div class="formula">{"".join(filter(None, pieces)) if pieces and all(pieces) else source}</div>'
    yield f'<div>\n<p><b class="verdict">{step.verdict}</b>'
    label = f" [{step.label}]" if step.label else ""
    yield f'<span class="place">{_text(f"{step.file}:{step.line}{label}")}</span></p>'
    details = [] if step._is_settled else step._details()
    yield from (f"<p>{_text(line)}</p>" for line in (step.reason, *details))
    yield "</div>\n</article>"


def _text(text: str) -> str:
    return escape(printable(text))
