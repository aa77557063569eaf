"""The orbits of a code's positions under those automorphisms that are quickly found.

Any set of words may suggest a map. It is used only once it is checked on the code, so a missed
word or a missed map costs time, and never a wrong answer.
"""

from __future__ import annotations

import math

import numpy as np

from sage_fglm.kernels.distance import symmetries
from sage_fglm.syndromes.distance.additive import AdditiveCode, RowSpan, rank
from sage_fglm.syndromes.distance.methods.base import Setting
from sage_fglm.syndromes.distance.sampling import Sampler
from sage_fglm.syndromes.distance.tasks import NANOSECOND, Call, Goal, run_tasks
from sage_fglm.syndromes.model.arrays import Array, digits_of, symbols_of

MOST_SHIFTS = 8
MOST_ENTRIES = 1 << 25  # in the light words that suggest maps
BYTES_PER_ENTRY = 24
REFINEMENT_STEP = 2 * NANOSECOND
SIGHTINGS = 16  # of each word, so that none of a million is likely to be missed
FIRST_BATCH, SIGHTING_SECONDS = 1e-3, 2e-6
FAIR_SAMPLE = 256  # words, from which their number can be told


def distinct_rows(rows: Array) -> Array:
    """The different rows, in an order that depends on them alone."""
    if not len(rows):
        return rows
    keys = np.ascontiguousarray(rows).view(f"V{rows.shape[1] * rows.itemsize}")
    # For the values alone, NumPy would first import its masked arrays.
    return np.asarray(rows[np.unique(keys, return_index=True)[1]])


def lightest_words(code: AdditiveCode, setting: Setting, seconds: float) -> Array | None:
    """Very likely all words of least weight; or ``None``, if they take more time or room."""
    words = code.generators
    if not len(words):
        return None
    sampler, batch = Sampler(code, setting), FIRST_BATCH
    entries = min(MOST_ENTRIES, setting.memory // BYTES_PER_ENTRY)
    room = entries // (code.length * code.width * code.scalar_count) + 1
    while (seen := sampler.sightings(weight := int(code.weights(words).min()))) < SIGHTINGS:
        words = words[code.weights(words) == weight]
        count = len(words) / (-math.expm1(-seen) if seen and len(words) >= FAIR_SAMPLE else 1)
        if count > room or sampler.seconds + count * SIGHTINGS * SIGHTING_SECONDS > seconds:
            return None
        task = sampler.task(Goal(weight, 0, room), batch)
        found = run_tasks([task], setting.options, lambda _: setting.watcher(0))
        words, batch = distinct_rows(np.vstack([words, *found])), min(2 * batch, seconds / 4)
    return distinct_rows(code.multiples(words[code.weights(words) == weight]))


class Orbits:
    """``firsts`` has the first position of each position's orbit, under the maps found so far."""

    def __init__(self, code: AdditiveCode) -> None:
        self._code, self.firsts = code, np.arange(code.length)
        self._checks = RowSpan(code.checks, code.modulus)
        self._effects = RowSpan(np.vstack([code.checks, code.observables]), code.modulus)

    @property
    def count(self) -> int:
        """The number of orbits."""
        return int((self.firsts == np.arange(len(self.firsts))).sum())

    def _try(self, targets: Array, blocks: Array) -> None:
        """Join orbits, if the checks keep their span when ``blocks[i]`` takes i to its target."""
        code, p = self._code, self._code.modulus
        if (self.firsts[targets] == self.firsts).all():
            return
        for rows, span in (
            (code.checks[:2], self._checks),  # these refute most guesses
            (code.checks, self._checks),
            (code.observables, self._effects),
        ):
            symbols = rows.reshape(len(rows), code.length, code.width).astype(np.int64)
            images = np.einsum("rni,nij->rnj", symbols, blocks)[:, np.argsort(targets)] % p
            if not span.holds(images.reshape(rows.shape)):
                return
        if any(rank(block, p) < code.width for block in np.unique(blocks, axis=0)):
            return
        while (self.firsts[targets] != self.firsts).any():
            lower = np.minimum(self.firsts, self.firsts[targets])
            renamed = np.arange(code.length)
            np.minimum.at(renamed, self.firsts, lower)
            self.firsts = renamed[self.firsts]

    def try_shifts(self) -> None:
        """The maps of cyclic and quasi-cyclic codes, and of those extended at the end."""
        length, width = self._code.length, self._code.width
        blocks = np.broadcast_to(np.eye(width, dtype=np.int64), (length, width, width))
        for moved in length, length - 1:
            for shift in range(1, min(MOST_SHIFTS + 1, moved)):
                if moved % shift == 0:
                    self._try(np.r_[np.roll(np.arange(moved), shift), moved:length], blocks)

    def try_words(self, words: Array, are_checks: bool, setting: Setting, seconds: float) -> None:
        """The maps that permute these words of the code, or of its dual.

        The points are the nonzero symbols at each position, so maps may scale and conjugate.
        """
        code, each = self._code, self._code.symbol_count
        if not setting.fits(words.size * BYTES_PER_ENTRY):
            return
        p, width = code.modulus, code.width
        symbols = symbols_of(words, p, width) if width > 1 else words
        rows, positions = np.nonzero(symbols)
        members = np.r_[positions * each + symbols[rows, positions] - 1, : code.fault_count]
        starts = np.r_[0, np.r_[np.bincount(rows), [each] * code.length].cumsum()]
        call, budget = Call(watcher=setting.watcher), seconds / REFINEMENT_STEP
        for found in symmetries(starts, members, code.fault_count, budget, call):
            units = np.reshape(found, (-1, each))[:, p ** np.arange(width) - 1]
            targets, images = np.divmod(units, each)
            targets, blocks = targets[:, 0], digits_of(images[..., None] + 1, p, width)
            if len(set(targets.tolist())) < code.length:
                continue
            if not are_checks:  # the transpose of a map of the code is one of its dual
                targets = np.argsort(targets)
                blocks = blocks[targets].transpose(0, 2, 1)
            self._try(targets, blocks)
