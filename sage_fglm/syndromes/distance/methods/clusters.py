"""Sparse checks: a light word is a connected cluster, which grows by mending checks."""

from __future__ import annotations

from functools import partial

from sage_fglm.kernels.distance import counts_at_once
from sage_fglm.syndromes.distance.methods.base import Aim, Method, Setting
from sage_fglm.syndromes.distance.spaces import Faults, WordSpace
from sage_fglm.syndromes.distance.tasks import NANOSECOND, Call, Goal, Task
from sage_fglm.syndromes.model.arrays import Array

DENSEST = 0.3  # of the checks, for one fault; random checks have at least a half
ESTIMATE_SECONDS = 3e-3
STEP, STEP_PER_VECTOR = 110 * NANOSECOND, 10 * NANOSECOND
DEPTH = 64  # each thread keeps a set of faults for each depth


def _grow(faults: Faults, goal: Goal, call: Call) -> Array:
    return faults.sums(faults.packed().clusters(goal, call))


class Clusters(Method):
    """Its time is predicted from a sample of its own search tree."""

    name = "clusters"

    def __init__(self, setting: Setting) -> None:
        super().__init__(setting)
        space = setting.space
        words = 8 * -(-space.fault_count // 512)
        self._step = STEP + STEP_PER_VECTOR * words / counts_at_once()
        sets = space.check_count + DEPTH * setting.options.thread_count
        self._bytes = 8 * words * sets + setting.fault_bytes
        self._known: dict[int, float] = {}

    @classmethod
    def applies_to(cls, space: WordSpace) -> bool:
        return space.fault_weight <= max(DENSEST * space.check_count, 4)

    def _seconds(self, weight: int) -> float:
        if weight not in self._known:
            self.setting.watcher(0)
            steps = self.setting.faults.packed().cluster_steps(weight, Call())
            self._known[weight] = steps * self._step
        return self._known[weight]

    def plan(self, aim: Aim) -> list[Task] | None:
        setup = self.setting.fault_seconds
        if setup + ESTIMATE_SECONDS > aim.to_beat or not self.setting.fits(self._bytes):
            return None
        # A sample of a far deeper tree would itself take long.
        for weight in (*range(aim.lower, aim.weight, 4), aim.weight):
            if self._seconds(weight) > aim.to_beat:
                return None
        task = partial(_grow, self.setting.faults, aim.goal)
        return [Task(setup + self._seconds(aim.weight), task)]
