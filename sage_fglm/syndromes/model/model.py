"""The model that every table is built from: a group of syndromes, and places with symbols.

A code's position, a qubit and a circuit's noise channel are all places. A code's ``Checks`` and a
decoder's ``Noise`` each give one. Its weights are costs under (min, +), or probabilities under
(+, x).
"""

from __future__ import annotations

import math
from functools import cached_property

import numpy as np

from sage_fglm.kernels.passes import packed_bits
from sage_fglm.syndromes.model.arrays import Array

SYNDROME_BITS = 128


class Model:
    """The group is the product of the cyclic groups of orders ``moduli``, and all of it occurs.

    Each modulus divides the one before it, and the first divides ``p``. The first ``class_digits``
    digits of an element are its effect on the observables, and the others its syndrome.

    The places are numbered in a sequence that suits the table, as *slots*. One symbol occurs at
    each. A symbol has ``degree`` digits in base p, and the weight ``weights[slot, symbol]``. Its
    element is additive in those digits: ``rows`` has a row for each modulus, and a column for each
    digit of each slot. So a large alphabet takes few columns.

    The symbol at slot ``pivots[i]`` gives the element that is that symbol in the i-th ``degree``
    rows, and zero elsewhere. Later rows have no such slot.
    """

    def __init__(
        self,
        p: int,
        degree: int,
        rows: Array,
        moduli: tuple[int, ...],
        pivots: list[int],
        weights: Array,
        class_digits: int = 0,
    ) -> None:
        self.p, self.degree, self.rows, self.moduli, self.pivots = p, degree, rows, moduli, pivots
        self.weights, self.class_digits, self.size = weights, class_digits, math.prod(moduli)
        # Whether a syndrome is too long for the kernels. They triple its bits at most.
        self.is_wide = self.size >> 32 > 0 and packed_bits(moduli) > SYNDROME_BITS

    def weighted(self, weights: Array) -> Model:
        """The same places, with other weights."""
        group = self.rows, self.moduli, self.pivots
        return Model(self.p, self.degree, *group, weights, self.class_digits)

    @cached_property
    def dearest(self) -> int:
        """Of costs: the greatest."""
        return int(self.weights.max(initial=0))

    def rows_of(self, slots: Array) -> Array:
        """The columns of ``rows`` that belong to these slots."""
        return self.rows[:, np.add.outer(slots * self.degree, np.arange(self.degree)).ravel()]

    @cached_property
    def scales(self) -> Array:
        """The factors that make each digit a residue modulo p."""
        return np.array([self.p // modulus for modulus in self.moduli], dtype=np.uint32)

    @cached_property
    def residues(self) -> Array:
        """``rows`` as a check matrix modulo p."""
        return self.rows * self.scales[:, None]

    def mixing(self, seed: int) -> Array:
        """A random matrix that takes a wide syndrome's residues to as many as the kernels hold.

        That can merge cosets, so whatever comes from a wide code's table is checked in full.
        """
        shape = len(self.moduli), SYNDROME_BITS // packed_bits([self.p])
        return np.random.RandomState(seed).randint(self.p, size=shape, dtype=np.int64)
