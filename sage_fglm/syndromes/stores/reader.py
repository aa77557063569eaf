"""What it takes to decode with a table, free of Sage objects so that any thread can use it."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cached_property
from typing import TypeVar

import numpy as np

from sage_fglm.kernels import cosets
from sage_fglm.runtime.errors import TooLargeError
from sage_fglm.syndromes.building.semirings import KEY_LIMIT
from sage_fglm.syndromes.building.workspace import Report
from sage_fglm.syndromes.files.contents import Contents
from sage_fglm.syndromes.model.arrays import (
    Array,
    digits_of,
    product_modulo,
    require_symbols,
    whole_numbers,
)
from sage_fglm.syndromes.stores.base import Store

UNREACHED = -1
NO_LIST = np.zeros(0, dtype=np.uint64)
Found = TypeVar("Found")


def within_memory(method: Callable[..., Found], *arguments: object) -> Found:
    """Call a kernel that may search for cheapest words."""
    try:
        return method(*arguments)
    except cosets.OverBudget:
        raise TooLargeError(
            "the search for words outgrew the memory that is allowed; "
            "raise the limit with memory_limit= (in bytes)"
        ) from None


@dataclass
class Reader:
    """A store with its bytes. ``memory`` bounds searches and caches."""

    store: Store
    contents: Contents
    memory: int = KEY_LIMIT

    def __post_init__(self) -> None:
        self._job, self._model = self.store.job, self.store.job.model
        self.is_shortened, self._q = self._model.is_wide, self._model.weights.shape[1]
        # Whether a distance is a leader's price, and not its number of nonzero symbols.
        self.weighed = self._job.in_metric and self._model.dearest > 1

    def __getstate__(self) -> dict[str, object]:
        return vars(replace(self))

    @cached_property
    def _mixing(self) -> Array:
        return self._model.mixing(self.store.keys.seed)

    @cached_property
    def keys(self) -> cosets.StoredKeys:
        """The compiled store."""
        model = self._model
        moduli = (model.p,) * self._mixing.shape[1] if self.is_shortened else model.moduli
        return self.store.reader(moduli, self.contents.compiled())

    @cached_property
    def kernel(self) -> cosets.CosetTable:
        """The compiled table."""
        job, model, rows = self._job, self._model, self._model.rows
        if self.is_shortened:
            rows = product_modulo(model.residues.T, self._mixing, model.p).T
        own, tops = job.spellings or (model.weights, NO_LIST)
        return cosets.CosetTable(
            self.keys,
            self.store.keys.step_bits,
            getattr(cosets.Descent, self.store.keys.descent),
            rows,
            model.p,
            model.degree,
            own,
            model.weights if job.spellings else NO_LIST,
            tops,
            job.tie_scale,
            job.positions,
            KEY_LIMIT if job.max_cost is None else min(job.max_cost, KEY_LIMIT),
        )

    @cached_property
    def _checks(self) -> Array:
        """A row of residues for each digit of a word."""
        slots = np.argsort(self._job.positions)
        return np.asarray(self._model.rows_of(slots).T * self._model.scales)

    def _residues(self, words: Array) -> Array:
        p, degree = self._model.p, self._model.degree
        return product_modulo(digits_of(words, p, degree), self._checks, p)

    def are_codewords(self, words: Array) -> Array:
        """For words that the table takes for codewords, whether each really is one."""
        if not self.is_shortened:
            return np.ones(len(words), dtype=bool)
        return np.asarray(~self._residues(words).any(axis=1))

    def decode(
        self, words: Array, threads: int, progress: Report = None, first_row: int = 0
    ) -> tuple[Array, Array]:
        """The codewords and the distances for an array of integers, with one word per row."""
        words = whole_numbers(words, "words")
        words = np.asarray(words, dtype=self.symbol_type(words.dtype))
        codewords = np.empty(words.shape, dtype=words.dtype)
        distances = np.empty(len(words), dtype=np.int64)
        settings = self.weighed, self.memory, threads, progress
        row = within_memory(self.kernel.decode, words, codewords, distances, *settings)
        require_symbols(words[row : row + 1], self._q, first_row + row)
        if self.is_shortened:
            wrong = ~self.are_codewords(codewords)
            codewords[wrong], distances[wrong] = words[wrong], UNREACHED
        return codewords, distances

    def leaders(self, digits: Array, threads: int, progress: Report = None) -> tuple[Array, Array]:
        """The leaders and their distances from 0, for syndromes in the table's own digits."""
        dtype = np.min_scalar_type(self._q - 1)
        errors = np.zeros((len(digits), len(self._job.positions)), dtype=dtype)
        distances = np.empty(len(digits), dtype=np.int64)
        if self.is_shortened:
            residues = digits * self._model.scales
            digits = product_modulo(residues, self._mixing, self._model.p)
        settings = self.weighed, self.memory, threads, progress
        within_memory(self.kernel.leaders_of, digits, errors, distances, *settings)
        if self.is_shortened:
            wrong = (self._residues(errors) != residues).any(axis=1)
            errors[wrong], distances[wrong] = 0, UNREACHED
        return errors, distances

    def symbol_type(self, given: np.dtype[np.generic]) -> np.dtype[np.generic]:
        """The type of the codewords for words of type ``given``: the same, if it holds them."""
        given = np.dtype(np.uint8) if given.kind == "b" else given.newbyteorder("=")
        too_narrow = given.kind in "iu" and np.iinfo(given.str).max < self._q - 1
        return np.dtype(np.int64) if too_narrow else given
