"""A derivation and its result as plain text."""

from __future__ import annotations

import textwrap
from collections.abc import Iterator
from itertools import count

import sympy as sp

from symaoi.bounds.result import Question, Result
from symaoi.export import glossary, order, outline
from symaoi.export.lemmas import Lemmas, without_latex
from symaoi.export.plain import readable, readable_cases, readable_claim, readable_run
from symaoi.laws.component import Component
from symaoi.lock import exclusive
from symaoi.rewrite import Words

NARROWEST = 40
_FATES = {
    "proved": "proved",
    "condition": "a condition of the result",
    "model": "given by the model",
    "trusted": "TAKEN ON TRUST",
}
_TERM_COLUMN = 10


@exclusive
def result_text(
    result: Result, question: Question | None = None, *, detail: str = "full", width: int = 100
) -> str:
    width = max(width, NARROWEST)
    parts = [derivation_text(result, detail=detail, width=width), "\n".join(_result(result, width))]
    if question is not None and detail != "none":
        system = _model("source:  ", question.source, width) + _model("service: ", question.service, width)
        parts.insert(0, "\n".join([*system, "", *_prose("", _plain(glossary.setting(question)), width)]))
    return "\n\n".join(filter(None, parts))


@exclusive
def derivation_text(result: Result, *, detail: str = "full", width: int = 100) -> str:
    width = max(width, NARROWEST)
    chains = outline.chains(result, detail)
    lemmas = outline.lemmas_in(chains)
    blocks = ["\n".join(_prose("", glossary.legend(result, outline.terms_in(chains)), width))]
    labels: dict[sp.Basic, str] = {}
    numbers = count(1)
    for chain in chains:
        rows = _prose("", outline.capitalised(chain.heading), width)
        if not chain.is_definition:
            if chain.start.args and chain.start in labels:
                rows += [f"  continuing from {labels[chain.start]}:"]
            rows += _formula(" " * _TERM_COLUMN, chain.start, width)
        for line in chain.lines:
            label = f"({next(numbers)})"
            if chain.is_definition:
                rows += _formula(f"{label:>5} let {readable(chain.start)} = ", line.term, width)
            else:
                rows += _formula(f"{label:>5}  {line.relation:>2} ", line.term, width)
                labels[line.term] = label
            rows += _justification(line, lemmas, width)
        blocks.append("\n".join(rows))
    if lemmas:
        blocks.append("\n".join(_prose("", f"{lemmas.preface()} LaTeX and Markdown have the proofs.", width)))
    for heading, statement, _ in lemmas.stated():
        blocks.append("\n".join(_prose("", without_latex(f"{heading} {statement}"), width, "    ")))
    return "\n\n".join(filter(None, blocks))


def _model(lead: str, component: Component, width: int) -> list[str]:
    return _wrapped(lead, _plain(tuple(glossary.as_typed(component))), width)


def _plain(words: Words) -> str:
    return "".join(part if isinstance(part, str) else readable(part) for part in words)


def _justification(line: outline.ProofLine, lemmas: Lemmas, width: int) -> list[str]:
    lead = " " * (_TERM_COLUMN + 4) + "| "
    notes = ["; ".join(line.reasons) + without_latex(lemmas.cited(line.lemmas)), _plain(line.working).strip()]
    for needed in line.hypotheses:
        fate = (
            without_latex(lemmas.cited([needed._lemma])) if needed._lemma else f" ({_FATES[needed.status]})"
        )
        notes.append(f"needs: {readable_claim(needed.claim)}{fate}")
    return [row for note in notes for row in _prose(lead, note, width, lead + "  ")]


def _result(result: Result, width: int) -> Iterator[str]:
    if result.mean:
        title = f"Bound on the {result.subject}" + f" (method: {result.method})" * bool(
            result.free or result.definitions
        )
    elif result.epsilon is None:
        title = (
            f"Worst-case {result.subject}" + " (equal to the sup/inf formula for these curves)" * result.exact
        )
        title += " (a relaxation of the sup/inf formula)" * outline.is_silently_relaxed(result)
    else:
        title = f"Statistical {result.subject} bound (method: {result.method})"
    yield from _prose("", title, width)
    yield ""
    yield from _formula(f"    {result.subject} <= ", result.expr, width)
    yield ""
    if result.epsilon is not None:
        chance = readable(result.epsilon)
        yield from _prose("", f"{result.metric.occasion}, except with probability at most {chance}", width)
    if definitions := outline.definitions(result):
        yield "where"
        for symbol, value in definitions.items():
            yield from _formula(f"    {readable(symbol)} = ", value, width)
    for title, claims in (("provided that", result.conditions), ("assuming", result.known.facts)):
        if claims:
            yield title
            for run in order.runs(claims):
                yield from _wrapped("    ", readable_run(run), width)
    if result.free:
        ranges = [
            "integer " * bool(claim.lhs.is_integer) + readable(claim) for claim in outline.free_ranges(result)
        ]
        yield "for any choice of the free parameters"
        yield from _wrapped("    ", ", ".join(ranges), width)
    yield from _prose("", _plain(glossary.meanings(result, [*result.free, *definitions])), width)
    if trusted := outline.trusted(result.derivation):
        yield "taken on trust, not proved"
        for claim in trusted:
            yield from _prose("    ", readable_claim(claim), width)
    for note in result.notes:
        yield from _prose("note: ", note, width)


def _prose(lead: str, text: str, width: int, indent: str | None = None) -> list[str]:
    return textwrap.wrap(
        text,
        width,
        initial_indent=lead,
        subsequent_indent=indent or " " * len(lead),
        break_long_words=False,
        break_on_hyphens=False,
    )


def _formula(lead: str, term: sp.Basic, width: int) -> list[str]:
    if not isinstance(term, sp.Piecewise):
        return _wrapped(lead, readable(term), width)
    leads = [lead + "{ "] + [" " * len(lead) + "{ "] * (len(term.args) - 1)
    pairs = zip(leads, readable_cases(term), strict=True)
    return [row for start, case in pairs for row in _wrapped(start, case, width)]


def _wrapped(lead: str, text: str, width: int) -> list[str]:
    """Break a formula where the fewest brackets are open, and before an operator."""
    rows = []
    indent = " " * (min(len(lead), width // 3) + 2)
    while len(lead) + len(text) > width and (cut := _cut(text, width - len(lead))):
        rows.append(lead + text[:cut].rstrip())
        lead, text = indent, text[cut:].lstrip()
    return [*rows, lead + text]


def _cut(text: str, room: int) -> int | None:
    depth, costs = 0, {}
    for index, letter in enumerate(text[: room + 1]):
        depth += (letter in "([{") - (letter in ")]}")
        if letter == " " and text[index - 1] not in "+-<>=*":
            if text[index - 1] in ":;," or text.startswith(("if ", "and ", "or "), index + 1):
                cost = 0.0
            else:
                cost = 0.5 if text[index + 1] in "<>=" else 1 if text[index + 1] in "+-*" else 2
        elif letter in "*/" and index:
            cost = 2
        else:
            continue
        orphan = len(text) - index < 12
        costs[index] = cost + depth + 2 * orphan + 5 * (1 - index / room) ** 2
    return min(costs, key=costs.__getitem__, default=None)
