"""Small codes over the integers modulo m, which have no information sets: weigh every word."""

from __future__ import annotations

import math
from functools import partial

import numpy as np

from sage_fglm.syndromes.distance.methods.base import Aim, Method
from sage_fglm.syndromes.distance.residues import ResidueCode
from sage_fglm.syndromes.distance.spaces import WordSpace, digit_type
from sage_fglm.syndromes.distance.tasks import CALL_SECONDS, NANOSECOND, Call, Goal, Task
from sage_fglm.syndromes.model.arrays import ENTRIES_AT_ONCE, Array, place_values, product_modulo

DIGIT_STEP = 20 * NANOSECOND
MOST_WORDS = 1 << 62


def _light_words(code: ResidueCode, goal: Goal, call: Call) -> Array:
    count, step = math.prod(code.orders), 1 + ENTRIES_AT_ONCE // code.length
    found, size = [np.zeros((0, code.length), np.uint32)], 0
    for start in range(1 + call.share * step, count, call.shares * step):
        numbers = np.arange(start, min(start + step, count))
        factors = numbers[:, None] // place_values(code.orders) % code.orders
        words = product_modulo(factors, code.generators, code.modulus)
        if len(words := words[code.weights(words) <= goal.bound]):
            found.append(words)
        if (size := size + len(words)) > goal.room:
            break
        call.watcher(start / count)
    return np.vstack(found).astype(digit_type(code.modulus))


class EveryWord(Method):
    """Its time does not depend on the weight."""

    name = "every word"

    @classmethod
    def applies_to(cls, space: WordSpace) -> bool:
        return isinstance(space, ResidueCode) and math.prod(space.orders) <= MOST_WORDS

    def plan(self, aim: Aim) -> list[Task]:
        code = self.setting.space
        assert isinstance(code, ResidueCode)
        seconds = CALL_SECONDS + math.prod(code.orders) * code.length * DIGIT_STEP
        return [Task(seconds, partial(_light_words, code, aim.goal))]
