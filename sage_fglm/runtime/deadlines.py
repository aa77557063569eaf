"""A time limit for a whole call, which long work looks at as it looks for Ctrl-C."""

from __future__ import annotations

import math
import time
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from contextvars import ContextVar

_DEADLINE = ContextVar("deadline", default=math.inf)


class _TimeIsUp(Exception):
    pass


def seconds_left() -> float:
    """The time until the deadline, which is infinite unless a caller has set one."""
    return _DEADLINE.get() - time.monotonic()


def check_time(done: float = 0) -> None:
    """Leave the block of ``until`` if its time is up. A kernel can take this as its watcher."""
    if seconds_left() <= 0:
        raise _TimeIsUp


@contextmanager
def until(deadline: float) -> Iterator[None]:
    """Run a block to its end, or until this time on the monotonic clock."""
    before = _DEADLINE.set(deadline)
    try:
        with suppress(_TimeIsUp):
            yield
    finally:
        _DEADLINE.reset(before)
