"""Rational answers from answers modulo many primes.

Primes are grouped by the staircase that they give, and the largest group is lifted. An unlucky
group can lead at first; its answer then fails the caller's check, and more primes outvote it.
"""

from __future__ import annotations

import secrets
import time
from collections.abc import Callable, Iterator
from contextlib import ExitStack, closing
from dataclasses import replace
from itertools import islice

import numpy as np
from sage.structure.proof.proof import get_flag

from sage_fglm.linalg.fractions import SPARE_BITS, ResidueTables, Row
from sage_fglm.linalg.layouts import Answer, Means
from sage_fglm.linalg.primes import PRIME_LIMIT, Work, staircase_of
from sage_fglm.linalg.solvers import open_solver
from sage_fglm.linalg.threads import blas_threads
from sage_fglm.runtime.options import Options
from sage_fglm.runtime.progress import Progress

LARGE_PRIMES = 1 << 30
FIRST_PRIMES = 8
FAILURES = 3  # so many first primes without an answer end the work
GROWTH = 0.25
SHORT_SECONDS = 0.1  # a shorter lift would not repay the search for BLAS's libraries
# Beside a table of residues: its share of the fractions, and of one row's tree of sums.
TABLE_COPIES, ROW_COPIES = 2, 16

Proof = Callable[[Answer, list[Row]], bool]


def wants_proof(options: Options) -> bool:
    """``proof=``, or else Sage's global flag for polynomials."""
    return bool(get_flag(options.proof, "polynomial"))


def random_start() -> int:
    """Where to look for a prime that no input can have been made for."""
    return PRIME_LIMIT * 3 // 4 + secrets.randbelow(PRIME_LIMIT // 8)


def _agrees_with_new_prime(work: Work, first: Answer, rows: list[Row]) -> bool:
    for p in islice(work.primes(random_start()), FAILURES):
        (answer,) = work.solve([p], Means())
        if answer is not None:
            return staircase_of(answer) == staircase_of(first) and all(
                [int(number % p) for number in row.numerators]
                == (residues.astype(np.int64) * int(row.denominator % p) % p).tolist()
                for row, residues in zip(rows, answer.table, strict=True)
            )
    return False


def _first_answer(
    work: Work, primes: Iterator[int], options: Options
) -> tuple[int, Answer, int] | None:
    """A prime that is solved here under the limit on memory, its answer, and the bytes it took."""
    asked = [0]

    def reserve(size: int, what: str) -> None:
        asked.append(size)
        options.require_memory(size, f"{what} modulo a prime")

    for p in islice(primes, FAILURES):
        (answer,) = work.solve([p], Means(reserve=reserve))
        if answer is not None:
            return p, answer, max(asked)
    return None


def lift(
    work: Work, smallest_prime: int, proves: Proof | None, options: Options, spare: int = SPARE_BITS
) -> tuple[Answer, list[Row]] | None:
    """One prime's answer and the rational table; ``None`` if the first primes fail.

    The table is one that ``proves`` accepts. Without ``proves``, it agrees with a new random prime.
    ``spare`` is that of ``ResidueTables``.
    """
    began, primes = time.perf_counter(), work.primes(smallest_prime)
    if (found := _first_answer(work, primes, options)) is None:
        return None
    p, first, each = found
    groups = {staircase_of(first): (first, residues := ResidueTables(spare))}
    residues.add(p, first.table)
    if each:
        fitting = max(1, options.allowed_memory() // (2 * each))
        options = replace(options, threads=min(options.thread_count, fitting))
    with (
        ExitStack() as contexts,
        closing(open_solver(work, primes, options)) as solver,
        Progress("Primes", options.progress, unit="primes") as progress,
    ):
        used, holds_blas = 1, False
        while True:
            # The primes have the cores. BLAS's threads would spin on them after each small product.
            if not holds_blas and time.perf_counter() - began >= SHORT_SECONDS:
                contexts.enter_context(blas_threads(1))
                holds_blas = True
            count = max(FIRST_PRIMES, solver.workers, int(GROWTH * used))
            size = TABLE_COPIES * first.table.nbytes + ROW_COPIES * first.table[:1].nbytes
            needed = (used + count) * size + options.thread_count * each
            options.require_memory(needed, "the next primes")
            for p, answer in solver.take(count):
                if answer is not None:
                    if (staircase := staircase_of(answer)) not in groups:
                        groups[staircase] = answer, ResidueTables(spare)
                    groups[staircase][1].add(p, answer.table)
                progress(used := used + 1)
            first, residues = max(groups.values(), key=lambda group: len(group[1].primes))
            if residues.rebuild():
                rows, residues.rows = residues.rows, []
                if proves(first, rows) if proves else _agrees_with_new_prime(work, first, rows):
                    return first, rows
