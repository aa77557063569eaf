"""The linear recurrences of a finite table: the problem of Berlekamp, Massey and Sakata.

The Hankel matrix has the entry T[w + u] for a term w and a shift u, and the row of w is its image.
If the rows of a box of terms are spanned by those off its far faces, they give a matrix for each
variable. Those describe an infinite table, which must then agree with the whole of the given one.
The box starts small and doubles, up to half the table, so the cost follows the recurrences' size.
"""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence
from typing import Any, NamedTuple, TypeAlias

import numpy as np
from sage.structure.element import Matrix, Vector

from sage_fglm.linalg.fields import field_of
from sage_fglm.linalg.fields.protocol import Field
from sage_fglm.linalg.layouts import Array
from sage_fglm.pattern.rings import ideal_with_basis
from sage_fglm.pattern.terms import Monomials
from sage_fglm.results.representation import GroebnerRepresentation
from sage_fglm.runtime.aliases import Ideal, Option, Ring, Scalar
from sage_fglm.runtime.holdings import frees_memory
from sage_fglm.runtime.options import Options
from sage_fglm.runtime.progress import Progress
from sage_fglm.sources.coordinates import read_element
from sage_fglm.sources.linear import MatrixSource
from sage_fglm.sources.route import convert

NestedTable: TypeAlias = Any  # lists of lists, an array, or a Sage vector or matrix

COPIES = 6  # of the Hankel matrix, while its rows are reduced


class Realization(NamedTuple):
    """The infinite table whose entry at w is ``start * matrices^w * finish``."""

    start: Array
    matrices: list[Array]
    finish: Array


def _has_axis(value: object) -> bool:
    return isinstance(value, Sequence | Vector | Matrix) or getattr(value, "ndim", 0) > 0


def _read_table(table: NestedTable, ring: Ring) -> tuple[tuple[int, ...], list[Scalar]]:
    """The table's shape, and its entries in the ring's field."""
    field, level = ring.base_ring(), [table]
    shape: list[int] = []
    while level and all(_has_axis(item) and not isinstance(item, str) for item in level):
        rows = [list(item) for item in level]
        if len(set(map(len, rows))) > 1:
            raise ValueError(f"the table is ragged: its lengths on axis {len(shape)} differ")
        shape.append(len(rows[0]))
        level = [entry for row in rows for entry in row]
    if not level:
        raise ValueError("the table is empty, and so too small to determine its recurrences")
    if len(shape) != ring.ngens():
        raise ValueError(f"the table has {len(shape)} axes, but the ring {ring.ngens()} variables")
    numbered = field.is_finite() and not field.is_prime_field()
    try:
        return tuple(shape), [
            field.from_integer(int(entry))
            if numbered and isinstance(entry, np.integer)
            else read_element(entry, field)
            for entry in level
        ]
    except (TypeError, ValueError, ZeroDivisionError) as error:
        raise ValueError(f"the table is not over {field}: {error}") from error


