"""F4 over QQ and number fields: learn at a random prime, replay at others, lift, and prove.

``docs/proofs.md`` says why the results are right.
"""

from __future__ import annotations

import time
from collections.abc import Sequence
from dataclasses import replace
from itertools import pairwise

import numpy as np

from sage_fglm.bases.certificate import Fractions, StepProof
from sage_fglm.bases.engine import BasisArrays, Generators
from sage_fglm.bases.f4 import F4, KernelSystem
from sage_fglm.bases.traces import AfterReplay, F4Trace, Indices, Tabulation
from sage_fglm.kernels import modular
from sage_fglm.linalg.fields.rationals import RationalField
from sage_fglm.linalg.fractions import Row
from sage_fglm.linalg.layouts import Tails
from sage_fglm.linalg.lifting import lift, random_start, wants_proof
from sage_fglm.linalg.primes import Work
from sage_fglm.linalg.problems import ModularProblem
from sage_fglm.linalg.remainders import Rationals
from sage_fglm.pattern.rings import is_singular_ring
from sage_fglm.runtime.options import Options

TRIES = 8  # a random prime is unlucky far less often than once in a thousand times
ROWS_OF_A_STAGE, SHORTEST_ROW, LONGEST_ROW = 4, 8, 2048
# A proof is long if it takes these seconds more than so many times the lifting.
LONG_SECONDS, LONG_FACTOR = 0.3, 2


class LongProofError(Exception):
    """The proof would cost far more than the basis, as long chains of reductions make it."""

    def __init__(self, seconds: float) -> None:
        self.seconds = seconds


