"""Codes over the integers modulo m, under Hamming's or Lee's weight."""

from __future__ import annotations

from dataclasses import replace
from functools import cached_property

import numpy as np

from sage_fglm.syndromes.distance.additive import BYTES_PER_DIGIT
from sage_fglm.syndromes.distance.spaces import Faults, WordSpace
from sage_fglm.syndromes.model.arrays import Array, product_modulo
from sage_fglm.syndromes.model.modular import right_kernel


class ResidueCode(WordSpace):
    """The words orthogonal to the rows of ``checks``.

    In the Lee metric the faults are 1 and -1, and a position may take them many times.
    """

    def __init__(self, modulus: int, checks: Array, is_lee: bool) -> None:
        self.modulus, self.checks, self._is_lee = modulus, checks, is_lee
        self.check_count, self.length = checks.shape
        # A range, since the modulus may be too large for a list.
        self._symbols = sorted({1, modulus - 1}) if is_lee else range(1, modulus)
        self.has_observables = is_lee  # see ``faults``
        self.fault_count = self.length * len(self._symbols)
        self.heaviest = self.length * (modulus // 2 if is_lee else 1)
        self.basis_bytes = self.length**2 * BYTES_PER_DIGIT

    @cached_property
    def generators(self) -> Array:
        """Each word is one sum of these rows, with factors below ``orders``."""
        return right_kernel(self.checks, self.modulus)

    @cached_property
    def orders(self) -> list[int]:
        """The order of each generator's first nonzero digit."""
        return [self.modulus // int(row[row > 0][0]) for row in self.generators]

    @cached_property
    def faults(self) -> Faults:
        symbols = np.array(self._symbols)[:, None]
        faults = Faults.of_code(self.modulus, symbols, self.checks, self.checks[:0])
        # Each digit is an observable, since faults at one position can cancel.
        return replace(faults, flips=faults.words, may_repeat=self._is_lee)

    def first_word(self) -> Array | None:
        return self.lightest(self.generators)

    def are_words(self, words: Array) -> Array:
        is_detected = product_modulo(words, self.checks.T, self.modulus).any(axis=1)
        return np.asarray(words.any(axis=1) & ~is_detected)

    def weights(self, words: Array) -> Array:
        digits = words.astype(np.int64)
        costs = np.minimum(digits, self.modulus - digits) if self._is_lee else digits > 0
        return np.asarray(costs.sum(axis=1))

    def arrays(self) -> list[Array]:
        return [self.checks, np.array(self._is_lee)]
