"""The memory and the cores that this process may use, in a container too.

The files of Linux's control groups are those of its documentation, for versions 1 and 2.
"""

from __future__ import annotations

import os
import resource
from collections.abc import Iterator, Mapping
from functools import cache
from itertools import accumulate, product

Names = tuple[str, ...]
USABLE_SHARE = 0.9
# By version: a limit, the usage that counts against it, and the prefix of the file cache's two
# lists in memory.stat. Linux drops both before it refuses memory.
MEMORY_FILES: dict[int, list[Names]] = {
    1: [("memory.limit_in_bytes", "memory.usage_in_bytes", "total_")],
    2: [("memory.max", "memory.current", ""), ("memory.high", "memory.current", "")],
}
# The files that hold a quota of processor time, and then its period.
QUOTA_FILES: dict[int, list[Names]] = {
    1: [("cpu.cfs_quota_us", "cpu.cfs_period_us")],
    2: [("cpu.max",)],
}
MEMBERSHIP, HIERARCHY = "/proc/self/cgroup", "/sys/fs/cgroup"


def _text(path: str) -> str:
    try:
        with open(path, "rb", buffering=0) as file:
            return os.fsdecode(file.read())
    except OSError:
        return ""


def _group_files(controller: str, files: Mapping[int, list[Names]]) -> Iterator[tuple[str, Names]]:
    """The folders of our control groups and of their ancestors, with the names of their version."""
    for line in _text(MEMBERSHIP).splitlines():
        _, controllers, name = line.split(":", 2)
        if not controllers or controller in controllers.split(","):
            top, version = (f"{HIERARCHY}/{controller}", 1) if controllers else (HIERARCHY, 2)
            groups = accumulate(name.rstrip("/").split("/")[1:], os.path.join, initial=top)
            yield from product(groups, files[version])


def _memory_rooms(installed: int) -> Iterator[int]:
    """What is left under each limit that could bind. One may be set at any time."""
    for group, (limit_file, usage_file, prefix) in _group_files("memory", MEMORY_FILES):
        limit = _text(f"{group}/{limit_file}").strip()
        if limit.isdigit() and int(limit) < installed:  # else "max", or a huge number
            words = _text(f"{group}/memory.stat").split()
            statistics = dict(zip(words[::2], words[1::2], strict=False))
            cached = (statistics.get(f"{prefix}{age}_file", 0) for age in ("active", "inactive"))
            yield int(limit) - int(_text(f"{group}/{usage_file}") or 0) + sum(map(int, cached))


@cache
def _core_quotas() -> list[int]:
    """Read once, since even the smallest call asks for the cores."""
    files = _group_files("cpu", QUOTA_FILES)
    found = (" ".join(_text(f"{group}/{name}") for name in names).split() for group, names in files)
    # No quota is "max" or "-1".
    return [-(-int(words[0]) // int(words[1])) for words in found if words and words[0].isdigit()]


def usable_cores() -> int:
    """The cores that we may run on, or fewer if a container's quota pays for fewer."""
    cores = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count()
    return min([cores or 1, *_core_quotas()])


def available_memory() -> int:
    """The bytes that this process may still take: free memory, container limits and ulimit."""
    import psutil

    machine = psutil.virtual_memory()
    rooms = [machine.available, *_memory_rooms(machine.total)]
    for kind, used in ((resource.RLIMIT_AS, "vms"), (resource.RLIMIT_DATA, "data")):
        limit = resource.getrlimit(kind)[0]
        if limit != resource.RLIM_INFINITY:
            rooms.append(limit - getattr(psutil.Process().memory_info(), used, 0))
    return max(0, int(min(rooms) * USABLE_SHARE))


def installed_memory() -> int:
    """The bytes of the whole machine, which no limit can raise."""
    import psutil

    return int(psutil.virtual_memory().total)


def resident_memory(with_files: bool = True) -> int:
    """The bytes that this process holds now, with or without the pages of mapped files."""
    if pages := _text("/proc/self/statm").split():  # psutil is slow to import
        return (int(pages[1]) - (0 if with_files else int(pages[2]))) * resource.getpagesize()
    import psutil

    return int(psutil.Process().memory_info().rss)


def return_freed_memory() -> None:
    """Make glibc give back what it keeps of freed blocks, which would count as resident."""
    import ctypes

    if trim := getattr(ctypes.CDLL(None), "malloc_trim", None):
        trim(ctypes.c_size_t(0))
