"""The command line. A command's module is imported only when it runs, so that --help is instant."""

from __future__ import annotations

import gc
import os
import signal
import sys
import warnings
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from importlib import import_module
from typing import Any, NoReturn

import click

from symaoi import __version__
from symaoi.cli.output import prepare_streams, report
from symaoi.errors import EngineError, SymaoiError, fault, warn
from symaoi.progress import working

# Each name with its click command, as module:attribute, and its line in the help.
COMMANDS = {
    "derive": ("derive:derive", "Derive a bound in closed form, step by step."),
    "eval": ("evaluate:evaluate", "Compute a bound's value, rounded up."),
    "ask": ("ask:ask", "Find a probability, the best interval, the least capacity and more."),
    "sweep": ("sweep:sweep", "Tabulate or plot a bound over a range of values."),
    "simulate": ("simulate:simulate", "Simulate the system and compare it with its bound."),
    "models": ("models:models", "List the models, with their arguments and an example each."),
    "check": ("check:check", "Proof-read the mathematics in LaTeX files."),
}
_INTERRUPTED, _PIPE_CLOSED = 130, 141


class _Commands(click.Group):
    def list_commands(self, ctx: click.Context) -> list[str]:
        return list(COMMANDS)

    def get_command(self, ctx: click.Context, cmd_name: str) -> click.Command | None:
        if cmd_name not in COMMANDS:
            if ctx.resilient_parsing:
                return None
            from symaoi.text.names import choices

            ctx.fail(f"no such command {cmd_name!r}{choices(cmd_name, COMMANDS)}")
        module, attribute = COMMANDS[cmd_name][0].split(":")
        return getattr(import_module(f"{__name__}.{module}"), attribute)

    def resolve_command(self, ctx: click.Context, args: list[str]) -> Any:
        name, command, rest = super().resolve_command(ctx, args)
        flags = [argument.partition("=")[0] for argument in rest]
        for option in command.params if command else ():
            takes_one = isinstance(option, click.Option) and not (option.multiple or option.is_flag)
            if takes_one and sum(map(flags.count, option.opts)) > 1:
                warn(f"{option.opts[0]} is given more than once, and only the last counts")
        return name, command, rest

    def format_commands(self, ctx: click.Context, formatter: click.HelpFormatter) -> None:
        with formatter.section("Commands"):
            formatter.write_dl([(name, summary) for name, (_, summary) in COMMANDS.items()])


@click.group(
    cls=_Commands,
    context_settings={"help_option_names": ["-h", "--help"], "max_content_width": 100},
    epilog="Exit status: 0 done, 1 a claim was refuted, 2 bad input, 3 no finite bound, 4 could not finish.",
)
@click.version_option(__version__, message="symaoi %(version)s")
def symaoi() -> None:
    """Derive, evaluate and check Age-of-Information bounds in min-plus network calculus.

    \b
      symaoi derive --source "Periodic(l, w)" --service "OnOff(c, lambda, mu)"
      symaoi eval --source "Periodic(1 kb, 2 ms)" --service "Rate(1 Mb/s)"
    """


def run(arguments: Sequence[str]) -> int:
    """Run one command and return its exit status. Nothing that goes wrong shows a traceback."""
    try:
        try:
            with _reporting_warnings(), symaoi.make_context("symaoi", list(arguments)) as context, working():
                symaoi.invoke(context)
        finally:
            sys.stdout.flush()
    except click.exceptions.Exit as done:
        return done.exit_code
    except SystemExit as done:
        return int(done.code or 0)
    except click.ClickException as error:
        error.show()
        return error.exit_code
    except (KeyboardInterrupt, click.Abort):
        return _INTERRUPTED
    except BrokenPipeError:
        return _PIPE_CLOSED
    except Exception as error:
        if "KeyboardInterrupt" in str(error) and type(error).__name__ == "ArgumentError":
            return _INTERRUPTED  # ctypes wraps an interrupt that lands in a call of z3
        failure = _as_failure(error)
        report("error", str(failure))
        return failure.exit_status
    return 0


@contextmanager
def _reporting_warnings() -> Iterator[None]:
    """Each once, as a line on stderr."""
    shown: set[str] = set()

    def show(message: object, *_: object, **__: object) -> None:
        if str(message) not in shown:
            shown.add(str(message))
            report("warning", str(message))

    with warnings.catch_warnings():
        warnings.simplefilter("always", UserWarning)
        warnings.showwarning = show
        yield


def main() -> NoReturn:
    # Importing sympy makes many lasting objects, which the collector would scan again and again.
    gc.set_threshold(100_000)
    # A term that drops out of sympy's cache of 1000 has its assumptions worked out anew.
    os.environ.setdefault("SYMPY_CACHE_SIZE", "30000")
    if signal.getsignal(signal.SIGINT) is signal.default_int_handler:
        signal.signal(signal.SIGINT, _interrupt)
    prepare_streams()
    sys.set_int_max_str_digits(0)  # the size of numbers is limited where they are read
    status = run(sys.argv[1:])
    if status:
        # Python flushes once more at exit, and would complain of a closed pipe or a full disk.
        os.dup2(os.open(os.devnull, os.O_WRONLY), 1)
    gc.freeze()
    sys.exit(status)


def _interrupt(_signal: int, _frame: object) -> NoReturn:
    """Unwind, so that drafts and workers are cleaned up. A second Ctrl-C ends the process at once."""
    signal.signal(signal.SIGINT, signal.SIG_DFL)
    # Python reports and drops an interrupt that lands in a finaliser, and z3 has many.
    sys.unraisablehook = lambda _: os._exit(_INTERRUPTED)
    raise KeyboardInterrupt


def _as_failure(error: Exception) -> SymaoiError:
    if isinstance(error, SymaoiError):
        return error
    if isinstance(error, MemoryError):
        return EngineError("ran out of memory")
    if isinstance(error, RecursionError):
        return EngineError("an expression is nested too deep to work with")
    if isinstance(error, OSError):
        return EngineError(str(error))
    return EngineError(fault(error))
