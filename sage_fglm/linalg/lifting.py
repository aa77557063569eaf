"""Rational answers from answers modulo many primes.

Primes are grouped by the staircase that they give, and the largest group is lifted. An unlucky
group can lead at first; its answer then fails the caller's check, and more primes outvote it.
"""

from __future__ import annotations

import secrets
import threading
from collections.abc import Callable
from contextlib import closing
from typing import Any, NamedTuple

import gmpy2
import numpy as np

from sage_fglm.linalg.primes import PRIME_LIMIT, Work, blas_threads, primes_from
from sage_fglm.linalg.problems import Answer
from sage_fglm.linalg.remainders import GROUP, Array, Remainders
from sage_fglm.linalg.solvers import open_solver
from sage_fglm.progress import Progress
from sage_fglm.resources import Options

SPARE_BITS = 40  # a wrong fraction passes for a right one with probability 2^-SPARE_BITS
EXTRA_DENOMINATOR_BITS = 128
FIRST_PRIMES = 8
GROWTH = 0.25
PROBE_BITS = 10


class Row(NamedTuple):
    """Rational numbers over one positive denominator."""

    numerators: list[Any]
    denominator: Any


def _fraction_by_pari(residue: Any, modulus: Any, bound: int) -> tuple[Any, Any] | None:
    from sage.libs.pari import pari
    from sage.rings.integer import Integer

    found = pari(Integer(residue)).Mod(Integer(modulus)).bestappr(Integer(bound))
    if found.type() not in ("t_FRAC", "t_INT"):
        return None
    return gmpy2.mpz(Integer(found.numerator())), gmpy2.mpz(Integer(found.denominator()))


def _fraction_by_euclid(residue: Any, modulus: Any, bound: int) -> tuple[Any, Any] | None:
    """The same in quadratic time, for threads other than the main one, where PARI crashes."""
    last, top, last_bottom, bottom = modulus, residue % modulus, gmpy2.mpz(0), gmpy2.mpz(1)
    largest_top = modulus // (2 * bound)
    while top > largest_top:
        quotient, rest = divmod(last, top)
        last, top, last_bottom, bottom = top, rest, bottom, last_bottom - quotient * bottom
    if abs(bottom) > bound or gmpy2.gcd(top, bottom) != 1:
        return None
    return top * gmpy2.sign(bottom), abs(bottom)


