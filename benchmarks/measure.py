"""Clocks, peak memory and the rows of the report. Memory is read from Linux's /proc."""

from __future__ import annotations

import gc
import hashlib
import math
import multiprocessing
import re
import time
from collections.abc import Callable, Iterable
from contextlib import suppress
from pathlib import Path
from typing import Any, NamedTuple

import psutil

from sage_fglm.runtime.options import format_bytes

CACHE = Path(__file__).parent.parent / "build" / "benchmarks"
LONG_SECONDS = 5  # a call that takes longer runs only once
SHORT_SECONDS = 0.25  # a shorter one runs five times, since page faults can double it


class Row(NamedTuple):
    """One line of the report. ``peer`` is a name, and ``theirs`` its figures."""

    work: str
    ours: str
    peer: str = ""
    theirs: str = ""
    speed: str = ""
    target: str = ""


def figure(value: float) -> str:
    """A number with about three digits."""
    return f"{value:,.0f}" if value >= 100 else f"{value:.3g}"


def duration(seconds: float) -> str:
    """A time for people to read."""
    units = ((1, "s"), (1e-3, "ms"), (1e-6, "µs"))
    scale, unit = next((pair for pair in units if seconds >= pair[0]), (1e-9, "ns"))
    return f"{figure(seconds / scale)} {unit}"


def _status(name: str) -> int:
    return 1024 * int(re.findall(rf"{name}:\s+(\d+)", Path("/proc/self/status").read_text())[0])


class Clock:
    """A context manager around the one call that a trial times."""

    def __init__(self, started: Callable[[], None]) -> None:
        self._started, self.seconds, self.peak = started, math.nan, 0

    def __enter__(self) -> Clock:
        gc.collect()
        Path("/proc/self/clear_refs").write_text("5")
        self._before = _status("VmRSS")
        self._started()
        self._start = time.perf_counter()
        return self

    def __exit__(self, *exception: object) -> None:
        self.seconds = time.perf_counter() - self._start
        self.peak = _status("VmHWM") - self._before


class Timing(NamedTuple):
    """A first call: its time, the most that it added to the resident memory, and its answer."""

    seconds: float
    peak: int = 0
    answer: Any = None
    cut_off: bool = False

    def __str__(self) -> str:
        return "over " * self.cut_off + duration(self.seconds)

    def with_peak(self) -> str:
        return f"{self}, {format_bytes(self.peak)}" if self.peak else str(self)

    def per(self, count: int) -> Timing:
        return self._replace(seconds=self.seconds / count)


def _run_trial(sender: Any, trial: Callable[..., Any], arguments: tuple[Any, ...]) -> None:
    clock = Clock(lambda: sender.send(None))
    answer = trial(clock, *arguments)
    sender.send(Timing(clock.seconds, clock.peak, answer))


def _in_new_process(
    trial: Callable[..., Any], arguments: tuple[Any, ...], limit: float | None
) -> Timing:
    context = multiprocessing.get_context("spawn")
    receiver, sender = context.Pipe(duplex=False)
    child = context.Process(target=_run_trial, args=(sender, trial, arguments))
    child.start()
    sender.close()
    try:
        while (message := receiver.recv()) is None:  # the clock has started
            if limit is not None and not receiver.poll(limit):
                return Timing(limit, cut_off=True)
        return message
    finally:
        with suppress(psutil.NoSuchProcess):
            for process in psutil.Process(child.pid).children(recursive=True):
                process.kill()
        child.kill()
        child.join()


def first_call(
    trial: Callable[..., Any], *arguments: Any, processes: int = 0, limit: float | None = None
) -> Timing:
    """The median run of ``trial(clock, *arguments)``, each time in a new process.

    A trial is a module's function. It makes its input, makes one call within ``with clock:``, and
    returns the answer as plain data. A peer that times itself then sets ``clock.seconds``. A trial
    that has not returned ``limit`` seconds after its clock started is cut off. By default the
    number of processes depends on the first one's time.
    """
    runs = [_in_new_process(trial, arguments, limit)]
    processes = processes or (5 if runs[0].seconds < SHORT_SECONDS else 3)
    if runs[0].seconds < LONG_SECONDS and not runs[0].cut_off:
        runs += [_in_new_process(trial, arguments, limit) for _ in range(processes - 1)]
    return sorted(runs, key=lambda run: run.seconds)[len(runs) // 2]


def verdict(target: str, met: bool) -> str:
    return f"{target}: {'met' if met else '**missed**'}"


def counted(failures: int, trials: int) -> str:
    """A count with its exact 95% interval."""
    from scipy.stats import binomtest  # late, so that no trial finds SciPy imported

    low, high = binomtest(failures, trials).proportion_ci()
    return f"{failures:,} ({low * trials:,.0f} to {high * trials:,.0f})"


def _speed(ratio: float) -> str:
    return f"{figure(ratio)}x" if ratio >= 1 else f"1/{figure(1 / ratio)}"


def alone(work: str, ours: Timing, seconds: float | None = None) -> Row:
    """The row for a call with no peer, which should take at most ``seconds``."""
    target = verdict(f"{seconds} s", ours.seconds <= seconds) if seconds else ""
    return Row(work, ours.with_peak(), target=target)


def compared(work: str, ours: Timing, peer: str, theirs: Timing, speed: float | None = None) -> Row:
    """The row for two times. The target is a ``speed``, as a multiple of the peer's."""
    ratio = theirs.seconds / ours.seconds
    target = verdict(_speed(speed), ratio >= speed) if speed else ""
    return Row(work, str(ours), peer, str(theirs), "over " * theirs.cut_off + _speed(ratio), target)


def beside(work: str, ours: Timing, peer: str, theirs: Timing, speed: float | None = None) -> Row:
    """``compared``, for one job: the answers must be equal unless the peer was cut off."""
    if not theirs.cut_off:
        require_equal(ours.answer, theirs.answer)
    return compared(work, ours, peer, theirs, speed)


def merged(work: str, rows: Iterable[Row]) -> Row:
    """One row for several cases, which ``work`` lists. What they all share stands once."""
    _, *columns = zip(*rows, strict=True)
    cells = (c[0] if len(set(c)) == 1 else "; ".join(x or "none" for x in c) for c in columns)
    return Row(work, *cells)


def with_gens(
    work: str, held: Timing, read: Timing, peer: str, theirs: Timing, speed: float
) -> Row:
    """The row for an ideal without its polynomials, which has the target, and with them."""
    rows = beside(work, held, peer, theirs, speed), beside(work, read, peer, theirs)
    row = merged(work, rows)
    return row._replace(ours=f"{row.ours} with `gens()`", target=rows[0].target)


def digest(items: Iterable[Any]) -> str:
    """A short stand-in for a long answer, from the text of its items."""
    return hashlib.sha256("\n".join(map(str, items)).encode()).hexdigest()


def require_equal(ours: Any, theirs: Any) -> None:
    """A time counts only for the right answer."""
    if ours != theirs:
        raise AssertionError(f"the answers differ: {ours!s:.200} and {theirs!s:.200}")
