"""A monoid as the pattern sees it: an identity, and the product with each generator."""

from __future__ import annotations

import math
from abc import ABC, abstractmethod
from collections.abc import Iterable
from contextlib import suppress
from enum import Enum
from functools import cached_property, reduce

import numpy as np
from sage.combinat.permutation import Permutation
from sage.groups.perm_gps.permgroup_element import PermutationGroupElement
from sage.structure.element import CommutativeRingElement, Element, Matrix
from sage.structure.element import parent as parent_of
from sage.structure.sequence import Sequence as SageSequence

from sage_fglm.monoids.actions import (
    Action,
    Member,
    find_action,
    is_plain_map,
    read_plain_map,
    table_bytes,
)
from sage_fglm.monoids.growth import UNANSWERED, require_repeating_powers
from sage_fglm.pattern.hooks import frozen
from sage_fglm.pattern.terms import RingTerms
from sage_fglm.runtime.pickles import reduced, restores

QUICKLY_FACTORED = range(2**100)


class Adjoined(Enum):
    """The identity that is added to a semigroup that has none."""

    ONE = 1


def _resized(permutation: Member, size: int) -> Member:
    """The same permutation, with fixed points added or dropped until it has so many points."""
    images = [*permutation, *range(len(permutation) + 1, size + 1)]
    while len(images) > size and images[-1] == len(images):
        images.pop()
    return Permutation(images)


class Monoid(ABC):
    """``count`` generators. Images are hashable, and ``one`` is the identity's."""

    count: int
    one: Member

    @abstractmethod
    def multiply(self, image: Member, k: int) -> Member:
        """The image times generator ``k``."""

    def product(self, letters: Iterable[int]) -> Member:
        """The image of a word."""
        return reduce(self.multiply, letters, self.one)

    def read(self, element: Member) -> Member:
        """The image of an element as users give it."""
        return frozen(element)

    def export(self, image: Member, terms: RingTerms) -> Member:
        """The element that users know an image as."""
        return image

    @cached_property
    def action(self) -> Action | None:
        """How the kernel can take the images, if it can."""
        return None

    def action_bytes(self) -> int:
        """The memory that ``action`` takes."""
        return 0

    @abstractmethod
    def size_bounds(self) -> tuple[int, int | None]:
        """The least and the most elements that it may have, as far as that is quickly seen."""

    def inspect(self, images: list[Member]) -> None:
        """Raise ``InfiniteMonoid`` if one of these elements shows that there is no end."""
        return

    def revise(self, images: list[Member]) -> bool:
        """Look at the images of a finished run. Return whether it must be done again."""
        return False


@restores("monoid of maps")
class Transformations(Monoid):
    """Lists of images, of the points 0, ..., n - 1; or of 1, ..., n if some image is n."""

    def __init__(self, generators: list[Member]) -> None:
        size = len(generators[0])
        self._start = int(any(size in list(generator) for generator in generators))
        self._maps = [read_plain_map(generator, self._start, size) for generator in generators]
        self.count, self.one = len(generators), tuple(range(self._start, self._start + size))

    def __reduce__(self) -> tuple[object, ...]:
        return reduced("monoid of maps", self._maps)

    def size_bounds(self) -> tuple[int, int | None]:
        return 1, len(self.one) ** len(self.one)

    def multiply(self, image: Member, k: int) -> Member:
        generator, start = self._maps[k], self._start
        return tuple([generator[point - start] for point in image])

    def read(self, element: Member) -> Member:
        return read_plain_map(element, self._start, len(self.one))

    @cached_property
    def action(self) -> Action | None:
        start, maps = self._start, np.array(self._maps)
        return Action(lambda image: np.subtract(image, start), maps - start) if self.one else None


@restores("monoid of elements")
class Elements(Monoid):
    """Hashable elements with their own product. ``order`` is their number, if that is known."""

    _order: int | None = None

    def __init__(self, generators: list[Member], one: Member, order: int | None = None) -> None:
        self._order = order
        if any(isinstance(generator, Element) for generator in generators):
            generators = self._in_one_parent(generators)
        self._generators: list[Member] = list(map(frozen, generators))
        self.count = len(generators)
        self._natural = one is None
        self.one = frozen(self._find_one() if one is None else one)
        for generator in self._generators if self.one is not Adjoined.ONE else ():
            if not self.one * generator == generator == generator * self.one:
                raise ValueError(f"{self.one!r} is no identity for {generator!r}")

    def __reduce__(self) -> tuple[object, ...]:
        one = None if self.one is Adjoined.ONE else self.one
        return reduced("monoid of elements", self._generators, one)

    @staticmethod
    def _in_one_parent(generators: list[Member]) -> list[Member]:
        for g in generators if isinstance(generators[0], Matrix) else ():
            if not isinstance(g, Matrix) or g.dimensions() != (generators[0].nrows(),) * 2:
                raise ValueError("matrices must be square and of one size to generate a monoid")
            if not g.base_ring().is_exact():
                raise ValueError(f"{g.base_ring()} is inexact, so products cannot be compared")
        if all(isinstance(g, Permutation) for g in generators):  # one parent holds all sizes
            size = max(map(len, generators))
            return [_resized(g, size) for g in generators]
        if len(set(map(parent_of, generators))) == 1:
            return generators
        return list(SageSequence(generators))

    def _find_one(self) -> Member:
        first: Member = self._generators[0]
        if isinstance(first, Permutation):
            return first.parent()(list(range(1, len(first) + 1)))
        for attempt in (lambda: first.One(), lambda: first.parent().one(), lambda: first**0):
            with suppress(*UNANSWERED):
                if (one := attempt()) * first == first:
                    return one
        return Adjoined.ONE

    def multiply(self, image: Member, k: int) -> Member:
        return self._generators[k] if image is Adjoined.ONE else frozen(image * self._generators[k])

    def read(self, element: Member) -> Member:
        if isinstance(self.one, Element) and parent_of(element) is not self.one.parent():
            element = self.one.parent()(element)
        if isinstance(self.one, Permutation):
            element = _resized(element, len(self.one))
        return frozen(element)

    @cached_property
    def action(self) -> Action | None:
        return find_action(self._generators) if self._natural else None

    def action_bytes(self) -> int:
        return table_bytes(self._generators)

    def size_bounds(self) -> tuple[int, int | None]:
        if self._order is not None:
            return self._order, self._order + (self.one is Adjoined.ONE)
        least, most = 1, None
        with suppress(*UNANSWERED):
            parent = self.one.parent()
            # A group's order may take long to find, but these are sizes by definition.
            if isinstance(self.one, Matrix | CommutativeRingElement) and parent.is_finite():
                most = int(parent.cardinality())
            elif isinstance(self.one, PermutationGroupElement):
                most = math.factorial(parent.degree())
            if isinstance(self.one, CommutativeRingElement) and most and most in QUICKLY_FACTORED:
                least = max(int(g.multiplicative_order()) for g in self._generators if g.is_unit())
        return least, most

    def inspect(self, images: list[Member]) -> None:
        for image in images:
            require_repeating_powers(image)

    def revise(self, images: list[Member]) -> bool:
        for image in images[1:] if self.one is Adjoined.ONE else ():
            if all(image * g == g == g * image for g in self._generators):
                self.one = image
                return True
        return False


def read_generators(generators: list[Member], one: Member, order: int | None = None) -> Monoid:
    """The monoid that users' generators generate."""
    if not generators:
        raise ValueError("a monoid needs at least one generator; give its identity")
    if all(map(is_plain_map, generators)):
        return Transformations(generators)
    return Elements(generators, one, order)
