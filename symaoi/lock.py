"""One thread at a time does mathematics.

z3's context is not safe in threads, and python-flint and mpmath each have one precision for all of them,
which sympy changes too. With a single lock, no two can wait for each other. Never hold it while waiting for
an executor. The simulator does not need it.
"""

import functools
import os
import threading
from collections.abc import Callable
from typing import Any, Generic, ParamSpec, TypeVar

P = ParamSpec("P")
T = TypeVar("T")

LOCK = threading.RLock()

if hasattr(os, "register_at_fork"):
    # A child would inherit the lock from a thread that it does not have.
    os.register_at_fork(before=LOCK.acquire, after_in_parent=LOCK.release, after_in_child=LOCK.release)


def exclusive(function: Callable[P, T]) -> Callable[P, T]:
    """The function, run under the lock."""

    @functools.wraps(function)
    def locked(*arguments: P.args, **keywords: P.kwargs) -> T:
        with LOCK:
            return function(*arguments, **keywords)

    return locked


class cached_property(Generic[T]):
    """As in functools, but without the lock that Python 3.11's has: that one and `LOCK` can deadlock."""

    def __init__(self, function: Callable[[Any], T]) -> None:
        self._function, self.__doc__ = function, function.__doc__

    def __get__(self, instance: object, owner: type | None = None) -> T:
        if instance is None:
            return self  # type: ignore[return-value]
        value = instance.__dict__[self._function.__name__] = self._function(instance)
        return value
