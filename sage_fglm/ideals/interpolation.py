"""Lagrange and Hermite interpolation: the combination of N on which functionals take given values.

On the N of their common kernel the functionals form a matrix of full rank, and the answers solve a
linear system in it.
"""

from __future__ import annotations

from collections.abc import Iterable

import numpy as np
from sage.modules.free_module_element import vector
from sage.structure.element import Vector

from sage_fglm.ideals.dual_spaces import (
    Derivatives,
    LinearMap,
    are_derivatives,
    by_calls,
    values_of,
)
from sage_fglm.ideals.functionals import Functional, evaluation_at
from sage_fglm.linalg.fields import field_of
from sage_fglm.linalg.layouts import Array
from sage_fglm.pattern.loop import Term
from sage_fglm.pattern.terms import Monomials
from sage_fglm.runtime.aliases import Option, Polynomial, Ring, SageField, SageVector, Scalar
from sage_fglm.runtime.holdings import frees_memory
from sage_fglm.runtime.options import Options
from sage_fglm.sources import taylor
from sage_fglm.sources.coordinates import PointLike, read_element

COPIES = 6  # of the matrix, while the system is solved


class Interpolation:
    """Points or functionals, and the matrix of their values on N. Repeated ones share a column."""

    def __init__(
        self, conditions: Iterable[PointLike | LinearMap], ring: Ring, options: dict[str, Option]
    ) -> None:
        self._options, self._terms = Options.parse(options, "proof", "client"), Monomials(ring)
        self.field, self.given = field_of(ring.base_ring()), list(conditions)
        # Sage's vectors and elements can be called too.
        functionals = [
            item if callable(item) and not hasattr(item, "parent") else evaluation_at(item)
            for item in self.given
        ]
        keys = [
            frozenset(item.read(ring)) if isinstance(item, Functional) else id(item)
            for item in functionals
        ]
        distinct = dict(zip(keys, functionals, strict=True))
        columns = {key: column for column, key in enumerate(distinct)}
        self.columns, self._functionals = [columns[key] for key in keys], list(distinct.values())
        self.width = len(distinct)
        size = COPIES * self.field.entry_bytes * self.width**2
        self._options.require_memory(size, f"interpolation on {self.width} conditions")

    def _values_on_normal(self) -> tuple[list[Term], Array]:
        terms, options, field = self._terms, self._options, self.field
        if not are_derivatives(self._functionals, terms):
            normal = by_calls(self._functionals, terms, options).normal
            rows = (values_of(self._functionals, terms, terms.monomial(term)) for term in normal)
            values = field.encode([value for row in rows for value in row])
            return normal, values.reshape(len(normal), self.width)
        derivatives = Derivatives(self._functionals, terms.ring, options)
        normal = derivatives.quotient(terms).normal
        if not normal:
            return normal, field.zeros(0, self.width)
        source = taylor.taylor_source(terms.ring, derivatives.conditions)
        operators = source.operators(options)
        images = operators.multiples(operators.one(), normal)
        if all(len(row) == 1 for row in derivatives.rows):
            places = [place for row in derivatives.rows for place in row]
            weights = field.encode([value for row in derivatives.rows for value in row.values()])
            return normal, field.multiply(images[:, places], weights)
        weights = field.encode(derivatives.matrix().list()).reshape(self.width, -1)
        return normal, field.product(images, weights.T)

    def solve(self, targets: Array, failure: str) -> list[Polynomial]:
        """For each row of values, the polynomial that takes them."""
        normal, values = self._values_on_normal()
        independent, table = self.field.dependencies(np.vstack([values, targets]))
        if independent[len(normal) :].any():
            raise ValueError(f"the functionals are linearly dependent, and {failure}")
        rows = (zip(normal, self.field.decode(row), strict=True) for row in table)
        return [self._terms.exported(self._terms.element(dict(row))) for row in rows]


@frees_memory
def separators(
    points: Iterable[PointLike | LinearMap], ring: Ring, **options: Option
) -> list[Polynomial]:
    """For each point, the combination of N that is 1 there and 0 at the other points.

    INPUT: affine points or functionals, a polynomial ring and options, as for :func:`interpolate`

    OUTPUT: a list with one polynomial for each point or functional given

    EXAMPLES::

        sage: separators([(0, 0), (1, 0), (0, 1)], QQ["x, y"])
        [-x - y + 1, x, y]
        sage: separators([0, derivative_at(0, [1]), 1], QQ["t"])
        [-t^2 + 1, -t^2 + t, t^2]
    """
    problem = Interpolation(points, ring, options)
    identity = problem.field.units(range(problem.width), problem.width)
    found = problem.solve(identity, "so no polynomial separates them")
    return [found[column] for column in problem.columns]


def _read_values(
    values: list[Scalar | SageVector], field: SageField
) -> tuple[list[list[Scalar]], bool]:
    """Each value as a list of elements, and whether the values are vectors."""
    rows, kinds = [], set()
    for value in values:
        is_vector = isinstance(value, list | tuple | Vector) or getattr(value, "ndim", 0) > 0
        rows.append([read_element(entry, field) for entry in (value if is_vector else [value])])
        kinds.add((is_vector, len(rows[-1])))
    if len(kinds) > 1:
        raise ValueError("the values must all be scalars, or all vectors of one length")
    return rows, any(is_vector for is_vector, _ in kinds)


@frees_memory
def interpolate(
    points: Iterable[PointLike | LinearMap],
    values: Iterable[Scalar | SageVector],
    ring: Ring,
    **options: Option,
) -> Polynomial | SageVector:
    """The one combination of N that takes the given values at the points.

    INPUT:

    - ``points`` -- affine points, or functionals as for :func:`ideal_from_functionals`, or both.
      Derivatives give Hermite interpolation.
    - ``values`` -- for each of them a scalar, or for each of them a vector
    - ``ring`` -- a polynomial ring, with the target order
    - options: as for :func:`fglm`

    OUTPUT: a polynomial, or a vector of polynomials

    EXAMPLES::

        sage: interpolate([(0, 0), (1, 0), (0, 1), (1, 1)], [1, 2, 3, 7], QQ["x, y"])
        3*x*y + x + 2*y + 1
        sage: slopes = [derivative_at(0, [1]), derivative_at(1, [1])]
        sage: interpolate([0, 1, *slopes], [0, 1, 0, 0], QQ["t"])
        -2*t^3 + 3*t^2
        sage: interpolate([0, 1, 2], [(0, 0), (1, 1), (2, 4)], QQ["t"])
        (t, t^2)
    """
    problem = Interpolation(points, ring, options)
    rows, are_vectors = _read_values(list(values), ring.base_ring())
    if len(rows) != len(problem.given):
        raise ValueError(f"{len(rows)} values were given for {len(problem.given)} points")
    wanted: dict[int, list[Scalar]] = {}
    for item, column, row in zip(problem.given, problem.columns, rows, strict=True):
        if wanted.setdefault(column, row) != row:
            first, second = (tuple(r) if are_vectors else r[0] for r in (wanted[column], row))
            raise ValueError(f"the point {item} has two values, {first} and {second}")
    if not rows:
        return ring.zero()
    targets = problem.field.encode([entry for row in wanted.values() for entry in row])
    found = problem.solve(targets.reshape(problem.width, -1).T, "the values contradict each other")
    return vector(ring, found) if are_vectors else found[0]