def _fraction(residue: Any, modulus: Any, denominator_bits: int) -> tuple[Any, Any] | None:
    """The fraction with this residue, if there is one with ``SPARE_BITS`` to spare."""
    if abs(residue) << SPARE_BITS < modulus:
        return residue, gmpy2.mpz(1)
    bound = 1 << max(1, min(denominator_bits, modulus.bit_length() // 2))
    on_main_thread = threading.current_thread() is threading.main_thread()
    found = (_fraction_by_pari if on_main_thread else _fraction_by_euclid)(residue, modulus, bound)
    return found if found and 0 < abs(found[0]) * found[1] << SPARE_BITS < modulus else None


class Group:
    """The primes that give one staircase, and the rows rebuilt from them so far."""

    def __init__(self, first: Answer) -> None:
        self.first = first
        self.primes: list[int] = []
        self.tables: list[Array] = []
        self.rows: list[Row] = []
        self._bases: dict[int, Remainders] = {}
        self._random = np.random.default_rng(0)

    def _basis(self, count: int) -> Remainders:
        if count not in self._bases:
            self._bases[count] = Remainders(self.primes[:count])
        return self._bases[count]

    def _rebuild(self, residues: Array) -> Row | None:
        """A random combination gives the denominator; the numerators then need fewer primes."""
        basis = self._basis(len(self.primes))
        modulus, weights = (
            basis.modulus,
            self._random.integers(1, 1 << PROBE_BITS, residues.shape[1]),
        )
        (probe,) = basis.combine((residues @ weights % basis.primes)[:, None])
        denominator = self.rows[-1].denominator if self.rows else gmpy2.mpz(1)
        scaled = gmpy2.f_mod(probe * denominator + modulus // 2, modulus) - modulus // 2
        found = _fraction(scaled, modulus, EXTRA_DENOMINATOR_BITS) if self.rows else None
        if found is None or (found[0] * denominator).bit_length() > modulus.bit_length():
            denominator, found = 1, _fraction(probe, modulus, modulus.bit_length())
        if found is None:
            return None
        denominator *= found[1]
        bits = found[0].bit_length() + EXTRA_DENOMINATOR_BITS
        count = bits // (self.primes[0].bit_length() - 1) + 1
        count = min(len(self.primes), count + -count % (GROUP // 8))
        for basis in self._basis(count), self._basis(len(self.primes)):
            modulus = basis.modulus
            numerators = basis.combine(residues[: len(basis.primes)], denominator)
            # The combination may have cancelled a small factor of the denominator.
            for i in range(len(numerators)):
                found = _fraction(numerators[i], modulus, SPARE_BITS)
                if found is None:
                    break
                if found[1] != 1:
                    denominator, half = denominator * found[1], modulus // 2
                    numerators = [
                        (number * found[1] + half) % modulus - half for number in numerators
                    ]
            else:
                if max(map(abs, numerators), default=0) << SPARE_BITS < modulus:
                    return Row(numerators, denominator)
        return None

    def rebuild(self) -> bool:
        """Rebuild as many rows as the primes allow. Return whether that is all of them."""
        self._bases = {}
        while len(self.rows) < len(self.first.table):
            row = self._rebuild(
                np.array([table[len(self.rows)] for table in self.tables], dtype=np.int64)
            )
            if row is None:
                return False
            self.rows.append(row)
        return True


def _staircase(answer: Answer) -> tuple[bytes, bytes]:
    return answer.normal.tobytes(), answer.leading.tobytes()


def _agrees_with_new_prime(work: Work, first: Answer, rows: list[Row]) -> bool:
    denominators = work.values.denominator * gmpy2.lcm(1, *(row.denominator for row in rows))
    for p in primes_from(PRIME_LIMIT * 3 // 4 + secrets.randbelow(PRIME_LIMIT // 8), denominators):
        (answer,) = work.solve([p])
        if answer is not None:
            break
    return (
        answer is not None
        and _staircase(answer) == _staircase(first)
        and all(
            [int(number % p) for number in row.numerators]
            == (residues.astype(np.int64) * int(row.denominator % p) % p).tolist()
            for row, residues in zip(rows, answer.table, strict=True)
        )
    )


def lift(
    work: Work,
    smallest_prime: int,
    proves: Callable[[Answer, list[Row]], bool] | None,
    options: Options,
) -> tuple[Answer, list[Row]] | None:
    """One prime's answer and the rational table; ``None`` if the first primes fail.

    The table is one that ``proves`` accepts. Without ``proves``, it agrees with a new random prime.
    """
    primes = primes_from(smallest_prime, work.values.denominator)
    groups: dict[tuple[bytes, bytes], Group] = {}
    used, batch_size = 0, 1
    with (
        # The primes have the cores. BLAS's threads would spin on them after each small product.
        blas_threads(1),
        closing(open_solver(work, primes, options)) as solver,
        Progress("Primes", options.progress, unit="primes") as progress,
    ):
        while True:
            for p, answer in solver.take(batch_size):
                if answer is not None:
                    if (staircase := _staircase(answer)) not in groups:
                        groups[staircase] = Group(answer)
                    groups[staircase].primes.append(p)
                    groups[staircase].tables.append(answer.table)
                progress(used := used + 1)
            if not groups and used > 1:
                return None
            batch_size = max(FIRST_PRIMES, solver.workers, int(GROWTH * used))
            if not groups:
                batch_size = 1
                continue
            best = max(groups.values(), key=lambda group: len(group.primes))
            if used > 1 and best.rebuild():
                if (
                    proves(best.first, best.rows)
                    if proves
                    else _agrees_with_new_prime(work, best.first, best.rows)
                ):
                    return best.first, best.rows
                best.rows = []
            options.require_memory(
                3 * (used + batch_size) * best.first.table.nbytes, "the next primes"
            )
