"""Bounding the work that sympy does while it merely builds a term, such as log(x**900 - x + 1).

Work is counted in function calls and not in seconds, so a slow machine reads the same steps.
"""

from __future__ import annotations

import inspect
import sys
from collections.abc import Callable
from types import FrameType
from typing import TypeVar

from symaoi.latex import limits
from symaoi.latex.notation.lexemes import Lexeme, UnreadableError

T = TypeVar("T")


class _Spent(BaseException):
    """No Exception, so that no handler inside sympy swallows it."""


def bounded(at: Lexeme, build: Callable[[], T]) -> T:
    """What `build` returns. If it runs out of work, or sympy refuses the term, `at` is unreadable."""
    left, tracer = limits.CALLS, sys.gettrace()

    def count(frame: FrameType, event: str, argument: object) -> None:
        nonlocal left
        left -= 1
        # An exception would be lost in a generator that is being finalised.
        is_safe = left < 0 and not frame.f_code.co_flags & inspect.CO_GENERATOR
        if is_safe and frame.f_globals.get("__name__", "").startswith(("sympy", "mpmath")):
            raise _Spent

    try:
        sys.settrace(count)
        return build()
    except UnreadableError:
        raise
    except (_Spent, RecursionError):
        raise UnreadableError(at, "belongs to a term that is too large to build") from None
    except Exception:  # sympy refuses a term with errors of every kind
        raise UnreadableError(at, "belongs to a term that has no real value, or is too large") from None
    finally:
        sys.settrace(tracer)
