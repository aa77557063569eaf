"""The two stock answers to the paper's question: does this image depend on the earlier ones?"""

from __future__ import annotations

from collections.abc import Hashable
from copy import copy

from sage.modules.free_module import VectorSpace
from sage.structure.element import Element, Matrix, Vector

from sage_fglm.pattern.loop import Combination
from sage_fglm.pattern.rings import require_exact_field
from sage_fglm.runtime.aliases import SageMatrix, SageSpace, SageVector
from sage_fglm.runtime.pickles import reduced, restores

# Named once, since making these unions costs more than freezing a small image.
SAGE_ARRAYS, SEQUENCES = (Vector, Matrix), (list, tuple)


def _first_nonzero(vector: SageVector, start: int) -> int:
    """The first nonzero position, known to be ``start`` or later; the length if there is none."""
    if vector.is_sparse():
        return int(min(vector.nonzero_positions(), default=len(vector)))
    while start < len(vector) and not vector[start]:
        start += 1
    return start


class LinearDependency:
    """Incremental Gaussian elimination on a Sage vector space, as a hook.

    Do not use it on syndromes: it finds the zero syndrome dependent, so the ideal comes out
    as (1). Syndromes are elements of a monoid, and need :class:`Membership`.

    INPUT:

    - ``space`` -- a vector space or a matrix space over an exact field

    OUTPUT: a callable. It returns ``None`` for an independent vector, and accepts that vector.
    For any other, it returns the coefficients on the accepted vectors, by their indices.

    EXAMPLES::

        sage: hook = LinearDependency(QQ^2)
        sage: hook(vector([1, 1])), hook(vector([0, 2]))
        (None, None)
        sage: hook(vector([3, 4]))
        {0: 3, 1: 1/2}
    """

    def __init__(self, space: SageSpace) -> None:
        if not hasattr(space, "base_ring") or not hasattr(space, "is_sparse"):
            raise TypeError(f"expected a Sage vector space, not {space!r}")
        require_exact_field(space.base_ring())
        degree = space.degree() if hasattr(space, "degree") else space.dimension()
        self._space = VectorSpace(space.base_ring(), degree, sparse=space.is_sparse())
        # pivot: (a row that starts there with 1, its coordinates on the accepted vectors)
        self._rows: dict[int, tuple[SageVector, SageVector]] = {}

    def __call__(self, image: SageVector) -> Combination | None:
        rest, coordinates = self._vector(image), self._space.zero()
        pivot = _first_nonzero(rest, 0)
        while pivot in self._rows:
            row, row_coordinates = self._rows[pivot]
            coordinates = coordinates + rest[pivot] * row_coordinates
            rest = rest - rest[pivot] * row
            pivot = _first_nonzero(rest, pivot + 1)
        if pivot == len(rest):
            return dict(coordinates.dict())
        scale = ~rest[pivot]
        coordinates = -coordinates
        coordinates[len(self._rows)] = 1
        self._rows[pivot] = (scale * rest, scale * coordinates)
        return None

    def __reduce__(self) -> tuple[object, ...]:
        return reduced("linear hook", self._space, self._rows)

    def _vector(self, image: SageVector) -> SageVector:
        if isinstance(image, Vector) and image.parent() is self._space:
            return image
        field = self._space.base_ring()
        if isinstance(image, Element) and not field.has_coerce_map_from(image.base_ring()):
            raise TypeError(
                f"the image {image} is not over {field}; images that are elements of a monoid, "
                "such as syndromes, need dependency=Membership()"
            )
        entries = image.list() if isinstance(image, Element) else list(image)
        if len(entries) != self._space.degree():
            raise ValueError(f"an image has length {len(entries)}, not {self._space.degree()}")
        return self._space(entries)


@restores("linear hook")
def _restore_linear(
    space: SageSpace, rows: dict[int, tuple[SageVector, SageVector]]
) -> LinearDependency:
    hook = LinearDependency(space)
    hook._rows.update(rows)
    return hook


def frozen(image: SageVector | SageMatrix | Hashable) -> Hashable:
    """``image``, or a hashable copy of it."""
    if isinstance(image, SAGE_ARRAYS) and image.is_mutable():
        image = copy(image)
        image.set_immutable()
    elif isinstance(image, SEQUENCES):
        image = tuple(map(frozen, image))
    return image


class Membership:
    """Look-up by hash, as a hook: the paper's Member, for images that lie in a monoid.

    OUTPUT: a callable. It returns ``None`` for a new image, and accepts it. For an image equal
    to the accepted one with index ``j``, it returns ``{j: 1}``.

    EXAMPLES::

        sage: hook = Membership()
        sage: hook(vector(GF(2), [0, 0])), hook(vector(GF(2), [0, 1]))
        (None, None)
        sage: hook(vector(GF(2), [0, 1]))
        {1: 1}
    """

    verdict = "new"  # what a trace says of an image that is accepted

    def __init__(self) -> None:
        self._indices: dict[Hashable, int] = {}

    def __call__(self, image: object) -> Combination | None:
        count = len(self._indices)
        try:
            index = self._indices.setdefault(frozen(image), count)
        except TypeError as error:
            raise TypeError(f"Membership needs hashable images, and {image!r} is not") from error
        return None if index == count else {index: 1}

    def __reduce__(self) -> tuple[object, ...]:
        return reduced("membership hook", list(self._indices))


@restores("membership hook")
def _restore_membership(images: list[Hashable]) -> Membership:
    hook = Membership()
    for image in images:
        hook(image)
    return hook
