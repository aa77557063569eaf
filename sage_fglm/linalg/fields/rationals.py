"""QQ: Sage's rationals in arrays, and their way to the primes and back.

What is lifted stays unreduced until it is read, since the gcds would cost more than the lifting.
A number field differs only in the methods that turn its elements into rationals and back.
"""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np
from sage.rings.integer_ring import ZZ
from sage.rings.rational_field import QQ

from sage_fglm.linalg.fields.protocol import Field
from sage_fglm.linalg.fractions import Row, over_one_denominator
from sage_fglm.linalg.layouts import Array, Reserve
from sage_fglm.linalg.primes import Work, primes_from
from sage_fglm.linalg.problems import ModularProblem
from sage_fglm.linalg.remainders import Rationals, Whole
from sage_fglm.runtime.aliases import Polynomial, Scalar


class Unreduced:
    """An element that is not zero: its coordinates' numerators, over one denominator."""

    __slots__ = "denominator", "numerators"

    def __init__(self, numerators: Sequence[Whole], denominator: Whole) -> None:
        self.numerators, self.denominator = numerators, denominator

    def __neg__(self) -> Unreduced:
        return Unreduced([-c for c in self.numerators], self.denominator)


class RationalField(Field):
    """QQ[b] / (``modulus``), a monic polynomial with integer coefficients. Here that is b."""

    has_kernel = True
    description = "lifting from primes"
    modulus: tuple[int, ...] = (0, 1)
    degree = 1
    has_many_primes = True  # whether ``work`` finds its primes quickly

    def coordinates(self, elements: Sequence[Scalar]) -> list[Scalar]:
        """The rational coefficients of 1 in all the elements, then those of b, and so on."""
        return list(elements)

    def element(self, coordinates: Sequence[Scalar]) -> Scalar:
        """The element with these rational coefficients."""
        return coordinates[0]

    def power_basis(self) -> list[Scalar]:
        """1, b, b^2, ... below the degree."""
        powers = range(self.degree)
        return [self.element([QQ(int(i == j)) for i in powers]) for j in powers]

    def work(self, problem: ModularProblem, values: Rationals) -> Work:
        """``problem`` on the elements with the coordinates ``values``."""
        return Work(problem, values)

    def residues(self, values: Rationals, start: int) -> tuple[int, Array]:
        """A prime above ``start``, and the elements' images in its field."""
        p = next(primes_from(start, values.denominator))
        return p, values.modulo([p])[0]

    def integers(self, elements: Sequence[Scalar]) -> tuple[Array, Whole]:
        """The coordinates as integers, one row for each power of b; and their denominator."""
        numerators, denominator = over_one_denominator(self.coordinates(elements))
        return np.fromiter(numerators, dtype=object).reshape(self.degree, -1), denominator

    def rationals(self, elements: Sequence[Scalar], reserve: Reserve | None = None) -> Rationals:
        """The coordinates, ready to be reduced."""
        return Rationals(*over_one_denominator(self.coordinates(elements), reserve))

    def from_rows(self, rows: Sequence[Row], width: int) -> Array:
        """The table whose rows have these coordinates, cut or padded to ``width``."""
        table = self.zeros(len(rows), width)
        for i, (numerators, denominator) in enumerate(rows):
            step = len(numerators) // self.degree
            for j in range(min(step, width)):
                if any(parts := numerators[j::step]):
                    table[i, j] = Unreduced(parts, denominator)
        return table

    def row_polynomial(self, row: Row) -> Polynomial:
        """The Sage polynomial with these coefficients, the constant first."""
        numerators = self.from_rows([Row(row.numerators, 1)], len(row.numerators) // self.degree)
        return self.polynomial(numerators[0]) * ~ZZ(row.denominator)

    def _reduced(self, item: Unreduced) -> Scalar:
        return self.element([ZZ(c) / ZZ(item.denominator) for c in item.numerators])

    def decode(self, array: Array) -> list[Scalar]:
        return [self._reduced(x) if type(x) is Unreduced else x for x in array.ravel().tolist()]

    def cleared(self, row: Array) -> tuple[list[Scalar], Scalar]:
        items = [x for x in row.tolist() if x]
        shared = items and all(
            type(x) is Unreduced and x.denominator is items[0].denominator for x in items
        )
        if not shared:
            return self.decode(row), 1
        numbers = [self.element([QQ(ZZ(c)) for c in x.numerators]) if x else x for x in row]
        return numbers, ~ZZ(items[0].denominator)
