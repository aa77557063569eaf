"""All words of at most some weight."""

from __future__ import annotations

import math
from collections.abc import Sequence

import numpy as np

from sage_fglm.runtime.options import ALWAYS_FITS, Options
from sage_fglm.runtime.progress import Progress
from sage_fglm.syndromes.distance.additive import BYTES_PER_DIGIT, AdditiveCode, null_space
from sage_fglm.syndromes.distance.methods.base import Aim, Method
from sage_fglm.syndromes.distance.parts import METHODS, Part, Step
from sage_fglm.syndromes.distance.search import Search
from sage_fglm.syndromes.distance.spaces import WordSpace, digit_type
from sage_fglm.syndromes.distance.symmetry import distinct_rows
from sage_fglm.syndromes.distance.tasks import run_tasks
from sage_fglm.syndromes.model.arrays import Array
from sage_fglm.syndromes.model.modular import howell_form

BYTES_PER_WORD, COPIES = 160, 6
SHORT_LISTING = 0.02  # seconds
CLUSTERING = 16  # a code has at least about as many light words as a coset has on average


class WordListing:
    """Lists the words of a space that count, if none weighs less than ``lower``."""

    def __init__(
        self,
        space: WordSpace,
        options: Options,
        lower: int = 1,
        methods: Sequence[type[Method]] = METHODS,
    ) -> None:
        self._space, self._options, self._lower = space, options, lower
        self._part = Part(space, options, kinds=methods)
        self._part.exclude(lower - 1)
        self._none = np.zeros((0, space.length * space.width), digit_type(space.modulus))
        self._word_bytes = BYTES_PER_WORD + COPIES * self._none.shape[1] * self._none.itemsize

    def expected_bytes(self, weight: int) -> int:
        """For as many words, up to scalars, as a coset has on average."""
        space, each = self._space, self._space.fault_count // self._space.length
        errors = sum(
            math.comb(space.length, w) * each**w for w in range(min(weight, space.length) + 1)
        )
        cosets: int = space.modulus**space.check_count
        return int(errors // (cosets * space.scalar_count) * self._word_bytes)

    def step(self, weight: int) -> Step | None:
        """The fastest way, if one fits in memory."""
        return self._part.cheapest(self._aim(weight, self._part.setting.memory))

    def _aim(self, weight: int, memory: int) -> Aim:
        return Aim(min(weight, self._space.heaviest), self._lower, memory // self._word_bytes + 1)

    def _found_by(self, step: Step, room: int) -> Array | None:
        """The step's words, unless they are more than ``room``."""
        found, count = [self._none], 0
        with Progress(f"Light words, by {step.method}", self._options.progress) as progress:
            for words in run_tasks(step.tasks, self._options, progress):
                found.append(words)
                if (count := count + len(words)) > room:
                    found = [distinct_rows(np.vstack(found))]
                    if (count := len(found[0])) > room:
                        return None
        return distinct_rows(np.vstack(found))

    def some_multiples(self, weight: int) -> Array:
        """At least one multiple of each word."""
        space, what = self._space, f"the list of words of weight up to {weight}"
        if weight < self._part.lower or self._part.lower == math.inf:
            return self._none
        if not space.has_observables:
            self._options.require_memory(self.expected_bytes(weight) // CLUSTERING, what)
        # Asking the system for its free memory takes longer than a short listing.
        aim = self._aim(weight, self._options.memory_limit or ALWAYS_FITS)
        step = self._part.cheapest(aim._replace(to_beat=SHORT_LISTING))
        if step is None or (words := self._found_by(step, aim.room)) is None:
            aim = self._aim(weight, self._part.setting.memory)
            if (words := self._found_by(self._part.require_step(aim), aim.room)) is None:
                raise self._part.too_large(what)
        if not space.are_words(words).all():
            raise ArithmeticError("the search found a word that contradicts the code's checks")
        return words

    def words(self, weight: int) -> Array:
        """Each word once, the lightest first."""
        space, words = self._space, self.some_multiples(weight)
        size = len(words) * space.scalar_count * self._word_bytes
        self._options.require_memory(size, f"the list of words of weight up to {weight}")
        words = distinct_rows(space.multiples(words))
        return words[np.argsort(space.weights(words), kind="stable")]


def spanning_words(code: AdditiveCode, options: Options) -> list[Array]:
    """The lightest words, then the lightest that those do not span, and so on to the whole code.

    A map that keeps weights takes each of these classes to that of the code's image.
    """
    options.require_memory(code.checks.shape[1] ** 2 * BYTES_PER_DIGIT, "a basis of the code")
    classes, rest, span, weight = [], code, code.generators[:0], 0
    while len(span) < len(code.generators):
        weight = int(Search([rest], options, weight + 1).run().upper)
        classes.append(WordListing(rest, options, weight).words(weight))
        span = howell_form(np.vstack([span, classes[-1]]), code.modulus)[0]
        rest = code.with_checks(code.checks, null_space(span, code.modulus))
    return classes
