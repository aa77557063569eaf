"""A monoid's normal words and rules as arrays, and the monomials that they stand for."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from sage_fglm.compat import free_algebra_element
from sage_fglm.monoids.actions import Member
from sage_fglm.monoids.monoid import Monoid
from sage_fglm.pattern.loop import Run
from sage_fglm.pattern.terms import LetterPowers, RingTerms
from sage_fglm.pattern.words import Words
from sage_fglm.runtime.aliases import Polynomial
from sage_fglm.runtime.options import Options
from sage_fglm.runtime.pickles import reduced, restores
from sage_fglm.syndromes.model.arrays import Array

LONG_POWER = 16
STORED = np.dtype("<u4")


def monomial_of(terms: RingTerms, powers: LetterPowers) -> Polynomial:
    """The product of (letter, exponent) pairs, at a cost that does not grow with the exponents."""
    if isinstance(terms, Words):
        return free_algebra_element(terms.ring, {tuple(powers): terms.ring.base_ring().one()})
    exponents = list(terms.one)
    for letter, exponent in powers:
        exponents[letter] += exponent
    return terms.monomial(tuple(exponents))


@dataclass
class Enumeration:
    """The elements in the order of their normal words.

    ``parents`` and ``rules`` give normal words and leading words as (prefix, last letter), and
    ``right[i, k]`` is element i times generator k. ``images`` is a list, or an array of points;
    pickles leave it out, and it is then multiplied out again on demand.
    """

    parents: Array
    right: Array
    rules: Array
    images: Member = None

    def __reduce__(self) -> tuple[object, ...]:
        arrays = (
            array.astype(STORED).tobytes() for array in (self.parents, self.right, self.rules)
        )
        return reduced("monoid's words", self.right.shape[1], *arrays)

    @cached_property
    def _long_powers(self) -> dict[int, tuple[int, int]]:
        """For words that end in a long power: the word before it, and the exponent."""
        return {}

    def powers(self, index: int, letter: int | None = None) -> LetterPowers:
        """A normal word, perhaps with one more letter."""
        found = [] if letter is None else [(letter, 1)]
        while index:
            letter, before, exponent = self.parents.item(index, 1), index, 0
            while before and self.parents.item(before, 1) == letter:
                before, more = self._long_powers.get(before) or (self.parents.item(before, 0), 1)
                exponent += more
            if exponent > LONG_POWER:
                self._long_powers[index] = before, exponent
            if found and found[-1][0] == letter:
                exponent += found.pop()[1]
            found.append((letter, exponent))
            index = before
        return found[::-1]

    def follow(self, powers: LetterPowers) -> int:
        """The element that (letter, exponent) pairs multiply to."""
        index = 0
        for letter, exponent in powers:
            visited: dict[int, int] = {}
            while exponent:
                if index in visited:  # the powers have come round, so whole turns can be skipped
                    exponent, visited = exponent % (visited[index] - exponent), {}
                    continue
                visited[index] = exponent
                index, exponent = self.right.item(index, letter), exponent - 1
        return index

    def as_run(self, terms: RingTerms) -> Run:
        """What the pattern finds, with every term spelled out."""
        length = sum(exponent for _, exponent in self.powers(len(self.parents) - 1))
        each = 100 + (6 * length if isinstance(terms, Words) else 8 * len(terms.one))
        Options().require_memory(each * len(self.parents), "spelling out all normal words")
        normal, one = [terms.one], terms.ring.base_ring().one()
        for prefix, letter in self.parents[1:].tolist():
            normal.append(terms.times(normal[prefix], letter))
        rules = self.rules.tolist()
        return Run(
            normal, {terms.times(normal[u], k): {self.right.item(u, k): one} for u, k in rules}
        )

    @cached_property
    def _indices(self) -> dict[Member, int]:
        return {image: i for i, image in enumerate(self.images)}

    @cached_property
    def _sorted_rows(self) -> tuple[Array, Array]:
        row = np.dtype((np.void, self.images.shape[1] * self.images.itemsize))
        rows = self.images.view(row).ravel()
        return rows, np.argsort(rows)

    def index(self, monoid: Monoid, element: Member) -> int | None:
        """The number of an element as users give it, or ``None`` if it is not in the monoid."""
        if self.images is None:
            images = [monoid.one]
            for prefix, letter in self.parents[1:].tolist():
                images.append(monoid.multiply(images[prefix], letter))
            self.images = images
        try:
            image = monoid.read(element)
            if isinstance(self.images, list) or monoid.action is None:
                return self._indices.get(image)
            points = monoid.action.encode(image).astype(self.images.dtype)
            rows, ranks = self._sorted_rows
            place = np.searchsorted(rows, points.view(rows.dtype)[0], sorter=ranks)
        except (TypeError, ValueError, LookupError):
            return None
        found = int(ranks[place % len(rows)])
        return found if (self.images[found] == points).all() else None


@restores("monoid's words")
def _restore(letters: int, parents: bytes, right: bytes, rules: bytes) -> Enumeration:
    shaped = zip((parents, right, rules), (2, letters, 2), strict=True)
    return Enumeration(*(np.frombuffer(data, STORED).reshape(-1, width) for data, width in shaped))
