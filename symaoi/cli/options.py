"""The options that describe a model, shared by the commands."""

from __future__ import annotations

import functools
import os
from collections.abc import Callable, Iterable
from typing import TYPE_CHECKING, Any

import click
from click.core import ParameterSource

from symaoi.cli.output import refuse_overwriting
from symaoi.errors import InputError, warn

if TYPE_CHECKING:
    from symaoi.problems.problem import Problem
    from symaoi.text.units import Dimension

FILE_NAMES = "symaoi.file_names"
"""In the click context's `meta`: the names that the model file gives values to."""

_MODEL_OPTIONS = (
    click.argument("file", metavar="[FILE.toml]", required=False),
    click.option("--source", metavar="TEXT", help='The flow of updates, such as "Periodic(l, w)".'),
    click.option("--service", metavar="TEXT", help='What serves it, such as "LatencyRate(R, T)".'),
    click.option("--assume", metavar="TEXT", multiple=True, help='A condition, such as "r < R". Repeatable.'),
    click.option("--set", "sets", metavar="NAME=VALUE", multiple=True, help='Such as "w=2 ms". Repeatable.'),
    click.option("--epsilon", metavar="E", help="The probability with which the bound may be exceeded."),
    click.option("--metric", metavar="[age|peak-age|delay|backlog]", help="What to bound.  [default: age]"),
    click.option(
        "--mean", is_flag=True, default=None, help="Take the metric's mean, which needs no epsilon."
    ),
    click.option(
        "--method",
        metavar="[union|published|martingale|best]",
        help="How to bound a random system.  [default: union]",
    ),
)

_FORMATS_BY_SUFFIX = {
    **{".tex": "latex", ".md": "markdown", ".markdown": "markdown", ".htm": "html"},
    **{f".{name}": name for name in ("csv", "json", "html", "pdf", "png", "svg", "xlsx")},
}
TEXT_DIGITS = 6
"""As many as a reader takes in. JSON and CSV are for programs, and have more."""

# Eager, so that --format knows it wherever it stands.
output_option = click.option(
    "--output", "-o", metavar="FILE", is_eager=True, help="Write the result there, whole or not at all."
)
unit_option = click.option("--unit", metavar="UNIT", help="Of the result, such as s or kB.")


def format_option(*formats: str) -> Callable[[Callable[..., Any]], Callable[..., Any]]:
    """--format, as the argument `form`. The default is what the output's name says, or else the first."""

    def chosen(context: click.Context, _option: click.Parameter, given: str | None) -> str:
        output = context.params.get("output")
        named = (
            _FORMATS_BY_SUFFIX.get(os.path.splitext(output)[1].lower()) if isinstance(output, str) else None
        )
        if given is None and named not in (None, *formats):
            warn(f"{output} gets {formats[0]}: {context.info_name} writes only {', '.join(formats)}")
        return given or (named if named in formats else formats[0])

    kind, words = (
        click.Choice(formats, case_sensitive=False),
        f"[default: by --output's name, or {formats[0]}]",
    )
    return click.option("--format", "form", type=kind, callback=chosen, help=words)


def digits_option(for_programs: int) -> Callable[[Callable[..., Any]], Callable[..., Any]]:
    """--digits, which is None if it is not given."""
    words = f"Significant digits.  [default: {TEXT_DIGITS} in text, else {for_programs}]"
    return click.option("--digits", type=int, metavar="N", help=words)


def in_unit(problem: Problem, given: str | None, *dimensions: Dimension | None) -> Problem:
    """The problem with --unit, which must fit the metric or else one of these `dimensions` of the answer."""
    from symaoi.problems.reading import within
    from symaoi.text.expression import read_unit
    from symaoi.text.units import dimension_of, kind

    if given is None:
        return problem
    with within("--unit"):
        name = read_unit(given)
    if problem.units is None:
        raise InputError(
            f"--unit {name} needs a model whose numbers have units, such as Periodic(1 kb, 2 ms)"
        )
    fitting = [one for one in dict.fromkeys((*dimensions, problem.metric.dimension)) if one and any(one)]
    if dimension_of(name) not in fitting:
        wanted = " or ".join(map(kind, fitting))
        raise InputError(f"--unit {name} is for {kind(dimension_of(name))}, but the result is {wanted}")
    return problem.answering_in(name)


def model_options(command: Callable[..., Any]) -> Callable[..., Any]:
    """Give a command the model's options. It receives them as its first argument, a Problem."""

    @functools.wraps(command)
    def with_problem(file: str | None, sets: tuple[str, ...], **options: Any) -> Any:
        flags = {
            name: options.pop(name)
            for name in ("source", "service", "assume", "epsilon", "metric", "method", "mean")
        }
        from symaoi.problems import remarks

        refuse_overwriting([file], {f"--{name}": options.get(name) for name in ("output", "plot")})
        problem = _problem(file, flags, assignments("--set", sets))
        # A simulation has a quantile in any case, and a series may ask for a metric that is random.
        needs_randomness = "samples" not in options and not options.get("series")
        warn(
            *remarks.on_values(problem),
            *remarks.on_model(problem),
            *remarks.on_epsilon(problem, needs_randomness),
        )
        return command(problem, **options)

    for option in reversed(_MODEL_OPTIONS):
        with_problem = option(with_problem)
    return with_problem


def warn_if_given(name: str, why: str) -> None:
    """For an option that has no effect beside the others."""
    if click.get_current_context().get_parameter_source(name) is ParameterSource.COMMANDLINE:
        warn(f"--{name} is not used, since {why}")


def assignments(flag: str, texts: Iterable[str]) -> dict[str, str]:
    """NAME=VALUE pairs by their plain names. As with any flag, the last one counts."""
    from symaoi.text.names import plain_name, shorten

    pairs: dict[str, str] = {}
    for text in texts:
        name, equals, value = (part.strip() for part in text.partition("="))
        if not (name and equals and value):
            raise InputError(f"{flag} takes NAME=VALUE, not {shorten(text)!r}")
        if pairs.get(plain_name(name), value) != value:
            warn(f"{flag} gives {name} twice, and only {shorten(text)} counts")
        pairs[plain_name(name)] = value
    return pairs


def _problem(file: str | None, flags: dict[str, Any], values: dict[str, str]) -> Problem:
    from symaoi.problems.problem import Problem
    from symaoi.text.names import plain_name

    settings: dict[str, Any] = {}
    if file is not None:
        from symaoi.problems.model_file import read_model_file

        _refuse_stray_unit(file)
        settings = read_model_file(file)
    in_file = settings.get("values", {})
    click.get_current_context().meta[FILE_NAMES] = {plain_name(name) for name in in_file}
    if "epsilon" in values and flags["epsilon"] is None:
        settings.pop("epsilon", None)
    settings |= {name: value for name, value in flags.items() if value not in (None, ())}
    settings["values"] = {name: v for name, v in in_file.items() if plain_name(name) not in values} | values
    for name, example in (("source", "Periodic(l, w)"), ("service", "Rate(c)")):
        if name not in settings:
            where = "a model file" if file is None else f"a key {name} in {file}"
            raise InputError(f'no {name}: give --{name} "{example}" or the like, or {where}')
    return Problem(**settings)


def _refuse_stray_unit(file: str) -> None:
    """Without quotes, --set w=2 ms makes ms the model file."""
    from symaoi.text.units import UNITS

    if not os.path.exists(file) and (file.partition("/")[0] in UNITS or file.endswith(")")):
        raise InputError(
            f'{file} is not a file. A value or a model with a space needs quotes: --set "w=2 ms"'
        )
