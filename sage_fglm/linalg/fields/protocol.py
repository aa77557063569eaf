"""What the code above asks of a field, and the answers that serve any exact field of Sage.

One element is one item of a NumPy array, whose type only the field knows. Callers slice, stack and
reshape such arrays, and leave all arithmetic to the field.
"""

from __future__ import annotations

import operator
import random
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import suppress
from functools import cached_property

import numpy as np

from sage_fglm.linalg.layouts import Array
from sage_fglm.runtime.aliases import Polynomial, Ring, SageField, SageMatrix, Scalar

Roots = list[tuple[Scalar, int]]  # each with its multiplicity
FieldPoints = list[tuple[tuple[Scalar, ...], int]]  # the same
SAMPLE_BITS = 16  # of a random integer in characteristic 0


def _names_in(ring: Ring) -> Iterator[str]:
    with suppress(ValueError):  # from a ring without names
        yield from ring.variable_names()
    if ring.base_ring() not in (ring, None):
        yield from _names_in(ring.base_ring())


class Field:
    """How the elements of the Sage field ``sage`` lie in arrays, and arithmetic on blocks.

    Here the arrays hold Sage's own elements. Each kind of field overrides what it does faster.
    """

    dtype: np.dtype[np.generic] = np.dtype(object)
    entry_bytes = 40  # about what an element takes while it is worked on
    has_kernel = False  # whether ``Operators.eliminate`` may be called
    entries_grow = True  # whether products are longer than their factors
    small_integers = False  # whether the arrays are plain residues below 2^31
    description = "Sage's own arithmetic"

    def __init__(self, sage: SageField) -> None:
        self.sage = sage

    def __repr__(self) -> str:
        return f"{self.sage}, by {self.description}"

    def __reduce__(self) -> tuple[object, ...]:
        return type(self), (self.sage,)

    def encode(self, elements: Iterable[Scalar]) -> Array:
        """A row of Sage's elements of the field, or of integers."""
        # np.array would take the elements of some fields for sequences.
        return np.fromiter(map(self.sage, elements), dtype=object)

    def decode(self, array: Array) -> list[Scalar]:
        """Sage's elements, row after row."""
        return list(array.ravel().tolist())

    def scalars(self, array: Array) -> list[Scalar]:
        """As ``decode``, or anything cheaper that Sage's constructors take for those elements."""
        return self.decode(array)

    def cleared(self, row: Array) -> tuple[list[Scalar], Scalar]:
        """Scalars that are cheap to put in a polynomial, and the factor that gives ``row``."""
        return self.scalars(row), 1

    def zeros(self, *shape: int) -> Array:
        """An array of zeros."""
        return np.broadcast_to(self.encode([0]).reshape(()), shape).copy()

    def nonzero(self, array: Array) -> Array:
        """For each element, whether it is not zero."""
        return array.astype(bool)

    @property
    def sample_size(self) -> int:
        """How many elements ``random`` chooses from."""
        return int(self.sage.characteristic()) or 1 << SAMPLE_BITS

    def random(self, count: int, chance: random.Random) -> Array:
        """A row of elements that are about uniform among those."""
        return self.encode(map(chance.randrange, [self.sample_size] * count))

    def _entrywise(
        self, operation: Callable[[Scalar, Scalar], Scalar], a: Array, b: Array
    ) -> Array:
        a, b = np.broadcast_arrays(a, b)
        return self.encode(map(operation, self.decode(a), self.decode(b))).reshape(a.shape)

    def add(self, a: Array, b: Array) -> Array:
        """Sums entry by entry. The shapes broadcast."""
        return self._entrywise(operator.add, a, b)

    def multiply(self, a: Array, b: Array) -> Array:
        """Products entry by entry. The shapes broadcast."""
        return self._entrywise(operator.mul, a, b)

    def negative(self, a: Array) -> Array:
        """The negative of each entry."""
        return -a

    def _from_matrix(self, matrix: SageMatrix) -> Array:
        return self.encode(matrix.list()).reshape(matrix.dimensions())

    def product(self, a: Array, b: Array) -> Array:
        """The product of two matrices."""
        return self._from_matrix(self.matrix(a) * self.matrix(b))

    def dependencies(self, rows: Array) -> tuple[Array, Array]:
        """For each row, whether it is independent of those before it; and a table.

        The table has, for each other row, its coefficients on all the independent ones.
        """
        reduced = self.matrix(rows.T).echelon_form()
        independent = np.zeros(len(rows), dtype=bool)
        independent[list(reduced.pivots())] = True
        return independent, self._from_matrix(reduced[: reduced.rank()]).T[~independent]

    def units(self, indices: Sequence[int] | Array, width: int) -> Array:
        """These rows of the identity matrix."""
        rows = self.zeros(len(indices), width)
        rows[np.arange(len(indices)), indices] = self.encode([self.sage.one()])
        return rows

    def nonzero_entries(self, row: Array) -> dict[int, Scalar]:
        """Sage's elements by their places in the row, without the zeros."""
        used = np.flatnonzero(self.nonzero(row))
        return dict(zip(used.tolist(), self.decode(row[used]), strict=True))

    def matrix(self, array: Array) -> SageMatrix:
        """A dense Sage matrix."""
        from sage.matrix.constructor import matrix

        return matrix(self.sage, *array.shape, self.scalars(array))

    @cached_property
    def polynomial_ring(self) -> Ring:
        """Sage's polynomials in t, which gets underscores if the field has that name in use."""
        from sage.rings.polynomial.polynomial_ring_constructor import PolynomialRing

        name, taken = "t", set(_names_in(self.sage))
        while name in taken:
            name += "_"
        return PolynomialRing(self.sage, name)

    def polynomial(self, row: Array) -> Polynomial:
        """The Sage polynomial with these coefficients, the constant first."""
        return self.polynomial_ring(self.scalars(row))

    def coefficients(self, polynomial: Polynomial, size: int) -> Array:
        """The first ``size`` coefficients of a Sage polynomial."""
        known, row = polynomial.list()[:size], self.zeros(size)
        row[: len(known)] = self.encode(known)
        return row

    def gcd(self, f: Polynomial, g: Polynomial) -> Polynomial:
        """The monic greatest common divisor of two of Sage's polynomials."""
        return f.gcd(g)

    def roots(self, polynomial: Polynomial) -> Roots:
        """The roots in the field, with their multiplicities."""
        return [(root, int(count)) for root, count in polynomial.roots()]

    def solutions(self, rows: Array) -> FieldPoints:
        """For the polynomials f, d, g, h, ... in ``rows``: g / d, h / d, ... at each root of f."""
        f, denominator, *numerators = map(self.polynomial, rows)
        return [(tuple(g(t) / denominator(t) for g in numerators), m) for t, m in self.roots(f)]

    def divide(self, rows: Array, times_derivative: bool) -> Array:
        """The same fractions as polynomials modulo f, where d is a unit; or those times f'."""
        f, denominator, *numerators = map(self.polynomial, rows)
        table = self.zeros(len(numerators), f.degree())
        if f.degree():
            unit, inverse, _ = denominator.xgcd(f)  # inverse_mod would ask Singular
            factor = inverse * ~unit[0] * (f.derivative() if times_derivative else 1) % f
            for k, numerator in enumerate(numerators):
                table[k] = self.coefficients(numerator * factor % f, f.degree())
        return table
