"""Sources whose images are vectors: what the route needs of one, and those given by matrices."""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Callable, Sequence
from functools import cache

import numpy as np
from sage.modules.free_module_element import vector

from sage_fglm.linalg.choice import laid_out, operators_over
from sage_fglm.linalg.exact_operators import ExactOperators
from sage_fglm.linalg.fields import field_of
from sage_fglm.linalg.layouts import Array, Entries
from sage_fglm.linalg.operators import Operators
from sage_fglm.pattern.loop import Combination
from sage_fglm.pattern.sparse import SPARSE_SHARE, Spend
from sage_fglm.runtime.aliases import SageField, SageMatrix, SageVector
from sage_fglm.runtime.options import Options

# Up to this width the kernels are quicker than dicts, however sparse the maps are.
LARGEST_ALWAYS_DENSE = 256

SparseMaps = tuple[Combination, Callable[[Combination, int], Combination]]


class LinearSource(ABC):
    """The image of 1 in a vector space, and a commuting linear map for each variable.

    It offers them in three forms: Sage's vectors for the pattern, the field's operators for the
    kernels, and dicts for as long as they stay sparse. ``origin`` describes it in a plan.
    """

    def __init__(self, field: SageField, width: int, origin: str) -> None:
        self.field, self.width, self.origin = field, width, origin
        self.arithmetic = field_of(field)
        self._operators: tuple[Options, Operators] | None = None

    @abstractmethod
    def one(self) -> SageVector:
        """The image of 1, as a Sage vector."""

    @abstractmethod
    def multiply(self, image: SageVector, k: int) -> SageVector:
        """The image times variable ``k``."""

    @abstractmethod
    def make_operators(self, options: Options) -> Operators:
        """The maps as the field's operators."""

    @abstractmethod
    def dense_rows(self) -> int:
        """How many rows the kernels store for the maps."""

    @property
    @abstractmethod
    def is_sparse(self) -> bool:
        """Whether ``sparse_maps`` is worth a try."""

    @abstractmethod
    def sparse_maps(self, spend: Spend) -> SparseMaps:
        """The image of 1 and ``multiply`` on dicts, which tells ``spend`` of its products."""

    def operators(self, options: Options) -> Operators:
        """The field's operators, which keep their matrices from call to call."""
        if self._operators is None or self._operators[0] != options:
            self._operators = options, self.make_operators(options)
        return self._operators[1]

    def drop_operators(self) -> None:
        """Free the matrices. They are made again if they are needed."""
        self._operators = None

    def has_kernel(self, options: Options) -> bool:
        """Whether a compiled path applies."""
        return self.arithmetic.has_kernel and self.width > 0 and not options.wants_pattern


class MatrixSource(LinearSource):
    """A source given by the entries of its vector and of its matrices."""

    def __init__(self, field: SageField, layout: Entries, values: Array) -> None:
        super().__init__(field, layout.width, "a matrix for each variable")
        self._layout, self._values = layout, values
        self._exact = ExactOperators(self.arithmetic, layout, values, Options())
        self.matrix = cache(self._exact.sage_matrix)
        # How many entries the image of 1 has, and then each matrix.
        self._counts = np.bincount(layout.places[:, 0] + 1, minlength=layout.variables + 1)

    @classmethod
    def from_matrices(
        cls, field: SageField, one: SageVector, matrices: Sequence[SageMatrix]
    ) -> MatrixSource:
        """The source of a Sage vector and Sage matrices."""
        entries = [matrix.dict() for matrix in matrices]
        return cls(field, *laid_out(field_of(field), len(one), one.dict(), entries))

    def _vector(self, row: Combination) -> SageVector:
        zero = self.field.zero()
        return vector(self.field, self.width, [row.get(i, zero) for i in range(self.width)])

    def one(self) -> SageVector:
        return self._vector(self._exact.sparse_one())

    def multiply(self, image: SageVector, k: int) -> SageVector:
        if self.matrix(k).is_dense():
            return image * self.matrix(k)
        return self._vector(self._exact.times(image.dict(), k))

    def make_operators(self, options: Options) -> Operators:
        return operators_over(self.arithmetic, self._layout, self._values, options)

    def dense_rows(self) -> int:
        return self.width * int(np.count_nonzero(self._counts[1:] > 3 * self.width))

    @property
    def is_sparse(self) -> bool:
        few = SPARSE_SHARE * int(self._counts[0]) <= self.width and not self.dense_rows()
        return few and self.width > LARGEST_ALWAYS_DENSE

    def sparse_maps(self, spend: Spend) -> SparseMaps:
        def multiply(image: Combination, k: int) -> Combination:
            spend(sum(len(self._exact.row(k, i)) for i in image))
            return self._exact.times(image, k)

        return self._exact.sparse_one(), multiply
