"""The minimal codewords: those whose support holds no smaller support."""

from __future__ import annotations

import math
from collections.abc import Iterable, Iterator
from itertools import accumulate, islice
from typing import NamedTuple

import numpy as np

from sage_fglm.codes.cosets.alphabet import Alphabet
from sage_fglm.codes.cosets.table import CodeTable
from sage_fglm.kernels import decoders as kernels
from sage_fglm.pattern.hooks import frozen
from sage_fglm.runtime.aliases import Option, SageMatrix, SageVector
from sage_fglm.runtime.progress import Progress
from sage_fglm.runtime.sequences import LazySequence
from sage_fglm.syndromes.distance.weights import require_steps
from sage_fglm.syndromes.model.arrays import Array, symbols_of

MOST_STEPS = 1 << 42  # hours
SYMBOLS_PER_PAGE = 1 << 18
COUNTED_TO_PRINT = 1 << 24
BYTES_PER_DIGIT = 40


def primitive_powers(alphabet: Alphabet) -> Array:
    """The symbols of the powers of a primitive element."""
    for candidate in map(alphabet.element, range(1, alphabet.q)):
        powers = [alphabet.ring.one()]
        while (power := powers[-1] * candidate) != 1:
            powers.append(power)
        if len(powers) == alphabet.q - 1:
            break
    return np.array(alphabet.integers(powers))


def _sum_up_to_limit(terms: Iterable[int]) -> int:
    """The sum, or a part of it that is far beyond what can be walked."""
    total = 0
    for total in accumulate(terms):
        if total > MOST_STEPS**2:
            break
    return total


class _Page(NamedTuple):
    """Words as logarithms, the index after them, and where the walk goes on."""

    end: int
    words: Array
    stage: int
    path: list[int]


class _Walk(LazySequence[SageVector]):
    """For a linear code: a walk over the messages, or over the supports if those are fewer."""

    def __init__(self, table: CodeTable, generator: SageMatrix) -> None:
        super().__init__("codewords", self._count_words, self._word_at, self._words)
        alphabet = self._alphabet = table.alphabet
        self._options = table.options
        n, k, units = alphabet.length, generator.nrows(), alphabet.q - 1
        free = list(generator.pivots())
        rest = sorted(set(range(n)).difference(free))
        self._columns = np.argsort(free + rest)
        self._symbols = np.append(primitive_powers(alphabet), 0)
        logarithms, minus_one = np.argsort(self._symbols), alphabet.p - 1
        zech = logarithms[alphabet.subtract(self._symbols[:-1], np.array(minus_one))]
        parities = logarithms[alphabet.array(generator)[:, rest]]
        self._kernel = kernels.SystematicCode(zech, int(logarithms[minus_one]), parities)
        sizes = range(1, n - k + 2)
        messages = _sum_up_to_limit(math.comb(k, t) * units ** (t - 1) for t in sizes[:k])
        supports = _sum_up_to_limit(math.comb(n, t) for t in sizes)
        self._by_support = units > 1 and supports < messages
        self._steps = supports if self._by_support else messages
        # Deep in the tree few messages are minimal, so the lightest are listed first.
        self._levels = [0] if self._by_support else list(sizes[:k])
        self._first = self._latest = _Page(0, np.zeros((0, n), int), 0, [0])

    def _count_words(self) -> int:
        advice = "; a for loop still takes them one by one"
        require_steps(self._steps, "counting the minimal codewords", advice, MOST_STEPS)
        with Progress("Minimal codewords", self._options.progress) as progress:
            return self._kernel.count_minimal(
                self._by_support, self._options.thread_count, progress
            )

    def _after(self, page: _Page, index: int) -> _Page | None:
        """The next page. Pages grow with the index, so that the first words come at once."""
        if (stage := page.stage + (not page.path)) == len(self._levels):
            return None
        level, size = self._levels[stage], 1 + min(index, SYMBOLS_PER_PAGE // len(self._columns))
        words, path = self._kernel.list_minimal(self._by_support, page.path or [0], level, size)
        return _Page(page.end + len(words), words[:, self._columns].astype(np.int64), stage, path)

    def _vector(self, logarithms: Array) -> SageVector:
        zero = self._alphabet.q - 1
        scaled = (logarithms - logarithms[np.argmax(logarithms != zero)]) % zero
        symbols = self._symbols[np.where(logarithms == zero, zero, scaled)]
        return frozen(self._alphabet.vector(symbols))

    def _words(self) -> Iterator[SageVector]:
        page: _Page | None = self._first
        while page is not None:
            yield from map(self._vector, page.words)
            page = self._after(page, page.end)

    def _word_at(self, index: int) -> SageVector:
        page = self._latest
        if index < page.end - len(page.words):
            page = self._first
        while index >= page.end:
            if (following := self._after(page, index)) is None:
                raise IndexError(f"no index {index} among {page.end} codewords")
            page = following
        self._latest = page
        return self._vector(page.words[index - page.end])

    def __getitem__(self, index: Option) -> SageVector:
        """Only an index from the end needs the count."""
        if not isinstance(index, slice):
            return self._word_at(int(index)) if index >= 0 else super().__getitem__(index)
        bounds = index.start or 0, -1 if index.stop is None else index.stop, index.step or 1
        if min(bounds) < 0:
            return super().__getitem__(index)
        return list(islice(self, *map(int, bounds)))

    def __bool__(self) -> bool:
        return True

    def __repr__(self) -> str:
        if self._length is None and self._steps > COUNTED_TO_PRINT:
            return "Sequence of minimal codewords, not yet counted"
        return super().__repr__()


def _by_comparison(table: CodeTable, generators: Array) -> Array:
    """For a code that is only a group: lists all words, and compares their supports."""
    alphabet, p = table.alphabet, table.alphabet.p
    size = table.problem.codewords * generators.shape[1] * BYTES_PER_DIGIT
    table.options.require_memory(size, "listing a code that is not linear over a field")
    digits = np.zeros((1, generators.shape[1]), np.int64)
    for row in generators.astype(np.int64):
        subgroup, multiple = digits, row
        while not (subgroup == multiple).all(axis=1).any():
            digits, multiple = np.vstack([digits, (subgroup + multiple) % p]), (multiple + row) % p
    words = symbols_of(digits, p, alphabet.degree)
    supports, weights = (words != 0).astype(np.float32), np.count_nonzero(words, axis=1)
    is_open = weights > 0
    with Progress("Minimal codewords", table.options.progress, len(words)) as progress:
        for done, i in enumerate(np.argsort(weights)):
            if is_open[i]:
                is_open &= (weights <= weights[i]) | (supports @ supports[i] < weights[i])
            progress(done)
    units = np.flatnonzero(np.gcd(np.arange(p), p) == 1)[:, None]
    multiples = (symbols_of(units * row % p, p, alphabet.degree) for row in digits[is_open])
    return np.array(sorted({tuple(min(words.tolist())) for words in multiples}))


def minimal_codewords(table: CodeTable) -> LazySequence[SageVector]:
    """One minimal codeword for each set of multiples by units."""
    alphabet, digits = table.alphabet, table.spanning_words()
    if alphabet.is_field and len(digits):
        generator = alphabet.matrix(symbols_of(digits, alphabet.p, alphabet.degree)).echelon_form()
        if generator.rank() * alphabet.degree == len(digits):
            return _Walk(table, generator[: generator.rank()])
    words = _by_comparison(table, digits)
    return LazySequence("codewords", words.__len__, lambda i: frozen(alphabet.vector(words[i])))
