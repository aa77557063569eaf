"""The number of threads that BLAS may use, which is one setting for the whole process."""

from __future__ import annotations

import os
import threading
from collections.abc import Iterator
from contextlib import contextmanager
from functools import cache
from typing import Any, TypeAlias

Threadpools: TypeAlias = Any  # of threadpoolctl

_owner = threading.RLock()


@cache
def _blas() -> Threadpools:
    from threadpoolctl import ThreadpoolController

    return ThreadpoolController().select(user_api="blas")


@contextmanager
def blas_threads(threads: int | None) -> Iterator[None]:
    """A context in which BLAS uses at most so many threads; ``None`` leaves it alone.

    Only the thread that set the limit can restore it. So while one thread has such a context open,
    those of other threads change nothing.
    """
    # Finding BLAS takes tens of milliseconds, so a limit that cannot bind is not set.
    if threads is None or threads >= (os.cpu_count() or 1) or not _owner.acquire(blocking=False):
        yield
        return
    try:
        with _blas().limit(limits=threads):
            yield
    finally:
        _owner.release()
