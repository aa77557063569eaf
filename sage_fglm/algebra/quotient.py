"""A quotient as arrays of its field, the powers of its elements, and its smaller quotients."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from functools import cached_property
from typing import NamedTuple, Self

import numpy as np

from sage_fglm.linalg.layouts import Array, as_terms
from sage_fglm.linalg.operators import Operators
from sage_fglm.linalg.shape import Form, Shape
from sage_fglm.pattern.rings import new_ring
from sage_fglm.pattern.sparse import FilledIn, Meter, SparseDependency
from sage_fglm.pattern.terms import Monomials
from sage_fglm.runtime.aliases import Polynomial, SageMatrix, Scalar
from sage_fglm.runtime.options import Options
from sage_fglm.runtime.progress import Progress
from sage_fglm.sources.quotient import QuotientSource
from sage_fglm.sources.tables import BasisTable

Element = int | Array  # a variable's number, or a row on N
SQUARES_AT_ONCE = 6  # a matrix, and the copies that an elimination makes of it
FIRST_POWERS, GROWTH, BLOCK = 8, 8, 32
EXACT = "exact arithmetic throughout"


class Projection(NamedTuple):
    """A map onto a smaller quotient: which terms of N it ``keeps``, and each term's image."""

    keeps: Array
    images: Array


def tails_of_span(
    rows: Array, dependencies: Callable[[Array], tuple[Array, Array]]
) -> tuple[Array, Array]:
    """Which terms lead no combination of ``rows``; and, on those, what follows the other terms."""
    # The columns that are independent from the greatest term down are the leading terms.
    leads, table = dependencies(np.ascontiguousarray(rows.T[::-1]))
    return ~leads.view(bool)[::-1], np.ascontiguousarray(table[::-1, ::-1].T)


def restricted(terms: Monomials, kept: list[int]) -> Monomials:
    """The terms in some of the variables, in the same order."""
    rows = (tuple((kept.index(k), w) for k, w in row if k in kept) for row in terms.order)
    names = [terms.ring.variable_names()[k] for k in kept]
    ring = new_ring(terms.ring.base_ring(), names)
    return Monomials(ring, tuple(filter(None, rows)))


