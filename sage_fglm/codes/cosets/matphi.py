"""A code's matphi: permutation matrices that are read from the table row by row."""

from __future__ import annotations

from collections.abc import Iterator
from functools import cached_property

import numpy as np
from sage.matrix.constructor import matrix
from sage.modules.free_module import VectorSpace

from sage_fglm.codes.cosets.sorted_terms import SortedTerms
from sage_fglm.codes.cosets.table import CodeTable
from sage_fglm.runtime.aliases import Option, SageMatrix, SageVector, Scalar
from sage_fglm.runtime.sequences import LazySequence
from sage_fglm.syndromes.model.arrays import Array

LISTED_AT_ONCE = 1 << 18
BYTES_PER_TARGET = 56
BYTES_PER_ENTRY = 250


class MatphiView(LazySequence[SageVector]):
    """The rows of one variable's matrix, as sparse Sage vectors with a single 1."""

    def __init__(self, table: CodeTable, normal: SortedTerms, variable: int) -> None:
        super().__init__("matphi rows", lambda: table.size, self._row, self._rows)
        self._table, self._normal, self._variable = table, normal, variable
        self._space = VectorSpace(table.variables.base_ring, table.size, sparse=True)

    @cached_property
    def _targets(self) -> Array:
        table = self._table
        table.options.require_memory(table.size * BYTES_PER_TARGET, "listing matphi")
        places, products = [], []
        for page in self._normal.pages():
            places.append(page.places)
            longer = np.pad(page.terms, ((0, 0), (0, 1)), constant_values=self._variable)
            products.append(table.kernel.numbers(longer))
        sources = np.concatenate(places)
        ranks = np.argsort(sources)
        return ranks[np.searchsorted(sources, np.concatenate(products), sorter=ranks)]

    def target(self, index: int) -> int:
        """The index in N of the canonical form of ``N[index]`` times the variable."""
        if self._table.size <= LISTED_AT_ONCE:
            return int(self._targets[index])
        page, row = self._normal.find(range(self._table.size)[index])
        product = self._table.normal_term([*page.terms[row].tolist(), self._variable])
        return self._normal.index(product or [])

    def _row(self, index: int) -> SageVector:
        return self._space({self.target(index): 1})

    def _rows(self) -> Iterator[SageVector]:
        return (self._space({int(target): 1}) for target in self._targets)

    def __getitem__(self, index: Option) -> SageVector | Scalar:
        return self[index[0]][index[1]] if isinstance(index, tuple) else super().__getitem__(index)

    def matrix(self) -> SageMatrix:
        """The whole matrix, as a sparse Sage matrix."""
        size = self._table.size
        self._table.options.require_memory(size * BYTES_PER_ENTRY, "the matrix")
        entries = dict.fromkeys(enumerate(self._targets.tolist()), 1)
        return matrix(self._space.base_ring(), size, size, entries, sparse=True)
