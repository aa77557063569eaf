"""The likeliest codewords and the symbols' posteriors, from a code's checks alone.

A search around the hard decision settles nearly every word. A word that outlasts its budget goes to
the code's trellis, whose cost does not depend on the word.
"""

from __future__ import annotations

import math
from contextlib import suppress
from functools import cached_property
from typing import TypeAlias

import numpy as np
from numpy.typing import NDArray

from sage_fglm.codes.cosets.checks import Checks
from sage_fglm.codes.cosets.table import CodeTable
from sage_fglm.codes.soft.values import (
    BYTES_PER_VALUE,
    Reals,
    as_costs,
    as_half_ratios,
    read_values,
    refuse_nan,
)
from sage_fglm.kernels import soft as kernels
from sage_fglm.runtime.aliases import MatrixLike, SageVector
from sage_fglm.runtime.errors import TooLargeError
from sage_fglm.runtime.holdings import frees_memory
from sage_fglm.runtime.options import Options, whole_number
from sage_fglm.runtime.progress import Progress
from sage_fglm.syndromes.model.modular import span_size

Symbols = NDArray[np.unsignedinteger]
Outcomes = NDArray[np.uint8]
Decoded: TypeAlias = Symbols | SageVector | tuple[Symbols | SageVector, NDArray[np.bool_] | bool]
MOST_CHECKS_AS_BITS = 128
BRANCHES_PER_STEP = 4  # a step of the search takes as long as so many branches of the trellis
LEAST_STEPS, FIRST_STEPS, MOST_STEPS = 256, 1 << 22, 1 << 35
AMPLE_ROOM = 1 << 25  # weights of the trellis; keeping more than these saves little time
BYTES_PER_PREFIX = 32


class UnsettledWordError(TooLargeError):
    """One word is too hard. ``codewords`` and ``proved`` hold what was found for every row."""

    codewords: Symbols
    proved: NDArray[np.bool_]


