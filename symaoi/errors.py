"""The errors that users see, each with the exit status of the command line, and warnings."""

import os
import sys
import warnings


class SymaoiError(Exception):
    """Base of every error that symaoi raises on purpose."""

    exit_status = 4


class InputError(SymaoiError, ValueError):
    """The input is malformed, contradictory or past a stated limit."""

    exit_status = 2


class UnboundedError(SymaoiError):
    """No finite bound exists; the message names the violated condition."""

    exit_status = 3


class EngineError(SymaoiError):
    """The engine could not finish; the message names the term or hypothesis that stopped it."""

    exit_status = 4


def fault(error: Exception) -> str:
    """The words for an error not raised on purpose. With SYMAOI_TRACEBACK set, it is raised again."""
    if os.environ.get("SYMAOI_TRACEBACK"):
        raise error
    return (
        f"this is a fault in symaoi: {type(error).__name__}: {str(error)[:300]}. "
        "Set SYMAOI_TRACEBACK=1 to see where it happens."
    )


def warn(*remarks: str) -> None:
    """Each as a Python warning, at the line of the caller outside this package."""
    frame, level = sys._getframe(), 1
    while frame.f_back is not None and frame.f_globals.get("__name__", "").partition(".")[0] == "symaoi":
        frame, level = frame.f_back, level + 1
    for remark in remarks:
        warnings.warn(remark, stacklevel=level)
