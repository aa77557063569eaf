"""Building dense coset tables. ``rows`` and ``progress`` are as in ``cosets``."""

from collections.abc import Callable, Sequence
from typing import Any

from numpy.typing import NDArray

_Progress = Callable[[float], None] | None

class BlockLayout:
    def __init__(
        self,
        block_digits: int,
        block: int,
        step_bits: int,
        key_bytes: int,
        nibbles: bool,
        ceiling: int,
        /,
    ) -> None: ...

def packed_bits(moduli: Sequence[int], /) -> int:
    """The bits of a syndrome in the kernels, which hold 128."""

def howell_form(
    matrix: NDArray[Any], modulus: int, progress: _Progress, /
) -> tuple[NDArray[Any], list[int]]:
    """The nonzero rows, and their pivots."""

def plain_table(
    layout: BlockLayout,
    moduli: Sequence[int],
    rows: NDArray[Any],
    costs: NDArray[Any],
    p: int,
    degree: int,
    counted: bool,
    /,
) -> tuple[NDArray[Any], int, list[int] | None]:
    """A small table in one call: its bytes, the least cost of a codeword, and the keys by cost."""

def fill(
    table: NDArray[Any],
    layout: BlockLayout,
    keys: NDArray[Any],
    sizes: Sequence[int],
    block_places: int,
    chunk_places: int,
    chunks: Sequence[int],
    threads: int,
    /,
) -> None:
    """Set each entry of these chunks to the join of its places' ``keys``."""

def overwrite(table: NDArray[Any], value: float, threads: int, /) -> None:
    """``table[:] = value``, for bytes or doubles. The threads share its page faults."""

def widen(
    table: NDArray[Any],
    layout: BlockLayout,
    keys: NDArray[Any],
    sizes: Sequence[int],
    known_places: int,
    places: int,
    threads: int,
    /,
) -> None:
    """Make the rest of the table from its start, by joining the ``keys`` of the further places."""

def lower_costs(
    table: NDArray[Any],
    layout: BlockLayout,
    moduli: Sequence[int],
    rows: NDArray[Any],
    costs: NDArray[Any],
    steps: NDArray[Any],
    p: int,
    degree: int,
    threads: int,
    progress: _Progress,
    /,
) -> int:
    """Allow these slots too. Return the least cost of a new codeword."""

# (table, layout, moduli, rows, weights, degree, threads, progress): the passes in a semiring.
_Passes = Callable[
    [NDArray[Any], BlockLayout, Sequence[int], NDArray[Any], NDArray[Any], int, int, _Progress],
    None,
]
sum_probabilities: _Passes
sum_logarithms: _Passes
sum_losers: _Passes
find_runners_up: _Passes

# (table, choices, gaps, threads, progress): fills the last two arrays, and gives the failure rate.
_Choice = Callable[[NDArray[Any], NDArray[Any], NDArray[Any] | None, int, _Progress], float]
choose_by_probabilities: _Choice
choose_by_logarithms: _Choice

def count_weights(
    table: NDArray[Any], layout: BlockLayout, threads: int, progress: _Progress, /
) -> list[int]:
    """The number of keys of each cost from 0 on; for nibbles, always 16 numbers."""
