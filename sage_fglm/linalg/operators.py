"""What the code above asks of a source's operators. Each kind of field has its own class."""

from __future__ import annotations

import random
from abc import ABC, abstractmethod
from collections.abc import Callable, Mapping, Sequence

import numpy as np

from sage_fglm.linalg.fields.protocol import Field
from sage_fglm.linalg.layouts import Answer, Array, Layout, Tails
from sage_fglm.linalg.shape import Form, Shape
from sage_fglm.pattern.loop import Combination, Term
from sage_fglm.pattern.orders import Order
from sage_fglm.pattern.terms import last_factor
from sage_fglm.runtime.aliases import SageMatrix, Scalar
from sage_fglm.runtime.options import Options
from sage_fglm.runtime.progress import Progress

SAFETY_BITS = 64  # a random test passes a false claim with a chance of 2^-SAFETY_BITS
PLACE_BYTES = 8

# A variable, the places of some terms, and those of their quotients by that variable.
Batch = tuple[int, list[int], list[int]]
Apply = Callable[[int, Array], Array]  # gives rows times a variable


def batches_of(terms: Sequence[Term]) -> list[Batch]:
    """The terms but the first, 1, degree by degree. They hold all their divisors."""
    index = {term: i for i, term in enumerate(terms)}
    batches: dict[tuple[int, int], Batch] = {}
    for i, term in enumerate(terms[1:], 1):
        k, divisor = last_factor(term)
        _, products, divisors = batches.setdefault((sum(term), k), (k, [], []))
        products.append(i)
        divisors.append(index[divisor])
    return [batches[key] for key in sorted(batches)]


def multiples(
    row: Array,
    batches: Sequence[Batch],
    apply: Apply,
    rows: Array,
    progress: Callable[[float], None] = lambda done: None,
) -> Array:
    """Fill ``rows`` with the products of ``row`` and the terms."""
    rows[0] = row
    for done, (k, products, divisors) in enumerate(batches):
        rows[products] = apply(k, rows[divisors])
        progress(done)
    return rows


def commute_on(rows: Array, variables: int, apply: Apply) -> bool:
    """Whether the rows times any two variables are the same in either sequence."""
    once = np.vstack([apply(k, rows) for k in range(variables)])
    twice = np.stack([apply(k, once).reshape(variables, -1) for k in range(variables)])
    return np.array_equal(twice, twice.swapaxes(0, 1))


class Operators(ABC):
    """The image of 1 and a commuting matrix for each variable. Matrices act on rows.

    Each method keeps to the limits of ``options``, and shows its own progress.
    """

    def __init__(self, field: Field, layout: Layout, values: Array, options: Options) -> None:
        if isinstance(layout, Tails) and layout.places is None:
            used = field.nonzero(values)
            size = int(np.count_nonzero(used)) * (PLACE_BYTES + field.dtype.itemsize)
            options.require_memory(size, "the coefficients of the basis")
            places = np.flatnonzero(used)
            layout, values = layout.at(places), values.ravel()[places]
        self.field, self.layout, self.values, self.options = field, layout, values, options
        self.width, self.variables = layout.width, layout.variables

    def reserve(self, size: int, what: str) -> None:
        """Raise ``TooLargeError`` unless ``what`` can have so many bytes."""
        self.options.require_memory(size, f"{what} in dimension {self.width}")

    @property
    def is_graded(self) -> bool:
        """Whether ``eliminate`` works on small blocks, far sooner than whole matrices are made."""
        return False

    @abstractmethod
    def one(self) -> Array:
        """The image of 1."""

    @abstractmethod
    def apply(self, k: int, rows: Array) -> Array:
        """The rows times variable ``k``."""

    @abstractmethod
    def matrix(self, k: int) -> Array:
        """The matrix of variable ``k``."""

    @abstractmethod
    def sage_matrix(self, k: int) -> SageMatrix:
        """The same in Sage, immutable: sparse, if few of its entries are not zero."""

    @abstractmethod
    def form_of(self, coefficients: Mapping[Term, Scalar]) -> Combination:
        """For ``Tails``: the canonical form of the polynomial with these coefficients."""

    def commutes(self) -> bool:
        """For ``Tails``: whether they make a Gröbner basis, by a test on random rows."""
        tests = -(-SAFETY_BITS // (self.field.sample_size.bit_length() - 1))
        entries = 2 * self.variables**2 * tests * self.width
        self.reserve(entries * self.field.entry_bytes, "testing the basis")
        rows = self.field.random(tests * self.width, random.Random()).reshape(tests, -1)
        return commute_on(rows, self.variables, self.apply)

    def multiples(self, row: Array, terms: Sequence[Term]) -> Array:
        """``row`` times each of ``terms``, which start with 1 and hold all their divisors."""
        batches, rows = batches_of(terms), self.field.zeros(len(terms), self.width)
        with Progress("Multiples of an element", self.options.progress, len(batches)) as progress:
            return multiples(row, batches, self.apply, rows, progress)

    def eliminate(self, order: Order, max_degree: int = -1) -> Answer:
        """The pattern's result for ``order``; graded, up to ``max_degree``, unless that is -1."""
        raise NotImplementedError(f"{self.field.sage} has no kernel: run the pattern")

    def shape(self, form: Form) -> Shape | None:
        """The parametrization, if the kernels find that ``form`` generates the quotient."""
        return None
