"""The ideal that is the common kernel of linear functionals (Marinari, Möller and Mora).

Derivatives at points combine Taylor coefficients, on which the variables act by known matrices.
Any other function can only be called, so it runs the pattern on polynomials.
"""

from __future__ import annotations

import math
import random
from collections.abc import Callable, Iterable, Iterator, Sequence
from itertools import combinations_with_replacement, count, islice
from typing import TypeGuard

from sage.matrix.constructor import matrix
from sage.modules.free_module import VectorSpace

from sage_fglm.ideals.functionals import Functional
from sage_fglm.pattern.hooks import LinearDependency
from sage_fglm.pattern.loop import Term
from sage_fglm.pattern.observers import observed_run
from sage_fglm.pattern.terms import Monomials
from sage_fglm.results.representation import GroebnerRepresentation
from sage_fglm.runtime.aliases import Ideal, Option, Polynomial, Ring, SageMatrix, Scalar
from sage_fglm.runtime.holdings import frees_memory
from sage_fglm.runtime.options import Options
from sage_fglm.sources import taylor
from sage_fglm.sources.coordinates import Point, read_element
from sage_fglm.sources.known import KnownQuotient
from sage_fglm.sources.linear import MatrixSource
from sage_fglm.sources.route import convert

LinearMap = Callable[[Polynomial], Scalar]

# How far a functional that is only a function is tested beyond the staircase.
PROBE_TERMS = 200
PROBE_DEGREE = 32
PROBE_BITS = 24
BYTES_PER_ELEMENT = 40


def _not_an_ideal(reason: str) -> ValueError:
    return ValueError(f"the common kernel is not an ideal: {reason}")


def _not_closed(ring: Ring, k: int) -> ValueError:
    name = ring.variable_names()[k]
    return _not_an_ideal(f"for some functional L, f -> L({name}*f) is no combination of them")


class Derivatives:
    """Functionals as ``rows``, each with its weights on the Taylor coefficients of ``conditions``.

    Multiplying by a variable lowers a derivative's order. So if the kernel is an ideal, the orders
    that occur at a point hold all their divisors, and that is tested first.
    """

    def __init__(self, functionals: Sequence[Functional], ring: Ring, options: Options) -> None:
        self._ring, self._options = ring, options
        read = [functional.read(ring) for functional in functionals]
        found: dict[Point, dict[Term, None]] = {}
        for part in (part for parts in read for part in parts):
            found.setdefault(part.point, {})[part.orders] = None
        for orders in found.values():
            for k, lower in (pair for order in orders for pair in taylor.lowered(order)):
                if lower not in orders:
                    raise _not_closed(ring, k)
        self.conditions: taylor.Conditions = {
            point: list(orders) for point, orders in found.items()
        }
        places = ((point, order) for point, orders in found.items() for order in orders)
        index = {place: i for i, place in enumerate(places)}
        self.width = len(index)
        taylor.require_room_for_conditions(self.width, ring, options)
        self.rows: list[dict[int, Scalar]] = [{} for _ in read]
        for row, parts in zip(self.rows, read, strict=True):
            for part in parts:
                column = index[part.point, part.orders]
                row[column] = row.get(column, 0) + part.weight()

    def quotient(self, terms: Monomials) -> KnownQuotient:
        """The quotient by the common kernel."""
        alone = {i for row in self.rows if len(row) == 1 for i, value in row.items() if value}
        if len(alone) < self.width:
            echelon = self.matrix().echelon_form()
            if echelon.rank() < self.width:
                return convert(self._restricted(echelon), terms, self._options)
        return taylor.taylor_quotient(terms, self.conditions, self._options)

    def matrix(self) -> SageMatrix:
        """The rows as a dense matrix."""
        size = 4 * BYTES_PER_ELEMENT * max(len(self.rows), self.width) * self.width
        self._options.require_memory(size, "the matrix of the functionals")
        entries = {(i, j): value for i, row in enumerate(self.rows) for j, value in row.items()}
        return matrix(self._ring.base_ring(), len(self.rows), self.width, entries, sparse=False)

    def _restricted(self, echelon: SageMatrix) -> MatrixSource:
        """The source of the functionals alone, if their span is closed under each variable."""
        closure = taylor.taylor_source(self._ring, self.conditions)
        span, restricted = echelon.matrix_from_rows(range(echelon.rank())), []
        for k in range(self._ring.ngens()):
            moved = span * closure.matrix(k).transpose().dense_matrix()
            coordinates = moved.matrix_from_columns(echelon.pivots())
            if coordinates * span != moved:
                raise _not_closed(self._ring, k)
            restricted.append(coordinates.transpose())
        return MatrixSource.from_matrices(self._ring.base_ring(), span * closure.one(), restricted)


