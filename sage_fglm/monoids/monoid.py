"""A monoid as the pattern sees it: an identity, and the product with each generator."""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Sequence
from enum import Enum
from functools import cached_property, reduce
from typing import Any

import numpy as np
from sage.combinat.permutation import Permutation
from sage.structure.element import Element, Matrix
from sage.structure.sequence import Sequence as SageSequence

from sage_fglm.monoids.actions import Action, find_action, is_plain_map, read_plain_map
from sage_fglm.monoids.rewriting import RewritingSystem, letter_numbers
from sage_fglm.pattern.hooks import frozen
from sage_fglm.pattern.terms import RingTerms

SMALL_DOMAIN = 10


class Adjoined(Enum):
    """The identity that is added to a semigroup that has none."""

    ONE = 1


class Monoid(ABC):
    """``count`` generators. Images are hashable, and ``one`` is the identity's."""

    count: int
    one: Any

    @abstractmethod
    def multiply(self, image: Any, k: int) -> Any:
        """The image times generator ``k``."""

    def read(self, element: Any) -> Any:
        """The image of an element as users give it."""
        return frozen(element)

    def export(self, image: Any, terms: RingTerms) -> Any:
        """The element that users know an image as."""
        return image

    @cached_property
    def action(self) -> Action | None:
        """How the kernel can take the images, if it can."""
        return None

    def known_order(self) -> int | None:
        """The number of elements, if it can be had without listing them."""
        return None

    def __getstate__(self) -> dict[str, Any]:
        return {name: value for name, value in vars(self).items() if name != "action"}

    def revise(self, images: list[Any]) -> bool:
        """Look at the images of a finished run. Return whether it must be done again."""
        return False


class Transformations(Monoid):
    """Lists of images, of the points 0, ..., n - 1; or of 1, ..., n if some image is n."""

    def __init__(self, generators: list[Any]) -> None:
        size = len(generators[0])
        self._start = int(any(size in list(generator) for generator in generators))
        self._maps = [read_plain_map(generator, self._start, size) for generator in generators]
        self.count, self.one = len(generators), tuple(range(self._start, self._start + size))

    def multiply(self, image: Any, k: int) -> Any:
        generator, start = self._maps[k], self._start
        return tuple([generator[point - start] for point in image])

    def read(self, element: Any) -> Any:
        return read_plain_map(element, self._start, len(self.one))

    @cached_property
    def action(self) -> Action | None:
        maps = np.array(self._maps) - self._start
        return (
            Action(lambda image: [point - self._start for point in image], maps)
            if self.one
            else None
        )


class Elements(Monoid):
    """Hashable elements with their own product."""

    def __init__(self, generators: list[Any], one: Any) -> None:
        if all(isinstance(generator, Element) for generator in generators):
            generators = self._in_one_parent(generators)
        self._generators, self.count = (
            [frozen(generator) for generator in generators],
            len(generators),
        )
        self._natural = one is None
        self.one = frozen(self._find_one() if one is None else one)
        for generator in self._generators if self.one is not Adjoined.ONE else ():
            if not self.one * generator == generator == generator * self.one:
                raise ValueError(f"{self.one!r} is no identity for {generator!r}")

    @staticmethod
    def _in_one_parent(generators: list[Any]) -> list[Any]:
        if isinstance(generators[0], Matrix):
            for generator in generators:
                if (
                    not isinstance(generator, Matrix)
                    or generator.dimensions() != (generators[0].nrows(),) * 2
                ):
                    raise ValueError("matrices must be square and of one size to generate a monoid")
                if not generator.base_ring().is_exact():
                    raise ValueError(
                        f"{generator.base_ring()} is inexact, so products cannot be compared"
                    )
        if len({generator.parent() for generator in generators}) == 1:
            return generators
        if isinstance(generators[0], Permutation):  # it would grow in products
            size = max(map(len, generators))
            return [Permutation([*g, *range(len(g) + 1, size + 1)]) for g in generators]
        return list(SageSequence(generators))

    def _find_one(self) -> Any:
        first: Any = self._generators[0]
        if isinstance(first, Permutation):
            return first.parent()(list(range(1, len(first) + 1)))
        for attempt in (lambda: first.parent().one(), lambda: first**0):
            try:
                return attempt()
            except (AttributeError, TypeError, ValueError, NotImplementedError):
                continue
        return Adjoined.ONE

    def multiply(self, image: Any, k: int) -> Any:
        return self._generators[k] if image is Adjoined.ONE else frozen(image * self._generators[k])

    def read(self, element: Any) -> Any:
        if isinstance(self.one, Element):
            element = self.one.parent()(element)
        return frozen(element)

    @cached_property
    def action(self) -> Action | None:
        return find_action(self._generators) if self._natural else None

    def known_order(self) -> int | None:
        # Only to refuse a huge permutation group at once; a small domain cannot hold one.
        parent = self.one.parent()
        if hasattr(parent, "orbits") and parent.degree() > SMALL_DOMAIN:
            from sage.libs.gap.libgap import libgap

            # Not Sage's subgroup(): it builds categories, in code that can swallow a Ctrl-C.
            return int(libgap.Group([libgap(g) for g in self._generators]).Size())
        return None

    def revise(self, images: list[Any]) -> bool:
        for image in images[1:] if self.one is Adjoined.ONE else ():
            if all(image * g == g == g * image for g in self._generators):
                self.one = image
                return True
        return False


class Presented(Monoid):
    """The normal forms of a rewriting system."""

    def __init__(self, rules: list[tuple[Any, Any]], names: Sequence[str]) -> None:
        self._system, self._names = RewritingSystem(rules, names), names
        self.count, self.one = len(names), ""

    def multiply(self, image: Any, k: int) -> Any:
        return self._system.multiply(image, k)

    def read(self, element: Any) -> Any:
        return reduce(self.multiply, letter_numbers(element, self._names), self.one)

    def export(self, image: Any, terms: RingTerms) -> Any:
        return terms.monomial(
            reduce(terms.times, map(self._system.letters.index, image), terms.one)
        )

    def revise(self, images: list[Any]) -> bool:
        # Rules that lower shortlex terminate. For others, the finished table must obey each rule.
        for rule in (
            ()
            if all((len(a), a) > (len(b), b) for a, b in self._system.rules)
            else self._system.rules
        ):
            sides = [list(map(self._system.letters.index, side)) for side in rule]
            if any(
                len({reduce(self.multiply, side, image) for side in sides}) > 1 for image in images
            ):
                left, right = map(self._system.show, rule)
                raise ValueError(
                    f"the presentation is not convergent: its normal forms break {left} = {right}"
                )
        return False


def read_generators(generators: list[Any], one: Any) -> Monoid:
    """The monoid that users' generators generate."""
    if not generators:
        raise ValueError("a monoid needs at least one generator; give its identity")
    return (
        Transformations(generators)
        if all(map(is_plain_map, generators))
        else Elements(generators, one)
    )
