"""Elements that act on points, which is how the kernel takes them."""

from __future__ import annotations

import operator
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray
from sage.structure.element import Element, Matrix

Array = NDArray[Any]

MOST_VECTORS = 1 << 18


@dataclass
class Action:
    """An element as a tuple of points, ``encode(element)``, and each generator as a map of points.

    If ``composed``, a product applies its right factor first.
    """

    encode: Callable[[Any], Sequence[int]]
    generators: Array
    composed: bool = False


def is_plain_map(element: Any) -> bool:
    """Whether ``element`` is a plain list of images."""
    return type(element) in (list, tuple, range, np.ndarray)


def read_plain_map(images: Any, start: int, size: int) -> tuple[int, ...]:
    """A list of images as a tuple, checked to map start, ..., start + size - 1 to itself."""
    try:
        found = tuple(map(operator.index, images))
    except TypeError:
        raise TypeError(f"a transformation is a list of integers, not {images!r}") from None
    if len(found) != size or not all(start <= point < start + size for point in found):
        raise ValueError(f"{images!r} is no map of the points {start}, ..., {start + size - 1}")
    return found


def _matrix_action(generators: list[Any]) -> Action | None:
    """A matrix is the tuple of its rows, and a generator maps each row vector to its product."""
    field, size = generators[0].base_ring(), generators[0].nrows()
    if (
        not (field.is_field() and field.is_finite())
        or field.order() ** size > MOST_VECTORS
        or not size
    ):
        return None
    p, q, degree = int(field.characteristic()), int(field.order()), int(field.degree())

    def encode(element: Any) -> list[int]:
        entries = (int(a) if degree == 1 else int(a.to_integer()) for a in element.list())
        return list(
            (np.fromiter(entries, np.int64).reshape(size, size) @ q ** np.arange(size)).tolist()
        )

    scales = p ** np.arange(size * degree)
    digits = np.arange(q**size)[:, None] // scales % p
    scalars = [field.from_integer(p**i) if i else field.one() for i in range(degree)]
    tables = []
    for generator in generators:
        images = np.array([encode(a * generator) for a in scalars]).T.ravel()
        tables.append(digits @ digits[images] % p @ scales)
    return Action(encode, np.array(tables))


def _point_encoder(generators: list[Any]) -> Callable[[Any], Sequence[int]] | None:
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
    return (lambda element: [numbers[element(point)] for point in points]) if points else None


def find_action(generators: list[Any]) -> Action | None:
    """The action of Sage's permutations, maps or small matrices; ``None`` for anything else."""
    if not isinstance(generators[0], Element) or len({g.parent() for g in generators}) > 1:
        return None
    if isinstance(generators[0], Matrix):
        return _matrix_action(generators)
    if hasattr(generators[0], "matrix") and hasattr(generators[0].parent(), "matrix_space"):
        action = _matrix_action([g.matrix() for g in generators])  # elements of a matrix group
        return action and Action(lambda g: action.encode(g.matrix()), action.generators)
    encode = _point_encoder(generators)
    if encode is None:
        return None
    maps = np.array([encode(g) for g in generators])
    # Sage multiplies some maps from the left and others from the right, so ask the elements.
    composed = any(
        list(encode(a * b)) != maps[j][maps[i]].tolist()
        for i, a in enumerate(generators)
        for j, b in enumerate(generators[:i])
    )
    return Action(encode, maps, composed)
