"""Elements that act on points, which is how the kernel takes them."""

from __future__ import annotations

import math
import operator
from collections.abc import Callable
from dataclasses import dataclass
from itertools import combinations, islice
from typing import Any, TypeAlias

import numpy as np
from sage.structure.element import Element, Matrix

from sage_fglm.runtime.aliases import SageMatrix
from sage_fglm.syndromes.model.arrays import Array

Member: TypeAlias = Any  # an element of a monoid, as users give it

MOST_VECTORS = 1 << 18


@dataclass
class Action:
    """An element as a tuple of points, ``encode(element)``, and each generator as a map of points.

    If ``composed``, a product applies its right factor first.
    """

    encode: Callable[[Member], Array]
    generators: Array
    composed: bool = False

    def order_of_units(self) -> int:
        """The order of the group that the invertible generators generate, from GAP."""
        from sage.libs.gap.libgap import libgap

        # Not Sage's subgroup(): it builds categories, in code that can swallow a Ctrl-C.
        units = [(row + 1).tolist() for row in self.generators if len(np.unique(row)) == len(row)]
        return int(libgap.Group(list(map(libgap.PermList, units))).Size()) if units else 1


def is_plain_map(element: Member) -> bool:
    """Whether ``element`` is a plain list of images."""
    return type(element) in (list, tuple, range, np.ndarray)


def read_plain_map(images: Member, start: int, size: int) -> tuple[int, ...]:
    """A list of images as a tuple, checked to map start, ..., start + size - 1 to itself."""
    try:
        found = tuple(map(operator.index, images))
    except TypeError:
        raise TypeError(f"a transformation is a list of integers, not {images!r}") from None
    if len(found) != size or not all(start <= point < start + size for point in found):
        raise ValueError(f"{images!r} is no map of the points {start}, ..., {start + size - 1}")
    return found


def as_matrix(element: Member) -> SageMatrix:
    """The matrix of a matrix or of an element of a matrix group; else ``None``."""
    if isinstance(element, Matrix):
        return element
    in_group = isinstance(element, Element) and hasattr(element.parent(), "matrix_space")
    return element.matrix() if in_group else None


def table_bytes(generators: list[Member]) -> int:
    """The memory that ``find_action`` takes, for tables that are larger than the generators."""
    first = as_matrix(generators[0])
    if first is None or not first.base_ring().is_finite():
        return 0
    vectors = int(first.base_ring().order()) ** first.nrows()
    return int(24 * vectors * (vectors.bit_length() + len(generators)))


def _matrix_action(generators: list[SageMatrix]) -> Action | None:
    """A matrix is the tuple of its rows, and a generator maps each row vector to its product."""
    field, size = generators[0].base_ring(), generators[0].nrows()
    if not (size and field.is_field() and field.is_finite()):
        return None
    p, q = int(field.characteristic()), int(field.order())
    degree = round(math.log(q, p))
    if q**size > MOST_VECTORS or (degree > 1 and not hasattr(field, "from_integer")):
        return None

    def encode(element: Member) -> Array:
        entries = [int(a if degree == 1 else a.to_integer()) for a in as_matrix(element).list()]
        return np.asarray(np.reshape(entries, (size, size)) @ q ** np.arange(size))

    scales = p ** np.arange(size * degree)
    digits = np.arange(q**size)[:, None] // scales % p
    scalars = [field.from_integer(p**i) if i else field.one() for i in range(degree)]
    tables = []
    for generator in generators:
        images = np.array([encode(a * generator) for a in scalars]).T.ravel()
        tables.append(digits @ digits[images] % p @ scales)
    return Action(encode, np.array(tables))


def _point_encoder(generators: list[Member]) -> Callable[[Member], Array] | None:
    from sage.combinat.permutation import Permutation
    from sage.groups.perm_gps.permgroup_element import PermutationGroupElement
    from sage.sets.finite_set_map_cy import FiniteSetMap_MN

    first = generators[0]
    if isinstance(first, Permutation):
        points = list(range(1, len(first) + 1))
    elif isinstance(first, PermutationGroupElement | FiniteSetMap_MN):
        points = list(first.parent().domain())
    else:
        return None
    numbers = {point: i for i, point in enumerate(points)}
    return (lambda f: np.array([numbers[f(point)] for point in points])) if points else None


def find_action(generators: list[Member]) -> Action | None:
    """The action of Sage's permutations, maps or small matrices; ``None`` for anything else."""
    if not isinstance(generators[0], Element) or len({g.parent() for g in generators}) > 1:
        return None
    if as_matrix(generators[0]) is not None:
        return _matrix_action(list(map(as_matrix, generators)))
    if (encode := _point_encoder(generators)) is None:
        return None
    maps = np.array([encode(g) for g in generators])
    # Sage multiplies some maps from the left and others from the right, so ask the elements.
    pairs = combinations(range(len(generators)), 2)
    telling = ((i, j) for i, j in pairs if (maps[j][maps[i]] != maps[i][maps[j]]).any())
    composed = any(
        (encode(generators[i] * generators[j]) != maps[j][maps[i]]).any()
        for i, j in islice(telling, 1)
    )
    return Action(encode, maps, composed)
