"""Between big integers and their residues modulo many primes below 2^31."""

from __future__ import annotations

import math
from collections.abc import Sequence
from functools import lru_cache
from typing import Any, TypeAlias

import gmpy2
import numpy as np
from sage.rings.integer_ring import ZZ

from sage_fglm.kernels import remainders
from sage_fglm.linalg.layouts import Array

Whole: TypeAlias = Any  # an integer of Python, Sage or gmpy2

# A sum of this many products of a residue and a 16-bit limb is exact in a double.
GROUP = 64


class Rationals:
    """Rational numbers over one denominator, ready to be reduced modulo many primes."""

    def __init__(self, numerators: Sequence[Whole] | Array, denominator: Whole = 1) -> None:
        sizes = [number.bit_length() // 16 + 1 for number in numerators]
        pairs = zip(numerators, sizes, strict=True)
        data = b"".join(abs(int(number)).to_bytes(2 * size, "little") for number, size in pairs)
        self._limbs, self._starts = np.frombuffer(data, "<u2"), np.cumsum([0, *sizes])
        self._signs = np.array([-1 if number < 0 else 1 for number in numerators], dtype=np.int8)
        self.denominator = int(denominator)

    def __len__(self) -> int:
        return len(self._signs)

    def modulo(self, primes: Sequence[int], threads: int = 1) -> Array:
        """One row of residues per prime. No prime may divide the denominator."""
        scales = [pow(self.denominator, -1, p) for p in primes]
        return remainders.residues(self._limbs, self._starts, self._signs, primes, scales, threads)


@lru_cache(maxsize=512)
def _cofactors(primes: tuple[int, ...]) -> tuple[int, Array]:
    """A group's product, and that over each prime in base 2^16. Each round needs them again."""
    product = math.prod(primes)
    size = 2 * (product.bit_length() // 16 + 1)
    data = b"".join((product // p).to_bytes(size, "little") for p in primes)
    return product, np.frombuffer(data, "<u2").reshape(len(primes), -1)


def _carried(digits: Array) -> list[Whole]:
    """The number of each row, whose digits in base 2^16 have up to 53 bits."""
    padded = np.zeros((len(digits), digits.shape[1] // 4 * 4 + 8), dtype="<u8")
    padded[:, : digits.shape[1]] = digits
    # Digits that are four places apart do not overlap. So all rows are one sum of four numbers.
    lanes = (int.from_bytes(padded[:, i::4].tobytes(), "little") << 16 * i for i in range(4))
    data, size = sum(lanes).to_bytes(2 * padded.size, "little"), 2 * padded.shape[1]
    return [ZZ(int.from_bytes(data[i : i + size], "little")) for i in range(0, len(data), size)]


class Remainders:
    """The Chinese remainder theorem for one list of primes: a tree, on BLAS within each group.

    Sage's own takes quadratic time for each number, and would be most of a lift.
    """

    def __init__(self, primes: Sequence[int]) -> None:
        self.primes = np.array(primes, dtype=np.int64)
        self._groups = [primes[start : start + GROUP] for start in range(0, len(primes), GROUP)]
        products, self._limbs = zip(*map(_cofactors, map(tuple, self._groups)), strict=True)
        self._tree = [list(map(ZZ, products))]
        while len(level := self._tree[-1]) > 1:
            self._tree.append([math.prod(level[i : i + 2]) for i in range(0, len(level), 2)])
        self.modulus = self._tree[-1][0]
        (cofactors,) = self._sums(np.ones((len(primes), 1), dtype=np.int64))
        inverses = map(gmpy2.invert, self.split(cofactors).tolist(), primes)
        self._inverses = np.array(list(map(int, inverses)), dtype=np.int64)

    def split(self, number: Whole) -> Array:
        """``number`` modulo each prime."""
        parts = [number]
        for level in reversed(self._tree):
            parts = [parts[i // 2] % product for i, product in enumerate(level)]
        groups = zip(map(gmpy2.mpz, parts), self._groups, strict=True)
        return np.array([int(part % p) for part, group in groups for p in group], dtype=np.int64)

    def _sums(self, weights: Array) -> list[Whole]:
        """For each column, the sum of weight * modulus / prime."""
        columns = weights.T.astype(np.float64)
        sums = [
            _carried(columns[:, i * GROUP : (i + 1) * GROUP] @ limbs.astype(np.float64))
            for i, limbs in enumerate(self._limbs)
        ]
        for level in self._tree[:-1]:
            joined = [
                [a * level[i + 1] + b * level[i] for a, b in zip(sums[i], sums[i + 1], strict=True)]
                for i in range(0, len(level) - 1, 2)
            ]
            sums = joined + sums[2 * len(joined) :]
        return sums[0]

    def combine(self, residues: Array, factor: Whole = 1) -> list[Whole]:
        """For each column, with one row per prime: ``factor`` times its number, least in size."""
        scales = self._inverses
        if factor != 1:
            scales = scales * self.split(factor) % self.primes
        modulus, half = self.modulus, self.modulus // 2
        sums = self._sums(residues * scales[:, None] % self.primes[:, None])
        return [(total + half) % modulus - half for total in sums]
