"""A limit on work that also holds inside sympy.

Work is counted in Python function calls and not in seconds, so a slow machine gives the same verdicts.
"""

import inspect
import sys
import threading
from collections.abc import Callable
from types import FrameType
from typing import TypeVar

T = TypeVar("T")

_UNSAFE = ("__del__", "__exit__", "_find_and_load", "_remove", "remove")
"""Functions in which an exception would be lost, or would leave something half done."""


class _Spent(BaseException):
    """No Exception, so that no handler inside sympy swallows it."""


class _Meter(threading.local):
    def __init__(self) -> None:
        self.left: list[int] | None = None


_meter = _Meter()


class OverBudgetError(Exception):
    """The work took more calls than it was allowed."""


def limited(calls: int, work: Callable[[], T]) -> T:
    """The result of `work`, if it takes at most `calls`. Budgets nest."""
    outer, tracer = _meter.left, sys.gettrace()
    allowed = calls if outer is None else min(calls, outer[0])
    left = _meter.left = [allowed]

    def count(frame: FrameType, event: str, argument: object) -> None:
        left[0] -= 1
        if left[0] < 0:
            _stop(frame, left)

    try:
        sys.settrace(count)
        return work()
    except (_Spent, Exception) as error:
        if outer is not None and outer[0] < allowed - left[0]:
            # The outer budget ended the work, and the caller must not remember that as a failure.
            raise _Spent from None
        if isinstance(error, _Spent):
            raise OverBudgetError from None
        raise
    finally:
        _meter.left = outer
        if outer is not None:
            outer[0] -= allowed - left[0]
        sys.settrace(tracer)


def within(calls: int, work: Callable[[], T]) -> T | None:
    """The result of `work`, or None if it gave up or took more than `calls`."""
    try:
        return limited(calls, work)
    except Exception:  # sympy gives up with errors of every kind
        return None


def charge(calls: int) -> None:
    """Count work that is done outside Python."""
    if _meter.left is not None:
        _meter.left[0] -= calls


def _stop(frame: FrameType, left: list[int]) -> None:
    # Python drops an exception that is raised while a generator or an object is finalised.
    if frame.f_code.co_flags & inspect.CO_GENERATOR:
        return
    caller: FrameType | None = frame
    while caller is not None:
        # z3 counts references by hand, and crashes if it is interrupted in between.
        if caller.f_code.co_name in _UNSAFE or caller.f_globals.get("__name__", "").startswith("z3"):
            left[0] = 50
            return
        if caller.f_code is limited.__code__:
            break
        caller = caller.f_back
    raise _Spent
