"""Sparse vectors as dicts of their nonzero entries, and the hook that eliminates among them."""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence

from sage.matrix.constructor import matrix

from sage_fglm.pattern.loop import Combination
from sage_fglm.runtime.aliases import SageField, SageMatrix, Scalar
from sage_fglm.runtime.options import Options

Spend = Callable[[int], None]  # is told an amount of work, and may raise to stop it

BINOMIAL_TAIL = 2
SPARSE_SHARE = 16  # below one entry in so many, a dict is cheaper than a dense vector
# A kernel does about this many products in the time that Python takes for one.
KERNEL_SPEED = 10_000
LEAST_ALLOWANCE, GREATEST_ALLOWANCE = 32, 2000
ROWS_IN_ADVANCE = 100
BYTES_PER_PRODUCT = 20


class FilledIn(Exception):
    """Sparse vectors have grown so long that dense ones would be quicker."""


class Meter:
    """Counts the products of sparse work, and stops it once a row costs more than a dense one."""

    def __init__(self, width: int, options: Options) -> None:
        self._each = LEAST_ALLOWANCE + min(width * width // KERNEL_SPEED, GREATEST_ALLOWANCE)
        self._options, self._allowed = options, ROWS_IN_ADVANCE * self._each
        self._spent, self._checked = 0, self._each

    def __call__(self, products: int) -> None:
        self._spent += products
        self._allowed += self._each
        if self._spent > self._allowed:
            raise FilledIn
        if self._spent > 2 * self._checked:
            self._options.require_memory(self._spent * BYTES_PER_PRODUCT, "the sparse matrices")
            self._checked = self._spent


def has_sparse_tails(sizes: Sequence[int], dimension: int) -> bool:
    """Whether tails with so many terms are better kept as dicts."""
    few = SPARSE_SHARE * sum(sizes) <= len(sizes) * dimension
    return few or all(size <= BINOMIAL_TAIL for size in sizes)


def matrix_of_rows(field: SageField, rows: Sequence[Combination]) -> SageMatrix:
    """The immutable square matrix with these rows; sparse, if few entries are not zero."""
    entries = {(i, j): c for i, row in enumerate(rows) for j, c in row.items()}
    sparse = SPARSE_SHARE * len(entries) <= len(rows) ** 2
    return matrix(field, len(rows), len(rows), entries, sparse=sparse, immutable=True)


def add_multiple(total: dict[int, Scalar], factor: Scalar, row: Combination) -> None:
    """Add the nonzero ``factor`` times ``row`` to ``total``."""
    for i, value in row.items():
        if i not in total:
            total[i] = factor * value
        elif entry := total[i] + factor * value:
            total[i] = entry
        else:
            del total[i]


def combination(
    coefficients: Combination, rows: Sequence[Combination] | Mapping[int, Combination]
) -> Combination:
    """A vector times the matrix with these rows."""
    total: dict[int, Scalar] = {}
    for i, value in coefficients.items():
        add_multiple(total, value, rows[i])
    return total


class SparseDependency:
    """``LinearDependency`` for dicts. ``spend`` is told how many products each image has cost."""

    def __init__(self, spend: Spend) -> None:
        self._spend = spend
        # pivot: (a row that ends there with 1, its coordinates on the accepted vectors)
        self._rows: dict[int, tuple[Combination, Combination]] = {}

    def __call__(self, image: Combination) -> Combination | None:
        rest, work = dict(image), 0
        coordinates: dict[int, Scalar] = {}
        while rest and (pivot := max(rest)) in self._rows:
            row, row_coordinates = self._rows[pivot]
            add_multiple(coordinates, rest[pivot], row_coordinates)
            add_multiple(rest, -rest[pivot], row)
            work += len(row) + len(row_coordinates)
        self._spend(work)
        if not rest:
            return coordinates
        scale = ~rest[pivot]
        self._rows[pivot] = (
            {i: scale * value for i, value in rest.items()},
            {i: -scale * value for i, value in coordinates.items()} | {len(self._rows): scale},
        )
        return None
