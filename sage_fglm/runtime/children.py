"""Waiting for a child process, which Ctrl-C and the limit on memory both end."""

from __future__ import annotations

import ctypes
import math
import os
import pickle
import signal
import sys
import tempfile
import time
import warnings
from collections.abc import Callable
from contextlib import suppress
from typing import IO, TypeVar, cast

import psutil

from sage_fglm.runtime.errors import EngineError, TooLargeError
from sage_fglm.runtime.machine import resident_memory
from sage_fglm.runtime.options import Options, format_bytes
from sage_fglm.runtime.progress import Progress

SHORTEST_PAUSE, LONGEST_PAUSE = 0.0005, 0.02  # seconds
PR_SET_PDEATHSIG = 1
BASIS = "Gröbner basis"
Result = TypeVar("Result")


def cause_of(status: int) -> str:
    """An exit status in words."""
    return str(signal.strsignal(-status)) if status < 0 else f"exit status {status}"


def watch(
    pid: int,
    title: str,
    options: Options,
    shared: int = 0,
    seconds: float = math.inf,
    goal: str = BASIS,
) -> int:
    """The child's exit status. Its memory cannot be foreseen; ``shared`` bytes of it are ours."""
    start, ended = time.monotonic(), 0
    try:
        child, allowed = psutil.Process(pid), options.allowed_memory()
        with Progress(f"{goal} by {title}", options.progress, unit="s") as progress:
            while True:
                ended, status = os.waitpid(pid, os.WNOHANG)
                if ended:
                    return os.waitstatus_to_exitcode(status)
                progress(elapsed := time.monotonic() - start)
                if elapsed > seconds:
                    raise EngineError(f"{title} has not finished in {seconds:.3g} s")
                with suppress(psutil.Error):
                    if child.memory_info().rss - shared > allowed:
                        raise TooLargeError(
                            f"{title} needs more than the {format_bytes(allowed)} allowed for "
                            f"the {goal}; raise the limit with memory_limit= (in bytes)"
                        )
                time.sleep(min(LONGEST_PAUSE, SHORTEST_PAUSE + elapsed / 16))
    finally:
        if not ended:
            with suppress(psutil.Error):
                child = psutil.Process(pid)
                for process in [*child.children(recursive=True), child]:  # it may be a wrapper
                    with suppress(psutil.Error):
                        process.kill()
                child.wait()


def _end_with(parent: int) -> None:
    """A parent that is killed, as by the timeout of ``@parallel``, cannot end its copy."""
    if sys.platform == "linux":
        ctypes.CDLL(None).prctl(PR_SET_PDEATHSIG, ctypes.c_ulong(signal.SIGKILL))
    if os.getppid() != parent:
        os._exit(1)


def _save_outcome(work: Callable[[], object], file: IO[bytes]) -> None:
    if interfaces := sys.modules.get("sage.interfaces.quit"):
        interfaces.invalidate_all()  # or the copy would talk to Sage's sessions of other programs
    try:
        saved = pickle.dumps((work(), None))
    except Exception as error:
        saved = pickle.dumps((None, str(error) or type(error).__name__))
    file.write(saved)
    file.flush()


def in_copy(
    work: Callable[[], Result],
    title: str,
    options: Options,
    seconds: float = math.inf,
    goal: str = BASIS,
) -> Result:
    """The result of ``work`` in a forked process; ``EngineError`` if it fails or is too slow."""
    # A copy starts with our pages, but for those of files.
    parent, shared = os.getpid(), resident_memory(with_files=False)
    with tempfile.TemporaryFile() as file:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore", DeprecationWarning)  # of the threads that BLAS keeps
            pid = os.fork()
        if not pid:
            try:
                _end_with(parent)
                _save_outcome(work, file)
                os._exit(0)
            finally:
                os._exit(1)
        status = watch(pid, title, options, shared, seconds, goal)
        file.seek(0)
        result, cause = (None, cause_of(status)) if status else pickle.load(file)
    if cause is not None:
        raise EngineError(f"{title} failed ({cause})")
    return cast(Result, result)
