"""How weights combine in a dense table: (min, +) for leaders, and (+, x) for likelihoods."""

from __future__ import annotations

import math
from abc import ABC, abstractmethod
from functools import cached_property
from typing import ClassVar, NamedTuple

import numpy as np

from sage_fglm.kernels import passes as kernels
from sage_fglm.syndromes.building.geometry import Geometry
from sage_fglm.syndromes.building.workspace import Report
from sage_fglm.syndromes.model.arrays import Array
from sage_fglm.syndromes.model.model import Model

NO_CODEWORD = 2**64 - 1
NIBBLE_MAX = 15
KEY_LIMIT = 2**62
TOO_FINE = (
    "over their common denominator the weights do not fit in 62 bits; "
    "round them, or give them as floats"
)


class Columns(NamedTuple):
    """The syndromes of these slots, in the coordinates of the tile that they go on."""

    moduli: tuple[int, ...]
    rows: Array
    slots: Array


class Semiring(ABC):
    """``weights`` are those of a model, as this semiring writes them."""

    geometry: Geometry
    weights: Array

    @abstractmethod
    def fill(self, tile: Array, chunks: Array, chunk_digits: int, threads: int) -> None:
        """Write the values of these chunks that the pivots alone give."""

    @abstractmethod
    def widen(self, table: Array, known_digits: int, digits: int, threads: int) -> None:
        """Make the values of so many digits from those at the start, by the further pivots."""

    @abstractmethod
    def apply(self, tile: Array, columns: Columns, threads: int, progress: Report) -> int:
        """Run the passes. For costs, on the tile of coset 0: the least of a new codeword."""


class LeastCosts(Semiring):
    """A value is a key, ``cost << step_bits | step``. No symbol may cost more than a sum for it.

    If ``stepped``, the step is 1 + the least slot at which a cheapest word can end.
    """

    def __init__(self, model: Model, stepped: bool, nibbles: bool) -> None:
        self._p, self._degree, self.weights = model.p, model.degree, (costs := model.weights)
        pivots, dearest = model.pivots, costs.max(axis=1, initial=0)
        top, places = int(dearest.max(initial=0)), -(-len(model.moduli) // self._degree)
        # Each symbol of a leader beyond the pivots' at least halves what is left to reach.
        others = math.prod(model.moduli[len(pivots) * self._degree :]).bit_length() - 1
        most = sum(dearest[pivots].tolist()) + others * top
        ceiling = NIBBLE_MAX if nibbles else most + (others > 0)
        self.step_bits = len(costs).bit_length() if stepped else 0
        bound = (ceiling + top + 1) << self.step_bits
        if bound > KEY_LIMIT:
            raise ValueError(TOO_FINE)
        key_bytes = next(size for size in (1, 2, 4, 8) if bound <= 256**size)
        self.geometry = Geometry(model.moduli, self._degree, key_bytes, nibbles)
        # With no place left to reach, the ceiling is above every key and means nothing.
        self._ceiling = ceiling + (not (nibbles or others))
        self._starts = np.full((places, costs.shape[1]), self._ceiling << self.step_bits, np.uint64)
        steps = (np.array(pivots, np.uint64)[:, None] + np.uint64(1)) * np.uint64(stepped)
        self._starts[: len(pivots)] = costs[pivots] << np.uint64(self.step_bits) | steps
        self._starts[:, 0] = 0

    def __getstate__(self) -> dict[str, object]:
        return {name: value for name, value in vars(self).items() if name != "layout"}

    @cached_property
    def layout(self) -> kernels.BlockLayout:
        """The kernels' view."""
        return self.geometry.layout(self.step_bits, self._ceiling)

    def fill(self, tile: Array, chunks: Array, chunk_digits: int, threads: int) -> None:
        geometry = self.geometry
        parts = geometry.sizes, geometry.block_digits, chunk_digits, chunks.tolist()
        kernels.fill(tile, self.layout, self._starts, *parts, threads)

    def widen(self, table: Array, known_digits: int, digits: int, threads: int) -> None:
        parts = self.geometry.sizes, known_digits, digits
        kernels.widen(table, self.layout, self._starts, *parts, threads)

    def apply(self, tile: Array, columns: Columns, threads: int, progress: Report) -> int:
        moduli, rows, slots = columns
        places = moduli, rows, self.weights[slots], slots + 1, self._p, self._degree
        return kernels.lower_costs(tile, self.layout, *places, threads, progress)


class Likelihoods(Semiring):
    """A value is one or two doubles. The symbols add by xor, and there are no pivots."""

    kernel: ClassVar[staticmethod[..., None]]
    zero: ClassVar[float] = 0.0
    one: ClassVar[float] = 2.0**1000  # this doubles the range of the exponents
    doubles: ClassVar[int] = 1

    def __init__(self, model: Model) -> None:
        self.geometry = Geometry(model.moduli, 1, 8 * self.doubles)
        self._degree = model.degree
        with np.errstate(divide="ignore"):
            self.weights = np.log(model.weights) if self.zero else model.weights

    def fill(self, tile: Array, chunks: Array, chunk_digits: int, threads: int) -> None:
        values = tile.view(np.float64)
        kernels.overwrite(values, self.zero, threads)
        if chunks[0] == 0:
            values[0] = self.one

    def widen(self, table: Array, known_digits: int, digits: int, threads: int) -> None:
        added = table[self.geometry.size(known_digits) :]
        kernels.overwrite(added.view(np.float64), self.zero, threads)

    def apply(self, tile: Array, columns: Columns, threads: int, progress: Report) -> int:
        moduli, rows, slots = columns
        places = moduli, rows, self.weights[slots], self._degree
        self.kernel(tile, self.geometry.layout(), *places, threads, progress)
        return NO_CODEWORD


class Probabilities(Likelihoods):
    """The probability of each syndrome."""

    kernel = staticmethod(kernels.sum_probabilities)
    choose = staticmethod(kernels.choose_by_probabilities)


class Logarithms(Likelihoods):
    """Its logarithm, for models in which it could underflow."""

    kernel = staticmethod(kernels.sum_logarithms)
    choose = staticmethod(kernels.choose_by_logarithms)
    zero, one = -math.inf, 0.0


class Losers(Likelihoods):
    """The probability of a syndrome's likeliest fault set, and that of all its others."""

    kernel = staticmethod(kernels.sum_losers)
    doubles = 2


class RunnersUp(Likelihoods):
    """The logarithms of the probabilities of a syndrome's two likeliest fault sets."""

    kernel = staticmethod(kernels.find_runners_up)
    zero, one, doubles = -math.inf, 0.0, 2
