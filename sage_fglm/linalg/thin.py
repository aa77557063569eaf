"""The shape path for a thin staircase, in time nearly linear in D and memory in proportion to tD.

N falls into t chains m, mz, mz^2, ... The row at the top of each is a relation between the m, so
the quotient is K[z]^t modulo the rows of a t x t matrix P of polynomials. Then det P is the
characteristic polynomial of z. For a random column b, sending each m to its entry of adj(P) b maps
the quotient to K[z] / (det P). Both come from their values at D + 1 points.
"""

from __future__ import annotations

import random
from collections.abc import Callable

import numpy as np

from sage_fglm.kernels import modular
from sage_fglm.linalg.correlation import GeometricPoints, correlate
from sage_fglm.linalg.fields import field_of
from sage_fglm.linalg.fields.finite import FiniteField
from sage_fglm.linalg.fields.protocol import Field
from sage_fglm.linalg.layouts import Array, Means, Tails
from sage_fglm.runtime.aliases import Scalar
from sage_fglm.runtime.options import Options
from sage_fglm.runtime.progress import Progress

# Costs for each term of N, in about a nanosecond over a small prime.
FIXED_COST, ENTRY_COST = 12_000, 40
SPARSE_ENTRY, FEW_POWERS = 64, 512
POINTS_AT_ONCE = 3  # times the mean length of a chain
COPIES, TRANSFORM_COPIES = 6, 400  # of the values at those points, and of one row of D elements

Evaluate = Callable[[int, int], Array]  # some entries of P at a range of points, one column each
Convert = Callable[[Array], Array]


def is_thin(
    field: FiniteField, layout: Tails, kernel: modular.CompiledSource, z: int, means: Means
) -> bool:
    """Whether this path should beat the sequence of all powers of ``z``."""
    count = layout.staircase.dense_rows(z)
    cost = count**3 // 3 + (ENTRY_COST * count**2 + FIXED_COST) * field.transform_cost
    if cost > (4 + count) * layout.width:
        return False
    sparse, dense = kernel.stored_entries(z, means)
    return cost < 2 * (layout.width + sparse) + dense // 8


def _occurring(numbers: Array) -> Array:
    """The distinct ones. The first ``np.unique`` would import ``numpy.ma``."""
    return np.flatnonzero(np.bincount(numbers))


def _by_transforms(points: GeometricPoints, rows: Array, powers: Array, values: Array) -> Evaluate:
    table = points.field.zeros(rows.max() + 1, powers.max() + 1)
    table[rows, powers] = values
    scaled = points.scaled(table)
    return lambda first, last: points.values(scaled, first, last).T


def _by_powers(points: GeometricPoints, rows: Array, powers: Array, values: Array) -> Evaluate:
    field, (used, places) = points.field, np.unique(powers, return_inverse=True)
    table = field.zeros(len(used), rows.max() + 1)
    table[places, rows] = values

    def evaluate(first: int, last: int) -> Array:
        return field.product(points.power_table(first, last, used), table)

    return evaluate


def _distinct_points(field: FiniteField, count: int, chance: random.Random) -> GeometricPoints:
    while not (points := GeometricPoints(field, field.random(1, chance), count)).are_distinct:
        pass
    return points


def _carry(source: Field, homomorphism: Callable[[Scalar], Scalar], target: Field) -> Convert:
    def convert(row: Array) -> Array:
        distinct, places = np.unique(row, return_inverse=True)
        return target.encode(map(homomorphism, source.decode(distinct)))[places]

    return convert


def _with_more_elements(field: FiniteField, least: int) -> tuple[FiniteField, Convert, Convert]:
    """The field or an extension with so many elements, and the maps to it and back."""
    if field.sage.order() >= least:
        return field, np.asarray, np.asarray
    degree = next(k for k in range(2, least) if field.sage.order() ** k >= least)
    extension, embedding = field.sage.extension(degree, "w", map=True)
    larger = field_of(extension)
    assert isinstance(larger, FiniteField)
    return larger, _carry(field, embedding, larger), _carry(larger, embedding.section(), field)


