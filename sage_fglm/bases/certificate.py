"""The proof that a step of F4's trace holds in characteristic 0, for values that were lifted.

A step says that some rows, reduced by others, are combinations of its new polynomials. With the
denominators cleared, that is a list of equations between integers. Their size is bounded along the
longest chains of reductions, so they hold exactly if they hold modulo enough primes.
"""

from __future__ import annotations

from collections.abc import Sequence
from contextlib import closing
from dataclasses import replace
from itertools import groupby
from typing import NamedTuple

import gmpy2
import numpy as np

from sage_fglm.bases.traces import F4Trace, Indices, StepCheck
from sage_fglm.linalg.fields.rationals import RationalField
from sage_fglm.linalg.layouts import Array
from sage_fglm.linalg.lifting import random_start
from sage_fglm.linalg.remainders import Rationals, Whole
from sage_fglm.linalg.solvers import open_solver
from sage_fglm.runtime.options import Options
from sage_fglm.runtime.progress import Progress

PRIME_BITS = 30  # the primes are longer
PRIMES_FOR_A_WORKER = 64
PRIME_SECONDS, VALUE_SECONDS = 1e-4, 3e-8  # roughly, for one prime and for each of its values
CLUSTER_PRIMES = 256  # fewer do not repay recording the trace on each worker


class Fractions(NamedTuple):
    """Values of one stage, over one denominator."""

    stage: int
    places: Indices  # in the trace
    numerators: Array  # a row for each coordinate of the number field
    denominator: Whole

    def among(self, places: Indices) -> Fractions:
        """Those at these places, which increase."""
        kept = np.searchsorted(places, self.places) < np.searchsorted(places, self.places, "right")
        return self._replace(places=self.places[kept], numerators=self.numerators[:, kept])


def _product_bits(modulus: Sequence[int]) -> int:
    """How many bits a product can add to the sum of the sizes of an element's coordinates."""
    degree = len(modulus) - 1
    power, most = [0] * (degree - 1) + [1], 1  # the last power of the generator that is reduced
    for _ in range(degree - 1):
        power = [low - power[-1] * c for low, c in zip([0, *power], modulus, strict=True)][:-1]
        most = max(most, sum(map(abs, power)))
    return int(most).bit_length()


def _height(stage: Sequence[Fractions]) -> int:
    """The bits of the sum of a polynomial's integers, over the stage's common denominator."""
    common = gmpy2.lcm(1, *(gmpy2.mpz(part.denominator) for part in stage))
    excesses = (
        max(map(abs, part.numerators.flat)).bit_length() - part.denominator.bit_length() + 1
        for part in stage
    )
    count = 1 + sum(part.numerators.size for part in stage)
    return int(common.bit_length() + max(0, max(excesses, default=0)) + count.bit_length())


def _numbers(field: RationalField, values: Sequence[Fractions], options: Options) -> Rationals:
    denominators = np.zeros((field.degree, len(values)), dtype=object)
    denominators[0] = [part.denominator for part in values]
    numbers = np.hstack([*(part.numerators for part in values), denominators]).ravel()
    longest = max(number.bit_length() for number in numbers)
    options.require_memory(2 * len(numbers) * (longest // 8 + 2), "the proof of the basis")
    return Rationals(numbers)


class StepProof:
    """The work that proves one step. ``values`` increase in place, and include the step's."""

    def __init__(
        self, trace: F4Trace, field: RationalField, values: Sequence[Fractions], step: int
    ) -> None:
        places = trace.run.places(step)
        used = set(np.flatnonzero(np.diff(np.searchsorted(places, trace.stages))).tolist())
        near = (part.among(places) for part in values if part.stage in used)
        self._field, self._own = field, [part for part in near if len(part.places)]
        self._check = StepCheck(trace, step, np.array([len(part.places) for part in self._own]))
        # The step's own results, which are one stage further, end each chain.
        depths, growth = [*trace.run.depths(step), 1], _product_bits(field.modulus)
        stages = groupby(self._own, key=lambda part: part.stage)
        bits = sum(depths[stage] * (_height(list(parts)) + growth) for stage, parts in stages)
        self._total = (bits + 2) // PRIME_BITS + 1
        self.seconds = self._total * field.degree * (PRIME_SECONDS + VALUE_SECONDS * len(places))

    def holds(self, options: Options) -> bool:
        """Whether the step holds modulo enough primes."""
        total = self._total
        work = self._field.work(self._check, _numbers(self._field, self._own, options))
        common = gmpy2.lcm(*(gmpy2.mpz(part.denominator) for part in self._own))
        primes = (p for p in work.primes(random_start()) if common % p)
        if total < CLUSTER_PRIMES:
            options = replace(options, client=None)
        label = f"Proof of the basis, matrix {self._check.step + 1}"
        with (
            closing(open_solver(work, primes, options)) as solver,
            Progress(label, options.progress, total) as progress,
        ):
            share = PRIMES_FOR_A_WORKER * solver.workers
            for done in range(0, total, share):
                if any(answer is None for _, answer in solver.take(min(share, total - done))):
                    return False
                progress(done)
        return True
