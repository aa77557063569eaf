"""A user's code as spaces to search, and the answers in the user's own terms."""

from __future__ import annotations

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple, TypeAlias

import numpy as np

from sage_fglm.runtime.deadlines import until
from sage_fglm.runtime.options import Options
from sage_fglm.runtime.pickles import reduced, restores
from sage_fglm.syndromes.distance.fault_sets import FaultSets, needed_faults
from sage_fglm.syndromes.distance.methods.base import Method
from sage_fglm.syndromes.distance.parts import METHODS
from sage_fglm.syndromes.distance.search import Search
from sage_fglm.syndromes.distance.sectors import sectors
from sage_fglm.syndromes.distance.spaces import WordSpace
from sage_fglm.syndromes.model.arrays import Array
from sage_fglm.syndromes.model.noise import Noise

Word: TypeAlias = Any  # a Sage vector, a NumPy array, a Pauli string, or Stim's errors


@restores("distance bounds")
@dataclass(frozen=True, eq=False, repr=False)
class DistanceBounds:
    """What :func:`distance_bounds` knows: ``lower`` is proved, and ``word`` has weight ``upper``.

    Time may be up before any word is found: in a very large code, or where a model's faults exclude
    each other. ``word`` is then ``None``, and ``upper`` is infinite.
    """

    lower: int
    upper: int | float
    word: Word

    def __eq__(self, other: object) -> bool:
        return (
            isinstance(other, DistanceBounds)
            and (self.lower, self.upper) == (other.lower, other.upper)
            and type(self.word) is type(other.word)
            and bool(np.all(self.word == other.word))
        )

    def __hash__(self) -> int:
        return hash((self.lower, self.upper))

    def __reduce__(self) -> tuple[object, ...]:
        return reduced("distance bounds", self.lower, self.upper, self.word)

    def __repr__(self) -> str:
        if self.lower == self.upper:
            return f"d = {self.lower}"
        return f"{self.lower} <= d" + f" <= {self.upper}" * (self.word is not None)

    def _latex_(self) -> str:
        return repr(self).replace("<=", r"\le")


class PresentedSpace(NamedTuple):
    """A space, and how the user sees one of its words."""

    space: WordSpace
    present: Callable[[Array], Word]


@dataclass(frozen=True)
class Question:
    """One of ``parts`` has a lightest word. ``whole`` gives all words, if they can be listed.

    ``absence`` is the message if no word counts, and ``lower`` is a bound that theory gives.
    """

    parts: Sequence[PresentedSpace]
    whole: Callable[[], PresentedSpace] | None = None
    absence: str = "the code has no nonzero word, and so no minimum distance"
    integer: Callable[[int], int] = int
    lower: int = 1
    methods: Sequence[type[Method]] = METHODS

    def _known(self, search: Search) -> DistanceBounds:
        lower = self.integer(int(search.lower))
        if search.witness is None:
            return DistanceBounds(lower, math.inf, None)
        weight, index, word = search.witness
        return DistanceBounds(lower, self.integer(weight), self.parts[index].present(word))

    def _searched(self, options: Options, deadline: float = math.inf) -> Search:
        search = Search([part.space for part in self.parts], options, self.lower, self.methods)
        try:
            with until(deadline):
                search.run()
        except KeyboardInterrupt as error:
            bounds = vars(error)["bounds"] = self._known(search)
            error.args = (*error.args, f"{bounds}; the same call goes on from there")
            raise
        return search

    def bounds(self, options: Options, deadline: float) -> DistanceBounds:
        """What is known by a time on the monotonic clock. Ctrl-C's exception carries it too."""
        if (search := self._searched(options, deadline)).lower == math.inf:
            raise ValueError(self.absence)
        return self._known(search)

    def distance(self, options: Options) -> int | None:
        """d, or ``None`` if no word counts."""
        lower = self._searched(options).lower
        return None if lower == math.inf else self.integer(int(lower))


def noise_question(
    noise: Noise, options: Options, present: Callable[[Array], Word] = np.asarray
) -> Question:
    """The fewest faults that flip no detector, and an observable if there are any.

    ``present`` gets their symbols.
    """

    def part(symbols: Array) -> PresentedSpace:
        space = FaultSets(noise, symbols, options).simplest()
        return PresentedSpace(space, lambda word: present(symbols[word > 0]))

    parts = list(map(part, sectors(noise, needed_faults(noise))))
    return Question(parts, absence="no faults flip an observable without flipping a detector")