class RelationMatrix:
    """P, by its nonzero coefficients: each has an entry of (P | b), a power and a value."""

    def __init__(
        self, field: FiniteField, layout: Tails, kernel: modular.CompiledSource, z: int
    ) -> None:
        self.field, products = field, layout.staircase.products(z)
        self.images = np.vstack(
            [kernel.one(), *map(kernel.image_of_variable, range(layout.variables))]
        )
        self.power = layout.normal[:, z]  # for each term of N
        tops = np.flatnonzero(products < 0)
        self.size, top_of = len(tops), np.where(products < 0, np.arange(len(products)), products)
        for _ in range(int(self.power.max()).bit_length()):
            top_of = top_of[top_of]
        self.chain = np.searchsorted(tops, top_of)  # for each term of N
        self.lengths = self.power[tops] + 1
        places, values = kernel.entries(z, Means())
        kept = products[places[:, 0]] < 0
        rows, columns = places[kept].T
        entries = self.chain[rows] * (self.size + 1) + self.chain[columns]
        self.entries = np.concatenate([entries, np.arange(self.size) * (self.size + 2)])
        self.powers = np.concatenate([self.power[columns], self.lengths])
        self.values = np.concatenate(
            [field.negative(values[0, kept]), field.encode([1] * self.size)]
        )

    def _evaluators(self, values: Array, points: GeometricPoints) -> list[tuple[Array, Evaluate]]:
        """Groups of entries, each with a way to evaluate them, for ``values`` in a large field."""
        sparse = np.bincount(self.entries)[self.entries] <= SPARSE_ENTRY
        if len(_occurring(self.powers[sparse])) > FEW_POWERS:
            sparse[:] = False
        # Entries of about one length share their transforms.
        length_class = np.frexp(self.lengths)[1][self.entries % (self.size + 1)]
        groups, kinds = [], np.where(sparse, 0, length_class)
        for kind in _occurring(kinds):
            chosen = kinds == kind
            entries, rows = np.unique(self.entries[chosen], return_inverse=True)
            way = _by_transforms if kind else _by_powers
            groups.append((entries, way(points, rows, self.powers[chosen], values[chosen])))
        return groups

    def _cramer(self, chains: Array, seed: int, options: Options) -> Array:
        """The coefficients of these entries of adj(P) b, and last those of det P."""
        size, count = self.size, len(self.power) + 1
        field, embed, restrict = _with_more_elements(self.field, 4 * count)
        step, chance = POINTS_AT_ONCE * count // size, random.Random(seed)
        elements = COPIES * step * size * (size + 1) + (TRANSFORM_COPIES + 16 * len(chains)) * count
        what = f"the polynomial matrix in dimension {count - 1}"
        options.require_memory(elements * field.dtype.itemsize, what)
        points = _distinct_points(field, count, chance)
        groups = self._evaluators(embed(self.values), points)
        column, found = embed(self.field.random(size, chance)), field.zeros(len(chains) + 1, count)
        with Progress("Determinant of the polynomial matrix", options.progress, count) as progress:
            for first in range(0, count, step):
                last = min(count, first + step)
                systems = field.zeros(last - first, size * (size + 1))
                systems[:, size :: size + 1] = column
                for entries, evaluate in groups:
                    systems[:, entries] = evaluate(first, last)
                minors = field.kernel.minors(
                    systems.reshape(-1, size, size + 1), options.thread_count
                )
                found[:, first:last] = minors[:, [*chains, size]].T
                progress(last)
        found[-1] = field.negative(found[-1])
        return np.array([restrict(row) for row in points.interpolate(found)])

    def _map(self, adjugate: dict[int, Array], image: Array) -> Array:
        """The polynomial that an element of the quotient is sent to."""
        field, total = self.field, self.field.zeros(len(image) + 1)
        # The entry for a chain of length d has a degree of at most D - d, so none needs reducing.
        support = np.flatnonzero(field.nonzero(image))
        for chain in _occurring(self.chain[support]):
            terms = support[self.chain[support] == chain]
            factor = field.zeros(1, self.power[terms].max() + 1)
            factor[0, self.power[terms]] = image[terms]
            padded = np.concatenate([field.zeros(factor.size - 1), adjugate[chain]])
            total = field.add(total, correlate(field, factor[:, ::-1], padded)[0])
        return total

    def project(self, seed: int, options: Options) -> Array:
        """The table of the shape that ``CompiledOperators.project`` promises for z."""
        field = self.field
        used = _occurring(self.chain[field.nonzero(self.images).any(axis=0)])
        *entries, eliminant = self._cramer(used, seed, options)
        adjugate = dict(zip(used.tolist(), entries, strict=True))
        table = np.array([eliminant, *(self._map(adjugate, image) for image in self.images)])
        common = field.gcd(field.polynomial(eliminant), field.polynomial(table[1]))
        if not common.degree():
            return table
        size = len(eliminant) - common.degree()
        return np.array([field.coefficients(field.polynomial(g) // common, size) for g in table])
