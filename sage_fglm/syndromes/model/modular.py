"""Linear algebra on arrays of residues modulo any m."""

from __future__ import annotations

import math
from collections import Counter
from collections.abc import Callable

import numpy as np

from sage_fglm.kernels import passes
from sage_fglm.runtime.deadlines import check_time
from sage_fglm.syndromes.model.arrays import Array


def howell_form(
    rows: Array, modulus: int, progress: Callable[[float], None] | None = None
) -> tuple[Array, list[int]]:
    """The one echelon form of the rows' span, and its pivots; the reduced one modulo a prime."""
    return passes.howell_form(rows, modulus, progress or check_time)


def span_size(rows: Array, modulus: int) -> int:
    """The number of combinations of the rows."""
    echelon, pivots = howell_form(rows, modulus)
    return math.prod(modulus // int(row[pivot]) for row, pivot in zip(echelon, pivots, strict=True))


def solve_left(rows: Array, targets: Array, modulus: int) -> tuple[Array, Array]:
    """The X that has ``X @ rows == targets``, and the left kernel's Howell form."""
    height, width = rows.shape
    echelon, pivots = howell_form(np.hstack([rows, np.eye(height, dtype=np.uint32)]), modulus)
    rank = sum(pivot < width for pivot in pivots)
    # Only the pivots' columns decide the factors.
    kept = np.hstack([echelon[:rank, pivots[:rank]], echelon[:rank, width:]]).astype(np.int64)
    rest = np.pad(targets[:, pivots[:rank]].astype(np.int64), ((0, 0), (0, height)))
    for i, row in enumerate(kept):
        changed = np.flatnonzero(rest[:, i])
        rest[changed] = (rest[changed] - rest[changed, i, None] // row[i] * row) % modulus
    return (-rest[:, rank:] % modulus).astype(np.uint32), echelon[rank:, width:]


def right_kernel(rows: Array, modulus: int) -> Array:
    """The Howell form of the vectors that are orthogonal to all rows."""
    # With the pivots taken from the right, each other column leads one of the vectors.
    echelon, pivots = howell_form(rows[:, ::-1], modulus)
    if (echelon[range(len(pivots)), pivots] != 1).any():  # never modulo a prime
        columns = echelon[:, ::-1].T
        return solve_left(columns, columns[:0], modulus)[1]
    free = np.delete(np.arange(rows.shape[1]), pivots)
    kernel = np.zeros((len(free), rows.shape[1]), np.uint32)
    kernel[range(len(free)), free] = 1
    kernel[:, pivots] = (modulus - echelon[:, free].T) % modulus
    return np.flip(kernel).copy()


def _eliminate(rows: Array, modulus: int, divisor: int) -> tuple[Array, list[int], Array]:
    """Take pivots that are ``divisor`` times a unit, where all entries are multiples of it.

    Return the pivots' rows over ``divisor``, the pivots, and the rows that have no such entry left.
    """
    rows, modulus = rows // divisor, modulus // divisor
    pivots: list[int] = []
    while (units := np.argwhere(np.gcd(rows[len(pivots) :].T, modulus) == 1)).size:
        top, (column, below) = len(pivots), units[0].tolist()
        row = rows[top + below] * pow(int(rows[top + below, column]), -1, modulus) % modulus
        rows[top + below] = rows[top]
        rows = (rows - rows[:, column, None] * row) % modulus
        rows[top] = row
        pivots.append(column)
    return rows[: len(pivots)], pivots, rows[len(pivots) :] * divisor


def prime_factors(number: int) -> Counter[int]:
    """The primes of a modulus, which is below 2^31, with their exponents."""
    found = Counter[int]()
    for prime in range(2, math.isqrt(number) + 1):
        while number % prime == 0:
            found[prime], number = found[prime] + 1, number // prime
    return found + Counter([number] * (number > 1))


def cyclic_form(rows: Array, modulus: int) -> tuple[Array, tuple[int, ...], list[int]]:
    """The columns in coordinates in which they span a whole product of cyclic groups.

    Return these new rows, the groups' orders, each of which divides the one before, and the unit
    column of each of the first rows.
    """
    free, pivots, rest = _eliminate(rows.astype(np.int64), modulus, 1)
    others: list[tuple[Array, int]] = []
    for prime, exponent in prime_factors(modulus).items():
        local, count = rest % prime**exponent, 0
        for level in range(exponent):
            found, _, local = _eliminate(local, prime**exponent, prime**level)
            order = prime ** (exponent - level)
            for row in found:  # cyclic groups of coprime orders join into one
                others += [(0 * row, 1)] * (count == len(others))
                known, size = others[count]
                others[count] = (known * order + row * size) % (size * order), size * order
                count += 1
    stacked = np.vstack([free, *(row for row, _ in others)]).astype(np.uint32)
    return stacked, (modulus,) * len(free) + tuple(order for _, order in others), pivots
