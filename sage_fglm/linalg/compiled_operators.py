"""Operators over a finite field, held and applied by the kernel."""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from functools import cached_property

from sage_fglm.kernels import modular
from sage_fglm.linalg.block_forms import form_in_blocks
from sage_fglm.linalg.fields.finite import FiniteField
from sage_fglm.linalg.layouts import Answer, Array, Means, Tails
from sage_fglm.linalg.operators import Operators
from sage_fglm.linalg.shape import Form, Shape, coefficients_of
from sage_fglm.linalg.thin import RelationMatrix, is_thin
from sage_fglm.linalg.threads import blas_threads
from sage_fglm.pattern.loop import Combination, Term
from sage_fglm.pattern.orders import Order
from sage_fglm.pattern.sparse import SPARSE_SHARE
from sage_fglm.runtime.aliases import SageMatrix, Scalar
from sage_fglm.runtime.progress import Progress

ONE_THREAD_WIDTH = 32  # up to here, even counting the cores takes longer than the work
SAGE_ENTRY_BYTES = 200  # while a Sage matrix is being made


class CompiledOperators(Operators):
    """The kernel decides which rows are sparse, and asks before it takes memory."""

    field: FiniteField

    @cached_property
    def kernel(self) -> modular.CompiledSource:
        """The compiled source."""
        return self.layout.compiled().source(self.values, self.field.kernel)

    @cached_property
    def _threads(self) -> int:
        return self.options.thread_count if self.width > ONE_THREAD_WIDTH else 1

    @contextmanager
    def _means(self, progress: Progress | None = None) -> Iterator[Means]:
        with blas_threads(self.options.threads):
            yield Means(self._threads, progress, self.reserve)

    @property
    def is_graded(self) -> bool:
        return self.kernel.is_graded()

    def one(self) -> Array:
        return self.kernel.one().ravel()

    def apply(self, k: int, rows: Array) -> Array:
        with self._means() as means:
            return self.kernel.apply(k, rows, means)

    def matrix(self, k: int) -> Array:
        self.reserve(self.width**2 * self.field.dtype.itemsize, "a whole matrix")
        with self._means() as means:
            return self.kernel.matrix(k, means)

    def sage_matrix(self, k: int) -> SageMatrix:
        from sage.matrix.constructor import matrix

        with self._means() as means:
            stored = sum(self.kernel.stored_entries(k, means))
        if stored * SPARSE_SHARE > self.width**2:
            self.reserve(self.width**2 * (16 + self.field.entry_bytes), "a whole matrix")
            found = self.field.matrix(self.matrix(k))
            found.set_immutable()
            return found
        self.reserve(stored * SAGE_ENTRY_BYTES, "a sparse matrix")
        with self._means() as means:
            places, values = self.kernel.entries(k, means)
        entries = dict(zip(map(tuple, places.tolist()), self.field.scalars(values), strict=True))
        return matrix(self.field.sage, self.width, self.width, entries, sparse=True, immutable=True)

    def form_of(self, coefficients: Mapping[Term, Scalar]) -> Combination:
        return self.field.nonzero_entries(form_in_blocks(self, coefficients))

    def eliminate(self, order: Order, max_degree: int = -1) -> Answer:
        with Progress("Elimination", self.options.progress) as bar, self._means(bar) as means:
            return Answer.of_pattern(*self.kernel.block_pattern(order, max_degree, means))

    def shape(self, form: Form) -> Shape | None:
        # A second functional is worth trying only where the first often fails by chance.
        seeds = range(2 if self.field.sample_size < self.width else 1)
        shapes = (self.project(form, seed) for seed in seeds)
        return next((found for found in shapes if len(found.eliminant) > self.width), None)

    def project(self, form: Form, seed: int = 0) -> Shape:
        """The parametrization by ``form`` of what a random linear functional sees.

        Its eliminant divides the minimal polynomial of the form, and as a rule is equal to it.
        """
        field, layout, kernel = self.field, self.layout, self.kernel
        label = (
            f"Powers of {'a linear form' if isinstance(form, Sequence) else 'the last variable'}"
        )
        if not isinstance(form, Sequence) and isinstance(layout, Tails):
            with self._means() as means:
                if is_thin(field, layout, kernel, form, means):
                    table = RelationMatrix(field, layout, kernel, form).project(seed, self.options)
                    return Shape(field, form, table)
        coefficients = field.encode(coefficients_of(form, self.variables))
        with (
            Progress(label, self.options.progress) as bar,
            self._means(bar) as means,
        ):
            return Shape(field, form, kernel.parametrize(coefficients, seed, means))