def _probes(found: KnownQuotient) -> Iterator[Polynomial]:
    """Random elements of the ideal that the basis generates."""
    ring, chance, basis = found.terms.ring, random.Random(0), found.basis
    field, degree = ring.base_ring(), 2 * found.dimension + PROBE_DEGREE
    by_degree = (c for d in count() for c in combinations_with_replacement(ring.gens(), d))
    monomials = [
        ring.prod(factors)
        for factors in islice(by_degree, min(PROBE_TERMS, degree ** ring.ngens()))
    ]
    monomials += [x**e for x in ring.gens() for e in range(degree)]
    choices = min(field.characteristic() or 2**PROBE_BITS, 2**PROBE_BITS)
    for _ in range(math.ceil(PROBE_BITS / math.log2(choices))):
        yield sum(g * sum(chance.randrange(choices) * m for m in monomials) for g in basis)


def values_of(functions: Sequence[LinearMap], terms: Monomials, f: Polynomial) -> list[Scalar]:
    """What the user's functions give for ``f``, which they get in the user's own ring."""
    given, field = terms.exported(f), terms.ring.base_ring()
    return [read_element(function(given), field) for function in functions]


def by_calls(functions: Sequence[LinearMap], terms: Monomials, options: Options) -> KnownQuotient:
    """The quotient by the common kernel of any linear functions."""
    hook = LinearDependency(VectorSpace(terms.ring.base_ring(), len(functions)))
    generators = terms.ring.gens()
    run = observed_run(
        terms,
        [terms.ring.one()],
        lambda f, k: f * generators[k],
        lambda f: hook(values_of(functions, terms, f)),
        options,
        len(functions),
    )
    found = KnownQuotient(terms, *run)
    if any(any(values_of(functions, terms, f)) for f in (*found.border_basis(), *_probes(found))):
        raise _not_an_ideal("it holds a polynomial, but not all its multiples")
    return found


def are_derivatives(
    functionals: Sequence[LinearMap], terms: Monomials
) -> TypeGuard[Sequence[Functional]]:
    """Whether Taylor coefficients describe them. A Boolean polynomial has only values."""
    return all(
        isinstance(functional, Functional)
        and (terms.given is terms.ring or not any(any(p.orders) for p in functional.parts))
        for functional in functionals
    )


@frees_memory
def ideal_from_functionals(
    functionals: Iterable[LinearMap], ring: Ring, **options: Option
) -> Ideal:
    """The common kernel of linear maps from a polynomial ring to its field.

    If the kernel is not an ideal, ``ValueError`` says so. For combinations of :func:`evaluation_at`
    and :func:`derivative_at` that is decided exactly. Other functions can only be tried, on random
    multiples of the basis.

    INPUT:

    - ``functionals`` -- functions from ``ring`` to its field
    - ``ring`` -- a polynomial ring, with the target order
    - options: as for :func:`fglm`

    OUTPUT: a Sage ideal, generated by its reduced Gröbner basis

    EXAMPLES::

        sage: R.<x, y> = QQ[]
        sage: functionals = [evaluation_at((0, 1)), derivative_at((0, 1), (1, 0))]
        sage: ideal_from_functionals(functionals, R).gens()
        [x^2, y - 1]
        sage: ideal_from_functionals([lambda f: f(0, 0), lambda f: f(1, 1)], R).gens()
        [y^2 - y, x - y]
    """
    checked, terms = Options.parse(options, "proof", "client"), Monomials(ring)
    maps = list(functionals)
    if not all(map(callable, maps)):
        raise TypeError("each functional must be a function from the ring to its field")
    if are_derivatives(maps, terms):
        known = Derivatives(maps, terms.ring, checked).quotient(terms)
    else:
        known = by_calls(maps, terms, checked)
    return GroebnerRepresentation(known).ideal()