class Quotient:
    """The algebra K[x]/I over any field.

    A kind of field overrides the methods named ``quick_...``. Where one of them returns ``None``,
    plain linear algebra gives the answer.
    """

    splits_first = True  # whether components are quicker to solve than the radical

    def __init__(self, source: QuotientSource, options: Options) -> None:
        self.source, self.options = source, options
        self.terms, self.normal, self.field = source.terms, source.normal, source.arithmetic
        self.width, self.variables = source.width, len(source.terms.one)
        # What has been found so far.
        self.minimal_polynomials: dict[int, Polynomial] = {}
        self.reduced: Quotient | None = None

    def proof(self) -> str:
        """What a plan says of the answers."""
        return EXACT

    def quick_minimal(self, t: ElementPowers) -> Polynomial | None:
        """The minimal polynomial of ``t``."""
        return None

    def quick_characteristic(self, t: ElementPowers) -> Polynomial | None:
        """The characteristic polynomial of an element whose minimal one has a lower degree."""
        return self.field.polynomial_ring(t.sage_matrix().charpoly().list())

    def quick_shape(self, count: int | None = None) -> Shape | None:
        """The solutions, by a linear form that generates the quotient.

        With ``count``, it is the first choice of ``parametrize`` among so many first variables.
        """
        return None

    @cached_property
    def operators(self) -> Operators:
        """The field's operators."""
        return self.source.operators(self.options)

    @cached_property
    def cheapest_variable(self) -> int:
        """The last one whose matrix has the fewest dense rows."""
        return min(reversed(range(self.variables)), key=self.source.stairs.staircase.dense_rows)

    def polynomials(self) -> list[Polynomial]:
        """The reduced basis."""
        return self.source.table(self.options).basis(self.terms)

    def variables_of_tail(self, i: int) -> set[int]:
        """Those that occur in the tail of leading term ``i``."""
        return set(np.flatnonzero(self.normal[self.source.tails.columns(i)].any(axis=0)).tolist())

    def square_bytes(self, count: int = SQUARES_AT_ONCE) -> int:
        """The memory of so many dense matrices."""
        return count * self.width**2 * self.field.entry_bytes

    def require_squares(self, count: int = SQUARES_AT_ONCE) -> None:
        """Raise ``TooLargeError`` unless so many dense matrices fit."""
        what = f"linear algebra in dimension {self.width}"
        self.options.require_memory(self.square_bytes(count), what)

    def units(self, indices: Sequence[int] | Array) -> Array:
        """These terms of N, as rows."""
        return self.field.units(indices, self.width)

    @cached_property
    def variable_rows(self) -> Array:
        """The variables as elements."""
        one = self.units([0])
        return np.vstack([self.operators.apply(k, one) for k in range(self.variables)])

    def linear_element(self, form: Sequence[Scalar]) -> Element:
        """The linear form with these coefficients."""
        if [c for c in form if c] == [1]:
            return list(form).index(1)
        row: Array = self.field.product(self.field.encode(form)[None], self.variable_rows)[0]
        return row

    def multiplication(self, element: Array) -> Array:
        """The matrix whose rows are the products of N with ``element``."""
        self.require_squares()
        return self.operators.multiples(element, as_terms(self.normal))

    def projection(self, keeps: Array, others: Array) -> Projection:
        """The map that fixes the kept terms, and sends the ``others`` to these combinations."""
        size = int(keeps.sum())
        images = self.field.zeros(self.width, size)
        images[keeps], images[~keeps] = self.field.units(range(size), size), others
        return Projection(keeps, images)

    def projections(self, t: ElementPowers, divisors: list[Polynomial]) -> list[Projection]:
        """Onto the quotients by a divisor of t's minimal polynomial, or by two coprime cofactors.

        They are those by I + (g) and by I : g. The lower degree gives g the shorter fractions.
        """
        lower = min(divisors, key=lambda f: f.degree())
        matrix, field = self.multiplication(t.value(lower)), self.field
        keeps, tails = tails_of_span(matrix, field.dependencies)
        modulo = self.projection(keeps, field.negative(tails))
        return [
            modulo if f is lower else self.projection(*field.dependencies(matrix)) for f in divisors
        ]

    def of_table(self, terms: Monomials, table: BasisTable) -> Self:
        """Another quotient of this kind, by a reduced basis."""
        return type(self)(QuotientSource.of_table(terms, table, self.options), self.options)

    def image(self, projection: Projection) -> Self:
        """The smaller quotient, which must not be zero, in the same order."""
        terms, places = self.terms, np.flatnonzero(projection.keeps)
        index = dict(zip(as_terms(self.normal[places]), places.tolist(), strict=True))
        products = {
            terms.times(w, k): (k, i) for k in range(self.variables) for w, i in index.items()
        }
        outside = (w for w in products if w not in index)
        corners = (w for w in outside if all(v in index for v in terms.predecessors(w)))
        leading = sorted(corners, key=terms.key)
        variables, factors = np.array([products[w] for w in leading]).T
        rows = self.field.zeros(len(leading), self.width)
        for k in set(variables.tolist()):
            rows[variables == k] = self.operators.apply(k, self.units(factors[variables == k]))
        tails = self.field.product(rows, projection.images)
        table = BasisTable(self.normal[places], np.array(leading, dtype=np.int32), tails)
        return self.of_table(terms, table)


