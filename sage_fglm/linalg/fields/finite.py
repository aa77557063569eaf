"""What all finite fields share: their arithmetic on blocks is the kernel's."""

from __future__ import annotations

import random
from abc import ABC, abstractmethod
from collections.abc import Iterable

import numpy as np

from sage_fglm.kernels import modular
from sage_fglm.linalg.fields.protocol import Field, FieldPoints, Roots
from sage_fglm.linalg.layouts import Array, Means
from sage_fglm.runtime.aliases import Polynomial, SageField, Scalar
from sage_fglm.runtime.progress import Progress

WORD_BITS = 64
POWERS_AT_ONCE = 1 << 18


def as_words(number: int, bits: int = 0) -> list[int]:
    """A natural number as the kernel takes it, in at least so many bits."""
    starts = range(0, max(number.bit_length(), bits), WORD_BITS)
    return [(number >> start) % (1 << WORD_BITS) for start in starts]


def pack(numbers: Iterable[int], dtype: np.dtype[np.generic]) -> Array:
    """Natural numbers as items of this type, the lowest byte first."""
    size = dtype.itemsize
    if size <= WORD_BITS // 8:
        return np.fromiter(numbers, f"<u{size}").view(dtype)
    return np.frombuffer(bytearray().join([n.to_bytes(size, "little") for n in numbers]), dtype)


def unpack(array: Array) -> list[int]:
    """The numbers that ``pack`` took."""
    if array.itemsize <= WORD_BITS // 8:
        return list(array.ravel().view(f"<u{array.itemsize}").tolist())
    return [int.from_bytes(item, "little") for item in array.ravel().tolist()]


def _multiplicity(f: Polynomial, root: Scalar) -> int:
    """By powers of the factor that double and then halve, so a high one takes few divisions."""
    powers = [f.parent().gen() - root]
    while 2 * powers[-1].degree() <= f.degree() and not f % powers[-1]:
        powers.append(powers[-1] ** 2)
    count = 0
    for power in reversed(powers):
        quotient, rest = f.quo_rem(power)
        if not rest:
            f, count = quotient, count + power.degree()
    return count


class FiniteField(Field, ABC):
    """A subclass gives the kernel's field, and converts Sage's elements."""

    has_kernel, entries_grow = True, False
    # Up to this degree, the kernel's quadratic Euclid beats the way through Sage's polynomials.
    largest_quadratic_degree: float
    transform_cost = 1  # of a product by ``spread`` and ``gather``, against the kernel's own

    def __init__(self, sage: SageField, kernel: modular.CompiledField) -> None:
        super().__init__(sage)
        self.kernel, self.dtype, self.entry_bytes = kernel, kernel.dtype, 8 * kernel.cells

    def zeros(self, *shape: int) -> Array:
        return np.zeros(shape, self.dtype)

    def nonzero(self, array: Array) -> Array:
        return np.asarray(array != self.zeros())

    @property
    def sample_size(self) -> int:
        return int(self.sage.order())

    def random(self, count: int, chance: random.Random) -> Array:
        noise = np.frombuffer(chance.randbytes(count * self.dtype.itemsize), self.dtype)
        return self.add(noise, self.zeros())  # the kernel reads any bytes as some element

    def add(self, a: Array, b: Array) -> Array:
        a, b = np.broadcast_arrays(a, b)
        return self.kernel.add(a, 1, b)

    def multiply(self, a: Array, b: Array) -> Array:
        return self.kernel.multiply(*np.broadcast_arrays(a, b))

    def negative(self, a: Array) -> Array:
        return self.kernel.add(self.zeros(*a.shape), -1, a)

    def inverse(self, a: Array) -> Array:
        """The inverse of each entry."""
        return self.kernel.inverses(a.ravel()).reshape(a.shape)

    def product(self, a: Array, b: Array) -> Array:
        return self.kernel.product(a, b, 1)

    def dependencies(self, rows: Array) -> tuple[Array, Array]:
        independent, table = self.kernel.dependencies(rows, 1)
        return independent.view(bool), table

    def running_products(self, row: Array) -> Array:
        """The product of the first i entries, for i from 0 to their number."""
        return self.kernel.running_products(row).ravel()

    @abstractmethod
    def spread(self, row: Array, digit_bytes: int) -> Array:
        """For each element, a row of digits as floats. A product is the convolution of two rows.

        Zeros at the end of each row leave room for that.
        """

    @abstractmethod
    def gather(self, sums: Array, digit_bytes: int) -> Array:
        """The element for each row of integers that is a sum of such convolutions."""

    def divide(self, rows: Array, times_derivative: bool) -> Array:
        if not 0 < rows.shape[1] - 1 <= self.largest_quadratic_degree:
            return super().divide(rows, times_derivative)
        (table,) = modular.divisions([rows], [self.kernel], times_derivative, Means())
        assert table is not None, "the denominator is a unit"
        return table

    def _row(self, polynomial: Polynomial) -> Array:
        return self.coefficients(polynomial, polynomial.degree() + 1)

    def gcd(self, f: Polynomial, g: Polynomial) -> Polynomial:
        if not (f and g) or max(f.degree(), g.degree()) > self.largest_quadratic_degree:
            return f.gcd(g)
        return f.parent()(self.scalars(self.kernel.gcd(self._row(f), self._row(g))))

    def linear_part(self, row: Array) -> Polynomial:
        """For a polynomial's coefficients: its common divisor with t^q - t, in Sage."""
        with Progress("Roots", None) as progress:
            return self.polynomial(self.kernel.linear_part(row, progress).ravel())

    def evaluate(self, rows: Array, points: Array) -> Array:
        """For each point, a row with the value of each polynomial."""
        size, values = rows.shape[1], self.zeros(len(points), len(rows))
        step = 1 + POWERS_AT_ONCE // size
        for first in range(0, len(points), step):
            some = points[first : first + step, None]
            powers = np.array([self.running_products(np.repeat(x, size - 1)) for x in some])
            values[first : first + step] = self.product(rows, powers.T).T
        return values

    def _roots_of_row(self, row: Array) -> Roots:
        from sage.structure.proof.proof import WithProof

        if len(row) < 2 or not (split := self.linear_part(row)).degree():
            return []
        with WithProof("arithmetic", False):  # or Sage proves p prime again
            factors = split.factor() if split.degree() > 1 else [(split.monic(), 1)]
        roots = [-factor[0] for factor, _ in factors]
        derivative = self.multiply(row[1:], self.encode(range(1, len(row))))
        simple = self.nonzero(self.evaluate(derivative[None], self.encode(roots))).ravel().tolist()
        f = None if all(simple) else self.polynomial(row)
        return [(r, 1 if s else _multiplicity(f, r)) for r, s in zip(roots, simple, strict=True)]

    def roots(self, polynomial: Polynomial) -> Roots:
        return self._roots_of_row(self._row(polynomial))

    def solutions(self, rows: Array) -> FieldPoints:
        if not (roots := self._roots_of_row(rows[0])):
            return []
        values = self.evaluate(rows[1:], self.encode(root for root, _ in roots))
        points = self.multiply(values[:, 1:], self.inverse(values[:, :1]))
        return [(tuple(self.decode(x)), m) for x, (_, m) in zip(points, roots, strict=True)]
