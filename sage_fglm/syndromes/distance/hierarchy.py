"""Wei's generalized weights: d_r is the fewest positions that hold a subcode of dimension r.

They rise strictly, and the numbers from 1 to n that they leave out are n + 1 minus the dual's. So
the search works from both ends, and takes the cheaper step each time.
"""

from __future__ import annotations

import math
from functools import partial

import numpy as np

from sage_fglm.runtime.options import Options
from sage_fglm.runtime.progress import Progress
from sage_fglm.syndromes.distance.additive import AdditiveCode
from sage_fglm.syndromes.distance.listing import WordListing
from sage_fglm.syndromes.distance.methods.supports import subcode_task
from sage_fglm.syndromes.distance.search import Search
from sage_fglm.syndromes.distance.symmetry import distinct_rows
from sage_fglm.syndromes.distance.tasks import NANOSECOND, Watcher, as_float, run_tasks, watch_part
from sage_fglm.syndromes.model.arrays import Array

SECONDS_PER_BYTE = 20 * NANOSECOND  # of a list of light words, for all that is done with it
BIT_COUNTS = np.array([byte.bit_count() for byte in range(256)], np.uint8)


def _griesmer(weight: int, dimension: int, q: int) -> int:
    """The fewest positions of a code with this distance and dimension."""
    return sum(-(-weight // q**i) for i in range(dimension))


class _Chains:
    """A subcode has a basis in which each word adds as few new positions as any could."""

    def __init__(self, q: int, size: int, watcher: Watcher) -> None:
        self._q, self._size, self._watcher = q, size, watcher
        self._seen: set[tuple[bytes, int]] = set()

    def exists(self, supports: Array, taken: Array, dimension: int) -> bool:
        """Whether so many of the supports, which are packed bits, each add a position in turn."""
        self._watcher(0)
        left = self._size - int(BIT_COUNTS[taken].sum())
        supports = supports & ~taken
        weights = BIT_COUNTS[supports].sum(axis=1)
        supports = supports[(weights > 0) & (weights <= left)]
        if dimension == 1 or len(supports) < dimension:
            return len(supports) >= dimension
        supports = distinct_rows(supports)
        weights = BIT_COUNTS[supports].sum(axis=1)
        for i in np.argsort(weights, kind="stable").tolist():
            if _griesmer(int(weights[i]), dimension, self._q) > left:
                break
            if (state := ((taken | supports[i]).tobytes(), dimension)) not in self._seen:
                self._seen.add(state)
                if self.exists(supports, taken | supports[i], dimension - 1):
                    return True
        return False


class _End:
    """The first weights of one code. It is known which numbers below ``size`` are among them."""

    def __init__(self, code: AdditiveCode, options: Options, lower: int = 1) -> None:
        self._code, self._options, self._q = code, options, code.symbol_count + 1
        self.dimension = len(code.generators) // code.width
        self._listing = WordListing(code, options)
        self.weights: list[int] = []
        self.size, self._lower = 1, lower

    def _heaviest_word(self) -> int:
        """Adding earlier words of its chain makes a word vanish at a q-th of their places."""
        return self.size + -self.weights[-1] // self._q

    def _is_ruled_out(self) -> bool:
        rank, q = len(self.weights) + 1, self._q
        by_averaging = self.size * (q**rank - q) < self.weights[-1] * (q**rank - 1)
        return by_averaging or self.size < _griesmer(self.weights[0], rank, q)

    def _is_forced(self) -> bool:
        return self.size == self._code.length - self.dimension + len(self.weights) + 1

    def _by_listing(self) -> float:
        if (step := self._listing.step(weight := self._heaviest_word())) is None:
            return math.inf
        size = as_float(self._listing.expected_bytes(weight))
        return step.seconds + size * SECONDS_PER_BYTE * len(self.weights)

    def seconds(self) -> float:
        """The predicted time of ``advance``."""
        if not self.weights or self._is_forced() or self._is_ruled_out():
            return 0
        task = subcode_task(self._code, self.size, len(self.weights) + 1)
        return min(task.seconds, self._by_listing())

    def _is_weight(self, watcher: Watcher) -> bool:
        code, rank = self._code, len(self.weights) + 1
        if self._is_forced() or self._is_ruled_out():
            return self._is_forced()
        if (task := subcode_task(code, self.size, rank)).seconds <= self._by_listing():
            return any(map(len, run_tasks([task], self._options, watcher)))
        words = self._listing.some_multiples(self._heaviest_word())
        supports = np.packbits(words.reshape(-1, code.length, code.width).any(axis=2), axis=1)
        nothing = np.zeros(supports.shape[1], np.uint8)
        return _Chains(self._q, self.size, watcher).exists(supports, nothing, rank)

    def advance(self, watcher: Watcher) -> None:
        """Settle ``size``; or at first, all up to the minimum distance."""
        if not self.weights:
            self.size = int(Search([self._code], self._options, self._lower).run().upper)
        if not self.weights or self._is_weight(watcher):
            self.weights.append(self.size)
        self.size += 1


def weight_hierarchy(code: AdditiveCode, count: int, options: Options, lower: int) -> list[int]:
    """The first ``count`` generalized weights of a linear code with d of at least ``lower``."""
    own, dual, n = _End(code, options, lower), _End(code.dual(), options), code.length
    # For a few weights, the dual's end would have to come most of the way.
    ends = [own, dual] if 2 * count > own.dimension and count > 1 else [own]
    with Progress("Generalized weights", options.progress) as progress:
        while len(own.weights) < count and own.size + dual.size <= n + 1:
            if len(dual.weights) == dual.dimension:
                break
            done = (own.size + dual.size) / (n + 2)
            min(ends, key=_End.seconds).advance(partial(watch_part, progress, done, 1 / (n + 2)))
    rest = [size for size in range(own.size, n + 1) if n + 1 - size not in dual.weights]
    return (own.weights + rest)[:count]
