"""Brouwer and Zimmermann's method: list the words that are light on some information set.

A word that the search misses is nonzero at more than ``level`` positions of each set. Its positions
are then covered by the sets so many times in all, and that needs a certain weight. Under a group
this holds for each image of the word, so the number of sets at a position may be averaged over its
orbit. The sets may overlap, and are chosen to cover the orbits evenly.
"""

from __future__ import annotations

import math
import random
from collections import Counter
from functools import cached_property, partial
from typing import NamedTuple

import numpy as np

from sage_fglm.kernels.distance import PackedCode, counts_at_once
from sage_fglm.syndromes.distance.additive import AdditiveCode
from sage_fglm.syndromes.distance.methods.base import Aim, Method, Setting
from sage_fglm.syndromes.distance.spaces import WordSpace
from sage_fglm.syndromes.distance.tasks import CALL_SECONDS, NANOSECOND, Call, Goal, Task, as_float
from sage_fglm.syndromes.model.arrays import Array

WORD_STEP = {8: 0.05 * NANOSECOND, 4: 0.2 * NANOSECOND, 1: 0.6 * NANOSECOND}
SCAN_STEP = 60 * NANOSECOND
MOST_SETS, MOST_ROUNDS = 256, 24
TABLE_BYTES = 1 << 20
FOREVER = 1e15  # seconds; longer times need not be told apart
ROUNDING = 1e-6  # keeps a sum of fractions from falling below a whole number


