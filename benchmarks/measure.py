"""Clocks, peak memory and the rows of the report. Memory is read from Linux's /proc."""

from __future__ import annotations

import ctypes
import gc
import multiprocessing
import re
import time
from collections.abc import Callable
from pathlib import Path
from typing import Any, NamedTuple

from sage_fglm.resources import format_bytes

CACHE = Path(__file__).parent.parent / "build" / "benchmarks"


class Row(NamedTuple):
    """One line of the report. ``met`` is ``None`` where there is no target."""

    work: str
    ours: str
    peer: str = ""
    result: str = ""
    target: str = ""
    met: bool | None = None


def figure(value: float) -> str:
    """A number with about three digits."""
    return f"{value:,.0f}" if value >= 100 else f"{value:.3g}"


def duration(seconds: float) -> str:
    """A time for people to read."""
    units = ((1, "s"), (1e-3, "ms"), (1e-6, "µs"))
    scale, unit = next((pair for pair in units if seconds >= pair[0]), (1e-9, "ns"))
    return f"{figure(seconds / scale)} {unit}"


def speedup(
    work: str, ours: float, name: str, theirs: float, target: float | None, cut_off: bool = False
) -> Row:
    """The row for two times. With ``cut_off``, the peer had not finished."""
    above, ratio = "over " * cut_off, theirs / ours
    row = Row(work, duration(ours), f"{name}: {above}{duration(theirs)}")
    row = row._replace(result=f"{above}{figure(ratio)}x faster")
    return row if target is None else row._replace(target=f"{target:,}x", met=ratio >= target)


def bytes_per_coset(work: str, seconds: float, peak: int, cosets: int, target: float) -> Row:
    """The row for a bound on memory."""
    ours, each = f"{duration(seconds)}, {format_bytes(peak)}", peak / cosets
    return Row(work, ours, "", f"{each:.3f} bytes per coset", f"at most {target}", each <= target)


def timed(action: Callable[[], Any], repeats: int = 1) -> tuple[float, Any]:
    """The median time of so many calls, and the last result."""
    times = []
    for _ in range(repeats):
        result = None
        gc.collect(0)
        start = time.perf_counter()
        result = action()
        times.append(time.perf_counter() - start)
    return sorted(times)[len(times) // 2], result


def _status(name: str) -> int:
    return 1024 * int(re.findall(rf"{name}:\s+(\d+)", Path("/proc/self/status").read_text())[0])


def with_peak(action: Callable[[], Any]) -> tuple[float, int, Any]:
    """The time of one call, the most that it added to the resident memory, and its result."""
    gc.collect()
    ctypes.CDLL(None).malloc_trim(0)  # or memory that was freed earlier would be taken unseen
    Path("/proc/self/clear_refs").write_text("5")
    before = _status("VmRSS")
    seconds, result = timed(action)
    return seconds, _status("VmHWM") - before, result


def in_child(action: Callable[[], Any], limit: float | None = None) -> Any:
    """The result of ``action`` in a forked process, or ``None`` if ``limit`` seconds pass first."""
    context = multiprocessing.get_context("fork")
    receiver, sender = context.Pipe(duplex=False)
    child = context.Process(target=lambda: sender.send(action()))
    child.start()
    sender.close()
    try:
        return receiver.recv() if receiver.poll(limit) else None
    finally:
        child.kill()
        child.join()


def require_equal(ours: Any, theirs: Any) -> None:
    """A time counts only for the right answer."""
    if ours != theirs:
        raise AssertionError(f"the answers differ: {ours!s:.200} and {theirs!s:.200}")
