"""Solves a problem modulo one prime after another: here, on threads, or on a Dask cluster."""

from __future__ import annotations

import pickle
import threading
import time
from collections.abc import Generator, Iterator, Sequence
from concurrent.futures import CancelledError, ThreadPoolExecutor
from contextlib import AbstractContextManager, nullcontext
from functools import cache
from typing import Any

import gmpy2

from sage_fglm.linalg.problems import Answer, Problem, Tick
from sage_fglm.linalg.remainders import Rationals
from sage_fglm.resources import Options

PRIME_LIMIT = 2**31
RESIDUES_AT_ONCE = 1 << 20
PRIMES_AT_ONCE = 64
THREADS_PAY_SECONDS = 0.002
TASK_SECONDS = 0.25


@cache
def _blas() -> Any:
    from threadpoolctl import ThreadpoolController

    return ThreadpoolController()


def blas_threads(threads: int | None) -> AbstractContextManager[Any]:
    """A context in which BLAS uses at most so many threads; ``None`` leaves it alone."""
    return nullcontext() if threads is None else _blas().limit(limits=threads, user_api="blas")


def primes_from(start: int, denominator: int) -> Iterator[int]:
    """The primes above ``start`` that do not divide ``denominator``."""
    prime = start
    while (prime := int(gmpy2.next_prime(prime))) < PRIME_LIMIT:
        if denominator % prime:
            yield prime
    raise ArithmeticError("the result has more digits than all primes below 2^31 together")


class Work:
    """A problem with its rational input."""

    def __init__(self, problem: Problem, values: Rationals) -> None:
        self.problem, self.values = problem, values

    def solve(self, primes: Sequence[int], tick: Tick = None) -> list[Answer | None]:
        """The answer modulo each prime."""
        step = max(1, min(PRIMES_AT_ONCE, RESIDUES_AT_ONCE // (len(self.values) + 1)))
        answers = []
        for start in range(0, len(primes), step):
            some = primes[start : start + step]
            for p, residues in zip(some, self.values.modulo(some), strict=True):
                answers.append(self.problem.solve(residues, p, tick))
                if tick is not None:
                    tick(0)
        return answers


def _same(work: Work) -> Work:
    return work


def _solve_on_worker(work: Work, primes: Sequence[int]) -> bytes:
    # In one piece: Dask would spend longer on each small array than we do on its prime.
    with blas_threads(1):
        return pickle.dumps(work.solve(primes))


class Solver:
    """Spreads lists of primes over the resources that ``options`` give."""

    def __init__(self, work: Work, options: Options) -> None:
        self._work, self._options, self._client = work, options, options.client
        self._seconds_per_prime = 0.0
        self.workers = options.thread_count
        if self._client is not None:
            self.workers = max(1, sum(self._client.nthreads().values()))
            # A task and not scattered data, so that it comes back when its worker is lost.
            self._remote = self._client.submit(_same, work, pure=False)

    def solve(self, primes: Sequence[int]) -> Generator[Answer | None, None, None]:
        """The answers, in the primes' sequence."""
        start, seconds = time.perf_counter(), len(primes) * self._seconds_per_prime
        tasks = min(len(primes), self.workers * (1 + int(seconds / TASK_SECONDS / self.workers)))
        shares = [
            primes[len(primes) * i // tasks : len(primes) * (i + 1) // tasks] for i in range(tasks)
        ]
        workers = self.workers
        if self._client is not None:
            yield from self._on_cluster(shares)
        elif self.workers > 1 and seconds > THREADS_PAY_SECONDS:
            yield from self._on_threads(shares)
        else:
            workers = 1
            for share in shares:
                yield from self._work.solve(share)
        self._seconds_per_prime = (time.perf_counter() - start) * workers / len(primes)

    def _on_cluster(self, shares: list[Sequence[int]]) -> Iterator[Answer | None]:
        futures = [
            self._client.submit(_solve_on_worker, self._remote, tuple(s), pure=False)
            for s in shares
        ]
        try:
            for future in futures:
                yield from pickle.loads(future.result())
        finally:
            self._client.cancel(futures)

    def _on_threads(self, shares: list[Sequence[int]]) -> Iterator[Answer | None]:
        stopped = threading.Event()

        def tick(done: float) -> None:
            if stopped.is_set():
                raise CancelledError

        pool = ThreadPoolExecutor(self.workers)
        try:
            with blas_threads(1):
                for future in [pool.submit(self._work.solve, share, tick) for share in shares]:
                    yield from future.result()
        finally:
            stopped.set()
            pool.shutdown(cancel_futures=True)
