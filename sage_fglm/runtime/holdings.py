"""What a call holds already, so that ``memory_limit`` bounds the sum of its arrays.

Nothing tells us when an array is freed, and the process also grows by what is not our work, such
as imports. So a call holds the lesser of what it was granted and of what the process has grown by.
"""

from __future__ import annotations

import re
from collections.abc import Callable
from threading import get_ident
from typing import TypeVar

from sage_fglm.runtime.machine import resident_memory, return_freed_memory

UNCOUNTED = 1 << 23  # the process may grow by so much for reasons of its own
Result = TypeVar("Result")


def _without_numbers(what: str) -> str:
    return re.sub(r"\d+", "", what)


class Holdings:
    """The grants of one call. What is asked for again, as a growing list is, counts once."""

    def __init__(self) -> None:
        self._grants: dict[str, int] = {}
        self.start: int | None = None  # the resident bytes when the limit first mattered

    def grant(self, size: int, what: str) -> None:
        """Note that ``what`` is about to take so many bytes in all."""
        name = _without_numbers(what)
        if size > UNCOUNTED >= self._grants.get(name, 0):
            return_freed_memory()  # a large array would come on top of it
        self._grants[name] = size

    def beside(self, what: str = "", harmless: int = 0) -> int:
        """The bytes held for other things than ``what``. Up to ``harmless`` may count as none."""
        if (start := self.start) is None:
            if len(_RUNNING) == 1:
                self.start = resident_memory(with_files=False)
            return 0
        own = self._grants.get(_without_numbers(what), 0)
        granted, base = sum(self._grants.values()) - own, start + own

        def measured() -> int:
            return min(granted, resident_memory(with_files=False) - base) - UNCOUNTED

        if granted - UNCOUNTED <= harmless or measured() <= harmless:
            return 0
        return_freed_memory()
        return max(0, measured())


_RUNNING: dict[int, Holdings] = {}  # by thread


def current_holdings() -> Holdings:
    """Those of this thread's call. Outside any, each array stands alone."""
    return _RUNNING.get(get_ident()) or Holdings()


def as_one_call(work: Callable[[], Result], has_own_limit: bool) -> Result:
    """Run ``work``. Inside another call it is part of that, unless it has a limit of its own."""
    thread = get_ident()
    if (outer := _RUNNING.get(thread)) is None:
        for other in list(_RUNNING.values()):
            other.start = None  # the growth of two threads cannot be told apart
    elif not has_own_limit:
        return work()
    try:
        _RUNNING[thread] = Holdings()
        return work()
    finally:
        if outer is None:
            _RUNNING.pop(thread, None)
        else:
            _RUNNING[thread] = outer
