"""Reads users' points and scalars into the field of a ring, exactly or not at all."""

from __future__ import annotations

from collections.abc import Iterable
from typing import Any, TypeAlias

from sage.rings.integer import Integer
from sage.structure.element import Element

from sage_fglm.runtime.aliases import Ring, SageField, Scalar
from sage_fglm.runtime.options import whole_number

Point = tuple[Scalar, ...]
PointLike: TypeAlias = Any  # a sequence of coordinates, a dict by variable, or one coordinate
Multiplicities = int | Iterable[int] | None  # one for all points, or one for each


def read_element(value: Scalar, field: SageField) -> Scalar:
    """``value`` in ``field``. Floats, and elements of another characteristic, are refused."""
    if type(value) is int or type(value) is Integer:
        return field(value)
    value = value.item() if hasattr(value, "dtype") else value
    parent = value.parent() if isinstance(value, Element) else None
    if isinstance(value, float) or (
        parent and not parent.is_exact() and not hasattr(value, "variables")
    ):
        raise ValueError(f"{value} is inexact")
    if parent and parent.characteristic() not in (0, field.characteristic()):
        raise ValueError(f"{value} lies in {parent}")
    return field(value)


def read_point(point: PointLike, ring: Ring) -> Point:
    """A point's coordinates in the field of ``ring``."""
    field, count = ring.base_ring(), ring.ngens()
    if isinstance(point, dict):  # as Sage's variety() gives them
        named = {str(variable): value for variable, value in point.items()}
        point = [named[name] for name in ring.variable_names() if name in named]
    elif not hasattr(point, "__len__") or (count == 1 and point in field):
        point = [point]
    if len(point) != count:
        raise ValueError(
            f"the point {point} has length {len(point)}, but the ring has {count} variables"
        )
    try:
        return tuple([read_element(value, field) for value in point])
    except (TypeError, ValueError, ZeroDivisionError) as error:
        raise ValueError(f"the point {point} is not over {field}: {error}") from error


def read_points(
    points: Iterable[PointLike],
    ring: Ring,
    multiplicities: Multiplicities = None,
    projective: bool = False,
) -> dict[Point, int]:
    """The distinct points with their multiplicities. A repeated point keeps its greatest."""
    points = list(points)
    if not isinstance(multiplicities, Iterable):
        multiplicities = [1 if multiplicities is None else multiplicities] * len(points)
    counts = [whole_number(count, "a multiplicity") for count in multiplicities]
    if len(counts) != len(points):
        raise ValueError(f"{len(counts)} multiplicities were given for {len(points)} points")
    distinct: dict[Point, int] = {}
    for given, count in zip(points, counts, strict=True):
        point = read_point(given, ring)
        if projective:
            if not any(point):
                raise ValueError(f"the point {given} is zero, which is no projective point")
            scale = next(value for value in point if value)
            point = tuple(value / scale for value in point)
        distinct[point] = max(count, distinct.get(point, 0))
    return distinct
