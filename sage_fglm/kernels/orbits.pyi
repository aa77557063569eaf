"""Tables by orbits. A matrix has a column for each syndrome; ``progress`` is as in ``cosets``."""

from collections.abc import Callable, Sequence

import numpy as np
from numpy.typing import NDArray

from sage_fglm.kernels.cosets import StoredKeys, TableBytes

_Tile = NDArray[np.uint8]
_Bits = NDArray[np.uint64]
_Matrix = NDArray[np.integer]
_Generators = Sequence[tuple[_Matrix, int]]
_Progress = Callable[[float], None] | None

UNREACHED: int
HEAD_BITS: int
TAIL_BITS: int
ELEMENT_BITS: int

def exponent_bits(order: int, /) -> int:
    """The share of ``ELEMENT_BITS`` that a generator takes."""

def count_rows(p: int, digits: int, head_digits: int, generators: _Generators, /) -> int:
    """The number of orbits of the heads, found in a bit for each head."""

def cosets_of_weight(
    tile: _Tile, first_row: int, row_size: int, weight: int, threads: int, progress: _Progress, /
) -> _Bits:
    """A bit for each entry of these rows: whether it has the weight. Each row starts a word."""

class OrbitIndex:
    def __init__(
        self, p: int, head_digits: int, into: _Matrix, back: _Matrix, generators: _Generators, /
    ) -> None:
        """``into`` leads to the basis of the generators, which come with their orders."""

    def grow(
        self,
        tile: _Tile,
        first_row: int,
        frontier: _Bits,
        steps: _Matrix,
        weight: int,
        threads: int,
        progress: _Progress,
        /,
    ) -> list[int]:
        """Give the weight to the frontier's new neighbours. Count the cosets that have none yet."""

    def inner_steps(
        self,
        tile: _Tile,
        first_row: int,
        frontier: _Bits,
        steps: _Matrix,
        most: int,
        threads: int,
        progress: _Progress,
        /,
    ) -> list[int]:
        """Count these rows' steps within the frontier; 2^64 - 1 once a coset has over ``most``."""

class OrbitKeys(StoredKeys):
    def __init__(self, index: OrbitIndex, table: TableBytes, /) -> None: ...