def _boxes(shape: Sequence[int]) -> Iterator[list[int]]:
    """The greatest exponents of the terms, for each try."""
    reach = 1
    while reach < max(shape):
        yield [min(reach, length // 2) for length in shape]
        if reach >= max(shape) // 2:
            return
        reach *= 2


def _model(field: Field, table: Array, box: list[int], options: Options) -> Realization | None:
    """The model that the terms in ``box`` give, if they give one."""
    sizes = [min(b + 1, length - b) for b, length in zip(box, table.shape, strict=True)]
    terms, shifts = (np.indices(s).reshape(len(s), -1).T for s in ([b + 1 for b in box], sizes))
    needed = (COPIES * field.entry_bytes + 8) * len(terms) * len(shifts)
    options.require_memory(needed, f"a Hankel matrix of the table, with {len(terms)} rows")
    inner = (terms < box).all(axis=1)
    terms = np.vstack([terms[inner], terms[~inner]])
    places, offsets = (np.ravel_multi_index(rows.T, table.shape) for rows in (terms, shifts))
    hankel = table.ravel()[np.add.outer(places, offsets)]
    independent, tails = field.dependencies(hankel)
    if independent[inner.sum() :].any() or not independent.any():
        return None
    normal = np.flatnonzero(independent)
    coordinates = field.zeros(len(terms), len(normal))
    coordinates[normal, np.arange(len(normal))] = field.encode([field.sage.one()])
    coordinates[~independent] = tails
    row_of = np.empty([b + 1 for b in box], dtype=np.int64)
    row_of[tuple(terms.T)] = np.arange(len(terms))
    matrices = [
        coordinates[row_of[tuple((terms[normal] + step).T)]] for step in np.eye(len(box), dtype=int)
    ]
    return Realization(coordinates[:1], matrices, hankel[normal, :1])


def _are_equal(field: Field, first: Array, second: Array) -> bool:
    return not field.nonzero(field.add(first, field.negative(second))).any()


def _orbit(field: Field, rows: Array, matrix: Array, count: int) -> Array:
    """``rows`` times each of the first ``count`` powers of ``matrix``; the power varies fastest."""
    powers = [rows]
    while len(powers) < count:
        powers.append(field.product(powers[-1], matrix))
    return np.stack(powers, axis=1).reshape(-1, rows.shape[1])


def _explains(field: Field, model: Realization, table: Array) -> bool:
    """Whether the model's matrices commute and give the table, by baby steps and giant steps."""
    start, matrices, finish = model
    for j, first in enumerate(matrices):
        for second in matrices[:j]:
            if not _are_equal(field, field.product(first, second), field.product(second, first)):
                return False
    giants, babies, steps = start, finish.T, []
    for matrix, length in zip(matrices, table.shape, strict=True):
        giant, baby = matrix, 1
        while 4 * baby * baby * len(matrix) <= length:  # a squaring costs len(matrix) steps
            giant, baby = field.product(giant, giant), 2 * baby
        steps.append((math.ceil(length / baby), baby))
        giants = _orbit(field, giants, giant, steps[-1][0])
        babies = _orbit(field, babies, matrix.T, baby)
    counts, sizes = zip(*steps, strict=True)
    axes = [axis for k in range(len(steps)) for axis in (k, len(steps) + k)]
    entries = field.product(giants, babies.T).reshape(counts + sizes).transpose(axes)
    whole = entries.reshape([count * size for count, size in steps])
    return _are_equal(field, whole[tuple(map(slice, table.shape))].ravel(), table.ravel())


@frees_memory
def ideal_from_table(table: NestedTable, ring: Ring, **options: Option) -> Ideal:
    """The ideal of the linear recurrences with constant coefficients that a table satisfies.

    A polynomial, the sum of the c_w x^w, is a recurrence if the sum of the c_w T[w + u] is 0 for
    each shift u. The table must be large enough to show that it has one continuation: its quotient
    needs a basis of terms within the first half of each axis. In one variable, that is twice as
    many entries as the recurrence's degree. A smaller table raises ``ValueError``.

    INPUT:

    - ``table`` -- nested lists, a NumPy array, or a Sage vector or matrix, with one axis for each
      variable. In an array of integers, a finite field's element is its ``to_integer()``.
    - ``ring`` -- a polynomial ring, with the target order
    - options: as for :func:`fglm`

    OUTPUT: a Sage ideal, generated by its reduced Gröbner basis

    EXAMPLES::

        sage: ideal_from_table([0, 1, 1, 2, 3, 5], QQ["x"]).gens()
        (x^2 - x - 1,)
        sage: table = [[2^i + j*3^j for j in range(6)] for i in range(6)]
        sage: ideal_from_table(table, QQ["x, y"]).gens()
        [x^2 - 3*x + 2, x*y - x - y + 1, y^2 - 4*x - 6*y + 13]
    """
    checked, terms = Options.parse(options, "proof", "client"), Monomials(ring)
    shape, elements = _read_table(table, ring)
    if not any(elements):
        return ideal_with_basis(ring, [terms.ring.one()])
    field = field_of(ring.base_ring())
    entries = field.encode(elements).reshape(shape)
    with Progress("Recurrences", checked.progress, max(shape) // 2) as progress:
        for box in _boxes(shape):
            model = _model(field, entries, box, checked)
            if model is not None and _explains(field, model, entries):
                start, *matrices = map(field.matrix, [model.start, *model.matrices])
                source = MatrixSource.from_matrices(field.sage, start.row(0), matrices)
                return GroebnerRepresentation(convert(source, terms, checked)).ideal()
            progress(max(box))
    raise ValueError(
        f"the table, of shape {shape}, is too small to determine its recurrences, or has none; "
        "each axis needs twice as many entries as the recurrences' degree in its variable"
    )