class ElementPowers:
    """An element t. Its powers are made as far as they are needed; ``known`` has the first ones."""

    def __init__(self, quotient: Quotient, t: Element, known: Array | None = None) -> None:
        self.quotient, self.element, self._field = quotient, t, quotient.field
        self._rows = quotient.units([0][: quotient.width]) if known is None else known

    @cached_property
    def matrix(self) -> Array:
        """The matrix of t."""
        if not isinstance(self.element, int):
            return self.quotient.multiplication(self.element)
        self.quotient.require_squares()
        return self.quotient.operators.matrix(self.element)

    def sage_matrix(self) -> SageMatrix:
        """The matrix of t, in Sage."""
        if isinstance(self.element, int):
            return self.quotient.operators.sage_matrix(self.element)
        return self._field.matrix(self.matrix)

    def rows(self, wanted: int) -> Array:
        """The first so many powers."""
        count, quotient = len(self._rows), self.quotient
        if wanted <= count:
            return self._rows[:wanted]
        size = 4 * wanted * quotient.width * self._field.entry_bytes
        quotient.options.require_memory(size, f"{wanted} powers in dimension {quotient.width}")
        rows, leap = self._field.zeros(wanted, quotient.width), None
        rows[:count] = self._rows
        # A product with the matrix of t^BLOCK gives BLOCK powers for little more than one.
        leaps = not isinstance(self.element, int) and wanted > 4 * BLOCK
        with Progress("Powers of an element", quotient.options.progress, wanted) as progress:
            while count < wanted:
                if leaps and leap is None and count > BLOCK:
                    leap = quotient.multiplication(rows[BLOCK])
                if leap is not None:
                    block = self._field.product(rows[count - BLOCK : count], leap)[: wanted - count]
                elif isinstance(self.element, int):
                    block = quotient.operators.apply(self.element, rows[count - 1 : count])
                else:
                    block = self._field.product(rows[count - 1 : count], self.matrix)
                rows[count : count + len(block)] = block
                count += len(block)
                progress(count)
        self._rows = rows
        return self._rows

    @cached_property
    def sparse_minimal(self) -> Polynomial | None:
        """The minimal polynomial, if t is a variable whose powers have few terms."""
        quotient, source = self.quotient, self.quotient.source
        if (
            not isinstance(self.element, int)
            or not source.is_sparse
            or quotient.options.wants_pattern
        ):
            return None
        meter = Meter(quotient.width, quotient.options)
        power, multiply = source.sparse_maps(meter)
        dependency, degree = SparseDependency(meter), 0
        try:
            while (tail := dependency(power)) is None:
                power, degree = multiply(power, self.element), degree + 1
        except FilledIn:
            return None
        return self._field.polynomial_ring({degree: 1} | {i: -c for i, c in tail.items()})

    def _relation_among(self, count: int) -> Polynomial | None:
        """The minimal polynomial, if its degree is below ``count``."""
        independent, table = self._field.dependencies(self.rows(count))
        if independent.all():
            return None
        tail = self._field.polynomial(table[0])
        return tail.parent().gen() ** int(independent.sum()) - tail

    def _find_minimal(self) -> Polynomial:
        width, count = self.quotient.width, FIRST_POWERS
        if not width:
            return self._field.polynomial_ring.one()
        found = (
            self.sparse_minimal
            or self._relation_among(min(count, width + 1))
            or self.quotient.quick_minimal(self)
        )
        while found is None:
            count = width + 1 if 2 * GROWTH * count > width else GROWTH * count
            found = self._relation_among(count)
        return found

    @cached_property
    def minimal(self) -> Polynomial:
        """The minimal polynomial of t."""
        if not isinstance(self.element, int):
            return self._find_minimal()
        known = self.quotient.minimal_polynomials
        if self.element not in known:
            known[self.element] = self._find_minimal()
        return known[self.element]

    def value(self, polynomial: Polynomial) -> Array:
        """The element ``polynomial(t)``."""
        count = int(polynomial.degree()) + 1
        coefficients = self._field.coefficients(polynomial, count)
        row: Array = self._field.product(coefficients[None], self.rows(count))[0]
        return row

    def shape(self, form: Form) -> Shape | None:
        """Each variable as a polynomial in t, which is this ``form``, if t generates them all."""
        quotient, field, f = self.quotient, self._field, self.minimal
        if f.degree() < quotient.width:
            return None
        rows = np.vstack([self.rows(quotient.width), quotient.variable_rows])
        coordinates = list(map(field.polynomial, field.dependencies(rows)[1]))
        return Shape.of_polynomials(field, form, f, f.parent().one(), coordinates)

    def projected(self, projection: Projection, degree: int) -> ElementPowers:
        """The same in a smaller quotient, where the minimal polynomial of t has this degree."""
        known = self._field.product(self._rows[:degree], projection.images)
        t = self.element
        if not isinstance(t, int):
            t = self._field.product(t[None], projection.images)[0]
        return ElementPowers(self.quotient.image(projection), t, known)
