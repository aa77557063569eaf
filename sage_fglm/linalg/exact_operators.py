"""Operators over any exact field, as sparse rows of Sage's elements: the kernels' plain twin."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Mapping
from functools import cached_property

import numpy as np
from sage.rings.polynomial.polynomial_ring_constructor import PolynomialRing

from sage_fglm.linalg.layouts import Array, Tails, as_terms
from sage_fglm.linalg.operators import Operators
from sage_fglm.pattern.loop import Combination, Run, Term
from sage_fglm.pattern.multiplication import Multiplication
from sage_fglm.pattern.sparse import SPARSE_SHARE, combination, matrix_of_rows
from sage_fglm.pattern.terms import Monomials
from sage_fglm.runtime.aliases import SageMatrix, Scalar

DICTIONARY_BYTES = 64  # for each entry, beside the element


class ExactOperators(Operators):
    """Each canonical form is computed when it is first needed."""

    @cached_property
    def _given(self) -> Mapping[int, Combination]:
        """The rows of the layout's table."""
        rows, columns = np.divmod(self.layout.flat_places, self.width)
        values = self.field.decode(self.values)
        given: dict[int, dict[int, Scalar]] = defaultdict(dict)
        for i, j, c in zip(rows.tolist(), columns.tolist(), values, strict=True):
            if c:
                given[i][j] = c
        return given

    @cached_property
    def _multiplication(self) -> Multiplication:
        layout = self.layout
        assert isinstance(layout, Tails), "only a basis defines canonical forms"
        ring = PolynomialRing(self.field.sage, self.variables, "x", implementation="generic")
        tails = {term: self._given[i] for i, term in enumerate(layout.leading)}
        run = Run(as_terms(layout.normal), tails)
        return Multiplication(Monomials(ring, layout.order), run, reserve=self.reserve_entries)

    def reserve_entries(self, count: int, what: str = "the multiplication matrices") -> None:
        """Raise ``TooLargeError`` unless sparse rows can have so many entries."""
        self.reserve(count * (DICTIONARY_BYTES + self.field.entry_bytes), what)

    def row(self, k: int, i: int) -> Combination:
        """Row ``i`` of matrix ``k``."""
        if isinstance(self.layout, Tails):
            return self._multiplication.row(k, i)
        return self._given[1 + k * self.width + i]

    def sparse_one(self) -> Combination:
        """The image of 1, by its nonzero entries."""
        if isinstance(self.layout, Tails):
            return {0: self.field.sage.one()} if self.width else {}
        return self._given[0]

    def times(self, row: Combination, k: int) -> Combination:
        """A sparse row times variable ``k``."""
        if isinstance(self.layout, Tails):
            return self._multiplication.times(row, k)
        return combination(row, {i: self.row(k, i) for i in row})

    def form_of(self, coefficients: Mapping[Term, Scalar]) -> Combination:
        return self._multiplication.form_of(coefficients)

    def _dense(self, rows: list[Combination]) -> Array:
        table = self.field.zeros(len(rows), self.width)
        for i, row in enumerate(rows):
            table[i, list(row)] = self.field.encode(row.values())
        return table

    def one(self) -> Array:
        row: Array = self._dense([self.sparse_one()])[0]
        return row

    def apply(self, k: int, rows: Array) -> Array:
        return self._dense([self.times(self.field.nonzero_entries(row), k) for row in rows])

    def _require_square(self) -> None:
        self.reserve(self.width**2 * self.field.entry_bytes, "a whole matrix")

    def matrix(self, k: int) -> Array:
        self._require_square()
        return self._dense([self.row(k, i) for i in range(self.width)])

    def sage_matrix(self, k: int) -> SageMatrix:
        rows = [self.row(k, i) for i in range(self.width)]
        if sum(map(len, rows)) * SPARSE_SHARE > self.width**2:
            self._require_square()
        return matrix_of_rows(self.field.sage, rows)
