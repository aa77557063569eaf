"""Calls of kernels with predicted costs, and how they run: on threads, or on a Dask cluster."""

from __future__ import annotations

from collections.abc import Callable, Generator, Iterator, Sequence
from contextlib import suppress
from functools import partial
from typing import NamedTuple, TypeAlias

from sage_fglm.runtime.deadlines import check_time
from sage_fglm.runtime.options import Options
from sage_fglm.runtime.workers import prepare
from sage_fglm.syndromes.model.arrays import Array

Watcher: TypeAlias = Callable[[float], None]

NANOSECOND = 1e-9
CALL_SECONDS = 5e-5
THREADS_PAY_FROM = 5e-4
CLUSTER_PAYS_FROM = 1.0
SHARE_SECONDS = 2.0  # what a lost worker costs, and what runs on after Ctrl-C
SHARES_PER_THREAD, MOST_SHARES = 4, 1 << 14
POLL_SECONDS = 0.1


class Call(NamedTuple):
    """A kernel does one of so many shares of its work, and tells ``watcher`` how far it is."""

    share: int = 0
    shares: int = 1
    threads: int = 1
    watcher: Watcher = check_time


class Goal(NamedTuple):
    """Words of weight at most ``bound``.

    With ``room``, a kernel lists them, and ends if there are more. Otherwise it returns the
    lightest that it saw, and ends at one whose weight is at most ``enough``.
    """

    bound: int
    enough: int
    room: int = 0


class Task(NamedTuple):
    """Work that takes about so many seconds on one core. ``run`` can be pickled."""

    seconds: float
    run: Callable[[Call], Array]


def total_seconds(tasks: Sequence[Task]) -> float:
    """The predicted time on one core."""
    return sum(task.seconds for task in tasks)


def as_float(count: int) -> float:
    """A count of steps, however large."""
    return float(min(count, 1 << 800))


def core_count(options: Options) -> int:
    """The cores that long tasks get."""
    if options.client is None:
        return options.thread_count
    return max(int(sum(options.client.nthreads().values())), 1) * (options.threads or 1)


def _on_cluster(task: Task, options: Options, watcher: Watcher) -> Iterator[Array]:
    """A share depends on nothing but the task, so Dask repeats those of a lost worker."""
    import dask
    from distributed import wait

    client, cores = options.client, core_count(options)
    prepare(client)
    shares = int(min(max(task.seconds / SHARE_SECONDS, SHARES_PER_THREAD * cores), MOST_SHARES))
    run = dask.delayed(partial(_run_share, task.run, shares, options.threads or 1), traverse=False)
    waiting = set(client.compute([run(share) for share in range(shares)], optimize_graph=False))
    try:
        while waiting:
            with suppress(TimeoutError):
                for future in wait(waiting, POLL_SECONDS, "FIRST_COMPLETED").done:
                    yield future.result()
                    waiting.remove(future)
            watcher(1 - len(waiting) / shares)
    finally:
        client.cancel(list(waiting))


def _run_share(run: Callable[[Call], Array], shares: int, threads: int, share: int) -> Array:
    return run(Call(share, shares, threads))


def watch_part(watcher: Watcher, start: float, size: float, done: float) -> None:
    """Report progress within one part of a larger job."""
    watcher(start + size * done)


def run_tasks(
    tasks: Sequence[Task], options: Options, watcher: Watcher
) -> Generator[Array, None, None]:
    """The results of each task, or of each of its shares. ``watcher`` raises to stop them."""
    start, total = 0.0, total_seconds(tasks) or 1.0
    for task in tasks:
        watcher(start)
        watch = partial(watch_part, watcher, start, task.seconds / total)
        if options.client is not None and task.seconds >= CLUSTER_PAYS_FROM:
            yield from _on_cluster(task, options, watch)
        else:
            threads = options.thread_count if task.seconds >= THREADS_PAY_FROM else 1
            yield task.run(Call(threads=threads, watcher=watch))
        start += task.seconds / total
