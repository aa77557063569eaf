"""Random information sets, after Lee and Brickell. They find words early, and prove nothing."""

from __future__ import annotations

import math
from functools import partial

import numpy as np

from sage_fglm.syndromes.distance.additive import AdditiveCode
from sage_fglm.syndromes.distance.methods.base import Setting
from sage_fglm.syndromes.distance.methods.information_sets import Workload
from sage_fglm.syndromes.distance.tasks import Call, Goal, Task
from sage_fglm.syndromes.model.arrays import Array

MOST_LEVELS = 5


def _sample(
    code: AdditiveCode, trials: int, seed: int, levels: int, goal: Goal, call: Call
) -> Array:
    return code.packed().sample(trials, seed, levels, goal, call)


class Sampler:
    """Makes tasks that each take new sets. ``seconds`` is the predicted time of those so far."""

    def __init__(self, code: AdditiveCode, setting: Setting) -> None:
        self._code, self.seconds = code, 0.0
        self._workload = Workload(
            code, code.packed().information_set(np.arange(code.length), Call())
        )
        self._trials = dict.fromkeys(range(1, MOST_LEVELS + 1), 0)
        threads = setting.options.thread_count
        self._levels = [n for n in self._trials if setting.fits(threads * self._workload.bytes(n))]

    def _chance(self, weight: int, levels: int) -> float:
        """That one set shows a given word."""
        length, size = self._code.length, self._workload.size
        weight = min(weight, length)
        inside = range(min(levels, weight) + 1)
        ways = sum(math.comb(size, i) * math.comb(length - size, weight - i) for i in inside)
        return ways / math.comb(length, weight)

    def sightings(self, weight: int) -> float:
        """How often the sets so far should have shown a given word of this weight."""
        if not self._levels:
            return math.inf
        return sum(count * self._chance(weight, n) for n, count in self._trials.items() if count)

    def task(self, goal: Goal, seconds: float) -> Task:
        """Sets for about so long, with the levels that suit words of the goal's weight."""
        cost = self._workload.seconds
        levels = [n for n in self._levels if cost(n) <= seconds] or self._levels[:1]
        level = max(levels, key=lambda n: self._chance(goal.bound, n) / cost(n))
        trials, seed = max(int(seconds / cost(level)), 1), sum(self._trials.values())
        self._trials[level] += trials
        self.seconds += trials * cost(level)
        return Task(trials * cost(level), partial(_sample, self._code, trials, seed, level, goal))
