"""The search for a lightest word: a proved lower bound rises until it meets a witness."""

from __future__ import annotations

import math
from collections.abc import Sequence
from contextlib import closing
from functools import cached_property
from typing import NamedTuple

from sage_fglm.runtime.deadlines import check_time, seconds_left
from sage_fglm.runtime.options import Options
from sage_fglm.runtime.progress import Progress
from sage_fglm.syndromes.distance.additive import AdditiveCode
from sage_fglm.syndromes.distance.methods.base import Method
from sage_fglm.syndromes.distance.parts import METHODS, Part, Step
from sage_fglm.syndromes.distance.sampling import Sampler
from sage_fglm.syndromes.distance.spaces import WordSpace
from sage_fglm.syndromes.distance.tasks import Goal, core_count, run_tasks
from sage_fglm.syndromes.model.arrays import Array

QUICK_STEP = 2e-3  # planning a shorter one would take as long
SAMPLING_SHARE = 0.15
SHORTEST_BATCH, LONGEST_BATCH = 5e-4, 0.25  # for each core
SIGHTINGS = 5  # a lighter word is then missed less than once in a hundred times


class Witness(NamedTuple):
    """A word that counts, in the part with this index."""

    weight: int
    part: int
    word: Array


# The bounds of the last search that Ctrl-C stopped, by its spaces' digests.
_INTERRUPTED: dict[tuple[bytes, ...], tuple[list[float], Witness | None]] = {}


class Search:
    """The least weight in any of some spaces. ``lower`` and ``witness`` hold at all times."""

    def __init__(
        self,
        spaces: Sequence[WordSpace],
        options: Options,
        lower: int = 1,
        methods: Sequence[type[Method]] = METHODS,
    ) -> None:
        self._options = options
        self._spent = 0.0  # the predicted seconds of the steps so far
        self._progress = Progress("Distance", options.progress)
        self._parts = [Part(space, options, self._watch, methods) for space in spaces]
        self.witness: Witness | None = None
        lowers: Sequence[float] = [lower] * len(spaces)
        if _INTERRUPTED and (kept := _INTERRUPTED.get(self._digests())):
            lowers, self.witness = kept
        for part, known in zip(self._parts, lowers, strict=True):
            part.exclude(max(known, lower) - 1)
            if (word := part.space.first_word()) is not None:
                self._offer(part, word[None])

    @property
    def upper(self) -> float:
        """The weight of the witness."""
        return math.inf if self.witness is None else self.witness.weight

    @property
    def lower(self) -> float:
        """No word weighs less. It is infinite if none counts."""
        return min([self.upper, *(part.lower for part in self._parts)])

    def run(self) -> Search:
        """Search until the bounds meet."""
        try:
            with self._progress:
                while self.lower < self.upper:
                    self._advance(min(self._parts, key=lambda part: part.lower))
        except KeyboardInterrupt:
            _INTERRUPTED.clear()
            _INTERRUPTED[self._digests()] = [part.lower for part in self._parts], self.witness
            raise
        return self

    def __str__(self) -> str:
        return f"{self.lower:.0f} <= d" + f" <= {self.upper}" * (self.witness is not None)

    @cached_property
    def _samplers(self) -> dict[Part, Sampler]:
        return {
            part: Sampler(subcode, part.setting)
            for part in self._parts
            if isinstance(subcode := part.space.subcode, AdditiveCode)
        }

    def _digests(self) -> tuple[bytes, ...]:
        return tuple(part.space.digest() for part in self._parts)

    def _watch(self, done: float) -> None:
        check_time()
        self._progress(done)

    def _advance(self, part: Part) -> None:
        """Do one of three things: look for symmetry, look for a witness, or take a step."""
        self._watch(0)
        cores = core_count(self._options)
        left = max(seconds_left(), 1e-6) * cores
        step = part.next_step(self.upper, min(max(QUICK_STEP, self._spent / 4), left), left)
        self._progress.rename(f"Distance {self}, looking for symmetry")
        if part.study(min(step.seconds, left / cores)):
            return
        if not self._sample(self._spent + min(step.seconds, left), cores, step.seconds > 4 * left):
            self._take(part, step)

    def _sample(self, effort: float, cores: int, is_hopeless: bool) -> bool:
        """Try random sets on a part where a lighter word may have been missed, for a share of the
        effort. If no step can end in time, nothing else is of use.
        """
        if effort < 2 * QUICK_STEP or self._options.algorithm is not None:
            return False
        weight = int(min(self.upper - 1, max(part.space.heaviest for part in self._parts)))
        hopeful = [
            (sampler, part)
            for part, sampler in self._samplers.items()
            if part.lower <= weight and sampler.sightings(weight) < SIGHTINGS
        ]
        spent = sum(sampler.seconds for sampler in self._samplers.values())
        if not hopeful or (spent > SAMPLING_SHARE * effort and not is_hopeless):
            return False
        sampler, part = min(hopeful, key=lambda pair: pair[0].seconds)
        batch = min(max(sampler.seconds / 2, SHORTEST_BATCH), LONGEST_BATCH * cores)
        task = sampler.task(Goal(weight, int(part.lower)), batch)
        self._progress.rename(f"Distance {self}, random information sets")
        for words in run_tasks([task], self._options, self._watch):
            self._offer(part, part.space.from_subcode(words))
        return True

    def _take(self, part: Part, step: Step) -> None:
        self._progress.rename(f"Distance {self}, {step.method} up to weight {step.weight}")
        with closing(run_tasks(step.tasks, self._options, self._watch)) as results:
            for words in results:
                if len(words):
                    return self._offer(part, words)
        self._spent += step.seconds
        return part.exclude(step.weight)

    def _offer(self, part: Part, words: Array) -> None:
        if len(words):
            weights = part.space.weights(words)
            word, weight = words[weights.argmin()], int(weights.min())
            if weight < part.lower or not part.space.are_words(word[None])[0]:
                raise ArithmeticError("the search found a word that contradicts the code's checks")
            if weight < self.upper:
                self.witness = Witness(weight, self._parts.index(part), word.copy())
