"""One space under search: what is proved of it, and which step is the cheapest next."""

from __future__ import annotations

import math
from collections.abc import Sequence
from functools import cached_property
from typing import NamedTuple

from sage_fglm.runtime.deadlines import check_time
from sage_fglm.runtime.errors import TooLargeError
from sage_fglm.runtime.options import Options, format_bytes
from sage_fglm.syndromes.distance.additive import AdditiveCode, rank
from sage_fglm.syndromes.distance.methods.base import Aim, Method, Setting
from sage_fglm.syndromes.distance.methods.clusters import Clusters
from sage_fglm.syndromes.distance.methods.cycles import ShortestCycles
from sage_fglm.syndromes.distance.methods.every_word import EveryWord
from sage_fglm.syndromes.distance.methods.information_sets import InformationSets
from sage_fglm.syndromes.distance.methods.meeting import Meeting
from sage_fglm.syndromes.distance.methods.supports import DependentColumns
from sage_fglm.syndromes.distance.spaces import WordSpace
from sage_fglm.syndromes.distance.symmetry import Orbits, distinct_rows, lightest_words
from sage_fglm.syndromes.distance.tasks import Task, Watcher, total_seconds
from sage_fglm.syndromes.model.arrays import Array

# Those whose planning is cheap come first, and tell the others what to beat.
METHODS: tuple[type[Method], ...] = (
    InformationSets,
    DependentColumns,
    EveryWord,
    Meeting,
    Clusters,
    ShortestCycles,
)
LEAP = 6  # a step may take so many times the least one, if it proves more
GLANCE_FROM, STUDY_FROM = 0.05, 1.0  # the seconds of a step that symmetry might shorten
STUDY_SHARE = 0.1
MOST_SYMBOLS = 15  # each is a point that a symmetry moves
MOST_CHECKS_PER_POSITION = 4


class Step(NamedTuple):
    """Tasks that find a word of at most this weight, or else prove that there is none."""

    method: str
    weight: int
    tasks: list[Task]

    @property
    def seconds(self) -> float:
        """The predicted time on one core."""
        return total_seconds(self.tasks)


class Part:
    """No word of the space that counts weighs less than ``lower``."""

    def __init__(
        self,
        space: WordSpace,
        options: Options,
        watcher: Watcher = check_time,
        kinds: Sequence[type[Method]] = METHODS,
    ) -> None:
        options.require_memory(space.basis_bytes, "a basis of the code")
        is_forced = options.algorithm == "pattern" and Meeting in kinds
        self.space, self._kinds = space, [Meeting] if is_forced else kinds
        self.lower: float = math.inf if space.is_empty else space.divisor
        self._studied = 0.0
        self._adopt(Setting(space, options, watcher))

    def _adopt(self, setting: Setting) -> None:
        self.setting = setting
        self._methods = [kind(setting) for kind in self._kinds if kind.applies_to(setting.space)]

    def exclude(self, weight: float) -> None:
        """Record that no word weighs this much or less."""
        divisor = self.space.divisor
        lower = (weight // divisor + 1) * divisor if weight < self.space.heaviest else math.inf
        self.lower = max(self.lower, lower if lower <= self.space.heaviest else math.inf)

    def cheapest(self, aim: Aim) -> Step | None:
        """The fastest method's step, if any beats the aim's time."""
        best = None
        for method in self._methods:
            tasks = method.plan(aim)
            if tasks is not None and total_seconds(tasks) < aim.to_beat:
                best = Step(method.name, aim.weight, tasks)
                aim = aim._replace(to_beat=best.seconds)
        return best

    def require_step(self, aim: Aim) -> Step:
        """As ``cheapest``, where only memory can stand in the way."""
        if (step := self.cheapest(aim)) is None:
            raise self.too_large(f"the search for words of weight {aim.weight}")
        return step

    def too_large(self, what: str) -> TooLargeError:
        """The error for work whose size is not known, except that it is beyond the limit."""
        return TooLargeError(
            f"{what} needs more than the {format_bytes(self.setting.memory)} allowed; "
            "raise the limit with memory_limit= (in bytes)"
        )

    def next_step(self, upper: float, at_least: float, at_most: float) -> Step:
        """The step that proves most, among those that take little longer than the least.

        Each step starts afresh. That wastes little, since their times grow geometrically.
        """
        lower, divisor = int(self.lower), self.space.divisor
        last = int(min(upper - 1, self.space.heaviest)) // divisor * divisor
        if step := self.cheapest(Aim(last, lower, to_beat=at_least)):
            return step
        step = self.require_step(Aim(lower, lower))
        allowed = min(max(LEAP * step.seconds, at_least), at_most)
        if lower < last and (final := self.cheapest(Aim(last, lower, to_beat=allowed))):
            return final
        allowed, stride = max(min(step.seconds * 1.5, allowed), min(at_least, allowed)), divisor
        while (weight := step.weight + stride) < last:
            if not (further := self.cheapest(Aim(weight, lower, to_beat=allowed))):
                break
            step, stride = further, 2 * stride
        return step

    @cached_property
    def _orbits(self) -> Orbits:
        assert isinstance(self.space, AdditiveCode)
        return Orbits(self.space)

    def study(self, seconds: float) -> bool:
        """Look for symmetry and for sparser checks, as long as a step of this time justifies.

        Return whether the step should be planned again.
        """
        code, setting = self.setting.space, self.setting
        if not isinstance(code, AdditiveCode) or seconds < max(GLANCE_FROM, 4 * self._studied):
            return False
        orbits, budget = self._orbits, min(seconds * STUDY_SHARE, 1e4)
        before, self._studied = (orbits.count, code), seconds
        orbits.try_shifts()
        is_small = code.symbol_count <= MOST_SYMBOLS and not code.is_long
        if is_small and orbits.count > 1 and Clusters.applies_to(code):
            checks = distinct_rows(code.dual().multiples(code.checks))
            orbits.try_words(checks, True, setting, budget)
        if is_small and seconds >= STUDY_FROM and 8 * orbits.count > code.length:
            if (light := lightest_words(code.dual(), setting, budget / 2)) is not None:
                orbits.try_words(light, True, setting, budget)
                code = _with_sparser_checks(code, light)
            elif (words := lightest_words(code, setting, budget / 2)) is not None:
                orbits.try_words(words, False, setting, budget)
        if (orbits.count, code) == before:
            return False
        self._adopt(Setting(code, setting.options, setting.watcher, orbits.firsts))
        return True


def _with_sparser_checks(code: AdditiveCode, checks: Array) -> AdditiveCode:
    """A generator matrix hides the sparse checks of an LDPC code, which are light dual words."""
    if len(checks) > MOST_CHECKS_PER_POSITION * code.length:
        return code
    other = code.with_checks(checks, code.observables)
    is_sparser = 2 * other.fault_weight / len(checks) < code.fault_weight / code.check_count
    spans = is_sparser and rank(checks, code.modulus) + len(code.generators) == checks.shape[1]
    return other if spans else code
