"""The pattern's own way: a light word is the difference of two errors with one syndrome."""

from __future__ import annotations

import math
from functools import cached_property, partial

import numpy as np

from sage_fglm.syndromes.distance.methods.base import Aim, Method
from sage_fglm.syndromes.distance.spaces import Faults, digit_type
from sage_fglm.syndromes.distance.tasks import NANOSECOND, Call, Goal, Task, as_float
from sage_fglm.syndromes.model.arrays import Array

CACHED_ERRORS = 1 << 14
MOST_ERRORS, FEWEST_ERRORS = 1 << 24, 1 << 6  # in the table of one thread
MOST_TASK_BITS = 16
CACHED_STEP, UNCACHED_STEP, PREFIX_STEP = 6 * NANOSECOND, 25 * NANOSECOND, 8 * NANOSECOND


def _lane_bits(modulus: int) -> int:
    return 1 if modulus == 2 else (modulus - 1).bit_length() + 1


def _keys(faults: Faults) -> Array:
    """Random sums of the checks: as many as one machine word holds."""
    modulus, shape = faults.modulus, (faults.syndromes.shape[1], 64 // _lane_bits(faults.modulus))
    largest = min(modulus, max(2, 2**62 // modulus // max(shape[0], 1)))
    factors = np.random.default_rng(0).integers(largest, size=shape)
    return np.asarray((faults.syndromes @ factors % modulus).astype(digit_type(modulus)))


def _meet(faults: Faults, plan: tuple[int, int, bool, int, int], goal: Goal, call: Call) -> Array:
    return faults.sums(faults.packed().meet(_keys(faults), *plan, goal, call))


class Meeting(Method):
    """It suits high rates, and it searches every space."""

    name = "meeting"

    def _errors(self, weight: int) -> float:
        space = self.setting.space
        if weight > space.length < space.heaviest:
            return as_float(math.comb(space.fault_count + weight - 1, weight))
        each = space.fault_count // space.length
        return as_float(math.comb(space.length, weight) * each**weight)

    @cached_property
    def _leading_share(self) -> float:
        orbits = self.setting.orbits
        share = 1 if orbits is None else len(set(orbits.tolist())) / len(orbits)
        return share / self.setting.space.scalar_count

    def _split(self, left: int, right: int) -> tuple[float, tuple[int, int, bool, int, int]]:
        """The time, and the kernel's plan: the more tasks, the smaller the table of each."""
        setting, modulus = self.setting, self.setting.space.modulus
        share = min(left * self._leading_share, 1 / setting.space.scalar_count)
        sides = self._errors(left) * share, self._errors(right)
        prefixes = self._errors(left - 1) * share + self._errors(max(right - 1, 0))
        entry = (64 + 8 * max(left, right)) * setting.options.thread_count
        room = int(min(2 * min(sides), MOST_ERRORS))
        if not setting.fits(room * entry + setting.fault_bytes):
            room = int(setting.memory - setting.fault_bytes) // entry
        room = max(room, FEWEST_ERRORS)

        def seconds(digits: int) -> float:
            tasks: int = modulus**digits
            stored = min(sides) / tasks
            step = CACHED_STEP if stored <= CACHED_ERRORS else UNCACHED_STEP
            work = (min(sides) + max(sides) * max(stored / room, 1)) * step
            idle = max(setting.options.thread_count / tasks, 1)
            return (work + tasks * prefixes * max(stored / room, 1) * PREFIX_STEP) * idle

        digits = min(range(MOST_TASK_BITS // _lane_bits(modulus) + 1), key=seconds)
        return seconds(digits), (left, right, sides[0] <= sides[1], digits, room)

    def plan(self, aim: Aim) -> list[Task] | None:
        setting, splits, total = self.setting, [], 0.0
        setup = setting.fault_seconds
        least = self._errors(aim.weight // 2) * self._leading_share * CACHED_STEP
        if setup + least > aim.to_beat or not setting.fits(2 * setting.fault_bytes):
            return None
        for weight in range(aim.lower, aim.weight + 1):
            if weight % setting.space.divisor == 0:
                lefts = range((weight + 1) // 2, min(weight // 2 + 1, weight) + 1)
                splits.append(min(self._split(left, weight - left) for left in lefts))
                if (total := total + setup + splits[-1][0]) > aim.to_beat:
                    return None
        return [
            Task(setup + seconds, partial(_meet, setting.faults, plan, aim.goal))
            for seconds, plan in splits
        ]