class ModularBasis:
    """The basis of equations in characteristic 0, modulo any number of primes.

    The prime that it learns from may be unlucky. Then what would confirm or prove it fails.
    """

    def __init__(self, generators: Generators, options: Options) -> None:
        assert isinstance(generators.field, RationalField)
        self._field, self._options = generators.field, options
        integers = self._field.integers(generators.coefficients)[0]
        self._given = Rationals(integers.ravel())
        p, residues = self._field.residues(self._given, random_start())
        self._trace = F4Trace(KernelSystem.of(generators), p, residues, options)
        sequence = self._trace.run.sequence
        self._equations = Fractions(0, np.arange(len(sequence)), integers[:, sequence], 1)
        self._values = Rationals(self._equations.numerators.ravel())
        # In place of each coefficient: the number of the trace's value that is its negative.
        self._terms = self._trace.system.arrays(self._trace.run.terms, self._trace.run.sources)
        self._in_tail = self._trace.run.sources >= 0
        self._tails: Indices = self._trace.run.sources[self._in_tail]
        self.leading = self._terms.leading
        # No common zero at infinity, and as many equations as variables: the count is Bézout's.
        powers = np.count_nonzero(np.count_nonzero(self.leading, axis=1) == 1)
        is_square = len(generators.polynomials) == powers == generators.ring.ngens()
        self._is_regular = is_square and not self._trace.run.falling_steps

    def layout(self, stairs: Tails) -> Tails:
        """The staircase under ``leading``, with the places of the values that ``work`` hands on."""
        return stairs.at(self._terms.places(stairs)[1])

    def work(self, problem: ModularProblem, wanted: Indices | None = None) -> Work:
        """``problem``, on the basis's tails or on other values of the trace, for ``lift``."""
        replayed = AfterReplay(self._trace, self._tails if wanted is None else wanted, problem)
        return self._field.work(replayed, self._values)

    def confirmed(self) -> bool:
        """Whether a full run at another random prime has the same leading terms."""
        if self._is_regular:
            return True
        p, residues = self._field.residues(self._given, random_start())
        field, quick = modular.CompiledField.prime([p]), replace(self._options, proof=False)
        other = self._trace.system.basis(field, residues, quick)
        return np.array_equal(other.leading, self.leading)

    def bounds_dimension(self) -> bool:
        """Whether it is proved that the true quotient is no larger than the staircase."""
        # After the last fall only the parts of highest degree count, and their ranks modulo a prime
        # are never above the true ones.
        return self._proved(range(self._trace.run.falling_steps), self._tails[:0]) is not None

    def basis(self, may_decline: bool = False) -> BasisArrays | None:
        """The exact basis, proved unless ``proof`` is off; ``None`` if the prime was unlucky."""
        trace = self._trace
        if not wants_proof(self._options):
            found = self._lifted(np.sort(self._tails), checked=False) if self.confirmed() else None
        elif self._is_regular:  # the count is known, so it is enough that the basis is in the ideal
            found = self._proved(range(trace.closing_step), self._tails, may_decline)
        else:  # the ideal is in that of the basis, and its quotient is no larger
            steps = [*range(trace.run.falling_steps), trace.closing_step]
            found = self._proved(steps, self._tails, may_decline)
        return None if found is None else self._as_arrays(found)

    def _proved(
        self, steps: Sequence[int], others: Indices, may_decline: bool = False
    ) -> list[Fractions] | None:
        """The values of these steps and the ``others``, if the steps hold for them."""
        trace, is_wanted = self._trace, np.zeros(self._trace.stages[-1], dtype=bool)
        for places in others, *map(trace.run.places, steps):
            is_wanted[places] = True
        is_wanted[self._equations.places] = False
        start = time.perf_counter()
        if (found := self._lifted(np.flatnonzero(is_wanted), checked=True)) is None:
            return None
        longest = LONG_SECONDS + LONG_FACTOR * (time.perf_counter() - start)
        proofs = [StepProof(trace, self._field, [self._equations, *found], step) for step in steps]
        if may_decline and (seconds := sum(proof.seconds for proof in proofs)) > longest:
            raise LongProofError(seconds)
        return found if all(proof.holds(self._options) for proof in proofs) else None

    def _lifted(self, wanted: Indices, checked: bool) -> list[Fractions] | None:
        """Increasing values of the trace. They are cut into rows that each lie in one stage."""
        if not len(wanted):
            return []
        ends = np.searchsorted(wanted, self._trace.stages).tolist()
        width = int(
            np.clip(len(wanted) // (ROWS_OF_A_STAGE * len(ends)), SHORTEST_ROW, LONGEST_ROW)
        )
        rows = [
            (stage, wanted[first : min(first + width, end)])
            for stage, (start, end) in enumerate(pairwise(ends))
            for first in range(start, end, width)
        ]
        used = np.arange(width) < np.array([[len(places)] for _, places in rows])
        accepts = (lambda *_: True) if checked else None
        work = self.work(Tabulation(used), wanted)
        if (lifted := lift(work, random_start(), accepts, self._options)) is None:
            return None
        found = []
        for (stage, places), (numerators, denominator) in zip(rows, lifted[1], strict=True):
            coordinates = np.fromiter(numerators, dtype=object).reshape(self._field.degree, -1)
            found.append(Fractions(stage, places, coordinates[:, : len(places)], denominator))
        return found

    def _as_arrays(self, found: Sequence[Fractions]) -> BasisArrays:
        field, terms, wanted = self._field, self._terms, np.sort(self._tails)
        negated = (
            field.from_rows([Row((-numerators).ravel().tolist(), denominator)], len(places))[0]
            for _, places, numerators, denominator in (part.among(wanted) for part in found)
            if len(places)
        )
        elements = np.concatenate([*negated, field.encode([1])])
        values = elements[np.where(self._in_tail, np.searchsorted(wanted, terms.coefficients), -1)]
        kept = field.nonzero(values)
        starts = np.concatenate([[0], np.cumsum(kept)])[terms.starts]
        return BasisArrays(terms.monomials, terms.columns[kept], starts, values[kept])


class LiftedF4(F4):
    """F4 in characteristic 0."""

    def takes_field(self, generators: Generators) -> bool:
        return isinstance(generators.field, RationalField) and generators.field.has_many_primes

    def is_quick_for(self, generators: Generators) -> bool:
        """Without a grading, the proof needs every polynomial that was found on the way."""
        is_easy = generators.is_graded or generators.are_binomials
        return is_easy or not is_singular_ring(generators.ring)

    def basis(self, generators: Generators, options: Options) -> BasisArrays:
        """Unless this engine was named, it raises ``LongProofError`` where Singular could help."""
        may_decline = options.engine is None and is_singular_ring(generators.ring)
        for _ in range(TRIES):
            if (found := ModularBasis(generators, options).basis(may_decline)) is not None:
                return found
        raise ArithmeticError(f"{TRIES} random primes in a row were unlucky for this system")
