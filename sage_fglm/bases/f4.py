"""Our own F4 over finite fields, and what its runs over any field share."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import lru_cache
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from sage_fglm.bases.engine import BasisArrays, Engine, Generators
from sage_fglm.bases.looks import suits_own_order
from sage_fglm.kernels import f4, modular
from sage_fglm.linalg.fields.finite import FiniteField
from sage_fglm.linalg.layouts import Array
from sage_fglm.linalg.lifting import wants_proof
from sage_fglm.pattern.orders import Order
from sage_fglm.runtime.errors import TooLargeError
from sage_fglm.runtime.holdings import current_holdings
from sage_fglm.runtime.options import Options, memory_error
from sage_fglm.runtime.progress import Progress

EXPONENT_LIMIT, WEIGHT_LIMIT, BYTE_LIMIT = 2**31, 2**63, 2**63


@contextmanager
def _limits(options: Options) -> Iterator[tuple[int, Callable[[float, int, int, int], None]]]:
    """The bytes that a run may take, and the function that shows its matrix."""
    allowed = min(options.allowed_memory(), BYTE_LIMIT)
    with Progress("F4", options.progress) as progress:
        rename = lru_cache(maxsize=1)(progress.rename)  # only for a new matrix

        def show(done: float, degree: int, rows: int, columns: int) -> None:
            rename(f"F4, degree {degree}, {rows} x {columns}")
            progress(done)

        try:
            yield allowed, show
        except f4.BudgetExceeded as error:
            needed, what = error.args
        except OverflowError as error:
            raise TooLargeError(str(error)) from None
        else:
            return
    raise memory_error(f"F4, with {what},", needed, allowed)


def _needs_grading(generators: Generators) -> bool:
    """Without one, a matrix has no bound on its degree, and may grow far beyond the basis.

    That does not happen to binomials. A system that is nearly a basis would be spoiled.
    """
    listed = generators.polynomials
    if generators.is_graded or generators.are_binomials:
        return False
    return listed[0].parent() is not generators.ring or not suits_own_order(listed)


class KernelSystem(NamedTuple):
    """Equations without their coefficients, as plain values that travel to any worker."""

    exponents: NDArray[np.uint32]
    starts: list[int]
    order: Order
    homogenized: bool

    @classmethod
    def of(cls, generators: Generators) -> KernelSystem:
        """The terms of ``generators``, in the sequence of their coefficients."""
        exponents, starts = np.array(generators.terms, np.uint32), generators.starts
        if not _needs_grading(generators):
            return cls(exponents, starts, generators.order, False)
        degrees = exponents.sum(axis=1)
        highest = np.repeat(np.maximum.reduceat(degrees, starts[:-1]), np.diff(starts))
        exponents = np.column_stack([exponents, highest - degrees]).astype(np.uint32)
        grading = tuple((k, 1) for k in range(exponents.shape[1]))
        return cls(exponents, starts, (grading, *generators.order), True)

    def arrays(self, terms: tuple[Array, Array, Array], coefficients: Array) -> BasisArrays:
        """A run's basis, in the system's own variables."""
        monomials, columns, starts = terms
        own = monomials[:, : monomials.shape[1] - self.homogenized]
        return BasisArrays(np.ascontiguousarray(own), columns, starts, coefficients)

    def basis(self, field: modular.CompiledField, values: Array, options: Options) -> BasisArrays:
        """The reduced basis for these coefficients."""
        threads, proof = options.thread_count, wants_proof(options)
        with _limits(options) as (limit, show):
            terms, coefficients = f4.reduced_basis(self, field, values, limit, threads, proof, show)
        current_holdings().grant(terms[1].nbytes + coefficients.nbytes, "F4's basis")
        return self.arrays(terms, coefficients)

    def recorded(self, p: int, residues: Array, options: Options) -> f4.RecordedRun:
        """The trace of a run modulo ``p``."""
        field = modular.CompiledField.prime([p])
        with _limits(options) as (limit, show):
            return f4.RecordedRun(self, field, residues, limit, show)


class F4(Engine):
    """The kernel itself. Characteristic 0 is a subclass."""

    name, title = "f4", "F4"

    def takes_field(self, generators: Generators) -> bool:
        """Whether this kind of F4 is the one for the coefficients."""
        return isinstance(generators.field, FiniteField)

    def refusal(self, generators: Generators) -> str | None:
        if not self.takes_field(generators):
            return (
                "f4 takes finite fields, QQ, and number fields with a Galois group of up to about "
                f"200 elements, and not {generators.field.sage}"
            )
        if generators.degrees[0] >= EXPONENT_LIMIT:
            return "f4 takes degrees below 2^31"
        if any(abs(weight) >= WEIGHT_LIMIT for row in generators.order for _, weight in row):
            return "f4 takes orders whose weights are below 2^63"
        return None

    def basis(self, generators: Generators, options: Options) -> BasisArrays:
        field = generators.field
        assert isinstance(field, FiniteField)
        values = field.encode(generators.coefficients)
        return KernelSystem.of(generators).basis(field.kernel, values, options)
