"""Word error rates: exact ones on the symmetric channel, and simulated ones."""

from __future__ import annotations

import math
from collections.abc import Callable
from functools import cached_property
from numbers import Real
from typing import NamedTuple

import numpy as np
from sage.rings.integer import Integer

from sage_fglm.codes.cosets.alphabet import Alphabet
from sage_fglm.codes.cosets.table import CodeTable
from sage_fglm.codes.decoders.by_table import decode_many
from sage_fglm.codes.soft.decoder import SoftDecoder
from sage_fglm.runtime.aliases import Scalar
from sage_fglm.runtime.options import Options, whole_number
from sage_fglm.runtime.progress import Progress
from sage_fglm.syndromes.model.arrays import Array

COSTS_AT_ONCE = 1 << 21
FIRST_BATCH = 256
ENOUGH_FAILURES = 400  # these give a rate to about 10%
DEVIATIONS = 1.96  # for 95% confidence


def word_error_rate(alphabet: Alphabet, distribution: list[int], p: Scalar) -> Scalar:
    """The probability that an error is not the leader of its coset."""
    if isinstance(p, Real) and not 0 <= p <= 1:  # type: ignore[operator]
        raise ValueError(f"a probability must be between 0 and 1, not {p}")
    n, q, corrected = alphabet.length, alphabet.q, dict(enumerate(distribution))
    # Summing the failures, and not 1 minus the successes, keeps small rates accurate.
    return sum(
        (math.comb(n, w) - Integer(corrected.get(w, 0)) / (q - 1) ** w) * p**w * (1 - p) ** (n - w)
        for w in range(1, n + 1)
    )


class Tally(NamedTuple):
    """The outcome of a simulation."""

    failures: int
    sent: int

    @property
    def rate(self) -> float:
        """The share of the words that failed."""
        return self.failures / self.sent

    def interval(self) -> tuple[float, float]:
        """Wilson's confidence interval for the true rate."""
        extra = DEVIATIONS**2
        middle, total = self.failures + extra / 2, self.sent + extra
        spread = DEVIATIONS * math.sqrt(self.failures * (1 - self.rate) + extra / 4)
        return (middle - spread) / total, (middle + spread) / total


class Simulation:
    """Sends up to ``samples`` words at each level of noise, and counts those decoded wrongly.

    Each is the zero word, since all codewords fare alike.
    """

    def __init__(self, table: CodeTable, samples: int, seed: int) -> None:
        self.samples = whole_number(samples, "samples")
        self._table, self._alphabet = table, table.alphabet
        self._options = Options(threads=table.options.threads, progress=False)
        self._chance = np.random.default_rng(int(seed))

    def _tallies(
        self, decode: Callable[[int], list[Array]], samples: int, enough: float
    ) -> list[Tally]:
        """The nonzero rows of each array that ``decode(count)`` gives."""
        largest = 1 + COSTS_AT_ONCE // (self._alphabet.length * self._alphabet.q)
        failures, sent = np.zeros(1, int), 0
        with Progress("Simulation", self._table.options.progress, samples, "words") as progress:
            while sent < samples and failures.min() < enough:
                count = min(max(sent, FIRST_BATCH), largest, samples - sent)
                failures = np.add(failures, [words.any(axis=1).sum() for words in decode(count)])
                progress(sent := sent + count)
        return [Tally(count, sent) for count in failures.tolist()]

    def _nearest(self, words: Array) -> Array:
        codewords: Array = decode_many(self._table, words, self._options)[0]
        return codewords

    def symmetric(self, p: float, samples: int) -> Tally:
        """Each symbol is wrong with probability ``p``, and then any other alike."""

        def decode(count: int) -> list[Array]:
            shape = count, self._alphabet.length
            wrong = self._chance.integers(1, self._alphabet.q, shape)
            return [self._nearest(wrong * (self._chance.random(shape) < p))]

        return self._tallies(decode, samples, math.inf)[0]

    def _costs(self, count: int, density: float) -> Array:
        """Each symbol's cost after Gaussian noise. Its digits in base p are sent by p-PSK."""
        p, q, degree = self._alphabet.p, self._alphabet.q, self._alphabet.degree
        angles = np.arange(q) // p ** np.arange(degree)[:, None] % p * math.tau / p
        signals = np.vstack([np.cos(angles), *[np.sin(angles)] * (p > 2)])
        shape = count, self._alphabet.length, len(signals)
        received = self._chance.normal(signals[:, 0], math.sqrt(density / 2), shape)
        fits = np.einsum("wnd,dq->wnq", received, signals)
        return np.asarray((fits.max(axis=2, keepdims=True) - fits) * 2 / density)

    @cached_property
    def _soft(self) -> SoftDecoder:
        return SoftDecoder(self._table.problem.checks, self._table)

    def gaussian(self, decibels: float) -> list[Tally]:
        """Hard and soft decisions on the same noise, at this Eb/N0."""
        alphabet, bits = self._alphabet, math.log2(self._table.problem.codewords)
        if not bits:
            raise ValueError("the zero code carries no bits, so it has no energy per bit")
        density = alphabet.length * alphabet.degree / bits / 10 ** (decibels / 10)

        def decode(count: int) -> list[Array]:
            costs = self._costs(count, density)
            values = costs[..., 1] - costs[..., 0] if alphabet.q == 2 else costs
            soft = np.asarray(self._soft.decode(values, None, self._options))
            return [self._nearest(costs.argmin(axis=2)), soft]

        return self._tallies(decode, self.samples, ENOUGH_FAILURES)