class SoftDecoder:
    """A code's ``table`` shortens the search, if it has each coset's Hamming weight."""

    def __init__(self, checks: Checks, table: CodeTable | None = None) -> None:
        alphabet, weights = checks.alphabet, None
        if table is None:
            rows = checks.residues()
            moduli = [alphabet.p] * len(rows)
        else:
            rows = table.problem.by_position(table.problem.model.rows)
            moduli = list(table.problem.model.moduli)
            with suppress(TooLargeError):  # they may have to be copied out of the table
                weights = table.hamming_weights()
        self.alphabet, self._checks = alphabet, checks
        self._kernel = kernels.SoftChecks(alphabet.p, alphabet.degree, moduli, rows, weights)
        self._in_bits = alphabet.q == 2 and len(moduli) <= MOST_CHECKS_AS_BITS

    @cached_property
    def _trellis(self) -> kernels.CodeTrellis:
        return kernels.CodeTrellis(self._kernel)

    @cached_property
    def _states(self) -> Reals:
        return np.minimum(self._trellis.states, 2.0**900)

    @cached_property
    def _trellis_steps(self) -> int:
        """The steps of the search that take as long as a sweep of the trellis."""
        return LEAST_STEPS + int(self._states.sum()) * self.alphabet.q // BRANCHES_PER_STEP

    @cached_property
    def _codewords(self) -> int:
        alphabet = self.alphabet
        return int(alphabet.q**alphabet.length // span_size(self._checks.residues(), alphabet.p))

    def _means(self, rows: int, size: int, options: Options) -> tuple[float, int]:
        """The weights that a sweep of the trellis may keep, and as many threads as then fit."""
        states, (n, p, q) = self._states, (self.alphabet.length, self.alphabet.p, self.alphabet.q)
        highs = states * min(1, p / kernels.MOST_LOW_STATES)
        sections = q * (np.minimum(states, kernels.MOST_LOW_STATES) + highs + 1).sum()
        room = min(states.sum(), AMPLE_ROOM)
        layers = 3 + (0 if room < AMPLE_ROOM else n.bit_length())
        shared = BYTES_PER_VALUE * int(sections + 2 * rows * n * q + rows * n * size)
        each = BYTES_PER_VALUE * int(room + layers * states.max() + 2 * n * q)
        each += BYTES_PER_PREFIX * size * (n + 2 * q)
        width = math.log2(states.max())
        options.require_memory(shared + each, f"the code's trellis, of 2^{width:.3g} states,")
        threads = min(options.thread_count, rows)
        if threads > 1:
            threads = min(threads, max(1, (options.allowed_memory() - shared) // each))
        return room, threads

    def _search(
        self, rows: Reals, size: int, budget: int, limit: float, options: Options, last: bool
    ) -> tuple[Symbols, Outcomes]:
        if not self._in_bits:
            values = as_costs(rows)
        else:
            values, limit = (as_half_ratios(rows), limit / 2) if rows.ndim == 3 else (rows, limit)
        with Progress("Hard words" if last else "Soft decoding", options.progress) as progress:
            words, outcomes = self._kernel.search(
                values, size, budget, limit, last, options.thread_count, progress
            )
        if kernels.NOT_A_NUMBER in outcomes:
            refuse_nan(rows)
        return words, outcomes

    def _sweep(
        self, rows: Reals, size: int, limit: float, options: Options
    ) -> tuple[Symbols, Outcomes]:
        means = self._means(len(rows), size, options)
        refuse_nan(rows)
        with Progress("Trellis", options.progress) as progress:
            return self._trellis.cheapest(as_costs(rows), size, limit, *means, progress)

    def cheapest(
        self, rows: Reals, size: int, options: Options, limit: float = math.inf
    ) -> tuple[Symbols, Outcomes]:
        """The ``size`` cheapest codewords of each row, if they are within ``limit`` of it."""
        if options.wants_pattern:
            return self._sweep(rows, size, limit, options)
        # The easy rows come first, so that a hard one cannot cost them their answers.
        budget = min(size * LEAST_STEPS + self._trellis_steps, size * FIRST_STEPS)
        words, outcomes = self._search(rows, size, budget, limit, options, last=False)
        if not len(hard := np.flatnonzero(outcomes == kernels.OVER_BUDGET)):
            return words, outcomes
        try:
            self._means(len(hard), size, options)
        except TooLargeError as refusal:
            found, outcomes[hard] = self._search(rows[hard], size, MOST_STEPS, limit, options, True)
            is_settled = outcomes[hard] != kernels.OVER_BUDGET
            words[hard[is_settled]] = found[is_settled]
            if is_settled.all():
                return words, outcomes
            error = UnsettledWordError(
                f"no search settles the word in row {hard[~is_settled][0]}, and {refusal}. This "
                "error's codewords and proved hold every row's best words so far"
                + (", which max_steps= returns with no error" if size == 1 else "")
            )
            error.codewords = words[:, 0] if size == 1 else words
            error.proved = outcomes == kernels.PROVED
            raise error from None
        if self._trellis_steps > budget:
            steps = min(self._trellis_steps, MOST_STEPS)
            words[hard], outcomes[hard] = self._search(
                rows[hard], size, steps, limit, options, last=False
            )
            hard = np.flatnonzero(outcomes == kernels.OVER_BUDGET)
        if len(hard):
            words[hard], outcomes[hard] = self._sweep(rows[hard], size, limit, options)
        return words, outcomes

    def _read(self, values: MatrixLike, size: int, options: Options) -> tuple[Reals, bool]:
        """As ``read_values``, if there is room for ``size`` codewords for each row."""
        rows, is_batch = read_values(values, self.alphabet, options)
        as_given = rows.ndim == 3 - self._in_bits
        symbols = len(rows) * size * self.alphabet.length * (1 if self._in_bits else 6)
        paths = size * options.thread_count * 4 * BYTES_PER_PREFIX
        copies = 0 if as_given else 3 * rows.nbytes
        options.require_memory(symbols + paths + copies, "the decoded words")
        return rows, is_batch

    @frees_memory
    def decode(self, values: MatrixLike, max_steps: int | None, options: Options) -> Decoded:
        """What ``decode_soft`` gives."""
        rows, is_batch = self._read(values, 1, options)
        steps = None if max_steps is None else whole_number(max_steps, "max_steps", 0)
        if steps is None or options.wants_pattern:
            words, outcomes = self.cheapest(rows, 1, options)
        else:
            words, outcomes = self._search(rows, 1, min(steps, 2**63), math.inf, options, False)
        words = words[:, 0].astype(self.alphabet.dtype, copy=False)
        codewords = words if is_batch else self.alphabet.vector(words[0])
        if steps is None:
            return codewords
        proved = outcomes == kernels.PROVED
        return codewords, proved if is_batch else bool(proved[0])

    @frees_memory
    def lists(
        self, values: MatrixLike, size: int | None, options: Options
    ) -> Symbols | list[SageVector]:
        """What ``list_decode`` gives."""
        size = min(whole_number(size, "size"), self._codewords)
        rows, is_batch = self._read(values, size, options)
        words = self.cheapest(rows, size, options)[0].astype(self.alphabet.dtype, copy=False)
        return words if is_batch else [self.alphabet.vector(word) for word in words[0]]

    @frees_memory
    def posteriors(self, values: MatrixLike, options: Options) -> Reals:
        """What ``posteriors`` gives."""
        rows, is_batch = read_values(values, self.alphabet, options)
        refuse_nan(rows)
        means = self._means(len(rows), 0, options)
        with Progress("Posteriors", options.progress) as progress:
            costs, outcomes = self._trellis.posteriors(as_costs(rows), *means, progress)
        for row in np.flatnonzero(outcomes == kernels.IMPOSSIBLE)[:1]:
            raise ValueError(f"no codeword agrees with the infinite values in row {row}")
        answers = costs if rows.ndim == 3 else costs[..., 1] - costs[..., 0]
        return answers if is_batch else answers[0]
