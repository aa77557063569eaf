"""The primes, and a rational problem modulo each of them."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from contextlib import AbstractContextManager, nullcontext
from functools import cache
from typing import Any

import gmpy2

from sage_fglm.linalg.problems import Answer, Problem, Tick
from sage_fglm.linalg.remainders import Rationals

PRIME_LIMIT = 2**31
RESIDUES_AT_ONCE = 1 << 20
PRIMES_AT_ONCE = 64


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
