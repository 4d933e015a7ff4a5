"""symaoi check"""

from __future__ import annotations

import os
import sys
from collections.abc import Callable, Iterator, Sequence
from contextlib import closing
from dataclasses import dataclass
from typing import TYPE_CHECKING, NoReturn

import click

from symaoi.cli.options import format_option, output_option, warn_if_given
from symaoi.cli.output import emit, emit_json, refuse_overwriting, report
from symaoi.errors import InputError
from symaoi.progress import ProgressLine

if TYPE_CHECKING:
    from symaoi.checking.precedents import Precedents
    from symaoi.checking.report import CheckedStep, Report
    from symaoi.latex.statements import Document


@click.command()
@click.argument("files", metavar="FILE.tex ...", nargs=-1, required=True)
@click.option(
    "--strict", is_flag=True, help="Fail on numeric and unread steps too, and if no step is proved."
)
@click.option("--quiet", "-q", is_flag=True, help="Text and HTML: leave out the proved and given steps.")
@click.option("--watch", is_flag=True, help="Check again after each save, until Ctrl-C.")
@format_option("text", "json", "github", "html")
@output_option
def check(
    files: tuple[str, ...], strict: bool, quiet: bool, watch: bool, form: str, output: str | None
) -> None:
    """Proof-read the mathematics in LaTeX files.

    Each relation of each displayed formula is proved, refuted, numeric (no proof and no counterexample),
    given (a definition or premise) or unread. The exit status is 1 if a step is refuted.

    \b
      symaoi check paper.tex --watch
      symaoi check paper.tex -o report.html
      symaoi check paper.tex --format github
    """
    output = None if output == "-" else output
    if output and output.lower().endswith(".tex") and os.path.exists(output):
        refuse_overwriting(files, {"--output": output})
        raise InputError(f"--output would overwrite {output}")
    run = _Checking(files, form, output, strict, quiet)
    if run.form in ("json", "github"):
        warn_if_given("quiet", "JSON lists every step" if run.form == "json" else "no such step is annotated")
    if watch:
        _watch(run)
    try:
        passes = _once(run)
    except InputError as error:
        if run.form == "github" and output is None:
            from symaoi.checking.annotations import annotation

            emit(annotation("error", str(error)))
        raise
    if not passes:
        click.get_current_context().exit(1)


@dataclass(frozen=True)
class _Checking:
    files: Sequence[str]
    form: str
    output: str | None
    strict: bool
    quiet: bool

    @property
    def is_live(self) -> bool:
        """Whether each step is printed as soon as it is judged."""
        return self.form == "text" and self.output is None

    def lists(self, step: CheckedStep) -> bool:
        return not (self.quiet and step._is_settled)

    def begin(self, documents: Sequence[Document]) -> tuple[str, ...]:
        """The warnings, which it has shown."""
        refuse_overwriting([file for one in documents for file in one.files], {"--output": self.output})
        warnings = [warning for document in documents for warning in document.warnings]
        warnings += [f"{one.files[0]}: no displayed formula to check" for one in documents if not one.steps]
        # GitHub takes commands from stderr too, so the author's text must not go there unescaped.
        for warning in warnings if self.form != "github" else ():
            report("warning", warning)
        return tuple(warnings)

    def steps(
        self,
        documents: Sequence[Document],
        shows: Callable[[CheckedStep], bool],
        precedents: Precedents | None = None,
    ) -> Iterator[CheckedStep]:
        """If the run is live, it prints those that it `shows`."""
        from symaoi.checking.judge import judged

        total = sum(len(document.steps) for document in documents)
        with closing(ProgressLine(total, "checking", "steps")) as progress:
            for step in (step for document in documents for step in judged(document, precedents)):
                if self.is_live and shows(step):
                    progress.close()
                    emit(str(step))
                    sys.stdout.flush()
                elif step.doubt and not self.is_live and self.form in ("text", "json"):
                    progress.close()
                    report("warning", str(step))
                if sys.stderr.isatty():
                    progress(1)
                yield step

    def write(self, result: Report, documents: Sequence[Document]) -> None:
        if self.form == "json":
            emit_json(result._json(), self.output)
        elif self.form == "html":
            from symaoi.checking.page import page

            emit(page(result, documents, quiet=self.quiet), self.output)
        elif self.form == "github":
            from symaoi.checking.annotations import commands_for

            emit("\n".join([*commands_for(result, strict=self.strict), result._summary()]), self.output)
        else:
            listed = [] if self.is_live else filter(self.lists, result.steps)
            emit("\n".join([*map(str, listed), result._summary()]), self.output)


def _once(run: _Checking) -> bool:
    """Whether the files pass."""
    from itertools import islice

    from symaoi.checking.report import Report
    from symaoi.latex.document import read_document

    documents = [read_document(file) for file in run.files]
    warnings = run.begin(documents)
    result = Report(tuple(run.steps(documents, run.lists)), warnings)
    run.write(result, documents)
    steps = iter(result)
    own = [Report(tuple(islice(steps, len(document.steps)))) for document in documents]
    if run.strict and any(not one.counts["proved"] and one.passes() for one in own):
        report("error", "--strict: nothing was checked in a file, since none of its steps is proved")
        return False
    return result.passes(strict=run.strict)


def _watch(run: _Checking) -> NoReturn:
    import gc
    import time

    from symaoi.checking.precedents import Precedents
    from symaoi.checking.report import Report
    from symaoi.checking.sources import Sources

    if run.form == "html" and run.output is None:
        raise InputError("--watch writes the page anew after each save, so it needs --output FILE.html")
    if run.form != "github":
        warn_if_given("strict", "--watch ends with no verdict on the whole")
    refuse_overwriting(run.files, {"--output": run.output})
    sources, precedents = Sources(run.files), Precedents()
    known: set[object] | None = None
    last_error = None

    def shows(step: CheckedStep) -> bool:
        """What is news, and every slip that is left."""
        is_news = known is None or _gist(step) not in known
        return run.lists(step) and (is_news or step.verdict == "refuted" or bool(step.doubt))

    while True:
        try:
            documents = sources.read()
            precedents.begin_version()
            warnings, steps = run.begin(documents), []
            for step in run.steps(documents, shows, precedents):
                steps.append(step)
                if sources.has_changed():
                    break
            else:
                run.write(result := Report(tuple(steps), warnings), documents)
                sys.stdout.flush()
                summary = "" if run.is_live else f"{result._summary()}; "
                report(
                    time.strftime("%H:%M:%S"),
                    f"{summary}judged {precedents.heard} anew; watching until Ctrl-C",
                )
                # While nobody waits. What is left is mostly kept, so later collections skip it.
                gc.collect()
                gc.freeze()
                known, last_error = {*map(_gist, steps)}, None
        except InputError as error:
            if str(error) != last_error:
                report("error", last_error := str(error))
        sources.wait()


def _gist(step: CheckedStep) -> object:
    """What stays the same when lines move."""
    return step.file, step.source, step.reading, step.verdict, bool(step.doubt)