class Workload:
    """The predicted work on an information set, which has so many pivots at its positions."""

    def __init__(self, code: AdditiveCode, ranks: Array) -> None:
        self._code, self._ranks = code, Counter(ranks[ranks > 0].tolist())
        self.size, rows = self._ranks.total(), len(code.generators)
        lanes = 64 if code.modulus == 2 else 64 // (code.modulus.bit_length() + 1)
        self._words = code.width * max(-(-(code.length - self.size) // lanes), 1)
        self._step = self._words * WORD_STEP[counts_at_once()] * (1 if self._words == 1 else 1.5)
        bits = (code.modulus - 1).bit_length()
        row_step = 2 + code.width * (code.length / lanes) * (0.4 if bits == 1 else bits)
        self._symbol_step = (20 + 4 * self._words * bits * code.width) * NANOSECOND
        self._setup = rows * (code.length - self.size + 1) * code.width * 2 * NANOSECOND
        self._totals = [rows * min(rows, 2 * code.check_count) * row_step * NANOSECOND]

    def messages(self, level: int) -> float:
        """The messages of this weight, up to scalars."""
        counts = [1] + [0] * level
        for rank, positions in self._ranks.items():
            symbols = self._code.modulus**rank - 1
            own = [math.comb(positions, i) * symbols**i for i in range(level + 1)]
            ends = range(level + 1) if len(self._ranks) > 1 else [level]
            counts = [sum(own[i] * counts[end - i] for i in range(end + 1)) for end in ends]
        return as_float(counts[-1] // self._code.scalar_count)

    def bytes(self, levels: int) -> float:
        """The memory of one thread."""
        sums = min(self.messages(min(levels // 2, self.size)) * self._words * 8, TABLE_BYTES)
        return 4 * sums + self._symbols(levels) * (24 * self._words + 32)

    def _symbols(self, level: int) -> float:
        is_leading = level == 1 and self._code.field is not None
        return as_float(self.size * (1 if is_leading else self._code.symbol_count))

    def seconds(self, levels: int) -> float:
        """The time to list the messages of at most this weight."""
        while len(self._totals) <= min(levels, self.size) and self._totals[-1] < FOREVER:
            level = len(self._totals)
            work = self._setup + self.messages(level) * self._step
            work += self.messages(max(level - 6, 1)) * SCAN_STEP
            work += self._symbols(level) * self._symbol_step + self.bytes(level) * NANOSECOND / 4
            self._totals.append(self._totals[-1] + work)
        return self._totals[min(levels, len(self._totals) - 1)]


class Family(NamedTuple):
    """Information sets, by the orders that give them, and the most that w positions are covered."""

    orders: list[Array]
    workloads: list[Workload]
    covers: Array


def _enumerate(code: AdditiveCode, order: Array, levels: int, goal: Goal, call: Call) -> Array:
    return code.packed().enumerate(order, levels, goal, call)


def _levels(cover: float, sets: int) -> list[int]:
    """Even levels, at which a missed word would be covered more than this."""
    level, higher = divmod(max(int(cover + ROUNDING) + 1 - sets, 0), sets)
    return [level + 1] * higher + [level] * (sets - higher)


class InformationSets(Method):
    """It suits dense codes of middle and low rates."""

    name = "information sets"

    def __init__(self, setting: Setting) -> None:
        super().__init__(setting)
        assert isinstance(setting.space, AdditiveCode)
        self._code, self._chance = setting.space, random.Random(0)  # NumPy's is slow to import
        orbits = np.arange(self._code.length) if setting.orbits is None else setting.orbits
        _, self._orbits, self._sizes = np.unique(orbits, return_inverse=True, return_counts=True)
        self._families: dict[int, Family] = {}

    @classmethod
    def applies_to(cls, space: WordSpace) -> bool:
        return isinstance(space, AdditiveCode) and not space.is_long

    @cached_property
    def _packed(self) -> PackedCode:
        return self._code.packed()

    def _averaged(self, cover: Array) -> Array:
        return np.asarray((np.bincount(self._orbits, cover) / self._sizes)[self._orbits])

    def _order(self, cover: Array) -> Array:
        """The positions, by how much their orbits are covered once they are taken."""
        length = self._code.length
        lots = np.frombuffer(self._chance.randbytes(8 * length), np.uint32).reshape(2, -1)
        shuffled = np.lexsort((lots[0], self._orbits))
        turns, starts = np.empty(length), self._sizes.cumsum() - self._sizes
        turns[shuffled] = np.arange(length) - np.repeat(starts, self._sizes)
        keys = self._averaged(cover) + (turns + 1) / self._sizes[self._orbits]
        return np.lexsort((lots[1], keys))

    def _family(self, count: int) -> Family:
        """Each set in turn is chosen anew where the others cover least."""
        if count in self._families:
            return self._families[count]
        ranks = np.zeros((count, self._code.length), np.uint32)
        orders, cover = list(ranks), np.zeros(self._code.length)
        for turn in range(count + MOST_ROUNDS * (count > 1)):
            self.setting.watcher(0)
            own = turn % count
            cover -= ranks[own] > 0
            orders[own] = self._order(cover)
            ranks[own] = self._packed.information_set(orders[own], Call())
            cover += ranks[own] > 0
            if turn + 1 >= count and self._averaged(cover).max() <= math.ceil(cover.mean()):
                break
        covers = np.sort(self._averaged(cover))[::-1].cumsum()
        self._families[count] = Family(orders, [Workload(self._code, r) for r in ranks], covers)
        return self._families[count]

    def _seconds(self, count: int, weight: int) -> float:
        """For sets that are not chosen yet, the time if they cover as evenly as can be."""
        if family := self._families.get(count):
            levels = _levels(family.covers[weight - 1], count)
            return sum(map(Workload.seconds, family.workloads, levels)) + count * CALL_SECONDS
        workload, length = self._family(1).workloads[0], self._code.length
        least, above = divmod(count * workload.size, length)
        cover: float = weight * least + min(weight, above)
        if 2 * len(self._sizes) <= length:
            cover = weight * count * workload.size / length
        levels = _levels(cover, count)
        high = levels.count(levels[0])
        work = high * workload.seconds(levels[0]) + (count - high) * workload.seconds(levels[-1])
        return work + count * 4 * (CALL_SECONDS + workload.seconds(0))

    def plan(self, aim: Aim) -> list[Task] | None:
        size = self._family(1).workloads[0].size
        most = min(2 * self._code.length // max(size, 1) + 8, MOST_SETS)
        counts = range(1, 2 if self._seconds(1, aim.weight) < 8 * CALL_SECONDS else most + 1)
        times = {count: self._seconds(count, aim.weight) for count in counts}
        while (count := min(times, key=times.__getitem__)) not in self._families:
            if times[count] > aim.to_beat:
                return None
            self._family(count)
            times[count] = self._seconds(count, aim.weight)
        orders, workloads, covers = self._families[count]
        levels = _levels(covers[aim.weight - 1], count)
        if not self.setting.fits(workloads[0].bytes(levels[0])):
            return None
        return [
            Task(
                CALL_SECONDS + workload.seconds(level),
                partial(_enumerate, self._code, order, level, aim.goal),
            )
            for order, workload, level in zip(orders, workloads, levels, strict=True)
            if level
        ]
