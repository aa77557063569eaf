"""A user's code as spaces to search, and the answers in the user's own terms."""

from __future__ import annotations

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple, TypeAlias

import numpy as np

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


class NoWordError(ValueError):
    """There is no word whose weight could be the distance."""


@restores("distance bounds")
@dataclass(frozen=True, eq=False, repr=False)
class DistanceBounds:
    """What :func:`distance_bounds` knows: ``lower`` is proved, and ``word`` has weight ``upper``.

    Where a model's faults exclude each other, time may be up before any word is found. ``word`` is
    then ``None``, and ``upper`` is infinite.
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
            search.run(deadline)
        except KeyboardInterrupt as error:
            bounds = vars(error)["bounds"] = self._known(search)
            error.args = (*error.args, f"{bounds}; the same call goes on from there")
            raise
        if search.lower == math.inf:
            raise NoWordError(self.absence)
        return search

    def bounds(self, options: Options, deadline: float) -> DistanceBounds:
        """What is known by a time on the monotonic clock. Ctrl-C's exception carries it too."""
        return self._known(self._searched(options, deadline))

    def least_weight(self, options: Options) -> int:
        """d. It is an error if no word counts."""
        return self.integer(int(self._searched(options).lower))

    def distance(self, options: Options) -> int | None:
        """d, or ``None`` if no word counts."""
        try:
            return self.least_weight(options)
        except NoWordError:
            return None


def model_question(model: Noise, options: Options, present: Callable[[Array], Word]) -> Question:
    """The fewest faults that flip an observable and no detector. ``present`` gets their symbols."""

    def part(symbols: Array) -> PresentedSpace:
        space = FaultSets(model, symbols, options).simplest()
        return PresentedSpace(space, lambda word: present(symbols[word > 0]))

    parts = list(map(part, sectors(model, needed_faults(model))))
    return Question(parts, absence="no faults flip an observable without flipping a detector")


def model_distance(model: Noise, options: Options) -> int | None:
    """The distance of a binary model, or ``None`` if it is infinite.

    Without observables, any faults that flip no detector count.
    """
    return model_question(model, options, np.asarray).distance(options)
