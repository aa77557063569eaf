"""The sets of faults of a noise model that no detector sees."""

from __future__ import annotations

from functools import cached_property

import numpy as np

from sage_fglm.runtime.deadlines import check_time
from sage_fglm.runtime.options import Options
from sage_fglm.syndromes.distance.additive import BYTES_PER_DIGIT, AdditiveCode
from sage_fglm.syndromes.distance.sectors import row_hashes
from sage_fglm.syndromes.distance.spaces import Faults, WordSpace
from sage_fglm.syndromes.model.arrays import Array
from sage_fglm.syndromes.model.noise import Noise, as_numbers, sparse_rows

DENSE_FAULTS = 1 << 12  # so many are always few enough for a generator matrix
MOST_DENSE_FAULTS = 1 << 13


def _closed_places(noise: Noise, keys: Array) -> Array:
    """For each place, whether the sum of two of its symbols has the effect of a third."""
    sizes = np.diff(noise.starts)
    closed = np.ones(noise.places, bool)
    for size in np.unique(sizes[sizes > 2]).tolist():
        places = np.flatnonzero(sizes == size)
        own = np.sort(keys[noise.starts[places, None] + np.arange(size)])
        for symbol in range(1, size):
            closed[places] &= (np.sort(own ^ own[:, symbol, None]) == own).all(axis=1)
    return closed


def needed_faults(noise: Noise) -> Array:
    """The faults of a binary model, without those that another can always replace.

    A lightest word never has two faults with the effects of one closed place, since their sum
    would do. So of equal faults at closed places, one is enough.
    """
    from scipy.sparse import hstack

    if not noise.observables:
        return noise.faults
    effects = hstack([noise.syndromes, noise.flips], format="csr").astype(np.int64)
    keys = row_hashes(effects)[1]
    faults = np.flatnonzero(np.diff(effects.indptr))
    closed = faults[_closed_places(noise, keys)[noise.place_of_symbol[faults]]]
    _, firsts, classes = np.unique(keys[closed], return_index=True, return_inverse=True)
    twins = closed[firsts[classes]]
    is_equal = np.diff((effects[closed] != effects[twins]).indptr) == 0
    return np.setdiff1d(faults, closed[is_equal & (twins != closed)])


class FaultSets(WordSpace):
    """A word has a bit for each of ``symbols``, which are faults of a binary model.

    Faults of one place exclude each other.
    """

    modulus = 2

    def __init__(self, noise: Noise, symbols: Array, options: Options) -> None:
        self._memory = options.allowed_memory()
        syndromes, self._flips = noise.syndromes[symbols], noise.flips[symbols]
        self._syndromes = syndromes[:, np.unique(syndromes.indices)]
        self._places = noise.place_of_symbol[symbols]
        self.length = self.fault_count = len(symbols)
        self.check_count, self.has_observables = self._syndromes.shape[1], noise.observables > 0
        self.heaviest, self.basis_bytes = len(np.unique(self._places)), self.check_count**2 // 4

    @property
    def fault_weight(self) -> float:
        return int(self._syndromes.nnz) / max(self.length, 1)

    @cached_property
    def faults(self) -> Faults:
        from scipy.sparse import identity

        words = sparse_rows(identity(self.length, np.int64))
        return Faults(2, self._syndromes, self._flips, words, self._places, self._places >= 0)

    @cached_property
    def _sampled(self) -> Array:
        """The faults with the fewest detectors."""
        count = max(DENSE_FAULTS, 2 * self.check_count)
        return np.sort(np.argsort(np.diff(self._syndromes.indptr), kind="stable")[:count])

    @cached_property
    def subcode(self) -> AdditiveCode | None:
        """In it, no fault excludes another."""
        size = len(self._sampled)
        digits = size * (size + self.check_count + self._flips.shape[1])
        if not 0 < size <= MOST_DENSE_FAULTS or digits * BYTES_PER_DIGIT > self._memory:
            return None
        matrices = self._syndromes, self._flips
        return AdditiveCode(2, *(m[self._sampled].astype(np.uint8).T.toarray() for m in matrices))

    def from_subcode(self, words: Array) -> Array:
        whole = np.zeros((len(words), self.length), np.uint8)
        whole[:, self._sampled] = words
        return np.asarray(whole[self.are_words(whole)])

    def simplest(self) -> WordSpace:
        """The same words as a code, which more methods can search, if they are one."""
        is_code = self.heaviest == self.length == len(self._sampled)
        return (self.subcode if is_code else None) or self

    @cached_property
    def _first_dependency(self) -> Array | None:
        """The earliest word if no fault excludes another, by elimination on integers' bits."""
        pivots: dict[int, tuple[int, int, int]] = {}
        taken: list[int] = []
        effects = zip(as_numbers(self._syndromes), as_numbers(self._flips), strict=True)
        for fault, (syndrome, flips) in enumerate(effects):
            check_time()
            sources = 1 << len(taken)
            while pivot := pivots.get(syndrome.bit_length()):
                syndrome, flips, sources = syndrome ^ pivot[0], flips ^ pivot[1], sources ^ pivot[2]
            if syndrome:
                pivots[syndrome.bit_length()] = syndrome, flips, sources
                taken.append(fault)
            elif flips or not self.has_observables:
                word = np.zeros(self.length, np.uint8)
                word[[own for i, own in enumerate([*taken, fault]) if sources >> i & 1]] = 1
                return word
        return None

    @property
    def is_empty(self) -> bool:
        return self._first_dependency is None

    def first_word(self) -> Array | None:
        word = self._first_dependency
        return word if word is not None and self.are_words(word[None])[0] else None

    def are_words(self, words: Array) -> Array:
        bits = words.astype(np.int64)
        effects = bits @ self._flips % 2 if self.has_observables else bits
        places = [self._places[word > 0] for word in words]
        is_possible = np.array([len(set(own.tolist())) == len(own) for own in places], bool)
        is_detected = (bits @ self._syndromes % 2).any(axis=1)
        return np.asarray(effects.any(axis=1) & is_possible & ~is_detected)

    def arrays(self) -> list[Array]:
        matrices = self._syndromes, self._flips
        return [self._places, *(part for m in matrices for part in (m.indptr, m.indices))]
