"""The model that binary noise spans. An effect is a syndrome's index, and below it a logical class.

Only the span of the faults is indexed, so dependent detectors cost nothing. The places are sorted
by their last detector. The span then grows slowly, and most passes need only a part of the table.
"""

from __future__ import annotations

from functools import cached_property
from itertools import pairwise
from typing import TYPE_CHECKING

import numpy as np

from sage_fglm.runtime.errors import TooLargeError
from sage_fglm.runtime.machine import installed_memory
from sage_fglm.runtime.options import Options, format_bytes
from sage_fglm.syndromes.model.model import Model
from sage_fglm.syndromes.model.noise import Noise, as_numbers

if TYPE_CHECKING:
    from scipy.sparse import csr_array

MOST_BITS, MOST_CLASS_BITS, MOST_PLACE_BITS = 48, 31, 16
BYTES_PER_ENTRY, BYTES_PER_CHOICE = 8, 4
BYTES_PER_WEIGHT = 32  # it is copied a few times


def sizes(detectors: int, observables: int) -> str:
    """A model's sizes, in words."""
    counts = (detectors, "detector"), (observables, "observable")
    return " and ".join(f"{count} {noun}{'s' * (count != 1)}" for count, noun in counts)


def too_large(model: str, options: Options, remedy: str = "") -> TooLargeError:
    """The error for a model whose table does not fit."""
    allowed = options.allowed_memory()
    limit = min((allowed // (BYTES_PER_ENTRY + BYTES_PER_CHOICE)).bit_length() - 1, MOST_BITS)
    return TooLargeError(
        f"the model has {model}, but the limit is {max(limit, 0)} independent detectors and "
        f"observables together, in the {format_bytes(allowed)} allowed: each one doubles the "
        f"table; {remedy or 'use TrellisDecoder, which needs no table'}"
    )


class Effects:
    """It raises ``TooLargeError`` for noise that no machine has a table of.

    A vector has a symbol's detectors, then its observables, and then its row of ``answers``.
    """

    def __init__(self, noise: Noise, answers: csr_array | None, options: Options) -> None:
        self.noise, self._options, self._known = noise, options, noise.detectors + noise.observables
        self._is_by_class = answers is not None
        self._basis: list[tuple[int, int, int, int]] = []  # pivot, vector, syndrome bit, class bit
        self.syndrome_bits = self.class_bits = 0
        ends = np.unique(noise.syndromes.indptr)[1:]
        if len(np.unique(noise.syndromes.indices[ends - 1])) > MOST_BITS:  # these are independent
            raise self._too_large()
        detected = list(as_numbers(noise.syndromes))
        flips = parts = [0] * len(detected)  # a fault set is chosen whatever it flips
        if answers is not None:
            flips, parts = list(as_numbers(noise.flips)), list(as_numbers(answers))
        vectors = [
            s | flip << noise.detectors | part << self._known
            for s, flip, part in zip(detected, flips, parts, strict=True)
        ]
        places = [slice(*bounds) for bounds in pairwise(noise.starts.tolist())]
        self.sequence = sorted(range(len(places)), key=lambda i: max(detected[places[i]]))
        found = dict.fromkeys(v for i in self.sequence for v in vectors[places[i]])
        coordinates = {vector: self._insert(vector) for vector in found}
        index = {v: syndrome << self.class_bits | c for v, (syndrome, c) in coordinates.items()}
        self.bits = len(self._basis)
        self._places = [
            ([index[v] for v in vectors[places[i]]], noise.probabilities[places[i]].tolist())
            for i in self.sequence
        ]

    def _too_large(self, remedy: str = "") -> TooLargeError:
        return too_large(sizes(self.noise.detectors, self.noise.observables), self._options, remedy)

    def _reduce(self, vector: int) -> tuple[int, int, int]:
        """What is left of a vector, and the coordinates of what was taken."""
        syndrome = logical = 0
        for pivot, row, syndrome_bit, class_bit in self._basis:
            if vector & pivot:
                vector ^= row
                syndrome, logical = syndrome | syndrome_bit, logical | class_bit
        return vector, syndrome, logical

    def _insert(self, vector: int) -> tuple[int, int]:
        rest, syndrome, logical = self._reduce(vector)
        pivot = rest & -rest
        if not pivot or pivot >> self._known:
            return syndrome, logical
        if pivot >> self.noise.detectors:
            bits, self.class_bits = (0, 1 << self.class_bits), self.class_bits + 1
        else:
            bits, self.syndrome_bits = (1 << self.syndrome_bits, 0), self.syndrome_bits + 1
        if len(self._basis) == MOST_BITS or self.class_bits > MOST_CLASS_BITS:
            raise self._too_large()
        self._basis.append((pivot, rest, *bits))
        return syndrome | bits[0], logical | bits[1]

    @cached_property
    def _generators(self) -> list[list[int]]:
        """For each place, the effects that span its symbols'. One that has none gets 0."""
        found = []
        for effects, _ in self._places:
            generators, echelon = list[int](), list[int]()
            for effect in effects:
                rest = effect
                for row in echelon:
                    rest = min(rest, rest ^ row)
                if rest:
                    generators, echelon = [*generators, effect], [*echelon, rest]
            found.append(generators or [0])
        if max(map(len, found), default=0) > MOST_PLACE_BITS:
            raise TooLargeError(
                f"the exclusive outcomes of one channel have more than {MOST_PLACE_BITS} "
                "independent effects; use TrellisDecoder, which needs no table"
            )
        return found

    @property
    def _degree(self) -> int:
        return max(map(len, self._generators), default=1)

    def model(self) -> Model:
        """A place's symbols are the sums of its generators, which zeros fill up to the most."""
        degree = self._degree
        columns = np.array([(own + [0] * degree)[:degree] for own in self._generators], np.int64)
        rows = columns.ravel() >> np.arange(self.bits)[:, None] & 1
        weights = np.zeros((len(self._places), 1 << degree))
        for row, generators, place in zip(weights, self._generators, self._places, strict=True):
            sums = [0]
            for generator in generators:
                sums += [effect ^ generator for effect in sums]
            # Among fault sets, even a fault with no effect is a symbol of its own.
            for symbol, (effect, chance) in enumerate(zip(*place, strict=True)):
                row[sums.index(effect) if self._is_by_class else symbol] += chance
        moduli = (2,) * self.bits
        return Model(2, degree, rows.astype(np.uint32), moduli, [], weights, self.class_bits)

    @property
    def memory(self) -> int:
        """The bytes that the build takes."""
        table = ((BYTES_PER_ENTRY << self.class_bits) + BYTES_PER_CHOICE) << self.syndrome_bits
        return max(table, len(self._places) * BYTES_PER_WEIGHT << self._degree)

    @property
    def steps(self) -> int:
        """About how many products it takes."""
        return sum(len(effects) << max(effects).bit_length() for effects, _ in self._places)

    def require_room(self) -> None:
        """Raise ``TooLargeError`` unless the table is within the limits."""
        needed = self.memory
        try:
            self._options.require_memory(needed, "the table")
        except TooLargeError:
            remedy = f"its 2^{self.bits} entries need memory_limit={needed} (in bytes)"
            raise self._too_large(remedy * (needed <= installed_memory())) from None
        self._options.require_dimension(1 << self.syndrome_bits)

    def to_index(self) -> list[int]:
        """What each detector adds to the index of a syndrome."""
        return [self._reduce(1 << detector)[1] for detector in range(self.noise.detectors)]

    def images(self) -> list[tuple[int, int]]:
        """For each bit of an effect, its detectors and its part of the answer."""
        rows = [row for _, row, _, _ in sorted(self._basis, key=lambda entry: entry[2:])]
        return [(row % (1 << self.noise.detectors), row >> self._known) for row in rows]
