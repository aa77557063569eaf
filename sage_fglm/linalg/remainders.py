"""Between big integers and their residues modulo many primes below 2^31."""

from __future__ import annotations

import math
from collections.abc import Sequence
from functools import cached_property
from typing import Any

import gmpy2
import numpy as np
from numpy.typing import NDArray

Array = NDArray[Any]

# A sum of this many products of a residue and a 16-bit limb is exact in a double.
GROUP = 64


def _limbs(numbers: Sequence[Any]) -> Array:
    """The absolute values in base 2^16, one row each."""
    size = 2 * (max((number.bit_length() for number in numbers), default=0) // 16 + 1)
    data = b"".join(abs(int(number)).to_bytes(size, "little") for number in numbers)
    return np.frombuffer(data, "<u2").reshape(len(numbers), size // 2)


class Rationals:
    """Rational numbers over one denominator, ready to be reduced modulo many primes."""

    def __init__(self, numerators: Sequence[Any], denominator: Any = 1) -> None:
        self._limbs = _limbs(numerators)
        self._signs = np.array([-1 if number < 0 else 1 for number in numerators], dtype=np.int8)
        self.denominator = int(denominator)

    def __len__(self) -> int:
        return len(self._signs)

    def modulo(self, primes: Sequence[int]) -> Array:
        """One row of residues per prime. No prime may divide the denominator."""
        moduli = np.array(primes, dtype=np.int64)[:, None]
        powers = np.array([pow(self.denominator, -1, p) for p in primes], dtype=np.int64)[:, None]
        step = (1 << 16) % moduli
        while powers.shape[1] < self._limbs.shape[1]:
            powers, step = np.hstack([powers, powers * step % moduli]), step * step % moduli
        total = np.zeros((len(primes), len(self)), dtype=np.int64)
        for start in range(0, self._limbs.shape[1], GROUP):
            limbs = self._limbs[:, start : start + GROUP].astype(np.float64)
            total += (
                powers[:, start : start + limbs.shape[1]].astype(np.float64) @ limbs.T
            ).astype(np.int64)
            if start // GROUP % 512 == 511:
                total %= moduli
        return (total * self._signs % moduli).astype(np.uint32)


class Remainders:
    """The Chinese remainder theorem for one list of primes: BLAS within a group, then a tree."""

    def __init__(self, primes: Sequence[int]) -> None:
        self.primes = np.array(primes, dtype=np.int64)
        self._groups = [primes[start : start + GROUP] for start in range(0, len(primes), GROUP)]
        self._tree = [[gmpy2.mpz(math.prod(group)) for group in self._groups]]
        while len(level := self._tree[-1]) > 1:
            self._tree.append([math.prod(level[i : i + 2]) for i in range(0, len(level), 2)])
        self.modulus = self._tree[-1][0]

    @cached_property
    def _cofactors(self) -> list[Array]:
        products = zip(self._groups, self._tree[0], strict=True)
        return [
            _limbs([product // p for p in group]).astype(np.float64) for group, product in products
        ]

    @cached_property
    def _inverses(self) -> Array:
        (total,) = self._sums(np.ones((len(self.primes), 1), dtype=np.int64))
        pairs = zip(self.split(total).tolist(), self.primes.tolist(), strict=True)
        return np.array([pow(cofactor, -1, p) for cofactor, p in pairs], dtype=np.int64)

    def split(self, number: Any) -> Array:
        """``number`` modulo each prime."""
        parts = [number]
        for level in reversed(self._tree):
            parts = [parts[i // 2] % product for i, product in enumerate(level)]
        groups = zip(parts, self._groups, strict=True)
        return np.array([int(part % p) for part, group in groups for p in group], dtype=np.int64)

    def _group_sums(self, index: int, weights: Array) -> list[Any]:
        sums = (weights.T.astype(np.float64) @ self._cofactors[index]).astype(np.uint64)
        # The sums are 53-bit digits in base 2^16. Split into 16-bit parts and regrouped, they
        # make two numbers that have no overlapping digits.
        width = sums.shape[1] + 6 + sums.shape[1] % 2
        digits = np.zeros((len(sums), width), dtype="<u4")
        for part in range(4):
            digits[:, part : part + sums.shape[1]] += (sums >> np.uint64(16 * part)).astype(
                np.uint16
            )
        even, odd = (np.ascontiguousarray(digits[:, start::2]).tobytes() for start in (0, 1))
        size = 2 * width
        return [
            gmpy2.mpz(
                int.from_bytes(even[i : i + size], "little")
                + (int.from_bytes(odd[i : i + size], "little") << 16)
            )
            for i in range(0, len(even), size)
        ]

    def _sums(self, weights: Array) -> list[Any]:
        """For each column, the sum of weight * modulus / prime."""
        sums = [
            self._group_sums(i, weights[i * GROUP : (i + 1) * GROUP])
            for i in range(len(self._groups))
        ]
        for level in self._tree[:-1]:
            joined = [
                [a * level[i + 1] + b * level[i] for a, b in zip(sums[i], sums[i + 1], strict=True)]
                for i in range(0, len(level) - 1, 2)
            ]
            sums = joined + sums[2 * len(joined) :]
        return sums[0]

    def combine(self, residues: Array, factor: Any = 1) -> list[Any]:
        """For each column, with one row per prime: ``factor`` times its number, least in size."""
        scales = (
            self._inverses if factor == 1 else self._inverses * self.split(factor) % self.primes
        )
        modulus, half = self.modulus, self.modulus // 2
        sums = self._sums(residues * scales[:, None] % self.primes[:, None])
        return [(total + half) % modulus - half for total in sums]
