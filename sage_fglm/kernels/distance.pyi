"""The searches for light words. Matrices hold digits, and lists of faults are padded with -1."""

from collections.abc import Callable
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray
from scipy.sparse import csr_array

_Call: TypeAlias = tuple[int, int, int, Callable[[float], None] | None]
_Goal: TypeAlias = tuple[int, int, int]

class PackedCode:
    def __init__(
        self, rows: NDArray[Any], p: int, width: int, length: int, is_linear: bool, /
    ) -> None: ...
    def information_set(self, order: NDArray[Any], call: _Call, /) -> NDArray[np.uint32]:
        """The number of pivots at each position, if they are taken in this order."""
    def enumerate(
        self, order: NDArray[Any], levels: int, goal: _Goal, call: _Call, /
    ) -> NDArray[Any]: ...
    def sample(
        self, trials: int, seed: int, levels: int, goal: _Goal, call: _Call, /
    ) -> NDArray[Any]: ...

class PackedFaults:
    def __init__(
        self,
        modulus: int,
        syndromes: csr_array,
        flips: csr_array,
        next_place: NDArray[Any],
        leaders: NDArray[Any],
        /,
    ) -> None: ...
    def clusters(self, goal: _Goal, call: _Call, /) -> NDArray[np.int64]: ...
    def cluster_steps(self, weight: int, call: _Call, /) -> float: ...
    def meet(
        self,
        keys: NDArray[Any],
        left: int,
        right: int,
        stores_left: bool,
        task_digits: int,
        room: int,
        goal: _Goal,
        call: _Call,
        /,
    ) -> NDArray[np.int64]: ...

def binary_products(
    left: NDArray[Any], right: NDArray[Any], call: _Call, /
) -> NDArray[np.uint8]: ...
def counts_at_once() -> int: ...
def coset_weights(
    rows: NDArray[Any], modulus: int, width: int, orders: list[int], call: _Call, /
) -> NDArray[np.uint64]: ...
def dependent_positions(
    columns: NDArray[Any], p: int, width: int, rank: int, nullity: int, call: _Call, /
) -> NDArray[np.int64]: ...
def symmetries(
    starts: NDArray[Any], members: NDArray[Any], points: int, budget: float, call: _Call, /
) -> list[list[int]]: ...
