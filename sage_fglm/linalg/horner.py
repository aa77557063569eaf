"""Horner's rule with a sparse matrix over QQ or a number field, in integers.

Numbers are arrays of integers whose first axis runs over the powers of the field's generator b.
"""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence

import gmpy2
import numpy as np

from sage_fglm.linalg.fields.rationals import RationalField
from sage_fglm.linalg.layouts import Array
from sage_fglm.linalg.remainders import Whole
from sage_fglm.pattern.loop import Combination
from sage_fglm.runtime.progress import Progress


def _product(modulus: Sequence[int], a: Array, b: Array, times: Callable[..., Array]) -> Array:
    """The product in the field, for a bilinear map ``times`` on the integer parts."""
    degree = len(modulus) - 1
    parts: list[Array | int] = [0] * (2 * degree - 1)
    for i in range(degree):
        for j in range(degree):
            parts[i + j] = parts[i + j] + times(a[i], b[j])
    while len(parts) > degree:
        top = parts.pop()
        for j, c in enumerate(modulus[:-1], len(parts) - degree):
            parts[j] = parts[j] - c * top
    return np.array(parts, dtype=object)


class IntegerMatrix:
    """Sparse rows over the field, times ``denominator``."""

    def __init__(self, field: RationalField, rows: Sequence[Combination]) -> None:
        rows = [row or {0: field.sage.zero()} for row in rows]
        self._modulus, self._columns = field.modulus, np.array([j for row in rows for j in row])
        self._starts = np.cumsum([0, *map(len, rows[:-1])])
        self._values, self.denominator = field.integers([c for row in rows for c in row.values()])

    def __matmul__(self, column: Array) -> Array:
        def times(values: Array, entries: Array) -> Array:
            return np.add.reduceat(values * entries, self._starts)

        return _product(self._modulus, self._values, column[:, self._columns], times)

    def horner(self, f: Array, start: Array, show: bool | None) -> Iterator[tuple[Array, Whole]]:
        """The partial sums, each with its denominator. The last is f(matrix) times ``start``."""
        column, denominator = 0 * start, gmpy2.mpz(1)
        with Progress("Proof", show, f.shape[1]) as progress:
            for done, coefficient in enumerate(f.T[::-1]):
                denominator *= self.denominator
                term = _product(self._modulus, coefficient * denominator, start, lambda c, v: v * c)
                column = self @ column + term
                common = gmpy2.gcd(denominator, *column.ravel())
                column, denominator = column // common, denominator // common
                yield column, denominator
                progress(done)
