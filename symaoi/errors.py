"""The errors that users see, each with the exit status of the command line."""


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
