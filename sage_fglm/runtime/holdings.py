"""What a call holds already, so that ``memory_limit`` bounds the sum of its arrays.

Nothing tells us when an array is freed, and the process also grows by what is not our work, such
as imports. So a call holds the lesser of what it was granted and of what the process has grown by.
"""

from __future__ import annotations

import re
import traceback
from collections.abc import Callable, Mapping
from functools import wraps
from threading import get_ident
from types import MappingProxyType
from typing import ParamSpec, TypeVar

from sage_fglm.runtime.machine import resident_memory, return_freed_memory

UNCOUNTED = 1 << 23  # the process may grow by so much for reasons of its own
Arguments = ParamSpec("Arguments")
Result = TypeVar("Result")


def _without_numbers(what: str) -> str:
    return re.sub(r"\d+", "", what)


class Holdings:
    """The grants of one call. What is asked for again, as a growing list is, counts once."""

    # Defaults of the class, since even the smallest call makes one.
    _grants: Mapping[str, int] = MappingProxyType({})
    start: int | None = None  # the resident bytes when the limit first mattered

    def grant(self, size: int, what: str) -> None:
        """Note that ``what`` is about to take so many bytes in all."""
        name = _without_numbers(what)
        if size > UNCOUNTED >= self._grants.get(name, 0):
            self._trim()  # a large array would come on top of what is freed
        self._grants = {**self._grants, name: size}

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
        self._trim()
        return max(0, measured())

    def _trim(self) -> None:
        """What earlier work had freed is part of ``start``, and would hide as much growth."""
        return_freed_memory()
        if (start := self.start) is not None:
            self.start = min(start, resident_memory(with_files=False))


_RUNNING: dict[int, Holdings] = {}  # by thread


def current_holdings() -> Holdings:
    """Those of this thread's call. Outside any, each array stands alone."""
    return _RUNNING.get(get_ident()) or Holdings()


def frees_memory(function: Callable[Arguments, Result]) -> Callable[Arguments, Result]:
    """Make ``function`` one call, which drops its half-done work when Ctrl-C or a limit stops it.

    Sage and IPython keep the last exception, whose frames would keep gigabytes alive. Inside
    another call, it shares that one's holdings unless it has a limit of its own.
    """

    @wraps(function)
    def guarded(*arguments: Arguments.args, **keywords: Arguments.kwargs) -> Result:
        outer = _RUNNING.get(thread := get_ident())
        if outer is None and _RUNNING:
            for other in list(_RUNNING.values()):
                other.start = None  # the growth of two threads cannot be told apart
        try:
            if outer is None or "memory_limit" in keywords:
                _RUNNING[thread] = Holdings()
            return function(*arguments, **keywords)
        except (KeyboardInterrupt, MemoryError) as error:
            cause: BaseException | None = error
            while cause is not None:
                traceback.clear_frames(cause.__traceback__)
                cause = cause.__context__
            raise
        finally:
            if outer is None:
                _RUNNING.pop(thread, None)
            else:
                _RUNNING[thread] = outer

    return guarded
